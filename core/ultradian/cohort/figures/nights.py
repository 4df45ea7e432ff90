"""Draw cohort_figure: a row for every night, and below them length and SWA by NREM period."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ultradian.cohort.figures.night_rows import draw_rows, figure_row, grid_for
from ultradian.cohort.figures.page import (
    FEWEST_FOR_A_MEDIAN,
    MOST_DOTS,
    Place,
    add_axes,
    add_counts,
    add_text,
    new_figure,
    point,
)
from ultradian.cohort.nights import CohortNight
from ultradian.phrases import counted, listed
from ultradian.write.figures.drawing import COLOURS, SMALL_POINTS, WIDTH

# These are in inches.
_LEFT = 0.7
_RIGHT = 0.2
_TOP = 0.48
_SPREAD_HEIGHT = 1.6
# Hardly a night has more periods of a kind.
_MOST_PERIODS = 8
_KEY = "Boxes: median and quartiles. Whiskers: 5th to 95th percentile. n: nights."

# This holds, for each night, a value for each of its periods of one kind.
ValuesByNight = Sequence[Sequence[float | None]]


def draw_nights(nights: Sequence[CohortNight]) -> Figure:
    grid = grid_for(len(nights))
    spread_top = _TOP + grid.height + 0.75
    height = spread_top + _SPREAD_HEIGHT + 0.68
    figure = new_figure(height)
    rows = [figure_row(night) for night in nights]
    draw_rows(figure, Place(_LEFT, _TOP, WIDTH - _LEFT - _RIGHT, grid.height), rows, grid)

    half = (WIDTH - _RIGHT) / 2
    left = add_axes(figure, Place(_LEFT, spread_top, half - _LEFT, _SPREAD_HEIGHT))
    right = add_axes(figure, Place(half + _LEFT, spread_top, half - _LEFT, _SPREAD_HEIGHT))
    _draw_spread(left, _values(nights, "NREMP", "duration_min"), "Length (min)", "NREMP")
    sound = [night for night in nights if not night.row.signal_doubtful]
    swa = _values(sound, "NREMP", "swa_uv2")
    if any(value is not None for values in swa for value in values):
        _draw_spread(right, swa, "SWA (µV²)", "NREMP")
        if doubtful := len(nights) - len(sound):
            note = f"Without {counted(doubtful, 'night')} of doubtful signal"
            add_text(figure, WIDTH - _RIGHT, spread_top - 0.1, note, ha="right", size=SMALL_POINTS)
    else:
        _draw_spread(right, _values(nights, "REMP", "duration_min"), "Length (min)", "REMP")

    add_text(figure, _LEFT, 0.13, _heading(nights))
    _add_legend(figure, has_splits=any(row.split_hours for row in rows))
    add_text(figure, _LEFT, height - 0.1, _KEY, size=SMALL_POINTS)
    return figure


def _heading(nights: Sequence[CohortNight]) -> str:
    methods = listed(sorted({night.row.method or "" for night in nights}))
    parts = [f"{len(nights):,} nights", f"{methods} rules"]
    if waiting := sum(night.awaits_review for night in nights):
        parts.append(f"{waiting:,} awaiting review")
    return "  ·  ".join(parts)


def _add_legend(figure: Figure, has_splits: bool) -> None:
    keys: list[Patch | Line2D] = [
        Patch(facecolor=COLOURS["NREMP"], label="NREM period"),
        Patch(facecolor=COLOURS["REMP"], label="REM period"),
    ]
    if has_splits:
        keys.append(Line2D([], [], color="black", marker="|", mew=1.4, ls="", label="Split"))
    figure.legend(
        handles=keys,
        loc="center left",
        bbox_to_anchor=point(figure, _LEFT, 0.31),
        ncols=len(keys),
        fontsize=SMALL_POINTS,
        borderpad=0,
        borderaxespad=0,
    )


def _values(nights: Sequence[CohortNight], kind: str, column: str) -> ValuesByNight:
    return [
        [getattr(period, column) for period in night.record.periods if period.kind == kind]
        for night in nights
    ]


def _draw_spread(axes: Axes, by_night: ValuesByNight, title: str, kind: str) -> None:
    most = max(map(len, by_night))
    numbers = range(1, min(max(most, 1), _MOST_PERIODS) + 1)
    counts: dict[float, str] = {}
    for number in numbers:
        present = (values[number - 1] for values in by_night if len(values) >= number)
        values = [value for value in present if value is not None]
        counts[number] = str(len(values))
        if len(values) >= FEWEST_FOR_A_MEDIAN:
            _draw_box(axes, number, values, kind)
        if len(by_night) <= MOST_DOTS or len(values) < FEWEST_FOR_A_MEDIAN:
            axes.plot([number + 0.34] * len(values), values, "k.", markersize=2)
    name = f"{kind.removesuffix('P')} period"
    if most > _MOST_PERIODS:
        name += f" (the first {_MOST_PERIODS})"
    axes.set(xlim=(0.4, len(numbers) + 0.6), xticks=numbers, ylabel=title)
    axes.set_ylim(bottom=0)
    axes.set_xlabel(name, labelpad=13)
    add_counts(axes, counts, inches_below=0.27, colour="black")


def _draw_box(axes: Axes, number: int, values: list[float], kind: str) -> None:
    lowest, q1, median, q3, highest = np.percentile(values, (5, 25, 50, 75, 95))
    axes.vlines(number, lowest, highest, "black", linewidth=0.6, zorder=1)
    box = axes.bar(number, q3 - q1, 0.44, q1, color=COLOURS[kind], edgecolor="black", linewidth=0.6)
    # The axis should keep its margin above the highest box.
    box[0].sticky_edges.y.clear()
    axes.hlines(median, number - 0.22, number + 0.22, "black", linewidth=1.2)
