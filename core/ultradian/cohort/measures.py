"""Choose the values that a study's summary counts. Its table, figure and screen all use these."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Literal, NamedTuple, get_args

from ultradian.rows.cycles import CycleRow, has_real_cycles
from ultradian.rows.periods import PeriodRow, six_digits

Measure = Literal[
    "cycle_min",
    "cycle_without_wake_min",
    "nremp_min",
    "remp_min",
    "swa_pct_night",
    "swa_uv2",
    "swa_pct_baseline",
]


class Value(NamedTuple):
    """A `Value` is one measure of one cycle or period, which has this number in its night."""

    number: int
    value: float
    over_long: bool
    # No REM period ends this cycle or NREM period.
    without_rem: bool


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
    periods: Sequence[PeriodRow],
    cycles: Sequence[CycleRow],
    signal_doubtful: bool | None,
    to_baseline: float | None = None,
    is_counted: bool = True,
) -> dict[Measure, list[Value]]:
    """Return the values that one night adds to the summary, or else those that were cut short.

    `to_baseline` turns a percentage of the night's mean into one of its baseline.
    """
    values: dict[Measure, list[Value]] = {measure: [] for measure in get_args(Measure)}

    def add(measure: Measure, row: Value, value: float | None) -> None:
        if value is not None:
            values[measure].append(Value(row.number, value, row.over_long, row.without_rem))

    for cycle in cycles if has_real_cycles(periods) else ():
        if counts(cycle) == is_counted:
            length = Value(
                cycle.cycle, cycle.duration_min, bool(cycle.over_long), not cycle.has_rem
            )
            values["cycle_min"].append(length)
            add("cycle_without_wake_min", length, cycle.without_wake_min)
    for period, following in zip_longest(periods, periods[1:]):
        if counts(period) != is_counted:
            continue
        has_rem = following and (following.kind, following.cycle) == ("REMP", period.cycle)
        length = Value(
            period.number_in_kind, period.duration_min, bool(period.over_long), not has_rem
        )
        values["nremp_min" if period.kind == "NREMP" else "remp_min"].append(length)
        if period.kind == "NREMP" and not signal_doubtful:
            add("swa_pct_night", length, period.swa_pct_night)
            add("swa_uv2", length, period.swa_uv2)
            add("swa_pct_baseline", length, percent_of_baseline(period.swa_pct_night, to_baseline))
    return values


def percent_of_baseline(swa_pct_night: float | None, to_baseline: float | None) -> float | None:
    if swa_pct_night is None or to_baseline is None:
        return None
    return six_digits(swa_pct_night * to_baseline)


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
