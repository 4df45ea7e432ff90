"""Define the sleep stages, runs of one stage, and the hypnogram of a night."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

Stage = Literal["W", "N1", "N2", "N3", "R", "?"]
STAGES: tuple[Stage, ...] = ("W", "N1", "N2", "N3", "R", "?")
NREM: tuple[Stage, ...] = ("N1", "N2", "N3")
SLEEP: tuple[Stage, ...] = (*NREM, "R")
UNSCORED: Stage = "?"
# Stages are spelled like this in column names and JSON keys.
STAGE_KEYS: dict[Stage, str] = {stage: stage.lower() for stage in STAGES} | {"?": "unscored"}


class Run(NamedTuple):
    """A `Run` is a stretch of epochs of one stage.

    Like all `start` and `stop` pairs, its own are 0-based and half-open.
    """

    stage: Stage
    start: int
    stop: int

    @property
    def length(self) -> int:
        return self.stop - self.start


def runs_of(stages: Iterable[Stage], start: int = 0) -> list[Run]:
    runs = []
    for stage, group in groupby(stages):
        stop = start + len(list(group))
        runs.append(Run(stage, start, stop))
        start = stop
    return runs


@dataclass(frozen=True)
class Hypnogram:
    """A `Hypnogram` holds the stage of each epoch of a night."""

    stages: tuple[Stage, ...]
    epoch_seconds: float = 30.0

    def __len__(self) -> int:
        return len(self.stages)

    @cached_property
    def runs(self) -> list[Run]:
        return runs_of(self.stages)

    @cached_property
    def letters(self) -> str:
        """Return the stages as one character an epoch, which is far quicker to count in."""
        return "".join(self.stages).replace("N", "")

    def epochs(self, minutes: float) -> float:
        """Convert minutes to epochs.

        The result is not rounded to whole epochs, so that a threshold holds at any epoch length.
        """
        return round(minutes * 60 / self.epoch_seconds, 9)

    def minutes(self, epochs: float) -> float:
        return round(epochs * self.epoch_seconds / 60, 6)

    def count(self, stages: Iterable[Stage], start: int = 0, stop: int | None = None) -> int:
        """Count the epochs from `start` to `stop` that are in one of these stages."""
        return sum([self.letters.count(stage[-1], start, stop) for stage in stages])

    def flags(self, stages: Iterable[Stage], start: int = 0, stop: int | None = None) -> np.ndarray:
        """Flag each epoch from `start` to `stop` that is in one of these stages."""
        # For speed, each epoch's letter is looked up in a table of the ASCII codes.
        wanted = np.zeros(128, bool)
        wanted[[ord(stage[-1]) for stage in stages]] = True
        return wanted.take(np.frombuffer(self.letters[start:stop].encode(), np.uint8))

    def runs_in(self, stages: tuple[Stage, ...]) -> list[Run]:
        return [run for run in self.runs if run.stage in stages]
