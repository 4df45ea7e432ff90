"""Carry out the key that makes a short stretch of scored REM a REM period."""

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.short_rem import least_rem_keys, lowering_for, own_least_rem
from ultradian.hypnogram import Run
from ultradian.phrases import counted
from ultradian_tui.review.cursor import period_at
from ultradian_tui.review.state import Refused, ReviewState


def short_stretches(analysis: Analysis) -> list[Run]:
    """Return the runs of REM that lie in no REM period, the longest first."""
    runs = analysis.measured.counted_stages.runs_in(("R",))
    outside = (run for run in runs if not _is_in_rem_period(analysis, run.start))
    return sorted(outside, key=lambda run: -run.length)


def _is_in_rem_period(analysis: Analysis, index: int) -> bool:
    period = period_at(analysis, index)
    return period is not None and period.kind == "REMP"


def toggle_short_rem(review: ReviewState) -> str:
    """Lower the least REM length for the stretch at the cursor, or take that back.

    Elsewhere, the cursor first moves to a stretch, so that the reviewer sees what it is about.
    """
    analysis, view = review.require_ready()
    settings = analysis.settings
    stretches = short_stretches(analysis)
    is_lowered = own_least_rem(analysis.review.reading, settings) is not None
    if is_lowered and (not stretches or _is_in_rem_period(analysis, view.cursor)):
        review.change_rules(
            "return to the study's least REM", dict.fromkeys(least_rem_keys(settings))
        )
        return "This night has the study's least REM length again."
    if not stretches:
        raise Refused("All scored REM of this night is in a REM period already.")
    if not any(run.start <= view.cursor < run.stop for run in stretches):
        here = period_at(analysis, view.cursor)
        run = next(
            (one for one in stretches if period_at(analysis, one.start) == here), stretches[0]
        )
        view.move_to(run.start)
        minutes = analysis.night.hypnogram.minutes(run.length)
        return f"{minutes:g} min of scored REM begin here. R again makes them a REM period."
    if (lowering := lowering_for(analysis.measured, view.cursor)) is None:
        raise Refused(f"Under {settings.method}, no least REM length makes this a REM period.")
    key, minutes = lowering
    review.change_rules(f"least REM of {minutes:g} min", {key: minutes})
    before, after = (
        sum(period.kind == "REMP" for period in one.periods)
        for one in (analysis, review.require_ready()[0])
    )
    added = counted(after - before, "REM period")
    return f"This night's least REM is {minutes:g} min, which adds {added}."
