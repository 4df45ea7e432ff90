"""Medians and quantiles by sorting: numpy's own import more than these take to compute."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def quantile(values: np.ndarray, share: float) -> float:
    """Of the finite values; NaN if there are none."""
    ordered = np.sort(values[np.isfinite(values)])
    return float(ordered[round(share * (len(ordered) - 1))]) if len(ordered) else np.nan


def running_median(values: np.ndarray, among: np.ndarray, window: int) -> np.ndarray:
    """For each epoch of `among`, the median of the `window` such epochs around it. Else NaN.

    At the ends the window moves inward instead of shrinking. Of two middle values it takes the
    lower, since artefacts add power.
    """
    rows = np.flatnonzero(among & np.isfinite(values))
    medians = np.full(len(values), np.nan)
    if size := min(window, len(rows)):
        whole = np.sort(sliding_window_view(values[rows], size))[:, (size - 1) // 2]
        medians[rows] = whole[(np.arange(len(rows)) - size // 2).clip(0, len(whole) - 1)]
    return medians


def lasts(flags: np.ndarray, among: np.ndarray, window: int) -> np.ndarray:
    """The flags that are set in most of the window around them, unlike scattered ones."""
    return np.asarray(flags & (running_median(flags.astype(float), among, window) > 0))
