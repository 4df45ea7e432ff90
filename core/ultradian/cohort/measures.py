"""Choose the values that a study's summary counts. Its table, figure and screen all use these."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ultradian.rows.cycles import CycleRow
from ultradian.rows.periods import PeriodRow

Measure = Literal["cycle_min", "cycle_without_wake_min", "nremp_min", "remp_min", "swa_pct_night"]


class Value(NamedTuple):
    """A `Value` is one measure of one cycle or period, which has this number in its night."""

    number: int
    value: float
    over_long: bool


class Quartiles(NamedTuple):
    q1: float
    median: float
    q3: float


def counts(row: PeriodRow | CycleRow) -> bool:
    """Say whether a period or cycle enters the summary.

    An incomplete one does not. Under a method that does not define completeness, all do.
    """
    return row.complete is not False


def values_of(
    periods: Sequence[PeriodRow], cycles: Sequence[CycleRow], signal_doubtful: bool | None
) -> dict[Measure, list[Value]]:
    """Return the values that one night adds to the summary."""
    cycles = list(filter(counts, cycles))
    nrem = [period for period in periods if period.kind == "NREMP" and counts(period)]
    rem = [period for period in periods if period.kind == "REMP" and counts(period)]
    return {
        "cycle_min": [_cycle_value(cycle, cycle.duration_min) for cycle in cycles],
        "cycle_without_wake_min": [_cycle_value(cycle, cycle.without_wake_min) for cycle in cycles],
        "nremp_min": [_period_value(period, period.duration_min) for period in nrem],
        "remp_min": [_period_value(period, period.duration_min) for period in rem],
        "swa_pct_night": [
            _period_value(period, period.swa_pct_night)
            for period in nrem
            if period.swa_pct_night is not None and not signal_doubtful
        ],
    }


def _cycle_value(cycle: CycleRow, value: float) -> Value:
    return Value(cycle.cycle, value, bool(cycle.over_long))


def _period_value(period: PeriodRow, value: float) -> Value:
    return Value(period.number_in_kind, value, bool(period.over_long))


def quartiles(values: Sequence[float]) -> Quartiles:
    """Interpolate linearly between the sorted values, as R, pandas and spreadsheets do.

    NumPy's function gives the same, but importing what it needs would slow every single night.
    """
    ordered = sorted(values)

    def at(share: float) -> float:
        place = share * (len(ordered) - 1)
        below = ordered[math.floor(place)]
        above = ordered[math.ceil(place)]
        return below + (above - below) * (place % 1)

    return Quartiles(at(0.25), at(0.5), at(0.75))
