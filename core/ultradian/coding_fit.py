"""Judge codings by the nights that they give.

The likeliest coding is wrong too often to choose by, so a judgement only ever raises a question.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, permutations
from typing import NamedTuple

import numpy as np

from ultradian.coding import CODINGS, UNSCORED_CODES, USUAL_CODINGS, Coding
from ultradian.hypnogram import NREM, SLEEP, STAGES, UNSCORED, Stage

# The chances below are rounded from the 586 real conformance nights, with rare changes raised so
# that no single change decides. Those nights have no stage 4; it is taken to be entered and left
# through stage 3.
_STATES = (*STAGES, "stage 4")
# At a change of state, each row gives the chances of going from one state to each of the states.
_CHANGES = np.log(
    (
        (0.01, 0.82, 0.10, 0.02, 0.05, 0.01, 0.002),
        (0.28, 0.01, 0.62, 0.01, 0.08, 0.01, 0.002),
        (0.25, 0.25, 0.01, 0.35, 0.14, 0.01, 0.01),
        (0.08, 0.04, 0.75, 0.01, 0.03, 0.01, 0.30),
        (0.34, 0.38, 0.26, 0.01, 0.01, 0.01, 0.002),
        (0.30, 0.20, 0.30, 0.10, 0.10, 0.01, 0.02),
        (0.07, 0.02, 0.10, 0.80, 0.005, 0.01, 0.01),
    )
)
_FIRST_STATE = np.log((0.90, 0.03, 0.03, 0.01, 0.01, 0.02, 0.002))
_SHARE_OF_NIGHT = np.log((0.25, 0.10, 0.40, 0.12, 0.13, 0.01, 0.10))
# The stages' shares of the night count as at most this many observations.
_SHARE_WEIGHT = 20
# Another coding must lead by this much log-likelihood before the user is asked about a night.
_DOUBT = 2.0
# A reading that trails the likeliest by this much is not offered. The true one seldom does.
_NOT_OFFERED = 7.0
# A night for which its folder's reading trails by this much is coded in another way.
_CODED_OTHERWISE = 25.0
# No N3, and this many times as much N1 as N2, is what light and deep sleep give as N1 and N2.
_LIGHT_SLEEP_FACTOR = 2
# Movement and artefact fill less than this share of most nights, and wake or REM fill more.
_FREQUENT_SHARE = 0.05
_SCORED: tuple[Stage, ...] = ("W", *SLEEP)


@dataclass(frozen=True)
class StageNumbers:
    """`StageNumbers` hold a night as its file numbers it, with the length of each run."""

    runs: tuple[int, ...]
    lengths: tuple[int, ...]
    # The user has mapped these numbers to stages.
    pairs: tuple[tuple[int, Stage], ...] = ()
    # The night was read in this coding, or refused if it is empty.
    coding: str = ""
    is_given: bool = False

    @cached_property
    def mapped(self) -> dict[int, Stage]:
        return dict(self.pairs)

    @cached_property
    def totals(self) -> Counter[int]:
        return _totals(self.runs, self.lengths)

    def meaning(self, coding: str) -> dict[int, Stage]:
        """Return the stage of each of the night's numbers that this coding or --map knows."""
        known = {**UNSCORED_CODES, **CODINGS[coding], **self.mapped}
        return {number: stage for number, stage in known.items() if number in self.totals}

    def frequent_numbers(self) -> list[int]:
        """Return the numbers that fill much of the night, not counting padding at its ends."""
        inner = _totals(self.runs[1:-1], self.lengths[1:-1])
        return [number for number in inner if inner[number] > _FREQUENT_SHARE * inner.total()]


def _totals(runs: Iterable[int], lengths: Iterable[int]) -> Counter[int]:
    totals: Counter[int] = Counter()
    for number, length in zip(runs, lengths, strict=True):
        totals[number] += length
    return totals


class Reading(NamedTuple):
    """A `Reading` is a coding, with any number that --map has to add to it."""

    coding: str
    added: tuple[tuple[int, Stage], ...] = ()

    def meaning(self, mapped: Coding) -> dict[int, Stage]:
        return {**UNSCORED_CODES, **CODINGS[self.coding], **mapped, **dict(self.added)}

    def meaning_in(self, nights: Iterable[StageNumbers]) -> dict[int, Stage]:
        """Return the stage of each number that the nights have."""
        return {
            number: stage
            for night in nights
            for number, stage in self.meaning(night.mapped).items()
            if number in night.totals
        }


class Gaps(NamedTuple):
    """`Gaps` say what keeps some nights from being whole."""

    missing_stages: list[Stage]
    unscored_numbers: list[int]


class Verdict(NamedTuple):
    """A `Verdict` has nights that are coded alike, and the readings that fit them, best first."""

    nights: list[int]
    readings: list[Reading]


def shares_of(nights: Iterable[StageNumbers]) -> list[tuple[int, float]]:
    """Return each number with its share of all the nights' time."""
    totals: Counter[int] = Counter()
    for night in nights:
        totals.update(night.totals)
    return [(number, totals[number] / totals.total()) for number in sorted(totals)]


