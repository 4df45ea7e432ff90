"""Find the BIDS tables of participants and of sessions that lie beside a study's nights."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from ultradian.read.formats.bids import participants_table
from ultradian.read.night_table.paths import NightPath
from ultradian.read.night_table.table import NightTable

_SUBJECT = "participant_id"
_SESSION = "session_id"


def bids_tables(
    files: Mapping[str, Path], nights: Mapping[str, NightPath]
) -> dict[Path, dict[str, NightPath]]:
    """Return each table with the nights below it, by their paths from there."""
    found: dict[Path, dict[str, NightPath]] = defaultdict(dict)
    tables_for = cache(lambda folder: list(_tables_for(folder)))
    for night, file in files.items():
        for table in tables_for(file.parent):
            below = file.relative_to(table.parent).with_suffix("").as_posix()
            path = nights[night]
            # A night that is one part of a file has no file type, and its name says whose it is.
            found[table][night] = replace(path, text=below) if path.file_type else path
    return found


def _tables_for(folder: Path) -> Iterator[Path]:
    if participants := participants_table(folder):
        yield participants
    for subject in (one for one in (folder, *folder.parents)[:3] if one.name.startswith("sub-")):
        sessions = (subject.parent / "sessions.tsv", subject / f"{subject.name}_sessions.tsv")
        yield from filter(os.path.lexists, sessions)


def bids_template(table: NightTable) -> str | None:
    """Return the template that BIDS fixes for this table, or None if the table departs from it."""
    prefixes = {_SUBJECT: "sub-", _SESSION: "ses-"}
    named = [heading for heading in prefixes if heading in table.headings]
    columns = [table.columns[table.index_of(heading)] for heading in named]
    is_unique = len(set(zip(*columns, strict=True))) == len(table.rows)
    is_labelled = all(
        cell.startswith(prefixes[heading])
        for heading, cells in zip(named, columns, strict=True)
        for cell in cells
    )
    return "*".join(f"{{{one}}}" for one in named) if is_unique and is_labelled else None
