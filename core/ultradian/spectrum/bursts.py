"""Brief artefacts: epochs with far more slow or fast power than their neighbours.

The kind of test is that of Buckelmüller et al. (2006). Here the neighbours are of the same stage
and their median counts, so that a change of stage is no artefact and one burst hides no other.
"""

import numpy as np

from ultradian.hypnogram import STAGES
from ultradian.settings import Settings
from ultradian.spectrum.evidence import Evidence
from ultradian.spectrum.running import running_median

# A burst of eight epochs is its own median. So a wider window follows, with a higher bar, since
# real slow waves rise and fall within it.
_WIDE_WINDOW, _WIDE_BAR = 4, 2


def bursts(
    evidence: Evidence, column: int, sound: np.ndarray, settings: Settings
) -> tuple[np.ndarray, np.ndarray]:
    """One channel's epochs with too much slow power, and those with too much fast power."""
    slow, fast = evidence.slow[:, column], evidence.fast[:, column]
    window, deep = settings.artefact_epochs, evidence.staged("N2", "N3")

    like_staged = [sound & evidence.staged(stage) for stage in STAGES]
    # One N2 epoch amid N3 has its like-staged neighbours far away, in lighter sleep.
    usual_slow = _usual(slow, [*like_staged, sound & deep], window)
    usual_fast = _usual(fast, like_staged, window)
    too_slow = slow > settings.artefact_slow_factor * usual_slow
    too_slow &= ~evidence.asleep | (slow > usual_slow + settings.k_complex_uv2)
    return too_slow, fast > settings.artefact_fast_factor * usual_fast


def _usual(power: np.ndarray, groups: list[np.ndarray], window: int) -> np.ndarray:
    """The running median in an epoch's group; in two groups, the higher."""
    near, wide = (
        np.fmax.reduce([running_median(power, group, size) for group in groups])
        for size in (window, _WIDE_WINDOW * window)
    )
    return np.asarray(np.minimum(near, _WIDE_BAR * wide))
