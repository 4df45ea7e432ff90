"""The lights markers among the rows of a table, in whichever column they stand."""

from bisect import bisect_left
from collections.abc import Sequence

from ultradian.labels import Vocabulary
from ultradian.light_switches import switch_of
from ultradian.read.event import Event
from ultradian.read.tables.table import Table, is_serial


def markers_in(table: Table) -> list[Event]:
    """Return the markers with their lines. Their onsets are not yet known."""
    markers: list[Event] = []
    for column in table.columns:
        if not is_serial(column) and (labels := set(filter(switch_of, set(column)))):
            cells = zip(column, table.lines, strict=True)
            markers += (Event(0, 0, cell, line) for cell, line in cells if cell in labels)
    return markers


def without_marker_rows(table: Table, stage_column: int, vocabulary: Vocabulary) -> Table:
    """Drop the rows of a list of stages that have a marker instead, since they are no epochs."""
    labels = table.columns[stage_column]
    markers = {label for label in set(labels) if label and not vocabulary.is_stage(label)}
    if not (markers and all(map(switch_of, markers))):
        return table
    return table.only([row for row, label in enumerate(labels) if label not in markers])


def at_their_rows(
    markers: Sequence[Event], lines: Sequence[int], onsets: Sequence[float]
) -> tuple[Event, ...]:
    """Give each marker the onset of its own row, or of the next row if its own has no time.

    `onsets` may have one value more than `lines`, which is then the end of the last row.
    """
    rows = ((marker, bisect_left(lines, marker.line)) for marker in markers)
    return tuple(marker._replace(onset=onsets[row]) for marker, row in rows if row < len(onsets))
