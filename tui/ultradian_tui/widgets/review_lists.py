"""The lists of the review screen. They show the review's state and hold none of their own."""

from ultradian.analysis.time_axis import time_label
from ultradian.hypnogram import Stage
from ultradian.rules.methods import METHODS
from ultradian.rules.periods import Period, label_of, rows_of
from ultradian_tui.look import BAD, GOOD, KINDS, NOTICE, STATE_MARKS
from ultradian_tui.review.choices import SplitOffer, choices_of
from ultradian_tui.review.cursor import parts_at, period_at
from ultradian_tui.review.state import ReviewState
from ultradian_tui.widgets.lines import Line, fit, fit_name, text
from ultradian_tui.widgets.row_list import RowList

_PLAIN_WIDTH = 35  # of the period table without cycles and SWA
_SHOWN: tuple[Stage, ...] = ("N3", "W")


class NightList(RowList):
    def __init__(self, review: ReviewState) -> None:
        super().__init__()
        self.review = review

    def heading(self, width: int) -> str:
        roster = self.review.roster
        title = " Nights by doubt" if roster.most_doubtful_first else " Nights"
        return f" /{roster.filter} ({len(roster.listed)})" if roster.filter else title

    def count(self) -> int:
        return len(self.review.roster.listed)

    def when_empty(self) -> str:
        return " no match" if self.review.roster.filter else ""

    def highlighted(self) -> int | None:
        roster = self.review.roster
        place = -1 if roster.current is None else roster.place(roster.current)
        return place if roster.listed[place : place + 1] == [roster.current] else None

    def row(self, index: int, width: int) -> Line:
        roster = self.review.roster
        night = roster.listed[index]
        mark, style = STATE_MARKS[roster.state(night)]
        confidence = roster.confidence(night)
        return [
            text(f" {mark}", style),
            text("×" if roster.is_doubtful(night) else " ", BAD),
            text(fit_name(roster.short_name(night, width - 7), width - 7)),
            text("" if confidence is None else f"{confidence:4.0%}", NOTICE),
        ]

    def go_to(self, index: int) -> None:
        self.review.open(self.review.roster.listed[index])


class PeriodTable(RowList):
    def __init__(self, review: ReviewState) -> None:
        super().__init__()
        self.review = review

    @property
    def periods(self) -> tuple[Period, ...]:
        return self.review.analysis.periods if self.review.analysis else ()

    def count(self) -> int:
        return len(self.periods)

    def go_to(self, index: int) -> None:
        self.review.move_to_epoch(self.periods[index].first_epoch)

    def rows_before_cursor(self) -> int:
        return sum(period.first_epoch < self.review.cursor_epoch for period in self.periods)

    def heading(self, width: int) -> str:
        extra = {"cycle": self._shows_cycles(width), "SWA µV²": self._shows_power(width)}
        return " period   start   end   min  N3   W" + "".join(f" {n}" for n in extra if extra[n])

    def _shows_cycles(self, width: int) -> bool:
        return width >= _PLAIN_WIDTH + 6 and METHODS[self.review.settings.method].has_cycles

    def _shows_power(self, width: int) -> bool:
        has_signal = bool(self.review.analysis and self.review.analysis.night.channels)
        return has_signal and width >= _PLAIN_WIDTH + 8 + 6 * self._shows_cycles(width)

    def when_empty(self) -> str:
        return "  no periods" if self.review.analysis else ""

    def highlighted(self) -> int | None:
        analysis, view = self.review.analysis, self.review.view
        period = period_at(analysis, view.cursor) if analysis and view else None
        return period.number - 1 if period else None

    def row(self, index: int, width: int) -> Line:
        analysis, period, roster = self.review.analysis, self.periods[index], self.review.roster
        assert analysis and roster.current is not None
        night, rows = analysis.night, rows_of(period)
        start, end = (time_label(night, edge)[:-3] for edge in (rows.start, rows.stop))
        stages = night.hypnogram
        deep, wake = (stages.minutes(stages.count([s], rows.start, rows.stop)) for s in _SHOWN)
        cells = f" {start:>5} {end:>5} {period.duration_min:5.1f} {deep:3.0f} {wake:3.0f}"
        if self._shows_cycles(width):
            cells += f"{period.cycle or '-'}{'…' * (period.complete is False)}".rjust(6)
        if self._shows_power(width):
            overview = None if self.review.provisional else roster.overviews[roster.current]
            power = overview.periods[index].swa_uv2 if overview and overview.periods else None
            cells += ("-" if power is None else f"{power:.0f}").rjust(8)
        return [text(f" {label_of(period):8}", KINDS[period.kind]), text(cells)]


class CandidateTable(RowList):
    def __init__(self, review: ReviewState) -> None:
        super().__init__()
        self.review = review

    @property
    def choices(self) -> list[SplitOffer]:
        return choices_of(self.review.analysis) if self.review.analysis else []

    def count(self) -> int:
        return len(self.choices)

    def go_to(self, index: int) -> None:
        self.review.move_to_epoch(self.choices[index].epoch)

    def rows_before_cursor(self) -> int:
        return sum(choice.epoch < self.review.cursor_epoch for choice in self.choices)

    def heading(self, width: int) -> str:
        return "    epoch likely gives min   reason" if self.choices else " Splits"

    def when_empty(self) -> str:
        return " nothing to propose" if self.review.analysis else ""

    def highlighted(self) -> int | None:
        epoch = self.review.cursor_epoch
        return next((row for row, c in enumerate(self.choices) if c.epoch == epoch), None)

    def row(self, index: int, width: int) -> Line:
        analysis, choice = self.review.analysis, self.choices[index]
        assert analysis
        before, after = parts_at(analysis, choice.epoch) or (0, 0)
        is_split = choice.epoch in analysis.splits
        mark = "◆" if is_split else "◇" if choice.is_estimate else "▲"
        cells = f"{choice.epoch:5} {choice.likelihood:5.0%} {before:5.4g}+{after:<5.4g}  "
        return [
            text(f" {mark}{choice.number or '':<2}", GOOD if is_split else NOTICE),
            text(fit(cells + choice.reason, width - 4)),
        ]
