"""Read the sheets of a workbook as its user sees them."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ultradian.errors import NightTableError
from ultradian.limits import check_cells
from ultradian.phrases import listed, quoted
from ultradian.read.formats.excel import opened_workbook, values_of_sheets
from ultradian.read.night_table.headings import switch_of_heading
from ultradian.text import cell_text

_DATE_AND_TIME = re.compile(r"(\d{4}-\d\d-\d\d) ([\d:.]+)")


class Sheet(NamedTuple):
    name: str
    # Each row that is not empty has its cells here, under its number.
    rows: dict[int, list[str]]
    # These cells, such as B2, have a formula whose value the file does not hold.
    uncalculated: list[str]
    # These sheets of the workbook are hidden.
    hidden: list[str]


def chosen_sheets(data: bytes, name: str | None) -> list[Sheet]:
    """Return the sheet of this name, or without a name all that are visible."""
    with opened_workbook(data) as book:
        hidden = [one.title for one in book.worksheets if one.sheet_state != "visible"]
        chosen = [one for one in book.worksheets if one.title not in hidden]
        if name:
            chosen = [one for one in book.worksheets if one.title.casefold() == name.casefold()]
            if not chosen:
                raise NightTableError(
                    f"it has no sheet {quoted(name)}. Give --sheet with one of: "
                    f"{listed(book.sheetnames)}."
                )
        values = values_of_sheets(chosen)
        return [_sheet(one, values[one.title], hidden) for one in chosen]


def _sheet(worksheet: Any, values: Sequence[Sequence[object]], hidden: list[str]) -> Sheet:
    from defusedxml.ElementTree import iterparse
    from openpyxl.worksheet.cell_range import CellRange

    cells = enumerate((list(map(cell_text, row)) for row in values), 1)
    rows = {line: row for line, row in cells if any(row) and not row[0].startswith("# ")}
    uncalculated = []
    bands = []
    filled = 0
    # A workbook that is opened for reading tells neither of merged cells nor of formulas. Opened
    # otherwise, it would make an object of every cell that a merged range claims.
    with worksheet._get_source() as source:
        for _, element in iterparse(source):
            tag = element.tag.rpartition("}")[2]
            if tag == "c" and element.find("{*}f") is not None:
                if not element.findtext("{*}v") and element.get("t") != "str":
                    uncalculated.append(element.get("r", "?"))
            elif tag == "mergeCell":
                column, first, last_column, last = CellRange(element.get("ref")).bounds
                if last_column > column:
                    bands.append((first, range(column - 1, last_column)))
                value = rows.get(first, [])[column - 1 : column]
                lines = range(first + 1, min(last, len(values)) + 1) if value else range(0)
                check_cells(filled := filled + len(lines) * column)
                for row in filter(None, map(rows.get, lines)):
                    row += [""] * (column - len(row))
                    row[column - 1 : column] = value
            elif tag == "row":
                element.clear()
    _remove_bands(rows, bands)
    return Sheet(worksheet.title, rows, uncalculated, hidden)


def _remove_bands(rows: dict[int, list[str]], bands: list[tuple[int, range]]) -> None:
    """Remove the cells that are merged over several headings. "Lights" over "off" becomes one."""
    lines = {line for line, _ in bands}
    top = next((line for line in rows if line not in lines), 0)
    below = rows.get(top, [])
    if any(cell[-1:].isdecimal() for cell in below):
        # That is a row of values, so the merged cell is itself among the headings.
        return
    for line, columns in bands:
        for at in range(columns.start, min(columns.stop, len(below))) if line == top - 1 else ():
            joined = " ".join([*rows.get(line, [])[columns.start : columns.start + 1], below[at]])
            below[at] = joined if switch_of_heading(joined) else below[at]
    for line in [line for line in rows if line < top]:
        del rows[line]


def as_dates(cells: list[str]) -> list[str]:
    """Drop the times of a column's dates if all are midnight, since Excel keeps a date that way."""
    moments = list(map(_DATE_AND_TIME.fullmatch, cells))
    if any(moment and moment[2] != "00:00:00" for moment in moments):
        return cells
    return [moment[1] if moment else cell for cell, moment in zip(cells, moments, strict=True)]
