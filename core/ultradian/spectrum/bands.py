"""Band power by epoch, and its mean over the epochs of a period."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultradian.hypnogram import Hypnogram
from ultradian.rules.periods import Period
from ultradian.settings import BANDS, Settings
from ultradian.spectrum.spectrogram import Measurement


class MeanPower(NamedTuple):
    """By channel. NaN where a channel has no usable epoch."""

    absolute: np.ndarray  # (band, channel), µV²
    total: np.ndarray  # (channel,), µV²
    epochs: np.ndarray  # (channel,)

    @property
    def relative(self) -> np.ndarray:
        return _ratio(self.absolute, self.total)

    def over_channels(self) -> tuple[np.ndarray, np.ndarray]:
        """Absolute and relative power by band; a share is of the channels that have both."""
        both = np.isfinite(self.absolute) & np.isfinite(self.total)
        parts, whole = (np.where(both, x, 0).sum(axis=1) for x in (self.absolute, self.total))
        return finite_mean(self.absolute, axis=1), _ratio(parts, whole)


@dataclass(frozen=True, eq=False)
class BandPower:
    by_epoch: np.ndarray  # (epoch, band, channel) in µV², BANDS and then the total
    warnings: tuple[str, ...]

    def mean(self, rows: np.ndarray) -> MeanPower:
        values = self.by_epoch[rows]
        means = finite_mean(values, axis=0)
        return MeanPower(means[:-1], means[-1], np.isfinite(values).any(axis=1).sum(axis=0))


def band_power(measurement: Measurement, epoch_seconds: float, settings: Settings) -> BandPower:
    power, hz = measurement.spectrogram.power, measurement.spectrogram.frequencies
    by_epoch = np.full((len(power), len(BANDS) + 1, power.shape[2]), np.nan)
    lowest, highest = settings.frequency_range_hz
    warnings = []
    for index, name in enumerate((*BANDS, "total")):
        low, high = settings.band(name)
        start, stop = np.searchsorted(hz, (low - 1e-9, high - 1e-9))
        if low < lowest or high > highest or start == stop:
            warnings.append(f"{name}_hz is not within frequency_range_hz, so its power is NA.")
            continue
        # A product with ones is several times quicker than a sum over the middle axis.
        summed = np.ones(stop - start, np.float32) @ power[:, start:stop]
        by_epoch[:, index] = np.where(measurement.flat, np.nan, summed * 1e12 / epoch_seconds)
    return BandPower(by_epoch, tuple(warnings))


def power_rows(period: Period, night: Hypnogram) -> np.ndarray:
    """The epochs that speak for a period: N2 and N3 in a NREMP, R in a REMP."""
    wanted = ("N2", "N3") if period.kind == "NREMP" else ("R",)
    rows = range(period.first_epoch - 1, period.last_epoch)
    return np.array([row for row in rows if night.stages[row] in wanted], int)


def finite_mean(values: np.ndarray, axis: int) -> np.ndarray:
    """Like nanmean, but NaN without a warning where there is nothing to average."""
    finite = np.isfinite(values)
    return _ratio(np.where(finite, values, 0).sum(axis=axis), finite.sum(axis=axis))


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(whole > 0, part / whole, np.nan)
