"""A cohort's figure: every night's periods as a row, and length and SWA by NREM period."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from os.path import commonprefix
from typing import NamedTuple

import numpy as np

from ultradian.errors import counted, listed, printable
from ultradian.write.figures.drawing import (
    DPI,
    SMALL_POINTS,
    WIDTH,
    Box,
    Drawing,
    Line,
    Text,
    outline,
    shortened,
    width_of,
)
from ultradian.write.figures.panel import Panel, legend, round_ticks

# Inches
_LEFT, _RIGHT, _TOP, _GAP = 0.7, 0.2, 0.48, 0.2
_TALLEST_ROW, _ROWS_HEIGHT, _SPREAD_HEIGHT = 0.2, 5.0, 1.6
_LOWEST_NAMED_ROW = 0.1  # a line of small text
_MOST_COLUMNS = 4  # of rows a pixel high. Beyond that the figure grows.
# So that a recording of days does not squeeze all others, the axis ends at the longer of these.
_HOURS_OF_A_NIGHT, _LONGEST_OVER_MEDIAN = 10, 1.5
_MOST_PERIODS = 8  # hardly a night has more
_MOST_LETTERS = 30  # of a name, which then take a quarter of the width
_MOST_DOTS = 30  # more hide each other and the box


class CohortPeriod(NamedTuple):
    kind: str
    start: float  # hours from sleep onset
    minutes: float
    from_split: bool
    swa: float | None

    @property
    def stop(self) -> float:
        return self.start + self.minutes / 60


class CohortNight(NamedTuple):
    name: str
    method: str
    awaits_review: bool
    signal_doubtful: bool
    periods: Sequence[CohortPeriod]

    def of_kind(self, kind: str) -> list[CohortPeriod]:
        return [period for period in self.periods if period.kind == kind]

    @property
    def splits(self) -> list[float]:
        return [b.start for a, b in pairwise(self.periods) if a.from_split and b.from_split]


def draw_cohort(nights: Sequence[CohortNight]) -> Drawing:
    columns = min(math.ceil(len(nights) / (_ROWS_HEIGHT * DPI)), _MOST_COLUMNS)
    per_column = math.ceil(len(nights) / columns)
    row_height = max(math.floor(min(_ROWS_HEIGHT / per_column, _TALLEST_ROW) * DPI), 1) / DPI
    spread_top = _TOP + per_column * row_height + 0.75
    drawing = Drawing(spread_top + _SPREAD_HEIGHT + 0.68)
    _draw_rows(drawing, nights, per_column, row_height)
    half = (WIDTH - _RIGHT) / 2
    left, right = (
        Box(x + _LEFT, spread_top, x + half, spread_top + _SPREAD_HEIGHT) for x in (0, half)
    )
    _draw_spread(drawing, left, _lengths(nights, "NREMP"), "Length (min)", "NREMP")
    sound = [night for night in nights if not night.signal_doubtful]
    swa = [[period.swa for period in night.of_kind("NREMP")] for night in sound]
    if any(value is not None for own in swa for value in own):
        _draw_spread(drawing, right, swa, "SWA (µV²)", "NREMP")
        if doubtful := len(nights) - len(sound):
            note = f"Without {counted(doubtful, 'night')} of doubtful signal"
            drawing.add(Text(right.right, right.top - 0.1, note, 1, SMALL_POINTS))
    else:
        _draw_spread(drawing, right, _lengths(nights, "REMP"), "Length (min)", "REMP")
    note = "Boxes: median and quartiles. Whiskers: 5th to 95th percentile. n: nights."
    drawing.add(Text(_LEFT, drawing.height - 0.12, note, points=SMALL_POINTS))
    drawing.add(Text(_LEFT, 0.13, _heading(nights)))
    split = {"Split": "mark"} if any(night.splits for night in nights) else {}
    legend(drawing, _LEFT, 0.31, {"NREM period": "NREMP", "REM period": "REMP", **split})
    return drawing


def _heading(nights: Sequence[CohortNight]) -> str:
    methods = listed(sorted({night.method for night in nights}))
    waiting = sum(night.awaits_review for night in nights)
    parts = [f"{len(nights):,} nights", f"{methods} rules"]
    return "  ·  ".join(parts + [f"{waiting:,} awaiting review"] * bool(waiting))


def _lengths(nights: Sequence[CohortNight], kind: str) -> list[list[float | None]]:
    return [[period.minutes for period in night.of_kind(kind)] for night in nights]


def _draw_rows(
    drawing: Drawing, nights: Sequence[CohortNight], per_column: int, row_height: float
) -> None:
    ends = sorted(night.periods[-1].stop for night in nights if night.periods) or [1.0]
    hours = min(ends[-1], max(_HOURS_OF_A_NIGHT, _LONGEST_OVER_MEDIAN * ends[len(ends) // 2]))
    title, left = "Hours from sleep onset", _LEFT
    if cut := sum(end > hours for end in ends):
        title += f" ({counted(cut, 'night')} cut off)"
    names = [printable(night.name) for night in nights]
    if is_named := row_height >= _LOWEST_NAMED_ROW:
        if max(map(len, names)) > _MOST_LETTERS:
            ending = commonprefix([name[::-1] for name in names])[::-1]  # noqa: RUF071
            ending = "".join(ending.partition("_")[1:])
            names = [shortened(name.removesuffix(ending), _MOST_LETTERS) for name in names]
        left = max(left, *(0.15 + width_of(name, SMALL_POINTS) for name in names))
    else:
        nights = sorted(nights, key=_first_rem_or_split)
    starts, bottom = range(0, len(nights), per_column), _TOP + per_column * row_height
    pitch = (WIDTH - _RIGHT - left + _GAP) / len(starts)
    for column, start in enumerate(starts):
        place = Box(left + column * pitch, _TOP, left + (column + 1) * pitch - _GAP, bottom)
        panel = Panel(drawing, place, (0, hours), (per_column, 0))
        _draw_column(panel, nights[start : start + per_column], margin=0.12 * is_named)
        clear_of_rows = replace(panel, place=place._replace(bottom=bottom + 0.02))
        clear_of_rows.x_axis(round_ticks(0, hours, most=12 // len(starts) + 1))
    drawing.add(Text((left + WIDTH - _RIGHT) / 2, bottom + 0.32, title, 0.5))
    if is_named:
        for row, name in enumerate(names):
            drawing.add(Text(left - 0.06, _TOP + (row + 0.5) * row_height, name, 1, SMALL_POINTS))
    else:
        order = "Nights, by their first REM period or split"
        drawing.add(Text(left - 0.2, (_TOP + bottom) / 2, order, upright=True))


def _first_rem_or_split(night: CohortNight) -> float:
    return min([*night.splits, *(p.start for p in night.of_kind("REMP"))], default=math.inf)


def _draw_column(panel: Panel, nights: Sequence[CohortNight], margin: float) -> None:
    for row, night in enumerate(nights):
        for period in (period for period in night.periods if period.start < panel.x_range[1]):
            panel.box(period.start, period.stop, row + 1 - margin, row + margin, period.kind)
    for row, night in enumerate(nights):
        for x in (panel.x(split) for split in night.splits if split < panel.x_range[1]):
            panel.drawing.add(Box(x - 0.01, panel.y(row), x + 0.01, panel.y(row + 1)))


def _draw_spread(
    drawing: Drawing, place: Box, by_night: Sequence[Sequence[float | None]], title: str, kind: str
) -> None:
    most = max(map(len, by_night))
    groups = [
        [value for own in by_night for value in own[n : n + 1] if value is not None]
        for n in range(min(max(most, 1), _MOST_PERIODS))
    ]
    spreads = [np.percentile(g, (5, 25, 50, 75, 95)).tolist() if g else [] for g in groups]
    dots = [group if len(by_night) <= _MOST_DOTS else [] for group in groups]
    top = 1.05 * max((value for own in (*spreads, *dots) for value in own), default=0) or 1
    panel = Panel(drawing, place, (0.4, len(groups) + 0.6), (0, top))
    for number, (group, spread, own) in enumerate(zip(groups, spreads, dots, strict=True), 1):
        if spread:
            _draw_box(panel, number, spread, kind)
        for value in own:
            x, y = panel.x(number + 0.34), panel.y(value)
            drawing.add(Box(x - 0.012, y - 0.012, x + 0.012, y + 0.012))
        drawing.add(Text(panel.x(number), place.bottom + 0.26, str(len(group)), 0.5, SMALL_POINTS))
    drawing.add(Text(place.left - 0.07, place.bottom + 0.26, "n", 1, SMALL_POINTS))
    name = f"{kind[:-1]} period" + f" (the first {_MOST_PERIODS})" * (most > _MOST_PERIODS)
    panel.x_axis([(n, str(n)) for n in range(1, len(groups) + 1)], name, title_below=0.41)
    panel.y_axis(round_ticks(0, top, most=6), title)


def _draw_box(panel: Panel, number: int, spread: list[float], kind: str) -> None:
    lowest, low, median, high, highest = spread
    x = panel.x(number)
    panel.drawing.add(Line([(x, panel.y(lowest)), (x, panel.y(highest))]))
    box = panel.box(number - 0.22, number + 0.22, low, high, kind)
    middle = Line([(box.left, panel.y(median)), (box.right, panel.y(median))], width=1.2 / 72)
    panel.drawing.add(outline(box), middle)