def gaps_in(nights: Sequence[StageNumbers], meanings: Sequence[Coding]) -> Gaps:
    """Say what the nights lack, each under its meaning.

    Whole nights mostly have wake, have every stage among them, and mostly leave no frequent
    number unscored. Single epochs of a number may be artefacts, so they count as no stage but N1.
    What the user has mapped to unscored is meant to be so.
    """
    having: Counter[Stage | None] = Counter()
    leaving: Counter[int] = Counter()
    for night, meaning in zip(nights, meanings, strict=True):
        stages = map(meaning.get, night.runs)
        runs = zip(stages, night.lengths, strict=True)
        having.update({stage for stage, epochs in runs if epochs > 1 or stage == "N1"})
        unscored = {one for one in night.totals if meaning.get(one, UNSCORED) == UNSCORED}
        if unscored := unscored - night.mapped.keys():
            leaving.update(unscored.intersection(night.frequent_numbers()))
    half = len(nights) / 2
    return Gaps(
        [stage for stage in _SCORED if having[stage] <= (half if stage == "W" else 0)],
        sorted(number for number, count in leaving.items() if count > half),
    )


def hides_a_stage(night: StageNumbers, coding: str) -> bool:
    """Tell whether a number is left unscored, while the night lacks wake or N2."""
    meaning = night.meaning(coding)
    unscored = (number for number in night.totals if meaning.get(number, UNSCORED) == UNSCORED)
    if not (left := set(unscored) - night.mapped.keys()):
        return False
    lacks_n2 = "N2" not in meaning.values() and not left.isdisjoint(night.frequent_numbers())
    return "W" not in meaning.values() or lacks_n2


def likelier_codings(name: str, night: StageNumbers) -> list[str]:
    """Return the codings under which the night looks clearly more like sleep than under `name`."""
    numbers = sorted(night.totals)
    to_explain = set(range(6)).intersection(numbers) - night.mapped.keys()
    names = [name, *(one for one, coding in CODINGS.items() if to_explain <= coding.keys())]
    evidence = _evidence([night], numbers)
    # A change between a number and one that is mapped to the same stage is none.
    own = night.meaning(name)
    for mapped in night.mapped.keys() & own.keys():
        at = numbers.index(mapped)
        alike = [own.get(number) == own[mapped] for number in numbers]
        evidence.changes[0, at, alike] = 0
        evidence.changes[0, alike, at] = 0
    states = [_states(Reading(one).meaning(night.mapped), numbers) for one in names]
    (scores,) = _scores(evidence, states)
    return [one for one, score in zip(names, scores, strict=True) if score > scores[0] + _DOUBT]


def judge(nights: Sequence[StageNumbers]) -> list[Verdict]:
    """Sort the nights by how they are coded, and give each lot the readings that fit it.

    A reading fits if it gives whole nights, and no other order of the numbers is far likelier.
    The nights that no reading fits come last, in one verdict.
    """
    verdicts = []
    unexplained = []
    rest = list(range(len(nights)))
    while rest:
        members, readings = _largest_lot([nights[index] for index in rest])
        lot = [rest[member] for member in members]
        if readings:
            verdicts.append(Verdict(lot, readings))
        else:
            unexplained += lot
        rest = sorted(set(rest).difference(lot))
    return [*verdicts, Verdict(sorted(unexplained), [])] if unexplained else verdicts


def _largest_lot(nights: Sequence[StageNumbers]) -> Verdict:
    numbers = sorted({number for night in nights for number in night.totals})
    mapped = {number: stage for night in nights for number, stage in night.mapped.items()}
    readings = list(_readings(nights, numbers, mapped))
    named = [_states(reading.meaning(mapped), numbers) for reading in readings]
    orders = [*named, *_other_orders(named, numbers, mapped)]
    evidence = _evidence(nights, numbers)
    scores = _scores(evidence, orders)
    n1, n2, n3 = (_shares_under(evidence, orders, stage) for stage in NREM)
    scores[(n3 == 0) & (n1 > _LIGHT_SLEEP_FACTOR * n2)] -= 2 * _CODED_OTHERWISE
    is_possible = scores >= _least_scores(nights, scores, orders, evidence, readings)
    support = is_possible.sum(axis=0)
    ranked = np.lexsort((-scores.sum(axis=0), -support)).tolist()
    # The order that most nights allow may be a compromise between two codings, and fit neither.
    named_first = [at for at in ranked if at < len(readings) and 2 * support[at] > support.max()]
    lots = (np.flatnonzero(is_possible[:, at]).tolist() for at in (ranked[0], *named_first))
    verdicts = (
        Verdict(
            lot, _fitting([nights[at] for at in lot], scores[lot].sum(axis=0), readings, mapped)
        )
        for lot in lots
    )
    largest = next(verdicts)
    return next((one for one in chain([largest], verdicts) if one.readings), largest)


