"""Word the notices about the channels and epochs that a night's band power rests on."""

from collections.abc import Sequence

from ultradian.notices.notice import kind
from ultradian.phrases import listed

_STATES = {
    "dead": "is dead",
    "loose": "is loose",
    "annotation": "is annotated as bad",
    "clipped": "is clipped",
    "slow": "has artefact",
    "fast": "has artefact",
    "reviewer": "is marked as artefact",
    "no_signal": "has no signal",
}

# With the following notices, the numbers are still right.


@kind()
def lead_out_all_night(label: str, cause: str) -> str:
    return f"Channel {label} {_STATES[cause]} all night, and is left out of the mean band power."


@kind()
def lead_out(label: str, cause: str, minutes: float, first_epoch: int, last_epoch: int) -> str:
    return (
        f"Channel {label} {_STATES[cause]} for {minutes:g} min within epochs {first_epoch} to "
        f"{last_epoch}, and is left out of the mean band power for the whole night."
    )


@kind()
def leads_left_out_by_reviewer(labels: Sequence[str]) -> str:
    return f"The reviewer has left {listed(labels, most=None)} out of the mean band power."


@kind()
def leads_with_most_bursts(labels: Sequence[str]) -> str:
    return (
        "So that enough epochs remain, the mean band power leaves out the channels with the most "
        f"brief artefacts: {listed(labels, most=None)}."
    )


@kind()
def artefact_in_all_leads(minutes: float) -> str:
    return f"All leads have lasting artefact in {minutes:g} min of sleep, which band power omits."


@kind()
def doubts_settled() -> str:
    return "The tests doubted this signal, but a reviewer has found it sound."


# With the following notices, the numbers may be wrong.


@kind()
def no_sound_channel() -> str:
    return "No channel is sound, so all band power is NA. Look at the signal, or at --channels."


@kind()
def unlike_sleep() -> str:
    return (
        "Do not trust the band power: no channel's slow waves follow the sleep stages. Check the "
        "leads, and that the hypnogram is this recording's."
    )


@kind()
def no_scalp_eeg(averaged: Sequence[str]) -> str:
    return f"No channel is scalp EEG, so band power is that of {listed(averaged)}."


@kind()
def no_lead_sound_all_night(labels: Sequence[str], minutes: float, most_pct: float) -> str:
    return (
        f"No lead is sound all night. Band power is that of {listed(labels, 8)}, less "
        f"{minutes:g} min of sleep with lasting artefact or no EEG. It is NA for a period that has "
        f"over {most_pct:g}% of its epochs in that time."
    )


@kind()
def much_artefact(label: str, share: float) -> str:
    return f"Channel {label} has artefact in {share:.0%} of its epochs, which band power omits."


@kind()
def shared_artefact_remains(share: float) -> str:
    return (
        f"All leads seem to share slow artefact for long: {share:.0%} of R and N1 has far more "
        "slow power than the night's quiet sleep. SWA may be too high. Look at the signal."
    )


@kind()
def leads_drift_apart(risen: str, fallen: str, factor: float, epoch: int) -> str:
    return (
        f"Around epoch {epoch}, the slow power of {risen} over that of {fallen} is {factor:.0f} "
        "times as high as usual. One of them may be faulty. Look at both, and leave the faulty one "
        "out with C in the app or with --channels."
    )


@kind()
def heavy_clipping(share: float) -> str:
    return (
        f"The slow waves are clipped in about {share:.0%} of their samples, so SWA may be too low "
        "by over a tenth."
    )
