"""Draw a night's periods, hypnogram, slow waves and spectrogram as lanes on one time axis."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.time_axis import ticks
from ultradian.hypnogram import SLEEP, UNSCORED, Stage
from ultradian.phrases import listed, printable
from ultradian.rules.periods import label_of
from ultradian.settings.parsers import BANDS
from ultradian.spectrum.bands import power_rows
from ultradian.spectrum.picture import picture, with_fewer_bins
from ultradian.write.figures.drawing import (
    SMALL_POINTS,
    WIDTH,
    Box,
    Drawing,
    Heatmap,
    Line,
    Text,
    outline,
    shortened,
    width_of,
)
from ultradian.write.figures.panel import Panel, dashes, hatching, legend, round_ticks

# The margins, the gap between lanes and the heights of the lanes are in inches.
_LEFT = 0.62
_RIGHT = 0.78
_TOP = 0.42
_BOTTOM = 0.42
_GAP = 0.07
_BRACKET_INSET = 0.015
_HEIGHTS = {
    "cycles": 0.1,
    "periods": 0.34,
    "stages": 1.0,
    "artefact": 0.08,
    "swa": 0.95,
    "spectrogram": 1.6,
}
# With this many frequency bins, each is three pixels high.
_MOST_BINS = 180
# The SWA axis fits this share of the sleep epochs, so that a few outliers do not flatten the rest.
_SWA_SHARE_SHOWN = 0.995
_LEVELS: dict[Stage, int] = {"W": 4, "R": 3, "N1": 2, "N2": 1, "N3": 0}


def draw_night(analysis: Analysis) -> Drawing:
    night = analysis.night
    has_signal = analysis.bands is not None
    lanes = ["cycles"] if any(period.cycle for period in analysis.periods) else []
    if night.has_stages or not has_signal:
        lanes += ["periods", "stages"]
    if has_signal or any(analysis.measured.rejected):
        lanes.append("artefact")
    if has_signal:
        lanes += ["swa", "spectrogram"]
    drawing = Drawing(_TOP + sum(_HEIGHTS[lane] + _GAP for lane in lanes) - _GAP + _BOTTOM)
    top = _TOP
    for lane in lanes:
        place = Box(_LEFT, top, WIDTH - _RIGHT, top + _HEIGHTS[lane])
        panel = Panel(drawing, place, (analysis.lights.epochs.start, analysis.lights.epochs.stop))
        _LANES[lane](panel, analysis)
        if lane not in ("cycles", "periods", "artefact"):
            colour = "white" if lane == "spectrogram" else "black"
            for epoch in analysis.splits:
                drawing.add(*dashes(panel.x(epoch - 1), top, place.bottom, colour))
        top = place.bottom + _GAP
    title = "Clock time" if night.scoring.start else "Time from start of recording (h:min)"
    panel.x_axis(ticks(night, *panel.x_range, most=12), title)
    drawing.add(Text(_LEFT, 0.13, _heading(analysis)))
    legend(drawing, _LEFT, 0.31, _legend_keys(analysis))
    return drawing


def _draw_cycles(panel: Panel, analysis: Analysis) -> None:
    """Draw a bracket over each cycle, with its label in the middle if there is room."""
    for cycle, members in groupby(analysis.periods, lambda period: period.cycle):
        periods = list(members)
        if cycle is None:
            continue
        left = panel.x(periods[0].first_epoch - 1) + _BRACKET_INSET
        right = max(left, panel.x(periods[-1].last_epoch) - _BRACKET_INSET)
        middle = (left + right) / 2
        label = f"C{cycle}"
        half_gap = min(width_of(label, SMALL_POINTS) / 2 + 0.03, middle - left)
        for end, inner in ((left, middle - half_gap), (right, middle + half_gap)):
            corners = [(end, panel.y(0)), (end, panel.y(0.5)), (inner, panel.y(0.5))]
            panel.drawing.add(Line(corners))
        if width_of(label, SMALL_POINTS) < right - left:
            panel.drawing.add(Text(middle, panel.y(0.5), label, align=0.5, points=SMALL_POINTS))


def _draw_periods(panel: Panel, analysis: Analysis) -> None:
    """Draw a bar for each period, with a label unless that would run into the label before it."""
    last_label_end = 0.0
    for period in analysis.periods:
        box = panel.box(period.first_epoch - 1, period.last_epoch, 0, 0.56, period.kind)
        if period.complete is False:
            panel.drawing.add(*hatching(box))
        panel.drawing.add(outline(box, 0.4 / 72))
        label = label_of(period)
        if width_of(label, SMALL_POINTS) > box.right - box.left:
            label = f"{period.kind[0]}P{period.number_in_kind}"
        if analysis.is_over_long(period):
            panel.drawing.add(outline(box, 1.4 / 72))
            label += " (over-long)"
        middle = (box.left + box.right) / 2
        half_width = width_of(label, SMALL_POINTS) / 2
        if middle - half_width > last_label_end:
            panel.drawing.add(Text(middle, box.top - 0.08, label, align=0.5, points=SMALL_POINTS))
            last_label_end = middle + half_width


def _shade_periods(panel: Panel, analysis: Analysis) -> None:
    for period in analysis.periods:
        panel.box(period.first_epoch - 1, period.last_epoch, *panel.y_range, f"{period.kind} shade")


def _draw_stages(panel: Panel, analysis: Analysis) -> None:
    panel = replace(panel, y_range=(-0.5, 4.5))
    start, stop = panel.x_range
    _shade_periods(panel, analysis)
    runs = [run for run in analysis.night.hypnogram.runs if run.stop > start and run.start < stop]
    for is_scored, stretch in groupby(runs, lambda run: run.stage != UNSCORED):
        if is_scored:
            corners = []
            for run in stretch:
                y = panel.y(_LEVELS[run.stage])
                corners += [(panel.x(run.start), y), (panel.x(run.stop), y)]
            panel.drawing.add(Line(corners))
    for run in runs:
        if run.stage == "R":
            panel.box(run.start, run.stop, _LEVELS["R"] - 0.16, _LEVELS["R"] + 0.16, "REMP")
    panel.y_axis([(level, stage) for stage, level in _LEVELS.items()], "Stage")
    panel.x_axis([])


def _epochs_left_out(analysis: Analysis) -> dict[str, tuple[str, np.ndarray]]:
    """Return the kinds of left-out epoch that occur between the lights.

    Each is listed under its label in the legend, with its look and a flag for every epoch.
    """
    kinds = {"Rejected": ("half", np.array(analysis.measured.rejected))}
    if artefacts := analysis.artefacts:
        in_all = artefacts.flags[:, artefacts.averaged].all(axis=1) & artefacts.flagged_in_any
        kinds["Artefact"] = ("black", in_all)
        kinds["In some channels"] = ("grey", artefacts.flagged_in_any & ~in_all)
    lights = analysis.lights.epochs
    return {
        label: (look, flags)
        for label, (look, flags) in kinds.items()
        if flags[lights.start : lights.stop].any()
    }


def _draw_artefacts(panel: Panel, analysis: Analysis) -> None:
    left, top, right, bottom, _ = panel.place
    for look, flags in _epochs_left_out(analysis).values():
        low = 0.55 if look == "half" else 0
        colour = "black" if look == "half" else look
        for row in np.flatnonzero(flags).tolist():
            if row in analysis.lights.epochs:
                panel.box(row, row + 1, low, 1, colour)
    panel.drawing.add(Line([(left, bottom), (right, bottom)], "grey", 0.3 / 72))
    panel.drawing.add(
        Text(left - 0.07, (top + bottom) / 2, "Left out", align=1, points=SMALL_POINTS)
    )


def _draw_slow_waves(panel: Panel, analysis: Analysis) -> None:
    """Draw a bar for the SWA of each epoch, and a line at the mean of each NREM period."""
    assert analysis.bands
    swa = analysis.bands.slow_waves()
    stages = analysis.night.hypnogram.stages
    rows = [row for row in analysis.lights.epochs if swa[row] > 0]
    sleep_rows = [row for row in rows if stages[row] in SLEEP]
    ascending = np.sort(swa[sleep_rows or rows])
    top = 1.1 * ascending[int(_SWA_SHARE_SHOWN * len(ascending))] if rows else 1.0
    panel = replace(panel, y_range=(0, float(top)))
    _shade_periods(panel, analysis)
    for row, value in zip(rows, swa[rows].tolist(), strict=True):
        is_highlighted = stages[row] in ("N2", "N3") or not analysis.night.has_stages
        panel.box(row, row + 1, 0, value, "SWA" if is_highlighted else "other SWA")
    for period in analysis.periods:
        if period.kind != "NREMP":
            continue
        mean = analysis.bands.mean(power_rows(period, analysis.night.hypnogram))
        level = float(mean.absolute[BANDS.index("swa")])
        if level > 0:
            ends = (period.first_epoch - 1, period.last_epoch)
            panel.drawing.add(Line([(panel.x(end), panel.y(level)) for end in ends], width=1 / 72))
    panel.y_axis(round_ticks(*panel.y_range, most=4), "SWA (µV²)")
    panel.x_axis([])


def _draw_spectrogram(panel: Panel, analysis: Analysis) -> None:
    measurement = analysis.measured.measurement
    lights = analysis.lights.epochs
    assert measurement and analysis.artefacts
    shown = picture(with_fewer_bins(measurement.spectrogram, _MOST_BINS), analysis.artefacts)
    low, high = analysis.settings.db_limits or shown.limits()
    # A heatmap has a column for each epoch, and the highest frequency in its first row.
    shares = (shown.decibels[lights.start : lights.stop].T[::-1] - low) / (high - low)
    frequencies = shown.frequencies.tolist()
    half_bin = (frequencies[1] - frequencies[0]) / 2 if len(frequencies) > 1 else 0.5
    panel = replace(panel, y_range=(frequencies[0] - half_bin, frequencies[-1] + half_bin))
    colour_bar = panel.place._replace(left=panel.place.right + 0.08, right=panel.place.right + 0.17)
    panel.drawing.add(Heatmap(panel.place, shares), outline(panel.place))
    panel.drawing.add(Heatmap(colour_bar, np.linspace(1, 0, 256)[:, None]), outline(colour_bar))
    panel.y_axis(round_ticks(*panel.y_range, most=6), "Frequency (Hz)")
    scale = replace(panel, place=colour_bar, y_range=(low, high))
    scale.y_axis(round_ticks(low, high, most=6), "Power (dB re 1 µV²/Hz)", on_right=True)


_LANES = {
    "cycles": _draw_cycles,
    "periods": _draw_periods,
    "stages": _draw_stages,
    "artefact": _draw_artefacts,
    "swa": _draw_slow_waves,
    "spectrogram": _draw_spectrogram,
}


def _heading(analysis: Analysis) -> str:
    night = analysis.night
    quality = analysis.quality
    parts = [shortened(printable(night.name), 44)]
    if night.is_synthetic:
        parts.append("synthetic")
    if night.has_stages:
        parts.append(f"{analysis.settings.method} rules")
    if quality:
        labels = listed(quality.averaged) or "no sound channel"
        parts.append(labels if len(labels) <= 36 else f"mean of {len(quality.averaged)} channels")
        if quality.is_doubtful:
            parts.append("doubtful signal")
    return "  ·  ".join(parts)


def _legend_keys(analysis: Analysis) -> dict[str, str]:
    keys = {"NREMP": "NREMP", "REMP": "REMP"} if analysis.periods else {}
    if any(period.complete is False for period in analysis.periods):
        keys["Incomplete"] = "hatched"
    if analysis.splits:
        keys["Split"] = "dashed"
    if analysis.periods and analysis.bands:
        keys |= {"N2, N3": "SWA", "Mean": "line"}
    return keys | {label: look for label, (look, _) in _epochs_left_out(analysis).items()}
