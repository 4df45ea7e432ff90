"""Stacks the lanes on one time axis and draws the cursor through them."""

from collections.abc import Sequence
from functools import lru_cache

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.app import ComposeResult
from textual.message import Message

from ultradian.analysis import Analysis
from ultradian.comparison import compare
from ultradian.errors import describe
from ultradian.spectrum.picture import Picture, picture
from ultradian_tui.look import BAD, BOLD, FAINT, KEY, PLAIN
from ultradian_tui.review.state import Review
from ultradian_tui.review.view import Columns, View
from ultradian_tui.widgets import signal_lanes, stage_lanes
from ultradian_tui.widgets.lines import Line, Lines, fit, text, wrapped
from ultradian_tui.widgets.tile import Cells, Tile

Labelled = tuple[str, Line]
_TILES = 6
_ON_PICTURE = Style(color="bright_white", bold=True)


class Timeline(Lines):
    class Clicked(Message):
        pass

    def __init__(self, review: Review) -> None:
        super().__init__()
        self.review = review
        self._tiles = [Tile() for _ in range(_TILES)]
        self.comparing = False
        self.waiting_for = ""
        self._drawn_from: tuple[object, ...] = ()
        self._lanes: list[Line] = []
        self._footer: list[Line] = []
        # Each remembers its last answer: panning and moving the cursor ask the same again.
        self._channel_picture = lru_cache(1)(picture)
        self._frequency_bands = lru_cache(1)(signal_lanes.frequency_bands)
        self._comparison = lru_cache(1)(compare)

    @property
    def gutter_width(self) -> int:
        return 12 if self.comparing else 5

    @property
    def lane_width(self) -> int:
        return max(1, self.size.width - self.gutter_width - 1)

    @property
    def in_colour(self) -> bool:
        return not self.app.has_class("-shades")

    def picture(self) -> Picture | None:
        loaded, view, analysis = self.review.loaded, self.review.view, self.review.analysis
        if not (loaded and loaded.measurement and loaded.picture and view and analysis):
            return None
        if view.channel is None:
            return loaded.picture
        return self._channel_picture(loaded.measurement, analysis.settings.db_limits, view.channel)

    def draw(self, width: int, height: int) -> Sequence[Line]:
        analysis, view = self.review.analysis, self.review.view
        if not (analysis and view):
            return self._instead_of_a_night(width)
        columns = view.columns(self.lane_width)
        state = (analysis, view.start, view.span, view.channel, self.comparing, width, height)
        if state != self._drawn_from:
            self._drawn_from = state
            self._lanes = [
                [*(Segment(c, FAINT) for c in f"{label:>{self.gutter_width - 1}} "), *lane]
                for label, lane in self._stack(analysis, view, columns, height - 1)
            ]
            self._footer = [self._legend(analysis, view)]
        place = self.gutter_width + (columns.of(view.cursor) or 0)
        lanes = [Cells(lane) for lane in self._lanes]
        for lane in lanes:
            lane[place] = _cursor(lane[place])
        return [*lanes, *self._footer]

    def compose(self) -> ComposeResult:
        return self._tiles

    def repaint(self, before: Sequence[Line]) -> None:
        for tile in self._tiles:
            tile.show(self.lines)

    def _instead_of_a_night(self, width: int) -> list[Line]:
        if self.review.error is None:
            return [[], [text(f"  {self.waiting_for or 'Loading…'}", FAINT)]]
        return [
            [],
            [text("  ✗ This night cannot be read", BAD)],
            [],
            *wrapped(describe(self.review.error), width - 2, indent="  "),
            [],
            [text("  r", KEY), text(" give this night a coding, mapping, column or channel")],
            [text("  ,", KEY), text(" set them for all nights")],
        ]

    def _stack(
        self, analysis: Analysis, view: View, columns: Columns, height: int
    ) -> list[Labelled]:
        night, findings = analysis.night, analysis.findings
        above, below = [], []
        if night.has_stages:
            above = self._period_lanes(analysis, columns)
            below = [("", stage_lanes.candidate_lane(analysis, columns))]
        if analysis.detection.proposal.estimates:
            below.insert(0, ("REM?", stage_lanes.likelihood_lane(analysis, columns)))
        if any(findings.rejected):
            below.append(("rej", stage_lanes.flag_lane(findings.rejected, columns, "×")))
        has_signal = bool(night.channels) and analysis.settings.spectrogram
        free = height - len(above) - len(below) - 1
        stages: list[Labelled] = []
        if night.has_stages:
            spacing = max(1, min(6, (free // 2 - 2 if has_signal else free - 1) // 4))
            names = dict(zip(range(0, 99, spacing), stage_lanes.LEVELS, strict=False))
            lanes = stage_lanes.hypnogram_lanes(night, columns, spacing)
            stages = [(names.get(row, ""), lane) for row, lane in enumerate(lanes)]
        signal = self._signal(analysis, view, columns, free - len(stages)) if has_signal else []
        return [*above, *stages, *below, *signal, ("", stage_lanes.axis_lane(night, columns))]

    def _period_lanes(self, analysis: Analysis, columns: Columns) -> list[Labelled]:
        if not self.comparing:
            return [("", stage_lanes.period_lane(analysis.periods, columns))]
        comparison = self._comparison(analysis.findings)
        lanes = [(m, stage_lanes.period_lane(p, columns)) for m, p in comparison.periods.items()]
        differ = [not agree for agree in comparison.agree]
        return [*lanes, ("disagree", stage_lanes.flag_lane(differ, columns, "!"))]

    def _signal(
        self, analysis: Analysis, view: View, columns: Columns, rows: int
    ) -> list[Labelled]:
        shown, bands = self.picture(), analysis.findings.bands
        if rows < 3:
            return []
        if shown is None or bands is None:  # keep the room, so that nothing jumps when it comes
            return [("", [stage_lanes.BLANK] * columns.width)] * rows
        bar_rows = 1 + rows // 8
        by_band = self._frequency_bands(shown, (rows - bar_rows) * (2 if self.in_colour else 1))
        lanes = signal_lanes.spectrogram_lanes(by_band, shown.limits, columns, self.in_colour)
        low, high = shown.frequencies[[0, -1]]
        labels = {len(lanes) - 1: low, 0: high}
        for row in range(3, len(lanes) - 2, 3):
            labels[row] = high - (high - low) * (row + 0.5) / len(lanes)
        bars = signal_lanes.bar_lanes(bands.slow_waves(view.channel), columns, bar_rows)
        return [
            *(
                (f"{labels[r]:.0f}Hz"[:4] if r in labels else "", lane)
                for r, lane in enumerate(lanes)
            ),
            *(("SWA" if r == bar_rows - 1 else "", lane) for r, lane in enumerate(bars)),
        ]

    def _legend(self, analysis: Analysis, view: View) -> Line:
        line = [text(" " * self.gutter_width)]
        if shown := self.picture():
            quality = analysis.findings.quality
            names = quality.averaged if quality else ()
            if view.channel is not None:
                names = (analysis.night.channels[view.channel].label,)
            name = f"mean of {len(names)}" if names[1:] else "".join(names)
            line += [*signal_lanes.legend(shown.limits, self.in_colour), text(f"  {name}  ", BOLD)]
        if view.span < view.epochs:
            room = self.size.width - Segment.get_line_length(line)
            zoom = f"epochs {view.start + 1}-{view.start + view.span} of {view.epochs}"
            line.append(text(fit(zoom if len(zoom) <= room else "zoomed", room), FAINT))
        return line

    def on_click(self, event: events.Click) -> None:
        column = event.screen_x - self.region.x - self.gutter_width
        if (view := self.review.view) and 0 <= column < self.lane_width:
            view.move_to(view.columns(self.lane_width).starts[column])
            self.post_message(self.Clicked())


def _cursor(under: Segment) -> Segment:
    """It keeps what is under it readable."""
    style = under.style or PLAIN
    if under.text in " │─":
        return Segment("┃", KEY)
    if style.bgcolor:
        return Segment("┃", style + _ON_PICTURE)
    if under.text in "█░▒▓▁▂▃▄▅▆▇":
        return Segment("┃", KEY + Style(reverse=under.text == "█"))
    return Segment(under.text, KEY + Style(reverse=not style.reverse))
