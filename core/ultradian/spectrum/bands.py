"""Compute band power by epoch, and its mean over the epochs of a period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ultradian.hypnogram import Hypnogram
from ultradian.notices import signal as about_signal
from ultradian.notices.notice import Notice
from ultradian.rules.periods import Period
from ultradian.settings.model import Settings
from ultradian.settings.parsers import BANDS
from ultradian.spectrum.artefacts import Artefacts
from ultradian.spectrum.spectrogram import Measurement


class MeanPower(NamedTuple):
    """A `MeanPower` holds each band's mean power over some epochs, or NaN if none is usable.

    Where it is given by channel, each array has the channel as a further, last axis.
    """

    # This is each band's power in µV².
    absolute: np.ndarray
    # This is each band's share of the total power.
    relative: np.ndarray
    # This many epochs went into the mean.
    epochs: np.ndarray


@dataclass(frozen=True, eq=False)
class BandPower:
    """A `BandPower` holds a night's power by epoch, band and channel, and takes means of it."""

    # The array is (epoch, band, channel) in µV², and NaN where an epoch is left out. The bands are
    # those of `names`, and then the total.
    by_epoch: np.ndarray
    names: tuple[str, ...]
    averaged: list[int]
    warnings: tuple[Notice, ...]
    # This flags the epochs in which every averaged channel is sound. Without it, each channel adds
    # its own epochs to the mean, as in version 0.1.0.
    sound_in_all: np.ndarray | None = None
    # This flags the epochs in which an averaged lead has failed, if no lead is sound all night.
    outage: np.ndarray | None = None
    # A period that loses more than this share of its epochs to an outage has no mean.
    most_outage_share: float = 1.0

    def without(self, artefacts: Artefacts, outage: np.ndarray) -> "BandPower":
        """Return the band power with the artefact epochs left out."""
        return replace(
            self,
            by_epoch=np.where(artefacts.flags[:, None], np.nan, self.by_epoch),
            averaged=artefacts.averaged,
            sound_in_all=artefacts.sound_in_all if artefacts.signs else None,
            outage=outage,
        )

    def usable_rows(self, rows: np.ndarray) -> np.ndarray:
        """Return those of these epochs that can go into the mean."""
        if self.sound_in_all is not None:
            return np.asarray(rows[self.sound_in_all[rows]])
        return np.asarray(
            rows[np.isfinite(self.by_epoch[rows][:, :, self.averaged]).any(axis=(1, 2))]
        )

    def by_channel(self, rows: np.ndarray) -> MeanPower:
        """Return each channel's mean over those of these epochs that it has power in."""
        values = self.by_epoch[rows]
        means = finite_mean(values, axis=0)
        epochs = np.isfinite(values).any(axis=1).sum(axis=0)
        return MeanPower(means[:-1], _ratio(means[:-1], means[-1]), epochs)

    def rows_of_mean(self, rows: np.ndarray) -> np.ndarray:
        """Return the epochs that the mean over these epochs rests on."""
        lost = 0 if self.outage is None else self.outage[rows].sum()
        # SWA rises and falls within a period, so what is left of it would not stand for the whole.
        return rows[:0] if lost > self.most_outage_share * len(rows) else self.usable_rows(rows)

    def mean(self, rows: np.ndarray) -> MeanPower:
        """Return the mean over these epochs and the averaged channels.

        Relative power uses only the values for which both the band and the total are known.
        """
        rows = self.rows_of_mean(rows)
        values = self.by_epoch[rows][:, :, self.averaged]
        bands = values[:, :-1]
        total = values[:, -1:]
        # A band of the user's has no mean if one of the channels is sampled too slowly for it.
        is_measured = np.isfinite(bands).any(axis=0)
        is_partial = (is_measured.any(axis=0) & ~is_measured).any(axis=1)
        is_partial[: len(BANDS)] = False
        bands[:, is_partial] = np.nan
        both = np.isfinite(bands) & np.isfinite(total)
        parts = _overall_mean(np.where(both, bands, np.nan))
        whole = _overall_mean(np.where(both, total, np.nan))
        return MeanPower(_overall_mean(bands), _ratio(parts, whole), np.array(len(rows)))

    def slow_waves(self, channel: int | None = None) -> np.ndarray:
        """Return the SWA of each epoch, for one channel or as the mean of the averaged ones."""
        columns = self.averaged if channel is None else [channel]
        means = finite_mean(self.by_epoch[:, BANDS.index("swa"), columns], axis=1)
        if channel is None and self.sound_in_all is not None:
            means[~self.sound_in_all] = np.nan
        return means


def band_power(measurement: Measurement, epoch_seconds: float, settings: Settings) -> BandPower:
    """Sum the spectrogram over each band. A band outside its frequencies is NaN, with a warning."""
    power = measurement.spectrogram.power
    frequencies = measurement.spectrogram.frequencies
    bands = settings.all_bands
    by_epoch = np.full((len(power), len(bands) + 1, power.shape[2]), np.nan)
    lowest, highest = settings.kept_hz
    pass_from, pass_to = settings.bandpass_hz
    warnings = []
    for index, (name, (low, high)) in enumerate((bands | {"total": settings.total_hz}).items()):
        start, stop = bins_at(frequencies, (low, high))
        if low < lowest or high > highest or start == stop:
            about = (
                about_signal.band_without_bins
                if name in settings.own_bands
                else about_signal.band_out_of_range
            )
            warnings.append(about(name))
            continue
        if settings.filter and (low < pass_from or high > pass_to):
            if name in settings.own_bands:
                warnings.append(about_signal.band_filtered_out(name))
                continue
            warnings.append(about_signal.band_partly_filtered(name))
        # A product with ones is several times quicker than a sum over the middle axis.
        summed = np.ones(stop - start, np.float32) @ power[:, start:stop]
        by_epoch[:, index] = summed * 1e12 / epoch_seconds
    return BandPower(
        by_epoch=by_epoch,
        names=tuple(bands),
        averaged=list(range(power.shape[2])),
        warnings=tuple(warnings),
        most_outage_share=settings.doubtful_pct / 100,
    )


def bins_at(frequencies: np.ndarray, edges_hz: Sequence[float]) -> np.ndarray:
    """Return for each edge the first bin that lies at or above it."""
    return np.searchsorted(frequencies, np.array(edges_hz) - 1e-9)


def power_rows(period: Period, hypnogram: Hypnogram) -> np.ndarray:
    """Return the rows that a period's band power is taken from: N2 and N3, or R in a REMP."""
    wanted = ("N2", "N3") if period.kind == "NREMP" else ("R",)
    rows = range(period.first_epoch - 1, period.last_epoch)
    return np.array([row for row in rows if hypnogram.stages[row] in wanted], int)


def _overall_mean(values: np.ndarray) -> np.ndarray:
    """Return the mean over epochs, and then over channels, for each band."""
    return finite_mean(finite_mean(values, axis=0), axis=1)


def finite_mean(values: np.ndarray, axis: int) -> np.ndarray:
    """Return the mean of the finite values. Unlike nanmean, do not warn where there are none."""
    finite = np.isfinite(values)
    return _ratio(np.where(finite, values, 0).sum(axis=axis), finite.sum(axis=axis))


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(whole > 0, part / whole, np.nan)
