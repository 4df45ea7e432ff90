"""Which seconds and channels of the signal are on show, and how large."""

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


class Trace(NamedTuple):
    label: str
    column: int | None  # among the analysed channels; None for EOG and EMG
    microvolts: np.ndarray


@dataclass
class SignalWindow:
    """It stays as it is from night to night."""

    is_open: bool = False
    range_uv: int = 100  # from a trace's middle to its lane's edge
    shorter: int = 0  # steps down from the whole epoch
    part: int = 0  # which part of the epoch a shorter window shows
    first_channel: int = 0  # where there is no room for all

    def parts(self, epoch_seconds: float) -> int:
        lengths = [epoch_seconds, *(s for s in _SHORTER_SECONDS if s < epoch_seconds)]
        self.shorter = min(max(self.shorter, 0), len(lengths) - 1)
        return round(epoch_seconds / lengths[self.shorter])

    def seconds(self, epoch_seconds: float) -> tuple[float, float]:
        """From the epoch's start, and for how long."""
        parts = self.parts(epoch_seconds)
        return min(self.part, parts - 1) * epoch_seconds / parts, epoch_seconds / parts

    def shorten(self, steps: int, epoch_seconds: float) -> None:
        start, _ = self.seconds(epoch_seconds)
        self.shorter += steps
        self.part = int(start / epoch_seconds * self.parts(epoch_seconds) + 1e-9)

    def enlarge(self, steps: int) -> None:
        place = _RANGES_UV.index(self.range_uv) - steps
        self.range_uv = _RANGES_UV[min(max(place, 0), len(_RANGES_UV) - 1)]


def channels_to_show(night: Night, only: int | None) -> list[tuple[Channel, int | None]]:
    """The scalp EEG, the eyes and the chin, and the mastoids last."""
    analysed: list[tuple[Channel, int | None]] = [
        (channel, column) for column, channel in enumerate(night.channels) if only in (None, column)
    ]
    taken = {channel.index for channel, _ in analysed}
    stored = night.recording.channels if night.recording else ()
    free = [channel for channel in stored if channel.index not in taken and not channel.defect]
    beside = [(c, None) for is_kind in (is_eog, is_chin_emg) for c in free if is_kind(c.label)]
    scalp = [entry for entry in analysed if is_scalp_eeg(entry[0]) or only is not None]
    return [*scalp, *beside, *(entry for entry in analysed if entry not in scalp)]


def read_traces(
    night: Night, channels: list[tuple[Channel, int | None]], onset: float, seconds: float
) -> list[Trace]:
    """Unfiltered, each about its own median."""
    assert night.recording
    windows = read_window(night.recording, [channel for channel, _ in channels], onset, seconds)
    return [
        Trace(channel.label, column, (volts - quantile(volts, 0.5)) * 1e6)
        for (channel, column), volts in zip(channels, windows, strict=True)
    ]
