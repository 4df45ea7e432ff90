"""Tables that hold several nights, or several scorings of one."""

from collections.abc import Callable, Iterable
from itertools import accumulate, groupby, pairwise

from ultradian.clock import DAY
from ultradian.read.epochs.moments import parse_moment
from ultradian.read.patterns import FEW, lists_changes
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import Columns
from ultradian.read.tables.times import times_if_readable

_SHORTEST_NIGHT_ROWS = 240  # 2 h; shorter blocks under an unknown heading may be body positions
_SHORTEST_DAY = 6 * 3600  # seconds without a stage; the naps of a sleep latency test are closer
IsStage = Callable[[str], bool]
Nights = dict[str, list[int]]


def rows_by_night(table: Table, columns: Columns, is_stage: IsStage) -> Nights:
    """By the columns that name the night, where the count starts again, or at a day's gap."""
    if columns.are_declared:
        return _by_scorer(table, columns, is_stage)
    names = [_filled_down(table.columns[i]) for i in table.named("night")]
    names += [table.columns[i] for i in table.named("date") if _names_nights(table, i, columns)]
    unknown = {*table.named(""), *table.named("date") * (columns.clock is None)} - {columns.stage}
    others = (_filled_down(table.columns[i]) for i in sorted(unknown) if table.header[i])
    return (
        _by_name(column for column in names if 1 < len(set(column)) <= len(column) / 2)
        or _by_name(filter(_is_in_long_blocks, others))
        or _by_scorer(table, columns, is_stage)
        or _by_restart(table, columns)
        or _by_gap(table, columns, is_stage)
        or _by_name(column for column in names if len(set(column)) == 1)
    )


def _by_name(columns: Iterable[tuple[str, ...]]) -> Nights:
    nights: Nights = {}
    for row, parts in enumerate(zip(*columns, strict=True)):
        nights.setdefault("/".join(parts), []).append(row)
    return nights


def _by_scorer(table: Table, columns: Columns, is_stage: IsStage) -> Nights:
    """By a column that tells apart the rows which score one moment. Other events go with all."""
    if columns.position is None or len(set(table.columns[columns.position])) == len(table.lines):
        return {}
    staged = [is_stage(label) for label in table.columns[columns.stage]]
    own = table.only([row for row, has_stage in enumerate(staged) if has_stage])
    times = own.columns[columns.position]
    for index, names in enumerate(own.columns if len(set(times)) < len(times) else ()):
        tells_apart = len(set(zip(names, times, strict=True))) == len(times)
        has_all_stages = len(set(zip(names, own.columns[columns.stage], strict=True))) >= 2 * len(
            set(names)
        )
        if tells_apart and has_all_stages and len(set(names)) <= min(FEW, len(times) / FEW):
            rows = list(enumerate(zip(table.columns[index], staged, strict=True)))
            return {n: [r for r, (by, s) in rows if by == n or not s] for n in dict.fromkeys(names)}
    return {}


def _by_restart(table: Table, columns: Columns) -> Nights:
    position = columns.seconds if columns.epoch is None else columns.epoch
    if position is None or (column := table.columns[position]).count(column[0]) == 1:
        return {}
    starts = [row for row, cell in enumerate(column) if cell == column[0]] + [len(column)]
    if all(stop - start > FEW for start, stop in pairwise(starts)):
        return {str(n): list(range(*rows)) for n, rows in enumerate(pairwise(starts), 1)}
    return {}


def _by_gap(table: Table, columns: Columns, is_stage: IsStage) -> Nights:
    times, labels = times_if_readable(table, columns), table.columns[columns.stage]
    if not times or (times.start and not times.start.date):
        return {}  # without dates, a gap of 12 h may be a clock that has no AM and PM
    if not any(times.durations) and lists_changes(labels):
        return {}  # in a list of changes, a day without a row is a day of wake
    nights: list[list[int]] = [[]]
    end = None
    for row in sorted(range(len(labels)), key=times.onsets.__getitem__):
        if is_stage(labels[row]):
            nights += [[]] * (end is not None and times.onsets[row] - end >= _SHORTEST_DAY)
            end = max(end or 0, times.onsets[row] + times.durations[row])
        nights[-1].append(row)
    are_nights = len(nights) > 1 and min(map(len, nights)) > 1
    return {str(n): sorted(rows) for n, rows in enumerate(nights, 1)} if are_nights else {}


def _names_nights(table: Table, date: int, columns: Columns) -> bool:
    """A date that stays the same while the clock passes midnight is the name of a night."""
    clock = () if columns.clock is None else map(parse_moment, table.columns[columns.clock])
    rows = [(day, at.time) for day, at in zip(table.columns[date], clock, strict=False) if at]
    return any(a[0] == b[0] and a[1] - b[1] > DAY - _SHORTEST_DAY for a, b in pairwise(rows))


def _filled_down(column: tuple[str, ...]) -> tuple[str, ...]:
    """A name stands for the empty cells below it, as in merged cells."""
    return tuple(accumulate(column, lambda above, cell: cell or above))


def _is_in_long_blocks(column: tuple[str, ...]) -> bool:
    """Each value once, for hours on end, as a condition or a visit is."""
    blocks = [len(list(group)) for _, group in groupby(column)]
    return 1 < len(blocks) == len(set(column)) and min(blocks) >= _SHORTEST_NIGHT_ROWS
