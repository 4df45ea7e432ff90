"""Draw the bars of one or two lines: the status bar, the cursor bar and the key bar."""

from collections.abc import Sequence

from rich.segment import Segment
from rich.style import Style

from ultradian.analysis.analysis import AWAITING_REVIEW, Analysis
from ultradian.analysis.review import Review
from ultradian.analysis.time_axis import time_label
from ultradian.phrases import counted
from ultradian.rules.periods import label_of
from ultradian_tui.look import (
    BAD,
    BOLD,
    FAINT,
    GOOD,
    KEY,
    KINDS,
    NOTICE,
    PLAIN,
    SELECTED,
    STATE_MARKS,
)
from ultradian_tui.review.cursor import parts_at, period_at
from ultradian_tui.review.marking import cause_at
from ultradian_tui.review.offers import is_at_a_candidate, split_offers
from ultradian_tui.review.reasons import why_it_awaits_review
from ultradian_tui.review.roster import Roster
from ultradian_tui.review.state import ReviewState
from ultradian_tui.review.view import View
from ultradian_tui.widgets.lines import Line, Lines, fit, text
from ultradian_tui.wording import ARTEFACTS, state_label


class StatusBar(Lines):
    """The `StatusBar` names the open night on the left, and shows the progress on the right."""

    def __init__(self, review: ReviewState) -> None:
        super().__init__()
        self.review = review
        self.activity = ""

    def _progress(self) -> str:
        roster = self.review.roster
        facts = []
        if roster.current is not None:
            facts.append(f"night {roster.current + 1}/{len(roster.nights)}")
        if roster.nights:
            or_more = "+" if roster.unsurveyed else ""
            facts.append(f"{roster.awaiting}{or_more} to review")
        if roster.asked:
            facts.append(f"Q: {counted(len(roster.asked), 'question')}")
        elif roster.questions:
            facts.append(f"Q: {len(roster.questions)} twice?")
        if self.activity:
            facts.append(self.activity)
        elif self.review.saved_review != Review():
            facts.append("saved")
        return " · ".join(facts)

    def draw(self, width: int, height: int) -> Sequence[Line]:
        review = self.review
        roster = review.roster
        right = f" {self._progress()} "
        state = roster.state(roster.current) if roster.current is not None else None
        label = "(only shown)" if review.shows_other_method else state_label(state)
        tail = f"  {review.settings.method}  {label}"
        brand = " ultradian  " if width >= 100 or not review.files else " "
        name = review.files.name if review.files else ""
        room = max(8, width - len(right) - len(brand) - len(tail) - 1)
        name = fit(name, room, keep_end=True).rstrip()
        left = [text(brand, SELECTED), text(name, SELECTED + BOLD)]
        rest = width - Segment.get_line_length(left) - len(right)
        return [[*left, text(fit(tail, rest) + right, SELECTED)]]


class CursorBar(Lines):
    """The `CursorBar` says what is under the cursor, the night's notes, and what is to be done.

    With only two lines, what is to be done takes the place of the notes, if there are none.
    """

    def __init__(self, review: ReviewState) -> None:
        super().__init__()
        self.review = review

    def draw(self, width: int, height: int) -> Sequence[Line]:
        analysis = self.review.analysis
        view = self.review.view
        if not (analysis and view):
            return []
        position = _fit_last_segment(_position(analysis, view), width)
        notes = _notes(analysis, _own_warnings(analysis, self.review.roster), width)
        mark, task = self._to_do(analysis)
        to_do = [text(f" {mark}", KEY), text(fit(f" {task}", width - 2))]
        if height > 2:
            return [position, notes, to_do]
        return [position, to_do if task else notes]

    def needs_three_lines(self, analysis: Analysis) -> bool:
        has_notes = analysis.review.note or _own_warnings(analysis, self.review.roster)
        return bool(has_notes and self._to_do(analysis)[1])

    def _to_do(self, analysis: Analysis) -> tuple[str, str]:
        """Return the night's mark, and why it awaits review or is worth a look."""
        review = self.review
        if analysis.state in AWAITING_REVIEW and not review.shows_other_method:
            is_at_one = is_at_a_candidate(analysis, review.cursor_epoch)
            return STATE_MARKS[analysis.state][0], why_it_awaits_review(analysis, is_at_one)
        assert review.roster.current is not None
        overview = review.roster.overviews[review.roster.current]
        if overview and overview.oddities:
            return "!", f"Worth a look: {'; '.join(overview.oddities)}"
        return "", ""


