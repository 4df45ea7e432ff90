"""What the hypnogram readers give."""

import datetime
from dataclasses import dataclass, field
from typing import NamedTuple

from ultradian.clock import DAY
from ultradian.hypnogram import Hypnogram, Stage

DEFAULT_EPOCH_SECONDS = 30.0


class Start(NamedTuple):
    """The wall clock at a file's time zero."""

    time: float
    date: datetime.date | None = None

    def later(self, seconds: float) -> "Start":
        days, time = divmod(self.time + seconds, DAY)
        try:
            return Start(time, self.date and self.date + datetime.timedelta(days))
        except OverflowError:
            return Start(time)


class Event(NamedTuple):
    onset: float
    duration: float  # 0 when the file gives none
    label: str
    line: int = 0
    channels: tuple[str, ...] = ()  # the labels of those it is tied to; none: all


@dataclass
class Notes:
    """What was assumed and what is suspect, collected while a night is read."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    labels: dict[str, Stage | None] = field(default_factory=dict)  # None: some other event

    def extend(self, other: "Notes") -> None:
        self.assumptions += other.assumptions
        self.warnings += other.warnings
        self.labels |= other.labels


@dataclass(frozen=True)
class SourceRows:
    """The input table, for the export that hands it back with more columns."""

    header: list[str]
    columns: list[tuple[str, ...]]
    stage_column: int
    onsets: list[float]  # of each row, from the start of epoch 1


@dataclass(frozen=True)
class Scoring:
    hypnogram: Hypnogram
    onset: float = 0.0  # of epoch 1, from the file's time zero
    start: Start | None = None
    align_by_clock: bool = False  # else time zero is the recording's start by definition
    epoch_is_guess: bool = False
    events: tuple[Event, ...] = ()  # those that are no stages
    source: SourceRows | None = None
