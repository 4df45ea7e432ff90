"""Band power by epoch, and its mean over the epochs of a period."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ultradian.hypnogram import Hypnogram
from ultradian.notices import signal as about_signal
from ultradian.notices.notice import Notice
from ultradian.rules.periods import Period
from ultradian.settings import BANDS, Settings
from ultradian.spectrum.artefacts import Artefacts
from ultradian.spectrum.spectrogram import Measurement


class MeanPower(NamedTuple):
    """NaN where there is no usable epoch. By channel, each has that as its last axis."""

    absolute: np.ndarray  # (band,), µV²
    relative: np.ndarray  # (band,)
    epochs: np.ndarray


@dataclass(frozen=True, eq=False)
class BandPower:
    by_epoch: np.ndarray  # (epoch, band, channel) in µV², BANDS and then the total; NaN: left out
    averaged: list[int]
    channels_first: bool
    warnings: tuple[Notice, ...]

    def without(self, artefacts: Artefacts) -> "BandPower":
        by_epoch = np.where(artefacts.flags[:, None], np.nan, self.by_epoch)
        return replace(self, by_epoch=by_epoch, averaged=artefacts.averaged)

    def by_channel(self, rows: np.ndarray) -> MeanPower:
        values = self.by_epoch[rows]
        means = finite_mean(values, axis=0)
        epochs = np.isfinite(values).any(axis=1).sum(axis=0)
        return MeanPower(means[:-1], _ratio(means[:-1], means[-1]), epochs)

    def mean(self, rows: np.ndarray) -> MeanPower:
        """Over these epochs and the averaged channels; a share is of those that have both."""
        values = self.by_epoch[rows][:, :, self.averaged]
        bands, total = values[:, :-1], values[:, -1:]
        both = np.isfinite(bands) & np.isfinite(total)
        parts, whole = (self._mean(np.where(both, power, np.nan)) for power in (bands, total))
        epochs = np.isfinite(values).any(axis=(1, 2)).sum()
        return MeanPower(self._mean(bands), _ratio(parts, whole), epochs)

    def _mean(self, values: np.ndarray) -> np.ndarray:
        # Channels first, or a lead that comes off would weigh the period's beginning double.
        if self.channels_first:
            return finite_mean(finite_mean(values, axis=2), axis=0)
        return finite_mean(finite_mean(values, axis=0), axis=1)

    def slow_waves(self, channel: int | None = None) -> np.ndarray:
        """By epoch, of one channel or of those averaged."""
        columns = self.averaged if channel is None else [channel]
        return finite_mean(self.by_epoch[:, BANDS.index("swa"), columns], axis=1)


def band_power(measurement: Measurement, epoch_seconds: float, settings: Settings) -> BandPower:
    power, hz = measurement.spectrogram.power, measurement.spectrogram.frequencies
    by_epoch = np.full((len(power), len(BANDS) + 1, power.shape[2]), np.nan)
    lowest, highest = settings.frequency_range_hz
    warnings = []
    for index, name in enumerate((*BANDS, "total")):
        low, high = settings.band(name)
        start, stop = np.searchsorted(hz, (low - 1e-9, high - 1e-9))
        if low < lowest or high > highest or start == stop:
            warnings.append(about_signal.band_out_of_range(name))
            continue
        # A product with ones is several times quicker than a sum over the middle axis.
        summed = np.ones(stop - start, np.float32) @ power[:, start:stop]
        by_epoch[:, index] = summed * 1e12 / epoch_seconds
    return BandPower(
        by_epoch, list(range(power.shape[2])), settings.exclude_artefacts, tuple(warnings)
    )


def power_rows(period: Period, hypnogram: Hypnogram) -> np.ndarray:
    """The epochs that speak for a period: N2 and N3 in a NREMP, R in a REMP."""
    wanted = ("N2", "N3") if period.kind == "NREMP" else ("R",)
    rows = range(period.first_epoch - 1, period.last_epoch)
    return np.array([row for row in rows if hypnogram.stages[row] in wanted], int)


def finite_mean(values: np.ndarray, axis: int) -> np.ndarray:
    """Like nanmean, but NaN without a warning where there is nothing to average."""
    finite = np.isfinite(values)
    return _ratio(np.where(finite, values, 0).sum(axis=axis), finite.sum(axis=axis))


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(whole > 0, part / whole, np.nan)
