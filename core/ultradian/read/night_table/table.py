"""Reads a table of nights from text or from a workbook, as people save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from ultradian.errors import NightTableError, about, listed
from ultradian.light_switches import SWITCHES
from ultradian.limits import MAX_CELLS, check_size
from ultradian.read.formats.base import Source
from ultradian.read.formats.excel import is_workbook, sheets_of
from ultradian.read.night_table.headings import switch_of_heading, what_it_names
from ultradian.text import NotTextError

_SEPARATORS = "\t;,|"
_MISSING = {"na", "n/a", "nan", "#n/a"}
_DECIMAL_COMMA = re.compile(r"-?\d+(,\d+)?")
_THOUSANDS_COMMA = re.compile(r"-?\d{1,3}(,\d{3})?")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class NightTable:
    """Every row has a cell for each heading. A cell that says it has no value is empty."""

    path: Path
    headings: list[str]
    rows: list[Row]

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]


def read_night_tables(path: Path) -> list[NightTable]:
    """Return the one table of a text file, or a table for each sheet of a workbook."""
    with about(path):
        source = Source(path)
        if is_workbook(source):
            sheets = [
                list(map(Row, own.lines, own.rows)) for own in sheets_of(source.data).values()
            ]
        else:
            sheets = [_rows_of_text(source)]
        if not (tables := [_table(path, rows) for rows in sheets if len(rows) > 1]):
            raise NightTableError("it needs a row of headings and a row for each night or person.")
        return tables


def _rows_of_text(source: Source) -> list[Row]:
    try:
        text = source.text.replace("\xa0", " ")
    except NotTextError:
        raise NightTableError("it is no CSV, TSV or xlsx file. Save it as one of those.") from None
    check_size(max(map(text.count, _SEPARATORS + "\n")), MAX_CELLS, "cells")
    # Excel's "sep=;" and comments are blanked, not removed, so that lines keep their numbers.
    text = re.sub(r"\Asep=.$|^# .*$", "", text, flags=re.MULTILINE)
    rows = max((_split(text, separator) for separator in _SEPARATORS), key=_evenness)
    # A quotation that is never closed runs to the end of the text, so only the last row can be one.
    if rows and rows[-1].cells[-1].count("\n") > 1:
        line = rows[-1].line
        raise NightTableError(f'line {line} opens a quotation mark (") that is not closed.')
    return rows


def _split(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                rows.append(Row(line, [cell.strip(" \t") for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise NightTableError(f"line {line} cannot be read ({error}). Correct it.") from None
    return rows


def _evenness(rows: Sequence[Row]) -> int:
    """The right separator cuts the most rows into one number of cells."""
    return max(Counter(len(row.cells) for row in rows if len(row.cells) > 1).values(), default=0)


def _table(path: Path, rows: list[Row]) -> NightTable:
    top = _heading_row(rows)
    headings = rows[top].cells
    body = [row for row in rows[top + 1 :] if row.cells != headings]
    if body and all(len(row.cells) == len(headings) + 1 and row.cells[-1] for row in body):
        headings = ["", *headings]  # R writes no heading above the names of its rows
    is_text = path.suffix.lower() != ".xlsx"
    if long := next((row for row in body if is_text and any(row.cells[len(headings) :])), None):
        raise NightTableError(
            f"line {long.line} has more cells than there are headings. Put quotation marks "
            "around a cell that holds the separator."
        )
    width = max(len(headings), *(len(row.cells) for row in rows))
    names: list[str] = []
    columns = []
    for index, heading in enumerate([*headings, *[""] * (width - len(headings))]):
        column = _values(["".join(row.cells[index : index + 1]) for row in body])
        only_numbers_rows = index == 0 and all(map(str.isdecimal, column))
        if heading or (any(column) and not only_numbers_rows):
            names.append(_unused_name(" ".join(heading.split()) or f"column_{index + 1}", names))
            columns.append(column)
    _refuse_two_columns_of_lights([heading for heading in headings if heading])
    cells = map(list, zip(*columns, strict=True))
    return NightTable(path, names, list(map(Row, (row.line for row in body), cells)))


def _heading_row(rows: Sequence[Row]) -> int:
    """Titles may stand above the headings. They fill fewer cells, or read "Study: X"."""
    filled = [[cell for cell in row.cells if cell.strip()] for row in rows]
    usual = median_low(map(len, filled[1:]))
    for index, cells in enumerate(filled):
        labels = sum(cell.endswith(":") for cell in cells)
        if len(cells) < min(usual, 2) or 0 < labels < len(cells):
            continue
        # pandas and R leave the heading of their first column out.
        is_full = len(cells) + (not rows[index].cells[0]) >= usual
        if is_full or any(what_it_names(cell) or switch_of_heading(cell) for cell in cells):
            return index
    return 0


def _values(cells: list[str]) -> list[str]:
    """Empty the cells that have no value, and give a column of decimal commas its points."""
    values = ["" if cell.strip().casefold() in _MISSING else cell.strip() for cell in cells]
    filled = list(filter(None, values))
    are_numbers = all(map(_DECIMAL_COMMA.fullmatch, filled))
    if are_numbers and not all(map(_THOUSANDS_COMMA.fullmatch, filled)):
        return [value.replace(",", ".") for value in values]
    return values


def _unused_name(name: str, taken: Sequence[str]) -> str:
    numbered = (f"{name}_{number}" for number in range(2, len(taken) + 3))
    return next(option for option in (name, *numbered) if option not in taken)


def _refuse_two_columns_of_lights(headings: Sequence[str]) -> None:
    for switch in SWITCHES:
        if len(alike := [own for own in headings if switch_of_heading(own) == switch]) > 1:
            raise NightTableError(
                f"several columns give lights-{switch}: {listed(alike)}. Keep one of them."
            )
