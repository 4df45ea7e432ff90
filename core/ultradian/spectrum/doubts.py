"""Find the reasons why a night's band power may be wrong, so that a person must look at it."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ultradian.notices import band_power as about_power
from ultradian.notices.notice import Notice
from ultradian.read.night import Night
from ultradian.read.signal.channels import is_scalp_eeg
from ultradian.read.signal.electrodes import is_near_the_eyes
from ultradian.settings.model import Settings
from ultradian.spectrum.artefacts import MARKED_CAUSES, Artefacts, Signs
from ultradian.spectrum.channel_set import ChannelSet
from ultradian.spectrum.leads import level_window
from ultradian.spectrum.running import quantile, running_median

# At most this share of R and N1 may have far more slow power than quiet sleep. One clinic night
# with hours of shared artefact has 26%, and the others have under 5%.
MOST_FAR_ABOVE_QUIET = 0.1
# With this share of its samples cut off, the deepest period has lost about a tenth of its SWA.
MOST_CLIPPED_SHARE = 0.03
# In real nights, the ratio of two sound leads changes by a factor of up to 3.6.
MOST_RATIO_CHANGE = 4
# Among more leads than this, one that drifts has little weight in the mean.
_MOST_LEADS_COMPARED = 8


def doubts_about(
    night: Night, artefacts: Artefacts, chosen: ChannelSet, settings: Settings
) -> Iterator[Notice]:
    labels = [night.channels[column].label for column in chosen.columns]
    signs = artefacts.signs
    if signs and set(signs.ignores_stages).issuperset(chosen.columns):
        yield about_power.unlike_sleep()
    if not any(map(is_scalp_eeg, night.channels)):
        yield about_power.no_scalp_eeg(labels)
    if chosen.outage.any():
        minutes = night.hypnogram.minutes(int(chosen.outage.sum()))
        yield about_power.no_lead_sound_all_night(labels, minutes, settings.doubtful_pct)
    else:
        found = artefacts.flags & ~artefacts.caused_by(*MARKED_CAUSES)
        shares = found[chosen.counted].mean(axis=0)[chosen.columns]
        for label, share in zip(labels, shares, strict=True):
            if share > settings.doubtful_pct / 100:
                yield about_power.much_artefact(label, float(share))
    if signs:
        in_mean = chosen.counted & artefacts.sound_in_all
        yield from _shared_artefact(night, signs, in_mean, chosen.columns, settings)
        deep_sleep = in_mean & night.hypnogram.flags(["N2", "N3"])
        yield from _drifting_leads(night, signs, deep_sleep, chosen.columns, settings)
        yield from _heavy_clipping(signs, deep_sleep, chosen.columns)


def _shared_artefact(
    night: Night, signs: Signs, in_mean: np.ndarray, columns: list[int], settings: Settings
) -> Iterator[Notice]:
    """Yield a doubt if all leads are far above their quiet level in much of R and N1.

    On the forehead, eye movements do that too. They end in N2, but an artefact does not.
    """
    in_all_leads = np.asarray(signs.far_above_quiet[:, columns].all(axis=1))
    in_n2 = in_all_leads[in_mean & night.hypnogram.flags(["N2"])]
    may_be_eyes = all(is_near_the_eyes(night.channels[column].label) for column in columns)
    if may_be_eyes and in_n2.sum() <= MOST_FAR_ABOVE_QUIET * len(in_n2):
        return
    raised = in_all_leads[in_mean & night.hypnogram.flags(["R", "N1"])]
    if raised.sum() >= settings.lead_epochs and raised.mean() > MOST_FAR_ABOVE_QUIET:
        yield about_power.shared_artefact_remains(float(raised.mean()))


def _drifting_leads(
    night: Night, signs: Signs, deep_sleep: np.ndarray, columns: list[int], settings: Settings
) -> Iterator[Notice]:
    """Yield a doubt if the ratio of slow power between two leads strays far from its median.

    Sweat or a weak contact may leave a lead within its own range, and show only beside the others.
    Which of two leads is then at fault cannot be told from their power, so none is dropped.
    """
    power = signs.slow_power[:, columns]
    window = level_window(settings)
    measured = deep_sleep & (power > 0).all(axis=1)
    # Large slow waves are frontal by nature, so the ratio is followed through N2 only.
    n2 = measured & night.hypnogram.flags(["N2"])
    if len(columns) > _MOST_LEADS_COMPARED or n2.sum() < window:
        return
    levels = np.log(np.where(measured[:, None], power, np.nan))
    changes = []
    for one, other in combinations(range(len(columns)), 2):
        ratio = levels[:, one] - levels[:, other]
        drift = running_median(ratio, n2, window) - quantile(ratio, 0.5)
        row = int(np.nanargmax(abs(drift)))
        risen, fallen = (one, other) if drift[row] > 0 else (other, one)
        changes.append((float(np.exp(abs(drift[row]))), row, columns[risen], columns[fallen]))
    if changes and max(changes)[0] > MOST_RATIO_CHANGE:
        change, row, risen, fallen = max(changes)
        yield about_power.leads_drift_apart(
            night.channels[risen].label, night.channels[fallen].label, change, row + 1
        )


def _heavy_clipping(signs: Signs, deep_sleep: np.ndarray, columns: list[int]) -> Iterator[Notice]:
    """Yield a doubt if too many of the samples in N2 and N3 are clipped.

    Each epoch weighs as much as it adds to the mean, since it is the largest waves that clip.
    """
    power = signs.slow_power[deep_sleep][:, columns]
    total = np.nansum(power)
    clipped = np.nansum(signs.clipped_share[deep_sleep][:, columns] * power)
    if clipped > MOST_CLIPPED_SHARE * total:
        yield about_power.heavy_clipping(float(clipped / total))
