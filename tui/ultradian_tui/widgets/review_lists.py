"""The lists of the review screen. They show the review's state and hold none of their own."""

from bisect import bisect_left

from ultradian.hypnogram import Stage
from ultradian.rules.detection import Candidate
from ultradian.rules.periods import Period, rows_of
from ultradian.time_axis import time_label
from ultradian_tui.look import GOOD, KINDS, NOTICE, STATE_MARKS
from ultradian_tui.review.cursor import parts_at, period_at, step_among
from ultradian_tui.review.state import Review
from ultradian_tui.widgets.lines import Line, fit, fit_name, text
from ultradian_tui.widgets.row_list import RowList

_SHOWN: tuple[Stage, ...] = ("N3", "W")


class ReviewList(RowList):
    def __init__(self, review: Review) -> None:
        super().__init__()
        self.review = review


class NightList(ReviewList):
    def heading(self, width: int) -> str:
        roster = self.review.roster
        return f" /{roster.filter} ({len(roster.listed)})" if roster.filter else " Nights"

    def count(self) -> int:
        return len(self.review.roster.listed)

    def when_empty(self) -> str:
        return " no match" if self.review.roster.filter else ""

    def highlighted(self) -> int | None:
        listed, current = self.review.roster.listed, self.review.roster.current
        place = bisect_left(listed, current or 0)
        return place if listed[place : place + 1] == [current] else None

    def row(self, index: int, width: int) -> Line:
        roster = self.review.roster
        night = roster.listed[index]
        overview = roster.overviews[night]
        mark, style = STATE_MARKS[roster.state(night)]
        candidates = (overview and overview.row.get("candidates")) or ""
        return [
            text(f" {mark} ", style),
            text(fit_name(roster.short_name(night, width - 6), width - 6)),
            text(f"{candidates:>3}", NOTICE),
        ]

    def go_to(self, index: int) -> None:
        self.review.open(self.review.roster.listed[index])


class CursorList(ReviewList):
    """Each row stands for an epoch. The rows follow the cursor, and move it."""

    def epochs(self) -> list[int]:
        raise NotImplementedError

    def count(self) -> int:
        return len(self.epochs())

    def go_to(self, index: int) -> None:
        if self.review.view:
            self.review.view.move_to(self.epochs()[index] - 1)

    def action_move(self, step: int) -> None:
        view, epochs = self.review.view, self.epochs()
        if view and self.highlighted() is None and abs(step) == 1:
            if epoch := step_among(epochs, view.cursor + 1, step, wrap=False):
                self.choose(epochs.index(epoch))
        else:
            super().action_move(step)


class PeriodTable(CursorList):
    @property
    def periods(self) -> tuple[Period, ...]:
        return self.review.analysis.periods if self.review.analysis else ()

    def epochs(self) -> list[int]:
        return [period.first_epoch for period in self.periods]

    def heading(self, width: int) -> str:
        return "  # kind  start   end   min  N3   W" + " cycle    SWA" * (width >= 48)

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
        if width >= 48:
            overview = None if self.review.provisional else roster.overviews[roster.current]
            power = overview.periods[index][2] if overview and overview.periods else None
            cycle = f"{period.cycle or '-'}{'…' * (period.complete is False)}"
            cells += f" {cycle:>5} {'-' if power is None else f'{power:.0f}':>6}"
        return [
            text(f"{period.number:3} "),
            text(f"{period.kind:5}", KINDS[period.kind]),
            text(cells),
        ]


class CandidateTable(CursorList):
    @property
    def candidates(self) -> tuple[Candidate, ...]:
        return self.review.analysis.detection.candidates if self.review.analysis else ()

    def epochs(self) -> list[int]:
        return [candidate.epoch for candidate in self.candidates]

    def _reason_width(self, width: int) -> int:
        return min(max([6, *(len(c.reason) for c in self.candidates)]), max(10, width - 31))

    def heading(self, width: int) -> str:
        if not self.candidates:
            return " Split candidates"
        return f" # epoch {'reason':{self._reason_width(width)}}   gives min"

    def when_empty(self) -> str:
        analysis = self.review.analysis
        if analysis and analysis.detection.over_long:
            return " none, though a NREMP is over-long"
        return " none" if analysis else ""

    def highlighted(self) -> int | None:
        epoch = self.review.view.cursor + 1 if self.review.view else 0
        return self.epochs().index(epoch) if epoch in self.epochs() else None

    def row(self, index: int, width: int) -> Line:
        analysis, candidate = self.review.analysis, self.candidates[index]
        assert analysis
        before, after = parts_at(analysis, candidate.epoch) or (0, 0)
        reason, room = candidate.reason, self._reason_width(width)
        if any(len(other.reason) > room for other in self.candidates):
            reason = reason.replace(" for ", " ").replace(" min", "m")
        reason = fit(reason, room)
        line = [text(f"{index + 1:2} {candidate.epoch:5} {reason} {before:5.4g}+{after:<5.4g} ")]
        if candidate.epoch in analysis.splits:
            return [*line, text("◆ split", GOOD)]
        return [*line, text("suggested" * candidate.suggested, NOTICE)]
