"""What a night's band power rests on, and whether a person should look at its signal."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ultradian.errors import listed
from ultradian.hypnogram import SLEEP
from ultradian.read.night import Night
from ultradian.read.signal.channels import is_scalp_eeg
from ultradian.settings import Settings
from ultradian.spectrum.artefacts import CAUSES, LEAD_CAUSES, Artefacts
from ultradian.spectrum.running import lasts


@dataclass(frozen=True)
class Quality:
    """Counts are of the sleep between the lights; without any, of all epochs."""

    averaged: tuple[str, ...]  # the channels that add anything to the mean
    left_out_pct: float | None  # of the epochs with signal, over the channels meant for the mean
    left_out: dict[str, dict[str, int]]  # epochs by channel and cause
    doubts: tuple[str, ...]

    @property
    def is_doubtful(self) -> bool:
        return bool(self.doubts)


def assess(night: Night, artefacts: Artefacts, settings: Settings) -> Quality:
    counted = artefacts.has_signal & _counted_epochs(night)[:, None]
    left_out = artefacts.flags & counted
    labels, columns = [channel.label for channel in night.channels], artefacts.averaged
    averaged = tuple(labels[c] for c in columns if (counted & ~left_out)[:, c].any())
    total = counted[:, columns].sum()
    by_cause = {cause: (artefacts.caused_by(cause) & counted).sum(axis=0) for cause in CAUSES}
    doubts = [
        *_doubts_about_the_mean(night, artefacts, averaged),
        *(d for c in columns for d in _doubts_about(c, night, artefacts, counted[:, c], settings)),
    ]
    return Quality(
        averaged,
        round(float(100 * left_out[:, columns].sum() / total), 4) if total else None,
        {
            label: {cause: int(counts[column]) for cause, counts in by_cause.items()}
            for column, label in enumerate(labels)
        },
        tuple(doubts),
    )


def _counted_epochs(night: Night) -> np.ndarray:
    counted = night.hypnogram.flags(SLEEP)
    counted[: night.lights.start] = counted[night.lights.stop :] = False
    return counted if counted.any() else ~counted


def _doubts_about_the_mean(
    night: Night, artefacts: Artefacts, averaged: tuple[str, ...]
) -> Iterator[str]:
    if not averaged:
        yield "No channel is sound, so all band power is NA. Look at the signal, or at --channels."
    elif artefacts.unlike_sleep:
        yield (
            "Do not trust the band power: no channel's slow waves follow the sleep stages. Check "
            "the leads, and that the hypnogram is this recording's."
        )
    if averaged and not any(map(is_scalp_eeg, night.channels)):
        yield f"No channel is scalp EEG, so band power is that of {listed(averaged)}."


def _doubts_about(
    column: int, night: Night, artefacts: Artefacts, counted: np.ndarray, settings: Settings
) -> Iterator[str]:
    label, hypnogram = night.channels[column].label, night.hypnogram
    faulty = lasts(artefacts.caused_by(*LEAD_CAUSES)[:, column], counted, settings.lead_epochs)
    share = artefacts.flags[counted, column].sum() / max(1, counted.sum())
    if len(rows := np.flatnonzero(faulty)):
        fault = CAUSES[np.bincount(artefacts.codes[rows, column]).argmax() - 1]
        when = "all night"
        if len(rows) < counted.sum():
            minutes = hypnogram.minutes(len(rows))
            when = f"for {minutes:g} min within epochs {rows[0] + 1} to {rows[-1] + 1}"
        yield f"Channel {label} is {fault} {when}, and is left out of band power for that time."
    elif share > settings.doubtful_pct / 100:
        yield f"Channel {label} has artefact in {share:.0%} of its epochs, which band power omits."
