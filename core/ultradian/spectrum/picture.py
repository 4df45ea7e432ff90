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
    """One channel, or the mean power of the averaged ones that are sound.

    Where none is, the artefact is shown as it is, but has no say in the colour limits.
    """
    power, artefacts = measurement.spectrogram.power, measurement.artefacts
    columns = artefacts.averaged if channel is None else [channel]
    spoilt = artefacts.flags[:, columns]
    all_spoilt = np.asarray(spoilt.all(axis=1))
    weights = np.zeros((len(power), power.shape[2]), np.float32)
    weights[:, columns] = ~spoilt | all_spoilt[:, None]
    shares = weights * (1e12 / weights.sum(axis=1, keepdims=True))
    mean = (power @ shares[:, :, None])[:, :, 0]
    incomplete = np.flatnonzero(np.isnan(mean).any(axis=1))
    for start in range(0, len(incomplete), _ROWS_AT_ONCE):
        rows = incomplete[start : start + _ROWS_AT_ONCE]
        mean[rows] = finite_mean(np.where(weights[rows, None], power[rows], np.nan), axis=2) * 1e12
    mean[~(mean > 0) | np.isinf(mean)] = np.nan
    decibels = np.log10(mean, out=mean)
    decibels *= 10
    return Picture(
        decibels, measurement.spectrogram.frequencies, limits or _limits(decibels, all_spoilt)
    )


def _limits(decibels: np.ndarray, spoilt: np.ndarray) -> tuple[float, float]:
    shown = np.isfinite(decibels)
    trusted = shown & ~spoilt[:, None]
    values = decibels[trusted if trusted.any() else shown]
    if not values.size:
        return 0.0, 1.0
    low, high = np.percentile(values, (5, 95), overwrite_input=True)
    return float(low), float(max(high, low + 1))
