"""Read an xlsx workbook, taking each sheet as a table."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from ultradian.errors import DamagedFileError, NoStagesError, SeveralNightsError, UltradianError
from ultradian.limits import MAX_TEXT_BYTES, check_cells, check_size
from ultradian.notices import refusals
from ultradian.read.epochs.parts import Part, pick_part
from ultradian.read.epochs.scoring import Scoring
from ultradian.read.formats.base import Format, Source, score_cells
from ultradian.read.notes import Notes
from ultradian.read.tables.cells import Cells, cells_from_rows
from ultradian.read.tables.score import Layout
from ultradian.settings.model import Settings
from ultradian.text import cell_text


def is_workbook(source: Source) -> bool:
    is_zip = source.head.startswith(b"PK\x03\x04")
    return is_zip and b".npy" not in source.head and b"xl/" in source.data


def _read_stages(source: Source, settings: Settings, notes: Notes) -> Scoring:
    sheets = sheets_of(source.data)
    if len(sheets) == 1 and settings.pick_night not in sheets:
        return score_cells(next(iter(sheets.values())), Layout(), settings, notes)
    parts: dict[str, Part] = {}
    for name, cells in sheets.items():
        parts |= _nights_in_sheet(name, cells, settings, notes)
    if not parts:
        raise refusals.no_stages()
    return pick_part(parts, settings, notes)


def _nights_in_sheet(sheet: str, cells: Cells, settings: Settings, notes: Notes) -> dict[str, Part]:
    """Return the nights of one sheet by name, or nothing if the sheet has no stages.

    A single night is named after its sheet. Several are each named SHEET/NIGHT.
    """
    try:
        score_cells(cells, Layout(), settings.changed({"pick_night": None}), notes.for_a_trial())
    except NoStagesError:
        return {}
    except SeveralNightsError as error:
        if settings.pick_night != "all":
            return {f"{sheet}/{name}": part for name, part in error.parts.items()}
    except UltradianError:
        pass  # The error is raised again if this sheet is picked.
    return {sheet: Part(partial(score_cells, cells, Layout()), cells.rows)}


def sheets_of(data: bytes) -> dict[str, Cells]:
    """Return the cells of each sheet of a workbook, by the sheet's title."""
    with opened_workbook(data) as book:
        sheets = values_of_sheets(book.worksheets)
    return {title: _cells(values) for title, values in sheets.items()}


@contextmanager
def opened_workbook(data: bytes) -> Iterator[Any]:
    """Open a workbook with openpyxl, and turn whatever goes wrong in reading it into one error."""
    import zipfile

    import openpyxl  # It parses with defusedxml, since that is installed.

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        check_size(unpacked, MAX_TEXT_BYTES, "bytes when unpacked")
        with warnings.catch_warnings():
            # Its warnings are about styles and extensions, which do not affect the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except UltradianError:
        raise
    except Exception as error:  # Any zip or XML error may come through openpyxl.
        raise DamagedFileError(
            f"it is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from None


def values_of_sheets(worksheets: Iterable[Any]) -> dict[str, list[Sequence[object]]]:
    sheets: dict[str, list[Sequence[object]]] = {}
    # One far cell brings all the empty ones before it, so all sheets share the limit.
    cell_count = 0
    for sheet in worksheets:
        sheet.reset_dimensions()
        sheets[sheet.title] = []
        for row in sheet.iter_rows(values_only=True):
            cell_count += len(row) + 1
            check_cells(cell_count)
            sheets[sheet.title].append(row)
    return sheets


def _cells(values: Iterable[Sequence[object]]) -> Cells:
    rows = [["" if value is None else cell_text(value) for value in row] for row in values]
    comments = [[row[0].lstrip("#/% "), *row[1:]] for row in rows if row and row[0][:1] == "#"]
    return cells_from_rows(enumerate(rows, 1), comments)


EXCEL = Format(
    "Excel workbook", suffixes=(".xlsx",), recognises=is_workbook, read_stages=_read_stages
)
