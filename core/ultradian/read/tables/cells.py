"""Text or a worksheet -> rows of cells."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field

from ultradian.errors import UltradianError
from ultradian.labels import Vocabulary
from ultradian.limits import MAX_CELLS, MAX_ROWS, MAX_TEXT_BYTES, check_size

_COMMENT = ("#", "//", "%", "*Duration", "*Datafile")  # the last two head Visbrain's files
_NO_COMMENT = re.compile(r"#|#N/A|#[A-Z/0]+[!?]")  # a heading, or a spreadsheet's error
# Between spaces, these are one cell: quoted text, labels and names of several words, a date
# with its time.
_WORD = re.compile(
    r""""[^"]*"|sleep\ stage\ (?:[nsw?r]\w*|\d)(?!\S)|sleep\ stages?|no\ stage|not\ scored
    |movement\ time|(?:stage|n-?rem)\ (?:[nsw?r]\d?|\d|rem|wake)(?:\ sleep)?(?!\S)|rem\ sleep
    |(?:\d{1,4}[-./]\d\d?[-./]\d{1,4}\ )?\d\d?[:.]\d\d[:.]\d\d\S*(?:\ [ap]m)?|\S+(?:\ [(\[]\S+)?""",
    re.IGNORECASE | re.VERBOSE,
)


@dataclass(frozen=True)
class Cells:
    """The rows that are not empty, with their line numbers."""

    rows: list[list[str]]
    lines: list[int]
    comments: list[list[str]] = field(default_factory=list)
    blank_lines: list[int] = field(default_factory=list)


def split_text(text: str, vocabulary: Vocabulary) -> Cells:
    check_size(text.count("\n"), MAX_ROWS, "lines")
    check_size(sum(map(text.count, "\t;,| ")), 2 * MAX_CELLS, "separators")
    lines = text.replace("\xa0", " ").split("\n")
    comments = []
    if any(mark in text for mark in _COMMENT):
        comments = [line for line in lines if line.lstrip().startswith(_COMMENT)][:100]
    sample = [line for line in filter(str.strip, lines[-400:]) if line not in comments]
    separator = _separator(sample[-min(40, (len(sample) + 1) // 2) :], vocabulary)
    if len(separator) == 1 and not comments and " " not in text and '"' not in text:
        # The usual file needs no unquoting or trimming, and a cohort has thousands.
        rows = [line.split(separator) for line in text.rstrip("\n").split("\n")]
        if all(map(any, rows)):
            return Cells(rows, list(range(1, len(rows) + 1)))
    comment_rows = [_split_line(line.lstrip("#/% "), separator) for line in comments]
    return _without_empty(_split_lines(lines, separator), comment_rows)


def _separator(sample: list[str], vocabulary: Vocabulary) -> str:
    """A character, " " for any white space, "  " for aligned columns, or "" for one column."""

    def usual(separator: str) -> bool:
        return sum(separator in line for line in sample) > len(sample) / 2

    def lines_with_a_stage(separator: str) -> int:
        rows = (_split_line(line, separator) for line in sample)
        return sum(any(vocabulary.word(c) or vocabulary.is_code(c) for c in row) for row in rows)

    for separator in "\t;":
        if usual(separator):
            return separator
    candidates = [*filter(usual, ","), "", *filter(usual, "|")]
    if len({len(_split_line(line, "  ")) for line in sample} - {1}) == 1 and all(
        "  " in line.strip() for line in sample
    ):
        candidates.append("  ")
    scores = {separator: lines_with_a_stage(separator) for separator in [*candidates, " "]}
    return next(s for s, score in scores.items() if score >= max(scores.values()) / 2)


def _split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in _WORD.findall(line)]
    if separator == "  ":
        return re.split(r"\s{2,}|\t", line.strip())
    if not separator:
        return [line.strip().strip('"')]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def _split_lines(lines: list[str], separator: str) -> Iterable[tuple[int, list[str]]]:
    if len(separator) == 1 and separator != " ":
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            return [(reader.line_num, list(map(str.strip, row))) for row in reader]
        except csv.Error:
            pass  # a stray quote must not swallow the lines after it
    return enumerate((_split_line(line, separator) for line in lines), 1)


def _without_empty(numbered: Iterable[tuple[int, list[str]]], comments: list[list[str]]) -> Cells:
    cells = Cells([], [], comments)
    for line, row in numbered:
        if not any(row):
            cells.blank_lines.append(line)
        elif not row[0].startswith(_COMMENT) or _NO_COMMENT.fullmatch(row[0]):
            cells.rows.append(row)
            cells.lines.append(line)
    return cells


def split_workbook(data: bytes) -> dict[str, Cells]:
    import openpyxl  # parses with defusedxml, since that is installed

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        check_size(unpacked, MAX_TEXT_BYTES, "bytes when unpacked")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                sheets[sheet.title] = _sheet_cells(sheet.iter_rows(values_only=True))
        return sheets
    except UltradianError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip or XML error it meets
        raise UltradianError(
            f"it is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from None


def _sheet_cells(values: Iterable[tuple[object, ...]]) -> Cells:
    rows, total = [], 0
    for row in values:
        total += len(row) + 1
        check_size(total, MAX_CELLS, "cells")
        rows.append([cell_text(value) for value in row])
    comments = [[row[0].lstrip("#/% "), *row[1:]] for row in rows if row and row[0][:1] == "#"]
    return _without_empty(enumerate(rows, 1), comments)


def cell_text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value).strip()
