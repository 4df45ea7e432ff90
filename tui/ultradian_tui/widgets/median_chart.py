"""Chart a measure by the number of its cycle or period: the study's medians, and one night."""

from collections.abc import Sequence
from typing import NamedTuple

from ultradian.cohort.measures import Measure
from ultradian_tui.look import BOLD, FAINT, NREM
from ultradian_tui.widgets.lines import Line, Lines, fit, text
from ultradian_tui.widgets.plotting import BAR, NIGHT_POINT, even_scale, figure_lines, new_figure

_TITLES: dict[Measure, str] = {
    "cycle_min": "Cycle length, min",
    "nremp_min": "NREMP length, min",
    "remp_min": "REMP length, min",
    "swa_pct_night": "SWA by NREMP, % of night's mean",
    "swa_uv2": "SWA by NREMP, µV²",
}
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

    def _plot(self, numbers: range, width: int, height: int) -> list[Line]:
        figure = new_figure(width, height)
        figure.axes(False)
        spacing = min(0.3, 0.8 / len(self.medians))
        for place, (marker, medians) in enumerate(self.medians.items()):
            values = [median.value for median in medians.values()]
            if marker == BAR:
                figure.draw(figure.bar(list(medians), values, marker=BAR, width=0.5))
            elif medians:
                shift = (place - (len(self.medians) - 1) / 2) * spacing
                figure.draw(figure.signal([n + shift for n in medians], values, marker=marker))
        if night := {number: value for number, value in self.night.items() if number in numbers}:
            figure.draw(figure.signal(list(night), list(night.values()), marker=NIGHT_POINT))
        highest = max(m.value for medians in self.medians.values() for m in medians.values())
        top = max(highest, *night.values(), 1)
        even_scale(0, top, height - 1, least_gap=2).apply_to(figure.ruler("y"))
        figure.ruler("x").lim(0.4, len(numbers) + 0.6)
        figure.ruler("x").ticks(list(numbers), [str(number) for number in numbers])
        return [[text(" "), *line] for line in figure_lines(figure)]
