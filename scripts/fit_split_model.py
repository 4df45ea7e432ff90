"""Fits the split model again, and tests it with each cohort left out of the fit in turn.

python scripts/fit_split_model.py ../shared/conformance/nights.jsonl
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from hidden_rem import Case, hidden_rem_cases
from ultradian.rules.base import Rules, Span
from ultradian.rules.boundary_model import FITTED, Model, features, likelihood
from ultradian.rules.estimates import Estimate, propose

FITTED_MASKS = ("as N2", "removed")  # "as N1" is kept for testing, as a masking never seen
SLACK_MINUTES = 3  # scorers differ by about this on where REM begins and ends
RIDGE = 1.0


class Trial(NamedTuple):
    case: Case
    estimate: Estimate

    @property
    def is_hit(self) -> bool:
        return self.case.is_hit(self.estimate.epoch - 1)


def fit(cases: Sequence[Case]) -> Model:
    cases = [case for case in cases if case.mask in FITTED_MASKS]
    weights = dict(zip(FITTED.weights, _fit_weights(cases).round(2).tolist(), strict=True))
    return Model(weights, _fit_confidence(cases, Model(weights, confidence_power=1)))


def _fit_weights(cases: Sequence[Case]) -> np.ndarray:
    """The softmax over a period's places is to put its mass where the REM period was."""
    places = np.concatenate([features(c.night, c.start, c.stop).T for c in cases])
    is_right = np.concatenate([_places_of_rem(case) for case in cases])
    sizes = [case.stop - case.start + 1 for case in cases]
    firsts = np.cumsum([0, *sizes[:-1]])

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds = np.exp(places @ weights)
        whole, right = (np.add.reduceat(part, firsts) for part in (odds, odds * is_right))
        pull = odds * (np.repeat(1 / whole, sizes) - is_right * np.repeat(1 / right, sizes))
        value = np.log(whole / right).sum() + RIDGE * weights @ weights / 2
        return value, pull @ places + RIDGE * weights

    return np.asarray(minimize(loss, np.zeros(places.shape[1]), jac=True, method="L-BFGS-B").x)


def _places_of_rem(case: Case) -> np.ndarray:
    places, slack = np.arange(case.start, case.stop + 1), case.night.epochs(SLACK_MINUTES)
    return (case.rem_start - slack <= places) & (places <= case.rem_stop + slack)


def _fit_confidence(cases: Sequence[Case], model: Model) -> float:
    trials = [trial(case, model) for case in cases]
    hits = np.array([t.is_hit for t in trials])
    mass = np.array(
        [likelihood(c.night, c.start, c.stop, model)[e.epoch - 1 - c.start] for c, e in trials]
    )

    def loss(power: float) -> float:
        miss = (1 - mass) ** power
        return -float(np.log(np.where(hits, 1 - miss, miss)).sum())

    return round(float(minimize_scalar(loss, bounds=(0.5, 3), method="bounded").x), 2)


def trial(case: Case, model: Model) -> Trial:
    """Where a part is split again, the test is of the surest estimate, which was made first."""
    span = Span("NREMP", case.start, case.stop)
    estimates = propose(case.night, [span], Rules(), model=model).estimates
    return Trial(case, max(estimates, key=lambda estimate: estimate.confidence))


def left_out_trials(cases: Sequence[Case]) -> list[Trial]:
    trials = []
    for cohort in sorted({case.cohort for case in cases}):
        model = fit([case for case in cases if case.cohort != cohort])
        trials += [trial(case, model) for case in cases if case.cohort == cohort]
    return trials


def thirds_by_confidence(trials: Sequence[Trial]) -> list[tuple[float, float]]:
    """The mean confidence and the share of hits."""
    ordered = sorted(trials, key=lambda t: t.estimate.confidence)
    thirds = (ordered[n * len(ordered) // 3 : (n + 1) * len(ordered) // 3] for n in range(3))
    return [(fmean(t.estimate.confidence for t in g), fmean(t.is_hit for t in g)) for g in thirds]


def main(path: Path) -> None:
    cases = hidden_rem_cases(path)
    print(fit(cases))
    trials = left_out_trials(cases)
    for mask in dict.fromkeys(case.mask for case in cases):
        own = [t for t in trials if t.case.mask == mask]
        middle = fmean(t.case.is_hit((t.case.start + t.case.stop) // 2) for t in own)
        hits, confidence = fmean(t.is_hit for t in own), fmean(t.estimate.confidence for t in own)
        print(f"{mask}: {len(own)} cases, {hits:.1%} hit, mean confidence {confidence:.1%}", end="")
        print(f", midpoint {middle:.1%}")
    for confidence, hits in thirds_by_confidence(
        [t for t in trials if t.case.mask in FITTED_MASKS]
    ):
        print(f"confidence {confidence:.0%}: {hits:.0%} hit")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
