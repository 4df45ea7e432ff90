"""Find for each night the same person's nights in the baseline group."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import Literal, NamedTuple

from ultradian.read.signal.electrodes import plain_label
from ultradian.study.records import Record

Problem = Literal[
    "person_unknown",
    "baseline_missing",
    "baseline_without_swa",
    "baseline_doubtful",
    "baseline_partial",
    "other_channels",
    "other_band",
]
# SWA falls through the night, so a mean over less of its N2 and N3 would not stand for the whole.
_LEAST_SHARE_MEASURED = 0.8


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
    """Keep the candidates that pass each test. The test that leaves none gives the problem."""
    tests: dict[Problem, Callable[[Record], object]] = {
        "baseline_missing": lambda one: True,
        "baseline_without_swa": lambda one: one.row.signal_doubtful or night_swa(one),
        "baseline_doubtful": lambda one: not one.row.signal_doubtful,
        "baseline_partial": _is_measured_whole,
        "other_channels": lambda one: montage_of(one) == montage_of(record),
        "other_band": lambda one: _band_of(one) == _band_of(record),
    }
    for problem, passes in tests.items():
        if not (candidates := list(filter(passes, candidates))):
            return Baseline(problem=problem)
    return Baseline(candidates)


def _is_measured_whole(record: Record) -> bool:
    periods = [period for period in record.periods if period.kind == "NREMP"]
    seconds = sum(period.power_epochs or 0 for period in periods) * record.scored.epoch_seconds
    return seconds >= _LEAST_SHARE_MEASURED * 60 * sum(one.n2_min + one.n3_min for one in periods)


def _band_of(record: Record) -> tuple[object, object]:
    """Return the settings that decide which frequencies SWA is of, if they are not the defaults."""
    changed = record.changed_settings
    return changed.get("swa_hz"), changed.get("bandpass_hz") if changed.get("filter") else None
