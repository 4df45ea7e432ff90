"""Give the advice that a run's nights call for only when they are seen together."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from ultradian.batch.job import Outcome
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice

# An option settles these kinds of error, but would also change the nights that were read without
# it.
_SETTLED_BY_OPTION = ("unclear_epochs", "unclear_times", "alignment", "channel")


def advice_for(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    counted = [
        outcome for outcome in outcomes if outcome.status != "stray" and outcome.state != "excluded"
    ]
    yield from _downloads(outcomes)
    yield from _codings(counted)
    yield from _shared_scorings(counted)
    is_any_read = any(outcome.status != "failed" for outcome in counted)
    if is_any_read and any(outcome.error_kind in _SETTLED_BY_OPTION for outcome in counted):
        yield about_study.options_hold_for_all()


def _first_values(notices: Iterator[Notice], kind: str) -> list[str]:
    """Return the first value of each notice of this kind."""
    return [notice.values[0] for notice in notices if notice.kind == kind]


def _downloads(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    warnings = (warning for outcome in outcomes for warning in outcome.warnings)
    # Both lists hold download commands, one for each night or file.
    nights = _first_values(warnings, "recording_not_downloaded")
    files = [
        outcome.hint
        for outcome in outcomes
        if outcome.error_kind == "not_downloaded" and outcome.status == "stray"
    ]
    if nights or files:
        yield about_study.not_downloaded(len(nights), len(files), sorted({*nights, *files}))


def _codings(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    """Warn if a 4 is REM in some nights and N3 in others."""
    assumptions = (assumption for outcome in outcomes for assumption in outcome.assumptions)
    assumed = Counter(_first_values(assumptions, "assumed_coding"))
    if assumed["rem4"] and (assumed["rk"] or assumed["aasm"] > assumed["rem4"]):
        yield about_study.mixed_codings(sorted(assumed.items()))


def _shared_scorings(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    """Warn of recordings that take their stages from the same hypnogram file."""
    nights: dict[str, list[str]] = defaultdict(list)
    for outcome in outcomes:
        if outcome.hypnogram_file:
            nights[outcome.hypnogram_file].append(outcome.night)
    shared = sorted((sorted(names), path) for path, names in nights.items() if len(names) > 1)
    if shared:
        count = sum(len(names) for names, _ in shared)
        names, path = shared[0]
        yield about_study.shared_scoring(count, names[:2], PurePath(path).name)
