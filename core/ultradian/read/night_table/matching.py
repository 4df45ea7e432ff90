"""Which row of a table of nights belongs to which night.

A row matches the nights whose names hold its ID as whole words, so sub-1 never matches sub-10.
Where that leaves a choice, the night gets no row and the user is told.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ultradian.read.night_table.headings import Named, what_it_names
from ultradian.read.night_table.night_names import NightName, bare_number, id_words
from ultradian.read.night_table.table import NightTable

Names = Mapping[str, NightName]  # by the night's name in the study


@dataclass(frozen=True)
class Matches:
    """Rows are given by their place in the table."""

    table: NightTable
    id_column: int
    row_of: dict[str, int] = field(default_factory=dict)
    several_rows: dict[str, list[int]] = field(default_factory=dict)
    shared_row: dict[str, int] = field(default_factory=dict)  # it is one night's, but fits others

    @property
    def unmatched_rows(self) -> list[int]:
        matched = {*self.row_of.values(), *self.shared_row.values()}
        matched.update(*self.several_rows.values())
        # A row that repeats a matched one is matched too.
        contents = {tuple(self.table.rows[row].cells) for row in matched}
        return [
            index for index, row in enumerate(self.table.rows) if tuple(row.cells) not in contents
        ]


def match(tables: Sequence[NightTable], nights: Names) -> Matches:
    """Take the IDs from a column of files, else from whichever ID column matches most nights."""

    def rank(matches: Matches) -> tuple[bool, int, int]:
        names_files = what_it_names(matches.table.headings[matches.id_column]) == "file"
        undecided = len(matches.several_rows) + len(matches.shared_row)
        return names_files and bool(matches.row_of), len(matches.row_of), undecided

    trials = (_by_column(table, own, nights) for table in tables for own in _id_columns(table))
    return max(trials, key=rank)


def _columns_that_name(table: NightTable, *wanted: Named) -> list[int]:
    named = list(map(what_it_names, table.headings))
    return [index for one in wanted for index, own in enumerate(named) if own == one]


def _id_columns(table: NightTable) -> list[int]:
    """A second ID of a person, such as a serial number, could match other people's nights."""
    people = _columns_that_name(table, "person", "either")
    spelled = [index for index in people if not any(map(bare_number, table.column(index)))]
    people = spelled or people[:1]
    files, nights = _columns_that_name(table, "file"), _columns_that_name(table, "night")
    # A column such as "night" that repeats itself only numbers each person's nights.
    name_nights = any(len(set(table.column(index))) == len(table.rows) for index in nights)
    return [*files, *(people if people or files or name_nights else [0]), *nights]


def _by_column(table: NightTable, id_column: int, nights: Names) -> Matches:
    named = what_it_names(table.headings[id_column])
    rows_of, exact = _rows_that_fit(table.column(id_column), nights)
    for column in _columns_that_name(table, "session", "night"):
        if column != id_column:
            rows_of = _in_their_sessions(table.column(column), rows_of, exact, nights)
    nights_of = defaultdict(list)
    for night, rows in rows_of.items():
        for row in rows:
            nights_of[row].append(night)
    matches = Matches(table, id_column)
    for night, rows in rows_of.items():
        if len({tuple(table.rows[row].cells) for row in rows}) > 1:
            matches.several_rows[night] = rows
        elif rows and night in (owners := _owners(nights_of[rows[0]], exact, named)):
            is_shared = len(owners) > 1 and not _may_be_one_person(owners, exact, named)
            (matches.shared_row if is_shared else matches.row_of)[night] = rows[0]
    return matches


def _owners(fitting: list[str], exact: set[str], named: Named | None) -> list[str]:
    """A row for the night n01 is not for n01_retest as well. A row for a person is."""
    if named in ("file", "night") and exact.intersection(fitting):
        return [night for night in fitting if night in exact]
    return fitting


def _may_be_one_person(nights: list[str], exact: set[str], named: Named | None) -> bool:
    """Files named n01 in two folders may be two people's, unless the heading says otherwise."""
    if named in ("file", "night"):
        return False
    return named == "person" or len(exact.intersection(nights)) <= 1


def _rows_that_fit(ids: list[str], nights: Names) -> tuple[dict[str, list[int]], set[str]]:
    """Return each night's rows, and the nights that a row gives by their whole name."""
    by_words, by_number = defaultdict(list), defaultdict(list)
    for row, cell in enumerate(ids):
        if number := bare_number(cell):
            by_number[number].append(row)
        elif words := id_words(cell):
            by_words[words].append(row)
    lengths = set(map(len, by_words))
    rows_of, exact = {}, set()
    for night, name in nights.items():
        rows = {row for whole in name.whole for row in by_words.get(whole, ())}
        numbers = (bare_number(whole[0]) for whole in name.whole if len(whole) == 1)
        rows.update(row for number in numbers for row in by_number.get(number or "", ()))
        if rows:
            exact.add(night)
        else:
            rows = {row for part in name.parts(lengths) for row in by_words.get(part, ())}
            rows.update(by_number.get(name.person_number or "", ()))
        rows_of[night] = sorted(rows)
    return rows_of, exact


def _in_their_sessions(
    sessions: list[str], rows_of: dict[str, list[int]], exact: set[str], nights: Names
) -> dict[str, list[int]]:
    """Keep the rows whose session is in the night's name, if the names give sessions at all."""
    fitting = {
        night: [row for row in rows if nights[night].has_session(sessions[row])]
        for night, rows in rows_of.items()
    }
    if not any(fitting.values()) and not any(name.session_number for name in nights.values()):
        return rows_of
    return {
        night: fitting[night] or [row for row in rows if night in exact or not sessions[row]]
        for night, rows in rows_of.items()
    }
