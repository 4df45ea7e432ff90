"""The real nights of the shared samples, and the artefacts that tests add to them."""

from functools import cache, lru_cache

import edfio
import mne
import numpy as np
from scipy.fft import next_fast_len

from support import shared
from ultradian import analyse

RATE, EPOCH = 128, 128 * 30
NIGHTS = ("ucddb018", "ucddb022")


@cache
def _night(name):
    path = shared(f"samples/nights/{name}.edf")
    return edfio.read_edf(path.read_bytes()).signals[0].data, analyse(path, spectrogram=False)


def eeg(name):
    return _night(name)[0].copy()


def stages(name):
    return _night(name)[1].stages


def analyse_signals(name, signals, annotations=(), **settings):
    """`signals` maps labels to microvolts; an annotation is (onset, duration, label)."""
    info = mne.create_info(list(signals), RATE, "eeg")
    raw = mne.io.RawArray(np.array(list(signals.values())) * 1e-6, info, verbose="error")
    if annotations:
        raw.set_annotations(mne.Annotations(*zip(*annotations, strict=True)))
    return analyse(raw, hypnogram=stages(name), **settings)


def swa(result):
    return [row["swa_uv2"] for row in result.period_table()]


def coloured_noise(samples, microvolts, slope=0, band=(0.3, 64), seed=0):
    """Its power falls as frequency ** -slope: 0 is white, 1 pink, 2 a random walk."""
    return microvolts * _unit_noise(samples, slope, band, seed)


@lru_cache(8)
def _unit_noise(samples, slope, band, seed):
    length = next_fast_len(samples, real=True)
    hz = np.fft.rfftfreq(length, 1 / RATE)
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=length))
    spectrum *= ((band[0] <= hz) & (hz <= band[1])) / np.maximum(hz, band[0]) ** (slope / 2)
    noise = np.fft.irfft(spectrum, length)[:samples]
    return noise / noise.std()


def second_lead(name):
    """The same brain at another site: smaller, and with a background of its own."""
    signal = eeg(name)
    alive = np.repeat(np.ptp(signal.reshape(-1, EPOCH), axis=1) > 0, EPOCH)
    return 0.95 * signal + alive * coloured_noise(len(signal), 4, slope=1.5, seed=9)


def with_bursts(signal, epochs, seconds, microvolts, **colour):
    signal = signal.copy()
    for epoch in epochs:
        length, start = round(seconds * RATE), epoch * EPOCH + 4 * RATE
        signal[start : start + length] += coloured_noise(length, microvolts, seed=epoch, **colour)
    return signal


def from_epoch(signal, first, replacement, stop=None):
    signal = signal.copy()
    rows = slice(first * EPOCH, stop and stop * EPOCH)
    signal[rows] = replacement[rows]
    return signal
