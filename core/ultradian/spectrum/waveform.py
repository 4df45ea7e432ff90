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
    high, low, covered = samples, samples, 1
    while covered < window:
        step = min(covered, window - covered)
        high, low = np.maximum(high[step:], high[:-step]), np.minimum(low[step:], low[:-step])
        covered += step
    starts = np.flatnonzero(high - low < limit)
    depth = np.zeros(len(samples) + 1, np.int32)
    depth[starts] += 1
    depth[starts + window] -= 1
    return np.cumsum(depth[:-1]) > 0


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
