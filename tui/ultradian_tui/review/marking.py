"""Find the artefacts to show, and record what the reviewer says about the signal."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ultradian.analysis.analysis import Analysis
from ultradian.marks import Mark, Marks
from ultradian.spectrum.artefacts import CAUSES, LEAD_CAUSES
from ultradian_tui.review.state import Refused, ReviewState

# These are the levels that an epoch can have. Where epochs share a column, the highest is shown.
SOUND = 0
LEAD_OUT = 1
ARTEFACT = 2


@lru_cache(maxsize=2)
def artefact_levels(analysis: Analysis, channel: int | None) -> np.ndarray:
    """Return the level of each epoch in one channel, or in the mean if `channel` is None.

    A lead that has been dropped from the mean shows only where it is dead or loose.
    """
    artefacts = analysis.artefacts
    if artefacts is None:
        return np.zeros(len(analysis.night.hypnogram), int)
    averaged = artefacts.averaged if channel is None else [channel]
    shown = artefacts.eligible_channels if channel is None else [channel]
    lead_out = artefacts.caused_by(*LEAD_CAUSES)[:, shown].any(axis=1)
    has_artefact = artefacts.flags[:, averaged].any(axis=1)
    return np.where(has_artefact, ARTEFACT, np.where(lead_out, LEAD_OUT, SOUND))


def artefact_onsets(analysis: Analysis, channel: int | None) -> list[int]:
    """Return the 0-based epochs whose level is higher than that of the epoch before."""
    levels = artefact_levels(analysis, channel)
    return list(np.flatnonzero(np.diff(levels, prepend=SOUND) > 0).tolist())


def cause_at(analysis: Analysis, channel: int | None, index: int) -> str | None:
    """Return the cause of a 0-based epoch's artefact, or None if the epoch is sound."""
    artefacts = analysis.artefacts
    if artefacts is None:
        return None
    shown = artefacts.averaged if channel is None else [channel]
    code = artefacts.codes[index, shown].max()
    return CAUSES[code - 1] if code else None


def mark(review: ReviewState, is_artefact: bool) -> str:
    """Mark the cursor's epoch, or the stretch up to it, and return a remark for the reviewer.

    The mark is for the channel on show, or for all channels if none is shown alone.
    """
    analysis, view = review.require_ready()
    night = analysis.night
    channels = night.channels
    if not channels:
        raise Refused("This night has no signal to mark.")
    rows = view.stretch
    shown = 0 if len(channels) == 1 else view.channel
    label = None if shown is None else channels[shown].label
    new_mark = Mark(
        onset=night.onset(rows.start),
        stop=night.onset(rows.stop),
        is_artefact=is_artefact,
        channel=label,
    )
    where = f"epochs {rows.start + 1} to {rows.stop}" if len(rows) > 1 else f"epoch {rows.stop}"
    where += f" of {label or 'all channels'}"
    what = f"{'marking' if is_artefact else 'clearing'} of {where}"
    review.change_marks(what, partial(Marks.with_mark, mark=new_mark))
    view.anchor = None
    return f"Marked {where} as {'artefact' if is_artefact else 'sound'}."


def toggle_channel(review: ReviewState, label: str) -> str:
    """Leave a channel out of the night's band power or take it back, and return a remark."""
    analysis, _ = review.require_ready()
    was_out = label in analysis.marks.channels_left_out
    change = partial(Marks.with_channel, label=label, left_out=not was_out)
    review.change_marks(f"{'return' if was_out else 'leaving out'} of {label}", change)
    return f"{label} {'counts again' if was_out else 'is left out of band power'} for this night."


def toggle_sound(review: ReviewState) -> str:
    """Say that a doubtful signal is sound or take that back, and return a remark."""
    analysis, _ = review.require_ready()
    quality = analysis.quality
    if quality and quality.is_settled:
        review.change_marks("doubt about the signal", partial(replace, doubts_settled=()))
        return "The signal is doubtful again."
    if not (quality and quality.is_doubtful):
        raise Refused("This night has no doubtful signal.")
    if not (quality.averaged and analysis.night_swa > 0):
        raise Refused("Too few epochs are left to give SWA. X clears an artefact.")
    settle = partial(replace, doubts_settled=quality.doubt_keys)
    review.change_marks("verdict on the signal", settle)
    return "The signal counts as sound, so its SWA is in the summary. K takes that back."
