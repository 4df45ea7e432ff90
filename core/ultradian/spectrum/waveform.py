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
    some = np.ascontiguousarray(epochs[:, ::_GLANCE_STEP])
    at_extremes = (some == some.min(axis=1)[:, None]) | (some == some.max(axis=1)[:, None])
    counts = np.count_nonzero(at_extremes, axis=1)
    flat, clipped = np.zeros((2, len(epochs)), bool)
    for row in np.flatnonzero(counts > min(clipped_share, 1) * some.shape[1] / 2):
        epoch = epochs[row]
        low, high = epoch.min(), epoch.max()
        dwells = ((epoch[1:] == low) | (epoch[1:] == high)) & (epoch[1:] == epoch[:-1])
        flat[row], clipped[row] = low == high, low != high and dwells.mean() > clipped_share
    return flat, clipped
