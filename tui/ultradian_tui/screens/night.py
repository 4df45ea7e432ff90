"""The layout of the review screen, and the keys that only change what is shown."""

from functools import partial

from rich.style import Style
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.screen import Screen
from textual.timer import Timer

from ultradian_tui.look import NOTICE
from ultradian_tui.review.choices import likeliest_first
from ultradian_tui.review.cursor import step_among, typed_position
from ultradian_tui.review.state import Refused, Review
from ultradian_tui.screens.dialogs import Prompt, TextScreen
from ultradian_tui.screens.pages import details_page, help_page
from ultradian_tui.screens.review_keys import HINTS, KEYS
from ultradian_tui.widgets.bars import CursorBar, KeyBar, StatusBar
from ultradian_tui.widgets.charts import SpectrumChart
from ultradian_tui.widgets.review_lists import CandidateTable, NightList, PeriodTable
from ultradian_tui.widgets.timeline import Timeline

_CHART_DELAY_SECONDS = 0.12


class NightScreen(Screen[None]):
    AUTO_FOCUS = "PeriodTable"

    def __init__(self, review: Review) -> None:
        super().__init__()
        self.review = review
        self.status, self.cursor_bar = StatusBar(review), CursorBar(review)
        self.nights, self.timeline = NightList(review), Timeline(review)
        self.periods, self.candidates = PeriodTable(review), CandidateTable(review)
        self.chart = SpectrumChart(review, self.timeline.picture)
        self._chart_timer: Timer | None = None

    def compose(self) -> ComposeResult:
        yield self.status
        yield Horizontal(self.nights, self.timeline, id="upper")
        yield self.cursor_bar
        yield Horizontal(self.periods, self.candidates, self.chart, id="lower")
        yield KeyBar(*HINTS)

    def show(self) -> None:
        lists = (self.nights, self.periods, self.candidates)
        for widget in (self.status, self.timeline, self.cursor_bar, *lists):
            widget.redraw()
        # The chart waits for the cursor to rest, so that a held key stays quick.
        if self._chart_timer:
            self._chart_timer.stop()
        self._chart_timer = self.set_timer(_CHART_DELAY_SECONDS, self.chart.redraw)

    def say(self, remark: str, style: Style = NOTICE) -> None:
        """Until the next key."""
        self.cursor_bar.remark = (remark, style)
        self.cursor_bar.redraw()

    def _move_to(self, index: int | None) -> None:
        if self.review.view and index is not None:
            self.review.view.move_to(index)

    def action_candidate(self, direction: int) -> None:
        if (analysis := self.review.analysis) and (view := self.review.view):
            if not (epochs := likeliest_first(analysis)):
                raise Refused("No period is over-long. Any epoch of a NREM period can be split.")
            view.tour([epoch - 1 for epoch in epochs], direction)

    def action_numbered_candidate(self, number: int) -> None:
        candidates = self.review.analysis.detection.candidates if self.review.analysis else ()
        if number > len(candidates):
            raise Refused(f"There is no candidate {number}.")
        self._move_to(candidates[number - 1].epoch - 1)

    def action_column(self, direction: int) -> None:
        if self.review.view:
            self.review.view.move_by_column(direction, self.timeline.lane_width)

    def action_epoch(self, direction: int) -> None:
        self._move_to(self.review.view.cursor + direction if self.review.view else None)

    def action_period(self, direction: int) -> None:
        if view := self.review.view:
            starts = [epoch - 1 for epoch in self.periods.epochs()]
            self._move_to(step_among(starts, view.cursor, direction, wrap=False))

    def action_go_to(self) -> None:
        if analysis := self.review.analysis:
            go = lambda typed: self._move_to(typed_position(analysis.night, typed))  # noqa: E731
            self.app.push_screen(Prompt("Go to an epoch (182) or a time (01:30)", go))

    def action_zoom(self, factor: float) -> None:
        if self.review.view:
            self.review.view.zoom(factor)

    def action_whole_night(self) -> None:
        if self.review.view:
            self.review.view.show_all()

    def action_channel(self) -> None:
        if (analysis := self.review.analysis) and (view := self.review.view):
            if (count := len(analysis.night.channels)) < 2:
                raise Refused("No other channel is analysed. Choose channels in the settings (,).")
            following = 0 if view.channel is None else view.channel + 1
            view.channel = following if following < count else None

    def action_spectrum(self) -> None:
        self.toggle_class("-spectrum-toggled")

    def action_compare(self) -> None:
        self.timeline.comparing = not self.timeline.comparing

    def action_details(self) -> None:
        if self.review.analysis:
            self.app.push_screen(TextScreen(partial(details_page, self.review.analysis)))

    def action_help(self) -> None:
        self.app.push_screen(TextScreen(partial(help_page, KEYS)))

    def on_timeline_clicked(self) -> None:
        self.show()
