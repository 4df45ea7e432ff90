"""Put cohort_methods.md together: what is still open, the paragraph, and its references."""

from collections import defaultdict
from collections.abc import Iterator

from ultradian.cohort.methods import band_power, periods, settings, signal
from ultradian.cohort.methods.prose import Citations, plain
from ultradian.cohort.methods.references import REFERENCES
from ultradian.cohort.nights import Cohort
from ultradian.cohort.open_points import open_points

_MOST_OF_A_KIND = 10
_INTRODUCTION = (
    "ultradian writes this file anew on every run, from what was done to the nights in this "
    "folder. Copy the paragraph into your paper, and edit it there."
)


def methods_document(cohort: Cohort) -> str:
    parts = ["# Methods", _INTRODUCTION]
    if points := [f"- {point}" for point in _open_points(cohort)]:
        parts += ["## Before you publish", "\n".join(points)]
    if cohort.scored:
        citations = Citations()
        # The paragraph is one line, so that a word processor can wrap it.
        parts += ["## Paragraph", " ".join(_sentences(cohort, citations))]
        references = (f"- {REFERENCES[work]}" for work in sorted(citations.works))
        parts += ["## References", "\n".join(references)]
    else:
        parts.append("No night has results yet, so there is nothing to describe.")
    return "\n\n".join(parts) + "\n"


def _sentences(cohort: Cohort, citations: Citations) -> Iterator[str]:
    nights = cohort.scored
    with_signal = [night for night in nights if night.record.channel_power]
    yield from periods.about_rules(cohort, citations)
    yield from settings.about_settings(nights)
    yield from periods.about_patterns(cohort)
    yield from periods.about_nights(cohort)
    yield from periods.about_lights(nights)
    yield from periods.about_splits(nights)
    yield from signal.about_filters(nights)
    if with_signal:
        yield from band_power.about_band_power(with_signal, citations)
        yield from signal.about_artefacts(with_signal, citations)
        yield from signal.about_doubts(with_signal, cohort)
        yield from band_power.about_baseline(cohort)
    yield from periods.about_statistics(cohort)


def _open_points(cohort: Cohort) -> Iterator[str]:
    by_kind = defaultdict(list)
    for point in open_points(cohort):
        by_kind[point.notice.kind].append(plain(str(point.notice)))
    for texts in by_kind.values():
        yield from texts[:_MOST_OF_A_KIND]
        if more := len(texts[_MOST_OF_A_KIND:]):
            yield f"There are {more} more like this, in run_report.tsv."
