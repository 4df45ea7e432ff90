"""What a run's nights show only when they are seen together."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from ultradian.batch.job import Outcome
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice

# An option for these would change the nights that were read without it.
_SETTLED_BY_OPTION = ("unclear_epochs", "unclear_times", "alignment", "channel", "several_scorers")
_ACQUISITION = re.compile(r"_acq-([^_]+?)(?:(?:sleep)?scoring)?(?=_)", re.IGNORECASE)


def advice_for(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    counted = [o for o in outcomes if o.status != "stray" and o.state != "excluded"]
    yield from _downloads(outcomes)
    yield from _codings(counted)
    yield from _shared_scorings(counted)
    yield from _acquisitions(counted)
    is_any_read = any(outcome.status != "failed" for outcome in counted)
    if is_any_read and any(outcome.kind in _SETTLED_BY_OPTION for outcome in counted):
        yield about_study.options_hold_for_all()
    if doubtful := sorted(outcome.night for outcome in counted if outcome.signal_doubtful):
        yield about_study.doubtful_signal(doubtful)


def _first_values(notices: Iterator[Notice], kind: str) -> list[str]:
    return [notice.values[0] for notice in notices if notice.kind == kind]


def _downloads(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    warnings = (warning for outcome in outcomes for warning in outcome.warnings)
    nights = _first_values(warnings, "recording_not_downloaded")
    files = [o.hint for o in outcomes if o.kind == "not_downloaded" and o.status == "stray"]
    if nights or files:
        yield about_study.not_downloaded(len(nights), len(files), sorted({*nights, *files}))


def _codings(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    """Each night votes for the coding that it was read in, or else for the one that fits it."""
    assumptions = (assumption for outcome in outcomes for assumption in outcome.assumptions)
    read = Counter(_first_values(assumptions, "assumed_coding"))
    asked = [outcome.hint for outcome in outcomes if outcome.kind == "unclear_coding"]
    votes = read + Counter(filter(None, asked))
    if votes["rk"]:  # a night without stage 4 is read alike under aasm and rk
        votes["rk"] += votes.pop("aasm", 0)
    if asked and votes and len(outcomes) > 1:
        yield about_study.coding_of_the_others(
            len(asked), max(sorted(votes), key=votes.__getitem__)
        )
    if read["rem4"] and (read["rk"] or read["aasm"] > read["rem4"]):
        yield about_study.mixed_codings(sorted(read.items()))


def _shared_scorings(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    nights: dict[str, list[str]] = defaultdict(list)
    for outcome in outcomes:
        if outcome.scoring:
            nights[outcome.scoring].append(outcome.night)
    if shared := sorted((sorted(names), path) for path, names in nights.items() if len(names) > 1):
        count, (names, path) = sum(len(names) for names, _ in shared), shared[0]
        yield about_study.shared_scoring(count, names[:2], PurePath(path).name)


def _acquisitions(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    """BIDS names that differ only in their acq are one night, recorded or scored twice."""
    labels: dict[str, set[str]] = defaultdict(set)
    for outcome in outcomes:
        if match := _ACQUISITION.search(outcome.night):
            labels[outcome.night[: match.start()] + outcome.night[match.end() :]].add(match[1])
    if several := [own for own in labels.values() if len(own) > 1]:
        yield about_study.several_acquisitions(len(several), sorted(set().union(*several)))
