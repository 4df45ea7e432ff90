"""Find brief artefacts: epochs with far more slow or fast power than their neighbours.

The kind of test is that of Buckelmüller et al. (2006). Here the neighbours are of the same stage
and their median counts, so that a change of stage is no artefact and one burst hides no other.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ultradian.hypnogram import STAGES
from ultradian.settings.model import Settings
from ultradian.spectrum.evidence import Evidence
from ultradian.spectrum.running import running_median

# A burst of eight epochs is itself the median of a window of 15. So each epoch is also tested in a
# wider window. That test has a higher threshold, since real slow waves rise and fall within it.
WIDE_WINDOW_FACTOR = 4
WIDE_THRESHOLD_FACTOR = 2
# A burst of fewer epochs than this hardly moves a median of 15.
_LONG_BURST_EPOCHS = 3


def bursts(
    evidence: Evidence, column: int, sound: np.ndarray, settings: Settings
) -> tuple[np.ndarray, np.ndarray]:
    """Flag one channel's epochs with too much slow power, and those with too much fast power."""
    fast = evidence.fast[:, column]
    usual_fast = _usual_power(fast, _sound_by_stage(evidence, sound), settings.artefact_epochs)
    too_slow = _slow_bursts(evidence, column, sound, settings)
    # A long burst raises the median that its own weaker beginning and end are held against.
    while (beside := sound & ~too_slow & _beside_a_run(too_slow)).any():
        more = beside & _slow_bursts(evidence, column, sound & ~too_slow, settings)
        if not more.any():
            break
        too_slow |= more
    return too_slow, fast > settings.artefact_fast_factor * usual_fast


def _slow_bursts(
    evidence: Evidence, column: int, sound: np.ndarray, settings: Settings
) -> np.ndarray:
    slow = evidence.slow[:, column]
    # For one N2 epoch amid N3, the other N2 epochs are far away, in lighter sleep. So N2 and N3
    # also form a group together.
    groups = [*_sound_by_stage(evidence, sound), sound & evidence.staged("N2", "N3")]
    usual = _usual_power(slow, groups, settings.artefact_epochs)
    too_slow = slow > settings.artefact_slow_factor * usual
    # In sleep, the excess must also be more than a few K-complexes would give.
    return np.asarray(too_slow & (~evidence.asleep | (slow > usual + settings.k_complex_uv2)))


def _sound_by_stage(evidence: Evidence, sound: np.ndarray) -> list[np.ndarray]:
    return [sound & evidence.staged(stage) for stage in STAGES]


def _beside_a_run(flags: np.ndarray) -> np.ndarray:
    """Flag the epochs just before and after each run of at least `_LONG_BURST_EPOCHS` flags."""
    padded = np.pad(flags, _LONG_BURST_EPOCHS)
    ends_run = np.asarray(sliding_window_view(padded, _LONG_BURST_EPOCHS).all(axis=1))
    return np.asarray(ends_run[: len(flags)] | ends_run[_LONG_BURST_EPOCHS + 1 :])


def _usual_power(power: np.ndarray, groups: list[np.ndarray], window: int) -> np.ndarray:
    """Return the power that each epoch is compared with: the running median in its group.

    An epoch in two groups gets the higher median. A multiple of the wide window's median takes its
    place wherever that is lower.
    """
    near, wide = (
        np.fmax.reduce([running_median(power, group, size) for group in groups])
        for size in (window, WIDE_WINDOW_FACTOR * window)
    )
    return np.asarray(np.minimum(near, WIDE_THRESHOLD_FACTOR * wide))
