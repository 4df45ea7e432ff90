"""Give the advice that a run's nights call for only when they are seen together."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from ultradian.batch.job import Outcome
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice

# An option settles these kinds of error, but would also change the nights that were read without
# it.
_SETTLED_BY_OPTION = ("unclear_epochs", "unclear_times", "alignment", "channel", "several_scorers")
_ACQUISITION = re.compile(r"_acq-([^_]+?)(?:(?:sleep)?scoring)?(?=_)", re.IGNORECASE)


def advice_for(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    counted = [
        outcome for outcome in outcomes if outcome.status != "stray" and outcome.state != "excluded"
    ]
    yield from _downloads(outcomes)
    yield from _codings(counted)
    yield from _shared_scorings(counted)
    yield from _acquisitions(counted)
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
    """Suggest a coding for the nights whose own is unclear, and warn of mixed codings.

    Each night votes for the coding that it was read in, or else for the one that fits it.
    """
    assumptions = (assumption for outcome in outcomes for assumption in outcome.assumptions)
    assumed = Counter(_first_values(assumptions, "assumed_coding"))
    unclear = [outcome.hint for outcome in outcomes if outcome.error_kind == "unclear_coding"]
    votes = assumed + Counter(hint for hint in unclear if hint)
    # A night without stage 4 is read alike under aasm and rk.
    if votes["rk"]:
        votes["rk"] += votes.pop("aasm", 0)
    if unclear and votes and len(outcomes) > 1:
        commonest = max(sorted(votes), key=lambda coding: votes[coding])
        yield about_study.coding_of_the_others(len(unclear), commonest)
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


def _acquisitions(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    """Warn of BIDS names that differ only in their acq: one night, recorded or scored twice."""
    labels_by_night: dict[str, set[str]] = defaultdict(set)
    for outcome in outcomes:
        if match := _ACQUISITION.search(outcome.night):
            without_label = outcome.night[: match.start()] + outcome.night[match.end() :]
            labels_by_night[without_label].add(match[1])
    several = [labels for labels in labels_by_night.values() if len(labels) > 1]
    if several:
        yield about_study.several_acquisitions(len(several), sorted(set().union(*several)))
