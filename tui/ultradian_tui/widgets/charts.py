"""The plotext charts."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from rich.segment import Segment

from ultradian.hypnogram import Hypnogram
from ultradian.rules.periods import Period, label_of
from ultradian.spectrum.bands import finite_mean, power_rows
from ultradian.spectrum.picture import Picture
from ultradian.write.figures.panel import round_ticks
from ultradian_tui.look import BOLD, FAINT, KEY, NREM, PLAIN, QUADRANTS
from ultradian_tui.review.cursor import period_at
from ultradian_tui.review.state import ReviewState
from ultradian_tui.widgets.lines import Line, Lines, fit, text

# Series are told apart by their character, and coloured by it afterwards.
_THIS, _MEAN_LINE, _MEAN_BAR = "●", "o", "▒"
_STYLES = {
    **dict.fromkeys(_THIS + QUADRANTS, KEY),
    **dict.fromkeys(_MEAN_LINE + _MEAN_BAR, NREM),
    **dict.fromkeys("┌┐└┘─│┤┬", FAINT),
}


def _figure(width: int, height: int) -> Any:
    import plotext

    plotext.terminal.limit(False, False)
    plotext.figure.clear()
    plotext.figure.plot_size(width, height)
    return plotext.figure


def _lines(figure: Any) -> list[Line]:
    rows = figure.build().string(colorless=True).splitlines()
    return [
        [Segment("".join(run), style or PLAIN) for style, run in groupby(row, _STYLES.get)]
        for row in rows
    ]


def _round_ticks(ruler: Any, low: float, high: float, most: int) -> None:
    values = [value for value, _ in round_ticks(low, high, max(most, 1))]
    ruler.lim(low, high)
    ruler.ticks(values, [f"{value:g}" for value in values])


@lru_cache(maxsize=1)
def _mean_power(shown: Picture, period: Period, hypnogram: Hypnogram) -> np.ndarray:
    return finite_mean(10 ** (shown.decibels[power_rows(period, hypnogram)] / 10), axis=0)


_limits = lru_cache(maxsize=1)(Picture.limits)


class SpectrumChart(Lines):
    """The epoch at the cursor against the mean of its period."""

    def __init__(self, review: ReviewState, picture: Callable[[], Picture | None]) -> None:
        super().__init__()
        self.review, self._picture = review, picture
        self._drawn_for: tuple[object, ...] = ()

    def redraw(self) -> None:
        """Only for a change, since a chart takes longer than a key may."""
        analysis, view = self.review.analysis, self.review.view
        period = analysis and view and period_at(analysis, view.cursor)
        state = (
            analysis and analysis.measured,
            view and view.cursor,
            period,
            self._picture(),
            self.size,
        )
        if state != self._drawn_for:
            self._drawn_for = state
            super().redraw()

    def draw(self, width: int, height: int) -> Sequence[Line]:
        analysis, view, shown = self.review.analysis, self.review.view, self._picture()
        if not (analysis and view and shown) or len(shown.frequencies) < 2 or height < 5:
            return [
                [text(" Spectrum", BOLD)],
                [text(" No signal. v hides this." if analysis else "", FAINT)],
            ]
        title = [text(" dB by Hz ", BOLD), text("▄▀", KEY), text(" epoch ")]
        series = {"hd": 10 ** (shown.decibels[view.cursor] / 10)}
        if period := period_at(analysis, view.cursor):
            series = {_MEAN_LINE: _mean_power(shown, period, analysis.night.hypnogram)} | series
            title += [text(_MEAN_LINE, NREM), text(f" {label_of(period)} mean")]
        figure, hz = _figure(width - 1, height - 1), shown.frequencies
        figure.axes(False)
        low, high = analysis.settings.db_limits or _limits(shown)
        bins = np.array_split(np.arange(len(hz)), min(len(hz), max(2, width - 6)))
        starts = [group[0] for group in bins]
        sizes = np.diff([*starts, len(hz)])
        for marker, power in series.items():
            decibels = 10 * np.log10(np.add.reduceat(power, starts) / sizes)
            if (finite := np.isfinite(decibels)).any():
                x, y = (np.add.reduceat(hz, starts) / sizes)[finite], decibels[finite]
                figure.draw(
                    figure.signal(x.tolist(), y.tolist(), marker=marker).lines(marker == "hd")
                )
                low, high = min(low, y.min()), max(high, y.max())
        _round_ticks(figure.ruler("x"), float(hz[0]), float(hz[-1]), width // 7)
        _round_ticks(figure.ruler("y"), 5 * (low // 5), -5 * (-high // 5), (height - 2) // 2 + 1)
        return [title, *([text(" "), *line] for line in _lines(figure))]


class ByPeriodChart(Lines):
    """A measure by period number: the cohort's mean as bars, one night as points."""

    def __init__(self, title: str, id: str) -> None:
        super().__init__(id)
        self.title = title
        self.means: dict[int, float] = {}
        self.counts: dict[int, int] = {}  # the nights behind each mean
        self.night: dict[int, float] = {}

    def draw(self, width: int, height: int) -> Sequence[Line]:
        title = [text(f" {self.title} ", BOLD), text(_MEAN_BAR, NREM), text(" mean ")]
        title += [text(_THIS, KEY), text(" night")]
        if not self.means or height < 6:
            return [title, [text(" no values", FAINT)]]
        figure = _figure(width - 1, height - 2)
        figure.draw(
            figure.bar(list(self.means), list(self.means.values()), marker=_MEAN_BAR, width=0.5)
        )
        if self.night:
            figure.draw(figure.signal(list(self.night), list(self.night.values()), marker=_THIS))
        top = max(*self.means.values(), *self.night.values(), 1e-3)
        _round_ticks(figure.ruler("y"), 0, 1.05 * top, (height - 2) // 2 + 1)
        figure.ruler("x").lim(0.4, max(self.means) + 0.6)
        figure.ruler("x").ticks(list(self.means), [str(number) for number in self.means])
        counts = ", ".join(map(str, self.counts.values()))
        return [
            title,
            *_lines(figure),
            [text(fit(f" nights in each mean: {counts}", width), FAINT)],
        ]
