"""Which row of a table of nights belongs to which night.

A row matches the nights whose names hold its ID as whole words, so sub-1 never matches sub-10.
Where that leaves a choice, the night gets no row and the user is told.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ultradian.read.night_table.headings import what_it_names
from ultradian.read.night_table.id_column import Names, find_ids
from ultradian.read.night_table.night_names import (
    BEFORE_A_SESSION,
    NightName,
    Number,
    bare_number,
    numbers_in,
)
from ultradian.read.night_table.sessions import in_their_sessions
from ultradian.read.night_table.table import NightTable


@dataclass(frozen=True)
class Matches:
    """Rows are given by their place in the table."""

    table: NightTable
    id_column: int
    row_of: dict[str, int] = field(default_factory=dict)
    several_rows: dict[str, list[int]] = field(default_factory=dict)
    shared_row: dict[str, int] = field(default_factory=dict)  # it also fits someone else's night

    @property
    def unmatched_rows(self) -> list[int]:
        matched = {*self.row_of.values(), *self.shared_row.values()}
        matched.update(*self.several_rows.values())
        # A row that repeats a matched one is matched too.
        contents = {tuple(self.table.rows[row].cells) for row in matched}
        return [n for n, row in enumerate(self.table.rows) if tuple(row.cells) not in contents]


def match(tables: Sequence[NightTable], nights: Names) -> Matches:
    """Of several sheets, take the one that matches the most nights."""
    trials = (_match_table(table, nights) for table in tables)
    return max(trials, key=lambda own: (len(own.row_of), len(own.several_rows | own.shared_row)))


def _match_table(table: NightTable, nights: Names) -> Matches:
    fits = find_ids(table, nights)
    rows_of = in_their_sessions(table, fits, nights)
    nights_of = defaultdict(list)
    for night, rows in rows_of.items():
        for row in rows:
            nights_of[row].append(night)
    matches = Matches(table, fits.column)
    is_one_nights = what_it_names(table.headings[fits.column]) in ("file", "night")
    ids = table.column(fits.column)
    shared_rows = set()
    for row, owners in nights_of.items():
        if is_one_nights and fits.whole_names.intersection(owners):
            # A row for the night n01 is not for n01_retest as well.
            owners[:] = [owner for owner in owners if owner in fits.whole_names]
        names = [nights[owner] for owner in owners]
        if len(owners) > 1 and (is_one_nights or _may_be_several_people(names, ids[row])):
            shared_rows.add(row)
    for night, rows in rows_of.items():
        row = rows[0]
        if len({tuple(table.rows[own].cells) for own in rows}) > 1:
            matches.several_rows[night] = rows
        elif night in nights_of[row]:
            (matches.shared_row if row in shared_rows else matches.row_of)[night] = row
    return matches


def _may_be_several_people(names: Sequence[NightName], row_id: str) -> bool:
    """Say whether the nights that one row fits may belong to different people.

    C01 and P01 may, when the ID is 1. So may two nights named S01, unless their folders are named
    as sessions.
    """
    prefixes = {name.person_number.word_before for name in names if name.person_number}
    if bare_number(row_id) and len(prefixes) > 1:
        return True
    file_names = {name.names[-1].rpartition("/")[2] for name in names}
    in_sessions = (
        any(n.word_before in BEFORE_A_SESSION for n in _in_folders(name)) for name in names
    )
    return len(file_names) < len(names) and not all(in_sessions)


def _in_folders(name: NightName) -> list[Number]:
    return numbers_in(name.names[-1].rpartition("/")[0])
