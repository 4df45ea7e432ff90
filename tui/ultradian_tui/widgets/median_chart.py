"""Chart a measure by the number of its cycle or period: the study's medians, and one night."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ultradian.cohort.measures import Measure
from ultradian_tui.look import BOLD, FAINT, NREM
from ultradian_tui.widgets.lines import Line, Lines, fit, text
from ultradian_tui.widgets.plotting import (
    ABOVE,
    BAR,
    NIGHT_POINT,
    even_scale,
    figure_lines,
    new_figure,
)

_TITLES: dict[Measure, str] = {
    "cycle_min": "Cycle length, min",
    "nremp_min": "NREMP length, min",
    "remp_min": "REMP length, min",
    "swa_pct_night": "SWA by NREMP, % of night's mean",
    "swa_uv2": "SWA by NREMP, µV²",
    "swa_pct_baseline": "SWA by NREMP, % of baseline",
}
# The scale reaches at most this far above the highest median that rests on several nights.
_MOST_HEADROOM = 1.5
_FEWEST_NIGHTS_FOR_THE_SCALE = 3
# With fewer rows than this for the plot, the medians are only written.
_LEAST_PLOT_HEIGHT = 5


class Median(NamedTuple):
    value: float
    nights: int


class MedianChart(Lines):
    def __init__(self, measure: Measure, id: str | None = None) -> None:
        super().__init__(id)
        self.measure = measure
        # The key is a group's letter, or the character of a bar for the whole study.
        self.medians: dict[str, dict[int, Median]] = {}
        self.night: dict[int, float] = {}

    def draw(self, width: int, height: int) -> Sequence[Line]:
        title = [text(f" {_TITLES[self.measure]}", BOLD)]
        last = max((number for medians in self.medians.values() for number in medians), default=0)
        if not last:
            return [title, [text(" no values", FAINT)]]
        numbers = range(1, last + 1)
        figures = [self._figures(marker, numbers, width) for marker in self.medians]
        plot_height = height - 1 - len(figures)
        if plot_height < _LEAST_PLOT_HEIGHT:
            return [title, *figures]
        return [title, *self._plot(numbers, width - 1, plot_height), *figures]

    def _figures(self, marker: str, numbers: range, width: int) -> Line:
        medians = (self.medians[marker].get(number) for number in numbers)
        cells = (f"{median.value:.0f} ({median.nights})" if median else "-" for median in medians)
        return [text(f" {marker} ", NREM), text(fit(" ".join(cells), width - 4))]

    def _top(self, night: Iterable[float]) -> float:
        """Return the highest value to draw. An outlier is cut off there, and flattens nothing."""
        medians = [median for own in self.medians.values() for median in own.values()]
        sound = [one for one in medians if one.nights >= _FEWEST_NIGHTS_FOR_THE_SCALE] or medians
        highest = max(*(one.value for one in medians), *night, 1)
        return max(min(highest, _MOST_HEADROOM * max(one.value for one in sound)), 1)

    def _plot(self, numbers: range, width: int, height: int) -> list[Line]:
        figure = new_figure(width, height)
        figure.axes(False)
        night = {number: value for number, value in self.night.items() if number in numbers}
        top = self._top(night.values())
        spacing = min(0.3, 0.8 / len(self.medians))
        for place, (marker, medians) in enumerate(self.medians.items()):
            values = [min(median.value, top) for median in medians.values()]
            if marker == BAR:
                figure.draw(figure.bar(list(medians), values, marker=BAR, width=0.5))
            elif medians:
                shift = (place - (len(self.medians) - 1) / 2) * spacing
                figure.draw(figure.signal([n + shift for n in medians], values, marker=marker))
        for number, value in night.items():
            marker = ABOVE if value > top else NIGHT_POINT
            figure.draw(figure.signal([number], [min(value, top)], marker=marker))
        even_scale(0, top, height - 1, least_gap=2).apply_to(figure.ruler("y"))
        figure.ruler("x").lim(0.4, len(numbers) + 0.6)
        figure.ruler("x").ticks(list(numbers), [str(number) for number in numbers])
        return [[text(" "), *line] for line in figure_lines(figure)]
