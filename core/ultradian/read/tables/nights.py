"""Tables that hold several nights."""

from itertools import accumulate, groupby, pairwise

from ultradian.read.patterns import FEW
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import TimeColumns

_SHORTEST_NIGHT_ROWS = 240  # 2 h; shorter blocks under an unknown heading may be body positions


def rows_by_night(table: Table, stage: int, columns: TimeColumns) -> dict[str, list[int]]:
    """By the columns that name the night, or where the count or the time starts again."""
    headed = map(_filled_down, map(table.columns.__getitem__, table.named("night")))
    names = [column for column in headed if 1 < len(set(column)) <= len(column) / 2]
    unknown = (table.columns[i] for i in table.named("") if table.header[i] and i != stage)
    names = names or list(filter(_is_in_long_blocks, (_filled_down(c) for c in unknown if c[0])))
    nights: dict[str, list[int]] = {}
    for row, parts in enumerate(zip(*names, strict=True)):
        nights.setdefault("/".join(parts), []).append(row)
    position = columns.seconds if columns.epoch is None else columns.epoch
    if nights or position is None or (column := table.columns[position]).count(column[0]) == 1:
        return nights
    starts = [row for row, cell in enumerate(column) if cell == column[0]] + [len(column)]
    if all(stop - start > FEW for start, stop in pairwise(starts)):
        return {str(n): list(range(*rows)) for n, rows in enumerate(pairwise(starts), 1)}
    return {}


def _filled_down(column: tuple[str, ...]) -> tuple[str, ...]:
    """A name stands for the empty cells below it, as in merged cells."""
    return tuple(accumulate(column, lambda above, cell: cell or above))


def _is_in_long_blocks(column: tuple[str, ...]) -> bool:
    """Each value once, for hours on end, as a condition or a visit is."""
    blocks = [len(list(group)) for _, group in groupby(column)]
    return 1 < len(blocks) == len(set(column)) and min(blocks) >= _SHORTEST_NIGHT_ROWS
