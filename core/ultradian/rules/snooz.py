"""Snooz's Sleep Cycles Delimiter: one algorithm built around REM periods, with three presets."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from ultradian.hypnogram import NREM, Hypnogram, Stage
from ultradian.notices import periods as about_periods
from ultradian.notices.notice import Notice
from ultradian.options import boolean, minutes, one_of, option, several
from ultradian.rules.base import Method, Rules, Span, SpansAndWarnings


def _nrem_stages(value: object) -> tuple[Stage, ...]:
    # Snooz lists R too, which always counts as sleep.
    named = several(one_of(*NREM, "R"))(value)
    if not (stages := tuple(stage for stage in NREM if stage in named)):
        raise ValueError("at least one of N1, N2, N3")
    return stages


@dataclass(frozen=True)
class SnoozRules(Rules):
    nrem_stages: tuple[Stage, ...] = option(
        NREM, _nrem_stages, "NREM stages that count as sleep", alias="sleep_stages"
    )
    rem_end_minutes: float = option(
        15.0, minutes, "Time without REM that ends a REM period", alias="dur_ends_REMP"
    )
    min_first_nrem_minutes: float = option(
        0.0, minutes, "Least NREM period of a complete first cycle", alias="NREM_min_len_first"
    )
    min_middle_nrem_minutes: float = option(
        15.0, minutes, "Least NREM period of a complete later cycle", alias="NREM_min_len_mid_last"
    )
    min_final_nrem_minutes: float = option(
        0.0,
        minutes,
        "NREM after the last REM period that completes the last cycle",
        alias="NREM_min_len_val_last",
    )
    min_first_rem_minutes: float = option(
        0.0, minutes, "Least first REM period", alias="REM_min_len_first"
    )
    min_middle_rem_minutes: float = option(
        0.0, minutes, "Least middle REM period", alias="REM_min_len_mid"
    )
    min_last_rem_minutes: float = option(
        0.0, minutes, "Least last REM period", alias="REM_min_len_last"
    )
    extend_rem: bool = option(
        False, boolean, "Extend each REM period to the next cycle", alias="mv_end_REMP"
    )
    keep_incomplete_first: bool = option(
        True, boolean, "Keep an incomplete first cycle", alias="Include_SOREMP"
    )
    keep_incomplete_middle: bool = option(
        True, boolean, "Keep incomplete middle cycles", alias="Include_all_incompl"
    )
    keep_incomplete_last: bool = option(
        True, boolean, "Keep the last one or two incomplete cycles", alias="Include_last_incompl"
    )


class Cycle(NamedTuple):
    """NREM from `start` to `rem`, then REM up to `stop`. Either part may be empty."""

    start: int
    rem: int
    stop: int

    @property
    def is_tail(self) -> bool:
        return self.rem == self.stop


def find(hypnogram: Hypnogram, rules: SnoozRules) -> SpansAndWarnings:
    cycles, warnings = _final_cycles(hypnogram, rules)
    spans: list[Span] = []
    for number, (cycle, complete) in enumerate(_kept_cycles(cycles, hypnogram, rules), 1):
        if cycle.start < cycle.rem:
            spans.append(Span("NREMP", cycle.start, cycle.rem, number, complete))
        elif cycle is cycles[0]:
            warnings.append(about_periods.sleep_onset_rem(number))
        else:
            warnings.append(about_periods.two_rem_periods(number))
        if not cycle.is_tail:
            spans.append(Span("REMP", cycle.rem, cycle.stop, number, complete))
    return spans, warnings


def shortfalls(hypnogram: Hypnogram, rules: SnoozRules) -> list[str]:
    """What Snooz's warning file has beyond the warnings of `find`."""
    cycles, found = _final_cycles(hypnogram, rules)[0], []
    for index, cycle in enumerate(cycles):
        least = rules.min_middle_nrem_minutes if index else rules.min_first_nrem_minutes
        least = rules.min_final_nrem_minutes if cycle.is_tail else least
        if cycle.rem - cycle.start < hypnogram.epochs(least):
            found.append(f"The NREM period at epoch {cycle.start + 1} is under {least:g} min.")
    if cycles and (cycles[0], True) not in _kept_cycles(cycles, hypnogram, rules):
        found.append("The first cycle is incomplete, as it is with a SOREMP.")
    return found


