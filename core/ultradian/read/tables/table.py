"""Rows of cells -> titles, header and columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

from ultradian.errors import NoStagesError, quoted
from ultradian.hypnogram import UNSCORED
from ultradian.labels import Vocabulary, number_of, simplified
from ultradian.limits import MAX_CELLS, check_size
from ultradian.read.notes import Notes
from ultradian.read.tables.cells import Cells
from ultradian.read.tables.moments import parse_moment

_UNIT = "(in)?(s|secs?|seconds?|sekunden|secondes|ms|msec|mins?|minutes|h|hrs?|hours|hhmmss\\w*)?"
# Tried in this order on a header's letters and digits.
_ROLES = {
    role: re.compile(pattern)
    for role, pattern in {
        "epoch": "(epochs?|epoche|epoque|ep|e|page)(no|nr|num|number|index|idx|id)?",
        "duration": f"(epoch|stage|event)?(duration|dur|length|duree|dauer|durata){_UNIT}",
        "end": f"(epoch|stage|event)?(end|stop|ende|heuredefin|fin)(time|zeit)?{_UNIT}",
        "onset": "(epoch|stage|event|clock|elapsed|date|relative|absolute|real)?"
        "(onset|start|begin|beginn|anfang|time|timestamp|latency|zeit|uhrzeit|heure|heurededebut|"
        f"debut|temps|clock|t|secs?|seconds|minutes|hours)(time|zeit|fromstart)?{_UNIT}",
        "stage": r"\w*(stage|staging|stadium|stadien|stade|hypno|scor(e|ing)|schlafprofil)\w*"
        "|state",
        "event": "events?|trialtype|description|annotations?|name|type|class|label|value|"
        "evenement|ereignis",
        "night": "(subject|subj|sub|participant|patient|night|session|recording|record|file)"
        "(id|name|no|nr|number)?|p?id|nsrrid|visit",
        "other": r"\w*(position|pos|channels?|arousals?|art[ei]facts?|movement|cycle|decile|period|"
        "date|age|sex|group|lights?)",
    }.items()
}
_UNITS_OR_RULE = re.compile(r"[\[(].*[\])]|[-=_ ]*|s|sec|hh:mm:ss")
NO_STAGES = "it holds no sleep stages. A hypnogram has labels such as W, N1, N2, N3, R, or numbers."


@lru_cache(maxsize=1024)
def role_of(name: str) -> str:
    word = simplified(name) if len(name) <= 32 else ""  # a sentence is no heading
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(word)), "")


@dataclass(frozen=True)
class Table:
    titles: str
    header: list[str]  # all empty when the file has none
    columns: list[tuple[str, ...]]
    lines: Sequence[int]

    def named(self, role: str) -> list[int]:
        return [index for index, name in enumerate(self.header) if role_of(name) == role]

    def column_name(self, index: int) -> str:
        return self.header[index] or str(index + 1)

    def only(self, rows: Sequence[int]) -> "Table":
        columns = [tuple(column[row] for row in rows) for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows])


def make_table(cells: Cells, vocabulary: Vocabulary, notes: Notes) -> Table:
    rows, lines = cells.rows, cells.lines
    if len(rows) == 1 and sum(map(bool, rows[0])) > 30:  # a whole night on one line
        rows, lines = [[cell] for cell in rows[0]], lines * len(rows[0])
    if not rows:
        raise NoStagesError(NO_STAGES)
    check_size(len(rows) * max(map(len, rows)), MAX_CELLS, "cells")
    header_row, first = _find_body(rows, vocabulary)
    columns = list(zip_longest(*rows[first:], fillvalue=""))
    if header_row is not None:
        header = rows[header_row]
    else:
        commented = (row for row in reversed(cells.comments) if len(row) == len(columns) > 1)
        header = next(filter(_names_columns, commented), [])
    if len(header) == len(columns) - 1 and columns[0][:2] == ("1", "2") and all(columns[-1]):
        header = ["", *header]  # R's write.table gives its row names no heading
    table = Table(
        titles="\n".join(" ".join(row) for row in cells.comments + rows[:first]),
        header=(header + [""] * len(columns))[: len(columns)],
        columns=columns,
        lines=lines[first:],
    )
    if first and sum(map(any, columns)) == 1 and not any(map(role_of, rows[first - 1])):
        notes.assumptions.append(
            f"Line {lines[first - 1]} ({quoted(' '.join(rows[first - 1]).strip())}) is taken for "
            "a heading, not a stage."
        )
    return table


def _kind(cell: str, vocabulary: Vocabulary) -> str:
    if number_of(cell) is not None:
        return "number"
    return "time" if parse_moment(cell) else "stage" if vocabulary.word(cell) else ""


def _names_columns(row: list[str]) -> bool:
    return any(map(role_of, row)) and not any(
        number_of(cell) is not None or parse_moment(cell) or cell.endswith(":") for cell in row
    )


def _find_body(rows: list[list[str]], vocabulary: Vocabulary) -> tuple[int | None, int]:
    """The header's row, if any, and the first row shaped like those that end the file."""
    sample = rows[-min(20, (len(rows) + 1) // 2) :]
    shape = {}
    for index, column in enumerate(zip_longest(*sample, fillvalue="")):
        kinds = Counter(_kind(cell, vocabulary) for cell in column)
        del kinds[""]
        if kinds.total() >= 0.4 * len(sample):
            shape[index] = kinds.most_common(1)[0][0]
    anchor = min(shape, key=lambda index: (shape[index] == "stage", index), default=0)

    def fits(row: list[str]) -> bool:
        kinds = {index: _kind(row[index], vocabulary) for index in shape if index < len(row)}
        # YASA heads its probabilities W, N1, N2, N3, R.
        if row[0].endswith(":") or (
            shape.get(anchor) in ("number", "time") and _names_columns(row)
        ):
            return False
        if not shape:
            return any(vocabulary.word(cell) for cell in row)
        anchored = kinds.get(anchor) == shape[anchor] != "stage"
        # A full row with a stage in its place is data, even if its number or time is damaged.
        staged = len(row) > max(shape) > 0 and any(
            shape[index] == "stage" and vocabulary.word(row[index]) not in (None, UNSCORED)
            for index in shape
        )
        return anchored or staged or sum(map(bool, kinds.values())) > len(shape) / 2

    first = next((i for i, row in enumerate(rows[:2000]) if fits(row)), None)
    width = min(sum(map(bool, row)) for row in sample)
    above = range((min(len(rows) - 1, 1) if first is None else first) - 1, -1, -1)
    wide = [i for i in above if sum(map(bool, rows[i])) >= min(width, 2)]
    header = next((i for i in wide if _names_columns(rows[i])), None)
    if header is None:
        if first is None:
            raise NoStagesError(NO_STAGES)
        if width == 1:  # a heading comes once; a word that comes again is an unknown label
            first = next((i for i in range(first) if rows[i] in rows[i + 1 :]), first)
        return (first - 1 if first - 1 in wide else None), first
    body = header + 1
    while body < (first or 0) and _is_remark(rows[body], width):
        body += 1
    return header, body


def _is_remark(row: list[str], width: int) -> bool:
    """Units, a ruled line or a subtitle between the header and the data."""
    is_subtitle = width == 1 and bool(re.search("[ :]", "".join(row)))
    return is_subtitle or all(_UNITS_OR_RULE.fullmatch(cell) for cell in row)
