"""Give each night one spectrum of NREM sleep and one of REM sleep, to compare groups by."""

from collections import defaultdict
from itertools import pairwise
from statistics import fmean

from ultradian.cohort.nights import CohortNight
from ultradian.rules.base import Kind
from ultradian.study.records import Record

# A bin is given by its lower and upper edge, in Hz.
Spectrum = dict[tuple[float, float], float]


def night_spectrum(night: CohortNight, kind: Kind, of_baseline: bool) -> Spectrum:
    """Return the density in µV²/Hz, or as a percentage of that in the night's baseline."""
    own = {} if night.row.signal_doubtful else _density(night.record, kind)
    if not of_baseline:
        return own
    baselines = [_density(record, kind) for record in night.baseline.nights]
    percentages = {}
    for edges, density in own.items():
        if known := [spectrum[edges] for spectrum in baselines if edges in spectrum]:
            percentages[edges] = 100 * density / fmean(known)
    return percentages


def _density(record: Record, kind: Kind) -> Spectrum:
    """Return the mean over the epochs of all periods of this kind."""
    periods = {period.period for period in record.periods if period.kind == kind}
    sums: Spectrum = defaultdict(float)
    epochs: Spectrum = defaultdict(float)
    for spectrum in (one for one in record.spectra.periods if one.period in periods):
        for edges, power in zip(pairwise(record.spectra.edges_hz), spectrum.power_uv2, strict=True):
            if power:
                sums[edges] += power * spectrum.epochs
                epochs[edges] += spectrum.epochs
    return {
        (low, high): total / epochs[low, high] / (high - low) for (low, high), total in sums.items()
    }