def _fitting(
    lot: Sequence[StageNumbers], scores: np.ndarray, readings: Sequence[Reading], mapped: Coding
) -> list[Reading]:
    """Return the readings that fit, best first. `scores` has theirs, then those of other orders."""
    present = sorted({number for night in lot for number in night.totals})
    fitting: dict[object, Reading] = {}
    for at in np.argsort(-scores[: len(readings)].round(6), kind="stable"):
        if scores[at] >= scores.max() - _NOT_OFFERED:
            meaning = readings[at].meaning(mapped)
            if meaning.keys() >= set(present) and not any(gaps_in(lot, [meaning] * len(lot))):
                fitting.setdefault(tuple(map(meaning.get, present)), readings[at])
    return list(fitting.values())


def _least_scores(
    nights: Sequence[StageNumbers],
    scores: np.ndarray,
    orders: Sequence[tuple[int, ...]],
    evidence: "_Evidence",
    readings: Sequence[Reading],
) -> np.ndarray:
    """Return the score that each order needs, for each night to count as coded in that way.

    More is asked of an order that leaves a night without wake, or changes one that was read.
    """
    has_wake = _shares_under(evidence, orders, "W") > 0
    least = scores.max(axis=1, keepdims=True) - np.where(has_wake, _CODED_OTHERWISE, _NOT_OFFERED)
    for row, night in enumerate(nights):
        if night.coding:
            as_read = scores[row, readings.index(Reading(night.coding))]
            least[row] = np.maximum(least[row], as_read - _NOT_OFFERED)
    return np.asarray(least)


def _readings(
    nights: Sequence[StageNumbers], numbers: Sequence[int], mapped: Coding
) -> Iterator[Reading]:
    """Yield the codings, and then each usual one that lacks one stage, with a number for it."""
    yield from map(Reading, CODINGS)
    for name in USUAL_CODINGS:
        meaning = {**CODINGS[name], **mapped}
        missing = set(_SCORED).difference(map(meaning.get, numbers))
        if len(missing) != 1:
            continue
        (stage,) = missing
        frequent = gaps_in(nights, [meaning] * len(nights)).unscored_numbers
        # Wake may lie only at the ends of a night, where it cannot be told from padding.
        spare = frequent or (numbers if stage == "W" else ())
        # The numbers from 0 to 5 are left to the codings themselves.
        taken = {*range(6), *mapped}
        if len(frequent) <= 1:
            yield from (Reading(name, ((one, stage),)) for one in spare if one not in taken)


def _states(meaning: Coding, numbers: Sequence[int]) -> tuple[int, ...]:
    deeper = [number for number, stage in meaning.items() if stage == "N3"]
    return tuple(
        _STATES.index("stage 4" if number in deeper[1:] else meaning.get(number, UNSCORED))
        for number in numbers
    )


def _other_orders(
    named: Iterable[tuple[int, ...]], numbers: Sequence[int], mapped: Mapping[int, Stage]
) -> list[tuple[int, ...]]:
    """Return every way to deal out the stages among the numbers that some reading scores."""
    unscored = _STATES.index(UNSCORED)
    with_gaps = {
        tuple(
            state if number in mapped or state == unscored else None
            for number, state in zip(numbers, states, strict=True)
        )
        for states in named
    }
    return [order for fixed in sorted(with_gaps, key=str) for order in _dealt(fixed)]


@lru_cache(maxsize=64)
def _dealt(fixed: tuple[int | None, ...]) -> list[tuple[int, ...]]:
    scored = [state for state in range(len(_STATES)) if _STATES[state] != UNSCORED]
    return [
        tuple(next(dealt) if state is None else state for state in fixed)
        for dealt in map(iter, permutations(scored, fixed.count(None)))
    ]


class _Evidence(NamedTuple):
    """`_Evidence` has, for each night, its first number, its changes and its weighted shares."""

    first: np.ndarray
    changes: np.ndarray
    shares: np.ndarray


def _evidence(nights: Sequence[StageNumbers], numbers: Sequence[int]) -> _Evidence:
    size = len(numbers)
    first = np.zeros((len(nights), size))
    changes = np.zeros((len(nights), size, size))
    shares = np.zeros((len(nights), size))
    for row, night in enumerate(nights):
        runs = np.searchsorted(numbers, night.runs)
        first[row, runs[0]] = 1
        np.add.at(changes[row], (runs[:-1], runs[1:]), 1)
        totals = np.bincount(runs, night.lengths, size)
        shares[row] = min(_SHARE_WEIGHT, len(runs) - 1) * totals / totals.sum()
    return _Evidence(first, changes, shares)


def _shares_under(
    evidence: _Evidence, orders: Sequence[tuple[int, ...]], stage: Stage
) -> np.ndarray:
    return np.asarray(evidence.shares @ (np.array(orders) == _STATES.index(stage)).T)


def _scores(evidence: _Evidence, orders: Sequence[tuple[int, ...]]) -> np.ndarray:
    """Return the log-likelihood of each night (a row) under each order of states (a column)."""
    states = np.array(orders)
    changes = _CHANGES[states[:, :, None], states[:, None, :]].reshape(len(states), -1)
    return np.asarray(
        evidence.first @ _FIRST_STATE[states].T
        + evidence.changes.reshape(len(evidence.first), -1) @ changes.T
        + evidence.shares @ _SHARE_OF_NIGHT[states].T
    )
