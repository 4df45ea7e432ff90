"""Finds nights that may be one night, counted twice. It only ever raises the question."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultradian.analysis.review import Review
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.study.records import Scored
from ultradian.study.register import KnownNight, Register

# Among the reference nights, two different ones reach 0.57 at most.
_LEAST_KAPPA = 0.65
_LEAST_SLEEP_SECONDS = 3600  # shorter naps agree by chance, so they must be identical
# All pairs are first compared at one epoch in this many, which may err by this much.
_SAMPLE_STEP, _SAMPLING_ERROR = 10, 0.15
_MOST_SAMPLES = 288  # a day of 30 s epochs
_NIGHTS_AT_ONCE = 512
_SLEEP = (1, 2, 3, 4)
_NUMBERS = bytes(b"123R".find(letter) + 1 for letter in range(256))  # 0 for wake and unscored


class _Subject(NamedTuple):
    name: str
    scored: Scored
    known: KnownNight
    review: Review


@dataclass(frozen=True)
class Question:
    """Is `night` the same as `other`, which is excluded or which the study knew first?"""

    night: str
    other: str
    gone: str | None  # the one of the two whose files are gone, if it is only one
    is_other_excluded: bool

    def as_notice(self) -> Notice:
        if self.gone is None:
            return about_study.same_night_twice(self.night, self.other, self.is_other_excluded)
        here = self.other if self.gone == self.night else self.night
        return about_study.same_as_gone_night(here, self.gone, self.is_other_excluded)


def questions_about(
    register: Register, reviews: Mapping[str, Review], scored: Mapping[str, Scored]
) -> list[Question]:
    """Compare each night with those that the study knew before it, until one raises a question."""
    nights = [
        _Subject(name, scored[name], known, reviews.get(name, Review()))
        for name, known in register.items()
        if name in scored and scored[name].stages and not known.is_deselected
    ]
    stages = [np.frombuffer(n.scored.stages.encode().translate(_NUMBERS), np.uint8) for n in nights]
    asleep = list(map(np.flatnonzero, stages))
    # A night may have been trimmed, so it is also laid from its sleep onset and from its end.
    views = [
        (own, own[sleep[0] :], own[sleep[-1] :: -1]) if len(sleep) else (own[:0],) * 3
        for own, sleep in zip(stages, asleep, strict=True)
    ]
    questions, by_recording = [], defaultdict[str, list[int]](list)
    for index, alike in enumerate(_roughly_alike(views)):
        night, files = nights[index], nights[index].known.files
        same_recording = by_recording[files.main.content] if files.has_signal else []
        is_short = len(asleep[index]) * night.scored.epoch_seconds < _LEAST_SLEEP_SECONDS
        least = 1 if is_short else _LEAST_KAPPA
        for other in (*same_recording, *alike):
            if question := _question(night, nights[other]):
                kappas = map(agreement, views[index], views[other])
                if other in same_recording or any(kappa >= least for kappa in kappas):
                    questions.append(question)
                    break
        same_recording.append(index)
    return questions


def agreement(ours: np.ndarray, theirs: np.ndarray) -> float:
    """Return Cohen's kappa over the epochs that either night has asleep."""
    kinds = len(_SLEEP) + 1
    pairs = np.zeros(max(len(ours), len(theirs)), np.intp)
    pairs[: len(ours)] = ours * kinds
    pairs[: len(theirs)] += theirs
    table = np.bincount(pairs, minlength=kinds**2).reshape(kinds, kinds)  # (our stage, theirs)
    epochs = max(len(pairs) - table[0, 0], 1)
    by_chance = table[1:].sum(axis=1) @ table[:, 1:].sum(axis=0) / epochs**2
    return float(_kappa(table[1:, 1:].trace() / epochs, by_chance))


def _kappa(same: np.ndarray, by_chance: np.ndarray) -> np.ndarray:
    return np.asarray(1 - (1 - same) / np.maximum(1 - by_chance, 1e-6))


def _roughly_alike(views: Sequence[Sequence[np.ndarray]]) -> Iterator[list[int]]:
    """For each night, the earlier ones that agree with it in a sample, the best first."""
    samples = [_sampled([own[way] for own in views]) for way in range(3)]
    for start in range(0, len(views), _NIGHTS_AT_ONCE):
        stop = start + _NIGHTS_AT_ONCE
        best: np.ndarray = np.zeros(1, np.float32)
        for sample in samples:
            counts = sample[:stop].reshape(len(sample[:stop]), len(_SLEEP), -1).sum(axis=2)
            epochs = np.maximum.outer(counts[start:].sum(axis=1), counts.sum(axis=1)).clip(1)
            same, by_chance = sample[start:stop] @ sample[:stop].T, counts[start:] @ counts.T
            best = np.maximum(best, _kappa(same / epochs, by_chance / epochs**2))
        for index, row in enumerate(best, start):
            alike = np.flatnonzero(row[:index] >= _LEAST_KAPPA - _SAMPLING_ERROR)
            yield alike[np.argsort(-row[alike], kind="stable")].tolist()


def _sampled(nights: Sequence[np.ndarray]) -> np.ndarray:
    """(night, sample and sleep stage), with 1 where the night has that stage."""
    samples = [night[::_SAMPLE_STEP][:_MOST_SAMPLES] for night in nights]
    table = np.zeros((len(nights), max(map(len, samples), default=0)), np.uint8)
    for row, sample in zip(table, samples, strict=True):
        row[: len(sample)] = sample
    return np.concatenate([table == stage for stage in _SLEEP], axis=1, dtype=np.float32)


def _question(night: _Subject, other: _Subject) -> Question | None:
    """Return the question to ask if the two are alike, or None if it is already settled."""
    if other.name in night.review.differs_from or night.name in other.review.differs_from:
        return None
    if night.review.excluded is not None:
        night, other = other, night
    if is_excluded := other.review.excluded is not None:
        # An exclusion that was made with both nights in the study has settled the question.
        is_counted = night.review.excluded is None and not night.known.is_gone
        if not (is_counted and other.name in night.known.excluded_before):
            return None
    gone = [own.name for own in (night, other) if own.known.is_gone]
    return Question(night.name, other.name, gone[0] if len(gone) == 1 else None, is_excluded)