def _own_warnings(analysis: Analysis, roster: Roster) -> list[str]:
    """Return the warnings, most urgent first, without those that all nights share."""
    others = (text for text in map(str, analysis.warnings) if not roster.is_shared_by_all(text))
    return list(dict.fromkeys([*map(str, analysis.urgent_warnings), *others]))


def _fit_last_segment(line: Line, width: int) -> Line:
    """Pad or shorten a line's last segment, so that the line fills the width."""
    *start, last = line
    room = width - Segment.get_line_length(start)
    return [*start, text(fit(last.text, room), last.style or PLAIN)]


def _position(analysis: Analysis, view: View) -> Line:
    """Describe the epoch at the cursor, and the split or the mark that could be made there."""
    night = analysis.night
    index = view.cursor
    period = period_at(analysis, index)
    stage: str = night.hypnogram.stages[index]
    if analysis.measured.rejected[index]:
        stage += " rejected"
    line = [text(f" epoch {index + 1} · {time_label(night, index)} · {stage} · ", BOLD)]
    if period:
        line.append(text(label_of(period), KINDS[period.kind] + BOLD))
    else:
        line.append(text("no period" if index in analysis.lights.epochs else "not analysed", FAINT))
    if view.anchor is not None:
        marking = f"  {counted(len(view.stretch), 'epoch')}: x artefact, X sound"
        return [*line, text(marking, KEY)]
    if cause := cause_at(analysis, view.channel, index):
        line.append(text(f" × {ARTEFACTS[cause]}", BAD))
    if parts := parts_at(analysis, index + 1):
        line.append(_split_preview(analysis, index + 1, parts))
    return line


def _split_preview(analysis: Analysis, epoch: int, parts: tuple[float, float]) -> Segment:
    """Give the minutes of a split's two parts and, if the split is on offer, the reason for it."""
    lengths = f"{parts[0]:.4g} + {parts[1]:.4g} min"
    offer = next((offer for offer in split_offers(analysis) if offer.epoch == epoch), None)
    reason = f" ({offer.reason}, {offer.likelihood:.0%})" if offer else ""
    if epoch in analysis.splits:
        return text(f"  ◆ split: {lengths}{reason}", GOOD)
    lead = "◇" if offer and offer.is_estimate else "split:"
    return text(f"  {lead} {lengths}{reason}", KEY if offer else FAINT)


def _notes(analysis: Analysis, warnings: Sequence[str], width: int) -> Line:
    """Return the line with the reviewer's note and the night's warnings.

    Assumptions are left to the details page. Most nights have some, and a line that is always full
    would not be noticed when it holds a warning.
    """
    review = analysis.review
    if review.excluded is not None:
        return [text(" D", KEY), text(fit(f" Excluded: {review.excluded}", width - 3), NOTICE)]
    notes = []
    if review.note:
        notes.append(f"{'⚑' if review.flagged else 'Note:'} {review.note}")
    if warnings:
        notes.append(f"{counted(len(warnings), 'warning')}: {' '.join(warnings)}")
    if not notes:
        shared = ", and the warnings that all nights share" if analysis.warnings else ""
        hint = fit(f" shows how this night was read{shared}", width - 3)
        return [text(" i", KEY), text(hint, FAINT)]
    return [text(" i", KEY), text(fit(f" {' · '.join(notes)}", width - 3), NOTICE)]


class KeyBar(Lines):
    """A `KeyBar` shows as many hints as fit, and always the last two.

    A hint is a key, a space, and what the key does. A remark, while set, takes the hints' place.
    """

    def __init__(self, *hints: str) -> None:
        super().__init__()
        self.hints: Sequence[str] = hints
        self.remark: tuple[str, Style] | None = None

    def draw(self, width: int, height: int) -> Sequence[Line]:
        if self.remark:
            remark, style = self.remark
            return [[text(fit(f" {remark}", width), style)]]
        hints = list(self.hints)
        while len(hints) > 2 and len("  ".join(hints)) + 1 > width:
            del hints[-3]
        line = [text(" ")]
        for hint in hints:
            key, _, meaning = hint.partition(" ")
            line += [text(key, KEY), text(f" {meaning}  ", PLAIN)]
        return [line]
