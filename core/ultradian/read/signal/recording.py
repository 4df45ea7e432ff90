"""A recording as the rest of the program sees it. Samples stay on disk until asked for."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultradian.clock import Start
from ultradian.read.event import Event

_DIGESTED_SAMPLES = 256


@dataclass(frozen=True)
class Channel:
    index: int
    label: str
    rate: float
    is_eeg: bool | None = None  # where the file says so other than by the label
    warning: str = ""  # matters only if the channel is used
    defect: str = ""  # why it cannot be used
    marked_bad: bool = False  # in MNE's bads or BIDS' channels.tsv
    references: tuple["Channel", ...] = ()  # of a derived channel: their mean is taken from it


class Segment(NamedTuple):
    """A stretch without gaps. `stored` is its onset with all earlier gaps taken out."""

    onset: float
    duration: float
    stored: float


class Request(NamedTuple):
    """Samples of a channel, counted through the file without regard to gaps."""

    channel: Channel
    start: int
    stop: int


@dataclass(frozen=True)
class Recording:
    channels: tuple[Channel, ...]
    segments: tuple[Segment, ...]
    start: Start | None
    events: tuple[Event, ...]
    read: Callable[[Sequence[Request]], Iterator[np.ndarray]]  # volts; safe in any thread
    may_hold_stages: bool = True  # in its events

    @property
    def duration(self) -> float:
        return self.segments[-1].onset + self.segments[-1].duration if self.segments else 0.0


def samples_digest(recording: Recording) -> str:
    """Digest the length and each channel's middle, which a trim changes and annotations do not."""
    digest = hashlib.sha256(repr([round(recording.duration, 3), len(recording.segments)]).encode())
    stored = sum(segment.duration for segment in recording.segments)
    for channel in recording.channels:
        if not channel.defect and (count := int(stored * channel.rate)):
            middle = Request(channel, count // 2, min(count // 2 + _DIGESTED_SAMPLES, count))
            digest.update(next(recording.read([middle])).astype("<f4").tobytes())
    return digest.hexdigest()[:32]
