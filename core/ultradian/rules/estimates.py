"""Proposes a split for every over-long NREM period, and for each part that is over-long still."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ultradian.hypnogram import SLEEP, Hypnogram, Stage
from ultradian.rules.base import Rules, Span
from ultradian.rules.boundary_model import FITTED, Model, likelihood
from ultradian.rules.candidates import is_over_long

_AS_LIKELY = 0.85  # of the best place's likelihood; any lower, and the estimate loses hits
_LONGEST_FITTED_PART_MINUTES = 120
_MOST_CONFIDENCE = 0.99
_PLAIN_REASONS: dict[Stage, str] = {"N3": "even parts", "N2": "N2 in mid-period"}


@dataclass(frozen=True)
class Estimate:
    """Where an over-long NREM period skipped its REM period. `epoch` would begin the new period.

    `confidence`, from 0 to 1, is the chance that the place is right to within 10 min, if a REM
    period was skipped at all.
    """

    epoch: int
    confidence: float
    reason: str


class Proposal(NamedTuple):
    """A night's split estimates, and the curve that they come from."""

    estimates: tuple[Estimate, ...]
    likelihood: np.ndarray  # of a split before each epoch; 0 outside over-long periods


class _Landmark(NamedTuple):
    """A place that a reviewer would pick. Of those as likely as the best, the lowest rank wins."""

    rank: int
    place: int
    reason: str


def propose(
    hypnogram: Hypnogram,
    spans: Iterable[Span],
    rules: Rules,
    splits: Iterable[int] = (),
    model: Model = FITTED,
) -> Proposal:
    """For what is over-long once the epochs in `splits` have begun new periods."""
    cuts = sorted(epoch - 1 for epoch in splits)
    parts = [
        (*part, 1.0)
        for span in spans
        if span.kind == "NREMP"
        for part in pairwise(
            [span.start, *(c for c in cuts if span.start < c < span.stop), span.stop]
        )
    ]
    shortest = max(1, math.ceil(hypnogram.epochs(rules.short_part_minutes)))
    estimates, curve = [], np.zeros(len(hypnogram) + 1)
    while parts:
        start, stop, certainty = parts.pop()
        if stop - start < 2 * shortest or not is_over_long(hypnogram, start, stop, rules):
            continue
        end = max(_end_of_two_parts(hypnogram, start, stop), start + 2 * shortest)
        chances = np.zeros(len(curve))
        chances[start : end + 1] = likelihood(hypnogram, start, end, model).clip(
            0, _MOST_CONFIDENCE
        )
        chances *= certainty  # a part's estimate is no surer than the split that made the part
        index, reason = _place(hypnogram, chances, range(start + shortest, end - shortest + 1))
        estimates.append(Estimate(index + 1, round(float(chances[index]), 2), reason))
        np.maximum(curve, chances, out=curve)
        parts += [(start, index, chances[index]), (index, stop, chances[index])]
    return Proposal(tuple(sorted(estimates, key=lambda estimate: estimate.epoch)), curve[:-1])


def _end_of_two_parts(hypnogram: Hypnogram, start: int, stop: int) -> int:
    """The model knows one skipped REM period. Sleep that must hide more is taken from its start."""
    sleep = hypnogram.count(SLEEP, start, stop)
    parts = math.ceil(hypnogram.minutes(sleep) / _LONGEST_FITTED_PART_MINUTES)
    if parts <= 2:
        return stop
    slept = np.cumsum(hypnogram.flags(SLEEP, start, stop))
    return start + int(np.searchsorted(slept, 2 * sleep / parts)) + 1


def _place(hypnogram: Hypnogram, chances: np.ndarray, allowed: range) -> tuple[int, str]:
    best = allowed.start + int(chances[allowed.start : allowed.stop].argmax())
    least = _AS_LIKELY * chances[best]
    found = [
        m
        for m in _landmarks(hypnogram, allowed)
        if m.place in allowed and chances[m.place] >= least
    ]
    if landmark := min(found, key=lambda m: (m.rank, -chances[m.place]), default=None):
        return landmark.place, landmark.reason
    return best, _PLAIN_REASONS.get(hypnogram.stages[best], "lighter sleep")


def _landmarks(hypnogram: Hypnogram, within: range) -> Iterator[_Landmark]:
    for stage, start, stop in hypnogram.runs:
        if stage == "N2" or stop < within.start or start >= within.stop:
            continue
        length = f"{hypnogram.minutes(stop - start):.4g} min"
        if stage == "R":
            yield _Landmark(0, stop, f"R for {length}")
        elif stage == "W":
            yield _Landmark(1, stop, f"W for {length}")
            yield _Landmark(3, start, f"start of W for {length}")  # its end may be too far off
        elif stage == "N3":
            yield _Landmark(2, stop, "end of N3")
        elif stage == "N1":
            yield _Landmark(4, start, f"N1 for {length}")
