"""The spectrogram as the screen and the figure show it."""

from dataclasses import dataclass

import numpy as np

from ultradian.spectrum.bands import finite_mean
from ultradian.spectrum.spectrogram import Measurement

_ROWS_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class Picture:
    decibels: np.ndarray  # (epoch, frequency), re 1 µV²/Hz; NaN where there is nothing to show
    frequencies: np.ndarray
    limits: tuple[float, float]


def picture(
    measurement: Measurement, limits: tuple[float, float] | None, channel: int | None = None
) -> Picture:
    """One channel, or the mean power of all that have signal."""
    columns = slice(None) if channel is None else slice(channel, channel + 1)
    power, flat = measurement.spectrogram.power[:, :, columns], measurement.flat[:, columns]
    mean = power @ np.full(power.shape[2], 1e12 / power.shape[2], np.float32)
    incomplete = np.flatnonzero(np.isnan(mean).any(axis=1) | flat.any(axis=1))
    for start in range(0, len(incomplete), _ROWS_AT_ONCE):
        rows = incomplete[start : start + _ROWS_AT_ONCE]
        mean[rows] = finite_mean(np.where(flat[rows, None], np.nan, power[rows]), axis=2) * 1e12
    mean[~(mean > 0) | np.isinf(mean)] = np.nan
    decibels = np.log10(mean, out=mean)
    decibels *= 10
    clipped = (measurement.clipped[:, columns] & ~flat).any(axis=1)
    return Picture(
        decibels, measurement.spectrogram.frequencies, limits or _limits(decibels, clipped)
    )


def _limits(decibels: np.ndarray, clipped: np.ndarray) -> tuple[float, float]:
    shown = np.isfinite(decibels)
    trusted = shown & ~clipped[:, None]
    values = decibels[trusted if trusted.any() else shown]
    if not values.size:
        return 0.0, 1.0
    low, high = np.percentile(values, (5, 95), overwrite_input=True)
    return float(low), float(max(high, low + 1))
