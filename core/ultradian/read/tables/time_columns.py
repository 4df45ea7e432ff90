"""Which columns of a table say when each row happens."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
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
    """The columns by their use. A bare list of stages has none but `stage`."""

    stage: int
    epoch: int | None = None
    seconds: int | None = None
    clock: int | None = None
    sample_rate: float | None = None  # where `seconds` counts samples, from 1
    are_declared: bool = False  # the format fixes them, so nothing about them is guessed

    @property
    def onset(self) -> int | None:
        return self.clock if self.seconds is None else self.seconds

    @property
    def position(self) -> int | None:
        return self.onset if self.epoch is None else self.epoch


def find_time_columns(table: Table, stage: int) -> Columns:
    unknown, onsets = ([i for i in table.named(role) if i != stage] for role in ("", "onset"))
    headed = (i for i in table.named("epoch") if mostly(table.columns[i], code_of))
    epoch = next(headed, next((i for i in unknown if _counts_up(table.columns[i])), None))
    clock = next((i for i in onsets + unknown if _is_clock(table.columns[i])), None)
    seconds = next((i for i in onsets if mostly(table.columns[i], number_of)), None)
    if seconds is None and clock is None:
        seconds = _unnamed_seconds(table, unknown, epoch)
    if onsets and (epoch, seconds, clock) == (None, None, None):
        cells = table.columns[onsets[0]]
        if any(cells) and not all(readable := list(map(is_time, cells))):
            raise unreadable(table, onsets[0], readable.index(False), "time")
    return Columns(stage, epoch, seconds, clock)


def _unnamed_seconds(table: Table, unknown: list[int], epoch: int | None) -> int | None:
    """Beside epoch numbers, a rising column under a name that we do not know could be anything."""
    possible = (i for i in unknown if epoch is None or not table.header[i])
    columns = ((i, table.columns[i]) for i in possible if i != epoch)
    return next((i for i, cells in columns if not _counts_up(cells) and _holds_onsets(cells)), None)


def mostly(column: Sequence[str], parse: Callable[[str], object]) -> bool:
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
    codes = list(map(code_of, column[:SAMPLED_ROWS]))
    steps = [b - a for a, b in pairwise(codes) if a is not None and b is not None]
    return steps.count(1) >= len(codes) / 3 > 0 and len(set(codes)) > len(codes) / 2


def _holds_onsets(column: Sequence[str]) -> bool:
    """Nearly all in order, or else each a different point on a grid from 0."""
    values = [value for value in map(number_of, column) if value is not None]
    if nearly_all(a <= b for a, b in pairwise(values)):
        return len(set(values)) > max(1, len(column) / 2)
    on_grid = 0 in values and all(value % SHORTEST_EPOCH == 0 for value in values)
    return on_grid and len(set(values)) == len(column)


def unreadable(table: Table, column: int, row: int, what: str) -> UltradianError:
    cell = table.columns[column][row]
    return refusals.unreadable_cell(table.lines[row], cell, table.column_name(column), what)
