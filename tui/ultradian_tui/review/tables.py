"""Find the files that may be a study's table of nights, for the user to choose from."""

from contextlib import suppress
from pathlib import Path

from ultradian.study.definition.model import Definition
from ultradian_tui.review.overview import STRAY
from ultradian_tui.review.roster import Roster

_MOST_OFFERED = 8
_SHOWN_CHARACTERS = 60


def tables_near(study: Definition, roster: Roster) -> list[Path]:
    """Return the tables in the working folder and at the top of the inputs that are not in use."""
    nights = (files for at, files in enumerate(roster.nights) if roster.state(at) != STRAY)
    in_use = {path for files in nights for path in (files.path, *files.hypnograms)}
    in_use.update(table.path for table in study.tables)
    folders = [Path.cwd(), *(given.path for given in study.inputs if given.path.is_dir())]
    found = (
        path
        for folder in dict.fromkeys(folders)
        for ending in ("csv", "tsv", "xlsx")
        for path in sorted(folder.glob(f"*.{ending}"))
    )
    return [path for path in found if path not in in_use][:_MOST_OFFERED]


def first_line_of(table: Path) -> str:
    if table.suffix == ".xlsx":
        return "A workbook"
    with suppress(OSError), table.open(encoding="utf-8-sig", errors="replace") as file:
        return " ".join(file.readline(_SHOWN_CHARACTERS).split())
    return "It cannot be read"
