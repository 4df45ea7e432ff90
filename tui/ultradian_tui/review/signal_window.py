"""Keep track of which seconds and channels of the signal are on show, and how large they are."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultradian.read.night import Night
from ultradian.read.signal.channels import is_scalp_eeg
from ultradian.read.signal.electrodes import is_chin_emg, is_eog
from ultradian.read.signal.recording import Channel
from ultradian.read.signal.window import read_window
from ultradian.spectrum.running import quantile

_RANGES_UV = (10, 20, 30, 50, 75, 100, 150, 200, 300, 500, 1000, 2000, 5000)
_SHORTER_SECONDS = (10, 5, 2)


class ShownChannel(NamedTuple):
    """A `ShownChannel` is a channel that the signal view draws."""

    channel: Channel
    # This is its place among the analysed channels. EOG and EMG beside them have None.
    column: int | None


class Trace(NamedTuple):
    """A `Trace` holds the samples of a `ShownChannel` in the window, with its label and column."""

    label: str
    column: int | None
    microvolts: np.ndarray


@dataclass
class SignalWindow:
    """A `SignalWindow` says how the signal is shown. It stays as it is from night to night."""

    is_open: bool = False
    # This is the amplitude from the middle of a trace to the edge of its lane.
    range_uv: int = 100
    # At level 0 the window is the whole epoch. Each further level takes the next shorter length.
    zoom_level: int = 0
    # A window shorter than the epoch shows this part of it, counted from 0.
    part: int = 0
    # Where there is no room for all channels, this one is at the top.
    first_channel: int = 0

    def parts(self, epoch_seconds: float) -> int:
        """Return how many windows fill an epoch, after bringing the zoom level within bounds."""
        shorter = [seconds for seconds in _SHORTER_SECONDS if seconds < epoch_seconds]
        lengths = [epoch_seconds, *shorter]
        self.zoom_level = min(max(self.zoom_level, 0), len(lengths) - 1)
        return round(epoch_seconds / lengths[self.zoom_level])

    def seconds(self, epoch_seconds: float) -> tuple[float, float]:
        """Return how many seconds into the epoch the window starts, and how many it lasts."""
        parts = self.parts(epoch_seconds)
        return min(self.part, parts - 1) * epoch_seconds / parts, epoch_seconds / parts

    def shorten(self, steps: int, epoch_seconds: float) -> None:
        """Zoom in by `steps`, or out if it is negative, keeping the window's start on show."""
        start, _ = self.seconds(epoch_seconds)
        self.zoom_level += steps
        self.part = int(start / epoch_seconds * self.parts(epoch_seconds) + 1e-9)

    def enlarge(self, steps: int) -> None:
        """Make the traces larger by `steps`, or smaller if it is negative."""
        place = _RANGES_UV.index(self.range_uv) - steps
        self.range_uv = _RANGES_UV[min(max(place, 0), len(_RANGES_UV) - 1)]


def channels_to_show(night: Night, only: int | None) -> list[ShownChannel]:
    """Return the scalp EEG, the EOG, the chin EMG, and last other analysed channels (mastoids).

    With `only`, that one analysed channel comes first, and the other analysed ones are left out.
    """
    analysed = [
        ShownChannel(channel, column)
        for column, channel in enumerate(night.channels)
        if only in (None, column)
    ]
    taken = {shown.channel.index for shown in analysed}
    stored = night.recording.channels if night.recording else ()
    unused = [channel for channel in stored if channel.index not in taken and not channel.defect]
    eyes = [
        ShownChannel(channel, None)
        for channel in unused
        if is_eog(channel.label) or channel.bids_type in ("EOG", "HEOG", "VEOG")
    ]
    chin = [ShownChannel(channel, None) for channel in unused if is_chin_emg(channel.label)]
    first = [shown for shown in analysed if is_scalp_eeg(shown.channel) or only is not None]
    last = [shown for shown in analysed if shown not in first]
    return [*first, *eyes, *chin, *last]


def read_traces(
    night: Night, channels: list[ShownChannel], onset: float, seconds: float
) -> list[Trace]:
    """Read a window of each channel, unfiltered and centred on its own median."""
    assert night.recording
    windows = read_window(night.recording, [channel for channel, _ in channels], onset, seconds)
    return [
        Trace(channel.label, column, (volts - quantile(volts, 0.5)) * 1e6)
        for (channel, column), volts in zip(channels, windows, strict=True)
    ]
