"""Recordings made from the real band powers of the shared samples."""

from functools import lru_cache
from itertools import pairwise

import mne
import numpy as np

from support import shared
from ultradian import analyse

RATE = 64
EPOCH = 30 * RATE
_LONGEST_PHASES = {}


def night_names(pattern="*"):
    return sorted(path.stem for path in shared("samples/band_power").glob(f"{pattern}.npz"))


def band_powers(name):
    """Power as (epoch, band, channel), the bands' edges, the channels and the stages."""
    with np.load(shared(f"samples/band_power/{name}.npz")) as night:
        keys = ("power_uv2", "band_edges_hz", "channels", "stages")
        power, edges, channels, stages = (night[key] for key in keys)
    return (
        np.nan_to_num(power.astype(float)),
        edges,
        list(map(str, channels)),
        list(map(str, stages)),
    )


def waves(power, edges, seed=0):
    """One channel whose epochs have these band powers, falling as 1/f, with random phases."""
    hz = np.fft.rfftfreq(EPOCH, 1 / RATE)
    shapes = np.array(
        [((low <= hz) & (hz < high)) / np.maximum(hz, 0.1) for low, high in pairwise(edges)]
    )
    amplitudes = np.sqrt(power @ (shapes / shapes.sum(axis=1, keepdims=True)) / 2) * EPOCH
    return np.fft.irfft(amplitudes * _phases(seed, len(power)), EPOCH).ravel()


def _phases(seed, epochs):
    """A seed's phases take longer than the transform, and begin alike for nights of any length."""
    if len(_LONGEST_PHASES.get(seed, ())) < epochs:
        turns = np.random.default_rng(seed).random((epochs, EPOCH // 2 + 1))
        _LONGEST_PHASES[seed] = np.exp(2j * np.pi * turns)
    return _LONGEST_PHASES[seed][:epochs]


@lru_cache(2)
def _rebuilt(name):
    power, edges, channels, stages = band_powers(name)
    return {label: waves(power[:, :, n], edges, n) for n, label in enumerate(channels)}, stages


def rebuilt(name):
    """The night's signals in microvolts by their label, and its stages."""
    signals, stages = _rebuilt(name)
    return {label: signal.copy() for label, signal in signals.items()}, stages


def analyse_rebuilt(signals, stages, bad=(), **settings):
    """Each of `bad` is a first epoch from 0, a number of epochs, and the labels it is tied to."""
    info = mne.create_info(list(signals), RATE, "eeg")
    raw = mne.io.RawArray(np.array(list(signals.values())) * 1e-6, info, verbose="error")
    for first, count, labels in bad:
        raw.annotations.append(30 * first, 30 * count, "BAD_lead", [labels])
    return analyse(raw, hypnogram=stages, **settings)


def nrem_swa(result):
    return [row["swa_uv2"] for row in result.period_table() if row["kind"] == "NREMP"]
