"""The .ids of DCSM and U-Sleep: rows of onset, duration and stage, in seconds."""

from ultradian.read.formats.base import Format, as_table
from ultradian.read.tables.score import Layout

DCSM = Format(
    "DCSM .ids", (".ids",), lambda s: s.name.endswith(".ids"), as_table(Layout(times_mark="start"))
)
