"""Divide a table that holds several nights, or several scorings of one night."""

from collections.abc import Callable, Iterable
from itertools import accumulate, groupby, pairwise

from ultradian.clock import DAY
from ultradian.read.epochs.moments import parse_moment
from ultradian.read.patterns import FEW, lists_changes
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import Columns
from ultradian.read.tables.times import times_if_readable

# This is 2 h of epochs. Shorter blocks under an unknown heading may be body positions.
_SHORTEST_NIGHT_ROWS = 240
# This long without a stage separates two nights. The naps of a sleep latency test are closer.
_SHORTEST_DAY_SECONDS = 6 * 3600
IsStage = Callable[[str], bool]
# The name of each night maps to its rows.
Nights = dict[str, list[int]]


def rows_by_night(table: Table, columns: Columns, is_stage: IsStage) -> Nights:
    """Return the rows of each night or scoring, or nothing if the table shows no sign of them.

    They are told apart by columns that name the night or the scorer, by a count that starts
    again, or by a day's gap. Failing those, a name that all the rows share makes one night.
    """
    if columns.are_declared:
        return _by_scorer(table, columns, is_stage)
    names = [_filled_down(table.columns[index]) for index in table.named("night")]
    names += [
        table.columns[index]
        for index in table.named("date")
        if _date_names_nights(table, index, columns)
    ]
    unknown = set(table.named(""))
    if columns.clock is None:
        unknown.update(table.named("date"))
    unknown.discard(columns.stage)
    others = (
        _filled_down(table.columns[index]) for index in sorted(unknown) if table.header[index]
    )
    return (
        _by_name(column for column in names if 1 < len(set(column)) <= len(column) / 2)
        or _by_name(filter(_is_in_long_blocks, others))
        or _by_scorer(table, columns, is_stage)
        or _by_restart(table, columns)
        or _by_gap(table, columns, is_stage)
        or _by_name(column for column in names if len(set(column)) == 1)
    )


def _by_name(columns: Iterable[tuple[str, ...]]) -> Nights:
    """Group the rows by their cells in these columns, which are joined with "/" into a name."""
    nights: Nights = {}
    for row, parts in enumerate(zip(*columns, strict=True)):
        nights.setdefault("/".join(parts), []).append(row)
    return nights


def _by_scorer(table: Table, columns: Columns, is_stage: IsStage) -> Nights:
    """Group the rows by a column that tells apart several scorings of the same moment.

    Rows without a stage are other events, and go with every scorer.
    """
    if columns.position is None or len(set(table.columns[columns.position])) == len(table.lines):
        return {}
    has_stage = [is_stage(label) for label in table.columns[columns.stage]]
    staged = table.only([row for row, is_staged in enumerate(has_stage) if is_staged])
    times = staged.columns[columns.position]
    if len(set(times)) == len(times):
        return {}
    for index, names in enumerate(staged.columns):
        scorers = dict.fromkeys(names)
        tells_apart = len(set(zip(names, times, strict=True))) == len(times)
        # A scorer uses several stages, unlike a column that only repeats the stage.
        scorer_stage_pairs = set(zip(names, staged.columns[columns.stage], strict=True))
        use_several_stages = len(scorer_stage_pairs) >= 2 * len(scorers)
        if tells_apart and use_several_stages and len(scorers) <= min(FEW, len(times) / FEW):
            column = table.columns[index]
            return {
                scorer: [
                    row for row, name in enumerate(column) if name == scorer or not has_stage[row]
                ]
                for scorer in scorers
            }
    return {}


def _by_restart(table: Table, columns: Columns) -> Nights:
    """Begin a night wherever the epoch numbers or the seconds come back to their first value."""
    position = columns.seconds if columns.epoch is None else columns.epoch
    if position is None:
        return {}
    column = table.columns[position]
    if column.count(column[0]) == 1:
        return {}
    starts = [row for row, cell in enumerate(column) if cell == column[0]]
    nights = [range(start, stop) for start, stop in pairwise([*starts, len(column)])]
    if all(len(rows) > FEW for rows in nights):
        return {str(number): list(rows) for number, rows in enumerate(nights, 1)}
    return {}


def _by_gap(table: Table, columns: Columns, is_stage: IsStage) -> Nights:
    """Begin a night after each stretch without stages that is long enough to be a day."""
    times = times_if_readable(table, columns)
    labels = table.columns[columns.stage]
    if not times:
        return {}
    if times.start and not times.start.date:
        # Without dates, a gap of 12 h may come from a clock that has no AM and PM.
        return {}
    if not any(times.durations) and lists_changes(labels):
        # In a list of changes, a day without a row is a day of wake.
        return {}
    nights: list[list[int]] = [[]]
    end = None
    for row in sorted(range(len(labels)), key=times.onsets.__getitem__):
        if is_stage(labels[row]):
            if end is not None and times.onsets[row] - end >= _SHORTEST_DAY_SECONDS:
                nights.append([])
            end = max(end or 0, times.onsets[row] + times.durations[row])
        nights[-1].append(row)
    if len(nights) > 1 and min(map(len, nights)) > 1:
        return {str(number): sorted(rows) for number, rows in enumerate(nights, 1)}
    return {}


def _date_names_nights(table: Table, date_column: int, columns: Columns) -> bool:
    """Tell whether a date names a night, which it does if it stays the same past midnight."""
    if columns.clock is None:
        return False
    dates = table.columns[date_column]
    moments = map(parse_moment, table.columns[columns.clock])
    rows = [(date, moment.time) for date, moment in zip(dates, moments, strict=False) if moment]
    return any(
        date == next_date and time - next_time > DAY - _SHORTEST_DAY_SECONDS
        for (date, time), (next_date, next_time) in pairwise(rows)
    )


def _filled_down(column: tuple[str, ...]) -> tuple[str, ...]:
    """Fill each empty cell with the name above it, as merged cells in a spreadsheet mean it."""
    return tuple(accumulate(column, lambda above, cell: cell or above))


def _is_in_long_blocks(column: tuple[str, ...]) -> bool:
    """Tell whether each value fills one block of several hours, as a condition or a visit does."""
    blocks = [len(list(group)) for _, group in groupby(column)]
    return 1 < len(blocks) == len(set(column)) and min(blocks) >= _SHORTEST_NIGHT_ROWS


def epochs_run_on(table: Table, columns: Columns, nights: Nights) -> bool:
    """Tell whether the epoch numbers only count the table's rows, from one night into the next."""
    if columns.epoch is None or len(nights) < 2:
        return False
    column = table.columns[columns.epoch]
    return len(set(column)) == len(column)
