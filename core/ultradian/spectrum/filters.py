"""MNE's zero-phase FIR filters, applied a stretch at a time with no seams."""

from functools import lru_cache

import numpy as np


@lru_cache(maxsize=16)
def kernel(rate: float, bandpass: tuple[float, float], notch: float | None) -> np.ndarray:
    """Notch and band-pass in one. A cut-off the rate cannot hold is left out."""
    from mne.filter import create_filter

    low, high = (edge if edge < 0.99 * rate / 2 else None for edge in bandpass)
    taps = np.ones(1)
    if low is not None:
        taps = create_filter(None, rate, low, high, verbose="error")
    if notch is not None and (half := notch / 400 + 0.5) + notch < rate / 2:
        # The widths of mne.filter.notch_filter.
        stop = create_filter(
            None,
            rate,
            notch + half,
            notch - half,
            l_trans_bandwidth=0.5,
            h_trans_bandwidth=0.5,
            verbose="error",
        )
        taps = np.convolve(taps, stop)
    return taps


def filtered(samples: np.ndarray, taps: np.ndarray, before: int, after: int) -> np.ndarray:
    """All but the first `before` and last `after` samples, which are context.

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
    """Kept between batches. With scipy's fftconvolve, a filtered night takes a third longer."""
    return np.fft.rfft(np.frombuffer(taps), size)
