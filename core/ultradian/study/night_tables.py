"""Look up a study's nights in its table of nights and in any BIDS participants.tsv."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from ultradian.digests import digest
from ultradian.errors import NightTableError, UltradianError, UsageError, describe
from ultradian.notices import night_table as about_table
from ultradian.notices.notice import Notice
from ultradian.phrases import listed, quoted
from ultradian.read.find.files import NightFiles
from ultradian.read.formats.bids import participants_table
from ultradian.read.night_table.headings import (
    is_start_heading,
    only_mentions_lights,
    switch_of_heading,
)
from ultradian.read.night_table.listed_lights import ListedLights
from ultradian.read.night_table.matching import Matches, match
from ultradian.read.night_table.night_names import NightName
from ultradian.read.night_table.people import people_of
from ultradian.read.night_table.table import read_night_tables
from ultradian.study.fingerprint import Fingerprint
from ultradian.study.listed_nights import ListedNights
from ultradian.study.register import Register
from ultradian.study.rows import NIGHT_COLUMNS
from ultradian.write.periods import PERIOD_COLUMNS

_OWN_COLUMNS = {*NIGHT_COLUMNS, *PERIOD_COLUMNS}
# The terminal shows only the first notice of unmatched rows, and the report has them all.
_IDS_A_NOTICE = 8


@dataclass
class Lookup:
    """A `Lookup` holds what the tables say of the nights, and the notices about the matching."""

    listed: ListedNights
    notices: list[Notice] = field(default_factory=list)
    warnings_of: dict[str, list[Notice]] = field(default_factory=lambda: defaultdict(list))

    def applied_to(self, files: NightFiles) -> NightFiles:
        lights = self.listed.lights.get(files.name)
        warnings = self.warnings_of.get(files.name, ())
        if not (lights or warnings):
            return files
        return replace(files, listed_lights=lights, table_warnings=tuple(warnings))


def look_up(
    register: Register, table: Path | None, before: ListedNights, had_table: bool
) -> Lookup:
    """Find each night's row. The named table wins over a participants.tsv.

    `before` is what the last run found, and `had_table` says whether that run had a named table.
    """
    nights = {name: night.files for name, night in register.items() if not night.is_deselected}
    lookup = Lookup(ListedNights())
    for path, names in _participants(nights).items():
        if table is None or os.path.realpath(path) != os.path.realpath(table):
            try:
                _add_table(lookup, match(read_night_tables(path), names), list(names), before)
            except UltradianError as error:
                lookup.notices.append(about_table.participants_not_read(describe(error)))
    if table:
        names = {name: _name_of(name, files) for name, files in nights.items()}
        matches = _match_named_table(table, names)
        _add_table(lookup, matches, list(names), before)
        lookup.listed.people.update(people_of(matches))
    elif not had_table:
        # A night whose data set is gone keeps its rows, and so it keeps its columns too.
        for name in nights:
            if name in before.cells and name not in lookup.listed.cells and register[name].is_gone:
                _set_cells(lookup, name, before.cells[name])
    return lookup


def group_column(wanted: str, columns: Sequence[str]) -> str:
    """Return the column that --group-by names, in any case."""
    for name in (wanted, f"table_{wanted}"):
        matching = [column for column in columns if column.casefold() == name.casefold()]
        if matching:
            return name if name in matching else matching[0]
    if not columns:
        raise UsageError(
            "--group-by needs a table that gives each night its group. Give it with --nights TABLE."
        )
    raise UsageError(
        f"--group-by: the table of nights has no column {quoted(wanted)}. "
        f"Give one of: {listed(columns)}."
    )


def _match_named_table(table: Path, names: dict[str, NightName]) -> Matches:
    if not os.path.lexists(table):
        raise NightTableError(
            f"{table}: the table of nights is not there. Give its path with --nights, or go on "
            "without a table with --nights none."
        )
    try:
        return match(read_night_tables(table), names)
    except UltradianError as error:
        raise NightTableError(str(error)) from None


def _name_of(name: str, files: Fingerprint) -> NightName:
    if files.part is not None or not files.main.path:
        # The night has no file, or shares it with other nights, so only its name can match.
        return NightName((name,))
    paths = tuple(Path(file.path) for file in (files.main, *files.paired))
    return NightName((name, files.below[0].removesuffix(paths[0].suffix)), paths)


def _participants(nights: dict[str, Fingerprint]) -> dict[Path, dict[str, NightName]]:
    """Return each participants.tsv with the nights below it, named by their path from there."""
    found: dict[Path, dict[str, NightName]] = defaultdict(dict)
    table_for = cache(participants_table)
    for name, files in nights.items():
        path = Path(files.main.path)
        if files.main.path and (table := table_for(path.parent)):
            below = path.relative_to(table.parent).with_suffix("").as_posix()
            found[table][name] = NightName((files.part or below,))
    return found


def _add_table(lookup: Lookup, matches: Matches, nights: list[str], before: ListedNights) -> None:
    table = matches.table
    ids = table.column(matches.id_column)
    content = digest((table.headings, table.rows))
    lookup.listed.digests[str(table.path)] = content
    if before.digests.get(str(table.path), content) != content:
        lookup.notices.append(about_table.table_changed(table.path.name))
    columns = _columns_to_add(matches)
    lookup.notices += _notices(matches, columns)
    lookup.listed = _with_columns(lookup.listed, list(columns.values()))
    nights_with_row = Counter(matches.row_of.values())
    lights_of = _lights_by_row(matches)
    for night in nights:
        if (row := matches.row_of.get(night)) is not None:
            cells = table.rows[row].cells
            _set_cells(
                lookup, night, {name: cells[at] for at, name in columns.items() if cells[at]}
            )
            if lights := lights_of.get(row):
                lookup.listed.lights[night] = lights
                lookup.warnings_of[night] += _about_lights(lights, nights_with_row[row])
        elif rows := matches.several_rows.get(night):
            lines = [table.rows[index].line for index in rows]
            lookup.warnings_of[night].append(about_table.several_rows(table.path.name, lines))
        elif (row := matches.shared_row.get(night)) is not None:
            lookup.warnings_of[night].append(about_table.shared_row(table.path.name, ids[row]))
        else:
            lookup.warnings_of[night].append(about_table.no_row(table.path.name))


def _with_columns(listed: ListedNights, columns: list[str]) -> ListedNights:
    if set(listed.columns).issuperset(columns):
        return listed
    return replace(listed, columns=tuple(dict.fromkeys([*listed.columns, *columns])))


def _set_cells(lookup: Lookup, night: str, cells: dict[str, str]) -> None:
    lookup.listed = _with_columns(lookup.listed, list(cells))
    lookup.listed.cells.setdefault(night, {}).update(cells)


def _columns_to_add(matches: Matches) -> dict[int, str]:
    """Return the name that each column has in the cohort tables, by its place in the table."""
    columns = {}
    for index, heading in enumerate(matches.table.headings):
        only_names_the_night = index == matches.id_column and heading in _OWN_COLUMNS
        if not (switch_of_heading(heading) or only_names_the_night):
            columns[index] = f"table_{heading}" if heading in _OWN_COLUMNS else heading
    return columns


def _lights_by_row(matches: Matches) -> dict[int, ListedLights]:
    """Return the lights of each matched row that gives any."""
    table = matches.table
    switches = list(map(switch_of_heading, table.headings))
    starts = [index for index, heading in enumerate(table.headings) if is_start_heading(heading)]
    lights_of = {}
    for row in matches.row_of.values():
        cells = table.rows[row].cells
        lights = {
            switch: (heading, cell)
            for switch, heading, cell in zip(switches, table.headings, cells, strict=True)
            if switch and any(map(str.isalnum, cell))
        }
        if lights:
            start = cells[starts[-1]] if starts else ""
            lights_of[row] = ListedLights(table.path.name, cells[matches.id_column], lights, start)
    return lights_of


def _about_lights(lights: ListedLights, nights: int) -> Iterator[Notice]:
    if nights > 1:
        yield about_table.lights_for_several_nights(lights.table, lights.row_id)
    cells = [cell for _, cell in lights.cells.values()]
    if any(":" in cell for cell in cells):
        for cell in filter(str.isdecimal, cells):
            yield about_table.epoch_beside_clock_time(lights.table, cell)


def _notices(matches: Matches, columns: dict[int, str]) -> Iterator[Notice]:
    table = matches.table
    name = table.path.name
    yield about_table.table_used(name, table.headings[matches.id_column])
    unmatched = [table.rows[index] for index in matches.unmatched_rows]
    ids = [(row.cells[matches.id_column], row.line) for row in unmatched]
    for first in range(0, len(ids), _IDS_A_NOTICE):
        yield about_table.rows_without_night(name, ids[first : first + _IDS_A_NOTICE])
    for heading in filter(only_mentions_lights, table.headings):
        yield about_table.heading_not_lights(name, heading)
    headings = [(table.headings[index], new) for index, new in columns.items()]
    if renamed := [(old, new) for old, new in headings if old != new]:
        yield about_table.columns_renamed(renamed)
