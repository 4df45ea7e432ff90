"""Leads that are dead or loose for minutes or hours, which an epoch's neighbours cannot show.

Each lead is first held against what any EEG is like. Of those that pass, the one that follows the
hypnogram best is the guide: it is held against the rest of its own night, and the others against
it. Only sleep is judged, since wake may look like anything. All powers here are in decibels.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ultradian.settings import Settings
from ultradian.spectrum.evidence import Evidence
from ultradian.spectrum.running import lasts, quantile, running_median

# Round figures for adult scalp EEG, in dB re 1 µV². They condemn nothing: of two leads or two parts
# of a night that disagree, the one nearer to them is taken to be the sound one.
_TYPICAL_SLOW, _TYPICAL_N3_SLOW, _TYPICAL_FAST = 23.0, 29.0, 5.0
_DEPTH = {"R": 0.0, "N1": 0.0, "N2": 1.0, "N3": 2.0}
# Correlations of slow power with that depth. Real nights give 0.7 to 0.9, and noise about 0.
_FOLLOWS_SLEEP, _IGNORES_SLEEP = 0.5, 0.2
_EQUALLY_WELL = 0.05
_FEWEST_TO_CORRELATE = 15  # epochs outside the commonest depth


class LeadFaults(NamedTuple):
    dead: np.ndarray  # (epoch, channel)
    loose: np.ndarray
    unlike_sleep: bool  # not even the best lead looks like this night's EEG


class _Fault(NamedTuple):
    dead: np.ndarray  # (epoch,)
    loose: np.ndarray


def lead_faults(
    evidence: Evidence, ignored: np.ndarray, scalp: list[int], settings: Settings
) -> LeadFaults:
    """`ignored` has the epochs already known to be spoilt. Only `scalp` leads are compared."""
    dead = evidence.flat | (evidence.whole < settings.dead_uv**2)
    judged = evidence.asleep[:, None] & np.isfinite(evidence.slow) & ~dead & ~ignored
    loose, all_noise = _unlike_any_eeg(evidence, judged, scalp, settings)
    leads = {c: _Lead(evidence, c, judged[:, c] & ~loose[:, c], settings) for c in scalp}
    guide = _guide([lead for lead in leads.values() if lead.judged.any()])
    if guide is None:
        return LeadFaults(dead, _through_wake(loose, judged), all_noise)
    guide_fault = guide.against_own_night()
    trusted = guide.judged & ~guide_fault.dead & ~guide_fault.loose
    faded = np.zeros_like(dead)
    for column, lead in leads.items():
        fault = guide_fault
        if lead is not guide:
            failed = loose[:, column] | lasts(
                dead[:, column], evidence.asleep, settings.lead_epochs
            )
            both = zip(lead.against(guide, trusted, failed), lead.against_own_night(), strict=True)
            fault = _Fault(*(compared | (own & ~trusted) for compared, own in both))
        faded[:, column] = fault.dead
        loose[:, column] |= fault.loose
    unlike_sleep = all_noise or guide.correlation_with_depth(trusted) < _IGNORES_SLEEP
    faded, loose = (_through_wake(flags, judged) for flags in (faded, loose))
    return LeadFaults(dead | faded, loose, unlike_sleep)


def _unlike_any_eeg(
    evidence: Evidence, judged: np.ndarray, scalp: list[int], settings: Settings
) -> tuple[np.ndarray, bool]:
    """Too large, or as flat in frequency as noise. If all is noise, none of it is worse."""

    def lasting(values: np.ndarray) -> np.ndarray:
        pairs = zip(values.T, judged.T, strict=True)
        return np.array([running_median(*pair, settings.lead_epochs) for pair in pairs]).T

    too_large = lasting(evidence.whole) > settings.loose_uv**2
    fast_share = evidence.fast / np.where(judged, evidence.whole, np.nan)
    noise = lasting(fast_share) > settings.loose_fast_pct / 100
    all_noise = noise[:, scalp].any() and not (judged & ~noise & ~too_large)[:, scalp].any()
    return (too_large if all_noise else too_large | noise), bool(all_noise)


def _guide(leads: "list[_Lead]") -> "_Lead | None":
    fits = np.nan_to_num([lead.correlation_with_depth(lead.judged) for lead in leads])
    best = [lead for lead, fit in zip(leads, fits, strict=True) if fit > fits.max() - _EQUALLY_WELL]
    return min(best, key=lambda lead: lead.distance_from_typical, default=None)


def _through_wake(flags: np.ndarray, judged: np.ndarray) -> np.ndarray:
    return np.array([_spread(*pair) for pair in zip(flags.T, judged.T, strict=True)]).T


def _spread(flags: np.ndarray, judged: np.ndarray) -> np.ndarray:
    """An epoch that was not judged takes after the nearest one that was."""
    if not (flags & judged).any():
        return np.zeros_like(flags)
    rows = np.flatnonzero(judged)
    return np.asarray(np.interp(np.arange(len(flags)), rows, flags[rows]) >= 0.5)


def _stretches(among: np.ndarray, breaks: np.ndarray) -> list[np.ndarray]:
    """The rows of `among` that are no breaks, in groups with no break inside."""
    rows = np.flatnonzero(among & ~breaks)
    return np.split(rows, np.flatnonzero(np.diff(np.cumsum(breaks)[rows])) + 1)


def _decibels(power: ArrayLike) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(power))


def _nearest_to(typical: float, levels: np.ndarray, tail: float) -> float:
    """The level of the part of the night that is most like `typical`, its extremes aside."""
    return float(np.clip(typical, quantile(levels, tail), quantile(levels, 1 - tail)))


class _Lead:
    def __init__(
        self, evidence: Evidence, column: int, judged: np.ndarray, settings: Settings
    ) -> None:
        self.evidence, self.judged, self.settings = evidence, judged, settings
        self.slow, self.fast, self.whole = (
            _decibels(np.where(judged, power[:, column], np.nan))
            for power in (evidence.slow, evidence.fast, evidence.whole)
        )
        self.distance_from_typical = abs(quantile(self.slow, 0.5) - _TYPICAL_SLOW)

    def correlation_with_depth(self, among: np.ndarray) -> float:
        """NaN for a night with too little change of depth to tell."""
        depth = sum(value * (self.evidence.stages == stage) for stage, value in _DEPTH.items())
        rows = among & np.isfinite(self.slow)
        depths, slow = np.asarray(depth)[rows], self.slow[rows]
        commonest = max(np.count_nonzero(depths == value) for value in _DEPTH.values())
        if len(depths) - commonest < _FEWEST_TO_CORRELATE:
            return np.nan
        return float(np.corrcoef(depths, slow)[0, 1]) if np.ptp(slow) else 0.0

    def _lasting(self, levels: np.ndarray, among: np.ndarray) -> np.ndarray:
        return running_median(levels, among, self.settings.lead_epochs)

    def against_own_night(self) -> _Fault:
        limit = _decibels(self.settings.lead_change_factor)
        # Fast power hardly changes over a night's sleep, so a tenth of it shows the sound level.
        fast = self._lasting(self.fast, self.judged)
        fast -= _nearest_to(_TYPICAL_FAST, fast, tail=0.1)
        n3, steady = self.evidence.staged("N3"), self.judged & ~(abs(fast) > limit)
        n3_level = _nearest_to(_TYPICAL_N3_SLOW, self.slow[steady & n3], tail=0.25)
        level = _nearest_to(_TYPICAL_SLOW, self.slow[steady & ~n3], tail=0.25)
        expected = np.where(n3, np.fmax(n3_level, level), level)
        slow, whole = (self._lasting(p - expected, self.judged) for p in (self.slow, self.whole))
        return _Fault((whole < -limit) & (fast < -limit), loose=(slow > limit) | (fast > limit))

    def against(self, guide: "_Lead", trusted: np.ndarray, failed: np.ndarray) -> _Fault:
        """Two sound leads keep a like ratio all night, and neither dwarfs the other."""
        settings, both = self.settings, self.judged & trusted
        drift, mismatch = _decibels([settings.lead_drift_factor, settings.lead_mismatch_factor])
        slow = self._lasting(self.slow - guide.slow, both)
        fast = self._lasting(self.fast - guide.fast, both)
        deep = self.evidence.staged("N2", "N3")
        usual = _nearest_to(0, slow[deep], tail=0.1)
        # Eye movements give frontal leads more slow power in R and N1, by nature.
        faulty = abs(slow - usual) > np.where(deep, drift, 2 * drift)
        faulty |= fast - _nearest_to(0, fast, tail=0.1) > _decibels(settings.lead_change_factor)
        faulty |= (abs(usual) > mismatch) | (fast > mismatch)
        faulty |= (
            guide.correlation_with_depth(both) > _FOLLOWS_SLEEP
            and self.correlation_with_depth(both & ~faulty) < _IGNORES_SLEEP
        )
        # A lead that has failed once is believed only where it is clearly well.
        if (breaks := (failed | faulty) & trusted).any():
            for rows in _stretches(both & deep, breaks) + _stretches(both & ~deep, breaks):
                level = quantile(slow[rows], 0.5)
                faulty[rows] = abs(level - usual) > drift / 2 or abs(level) > drift
        too_small = quantile(slow[faulty], 0.5) < 0
        faulty, sound = _spread(faulty, both), np.zeros_like(faulty)
        return _Fault(faulty, sound) if too_small else _Fault(sound, faulty)