def _final_cycles(hypnogram: Hypnogram, rules: SnoozRules) -> tuple[list[Cycle], list[Notice]]:
    cycles = _cycles(hypnogram, rules)
    return _absorb_short_rem(_extended(cycles) if rules.extend_rem else cycles, hypnogram, rules)


def _rem_periods(hypnogram: Hypnogram, rules: SnoozRules) -> list[tuple[int, int]]:
    periods: list[tuple[int, int]] = []
    for _, start, stop in hypnogram.runs_in(("R",)):
        if periods and start - periods[-1][1] < hypnogram.epochs(rules.rem_end_minutes):
            start = periods.pop()[0]
        periods.append((start, stop))
    return periods


def _cycles(hypnogram: Hypnogram, rules: SnoozRules) -> list[Cycle]:
    sleep = hypnogram.runs_in((*rules.nrem_stages, "R"))
    starts = (run.start for run in sleep)
    cycles, previous_stop = [], 0
    for rem, stop in _rem_periods(hypnogram, rules):
        cycles.append(Cycle(next(s for s in starts if s >= previous_stop), rem, stop))
        previous_stop = stop
    if (tail := next((s for s in starts if s >= previous_stop), None)) is not None:
        cycles.append(Cycle(tail, sleep[-1].stop, sleep[-1].stop))
    return cycles


def _extended(cycles: list[Cycle]) -> list[Cycle]:
    pairs = pairwise(cycles)
    return [cycle._replace(stop=following.start) for cycle, following in pairs] + cycles[-1:]


def _is_short_tail(cycle: Cycle, hypnogram: Hypnogram, rules: SnoozRules) -> bool:
    return cycle.is_tail and cycle.rem - cycle.start < hypnogram.epochs(
        rules.min_final_nrem_minutes
    )


def _end_of_night(cycles: list[Cycle], hypnogram: Hypnogram, rules: SnoozRules) -> int:
    """The index from which cycles end the night: the last, or the one before a short tail."""
    return len(cycles) - (2 if cycles and _is_short_tail(cycles[-1], hypnogram, rules) else 1)


def _absorb_short_rem(
    cycles: list[Cycle], hypnogram: Hypnogram, rules: SnoozRules
) -> tuple[list[Cycle], list[Notice]]:
    last = _end_of_night(cycles, hypnogram, rules)
    kept: list[Cycle] = []
    warnings = []
    for index, cycle in enumerate(cycles):
        if index == 0:
            least = rules.min_first_rem_minutes
        else:
            least = rules.min_last_rem_minutes if index == last else rules.min_middle_rem_minutes
        if cycle.is_tail or cycle.stop - cycle.rem >= hypnogram.epochs(least):
            kept.append(cycle)
            continue
        warnings.append(about_periods.short_rem_period(cycle.rem + 1, least, bool(kept)))
        if kept:
            kept[-1] = kept[-1]._replace(stop=cycle.stop)
    return kept, warnings


def _kept_cycles(
    cycles: list[Cycle], hypnogram: Hypnogram, rules: SnoozRules
) -> list[tuple[Cycle, bool]]:
    """Each cycle that the settings keep, and whether it is complete."""
    last = _end_of_night(cycles, hypnogram, rules)
    kept = []
    for index, cycle in enumerate(cycles):
        least = rules.min_first_nrem_minutes if index == 0 else rules.min_middle_nrem_minutes
        enough_nrem = cycle.rem - cycle.start >= hypnogram.epochs(least)
        if index >= last:
            complete = not cycle.is_tail and rules.min_final_nrem_minutes == 0
            keep = rules.keep_incomplete_last
        else:
            complete = enough_nrem
            keep = rules.keep_incomplete_first if index == 0 else rules.keep_incomplete_middle
        if complete or keep:
            kept.append((cycle, complete))
    return kept


_AESCHBACH = SnoozRules(
    nrem_stages=("N2", "N3"),
    min_first_nrem_minutes=15.0,
    min_final_nrem_minutes=5.0,
    min_first_rem_minutes=0.5,
    min_middle_rem_minutes=5.0,
    min_last_rem_minutes=0.5,
    extend_rem=True,
)
SNOOZ = Method("snooz", "Snooz, Minimum Criteria", SnoozRules(), find)
AESCHBACH = Method("aeschbach", "Snooz, after Aeschbach 1993", _AESCHBACH, find)
FEINBERG = Method(
    "feinberg", "Snooz, after Feinberg 1979", replace(_AESCHBACH, min_last_rem_minutes=5.0), find
)
