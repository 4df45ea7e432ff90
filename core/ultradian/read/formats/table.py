"""Whatever text no named format has claimed."""

from ultradian.read.formats.base import Format, as_table, table_markers
from ultradian.read.tables.score import Layout

TABLE = Format(
    "a table",
    (".txt", ".csv", ".tsv"),
    lambda source: True,
    as_table(Layout()),
    read_events=table_markers,
)
