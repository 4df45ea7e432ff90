"""What the hypnogram readers give."""

from dataclasses import dataclass

from ultradian.clock import Start
from ultradian.hypnogram import Hypnogram
from ultradian.read.event import Event

DEFAULT_EPOCH_SECONDS = 30.0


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
