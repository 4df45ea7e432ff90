"""What a file says about its stages, and what reading them gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ultradian.clock import Start
from ultradian.hypnogram import Hypnogram
from ultradian.read.event import Event

USUAL_EPOCHS = (30.0, 20.0)  # seconds, the default first
DEFAULT_EPOCH_SECONDS = USUAL_EPOCHS[0]
SHORTEST_EPOCH, LONGEST_EPOCH = 10.0, 60.0  # that people are scored in
LONGEST_SAMPLE = 2.0  # values this close together sample the scoring, and are no epochs


@dataclass(frozen=True)
class Declared:
    """What a file or its format says about its own stages."""

    legend: Mapping[int, str] = field(default_factory=dict)  # the words for its numbers
    coding: str | None = None
    epoch_seconds: float | None = None
    row_seconds: float | None = None  # where several rows may make an epoch


@dataclass(frozen=True)
class SourceRows:
    """The input table, for the export that hands it back with more columns."""

    header: list[str]
    columns: list[tuple[str, ...]]
    stage_column: int
    onsets: list[float]  # of each row, from the start of epoch 1


@dataclass(frozen=True)
class Scoring:
    """A hypnogram as read, with its place in time."""

    hypnogram: Hypnogram
    onset: float = 0.0  # of epoch 1, from the file's time zero
    start: Start | None = None
    align_by_clock: bool = False  # else time zero is the recording's start by definition
    row_seconds: float | None = None  # as taken for a list without times, unless the user set it
    events: tuple[Event, ...] = ()  # those that are no stages
    source: SourceRows | None = None
    used_lines: Sequence[int] = ()  # of the rows that are in the night; 0 where a file has none
    lost_rows: tuple[Event, ...] = ()  # those that name a stage and are not in the night
    is_picked: bool = False  # as the night that --pick-night names

    @property
    def end(self) -> float:
        """The end of the last epoch, in seconds from the file's time zero."""
        return self.onset + len(self.hypnogram) * self.hypnogram.epoch_seconds
