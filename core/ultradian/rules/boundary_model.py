"""How likely each place in a long NREM period is to be where a REM period was skipped.

This is ultradian's own model and no published rule. scripts/fit_split_model.py fits its weights;
docs/splits.md describes it. A place is the edge before an epoch, so n epochs have n + 1 places.
"""

from typing import NamedTuple

import numpy as np

from ultradian.hypnogram import SLEEP, Hypnogram

NEAR_MINUTES = 10  # a split this near to the true place counts as right
_FIRST_PERIOD_MINUTES = 15  # with less sleep before it, a period is the night's first
# The fitted cases hold no R by design. A few scored epochs of it are what is being looked for.
_REM_ODDS, _REM_REACH_MINUTES = 20, 2.5


class Model(NamedTuple):
    weights: dict[str, float]
    confidence_power: float


FITTED = Model(
    {
        "log ratio of sleep before to sleep after": 1.36,
        "that ratio, squared": -4.77,
        "that ratio, in the night's first period": -1.69,
        "nearness of the last N3 (2 min)": -2.75,
        "nearness of the next N3 (15 min)": -3.79,
        "nearness of the next W or N1 (5 min)": 0.73,
        "root share of W and N1 in the last 10 min": -1.18,
        "root share of W and N1 in the last 5 min": -2.43,
        "root share of W and N1 in the next 3 min": 1.69,
    },
    confidence_power=1.59,
)


def features(hypnogram: Hypnogram, start: int, stop: int) -> np.ndarray:
    """(feature, place), in the order of the weights."""
    minutes = np.arange(stop - start + 1) * (hypnogram.epoch_seconds / 60)
    deep, light = hypnogram.flags(["N3"], start, stop), ~hypnogram.flags(["N2", "N3"], start, stop)
    slept, lightly = (
        _so_far(flags, hypnogram) for flags in (hypnogram.flags(SLEEP, start, stop), light)
    )
    ratio = np.log((slept + 1) / (slept[-1] - slept + 1))  # a minute more keeps the ends finite
    is_first = hypnogram.minutes(hypnogram.count(SLEEP, 0, start)) < _FIRST_PERIOD_MINUTES

    def light_share(reach: float) -> np.ndarray:
        return np.asarray(np.sqrt((np.interp(minutes + reach, minutes, lightly) - lightly) / reach))

    return np.array(
        [
            *(ratio, ratio**2, ratio * is_first),
            np.exp(-_since(deep, minutes) / 2),
            np.exp(-_until(deep, minutes) / 15),
            np.exp(-_until(light, minutes) / 5),
            *(light_share(-10), light_share(-5), light_share(3)),
        ]
    )


def likelihood(hypnogram: Hypnogram, start: int, stop: int, model: Model = FITTED) -> np.ndarray:
    """For each place, the chance that the skipped REM period lies within NEAR_MINUTES of it."""
    scores = np.array(list(model.weights.values())) @ features(hypnogram, start, stop)
    odds = np.exp(scores - scores.max())
    minutes = np.arange(len(odds)) * (hypnogram.epoch_seconds / 60)
    if hypnogram.count(["R"], start, stop):
        rem = hypnogram.flags(["R"], start, stop)
        distance = np.minimum(_since(rem, minutes), _until(rem, minutes))
        odds[distance <= _REM_REACH_MINUTES] *= _REM_ODDS
    so_far = (np.cumsum(odds) - odds / 2) / odds.sum()
    earlier, later = (
        np.interp(minutes + m, minutes, so_far) for m in (-NEAR_MINUTES, NEAR_MINUTES)
    )
    # A REM period has a length of its own, so it is hit more often than a point would be.
    return np.asarray(1 - (1 - later + earlier).clip(0) ** model.confidence_power)


def _so_far(flags: np.ndarray, hypnogram: Hypnogram) -> np.ndarray:
    return np.concatenate(([0], np.cumsum(flags))) * (hypnogram.epoch_seconds / 60)


def _since(flags: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    """Minutes from the end of the last flagged epoch to each place; infinite if there is none."""
    ends = np.where(np.concatenate(([False], flags)), minutes, -np.inf)
    return np.asarray(minutes - np.maximum.accumulate(ends))


def _until(flags: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    return _since(flags[::-1], minutes)[::-1]
