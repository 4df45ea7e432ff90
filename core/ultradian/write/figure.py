"""The saved figure: periods, hypnogram and spectrogram on one time axis."""

import io
import threading
import warnings

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ultradian.analysis import Analysis
from ultradian.analysis.time_axis import ticks
from ultradian.errors import listed, printable
from ultradian.hypnogram import Stage
from ultradian.rules.periods import label_of
from ultradian.spectrum.picture import Picture, coarse, picture

# Inches. The width is a journal's two columns.
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM, _GAP = 7.2, 0.55, 0.75, 0.42, 0.42, 0.07
_PLOT_WIDTH = _WIDTH - _LEFT - _RIGHT
_DPI = 300
_MOST_BINS = 180
_LEVELS: dict[Stage, int] = {"W": 4, "R": 3, "N1": 2, "N2": 1, "N3": 0}
# Light against dark, so that the kinds stay apart in greyscale.
_FILLS = {"NREMP": "#c9ddf0", "REMP": "#a33b20"}
_STYLE = {
    "font.size": 7.5,
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "text.parse_math": False,  # a $ in a file name is a dollar
    "text.usetex": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "ultradian",
    "savefig.bbox": None,
}
_SAVE_OPTIONS: dict[str, dict[str, object]] = {
    "png": {"pil_kwargs": {"compress_level": 1}},
    "jpg": {"pil_kwargs": {"quality": 92}},
    "jpeg": {"pil_kwargs": {"quality": 92}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}
_LOCK = threading.Lock()  # matplotlib's settings and fonts are shared between threads


def figure_bytes(analysis: Analysis, file_type: str) -> bytes:
    output = io.BytesIO()
    with _LOCK, mpl.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        options = _SAVE_OPTIONS[file_type]
        draw(analysis).savefig(output, format=file_type, dpi=_DPI, **options)  # type: ignore[arg-type]
    return output.getvalue()


def draw(analysis: Analysis) -> Figure:
    night, findings = analysis.night, analysis.findings
    measurement = findings.measurement if analysis.settings.spectrogram else None
    heights = {"periods": 0.34, "stages": 1.15} if night.has_stages or not measurement else {}
    heights |= {"spectrogram": 1.9} if measurement else {}
    figure, panels = _stack(heights)
    if "stages" in panels:
        _draw_periods(panels["periods"], analysis)
        _draw_stages(panels["stages"], analysis)
    if measurement and analysis.artefacts:
        shown = picture(coarse(measurement.spectrogram, _MOST_BINS), analysis.artefacts)
        limits = analysis.settings.db_limits or shown.limits()
        _draw_spectrogram(panels["spectrogram"], shown, limits)
    start, stop = night.lights.start, night.lights.stop
    for name, axes in panels.items():
        axes.set_xlim(start, stop)
        axes.set_xticks([])
        for epoch in analysis.splits:
            colour = "white" if name == "spectrogram" else "black"
            axes.axvline(epoch - 1, color=colour, linewidth=0.8, linestyle=(0, (3, 2)))
    bottom = list(panels.values())[-1]
    marks = ticks(night, start, stop, most=12)
    bottom.set_xticks([position for position, _ in marks], [label for _, label in marks])
    bottom.set_xlabel(
        "Clock time" if night.scoring.start else "Time from start of recording (h:min)"
    )
    if any(findings.rejected):
        _draw_rejected(bottom, findings.rejected)
    _draw_heading(figure, analysis, measurement is not None)
    return figure


def _stack(heights: dict[str, float]) -> tuple[Figure, dict[str, Axes]]:
    """Placed by hand: a layout engine would draw everything twice."""
    total = _TOP + sum(heights.values()) + _GAP * (len(heights) - 1) + _BOTTOM
    figure = Figure(figsize=(_WIDTH, total), dpi=_DPI)
    panels, top = {}, total - _TOP
    for name, height in heights.items():
        box = (_LEFT / _WIDTH, (top - height) / total, _PLOT_WIDTH / _WIDTH, height / total)
        panels[name] = figure.add_axes(box)
        top -= height + _GAP
    return figure, panels


def _draw_periods(axes: Axes, analysis: Analysis) -> None:
    axes.set_axis_off()
    axes.set_ylim(0, 1)
    inches_per_epoch = _PLOT_WIDTH / len(analysis.night.lights)
    free_from = -np.inf
    for period in analysis.periods:
        start, length = period.first_epoch - 1, period.last_epoch - period.first_epoch + 1
        axes.broken_barh(
            [(start, length)],
            (0.02, 0.56),
            facecolor=_FILLS[period.kind],
            edgecolor="black",
            linewidth=0.4,
            hatch="/////" if period.complete is False else None,
            hatchcolor="0.6",
            clip_on=False,
        )
        room, middle = length * inches_per_epoch, (start + length / 2) * inches_per_epoch
        name = label_of(period)
        label = name if room > 0.072 * len(name) else f"{period.kind[0]}P{period.number_in_kind}"
        half = 0.036 * len(label)
        if middle - half > free_from:
            axes.text(start + length / 2, 0.64, label, ha="center", va="bottom", fontsize=6.5)
            free_from = middle + half


def _draw_stages(axes: Axes, analysis: Analysis) -> None:
    runs = analysis.night.hypnogram.runs
    edges = [edge for run in runs for edge in (run.start, run.stop)]
    levels = [_LEVELS.get(run.stage, np.nan) for run in runs for _ in range(2)]
    axes.plot(edges, levels, color="black", linewidth=0.6, solid_joinstyle="miter")
    rem = [(run.start, run.length) for run in runs if run.stage == "R"]
    axes.broken_barh(rem, (_LEVELS["R"] - 0.16, 0.32), color=_FILLS["REMP"], linewidth=0, zorder=3)
    for kind, shade in (("NREMP", 0.3), ("REMP", 0.16)):
        spans = [
            (period.first_epoch - 1, period.last_epoch - period.first_epoch + 1)
            for period in analysis.periods
            if period.kind == kind
        ]
        axes.broken_barh(spans, (-0.5, 5), color=_FILLS[kind], alpha=shade, linewidth=0)
    axes.set_ylim(-0.5, 4.5)
    axes.set_yticks(list(_LEVELS.values()), list(_LEVELS))
    axes.set_ylabel("Stage")
    axes.spines[["top", "right"]].set_visible(False)


def _draw_spectrogram(axes: Axes, shown: Picture, limits: tuple[float, float]) -> None:
    hz = shown.frequencies
    half_bin = (hz[1] - hz[0]) / 2 if len(hz) > 1 else 0.5
    image = axes.imshow(
        shown.decibels.T,
        origin="lower",
        aspect="auto",
        extent=(0, len(shown.decibels), hz[0] - half_bin, hz[-1] + half_bin),
        cmap="viridis",
        vmin=limits[0],
        vmax=limits[1],
        interpolation="nearest",
        interpolation_stage="data",
    )
    axes.set_ylim(hz[0] - half_bin, hz[-1] + half_bin)
    axes.set_ylabel("Frequency (Hz)")
    bar = axes.inset_axes((1.015, 0, 0.018, 1))
    axes.figure.colorbar(image, cax=bar, label="Power (dB re 1 µV²/Hz)")


def _draw_rejected(axes: Axes, rejected: list[bool]) -> None:
    epochs = np.flatnonzero(rejected) + 0.5
    along_top = axes.get_xaxis_transform()
    axes.plot(epochs, np.full(len(epochs), 0.975), "kv", markersize=2.5, transform=along_top)


def _draw_heading(figure: Figure, analysis: Analysis, has_spectrogram: bool) -> None:
    night = analysis.night
    name = printable(night.name)
    parts = [name if len(name) <= 48 else "…" + name[-47:]]
    parts += ["synthetic"] * night.is_synthetic
    parts += [f"{analysis.settings.method} rules"] * night.has_stages
    if has_spectrogram:
        averaged = analysis.quality.averaged if analysis.quality else ()
        labels = listed(averaged) or "no sound channel"
        parts.append(labels if len(labels) <= 36 else f"mean of {len(averaged)} channels")
    line = 1 / figure.get_figheight()
    figure.text(_LEFT / _WIDTH, 1 - 0.07 * line, "  ·  ".join(parts), va="top")
    keys: dict[str, Patch | Line2D] = {}
    if analysis.periods:
        keys["NREM period"] = Patch(facecolor=_FILLS["NREMP"], edgecolor="black", linewidth=0.4)
        keys["REM period"] = Patch(facecolor=_FILLS["REMP"], edgecolor="black", linewidth=0.4)
    if any(period.complete is False for period in analysis.periods):
        keys["Incomplete"] = Patch(facecolor="white", hatch="/////", edgecolor="0.5", linewidth=0.4)
    if analysis.splits:
        keys["Split"] = Line2D([], [], color="black", linewidth=0.8, linestyle=(0, (3, 2)))
    if any(analysis.findings.rejected):
        keys["Rejected epoch"] = Line2D([], [], color="black", marker="v", markersize=3, lw=0)
    if keys:
        figure.legend(
            list(keys.values()),
            list(keys),
            loc="upper left",
            bbox_to_anchor=(_LEFT / _WIDTH, 1 - 0.23 * line),
            ncols=len(keys),
            frameon=False,
            fontsize=6.5,
            borderpad=0,
            borderaxespad=0,
        )
