"""Rows of cells -> titles, header and columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest

from ultradian.errors import NoStagesError
from ultradian.hypnogram import UNSCORED
from ultradian.labels import Vocabulary, number_of
from ultradian.limits import MAX_CELLS, check_size
from ultradian.notices import stages as about_stages
from ultradian.read.epochs.moments import parse_moment
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW
from ultradian.read.tables.cells import SAMPLED_ROWS, Cells
from ultradian.read.tables.headings import role_of

_UNITS_OR_RULE = re.compile(r"[\[(].*[\])]|[-=_ ]*|s|sec|hh:mm:ss")
NO_STAGES = (
    "no sleep stages were found in it. It is no hypnogram, or in a layout that ultradian does not "
    "read: export a column of labels such as W, N1, N2, N3, R."
)


@dataclass(frozen=True)
class Table:
    titles: str
    header: list[str]  # all empty when the file has none
    columns: list[tuple[str, ...]]
    lines: Sequence[int]
    blank_lines: Sequence[int] = ()
    empty_values: Sequence[int] = ()

    def named(self, role: str) -> list[int]:
        return [index for index, name in enumerate(self.header) if role_of(name) == role]

    def column_name(self, index: int) -> str:
        return self.header[index] or str(index + 1)

    def only(self, rows: Sequence[int]) -> "Table":
        columns = [tuple(column[row] for row in rows) for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows])


def make_table(cells: Cells, vocabulary: Vocabulary, notes: Notes) -> Table:
    rows, lines = cells.rows, cells.lines
    if len(rows) == 1 and sum(map(bool, rows[0])) > FEW:  # a whole night on one line
        rows, lines = [[cell] for cell in rows[0]], lines * len(rows[0])
    if not rows:
        raise NoStagesError(NO_STAGES)
    check_size(len(rows) * max(map(len, rows)), MAX_CELLS, "cells")
    whole, rows = rows, _without_side_notes(rows)
    header_row, first = _find_body(rows, vocabulary)
    columns = list(zip_longest(*rows[first:], fillvalue=""))
    commented = (row for row in reversed(cells.comments) if len(row) == len(columns) > 1)
    header = next(filter(_names_columns, commented), []) if header_row is None else rows[header_row]
    if len(header) == len(columns) - 1 and columns[0][:2] == ("1", "2") and all(columns[-1]):
        header = ["", *header]  # numbered rows, whose numbers have no heading
    if first and sum(map(any, columns)) == 1 and not any(map(role_of, rows[first - 1])):
        notes.assumptions.append(
            about_stages.heading(lines[first - 1], " ".join(rows[first - 1]).strip())
        )
    beside = [row[len(cut) :] for row, cut in zip(whole[:SAMPLED_ROWS], rows, strict=False)]
    titles = "\n".join(" ".join(row) for row in cells.comments + whole[:first] + beside if row)
    header = (header + [""] * len(columns))[: len(columns)]
    top = (
        lines[first - 1]
        if first and _names_columns(rows[first - 1])
        else lines[min(first, len(lines) - 1)]
    )
    empty = [line for line in cells.empty_values if line > top]
    return Table(titles, header, columns, lines[first:], cells.blank_lines, empty)


def _without_side_notes(rows: list[list[str]]) -> list[list[str]]:
    """A block such as "DATE: ...", to the right of the columns that go on down the table."""
    if len(rows) <= SAMPLED_ROWS or not any(c.endswith(":") for r in rows[:FEW] for c in r[1:]):
        return rows
    used = max(i + 1 for row in rows[SAMPLED_ROWS:] for i, cell in enumerate(row) if cell)
    keys = (i for row in rows[:FEW] for i, cell in enumerate(row) if cell.endswith(":"))
    edge = min((i for i in keys if i >= used), default=None)
    return rows if edge is None else [row[:edge] or [""] for row in rows]


def _kind(cell: str, vocabulary: Vocabulary) -> str:
    if number_of(cell) is not None:
        return "number"
    return "time" if parse_moment(cell) else "stage" if vocabulary.word(cell) else ""


def _names_columns(row: list[str]) -> bool:
    return any(map(role_of, row)) and not any(
        number_of(cell) is not None or parse_moment(cell) or cell.endswith(":") for cell in row
    )


def _shape(sample: list[list[str]], vocabulary: Vocabulary) -> dict[int, str]:
    """The kind of each column that has one."""
    shape = {}
    for index, column in enumerate(zip_longest(*sample, fillvalue="")):
        kinds = Counter(filter(None, (_kind(cell, vocabulary) for cell in column)))
        if kinds.total() >= len(sample) / 2:
            shape[index] = kinds.most_common(1)[0][0]
    return shape


def _is_data(row: list[str], shape: dict[int, str], vocabulary: Vocabulary) -> bool:
    if not shape:
        return not row[0].endswith(":") and any(map(vocabulary.word, row))
    anchor = min(shape, key=lambda index: (shape[index] == "stage", index))
    # A header may name columns of probabilities W, N1, N2, N3, R.
    if row[0].endswith(":") or (shape[anchor] != "stage" and _names_columns(row)):
        return False
    kinds = {index: _kind(row[index], vocabulary) for index in shape if index < len(row)}
    # A full row with a stage in its place is data, even if its number or time is damaged.
    staged = len(row) > max(shape) > 0 and any(
        shape[i] == "stage" and vocabulary.word(row[i]) not in (None, UNSCORED) for i in shape
    )
    anchored = kinds.get(anchor) == shape[anchor] != "stage"
    return anchored or staged or sum(map(bool, kinds.values())) > len(shape) / 2


def _find_body(rows: list[list[str]], vocabulary: Vocabulary) -> tuple[int | None, int]:
    """The header's row, if any, and the first row shaped like those that end the file."""
    sample = rows[len(rows) // 2 :][-SAMPLED_ROWS:]
    shape, width = _shape(sample, vocabulary), min(sum(map(bool, row)) for row in sample)
    first = next((i for i, row in enumerate(rows) if _is_data(row, shape, vocabulary)), None)
    above = range((min(len(rows) - 1, 1) if first is None else first) - 1, -1, -1)
    wide = [i for i in above if sum(map(bool, rows[i])) >= min(width, 2)]
    if (header := next((i for i in wide if _names_columns(rows[i])), None)) is not None:
        between = rows[header + 1 : first or 0]
        return header, header + 1 + len(list(takewhile(lambda r: _is_remark(r, width), between)))
    if first is None:
        raise NoStagesError(NO_STAGES)
    if width == 1:  # a heading comes once; a word that comes again is an unknown label
        counts = Counter(map(tuple, rows)) if first else Counter()
        first = next((i for i in range(first) if counts[tuple(rows[i])] > 1), first)
    return (first - 1 if first - 1 in wide else None), first


def _is_remark(row: list[str], width: int) -> bool:
    """Units, a ruled line or a subtitle between the header and the data."""
    is_subtitle = width == 1 and bool(re.search("[ :]", "".join(row)))
    return is_subtitle or all(_UNITS_OR_RULE.fullmatch(cell) for cell in row)
