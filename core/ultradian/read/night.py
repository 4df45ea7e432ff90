"""Hold the stages and the signal of a night on one time axis."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ultradian.clock import DAY, format_time
from ultradian.hypnogram import Hypnogram
from ultradian.light_switches import Switch, switch_of
from ultradian.read.epochs.scoring import Scoring
from ultradian.read.event import Event
from ultradian.read.find.content import content_digest, data_file
from ultradian.read.night_table.listed_lights import ListedLights
from ultradian.read.notes import Notes
from ultradian.read.signal.recording import Channel, Recording

SYNTHETIC_MARK = "Synthetic night made by ultradian --demo"


@dataclass(frozen=True)
class Night:
    """A `Night` holds the stages and the signal of one night on one time axis."""

    name: str
    # For a recording without stages, every epoch of the scoring is unscored.
    scoring: Scoring
    has_stages: bool
    recording: Recording | None
    channels: tuple[Channel, ...]
    # These are the files that were read, under the keys "recording" and "hypnogram".
    inputs: dict[str, Path]
    notes: Notes
    # These are the lights markers in the night's other files.
    markers_beside: tuple[Event, ...] = ()
    listed_lights: ListedLights | None = None

    @property
    def events(self) -> tuple[Event, ...]:
        """Return the annotations of the recording, then the events found among the stages."""
        return (*(self.recording.events if self.recording else ()), *self.scoring.events)

    def marker_onsets(self, switch: Switch) -> list[float]:
        """Return the onsets of the lights-off or the lights-on markers, in order."""
        events = (*self.events, *self.markers_beside)
        return sorted(event.onset for event in events if switch_of(event.label) == switch)

    @property
    def hypnogram(self) -> Hypnogram:
        return self.scoring.hypnogram

    @property
    def source(self) -> Path | str:
        """Return the file that an error about this night names, or its name if it has no file."""
        return next(iter(self.inputs.values()), self.name)

    @property
    def is_synthetic(self) -> bool:
        events = self.recording.events if self.recording else self.scoring.events
        return any(event.label == SYNTHETIC_MARK for event in events)

    @cached_property
    def signal_digests(self) -> tuple[str, ...]:
        """Return digests of the samples and of the file.

        If either digest is unchanged, so is the signal.
        """
        if self.recording is None:
            return ()
        digests = [self.recording.samples_digest]
        if path := self.inputs.get("recording"):
            with suppress(OSError):
                digests.append(content_digest(data_file(path)))
        return tuple(digests)

    def onset(self, index: float) -> float:
        """Return the seconds from the recording's start to the epoch with this 0-based index."""
        return self.scoring.onset + index * self.hypnogram.epoch_seconds

    def position_at(self, onset: float) -> float:
        """Convert seconds from the recording's start to a 0-based position in epochs."""
        return round((onset - self.scoring.onset) / self.hypnogram.epoch_seconds, 6)

    def epochs_between(self, onset: float, stop: float) -> slice:
        """Return the 0-based epochs that overlap a stretch of time, given in seconds.

        A stretch without length gets the one epoch that it lies in.
        """
        first = math.floor(self.position_at(onset))
        return slice(max(first, 0), max(math.ceil(self.position_at(stop)), first + 1, 0))

    def clock(self, index: float) -> str | None:
        """Return the time of day at a 0-based epoch, or None if the night has no clock."""
        start = self.scoring.start
        return format_time(start.time + self.onset(index)) if start else None

    def position_at_clock(self, time_of_day: float, not_before: float = 0) -> float | None:
        """Return the position in epochs at which the clock next shows this time of day.

        The search begins at the position `not_before`. A night without a clock gives None.
        """
        if self.scoring.start is None:
            return None
        ahead = (time_of_day - self.scoring.start.time - self.onset(not_before)) % DAY
        return not_before + round(ahead / self.hypnogram.epoch_seconds, 6)
