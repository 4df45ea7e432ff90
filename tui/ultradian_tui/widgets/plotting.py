"""Give the charts their plotext figure, and turn it into lines for the screen."""

import math
from itertools import groupby
from string import ascii_uppercase
from typing import Any, NamedTuple

from rich.segment import Segment

from ultradian_tui.look import FAINT, KEY, NREM, PLAIN, QUADRANTS
from ultradian_tui.widgets.lines import Line

# A series is told apart by its character, and gets its colour from that afterwards.
NIGHT_POINT = "●"
# This stands for a point of the night that lies above the chart.
ABOVE = "▲"
MEAN_POINT = "o"
BAR = "▒"
_STYLES = {
    **dict.fromkeys(NIGHT_POINT + ABOVE + QUADRANTS, KEY),
    **dict.fromkeys(MEAN_POINT + BAR + ascii_uppercase, NREM),
    **dict.fromkeys("┌┐└┘─│┤┬", FAINT),
}


class Scale(NamedTuple):
    """A `Scale` has the values in the middle of an axis's first and last cell, and its ticks."""

    low: float
    high: float
    ticks: list[float]

    @property
    def labels(self) -> list[str]:
        return [f"{tick:g}" for tick in self.ticks]

    def apply_to(self, ruler: Any) -> None:
        ruler.lim(self.low, self.high)
        ruler.ticks(self.ticks, self.labels)


def even_scale(low: float, high: float, cells: int, least_gap: int) -> Scale:
    """Return a scale that covers the range, with round ticks in the middles of their cells.

    A terminal cannot put a tick between two cells, so the ticks of any other scale look uneven.
    Of the scales with `least_gap` to twice as many cells between ticks, this takes the tightest.
    """
    least_step = least_gap * max(high - low, 1e-9) / max(cells - 1, 1)
    power = 10 ** math.floor(math.log10(least_step))
    scales = [
        _scale_from(low, cells, power * factor, gap)
        for factor in (1, 2, 5, 10, 20, 50)
        for gap in range(least_gap, 2 * least_gap + 1)
    ]
    covering = (scale for scale in scales if scale.high >= high)
    return min(covering, key=lambda scale: scale.high - scale.low, default=scales[-1])


def _scale_from(low: float, cells: int, step: float, gap: int) -> Scale:
    """Return the scale that begins by `low`, and has a tick every `gap` cells, `step` apart."""
    first = math.floor(low * gap / step)
    places = range(first, first + max(cells, 2))
    ticks = [round(place * step / gap, 9) for place in places if place % gap == 0]
    return Scale(places[0] * step / gap, places[-1] * step / gap, ticks)


def new_figure(width: int, height: int) -> Any:
    import plotext

    plotext.terminal.limit(False, False)
    plotext.figure.clear()
    plotext.figure.plot_size(width, height)
    return plotext.figure


def figure_lines(figure: Any) -> list[Line]:
    rows = figure.build().string(colorless=True).splitlines()
    return [
        [Segment("".join(run), style or PLAIN) for style, run in groupby(row, _STYLES.get)]
        for row in rows
    ]
