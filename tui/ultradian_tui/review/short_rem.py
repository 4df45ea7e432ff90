"""Carry out the key that makes a short stretch of scored REM a REM period."""

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.short_rem import least_rem_keys, lowerings, own_least_rem
from ultradian.phrases import counted
from ultradian_tui.review.cursor import period_at
from ultradian_tui.review.state import Refused, ReviewState


def toggle_short_rem(review: ReviewState) -> str:
    """Lower the least REM length for the stretch at the cursor, or take that back.

    Elsewhere, the cursor first moves to a stretch, so that the reviewer sees what it is about.
    """
    analysis, view = review.require_ready()
    settings = analysis.settings
    offers = lowerings(analysis.measured)
    here = period_at(analysis, view.cursor)
    if chosen := next((offer for offer in offers if view.cursor in offer.epochs), None):
        review.change_rules(f"least REM of {chosen.minutes:g} min", {chosen.key: chosen.minutes})
        gained = _rem_periods(review.require_ready()[0]) - _rem_periods(analysis)
        added = counted(gained, "REM period")
        return f"This night's least REM is {chosen.minutes:g} min, which adds {added}."
    is_lowered = own_least_rem(analysis.review.reading, settings) is not None
    if is_lowered and (not offers or (here and here.kind == "REMP")):
        review.change_rules("return to the least REM", dict.fromkeys(least_rem_keys(settings)))
        return "This night has the study's least REM length again."
    if not offers:
        raise Refused(
            f"No lower least REM would give this night another period by {settings.method}."
        )
    nearby = (offer for offer in offers if period_at(analysis, offer.epochs.start) == here)
    offer = next(nearby, offers[0])
    view.move_to(offer.epochs.start)
    return (
        f"With a least REM of {offer.minutes:g} min, a REM period begins here. R again sets that."
    )


def _rem_periods(analysis: Analysis) -> int:
    return sum(period.kind == "REMP" for period in analysis.periods)
