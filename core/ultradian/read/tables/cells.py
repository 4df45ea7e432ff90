"""Split text into rows of cells."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ultradian.labels import Vocabulary
from ultradian.limits import MAX_CELLS, MAX_ROWS, check_size
from ultradian.read.patterns import most

# This many rows are enough to see a column's kind. Looking at all of them would slow a cohort.
SAMPLED_ROWS = 40
_COMMENT = ("#", "//", "%")
# These cells begin like a comment, but are a heading or a spreadsheet's error value.
_NO_COMMENT = re.compile(r"#|#N/A|#[A-Z/0]+[!?]")
# Where spaces separate the cells, each of these is still one cell: quoted text, a name of several
# words, and a date with its time.
_WORD = re.compile(
    r""""[^"]*"|sleep\ stage\ (?:[nsw?r]\w*|\d)(?!\S)|sleep\ stages?|no\ stage|not\ scored
    |movement\ time|(?:stage|n-?rem)\ (?:[nsw?r]\d?|\d|rem|wake)(?:\ sleep)?(?!\S)|rem\ sleep
    |(?:\d{1,4}[-./]\d\d?[-./]\d{1,4}\ )?\d\d?[:.]\d\d?[:.]\d\S*(?:\ [ap]m)?|\S+(?:\ [(\[]\S+)?""",
    re.IGNORECASE | re.VERBOSE,
)


@dataclass(frozen=True)
class Cells:
    """`Cells` hold the rows of a file that are not empty, with their line numbers."""

    rows: list[list[str]]
    lines: list[int]
    comments: list[list[str]] = field(default_factory=list)
    blank_lines: list[int] = field(default_factory=list)
    # These are the blank lines on which an empty value is written as "".
    empty_values: list[int] = field(default_factory=list)
    comment_lines: list[int] = field(default_factory=list)


def split_text(text: str, vocabulary: Vocabulary) -> Cells:
    """Find the text's separator, split its lines into cells, and set comments and blanks aside."""
    check_size(text.count("\n"), MAX_ROWS, "lines")
    check_size(max(map(text.count, "\t;,|")), MAX_CELLS, "cells")
    check_size(text.count(" "), 2 * MAX_CELLS, "spaces")
    lines = text.replace("\xa0", " ").split("\n")
    longest = max(lines, key=len)
    check_size(sum(map(longest.count, "\t;,| ")), MAX_ROWS, "cells on one line")
    has_comments = any(mark in text for mark in _COMMENT)
    body = list(filter(str.strip, lines))
    comments = {}
    if has_comments:
        comments = {
            number: line
            for number, line in enumerate(lines, 1)
            if line.lstrip().startswith(_COMMENT)
        }
        body = [line for line in body if not line.lstrip().startswith(_COMMENT)]
    separator = _separator(body[len(body) // 2 :][-SAMPLED_ROWS:], vocabulary)
    if len(separator) == 1 and not has_comments and " " not in text and '"' not in text:
        # The usual file needs no unquoting or trimming, and a cohort has thousands.
        rows = [line.split(separator) for line in text.rstrip("\n").split("\n")]
        if all(map(any, rows)):
            return Cells(rows, list(range(1, len(rows) + 1)))
    comment_rows = [_split_line(line.lstrip("#/% "), separator) for line in comments.values()]
    cells = cells_from_rows(_split_lines(lines, separator), comment_rows)
    cells.empty_values.extend(
        number for number in cells.blank_lines if lines[number - 1].strip() == '""'
    )
    cells.comment_lines.extend(comments)
    return cells


def _separator(sample: list[str], vocabulary: Vocabulary) -> str:
    """Return what separates the cells in these lines.

    That is a character, " " for any white space, "  " for aligned columns, or "" for one column.
    """

    def lines_with_a_stage(separator: str) -> int:
        rows = (_split_line(line, separator) for line in sample)
        return sum(any(map(vocabulary.is_stage, row)) for row in rows)

    usual = [mark for mark in "\t;,|" if most(mark in line for line in sample)]
    # A comma that is no separator is a decimal comma, and so has a digit on either side.
    if usual and (usual[0] in "\t;" or most(re.search(r"\D,|,\D", line) for line in sample)):
        return usual[0]
    candidates: list[str] = [mark for mark in (",", "", "|") if mark in ("", *usual)]
    widths = {len(_split_line(line, "  ")) for line in sample}
    if len(widths) == 1 and widths != {1}:
        candidates.append("  ")
    candidates.append(" ")
    # The first candidate wins that finds stages in at least half as many lines as the best does.
    scores = {separator: lines_with_a_stage(separator) for separator in candidates}
    best = max(scores.values())
    return next(separator for separator, score in scores.items() if score >= best / 2)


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
    """Return the number and the cells of each line."""
    if len(separator) == 1 and separator != " ":
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            return [(reader.line_num, list(map(str.strip, row))) for row in reader]
        except csv.Error:
            # A stray quote must not swallow the lines after it, so each line is split alone.
            pass
    return enumerate((_split_line(line, separator) for line in lines), 1)


def cells_from_rows(numbered: Iterable[tuple[int, list[str]]], comments: list[list[str]]) -> Cells:
    """Collect numbered rows into `Cells`, leaving out those that are empty or comments."""
    cells = Cells(rows=[], lines=[], comments=comments)
    for line, row in numbered:
        if not any(row):
            cells.blank_lines.append(line)
        elif not row[0].startswith(_COMMENT) or _NO_COMMENT.fullmatch(row[0]):
            cells.rows.append(row)
            cells.lines.append(line)
    return cells
