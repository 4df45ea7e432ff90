"""Lanes of the spectrogram and of slow-wave activity."""

from dataclasses import replace
from functools import cache

import numpy as np
from rich.color import Color
from rich.segment import Segment
from rich.style import Style

from ultradian.spectrum.picture import Picture
from ultradian.spectrum.running import quantile
from ultradian_tui.look import BARS, FAINT, NREM, PLAIN, SHADES
from ultradian_tui.review.view import Columns
from ultradian_tui.widgets.lines import Line, text
from ultradian_tui.widgets.stage_lanes import BLANK

Ramp = tuple[str, ...]  # colours from low to high; none for a terminal that has only shades
_NO_SIGNAL = Segment("/", FAINT)
_LEGEND_CELLS = 10
_TICKS_HZ = (0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)


def _group_means(values: np.ndarray, starts: np.ndarray, axis: int) -> np.ndarray:
    """Of the finite values from each start to the next. A repeated start repeats its value."""
    finite = np.isfinite(values)
    sums = np.add.reduceat(np.where(finite, values, 0), starts, axis)
    counts = np.add.reduceat(finite, starts, axis, dtype=np.float32)
    return np.asarray(sums / np.where(counts > 0, counts, np.nan))


def _by_column(values: np.ndarray, columns: Columns) -> np.ndarray:
    starts = np.array(columns.starts) - columns.start
    return _group_means(values[columns.start : columns.stop], starts, axis=0)


def in_bands(picture: Picture, count: int) -> Picture:
    """With as many frequencies as the lanes can show, so that the colour limits are theirs."""
    starts = np.arange(count) * len(picture.frequencies) // count
    decibels, hz = _group_means(picture.decibels, starts, 1), picture.frequencies[starts]
    return replace(picture, decibels=decibels, frequencies=hz)


def frequency_ticks(low: float, high: float, rows: int) -> dict[int, str]:
    """Round frequencies, each on the row that it falls in, counted from the top."""
    step = next(
        (s for s in _TICKS_HZ if (high - low) / s <= max(rows // 2, min(rows - 1, 3))), high
    )
    ticks = (n * step for n in range(int(np.ceil(low / step)), int(high / step + 1e-9) + 1))
    return {
        max(0, rows - 1 - int((hz - low) / (high - low) * rows)): f"{hz:g}Hz"[:4] for hz in ticks
    }


@cache
def _half_blocks(upper: str | None, lower: str | None) -> Segment:
    top, bottom = (Color.parse(name) if name else None for name in (upper, lower))
    if top is None:
        return Segment("▄", Style(color=bottom)) if bottom else _NO_SIGNAL
    return Segment("▀", Style(color=top, bgcolor=bottom))


def spectrogram_lanes(
    bands: Picture, limits: tuple[float, float], columns: Columns, ramp: Ramp
) -> list[Line]:
    """Two bands a row in colour, one in shades; the highest frequencies first."""
    steps, (low, high) = len(ramp or SHADES), limits
    sound = _by_column(np.where(bands.spoilt[:, None], np.nan, bands.decibels), columns)
    shown = np.where(np.isnan(sound), _by_column(bands.decibels, columns), sound)
    scaled = (shown - low) / (high - low) * steps
    levels = np.where(np.isnan(scaled), -1, scaled.clip(0, steps - 1)).astype(int).T[::-1]
    if ramp:
        colours = np.array([*ramp, None])[levels].tolist()
        return [list(map(_half_blocks, *colours[r : r + 2])) for r in range(0, len(colours), 2)]
    shades = [*(Segment(shade, PLAIN) for shade in SHADES), _NO_SIGNAL]
    return [[shades[level] for level in row] for row in levels.tolist()]


def legend(limits: tuple[float, float], ramp: Ramp, is_relative: bool) -> Line:
    picked = np.linspace(0, len(ramp) - 1, _LEGEND_CELLS).round().astype(int) if ramp else ()
    scale = [_half_blocks(ramp[level], ramp[level]) for level in picked] or [text(f"[{SHADES}]")]
    unit = "dB over sleep's median" if is_relative else "dB re 1 µV²/Hz"
    return [text(f"{limits[0]:z.0f} "), *scale, text(f" {limits[1]:z.0f} {unit}")]


def bar_lanes(values: np.ndarray, columns: Columns, rows: int) -> list[Line]:
    """The top is the night's 98th percentile, so that one high epoch does not flatten the rest."""
    top = np.nan_to_num(quantile(values, 0.98)) or 1
    eighths = np.ceil(_by_column(values, columns) / top * 8 * rows)
    bars = [BLANK, *(Segment(bar, NREM) for bar in BARS[1:])]
    heights = (np.nan_to_num(eighths - 8 * row).clip(0, 8).astype(int) for row in range(rows))
    return [[bars[height] for height in row.tolist()] for row in heights][::-1]
