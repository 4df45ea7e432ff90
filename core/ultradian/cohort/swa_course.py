"""Line up the nights' SWA by period and decile, for the time course of a study."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ultradian.cohort.measures import Measure, counts, percent_of_baseline
from ultradian.cohort.nights import CohortNight
from ultradian.rows.periods import PeriodRow
from ultradian.rules.base import Kind


class Slot(NamedTuple):
    """A `Slot` is the place of a period in the time course.

    A REM period has the number of the NREM period that it follows. A night that skipped its first
    REM period then stays in step with the others.
    """

    number: int
    kind: Kind


def periods_by_slot(night: CohortNight) -> Iterator[tuple[Slot, PeriodRow]]:
    """Yield the night's periods that the summary counts, unless its signal is doubtful."""
    if night.row.signal_doubtful:
        return
    previous = None
    for period in night.record.periods:
        if period.swa_pct_night is not None and counts(period):
            if period.kind == "NREMP":
                yield Slot(period.number_in_kind, "NREMP"), period
            elif previous and previous.kind == "NREMP":
                yield Slot(previous.number_in_kind, "REMP"), period
        previous = period


def swa_course(
    nights: Iterable[CohortNight], measure: Measure
) -> dict[tuple[Slot, int], dict[str, float]]:
    """Return for each slot and decile the SWA of each night, by the night's name."""
    course: dict[tuple[Slot, int], dict[str, float]] = defaultdict(dict)
    for night in nights:
        slots = {period.period: slot for slot, period in periods_by_slot(night)}
        for decile in night.record.decile_swa:
            swa = decile.swa_uv2 if measure == "swa_uv2" else decile.swa_pct_night
            if measure == "swa_pct_baseline":
                swa = percent_of_baseline(swa, night.to_baseline)
            if decile.period in slots and swa is not None:
                course[slots[decile.period], decile.decile][night.name] = swa
    return course
