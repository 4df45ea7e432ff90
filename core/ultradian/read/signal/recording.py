"""Describe a recording to the rest of the program. Samples stay on disk until asked for."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ultradian.clock import Start
from ultradian.read.event import Event

_DIGESTED_SAMPLES = 256


@dataclass(frozen=True)
class Channel:
    """A `Channel` is a signal that a recording stores, or one derived from several of those."""

    index: int
    label: str
    rate: float
    # This is None unless the file says, other than by the label, whether the channel is EEG.
    is_eeg: bool | None = None
    # This is the type in the channels.tsv of BIDS, in upper case, or empty if none is given.
    bids_type: str = ""
    # The warning is shown only if the channel is used.
    warning: str = ""
    # A defect is the reason why the channel cannot be used.
    defect: str = ""
    # A channel is marked bad in MNE's bads or in the channels.tsv of BIDS.
    marked_bad: bool = False
    # A derived channel has the mean of these channels subtracted from it.
    references: tuple["Channel", ...] = ()

    @property
    def is_typed_as_other(self) -> bool:
        """Tell whether a channels.tsv says that the channel is something other than EEG."""
        return self.bids_type not in ("", "EEG")


class Segment(NamedTuple):
    """A `Segment` is a stretch of a recording without gaps, in seconds.

    `stored` is its onset with all earlier gaps taken out.
    """

    onset: float
    duration: float
    stored: float


class Request(NamedTuple):
    """A `Request` asks for samples of a channel, counted through the file regardless of gaps."""

    channel: Channel
    start: int
    stop: int


@dataclass(frozen=True)
class Recording:
    channels: tuple[Channel, ...]
    segments: tuple[Segment, ...]
    start: Start | None
    events: tuple[Event, ...]
    # This yields the volts of each request, and is safe to call from any thread.
    read: Callable[[Sequence[Request]], Iterator[np.ndarray]]
    # If this is false, the recording's events are not searched for stages.
    may_hold_stages: bool = True

    def __getstate__(self) -> dict[str, object]:
        """Leave the samples behind when pickling, since `read` may hold a lock or a whole Raw.

        Only an analysed night is pickled. It needs no more than `samples_digest`, which is kept.
        """
        return vars(self) | {"read": None}

    @property
    def duration(self) -> float:
        return self.segments[-1].onset + self.segments[-1].duration if self.segments else 0.0

    @cached_property
    def samples_digest(self) -> str:
        """Digest the recording's length and a few samples from the middle of each channel.

        Trimming the recording changes the digest, but editing its annotations does not.
        """
        digest = hashlib.sha256(repr([round(self.duration, 3), len(self.segments)]).encode())
        stored = sum(segment.duration for segment in self.segments)
        for channel in self.channels:
            if not channel.defect and (count := int(stored * channel.rate)):
                middle = Request(channel, count // 2, min(count // 2 + _DIGESTED_SAMPLES, count))
                digest.update(next(self.read([middle])).astype("<f4").tobytes())
        return digest.hexdigest()[:32]
