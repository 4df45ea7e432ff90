"""The spectrogram as the screen and the figure show it."""

from dataclasses import dataclass, replace

import numpy as np

from ultradian.spectrum.artefacts import Artefacts
from ultradian.spectrum.bands import finite_mean
from ultradian.spectrum.spectrogram import Spectrogram

# Slow waves fill a thirtieth of the picture, so a lower top would leave them one colour all night.
_LIMIT_SHARES = (0.02, 0.997)


@dataclass(frozen=True, eq=False)
class Picture:
    """One spectrum an epoch, in decibels."""

    decibels: np.ndarray  # (epoch, frequency), re 1 µV²/Hz; NaN where there is nothing to show
    frequencies: np.ndarray
    spoilt: np.ndarray  # a flag for each epoch that shows artefact, for lack of a sound channel

    def limits(self, among: np.ndarray | None = None) -> tuple[float, float]:
        """For the colours, from the sound epochs `among` those flagged."""
        values = self.decibels[self._sound(among)]
        values = np.sort(values[np.isfinite(values)])
        if not values.size:
            return 0.0, 1.0
        low, high = (float(values[int(share * len(values))]) for share in _LIMIT_SHARES)
        return low, max(high, low + 1)

    def relative(self, among: np.ndarray) -> "Picture":
        """In dB over each frequency's median in the sound epochs `among` those flagged."""
        ordered = np.sort(self.decibels[self._sound(among)], axis=0)  # NaN sorts last
        middle = np.isfinite(ordered).sum(axis=0, keepdims=True) // 2
        return replace(self, decibels=self.decibels - np.take_along_axis(ordered, middle, axis=0))

    def _sound(self, among: np.ndarray | None) -> np.ndarray:
        shown = np.isfinite(self.decibels).any(axis=1)
        sound = shown & ~self.spoilt
        choices = (sound if among is None else sound & among, sound, shown)
        return next((rows for rows in choices if rows.any()), ~shown)


def coarse(spectrogram: Spectrogram, most_bins: int) -> Spectrogram:
    """With neighbouring bins averaged, which is all that a picture can show."""
    power, hz = spectrogram.power, spectrogram.frequencies
    group = max(1, -(-(len(hz) - 1) // most_bins))
    count = len(hz) // group
    grouped = power[:, : count * group].reshape(len(power), count, group, -1)
    means = np.full(group, 1 / group, np.float32) @ grouped
    centres = hz[: count * group].reshape(count, group).mean(axis=1)
    return Spectrogram(means, centres, spectrogram.channels)


def picture(spectrogram: Spectrogram, artefacts: Artefacts, channel: int | None = None) -> Picture:
    """One channel, or the mean power of the averaged ones that are sound; if none is, of all."""
    power, columns = spectrogram.power, artefacts.averaged if channel is None else [channel]
    flags = artefacts.flags[:, columns]
    spoilt = np.asarray(flags.all(axis=1))
    weights = np.zeros((len(power), power.shape[2]), np.float32)
    weights[:, columns] = ~flags | spoilt[:, None]
    shares = weights * (1e12 / weights.sum(axis=1, keepdims=True))
    mean = (power @ shares[:, :, None])[:, :, 0]
    rows = np.flatnonzero(np.isnan(mean).any(axis=1))  # a channel lacks some frequencies
    mean[rows] = finite_mean(np.where(weights[rows, None], power[rows], np.nan), axis=2) * 1e12
    mean[~(mean > 0) | np.isinf(mean)] = np.nan
    return Picture(10 * np.log10(mean), spectrogram.frequencies, spoilt)
