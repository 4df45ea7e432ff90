"""Over-long NREM periods whose boundary is known, made by hiding a real REM period."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ultradian.hypnogram import SLEEP, Hypnogram, Stage
from ultradian.rules.methods import METHODS

LONGEST_REM_MINUTES, LONGEST_NREM_MINUTES, OVER_LONG_MINUTES, HIT_MINUTES = 20, 120, 120, 10
# What takes the place of R; None removes the whole REM period.
MASKS: dict[str, Stage | None] = {"as N2": "N2", "removed": None, "as N1": "N1"}


class Case(NamedTuple):
    cohort: str
    mask: str
    night: Hypnogram
    start: int  # of the joined period
    stop: int
    rem_start: int
    rem_stop: int

    def is_hit(self, index: int) -> bool:
        slack = self.night.epochs(HIT_MINUTES)
        return self.rem_start - slack <= index <= self.rem_stop + slack


def real_nights(path: Path) -> Iterator[tuple[str, Hypnogram]]:
    for line in path.read_text().splitlines():
        night = json.loads(line)
        runs = (run.split("*") for run in night["stages"].split())
        stages = tuple(stage for stage, count in runs for _ in range(int(count)))
        if (cohort := night["night"].partition("_")[0]) != "synthetic":
            yield cohort, Hypnogram(stages)


def hidden_rem_cases(path: Path, least_minutes: float = OVER_LONG_MINUTES) -> list[Case]:
    cases = (case for night in real_nights(path) for case in _cases_of(*night))
    return [
        c for c in cases if c.night.minutes(c.night.count(SLEEP, c.start, c.stop)) > least_minutes
    ]


def _cases_of(cohort: str, hypnogram: Hypnogram) -> Iterator[Case]:
    method = METHODS["sleepcycles"]
    spans, stages = method.find(hypnogram, method.defaults)[0], hypnogram.stages
    for before, rem, after in zip(spans, spans[1:], spans[2:], strict=False):
        if rem.kind != "REMP" or any(
            hypnogram.count(["R"], s.start, s.stop) for s in (before, after)
        ):
            continue
        start = rem.start
        stop = max(run.stop for run in hypnogram.runs_in(("R",)) if run.start < rem.stop)
        reach = hypnogram.minutes(max(start - before.start, after.stop - stop))
        if hypnogram.minutes(stop - start) > LONGEST_REM_MINUTES or reach > LONGEST_NREM_MINUTES:
            continue
        for mask, filler in MASKS.items():
            hidden = tuple(filler if s == "R" else s for s in stages[start:stop]) if filler else ()
            masked = Hypnogram(stages[:start] + hidden + stages[stop:])
            end = start + len(hidden)
            yield Case(cohort, mask, masked, before.start, after.stop - stop + end, start, end)
