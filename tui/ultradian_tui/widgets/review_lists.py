"""Draw the lists of the review screen. They show the review's state, and hold none themselves."""

from ultradian.analysis.time_axis import time_label
from ultradian.rules.methods import METHODS
from ultradian.rules.periods import Period, label_of, rows_of
from ultradian_tui.look import BAD, GOOD, KINDS, NOTICE, STATE_MARKS
from ultradian_tui.review.cursor import parts_at, period_at
from ultradian_tui.review.offers import SplitOffer, split_offers
from ultradian_tui.review.reasons import awaits_main_sleep
from ultradian_tui.review.state import ReviewState
from ultradian_tui.widgets.lines import Line, fit, fit_name, text
from ultradian_tui.widgets.row_list import RowList

# The period table is this wide without its columns for the cycle and for SWA.
_PLAIN_WIDTH = 35
_CYCLE_WIDTH = 7
_POWER_WIDTH = 9
# A narrower candidate table shortens the heading of the likelihood, to leave room for the reason.
_WIDTH_FOR_FULL_HEADINGS = 52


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
        if roster.current is None:
            return None
        place = roster.place(roster.current)
        # The filter may hide the open night, and then its place is another night's.
        return place if roster.listed[place : place + 1] == [roster.current] else None

    def row(self, index: int, width: int) -> Line:
        roster = self.review.roster
        night = roster.listed[index]
        mark, style = STATE_MARKS[roster.state(night)]
        confidence = roster.confidence(night)
        overview = roster.overviews[night]
        if overview and overview.state == "clear" and overview.oddities:
            mark = "!"
            style = NOTICE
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
        heading = " period   start   end   min  N3   W"
        if self._shows_cycles(width):
            heading += "cycle".rjust(_CYCLE_WIDTH)
        if self._shows_power(width):
            heading += "SWA µV²".rjust(_POWER_WIDTH)
        return heading

    def _shows_cycles(self, width: int) -> bool:
        has_cycles = METHODS[self.review.settings.method].has_cycles
        return has_cycles and width >= _PLAIN_WIDTH + _CYCLE_WIDTH

    def _shows_power(self, width: int) -> bool:
        has_signal = bool(self.review.analysis and self.review.analysis.night.channels)
        cycle_width = _CYCLE_WIDTH if self._shows_cycles(width) else 0
        return has_signal and width >= _PLAIN_WIDTH + cycle_width + _POWER_WIDTH

    def when_empty(self) -> str:
        return "  no periods" if self.review.analysis else ""

    def highlighted(self) -> int | None:
        analysis = self.review.analysis
        view = self.review.view
        period = period_at(analysis, view.cursor) if analysis and view else None
        return period.number - 1 if period else None

    def row(self, index: int, width: int) -> Line:
        analysis = self.review.analysis
        period = self.periods[index]
        roster = self.review.roster
        assert analysis and roster.current is not None
        rows = rows_of(period)
        # The times are shown without their seconds.
        start = time_label(analysis.night, rows.start)[:-3]
        end = time_label(analysis.night, rows.stop)[:-3]
        stages = analysis.night.hypnogram
        deep = stages.minutes(stages.count(["N3"], rows.start, rows.stop))
        wake = stages.minutes(stages.count(["W"], rows.start, rows.stop))
        cells = f" {start:>5} {end:>5} {period.duration_min:5.1f} {deep:3.0f} {wake:3.0f}"
        if self._shows_cycles(width):
            incomplete = "…" if period.complete is False else ""
            cells += f"{period.cycle or '-'}{incomplete}".rjust(_CYCLE_WIDTH)
        if self._shows_power(width):
            overview = None if self.review.provisional else roster.overviews[roster.current]
            power = overview.periods[index].swa_uv2 if overview and overview.periods else None
            cells += ("-" if power is None else f"{power:.0f}").rjust(_POWER_WIDTH)
        return [text(f" {label_of(period):8}", KINDS[period.kind]), text(cells)]


class CandidateTable(RowList):
    """The `CandidateTable` lists the splits on offer, both estimates and published candidates."""

    def __init__(self, review: ReviewState) -> None:
        super().__init__()
        self.review = review

    @property
    def offers(self) -> list[SplitOffer]:
        return split_offers(self.review.analysis) if self.review.analysis else []

    def count(self) -> int:
        return len(self.offers)

    def go_to(self, index: int) -> None:
        self.review.move_to_epoch(self.offers[index].epoch)

    def rows_before_cursor(self) -> int:
        return sum(offer.epoch < self.review.cursor_epoch for offer in self.offers)

    def heading(self, width: int) -> str:
        if not self.offers:
            return " Splits"
        return f"    epoch  {self._likelihood_heading(width)}  parts (min)  reason"

    def _likelihood_heading(self, width: int) -> str:
        """Return the full word, or the label that the same likelihood has on the timeline."""
        return "likelihood" if width >= _WIDTH_FOR_FULL_HEADINGS else "REM?"

    def when_empty(self) -> str:
        analysis = self.review.analysis
        if analysis and awaits_main_sleep(analysis):
            return " the main sleep comes first"
        return " nothing to propose" if analysis else ""

    def highlighted(self) -> int | None:
        epoch = self.review.cursor_epoch
        return next((row for row, offer in enumerate(self.offers) if offer.epoch == epoch), None)

    def row(self, index: int, width: int) -> Line:
        analysis = self.review.analysis
        offer = self.offers[index]
        assert analysis
        before, after = parts_at(analysis, offer.epoch) or (0, 0)
        is_split = offer.epoch in analysis.splits
        if is_split:
            mark = "◆"
        elif offer.is_estimate:
            mark = "◇"
        else:
            mark = "▲"
        likelihood = f"{offer.likelihood:.0%}".rjust(len(self._likelihood_heading(width)))
        cells = f"{offer.epoch:5}  {likelihood}  {before:5.4g}+{after:<5.4g}  {offer.reason}"
        return [
            text(f" {mark}{offer.candidate_number or '':<2}", GOOD if is_split else NOTICE),
            text(fit(cells, width - 4)),
        ]
