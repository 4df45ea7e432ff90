"""Sum up what a night's band power rests on, and whether its numbers may be wrong."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ultradian.marks import Marks
from ultradian.notices import band_power as about_power
from ultradian.notices.notice import Notice
from ultradian.read.night import Night
from ultradian.settings.model import Settings
from ultradian.spectrum.artefacts import CAUSES, Artefacts
from ultradian.spectrum.channel_set import ChannelSet
from ultradian.spectrum.doubts import doubts_about


@dataclass(frozen=True)
class Quality:
    """A `Quality` says which channels and epochs a night's band power rests on.

    Its counts are of the sleep between the lights, or of all epochs if there is no such sleep.
    """

    # These are the channels of the mean. There are none if no epoch is left.
    averaged: tuple[str, ...]
    # The mean leaves out this percentage of the epochs with signal.
    left_out_pct: float | None
    # This counts the epochs that are left out, by channel and then by cause.
    left_out: dict[str, dict[str, int]]
    # A warning leaves the numbers right, whereas a doubt says that they may be wrong.
    warnings: tuple[Notice, ...]
    doubts: tuple[Notice, ...]
    # The tests had doubts, and a reviewer has said that the signal is sound.
    is_settled: bool = False

    @property
    def is_doubtful(self) -> bool:
        return bool(self.doubts)

    @property
    def doubt_keys(self) -> tuple[str, ...]:
        """Name each doubt with the channels of the mean, since a verdict holds for no others."""
        return tuple(f"{doubt.kind}: {', '.join(self.averaged)}" for doubt in self.doubts)

    def after(self, marks: Marks) -> "Quality":
        """Drop the doubts, if the reviewer has settled them all."""
        if not self.doubts or not set(self.doubt_keys) <= set(marks.doubts_settled):
            return self
        warnings = (about_power.doubts_settled(), *self.warnings)
        return replace(self, warnings=warnings, doubts=(), is_settled=True)


def assess(night: Night, artefacts: Artefacts, chosen: ChannelSet, settings: Settings) -> Quality:
    counted = chosen.counted
    labels = [channel.label for channel in night.channels]
    if artefacts.signs:
        contributing = chosen.columns if artefacts.sound_in_all[counted].any() else []
        left_out = ~artefacts.sound_in_all[counted]
    else:
        # Without the artefact tests, each channel adds its own epochs to the mean.
        contributing = [
            column for column in chosen.columns if artefacts.sound[counted, column].any()
        ]
        left_out = artefacts.flags[counted][:, chosen.columns]
    doubts = [about_power.no_sound_channel()]
    if contributing:
        doubts = list(doubts_about(night, artefacts, chosen, settings))
    by_cause = {cause: artefacts.caused_by(cause)[counted].sum(axis=0) for cause in CAUSES}
    return Quality(
        averaged=tuple(labels[column] for column in contributing),
        left_out_pct=round(float(100 * left_out.mean()), 4) if counted.any() else None,
        left_out={
            label: {cause: int(counts[column]) for cause, counts in by_cause.items()}
            for column, label in enumerate(labels)
        },
        warnings=tuple(_warnings(night, artefacts, chosen, settings)),
        doubts=tuple(doubts),
    )


def _warnings(
    night: Night, artefacts: Artefacts, chosen: ChannelSet, settings: Settings
) -> Iterator[Notice]:
    never_sound = [
        column
        for column in chosen.columns
        if chosen.counted.any() and chosen.lasting[chosen.counted, column].all()
    ]
    for column in (*chosen.out_for_long, *never_sound):
        yield _lead_left_out(night, artefacts, chosen, column)
    if chosen.most_bursts:
        yield about_power.leads_with_most_bursts(
            [night.channels[column].label for column in chosen.most_bursts]
        )
    minutes = night.hypnogram.minutes(int(chosen.lasting[:, chosen.columns].all(axis=1).sum()))
    if minutes > settings.lead_out_minutes and not (chosen.outage.any() or never_sound):
        yield about_power.artefact_in_all_leads(minutes)


def _lead_left_out(night: Night, artefacts: Artefacts, chosen: ChannelSet, column: int) -> Notice:
    """Return the warning that says when a lead is out, with the commonest cause."""
    rows = np.flatnonzero(chosen.lasting[:, column])
    label = night.channels[column].label
    # An epoch that is unsound but has no artefact, and so has code 0, is one without signal.
    cause = ("no_signal", *CAUSES)[np.bincount(artefacts.codes[rows, column]).argmax()]
    if len(rows) == chosen.counted.sum():
        return about_power.lead_out_all_night(label, cause)
    minutes = night.hypnogram.minutes(len(rows))
    return about_power.lead_out(label, cause, minutes, int(rows[0]) + 1, int(rows[-1]) + 1)
