"""Draw the periods of every night as a row, from sleep onset on."""

import math
from collections.abc import Sequence
from itertools import pairwise
from os.path import commonprefix
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ultradian.cohort.figures.page import Place, add_axes, add_text
from ultradian.cohort.nights import CohortNight
from ultradian.phrases import counted, printable
from ultradian.read.find.walk import natural_order
from ultradian.rows.periods import is_split_between
from ultradian.write.figures.drawing import COLOURS, DPI, SMALL_POINTS, shortened, width_of

# These are in inches. A row needs the height of a line of small text to get its night's name.
_TALLEST_ROW = 0.2
_LOWEST_NAMED_ROW = 0.1
_ROWS_HEIGHT = 5.0
_COLUMN_GAP = 0.2
_SPLIT_MARK_WIDTH = 0.02
# Rows that are one pixel high fill this many columns. Beyond that, the figure grows.
_MOST_COLUMNS = 4
# A recording of days must not squeeze all others, so the axis ends at the longer of these.
_HOURS_OF_A_NIGHT = 10
_LONGEST_OVER_MEDIAN = 1.5
# Names of this length take a quarter of the figure's width.
_MOST_LETTERS = 30


class Bar(NamedTuple):
    """A `Bar` is a period, with its ends in hours from sleep onset."""

    kind: str
    start: float
    stop: float


class FigureRow(NamedTuple):
    name: str
    bars: list[Bar]
    split_hours: list[float]


class Grid(NamedTuple):
    """A `Grid` says how the rows are laid out. A row is a whole number of pixels high."""

    rows_a_column: int
    row_height: float

    @property
    def height(self) -> float:
        return self.rows_a_column * self.row_height

    @property
    def has_names(self) -> bool:
        return self.row_height >= _LOWEST_NAMED_ROW


def grid_for(nights: int) -> Grid:
    columns = min(math.ceil(nights / (_ROWS_HEIGHT * DPI)), _MOST_COLUMNS)
    rows_a_column = math.ceil(nights / columns)
    pixels = math.floor(min(_ROWS_HEIGHT / rows_a_column, _TALLEST_ROW) * DPI)
    return Grid(rows_a_column, max(pixels, 1) / DPI)


def figure_row(night: CohortNight) -> FigureRow:
    periods = night.record.periods
    sleep_onset = night.record.sleep_onset_sec or 0
    starts = {period.period: (period.onset_sec - sleep_onset) / 3600 for period in periods}
    bars = [
        Bar(period.kind, starts[period.period], starts[period.period] + period.duration_min / 60)
        for period in periods
    ]
    splits = [starts[b.period] for a, b in pairwise(periods) if is_split_between(a, b)]
    return FigureRow(night.name, bars, splits)


def draw_rows(figure: Figure, place: Place, rows: Sequence[FigureRow], grid: Grid) -> None:
    """Draw the rows in `place`. Long names take some of its width."""
    rows = sorted(rows, key=lambda row: natural_order(row.name))
    names = _short_names([printable(row.name) for row in rows])
    left = place.left
    if grid.has_names:
        left = max(left, *(0.15 + width_of(name, SMALL_POINTS) for name in names))
    else:
        rows.sort(key=_first_rem_or_split)
        order = "Nights, by their first REM period or split"
        add_text(figure, left - 0.2, place.top + place.height / 2, order, ha="center", rotation=90)
    hours, title = _time_axis(rows)
    firsts = range(0, len(rows), grid.rows_a_column)
    right = place.left + place.width
    pitch = (right - left + _COLUMN_GAP) / len(firsts)
    for column, first in enumerate(firsts):
        width = pitch - _COLUMN_GAP
        axes = add_axes(figure, Place(left + column * pitch, place.top, width, place.height))
        axes.set(xlim=(0, hours), ylim=(grid.rows_a_column, 0), yticks=[])
        axes.spines["left"].set_visible(False)
        axes.spines["bottom"].set_position(("outward", 1.5))
        axes.xaxis.set_major_locator(MaxNLocator(12 // len(firsts) + 1, steps=[1, 2, 5, 10]))
        mark_hours = _SPLIT_MARK_WIDTH * hours / width
        _draw_column(axes, rows[first : first + grid.rows_a_column], grid, mark_hours)
    if grid.has_names:
        for index, name in enumerate(names):
            middle = place.top + (index + 0.5) * grid.row_height
            add_text(figure, left - 0.06, middle, name, ha="right", size=SMALL_POINTS)
    add_text(figure, (left + right) / 2, place.top + place.height + 0.34, title, ha="center")


def _time_axis(rows: Sequence[FigureRow]) -> tuple[float, str]:
    """Return the hours at which the axis ends, and its title."""
    ends = sorted(row.bars[-1].stop for row in rows if row.bars) or [1.0]
    hours = min(ends[-1], max(_HOURS_OF_A_NIGHT, _LONGEST_OVER_MEDIAN * ends[len(ends) // 2]))
    title = "Hours from sleep onset"
    if cut_off := sum(end > hours for end in ends):
        title += f" ({counted(cut_off, 'night')} cut off)"
    return hours, title


def _short_names(names: list[str]) -> list[str]:
    """Shorten long names, first by the words that they all end in."""
    if max(map(len, names)) <= _MOST_LETTERS:
        return names
    shared_ending = commonprefix([name[::-1] for name in names])[::-1]  # noqa: RUF071
    whole_words = "".join(shared_ending.partition("_")[1:])
    return [shortened(name.removesuffix(whole_words), _MOST_LETTERS) for name in names]


def _first_rem_or_split(row: FigureRow) -> float:
    rem_starts = [bar.start for bar in row.bars if bar.kind == "REMP"]
    return min([*row.split_hours, *rem_starts], default=math.inf)


def _draw_column(axes: Axes, rows: Sequence[FigureRow], grid: Grid, mark_hours: float) -> None:
    margin = 0.12 if grid.has_names else 0
    boxes: dict[str, list[list[tuple[float, float]]]] = {"NREMP": [], "REMP": [], "black": []}
    for top, row in enumerate(rows):
        for kind, start, stop in row.bars:
            boxes[kind].append(_corners(start, stop, top + margin, top + 1 - margin))
        for hours in row.split_hours:
            boxes["black"].append(
                _corners(hours - mark_hours / 2, hours + mark_hours / 2, top, top + 1)
            )
    for colour, corners in boxes.items():
        # Without smoothing, a row of one pixel keeps its full colour.
        shapes = PolyCollection(
            corners, facecolors=COLOURS[colour], linewidths=0, antialiaseds=False, gid=colour
        )
        axes.add_collection(shapes, autolim=False)


def _corners(left: float, right: float, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]
