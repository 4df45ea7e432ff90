"""The cycles of Luna's HYPNO 1.7.0, which looks ahead from each epoch."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from ultradian.hypnogram import NREM, SLEEP, UNSCORED, Hypnogram, Stage
from ultradian.options import minutes, option
from ultradian.rules.base import Kind, Method, Rules, Span, SpansAndWarnings

Mark = Literal["nrem", "rem", "break", "blank"]


@dataclass(frozen=True)
class LunaRules(Rules):
    rem_end_minutes: float = option(
        15.0, minutes, "Time without REM that ends a REM period, or lets a NREM period open"
    )
    break_minutes: float = option(
        15.0, minutes, "Time without N2, N3 or REM that ends a NREM period"
    )
    min_nrem_minutes: float = option(15.0, minutes, "Least NREM sleep in a cycle's NREM period")
    min_rem_minutes: float = option(5.0, minutes, "Least REM period, after the night's first")


def find(hypnogram: Hypnogram, rules: LunaRules) -> SpansAndWarnings:
    if not (sleep := hypnogram.runs_in(SLEEP)):
        return [], []
    marks = _marks(hypnogram, range(sleep[0].start, sleep[-1].stop), rules)
    kinds = _carry_nrem_on(hypnogram, marks, list(_kinds(hypnogram, marks, rules)))
    return list(_cycles(hypnogram, kinds, rules)), []


def _is_ahead(hypnogram: Hypnogram, stages: tuple[Stage, ...], within_minutes: float) -> list[bool]:
    """For each epoch: whether it, or one that begins within these minutes, has such a stage."""
    reach = max(math.ceil(hypnogram.epochs(within_minutes)), 1)
    ahead = [False] * len(hypnogram)
    for run in hypnogram.runs_in(stages):
        start = max(run.start - reach + 1, 0)
        ahead[start : run.stop] = [True] * (run.stop - start)
    return ahead


def _marks(hypnogram: Hypnogram, sleep: range, rules: LunaRules) -> list[Mark]:
    rem_ahead = _is_ahead(hypnogram, ("R",), rules.rem_end_minutes)
    sleep_ahead = _is_ahead(hypnogram, ("N2", "N3", "R"), rules.break_minutes)
    marks: list[Mark] = ["blank"] * len(hypnogram)
    state: Mark = "blank"  # never "break", which lies over the state
    is_break = False
    for index in sleep:
        stage = hypnogram.stages[index]
        is_light = stage in ("W", "N1")
        if state == "blank":
            state = "blank" if is_light or rem_ahead[index] else "nrem"
        elif state == "nrem":
            state = "rem" if stage == "R" else "blank" if is_light and is_break else "nrem"
        elif not rem_ahead[index]:
            state = "blank" if is_light else "nrem"
        is_break = (state == "nrem" and not sleep_ahead[index]) or (is_break and stage == "W")
        marks[index] = "break" if is_break else state
    return marks


def _kinds(hypnogram: Hypnogram, marks: list[Mark], rules: LunaRules) -> Iterator[Kind | None]:
    may_be_short = True  # the night's first REM, unless a break came before it
    for mark, run in groupby(marks):
        length = len(list(run))
        kind: Kind | None = "NREMP" if mark in ("nrem", "rem") else None
        if mark == "rem" and (may_be_short or length >= hypnogram.epochs(rules.min_rem_minutes)):
            kind = "REMP"
        may_be_short &= mark not in ("rem", "break")
        yield from [kind] * length


def _carry_nrem_on(
    hypnogram: Hypnogram, marks: list[Mark], kinds: list[Kind | None]
) -> list[Kind | None]:
    """Through blanks, up to the epochs that close the night."""
    closing_from = {
        "W": hypnogram.runs_in(SLEEP)[-1].stop,
        UNSCORED: hypnogram.runs_in((*SLEEP, "W"))[-1].stop,
    }
    for index in range(1, len(hypnogram)):
        if marks[index] == "blank" and kinds[index - 1] == "NREMP":
            is_closing = index >= closing_from.get(hypnogram.stages[index], len(hypnogram))
            if not is_closing or marks[index - 1] == "rem":
                kinds[index] = "NREMP"
    return kinds


def _cycles(hypnogram: Hypnogram, kinds: list[Kind | None], rules: LunaRules) -> Iterator[Span]:
    start, cycle, kept_until = 0, 0, None
    for kind, run in groupby(kinds):
        stop = start + len(list(run))
        # Luna counts one epoch past the period's end.
        is_long = hypnogram.count(NREM, start, stop + 1) >= hypnogram.epochs(rules.min_nrem_minutes)
        if kind == "NREMP" and is_long:
            cycle, kept_until = cycle + 1, stop
            yield Span(kind, start, stop, cycle)
        elif kind == "REMP" and start == kept_until:
            yield Span(kind, start, stop, cycle)
        start = stop


LUNA = Method("luna", "Luna's HYPNO 1.7.0", LunaRules(), find)
