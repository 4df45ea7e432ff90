"""Tables that hold several nights."""

from itertools import groupby, pairwise

from ultradian.errors import UltradianError, listed, quoted
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import (
    TimeColumns,
)


def one_night(table: Table, stage: int, columns: TimeColumns, wanted: str | None) -> Table:
    nights = _nights(table, stage, columns)
    if len(nights) < 2 or (wanted == "all" and wanted not in nights):
        return table
    if wanted in nights:
        return table.only(nights[wanted])
    missing = f", but none called {quoted(wanted)}" if wanted else ""
    raise UltradianError(
        f"it holds {len(nights)} nights{missing}. Pick one with --pick-night: {listed(nights, 12)}."
    )


def _nights(table: Table, stage: int, columns: TimeColumns) -> dict[str, list[int]]:
    """Rows by night: by the columns that name it, or where the count or time starts again."""
    nights: dict[str, list[int]] = {}
    names = [table.columns[i] for i in table.named("night")]
    names = [c for c in names if 1 < len(set(filter(None, c))) <= len(c) / 2]
    unknown = (table.columns[i] for i in table.named("") if table.header[i] and i != stage)
    names = names or list(filter(_is_in_long_blocks, unknown))
    for row, parts in enumerate(zip(*names, strict=True)):
        nights.setdefault("/".join(parts), []).append(row)
    position = columns.seconds if columns.epoch is None else columns.epoch
    if nights or position is None or (column := table.columns[position]).count(column[0]) == 1:
        return nights
    starts = [row for row, cell in enumerate(column) if cell == column[0]] + [len(column)]
    if all(stop - start >= 5 for start, stop in pairwise(starts)):
        return {str(n): list(range(*rows)) for n, rows in enumerate(pairwise(starts), 1)}
    return {}


def _is_in_long_blocks(column: tuple[str, ...]) -> bool:
    """Each value once, for hours on end, as a condition or a visit is."""
    blocks = [len(list(group)) for _, group in groupby(column)]
    return 1 < len(blocks) == len(set(column)) and min(blocks) >= 240
