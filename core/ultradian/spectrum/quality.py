"""What a night's band power rests on, and whether a person should look at its signal."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ultradian.hypnogram import SLEEP
from ultradian.notices import signal as about_signal
from ultradian.notices.notice import Notice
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
    doubts: tuple[Notice, ...]

    @property
    def is_doubtful(self) -> bool:
        return bool(self.doubts)


def assess(night: Night, in_bed: range, artefacts: Artefacts, settings: Settings) -> Quality:
    counted = artefacts.has_signal & _counted_epochs(night, in_bed)[:, None]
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


def _counted_epochs(night: Night, in_bed: range) -> np.ndarray:
    counted = night.hypnogram.flags(SLEEP)
    counted[: in_bed.start] = counted[in_bed.stop :] = False
    return counted if counted.any() else ~counted


def _doubts_about_the_mean(
    night: Night, artefacts: Artefacts, averaged: tuple[str, ...]
) -> Iterator[Notice]:
    if not averaged:
        yield about_signal.no_sound_channel()
    elif artefacts.unlike_sleep:
        yield about_signal.unlike_sleep()
    if averaged and not any(map(is_scalp_eeg, night.channels)):
        yield about_signal.no_scalp_eeg(averaged)


def _doubts_about(
    column: int, night: Night, artefacts: Artefacts, counted: np.ndarray, settings: Settings
) -> Iterator[Notice]:
    label, hypnogram = night.channels[column].label, night.hypnogram
    faulty = lasts(artefacts.caused_by(*LEAD_CAUSES)[:, column], counted, settings.lead_epochs)
    share = artefacts.flags[counted, column].sum() / max(1, counted.sum())
    if len(rows := np.flatnonzero(faulty)):
        fault = CAUSES[np.bincount(artefacts.codes[rows, column]).argmax() - 1]
        if len(rows) < counted.sum():
            minutes = hypnogram.minutes(len(rows))
            yield about_signal.lead_out(label, fault, minutes, int(rows[0]) + 1, int(rows[-1]) + 1)
        else:
            yield about_signal.lead_out_all_night(label, fault)
    elif share > settings.doubtful_pct / 100:
        yield about_signal.much_artefact(label, float(share))
