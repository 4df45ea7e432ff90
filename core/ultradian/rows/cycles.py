"""Join the periods of a night into its cycles."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise

from ultradian.rows.periods import PeriodRow, is_split_between


@dataclass(frozen=True)
class CycleRow:
    """A `CycleRow` is a row of the cycles table. Its fields are the columns, in their order."""

    cycle: int
    onset_min: float | None
    duration_min: float
    without_wake_min: float
    nremp_min: float
    remp_min: float
    unscored_min: float
    complete: bool | None
    has_rem: bool
    split_by: str | None
    over_long: bool | None
    w_min: float
    n1_min: float
    n2_min: float
    n3_min: float
    r_min: float


CYCLE_COLUMNS = tuple(column.name for column in fields(CycleRow))


def cycle_rows(periods: Sequence[PeriodRow], sleep_onset_sec: float | None) -> list[CycleRow]:
    """Return a row for each cycle. A period that belongs to no cycle is in none of them."""
    by_cycle: dict[int, list[PeriodRow]] = {}
    for period in periods:
        if period.cycle is not None:
            by_cycle.setdefault(period.cycle, []).append(period)
    ended_by_split = {
        first.cycle for first, second in pairwise(periods) if is_split_between(first, second)
    }
    if not has_real_cycles(periods):
        ended_by_split = set()
    return [
        _cycle_row(cycle, members, cycle in ended_by_split, sleep_onset_sec)
        for cycle, members in by_cycle.items()
    ]


def has_real_cycles(periods: Sequence[PeriodRow]) -> bool:
    """Say whether a night has a REM period, or else a split whose place a person has chosen.

    An automatic split marks a skipped REM period, which is a mere guess in a night without any.
    """
    return any(row.kind == "REMP" or row.split_by in ("reviewer", "given") for row in periods)


def _cycle_row(
    cycle: int, periods: list[PeriodRow], ends_at_split: bool, sleep_onset_sec: float | None
) -> CycleRow:
    first = periods[0]
    nremp_minutes = sum(period.duration_min for period in periods if period.kind == "NREMP")
    remp_minutes = sum(period.duration_min for period in periods if period.kind == "REMP")
    wake_minutes = sum(period.w_min for period in periods)
    has_rem = periods[-1].kind == "REMP"
    complete = None
    if first.complete is not None:
        # A night's last NREM period may be complete in itself, but no REM period ends its cycle.
        complete = all(period.complete for period in periods) and (has_rem or ends_at_split)
    onset_minutes = None
    if sleep_onset_sec is not None:
        onset_minutes = round((first.onset_sec - sleep_onset_sec) / 60, 6)
    return CycleRow(
        cycle=cycle,
        onset_min=onset_minutes,
        duration_min=_minutes(nremp_minutes + remp_minutes),
        without_wake_min=_minutes(nremp_minutes + remp_minutes - wake_minutes),
        nremp_min=_minutes(nremp_minutes),
        remp_min=_minutes(remp_minutes),
        unscored_min=_minutes(sum(period.unscored_min for period in periods)),
        complete=complete,
        has_rem=has_rem,
        split_by=first.split_by,
        over_long=first.over_long,
        w_min=_minutes(wake_minutes),
        n1_min=_minutes(sum(period.n1_min for period in periods)),
        n2_min=_minutes(sum(period.n2_min for period in periods)),
        n3_min=_minutes(sum(period.n3_min for period in periods)),
        r_min=_minutes(sum(period.r_min for period in periods)),
    )


def _minutes(total: float) -> float:
    return round(float(total), 6)
