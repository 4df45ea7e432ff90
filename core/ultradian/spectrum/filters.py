"""Apply MNE's zero-phase FIR filters a stretch at a time, with no seams between stretches."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

# The widths of the notch and of its transitions are those of mne.filter.notch_filter.
_NOTCH_TRANSITION_HZ = 0.5


class Filters(NamedTuple):
    """`Filters` holds the frequencies that a channel is filtered at, in Hz."""

    high_pass: float | None
    low_pass: float | None
    notch: float | None


def applicable(rate: float, bandpass: Sequence[float], notch: float | None) -> Filters:
    """Leave out any cut-off that is too high for the sampling rate."""
    low, high = (edge if edge < 0.99 * rate / 2 else None for edge in bandpass)
    has_notch = notch is not None and notch + _half_width(notch) < rate / 2
    return Filters(low, high, notch if has_notch else None)


def _half_width(notch: float) -> float:
    return notch / 400 + _NOTCH_TRANSITION_HZ


@lru_cache(maxsize=16)
def kernel(rate: float, bandpass: tuple[float, float], notch: float | None) -> np.ndarray:
    """Return the taps of one filter that is both the band-pass and the notch."""
    from mne.filter import create_filter

    low, high, notch = applicable(rate, bandpass, notch)
    taps = np.ones(1)
    if low is not None:
        taps = create_filter(None, rate, low, high, verbose="error")
    if notch is None:
        return taps
    notch_taps = create_filter(
        None,
        rate,
        notch + _half_width(notch),
        notch - _half_width(notch),
        l_trans_bandwidth=_NOTCH_TRANSITION_HZ,
        h_trans_bandwidth=_NOTCH_TRANSITION_HZ,
        verbose="error",
    )
    return np.convolve(taps, notch_taps)


def filtered(samples: np.ndarray, taps: np.ndarray, before: int, after: int) -> np.ndarray:
    """Return the filtered samples, less the first `before` and last `after`, which are context.

    Where the context is short of half the kernel, the signal has ended, and is mirrored
    through its last point as MNE does.
    """
    from scipy.fft import next_fast_len

    reach = len(taps) // 2
    kept = samples[max(0, before - reach) : len(samples) - max(0, after - reach)]
    missing = (max(0, reach - before), max(0, reach - after))
    padded = np.pad(kept.astype(np.float64), missing, mode="reflect", reflect_type="odd")
    size = next_fast_len(len(padded), real=True)
    spectrum = np.fft.rfft(padded, size)
    spectrum *= _response(taps.tobytes(), size)
    return np.fft.irfft(spectrum, size)[2 * reach : len(padded)]


@lru_cache(maxsize=8)
def _response(taps: bytes, size: int) -> np.ndarray:
    """Return the filter's frequency response.

    It is cached between batches. With scipy's fftconvolve, a filtered night takes a third longer.
    """
    return np.fft.rfft(np.frombuffer(taps), size)
