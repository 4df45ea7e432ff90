"""Faults that show in the samples themselves: flat stretches and clipping."""

import numpy as np

_CLIPPED_SHARE = 0.02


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


def flat_and_clipped(
    epochs: np.ndarray, rails: tuple[float, float] | None
) -> tuple[np.ndarray, np.ndarray]:
    """Epochs that never change, and epochs that dwell at an end of the amplifier's range."""
    low, high = epochs.min(axis=1), epochs.max(axis=1)
    clipped = np.zeros(len(epochs), bool)
    if rails is not None:
        for row in np.flatnonzero((low <= rails[0]) | (high >= rails[1])):
            epoch = epochs[row]
            at_rail = (epoch <= rails[0]) | (epoch >= rails[1])
            clipped[row] = np.mean(at_rail[1:] & (epoch[1:] == epoch[:-1])) > _CLIPPED_SHARE
    return low == high, clipped
