"""Look up a study's nights in its tables, and keep what these said in night_table.json."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ultradian.errors import UltradianError, describe
from ultradian.notices import night_table as about_table
from ultradian.notices.notice import Notice
from ultradian.read.night_table.bids import bids_tables, bids_template
from ultradian.read.night_table.choosing import Choice, TableEntry, choose, notices_about
from ultradian.read.night_table.lookup import ListedNights, Lookup
from ultradian.read.night_table.paths import NightPath, NightPaths, without_type
from ultradian.read.night_table.table import read_named_table, read_night_tables
from ultradian.rows.nights import NIGHT_COLUMNS
from ultradian.rows.periods import PERIOD_COLUMNS
from ultradian.study.definition.model import Definition
from ultradian.study.fingerprint import Fingerprint
from ultradian.study.folder import OutputFolder
from ultradian.study.register import Register
from ultradian.study.renaming import present_path, renamed_nights
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 1


def look_up(
    register: Register, study: Definition, last: Definition, before: ListedNights
) -> tuple[Lookup, tuple[TableEntry, ...]]:
    """Find each night's rows, and return the tables with the templates that were settled.

    `last` is the definition that the last run used, and `before` is what that run found.
    """
    files = {name: night.files for name, night in register.items() if not night.is_deselected}
    renamed = set(renamed_nights(register)) if study.tables else set()
    paths = {name: _path_of(name, own, name in renamed) for name, own in files.items()}
    lookup = Lookup({*NIGHT_COLUMNS, *PERIOD_COLUMNS}, study.columns, study.group_by)
    named = {os.path.realpath(entry.path) for entry in study.tables}
    places = {name: Path(own.main.path) for name, own in files.items() if own.main.path}
    beside = bids_tables(places, paths)
    for path, below in beside.items():
        if os.path.realpath(path) not in named:
            _add_bids_table(lookup, path, NightPaths(below))
    entries = []
    for entry in study.tables:
        # One person's table of sessions does not name that person, and is for no other.
        is_of_one = entry.path.name.startswith("sub-") and entry.path in beside
        nights = NightPaths(beside[entry.path] if is_of_one else paths)
        is_old = before.open_points is None and entry.path in (one.path for one in last.tables)
        earlier = dict(_earlier_cells(before)) if is_old else {}
        choice = choose(entry, read_named_table(entry.path, entry.sheet), nights, earlier)
        lookup.add(choice, nights, is_named=True)
        lookup.notices += notices_about(choice.matches, nights) if choice.matches else ()
        lookup.notices += _about_sheets(entry, choice) if choice.matches else ()
        entries.append(choice.entry)
    lookup.finish(study.person)
    for place, content in lookup.listed.digests.items():
        if before.digests.get(place, content) != content:
            lookup.notices.append(about_table.table_changed(Path(place).name))
    # A night whose data set is gone keeps its rows, and so it keeps its columns too.
    for name in () if study.tables or last.tables else files:
        if name in before.cells and name not in lookup.listed.cells and register[name].is_gone:
            lookup.listed.add_columns(before.cells[name])
            lookup.listed.cells[name] = before.cells[name]
    return lookup, tuple({entry.place: entry for entry in entries}.values())


def _path_of(name: str, files: Fingerprint, is_renamed: bool) -> NightPath:
    if not files.main.path:
        return NightPath(name)
    stem, file_type = without_type(present_path(name, files))
    names = () if is_renamed else (name,)
    if files.part is not None:
        return NightPath(f"{stem}/{files.part}", names=names)
    paths = (file.path for file in (files.main, *files.paired))
    return NightPath(stem, file_type, (*names, *paths))


def _about_sheets(entry: TableEntry, choice: Choice) -> Iterator[Notice]:
    """Say that the sheet in use is hidden, or which were passed over in choosing it."""
    table = choice.table
    if choice.other_sheets:
        yield about_table.other_sheets_match(table.title, choice.other_sheets)
    if (sheet := table.sheet) and sheet.hidden:
        is_used = sheet.name in sheet.hidden
        if is_used or not entry.sheet:
            yield about_table.hidden_sheets(table.title, sheet.hidden, is_used)


def _add_bids_table(lookup: Lookup, path: Path, nights: NightPaths) -> None:
    try:
        sheets = read_night_tables(path)
    except UltradianError as error:
        lookup.notices.append(about_table.participants_not_read(describe(error)))
        return
    choice = choose(TableEntry(path, bids_template(sheets[0])), sheets, nights, {})
    # --match is for the tables that the study lists, so the questions would lead nowhere.
    asked = [about_table.bids_table_unmatched(path.name)] if not choice.matches else []
    lookup.add(replace(choice, questions=asked), nights, is_named=False)
    # Each person has a table of sessions, and the run need not show every one.
    if choice.matches and not path.name.startswith("sub-"):
        lookup.notices += notices_about(choice.matches, nights)
    elif choice.matches and about_table.sessions_tables_used() not in lookup.notices:
        lookup.notices.append(about_table.sessions_tables_used())


def _earlier_cells(before: ListedNights) -> Iterator[tuple[str, set[str]]]:
    for night, cells in before.cells.items():
        lights = before.lights.get(night)
        of_lights = [lights.row_id, *(cell for _, cell in lights.cells.values())] if lights else []
        yield night, {*cells.values(), *of_lights}


def _path(folder: OutputFolder) -> Path:
    return folder.bookkeeping / "night_table.json"


def load_listed_nights(folder: OutputFolder) -> ListedNights:
    remedy = "Remove it, and run ultradian --no-tui on the output folder."
    return load_json(folder, _path(folder), ListedNights, FORMAT_VERSION, remedy) or ListedNights()


def store_listed_nights(folder: OutputFolder, listed: ListedNights) -> None:
    if listed.digests or listed.cells or _path(folder).exists():
        folder.write_if_changed(_path(folder), as_json(listed, FORMAT_VERSION))
