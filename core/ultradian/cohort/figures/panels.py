"""Lay out a figure that compares groups: a legend, lettered panels, and notes below them."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ultradian.cohort.figures.groups import Group, groups_to_draw
from ultradian.cohort.figures.page import Place, add_axes, add_text, new_figure, point
from ultradian.cohort.nights import Cohort
from ultradian.cohort.open_points import open_points
from ultradian.phrases import printable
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


def figure_of_groups(
    cohort: Cohort,
    panels: Sequence[tuple[float, str]],
    explanation: str,
    has_lines: bool,
    has_rem_shade: bool = False,
) -> tuple[Figure, list[Axes]]:
    """Return the figure and its empty panels, each given by its share of the width and title."""
    groups = groups_to_draw(cohort)
    keys = _keys(groups, has_lines)
    if has_rem_shade:
        keys[Patch(facecolor=COLOURS["REMP shade"])] = "REM period"
    lines_per_key = max(label.count("\n") + 1 for label in keys.values())
    top = 0.3 + _LEGEND_ROW * lines_per_key * math.ceil(len(keys) / _LEGEND_COLUMNS)
    titles_top = top + _PANEL_HEIGHT + groups[-1].count_row + 0.17
    captions = dict.fromkeys(point.caption for point in open_points(cohort) if point.caption)
    caveats = textwrap.wrap(" ".join(captions), _LETTERS_PER_NOTE)
    notes = [*textwrap.wrap(explanation, _LETTERS_PER_NOTE), *(caveats or [""])]
    figure = new_figure(titles_top + 0.22 + _NOTE_ROW * len(notes))
    axes = _add_panels(figure, panels, top, titles_top)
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
    return figure, axes


def _add_panels(
    figure: Figure, shares_and_titles: Sequence[tuple[float, str]], top: float, titles_top: float
) -> list[Axes]:
    """Add lettered panels side by side, each with its share of the width."""
    panels = []
    left = 0.0
    for letter, (share, title) in zip("abc", shares_and_titles, strict=False):
        width = share * (WIDTH - _RIGHT)
        panels.append(add_axes(figure, Place(left + _MARGIN, top, width - _MARGIN, _PANEL_HEIGHT)))
        add_text(figure, left + 0.1, top - 0.08, letter, size=10, weight="bold")
        add_text(figure, left + (_MARGIN + width) / 2, titles_top, title, ha="center")
        left += width
    return panels


def _keys(groups: Sequence[Group], has_lines: bool) -> dict[Artist, str]:
    """Return the entries of the legend."""
    keys: dict[Artist, str] = {}
    for group in groups:
        style = group.line_style if has_lines else ""
        line = Line2D([], [], color=group.colour, marker=group.marker, ms=4, ls=style, lw=1.1)
        keys[line] = textwrap.fill(printable(group.name), _LETTERS_PER_LINE)
    return keys
