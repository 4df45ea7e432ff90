"""Write TSV that pandas, R and spreadsheets all read as it was meant."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from ultradian.phrases import printable

Row = Mapping[str, object]
_SIGNED_NUMBER = re.compile(r"[+-](\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)


def inert(text: str) -> str:
    """Return a user's text on one line, in a form that no spreadsheet runs as a formula."""
    text = printable(text)
    has_sign = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if has_sign and not _SIGNED_NUMBER.fullmatch(text) else text


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    text = inert(text)
    # R's read.table takes ' for a quote and # for a comment, unless inside double quotes.
    if any(mark in text for mark in "\"'#"):
        return '"' + text.replace('"', '""') + '"'
    return text or "NA"


def cell(value: object) -> str:
    if value is None:
        return "NA"
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else "NA"
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"  # R would read lower case as text.
    return str(value)


def joined(values: Iterable[object]) -> str:
    return "\t".join(map(cell, values))


def line(values: Iterable[object]) -> str:
    return joined(values) + "\n"


def table(columns: Sequence[str], rows: Iterable[Row]) -> str:
    return line(columns) + "".join(line(map(row.get, columns)) for row in rows)
