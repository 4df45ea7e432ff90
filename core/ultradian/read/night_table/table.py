"""Read a table of nights from text or from a workbook, as people save them."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from ultradian.errors import NightTableError, UltradianError, errors_naming
from ultradian.light_switches import SWITCHES
from ultradian.limits import check_cells
from ultradian.phrases import listed, quoted
from ultradian.read.formats.base import Source
from ultradian.read.formats.excel import is_workbook
from ultradian.read.night_table.headings import is_start_heading, switch_of_heading, what_it_names
from ultradian.read.night_table.workbook import Sheet, as_dates, chosen_sheets
from ultradian.text import NotTextError

_SEPARATORS = "\t;,|"
_MISSING = {"na", "n/a", "nan", "#n/a"}
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+)?")
_THOUSANDS_COMMA = re.compile(r"[-+]?\d{1,3}(,\d{3})?")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class NightTable:
    """A `NightTable` holds the headings and the rows of one text file or one sheet.

    Every row has a cell for each heading. A cell that says it has no value, such as NA, is empty.
    """

    path: Path
    headings: list[str]
    rows: list[Row]
    sheet: Sheet | None = None

    @property
    def title(self) -> str:
        return self.path.name + (f" (sheet {quoted(self.sheet.name)})" if self.sheet else "")

    @cached_property
    def columns(self) -> list[list[str]]:
        return [[row.cells[at] for row in self.rows] for at in range(len(self.headings))]

    @cached_property
    def distinct(self) -> list[set[str]]:
        """Return the different values in each column."""
        return [set(cells) - {""} for cells in self.columns]

    def find(self, heading: str) -> int | None:
        """Return the index of the column with this heading, in any case."""
        folded = [own.casefold() for own in self.headings]
        if heading in self.headings:
            return self.headings.index(heading)
        return folded.index(heading.casefold()) if heading.casefold() in folded else None

    def index_of(self, heading: str) -> int:
        if (index := self.find(heading)) is None:
            raise NightTableError(
                f"{self.title} has no column {quoted(heading)}. Correct the template. "
                f"Its columns are: {listed(self.headings)}."
            )
        return index


def read_night_tables(path: Path, sheet_name: str | None = None) -> list[NightTable]:
    """Return the one table of a text file, or that of the named sheet, or of each visible one."""
    with errors_naming(path):
        source = Source(path)
        parts: list[tuple[Sheet | None, list[Row]]]
        if is_workbook(source):
            sheets = chosen_sheets(source.data, sheet_name)
            parts = [(one, [Row(*pair) for pair in one.rows.items()]) for one in sheets]
        elif sheet_name:
            raise NightTableError(f"it is no workbook, so it has no sheet {quoted(sheet_name)}.")
        else:
            parts = [(None, _rows_of_text(source))]
        # Short rows are filled up with empty cells, so a small file can make a huge table.
        check_cells(sum(len(rows) * len(_filled_columns(rows)) for _, rows in parts))
        tables = [_table(path, rows, sheet) for sheet, rows in parts if len(rows) > 1]
        if not tables:
            raise NightTableError("it needs a row of headings and a row for each night or person.")
        return tables


def read_named_table(path: Path, sheet_name: str | None) -> list[NightTable]:
    """Read a table that the study lists. Whatever is wrong with it stops the command."""
    if not os.path.lexists(path):
        raise NightTableError(
            f"{path}: the table of nights is not there. Correct its path in ultradian.toml, or "
            "give --nights for each of the study's tables. To go on without them, give --nights "
            "none."
        )
    try:
        return read_night_tables(path, sheet_name)
    except UltradianError as error:
        raise NightTableError(str(error)) from None


def _rows_of_text(source: Source) -> list[Row]:
    try:
        text = source.text.replace("\xa0", " ")
    except NotTextError:
        raise NightTableError("it is no CSV, TSV or xlsx file. Save it as one of those.") from None
    check_cells(max(map(text.count, _SEPARATORS + "\n")))
    # Excel's "sep=;" and comments are blanked, not removed, so that lines keep their numbers.
    text = re.sub(r"\Asep=.$|^# .*$", "", text, flags=re.MULTILINE)
    rows = max((_split(text, separator) for separator in _SEPARATORS), key=_evenness)
    # A quotation that is never closed runs to the end of the text, so it is in the last row.
    if rows and rows[-1].cells[-1].count("\n") > 1:
        line = rows[-1].line
        raise NightTableError(f'line {line} opens a quotation mark (") that is not closed.')
    return rows


def _split(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    line = 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                rows.append(Row(line, [cell.strip(" \t") for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise NightTableError(f"line {line} cannot be read ({error}). Correct it.") from None
    return rows


def _evenness(rows: Sequence[Row]) -> int:
    """Count the rows that have the commonest number of cells, leaving out rows of one cell.

    The right separator gives the highest count.
    """
    return max(Counter(len(row.cells) for row in rows if len(row.cells) > 1).values(), default=0)


def _table(path: Path, rows: list[Row], sheet: Sheet | None) -> NightTable:
    top = _heading_row(rows)
    headings = rows[top].cells
    body = [row for row in rows[top + 1 :] if row.cells != headings]
    if body and all(len(row.cells) == len(headings) + 1 and row.cells[-1] for row in body):
        headings = ["", *headings]  # R writes no heading above the names of its rows.
    if sheet is None:
        _refuse_surplus_cells(body, len(headings))
    names: list[str] = []
    columns = []
    for index in _filled_columns([Row(rows[top].line, headings), *body]):
        heading = _cell_or_empty(headings, index)
        column = _values([_cell_or_empty(row.cells, index) for row in body])
        if sheet and not (switch_of_heading(heading) or is_start_heading(heading)):
            column = as_dates(column)
        is_row_numbers = index == 0 and all(map(str.isdecimal, column))
        if heading or (any(column) and not is_row_numbers):
            names.append(" ".join(heading.split()) or f"column_{index + 1}")
            columns.append(column)
    _refuse_two_columns_of_lights([heading for heading in headings if heading])
    # A row that repeats another says nothing new.
    unrepeated: dict[tuple[str, ...], Row] = {}
    for row, cells in zip(body, zip(*columns, strict=True), strict=False):
        unrepeated.setdefault(cells, Row(row.line, list(cells)))
    return NightTable(path, _distinct(names), list(unrepeated.values()), sheet)


def _filled_columns(rows: Sequence[Row]) -> list[int]:
    """Return the indices of the columns in which any of these rows has text."""
    return sorted({index for row in rows for index in compress(count(), row.cells)})


def _cell_or_empty(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _heading_row(rows: Sequence[Row]) -> int:
    """Return the index of the row that has the headings.

    Titles may stand above it. They fill fewer cells than the other rows, or read like "Study: X".
    """
    filled = [[cell for cell in row.cells if cell.strip()] for row in rows]
    usual_width = median_low(map(len, filled[1:]))
    for index, cells in enumerate(filled):
        colon_count = sum(cell.endswith(":") for cell in cells)
        if len(cells) < min(usual_width, 2) or 0 < colon_count < len(cells):
            continue
        width = len(cells)
        if not rows[index].cells[0]:  # R and pandas leave out the heading of their first column.
            width += 1
        is_full = width >= usual_width
        if is_full or any(what_it_names(cell) or switch_of_heading(cell) for cell in cells):
            return index
    return 0


def _values(cells: list[str]) -> list[str]:
    """Empty the cells that have no value, and turn a column's decimal commas into points."""
    values = ["" if cell.strip().casefold() in _MISSING else cell.strip() for cell in cells]
    filled = list(filter(None, values))
    are_numbers = all(map(_DECIMAL_COMMA.fullmatch, filled))
    if are_numbers and not all(map(_THOUSANDS_COMMA.fullmatch, filled)):
        return [value.replace(",", ".") for value in values]
    return values


def _distinct(names: Sequence[str]) -> list[str]:
    """Return the names, with _2, _3 and so on added to each that is already taken."""
    taken: dict[str, None] = {}
    last_number: dict[str, int] = {}
    for name in names:
        unused = name
        while unused in taken:
            last_number[name] = last_number.get(name, 1) + 1
            unused = f"{name}_{last_number[name]}"
        taken[unused] = None
    return list(taken)


def _refuse_surplus_cells(rows: Sequence[Row], heading_count: int) -> None:
    for row in rows:
        if any(row.cells[heading_count:]):
            raise NightTableError(
                f"line {row.line} has more cells than there are headings. Put quotation marks "
                "around a cell that holds the separator."
            )


def _refuse_two_columns_of_lights(headings: Sequence[str]) -> None:
    for switch in SWITCHES:
        alike = [heading for heading in headings if switch_of_heading(heading) == switch]
        if len(alike) > 1:
            raise NightTableError(
                f"several columns give lights-{switch}: {listed(alike)}. If they are for "
                "different nights, give each night a row of its own. If not, keep one of them."
            )
