"""Lanes of the spectrogram and of slow-wave activity."""

from functools import cache

import numpy as np
from rich.color import Color
from rich.segment import Segment
from rich.style import Style

from ultradian.spectrum.picture import Picture
from ultradian_tui.look import BARS, FAINT, NREM, PLAIN, RAMP, SHADES
from ultradian_tui.review.view import Columns
from ultradian_tui.widgets.lines import Line, text
from ultradian_tui.widgets.stage_lanes import BLANK

_NO_SIGNAL = Segment("/", FAINT)


def _group_means(values: np.ndarray, starts: np.ndarray, axis: int) -> np.ndarray:
    """Of the finite values from each start to the next. A repeated start repeats its value."""
    finite = np.isfinite(values)
    sums = np.add.reduceat(np.where(finite, values, 0), starts, axis)
    counts = np.add.reduceat(finite, starts, axis, dtype=np.float32)
    return np.asarray(sums / np.where(counts > 0, counts, np.nan))


def _by_column(values: np.ndarray, columns: Columns) -> np.ndarray:
    starts = np.array(columns.starts) - columns.start
    return _group_means(values[columns.start : columns.stop], starts, axis=0)


def frequency_bands(picture: Picture, count: int) -> np.ndarray:
    """(epoch, band) in dB. The slow part of drawing, and the same at any zoom."""
    starts = np.arange(count) * len(picture.frequencies) // count
    return _group_means(picture.decibels, starts, axis=1)


@cache
def _half_blocks(upper: int, lower: int) -> Segment:
    if max(upper, lower) < 0:
        return _NO_SIGNAL
    top, bottom = (Color.from_ansi(RAMP[level]) if level >= 0 else None for level in (upper, lower))
    return (
        Segment("▀", Style(color=top, bgcolor=bottom)) if top else Segment("▄", Style(color=bottom))
    )


def spectrogram_lanes(
    bands: np.ndarray, limits: tuple[float, float], columns: Columns, in_colour: bool
) -> list[Line]:
    """Two bands a row in colour, one in shades; the highest frequencies first."""
    steps = len(RAMP if in_colour else SHADES)
    scaled = (_by_column(bands, columns) - limits[0]) / (limits[1] - limits[0]) * steps
    levels = np.where(np.isnan(scaled), -1, scaled.clip(0, steps - 1)).astype(int).T[::-1].tolist()
    if in_colour:
        return [list(map(_half_blocks, *levels[row : row + 2])) for row in range(0, len(levels), 2)]
    shades = [*(Segment(shade, PLAIN) for shade in SHADES), _NO_SIGNAL]
    return [[shades[level] for level in row] for row in levels]


def legend(limits: tuple[float, float], in_colour: bool) -> Line:
    if in_colour:
        scale = [_half_blocks(level, level) for level in range(len(RAMP))]
    else:
        scale = [text(f"[{SHADES}]")]
    return [text(f"{limits[0]:z.0f} "), *scale, text(f" {limits[1]:z.0f} dB re µV²/Hz")]


def bar_lanes(values: np.ndarray, columns: Columns, rows: int) -> list[Line]:
    """The top is the night's 98th percentile, so that one artefact does not flatten the rest."""
    finite = values[np.isfinite(values)]
    top = float(np.percentile(finite, 98)) if finite.size else 0
    eighths = np.ceil(_by_column(values, columns) / (top or 1) * 8 * rows)
    bars = [BLANK, *(Segment(bar, NREM) for bar in BARS[1:])]
    heights = (np.nan_to_num(eighths - 8 * row).clip(0, 8).astype(int) for row in range(rows))
    return [[bars[height] for height in row.tolist()] for row in heights][::-1]
