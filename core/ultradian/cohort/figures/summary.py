"""Draw the study figure: lengths by number and the time course of SWA, for each group."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ultradian.cohort.figures.groups import Group, groups_to_draw
from ultradian.cohort.figures.page import (
    MOST_DOTS,
    Place,
    add_axes,
    add_counts,
    add_text,
    new_figure,
    point,
)
from ultradian.cohort.figures.swa_course import draw_swa_course, slot_spans
from ultradian.cohort.measures import Measure, quartiles
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.cohort.open_points import open_points
from ultradian.cohort.summary import by_number
from ultradian.phrases import listed, printable
from ultradian.write.figures.drawing import COLOURS, SMALL_POINTS, WIDTH

# These are in inches. The margin at the left of each panel holds its axis and its letter.
_MARGIN = 0.58
_RIGHT = 0.12
_PANEL_HEIGHT = 2.0
_LEGEND_ROW = 0.15
_NOTE_ROW = 0.13
_LEGEND_COLUMNS = 3
# This many small letters fit across the figure.
_LETTERS_PER_NOTE = 125
# A group's name is wrapped and never cut, since any word may be the one that tells it apart.
_LETTERS_PER_LINE = 26
# Few nights have more than six cycles.
_MOST_NUMBERS = 6
_LENGTHS: dict[Measure, str] = {
    "cycle_min": "Cycle",
    "nremp_min": "NREM period",
    "remp_min": "REM period",
}


def draw_summary(cohort: Cohort) -> Figure:
    """Draw cycle length beside SWA. A study without signal gets its period lengths instead."""
    groups = groups_to_draw(cohort)
    spans = slot_spans(groups)
    measures = [measure for measure in _LENGTHS if cohort.has_cycles or measure != "cycle_min"]
    if spans:
        measures = measures[:1]
    keys = _keys(groups, with_rem=bool(spans))
    lines_per_key = max(label.count("\n") + 1 for label in keys.values())
    top = 0.3 + _LEGEND_ROW * lines_per_key * math.ceil(len(keys) / _LEGEND_COLUMNS)
    titles_top = top + _PANEL_HEIGHT + groups[-1].count_row + 0.17
    nights = [night for group in groups for night in group.nights]
    captions = dict.fromkeys(point.caption for point in open_points(cohort) if point.caption)
    caveats = textwrap.wrap(" ".join(captions), _LETTERS_PER_NOTE)
    notes = [_explanation(nights), *(caveats or [""])]
    figure = new_figure(titles_top + 0.22 + _NOTE_ROW * len(notes))

    shares = [0.36, 0.64] if spans else [1 / len(measures)] * len(measures)
    titles = [_LENGTHS[measure] for measure in measures]
    if spans:
        titles.append("Time (h), with each period at its median length")
    panels = _add_panels(figure, shares, titles, top, titles_top)
    for axes, measure in zip(panels, measures, strict=False):
        _draw_lengths(axes, groups, measure)
    if spans:
        draw_swa_course(panels[-1], groups, spans)

    figure.legend(
        handles=list(keys),
        labels=list(keys.values()),
        loc="upper left",
        bbox_to_anchor=point(figure, _MARGIN, 0.06),
        ncols=_LEGEND_COLUMNS,
        handlelength=3,
        borderpad=0,
        borderaxespad=0,
    )
    for row, note in enumerate(notes):
        add_text(figure, _MARGIN, titles_top + 0.23 + _NOTE_ROW * row, note, size=SMALL_POINTS)
    return figure


def _add_panels(
    figure: Figure, shares: Sequence[float], titles: Sequence[str], top: float, titles_top: float
) -> list[Axes]:
    """Add lettered panels side by side, each with its share of the width."""
    panels = []
    left = 0.0
    for letter, share, title in zip("abc", shares, titles, strict=False):
        width = share * (WIDTH - _RIGHT)
        panels.append(add_axes(figure, Place(left + _MARGIN, top, width - _MARGIN, _PANEL_HEIGHT)))
        add_text(figure, left + 0.1, top - 0.08, letter, size=10, weight="bold")
        add_text(figure, left + (_MARGIN + width) / 2, titles_top, title, ha="center")
        left += width
    return panels


def _draw_lengths(axes: Axes, groups: Sequence[Group], measure: Measure) -> None:
    observations = [by_number(group.nights, measure) for group in groups]
    last = max((number for numbered in observations for number in numbered), default=1)
    numbers = range(1, min(last, _MOST_NUMBERS) + 1)
    spacing = min(0.3, 0.75 / len(groups))
    for group, numbered in zip(groups, observations, strict=True):
        shift = (group.place - (len(groups) - 1) / 2) * spacing
        lengths = {n: [value.value for _, value in numbered.get(n, ())] for n in numbers}
        for number, values in lengths.items():
            if values:
                _draw_values(axes, number + shift, values, group)
        counts: dict[float, int] = {number: len(values) for number, values in lengths.items()}
        add_counts(axes, counts, group.count_row, group.colour)
    axes.set(xlim=(0.4, len(numbers) + 0.6), xticks=numbers)
    axes.set_ylabel(f"{_LENGTHS[measure]} length (min)")
    axes.set_ylim(0, 1.03 * axes.get_ylim()[1])


def _draw_values(axes: Axes, x: float, values: list[float], group: Group) -> None:
    if len(group.nights) <= MOST_DOTS:
        axes.plot([x] * len(values), values, ".", color=group.colour, ms=3, mew=0, alpha=0.45)
    spread = quartiles(values)
    axes.plot([x, x], [spread.q1, spread.q3], color=group.colour, linewidth=1.1)
    axes.plot(x, spread.median, group.marker, color=group.colour, markersize=4, gid="median")


def _keys(groups: Sequence[Group], with_rem: bool) -> dict[Artist, str]:
    """Return the entries of the legend."""
    keys: dict[Artist, str] = {}
    for group in groups:
        style = group.line_style if with_rem else ""
        line = Line2D([], [], color=group.colour, marker=group.marker, ms=4, ls=style, lw=1.1)
        keys[line] = textwrap.fill(printable(group.name), _LETTERS_PER_LINE)
    if with_rem:
        keys[Patch(facecolor=COLOURS["REMP shade"])] = "REM period"
    return keys


def _explanation(nights: Sequence[CohortNight]) -> str:
    methods = listed(sorted({night.row.method or "" for night in nights}))
    sentences = ["Medians and quartiles.", "n: nights.", f"Rules: {methods}."]
    if any(period.complete is not None for night in nights for period in night.record.periods):
        sentences.append("Incomplete cycles and periods are left out.")
    return " ".join(sentences)
