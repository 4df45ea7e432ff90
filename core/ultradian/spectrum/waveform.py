"""Faults that show in the samples themselves: flat stretches and clipping."""

import numpy as np

_GLANCE_STEP = 7  # a look at every seventh sample clears nearly all epochs of clipping


def flat_samples(samples: np.ndarray, window: int, limit: float) -> np.ndarray:
    """True wherever a stretch of `window` samples stays within `limit`, peak to peak."""
    block = max(1, window // 2)
    blocks = samples[: len(samples) // block * block].reshape(-1, block)
    # A flat window holds a whole flat block, which most signals lack.
    if len(samples) < window or not (np.ptp(blocks, axis=1) < limit).any():
        return np.zeros(len(samples), bool)
    from scipy import ndimage

    # Beyond the ends lies infinity, so that only whole windows count.
    high = ndimage.maximum_filter1d(samples, window, mode="constant", cval=np.inf)
    is_flat = high - ndimage.minimum_filter1d(samples, window) < limit
    return np.asarray(
        ndimage.maximum_filter1d(is_flat, window, mode="constant", origin=window % 2 - 1)
    )


def flat_and_clipped(epochs: np.ndarray, clipped_share: float) -> tuple[np.ndarray, np.ndarray]:
    """Epochs that never change, and epochs that dwell at their highest or lowest value.

    A header's range is no guide: an amplifier may clip well inside it, and MNE does not keep it.
    """
    low, high = epochs.min(axis=1, keepdims=True), epochs.max(axis=1, keepdims=True)
    flat = (low == high)[:, 0]
    some = epochs[:, ::_GLANCE_STEP]
    suspect = ((some == low) | (some == high)).sum(axis=1) > clipped_share * some.shape[1] / 2
    clipped = np.zeros(len(epochs), bool)
    for row in np.flatnonzero(suspect & ~flat):
        epoch = epochs[row]
        at_limit = (epoch == low[row]) | (epoch == high[row])
        clipped[row] = np.mean(at_limit[1:] & (epoch[1:] == epoch[:-1])) > clipped_share
    return flat, clipped
