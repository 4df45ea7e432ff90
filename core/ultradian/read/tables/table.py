"""Rows of cells -> titles, header and columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, takewhile, zip_longest

from ultradian.hypnogram import UNSCORED
from ultradian.labels import Vocabulary, code_of, number_of, simplified
from ultradian.limits import MAX_CELLS, check_size
from ultradian.notices import refusals
from ultradian.notices import stages as about_stages
from ultradian.read.epochs.moments import parse_moment
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW, nearly_all
from ultradian.read.tables.cells import SAMPLED_ROWS, Cells
from ultradian.read.tables.headings import role_of

_UNITS_OR_RULE = re.compile(r"[\[(].*[\])]|[-=_ ]*|s|sec|hh:mm:ss")
_BARE_UNITS = ("sec", "secs", "seconds", "minutes", "hours")
_PLAIN_COLUMNS = 3  # without headings: a time, the stage and one thing more


@dataclass(frozen=True)
class Table:
    titles: str
    header: list[str]  # all empty when the file has none
    columns: list[tuple[str, ...]]
    lines: Sequence[int]
    blank_lines: Sequence[int] = ()
    empty_values: Sequence[int] = ()
    above: Sequence[tuple[int, Sequence[str]]] = ()  # titles and comments, with their lines
    other_types: "Table | None" = None  # the rest, where a column says which rows are stages

    @cached_property
    def roles(self) -> list[str]:
        """By the headings. A bare unit, such as "seconds", heads a length unless it rises."""
        roles = list(map(role_of, self.header))
        for index, name in enumerate(self.header):
            if roles[index] != "onset":
                continue
            column = self.columns[index]
            if len(column) > FEW and len(set(column)) == 1 and number_of(column[0]):
                roles[index] = "duration"  # one number all the way down is the rows' length
            elif simplified(name) in _BARE_UNITS:
                values = [number_of(cell) or 0 for cell in column]
                is_time = roles.count("onset") == 1 and 0 in values
                if not (is_time or nearly_all(a <= b for a, b in pairwise(values))):
                    roles[index] = "duration"
        return roles

    @cached_property
    def is_plain(self) -> bool:
        """Whether it has nothing but stages and their number or time."""
        varied = (role for role, c in zip(self.roles, self.columns, strict=True) if len(set(c)) > 1)
        others = sum(role not in ("epoch", "onset") for role in varied)
        return others <= 1 or (not any(self.header) and len(self.columns) <= _PLAIN_COLUMNS)

    def named(self, role: str) -> list[int]:
        return [index for index, own in enumerate(self.roles) if own == role]

    def column_name(self, index: int) -> str:
        return self.header[index] or str(index + 1)

    def only(self, rows: Sequence[int]) -> "Table":
        columns = [tuple(column[row] for row in rows) for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows])


def is_serial(column: tuple[str, ...]) -> bool:
    """Epoch numbers or times, which are not worth searching for words."""
    opening = column[:SAMPLED_ROWS]
    return len(set(opening)) == SAMPLED_ROWS and all(cell[:1].isdigit() for cell in opening)


def make_table(cells: Cells, vocabulary: Vocabulary, notes: Notes) -> Table:
    rows, lines = cells.rows, cells.lines
    if len(rows) == 1 and sum(map(bool, rows[0])) > FEW:  # a whole night on one line
        rows, lines = [[cell] for cell in rows[0]], lines * len(rows[0])
    if not rows:
        raise refusals.no_stages()
    check_size(len(rows) * max(map(len, rows)), MAX_CELLS, "cells")

    header_row, first = _find_body(rows, vocabulary)
    unheaded = (i for i in (first - 1, first) if i >= 0 and not any(map(_names_columns, rows[:i])))
    numbered = [i for i in unheaded if _numbers_columns(rows[i : i + SAMPLED_ROWS])]
    header_row, first = (None, numbered[0] + 1) if numbered else (header_row, first)
    columns = list(zip_longest(*rows[first:], fillvalue=""))
    commented = (row for row in reversed(cells.comments) if len(row) == len(columns) > 1)
    header = next(filter(_names_columns, commented), []) if header_row is None else rows[header_row]
    if len(header) == len(columns) - 1 and columns[0][:2] == ("1", "2") and all(columns[-1]):
        header = ["", *header]  # numbered rows, whose numbers have no heading
    last = list(filter(None, rows[first - 1])) if first and not numbered else []
    if last and not (len(last) >= min(len(columns), 2) and any(map(role_of, last))):
        notes.assumptions.append(about_stages.heading(lines[first - 1], " ".join(last)))
    titles = "\n".join(" ".join(row) for row in cells.comments + rows[:first])
    header = (header + [""] * len(columns))[: len(columns)]
    top = first - 1 if first and _names_columns(rows[first - 1]) else min(first, len(lines) - 1)
    empty = [line for line in cells.empty_values if line > lines[top]]
    above = [(lines[row], rows[row]) for row in range(first) if row != header_row]
    comments = zip(cells.comment_lines, cells.comments, strict=False)
    above += [(line, row) for line, row in comments if len(row) == len(columns)]
    return Table(titles, header, columns, lines[first:], cells.blank_lines, empty, above)


def _numbers_columns(rows: list[list[str]]) -> bool:
    """Whether the first row is the 0, 1, 2 that pandas heads unnamed columns with."""
    has_index, cells = not rows[0][0], list(filter(None, rows[0]))
    # Without the index, only the spelling tells the header 0,1 from the first row 0.0,1.0.
    numbers = [code_of(cell) if has_index or cell.isdecimal() else None for cell in cells]
    if len(rows) < 2 or not cells or numbers != list(range(len(cells))):
        return False
    below = list(filter(any, zip_longest(*rows[1:], fillvalue="")))
    is_unlike = any(not any(map(str.isdecimal, column)) for column in below)
    return has_index or is_unlike or (len(below) > 1 and below[0][0] == "0" != below[0][-1])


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
    if staged or kinds.get(anchor) == shape[anchor] != "stage":
        return True
    # Words over several columns of numbers, as in S1 S2 for two scorers, are headings.
    if len(shape) > 1 and set(shape.values()) == {"number"} and "number" not in kinds.values():
        return False
    return sum(map(bool, kinds.values())) > len(shape) / 2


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
        raise refusals.no_stages()
    if width == 1:  # a heading comes once; a word that comes again is an unknown label
        counts = Counter(map(tuple, rows)) if first else Counter()
        first = next((i for i in range(first) if counts[tuple(rows[i])] > 1), first)
    return (first - 1 if first - 1 in wide else None), first


def _is_remark(row: list[str], width: int) -> bool:
    """Units, a ruled line or a subtitle between the header and the data."""
    is_subtitle = width == 1 and bool(re.search("[ :]", "".join(row)))
    return is_subtitle or all(_UNITS_OR_RULE.fullmatch(cell) for cell in row)
