"""Find for each night the same person's nights in the baseline group."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Literal, NamedTuple

from ultradian.read.signal.electrodes import plain_label
from ultradian.study.records import Record

Problem = Literal[
    "person_unknown",
    "baseline_missing",
    "baseline_without_swa",
    "baseline_doubtful",
    "other_channels",
]


class Baseline(NamedTuple):
    """A `Baseline` holds the nights that a night's SWA is held against, or why there are none."""

    nights: Sequence[Record] = ()
    problem: Problem | None = None

    @property
    def swa_uv2(self) -> float | None:
        means = list(filter(None, map(night_swa, self.nights)))
        return fmean(means) if means else None


def night_swa(record: Record) -> float | None:
    """Return the mean SWA over N2 and N3. Every release has stored the two values that give it."""
    means = (
        100 * row.swa_uv2 / row.swa_pct_night
        for row in record.periods
        if row.swa_uv2 and row.swa_pct_night
    )
    return next(means, None)


def montage_of(record: Record) -> tuple[str, ...]:
    labels = record.row.channels_averaged
    return tuple(sorted(set(map(plain_label, labels.split(","))))) if labels else ()


def baselines(
    records: Sequence[Record], people: Mapping[str, str], in_baseline: set[str]
) -> dict[str, Baseline]:
    """Return the baseline of each night that has SWA. `in_baseline` names that group's nights."""
    by_person = defaultdict(list)
    for record in records:
        if record.row.night in in_baseline and record.row.state not in ("excluded", "failed"):
            by_person[people.get(record.row.night)].append(record)
    return {
        record.row.night: _baseline(record, by_person[people[record.row.night]])
        if record.row.night in people
        else Baseline(problem="person_unknown")
        for record in records
        if night_swa(record)
    }


def _baseline(record: Record, candidates: Sequence[Record]) -> Baseline:
    with_signal = [one for one in candidates if one.row.signal_doubtful or night_swa(one)]
    sound = [one for one in with_signal if not one.row.signal_doubtful]
    if alike := [one for one in sound if montage_of(one) == montage_of(record)]:
        return Baseline(alike)
    if sound:
        return Baseline(problem="other_channels")
    if with_signal:
        return Baseline(problem="baseline_doubtful")
    return Baseline(problem="baseline_without_swa" if candidates else "baseline_missing")
