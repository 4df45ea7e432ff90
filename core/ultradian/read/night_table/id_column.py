"""Which column of a table of nights holds the IDs, and which nights each ID fits."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ultradian.labels import simplified
from ultradian.read.night_table.headings import Named, what_it_names
from ultradian.read.night_table.night_names import (
    BEFORE_A_SESSION,
    NightName,
    bare_number,
    id_words,
)
from ultradian.read.night_table.table import NightTable

Names = Mapping[str, NightName]  # by the night's name in the study


@dataclass(frozen=True)
class Fits:
    """The rows whose ID is in each night's name. Rows are given by their place in the table."""

    column: int
    rows_of: dict[str, list[int]]  # without the nights that have none
    whole_names: set[str]  # the nights that a row gives by their whole name


def find_ids(table: NightTable, nights: Names) -> Fits:
    """Try the columns in groups. Of the first group that fits any night, take the best column."""
    for group in _groups(table, nights):
        if group and (best := max(group, key=lambda fits: len(fits.rows_of))).rows_of:
            return best
    return Fits(next(iter(columns_that_name(table, "file", "person", "night")), 0), {}, set())


def columns_that_name(table: NightTable, *wanted: Named) -> list[int]:
    named = list(map(what_it_names, table.headings))
    return [index for one in wanted for index, own in enumerate(named) if own == one]


def _groups(table: NightTable, nights: Names) -> Iterator[list[Fits]]:
    """IDs that are spelled out come before bare numbers, since a serial number fits by chance."""
    files, people, of_nights = (
        columns_that_name(table, own) for own in ("file", "person", "night")
    )
    by_night = [_by_words(table, column, nights) for column in of_nights]
    yield [_by_words(table, column, nights) for column in files]
    yield [fits for fits in by_night if fits.whole_names]
    yield [_by_words(table, column, nights) for column in people]
    others = (i for i, heading in enumerate(table.headings) if what_it_names(heading) is None)
    distinct = [i for i in others if i == 0 or len(set(table.column(i))) == len(table.rows)]
    yield [_by_words(table, column, nights) for column in distinct]
    # Beside a column of people, a column of nights numbers the nights of each of them.
    if not people:
        yield by_night
    # A heading such as "subject" is more likely to be meant than "id", which may count the rows.
    people.sort(key=lambda column: simplified(table.headings[column]) in ("id", "pid", "recordid"))
    numbered = people or files or (of_nights if 0 in of_nights else [0])
    yield [_by_number(table, numbered[0], nights)]


def _by_words(table: NightTable, column: int, nights: Names) -> Fits:
    rows_with = defaultdict(list)
    for row, cell in enumerate(table.column(column)):
        if (words := id_words(cell)) and not bare_number(cell):
            rows_with[words].append(row)
    fits = Fits(column, {}, set())
    if not rows_with:
        return fits
    lengths = set(map(len, rows_with))
    for night, name in nights.items():
        if rows := {row for whole in name.whole for row in rows_with.get(whole, ())}:
            fits.whole_names.add(night)
        else:
            rows = {row for part in name.parts(lengths) for row in rows_with.get(part, ())}
        if rows:
            fits.rows_of[night] = sorted(rows)
    return fits


def _by_number(table: NightTable, column: int, nights: Names) -> Fits:
    rows_with = defaultdict(list)
    for row, cell in enumerate(table.column(column)):
        rows_with[bare_number(cell)].append(row)
    fits = Fits(column, {}, set())
    # Where another column numbers the sessions, the 2 of night2 is no person's.
    has_sessions = set(columns_that_name(table, "night", "session")) - {column}
    for night, name in nights.items():
        number = name.person_number
        if number is None or (has_sessions and number.word_before in BEFORE_A_SESSION):
            continue
        if rows := rows_with.get(number.value):
            fits.rows_of[night] = rows
    return fits
