"""Samples -> characters. Each column of dots spans its samples' extremes, so no peak is lost."""

import numpy as np

# Braille's dots, by row and column, as bits over U+2800.
_BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
# Without Braille a cell has three heights: top is 1, middle 2, bottom 4.
_ASCII_BITS, _ASCII = np.array([[1], [2], [4]]), np.array([ord(c) for c in " '-!.:;|"])


def trace_lines(
    samples: np.ndarray, limit: float, width: int, rows: int, braille: bool
) -> list[str]:
    """From `limit` at the top to its negative. What lies beyond runs along the edge."""
    bits = _BRAILLE_BITS if braille else _ASCII_BITS
    height = rows * bits.shape[0]
    low, high = _extremes(samples, width * bits.shape[1])
    top, bottom = (np.floor((1 - v / limit) / 2 * height).clip(0, height - 1) for v in (high, low))
    heights = np.arange(height)[:, None]
    dots = ((top <= heights) & (heights <= bottom)).reshape(rows, bits.shape[0], width, -1)
    cells = np.einsum("rhwc,hc->rw", dots, bits)
    codes = np.where(cells, 0x2800 + cells, ord(" ")) if braille else _ASCII[cells]
    return [row.tobytes().decode("utf-32-le") for row in codes.astype("<u4")]


def _extremes(samples: np.ndarray, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """Each column also reaches the line's height at its two edges, so that the trace is joined."""
    places = np.arange(len(samples)) + 0.5
    edges = np.linspace(0, len(samples), columns + 1)
    at_edges = np.interp(edges, places, samples)
    firsts = np.searchsorted(places, edges)
    filled, starts = firsts[1:] > firsts[:-1], firsts[:-1].clip(0, len(samples) - 1)
    low, high = (
        pick(
            pick(at_edges[:-1], at_edges[1:]),
            np.where(filled, pick.reduceat(samples, starts), np.nan),
        )
        for pick in (np.fmin, np.fmax)
    )
    return low, high
