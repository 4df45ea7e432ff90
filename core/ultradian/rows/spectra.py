"""Give each period's spectrum, from the channels and epochs that its band power rests on."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ultradian.analysis.analysis import Analysis
from ultradian.rows.periods import six_digits
from ultradian.settings.model import Settings
from ultradian.spectrum.bands import bins_at, finite_mean, power_rows


@dataclass(frozen=True)
class PeriodSpectrum:
    period: int
    epochs: int
    # This is the power in each bin, in µV².
    power_uv2: tuple[float | None, ...]


@dataclass(frozen=True)
class Spectra:
    """`Spectra` holds the spectra of a night's periods. A bin reaches from one edge to the next."""

    edges_hz: tuple[float, ...] = ()
    periods: tuple[PeriodSpectrum, ...] = ()


def period_spectra(analysis: Analysis) -> Spectra:
    bands = analysis.bands
    artefacts = analysis.artefacts
    measurement = analysis.measured.measurement
    if not (bands and artefacts and measurement):
        return Spectra()
    hypnogram = analysis.night.hypnogram
    edges = _edges(analysis.settings)
    bins = list(pairwise(bins_at(measurement.spectrogram.frequencies, edges).tolist()))
    spectra = []
    for period in analysis.periods:
        rows = bands.rows_of_mean(power_rows(period, hypnogram))
        power = measurement.spectrogram.power[rows]
        # Without the artefact tests, each channel has epochs of its own.
        sound = artefacts.sound[rows]
        power.transpose(0, 2, 1)[~sound] = 0
        with np.errstate(invalid="ignore"):
            by_channel = power.sum(axis=0, dtype=float) / sound.sum(axis=0)
        mean = finite_mean(by_channel[:, bands.averaged], axis=1) * 1e12 / hypnogram.epoch_seconds
        values = mean.tolist()
        sums = (sum(values[start:stop]) if stop > start else math.nan for start, stop in bins)
        spectra.append(PeriodSpectrum(period.number, len(rows), tuple(map(six_digits, sums))))
    return Spectra(edges, tuple(spectra))


def _edges(settings: Settings) -> tuple[float, ...]:
    """Return the multiples of the bins' width. A bin at either end is cut to the kept range."""
    low, high = settings.kept_hz
    width = settings.spectrum_bin_hz
    multiples = (round(step * width, 6) for step in range(math.ceil(high / width)))
    return (low, *(edge for edge in multiples if low < edge < high), high)
