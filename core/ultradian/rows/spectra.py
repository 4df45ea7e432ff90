"""Give each period's spectrum, from the channels and epochs that its band power rests on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ultradian.analysis.analysis import Analysis
from ultradian.rows.periods import six_digits
from ultradian.settings.model import Settings
from ultradian.spectrum.bands import bins_at, power_rows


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
    positions = _positions(edges, measurement.spectrogram.frequencies, analysis)
    spectra = []
    for period in analysis.periods:
        rows = bands.rows_of_mean(power_rows(period, hypnogram))
        power = measurement.spectrogram.power[rows]
        # Without the artefact tests, each channel has epochs of its own.
        sound = artefacts.sound[rows]
        power.transpose(0, 2, 1)[~sound] = 0
        with np.errstate(invalid="ignore"):
            by_channel = power.sum(axis=0, dtype=float) / sound.sum(axis=0)
        # A frequency that one of the channels is sampled too slowly for has no mean.
        columns = [column for column in bands.averaged if sound[:, column].any()] or bands.averaged
        mean = (by_channel[:, columns].mean(axis=1) * 1e12 / hypnogram.epoch_seconds).tolist()
        sums = (_sum_between(mean, start, stop) for start, stop in pairwise(positions))
        spectra.append(PeriodSpectrum(period.number, len(rows), tuple(map(six_digits, sums))))
    return Spectra(edges, tuple(spectra))


def _positions(edges: Sequence[float], frequencies: np.ndarray, analysis: Analysis) -> list[float]:
    """Return where each edge lies among the spectrogram's frequencies, which count from 0.

    A position may be a fraction, since bins of 0.25 Hz would otherwise hold 7 and 8 frequencies in
    turn. The edge of a band is rounded up, as it is for the band's power.
    """
    of_bands = {hz for band in analysis.settings.all_bands.values() for hz in band}
    per_hz = analysis.night.hypnogram.epoch_seconds
    exact = (max(0, round((edge - float(frequencies[0])) * per_hz, 6)) for edge in edges)
    whole = bins_at(frequencies, edges).tolist()
    return [
        at if edge in of_bands else own for edge, own, at in zip(edges, exact, whole, strict=True)
    ]


def _sum_between(values: Sequence[float], start: float, stop: float) -> float:
    """Sum the values, counting each by the share of it that lies between the two positions."""
    indices = range(math.floor(start), min(math.ceil(stop), len(values)))
    return sum(values[at] * (min(at + 1, stop) - max(at, start)) for at in indices)


def _edges(settings: Settings) -> tuple[float, ...]:
    """Return the multiples of the bins' width. A bin at either end is cut to the kept range."""
    low, high = settings.kept_hz
    width = settings.spectrum_bin_hz
    multiples = (round(step * width, 6) for step in range(math.ceil(high / width)))
    return (low, *(edge for edge in multiples if low < edge < high), high)
