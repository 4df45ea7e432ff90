"""Stack the lanes on one time axis, and draw the cursor through them."""

from collections.abc import Sequence
from functools import lru_cache

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.app import ComposeResult
from textual.message import Message

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.comparison import compare
from ultradian.errors import describe
from ultradian_tui.look import BAD, FAINT, KEY, PLAIN, RAMPS
from ultradian_tui.review.marking import artefact_levels
from ultradian_tui.review.offers import split_offers
from ultradian_tui.review.signal_window import SignalWindow
from ultradian_tui.review.state import ReviewState
from ultradian_tui.review.view import Columns, View
from ultradian_tui.widgets import stage_lanes
from ultradian_tui.widgets.lines import Line, Lines, fit, text, wrapped
from ultradian_tui.widgets.spectrogram_stack import SpectrogramStack
from ultradian_tui.widgets.stage_lanes import BLANK, Labelled
from ultradian_tui.widgets.tile import Cells, Tile

_TILES = 6
# With fewer rows than this, the marks of splits are drawn over the likelihood, not below it.
_ROWS_FOR_TWO_SPLIT_LANES = 18
_ON_PICTURE = Style(color="bright_white", bold=True)


class Timeline(Lines):
    class Clicked(Message):
        pass

    def __init__(self, review: ReviewState, window: SignalWindow) -> None:
        super().__init__()
        self.review = review
        self.window = window
        self.spectrogram = SpectrogramStack(review)
        self._tiles = [Tile() for _ in range(_TILES)]
        self.comparing = False
        self.waiting_for = ""
        self._drawn_from: tuple[object, ...] = ()
        self._lanes: list[Line] = []
        self._footer: list[Line] = []
        self._comparison = lru_cache(1)(compare)

    @property
    def gutter_width(self) -> int:
        return 12 if self.comparing else 5

    @property
    def lane_width(self) -> int:
        return max(1, self.size.width - self.gutter_width - 1)

    @property
    def ramp(self) -> tuple[str, ...]:
        if self.app.has_class("-shades"):
            return ()
        return RAMPS[self.app.console.color_system or "256"]

    def draw(self, width: int, height: int) -> Sequence[Line]:
        analysis = self.review.analysis
        view = self.review.view
        if not (analysis and view):
            return self._instead_of_a_night(width)
        columns = view.columns(self.lane_width)
        modes = (self.comparing, self.spectrogram.is_relative, self.window.is_open)
        state = (analysis, view.start, view.span, view.channel, *modes, width, height)
        # For speed, the lanes are kept while only the cursor moves.
        if state != self._drawn_from:
            self._drawn_from = state
            if self.window.is_open:
                stack = self._strip(analysis, view, columns)
                self._footer = []
            else:
                stack, legend = self._stack(analysis, view, columns, height - 1)
                self._footer = [self._legend_line(legend, view)]
            self._lanes = [[*self._gutter(label), *lane] for label, lane in stack]
        place = self.gutter_width + (columns.first_showing(view.cursor) or 0)
        lanes = [Cells(lane) for lane in self._lanes]
        if view.anchor is not None:
            for column in columns.covering(view.stretch.start, view.stretch.stop):
                lanes[-1][self.gutter_width + column] = Segment("━", KEY)
        for lane in lanes:
            lane[place] = _cursor(lane[place])
        return [*lanes, *self._footer]

    def compose(self) -> ComposeResult:
        return self._tiles

    def repaint(self, before: Sequence[Line]) -> None:
        for tile in self._tiles:
            tile.show(self.lines)

    def _gutter(self, label: str) -> Line:
        """Return the margin to the left of a lane, with one segment for each column."""
        return [Segment(character, FAINT) for character in f"{label:>{self.gutter_width - 1}} "]

    def _instead_of_a_night(self, width: int) -> list[Line]:
        if self.review.error is None:
            return [[], [text(f"  {self.waiting_for or 'Loading…'}", FAINT)]]
        return [
            [],
            [text("  ✗ This night cannot be read", BAD)],
            [],
            *wrapped(describe(self.review.error), width - 2, indent="  "),
            [],
            *(
                [[text("  Q", KEY), text(" answer for all nights")]]
                if self.review.roster.asked
                else []
            ),
            [text("  r", KEY), text(" give this night a coding, mapping, column or channel")],
            [text("  ,", KEY), text(" set them for all nights")],
        ]

    def _strip(self, analysis: Analysis, view: View, columns: Columns) -> list[Labelled]:
        """Return the four lanes that show the night above the signal."""
        levels = artefact_levels(analysis, view.channel)
        return [
            ("", stage_lanes.period_lane(analysis.periods, columns)),
            ("", stage_lanes.depth_lane(analysis.night, columns)),
            ("art.", stage_lanes.artefact_lane(levels, columns)),
            ("", stage_lanes.axis_lane(analysis.night, columns)),
        ]

    def _stack(
        self, analysis: Analysis, view: View, columns: Columns, height: int
    ) -> tuple[list[Labelled], Line]:
        """Return the lanes that fill `height` rows, and the legend of the spectrogram."""
        night = analysis.night
        has_signal = bool(night.channels) and analysis.settings.spectrogram
        periods = self._period_lanes(analysis, columns) if night.has_stages else []
        marks = _split_lanes(analysis, columns, height)
        if any(analysis.measured.rejected):
            marks.append(("rej.", stage_lanes.flag_lane(analysis.measured.rejected, columns, "×")))
        artefacts = []
        if has_signal:
            levels = artefact_levels(analysis, view.channel)
            artefacts = [("art.", stage_lanes.artefact_lane(levels, columns))]
        # The hypnogram and the spectrogram share the rows left by these lanes and the axis.
        free_rows = height - len(periods) - len(marks) - len(artefacts) - 1
        stages: list[Labelled] = []
        if night.has_stages:
            rows_below_wake = free_rows // 2 - 2 if has_signal else free_rows - 1
            spacing = max(1, min(6, rows_below_wake // 4))
            names = {level * spacing: stage for level, stage in enumerate(stage_lanes.LEVELS)}
            lanes = stage_lanes.hypnogram_lanes(night, analysis.lights.epochs, columns, spacing)
            stages = [(names.get(row, ""), lane) for row, lane in enumerate(lanes)]
        signal_rows = free_rows - len(stages) if has_signal else 0
        signal, legend = self.spectrogram.draw(analysis, view, columns, signal_rows, self.ramp)
        axis = ("", stage_lanes.axis_lane(night, columns))
        return [*periods, *stages, *marks, *signal, *artefacts, axis], legend

    def _period_lanes(self, analysis: Analysis, columns: Columns) -> list[Labelled]:
        if not self.comparing:
            return [("", stage_lanes.period_lane(analysis.periods, columns))]
        comparison = self._comparison(analysis.measured)
        lanes = [
            (method, stage_lanes.period_lane(periods, columns))
            for method, periods in comparison.periods.items()
        ]
        differ = [not agree for agree in comparison.agree]
        return [*lanes, ("disagree", stage_lanes.flag_lane(differ, columns, "!"))]

    def _legend_line(self, legend: Line, view: View) -> Line:
        """Return the legend, followed by the epochs on show if they are not the whole night."""
        line = [text(" " * self.gutter_width), *legend]
        if view.span < view.epochs:
            room = self.size.width - Segment.get_line_length(line)
            zoom = f"epochs {view.start + 1}-{view.start + view.span} of {view.epochs}"
            line.append(text(fit(zoom if len(zoom) <= room else "zoomed", room), FAINT))
        return line

    def on_click(self, event: events.Click) -> None:
        column = event.screen_x - self.region.x - self.gutter_width
        view = self.review.view
        if view and 0 <= column < self.lane_width:
            view.move_to(view.columns(self.lane_width).starts[column])
            self.post_message(self.Clicked())


def _split_lanes(analysis: Analysis, columns: Columns, height: int) -> list[Labelled]:
    """Return the lanes of the likelihood and the marks of splits, if there is anything to show."""
    if not (split_offers(analysis) or analysis.splits):
        return []
    curve = stage_lanes.likelihood_lane(analysis, columns)
    marks = stage_lanes.candidate_lane(analysis, columns)
    if height >= _ROWS_FOR_TWO_SPLIT_LANES:
        return [("REM?", curve), ("", marks)]
    pairs = zip(curve, marks, strict=True)
    return [("REM?", [bar if mark is BLANK else mark for bar, mark in pairs])]


def _cursor(under: Segment) -> Segment:
    """Return a cell with the cursor drawn on it, in a way that keeps a label or mark readable."""
    style = under.style or PLAIN
    if under.text in " │─":
        return Segment("┃", KEY)
    if style.bgcolor:
        return Segment("┃", style + _ON_PICTURE)
    if under.text in "█░▒▓▁▂▃▄▅▆▇":
        return Segment("┃", KEY + Style(reverse=under.text == "█"))
    return Segment(under.text, KEY + Style(reverse=not style.reverse))
