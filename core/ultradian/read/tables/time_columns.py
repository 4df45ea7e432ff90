"""Find the columns of a table that say when each row happens."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from ultradian.errors import UltradianError
from ultradian.labels import code_of, number_of
from ultradian.notices import refusals
from ultradian.read.epochs.moments import is_date, parse_moment
from ultradian.read.epochs.scoring import SHORTEST_EPOCH
from ultradian.read.patterns import most, nearly_all
from ultradian.read.tables.cells import SAMPLED_ROWS
from ultradian.read.tables.table import Table


@dataclass(frozen=True)
class Columns:
    """`Columns` give the index of the column for each use. A bare list has only `stage`."""

    stage: int
    epoch: int | None = None
    seconds: int | None = None
    clock: int | None = None
    # The rate is given where the column `seconds` really counts samples, from 1.
    sample_rate: float | None = None
    # This is true if the format fixes the columns, so that nothing about them is guessed.
    are_declared: bool = False

    @property
    def onset(self) -> int | None:
        """Return the column of seconds, or else that of clock times."""
        return self.clock if self.seconds is None else self.seconds

    @property
    def position(self) -> int | None:
        """Return the column of epoch numbers, or else that of onsets."""
        return self.onset if self.epoch is None else self.epoch


def find_time_columns(table: Table, stage: int, counter: int | None = None) -> Columns:
    """Find the epoch numbers, seconds and clock times, by their headings or else by their cells.

    The column `counter` is known to count only the rows, and is passed over.
    """
    unknown = [index for index in table.named("") if index not in (stage, counter)]
    onsets = [index for index in table.named("onset") if index != stage]
    epochs = [index for index in table.named("epoch") if index != counter]
    epoch = _first_column(table, epochs, partial(mostly, parse=code_of))
    if epoch is None:
        epoch = _first_column(table, unknown, _counts_up)
    clock = _first_column(table, onsets + unknown, _is_clock)
    seconds = _first_column(table, onsets, partial(mostly, parse=number_of))
    if seconds is None and clock is None:
        seconds = _unnamed_seconds(table, unknown, epoch)
    if onsets and (epoch, seconds, clock) == (None, None, None):
        cells = table.columns[onsets[0]]
        readable = list(map(is_time, cells))
        if any(cells) and not all(readable):
            raise unreadable(table, onsets[0], readable.index(False), "time")
    return Columns(stage=stage, epoch=epoch, seconds=seconds, clock=clock)


def _first_column(
    table: Table, indices: list[int], fits: Callable[[Sequence[str]], bool]
) -> int | None:
    return next((index for index in indices if fits(table.columns[index])), None)


def _unnamed_seconds(table: Table, unknown: list[int], epoch: int | None) -> int | None:
    """Return the first of the columns with an unknown role that looks like onsets in seconds."""
    if epoch is not None:
        # Beside epoch numbers, a rising column under a heading that we do not know could be
        # anything.
        unknown = [index for index in unknown if index != epoch and not table.header[index]]
    return _first_column(
        table, unknown, lambda cells: not _counts_up(cells) and _holds_onsets(cells)
    )


def mostly(column: Sequence[str], parse: Callable[[str], object]) -> bool:
    """Tell whether `parse` can read most of a column's filled cells, judging by a sample."""
    cells = column[:: max(1, len(column) // SAMPLED_ROWS)]
    return most(parse(cell) is not None for cell in cells if cell)


def is_constant(column: Sequence[str]) -> bool:
    return len(column) > 1 and column.count(column[0]) == len(column)


def is_date_column(column: Sequence[str]) -> bool:
    return is_date(column[0]) and len(set(column)) <= max(1, len(column) / 2)


def is_time(cell: str) -> bool:
    return number_of(cell) is not None or parse_moment(cell) is not None


def _is_clock(column: Sequence[str]) -> bool:
    return mostly(column, parse_moment) and not (is_constant(column) or is_date_column(column))


def _counts_up(column: Sequence[str]) -> bool:
    """Tell whether a column begins as epoch numbers do: mostly distinct, and often rising by 1."""
    codes = list(map(code_of, column[:SAMPLED_ROWS]))
    steps = [
        later - earlier
        for earlier, later in pairwise(codes)
        if earlier is not None and later is not None
    ]
    return steps.count(1) >= len(codes) / 3 > 0 and len(set(codes)) > len(codes) / 2


def _holds_onsets(column: Sequence[str]) -> bool:
    """Tell whether a column's numbers look like onsets in seconds.

    Either nearly all of them are in order, or each is a different point on a grid that includes 0.
    """
    values = [value for value in map(number_of, column) if value is not None]
    if nearly_all(earlier <= later for earlier, later in pairwise(values)):
        return len(set(values)) > max(1, len(column) / 2)
    on_grid = 0 in values and all(value % SHORTEST_EPOCH == 0 for value in values)
    return on_grid and len(set(values)) == len(column)


def unreadable(table: Table, column: int, row: int, what: str) -> UltradianError:
    """Return the error for a cell that cannot be read as `what`, such as "time"."""
    cell = table.columns[column][row]
    return refusals.unreadable_cell(table.lines[row], cell, table.column_name(column), what)
