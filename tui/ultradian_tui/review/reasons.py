"""Say why a night awaits review, or is worth a look, and which key settles that."""

from collections.abc import Sequence

from ultradian.analysis.analysis import Analysis
from ultradian.rows.nights import NightRow
from ultradian.rows.periods import PeriodRow
from ultradian.rules.periods import label_of

# With this much wake in it, a period's length says little about the sleep in it.
_LONG_WAKE_MINUTES = 60
# The rules take a night's first REM for a period at any length, so a slip in scoring can make one.
_BRIEF_REM_EPOCHS = 2


def awaits_main_sleep(analysis: Analysis) -> bool:
    """Say whether it is still open which sleep is the night's. Its splits depend on that."""
    has_other_sleep = any(one.kind == "sleep_outside_main_sleep" for one in analysis.lights.doubts)
    is_decided = "main_sleep" in analysis.review.reading or analysis.decision.accepted
    return has_other_sleep and not (is_decided or analysis.splits)


def why_it_awaits_review(analysis: Analysis, is_at_a_candidate: bool) -> str:
    """Return the first thing to settle, for a night that awaits review."""
    doubts = {doubt.kind: doubt.values for doubt in analysis.lights.doubts}
    if awaits_main_sleep(analysis):
        minutes = doubts["sleep_outside_main_sleep"][0]
        return f"{minutes:g} min apart from the main sleep: y leaves them out, a keeps them"
    if analysis.has_stale_marks:
        return "Your marks are of another signal: a accepts the night without them"
    stale = "Stale decision. " if analysis.stale_reason else ""
    if over_long := list(filter(analysis.is_over_long, analysis.periods)):
        estimates = len(analysis.proposal.estimates)
        how = "space splits at the cursor"
        if is_at_a_candidate:
            how = "y splits here"
        elif estimates:
            how = "y splits at each ◇" if estimates > 1 else "y splits at ◇"
        if len(over_long) > 1:
            return f"{stale}{len(over_long)} periods are over-long: {how}, a keeps them whole"
        return f"{stale}{label_of(over_long[0])} is over-long: {how}, a keeps it whole"
    if "much_sleep_left_out" in doubts:
        minutes = doubts["much_sleep_left_out"][0]
        return f"{stale}{minutes:g} min of sleep are left out: a accepts that, M takes all"
    return f"{stale}The night is not accepted yet: a accepts it as shown"


def worth_a_look(row: NightRow, periods: Sequence[PeriodRow], epoch_seconds: float) -> list[str]:
    """Return what is odd in a night, though no rule asks for a decision on it."""
    if row.state == "excluded":
        return []
    found = ["doubtful signal"] if row.signal_doubtful else []
    found += (
        f"{period.kind} {period.number_in_kind} has {period.w_min:g} min of wake"
        for period in periods
        if period.w_min >= _LONG_WAKE_MINUTES
    )
    first_rem = next((period for period in periods if period.kind == "REMP"), None)
    if first_rem and round(60 * first_rem.r_min / epoch_seconds) <= _BRIEF_REM_EPOCHS:
        found.append(f"REMP 1 has only {first_rem.r_min:g} min of REM")
    return found
