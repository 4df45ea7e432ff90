"""Find leads that are dead or loose for minutes or hours, which an epoch's neighbours cannot show.

Each lead is held against its own night only, so its size does not matter. It must not look like
white noise, its power must stay near its usual level, and its slow power must follow the stages.
Leads are tested only during sleep, since wake may look like anything, and without the epochs that
have a burst.
"""

from typing import NamedTuple

import numpy as np

from ultradian.hypnogram import Stage
from ultradian.settings.model import Settings
from ultradian.spectrum.evidence import Evidence
from ultradian.spectrum.running import quantile, running_median

# R and N1 have a depth of 0.
_DEPTH: dict[Stage, int] = {"N2": 1, "N3": 2}
# The correlation of slow power with that depth is about 0 for noise, and 0.3 to 0.9 for EEG.
_FOLLOWS_STAGES = 0.2
# A correlation needs this many epochs outside the commonest depth.
_FEWEST_TO_CORRELATE = 15
# K-complexes come and go, so the 90th percentile of slow power in N2 is over this many times the
# 10th. On the forehead it is about 3 or more in real nights, and under 1.5 for steady noise.
_LEAST_SPREAD_IN_N2 = 2


class LevelFaults(NamedTuple):
    """`LevelFaults` flag the epochs in which a lead's power stays far from its usual level."""

    too_small: np.ndarray
    in_slow_band: np.ndarray
    in_fast_band: np.ndarray

    @property
    def flags(self) -> np.ndarray:
        return np.asarray(self.in_slow_band | self.in_fast_band)


def level_window(settings: Settings) -> int:
    """Return the number of epochs over which a lead's level is judged.

    It is twice that of the other lead tests, because the N2 just before deep N3 may have ten
    times its usual power for a few minutes.
    """
    return 2 * settings.lead_epochs + 1


def white_noise(
    evidence: Evidence, column: int, tested: np.ndarray, settings: Settings
) -> np.ndarray:
    """Flag the epochs in which the lead has far too large a share of fast power for sleep."""
    share = evidence.fast[:, column] / np.where(tested, evidence.whole[:, column], np.nan)
    is_noise = running_median(share, tested, settings.lead_epochs) > settings.loose_fast_pct / 100
    return _with_untested(is_noise, tested)


def level_faults(
    evidence: Evidence, column: int, tested: np.ndarray, settings: Settings
) -> LevelFaults:
    """Flag the epochs in which the lead's power stays far above or below its median."""
    faults = _against_median(evidence, column, tested, tested, settings)
    if not faults.flags.any() or follows_stages(evidence, column, tested & ~faults.flags):
        return faults
    # A fault that lasts over half of the night is the median, and the rest is what is sound.
    if follows_stages(evidence, column, tested & faults.flags):
        return _against_median(evidence, column, tested, tested & faults.flags, settings)
    return faults


def _against_median(
    evidence: Evidence, column: int, tested: np.ndarray, usual: np.ndarray, settings: Settings
) -> LevelFaults:
    """Compare the lead's level in the `tested` epochs with its median in the `usual` epochs."""
    slow = evidence.slow[:, column]
    fast = evidence.fast[:, column]
    factor = settings.lead_change_factor
    window = level_window(settings)
    in_n2 = quantile(slow[usual & evidence.staged("N2")], 0.5)
    in_n3 = quantile(slow[usual & evidence.staged("N3")], 0.5)
    relative = slow / np.where(evidence.staged("N3"), np.fmax(in_n2, in_n3), in_n2)
    # Slow waves may be of any size in N3, and may all but vanish in R and N1.
    light = tested & ~evidence.staged("N3")
    deep = tested & evidence.staged("N2", "N3")
    slow_large = _with_untested(running_median(relative, light, window) > factor, light)
    slow_small = _with_untested(running_median(relative, deep, window) < 1 / factor, deep)
    # Both levels come from N2, so that they are of one part of the night if the lead has two.
    usual_fast = quantile(fast[usual & evidence.staged("N2")], 0.5)
    lasting_fast = running_median(fast, tested, window)
    fast_large = _with_untested(lasting_fast > factor * usual_fast, tested)
    fast_small = _with_untested(lasting_fast < usual_fast / factor, tested)
    too_small = (slow_small | fast_small) & ~(slow_large | fast_large)
    return LevelFaults(too_small, slow_large | slow_small, fast_large | fast_small)


def _with_untested(flags: np.ndarray, tested: np.ndarray) -> np.ndarray:
    """Give each epoch that was not tested the verdict of the nearest one that was."""
    if not (flags & tested).any():
        return np.zeros_like(flags)
    rows = np.flatnonzero(tested)
    return np.asarray(np.interp(np.arange(len(flags)), rows, flags[rows]) >= 0.5)


def follows_stages(evidence: Evidence, column: int, among: np.ndarray) -> bool | None:
    """Say whether slow power rises with the depth of sleep in the epochs flagged in `among`.

    Return None if the depth changes too little to tell.
    """
    # Large eye movements give a frontal lead as much slow power in R as in N2.
    without_rem = among & ~evidence.staged("R")
    found = [_correlation(evidence, column, rows) for rows in (among, without_rem)]
    known = [correlation for correlation in found if correlation is not None]
    follows = max(known) >= _FOLLOWS_STAGES if known else None
    if follows is False and evidence.near_the_eyes[column]:
        return _follows_deep_sleep(evidence, column, among)
    return follows


def _follows_deep_sleep(evidence: Evidence, column: int, among: np.ndarray) -> bool | None:
    """Judge a lead on the forehead by N2 and N3 alone, since the eyes roll in N1 too."""
    correlation = _correlation(evidence, column, among & evidence.staged("N2", "N3"))
    if correlation is not None:
        return correlation >= _FOLLOWS_STAGES
    # With too little N3 to tell, a steady signal can still be told from EEG.
    in_n2 = evidence.slow[among & evidence.staged("N2"), column]
    return None if quantile(in_n2, 0.9) > _LEAST_SPREAD_IN_N2 * quantile(in_n2, 0.1) else False


def _correlation(evidence: Evidence, column: int, among: np.ndarray) -> float | None:
    """Return the correlation of log slow power with depth, or None if depth changes too little."""
    rows = among & evidence.asleep & (evidence.slow[:, column] > 0)
    depths = np.zeros(np.count_nonzero(rows), int)
    for stage, depth in _DEPTH.items():
        depths[evidence.stages[rows] == stage] = depth
    if len(depths) - np.bincount(depths, minlength=1).max() < _FEWEST_TO_CORRELATE:
        return None
    levels = np.log(evidence.slow[rows, column])
    return float(np.corrcoef(depths, levels)[0, 1]) if np.ptp(levels) else 0.0
