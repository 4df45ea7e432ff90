"""Which epochs of which channels band power leaves out, and why."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ultradian.marks import Marks
from ultradian.read.night import Night
from ultradian.read.signal.channels import is_scalp_eeg
from ultradian.settings import Settings
from ultradian.spectrum.annotations import annotated_by_channel
from ultradian.spectrum.bursts import bursts
from ultradian.spectrum.evidence import Evidence
from ultradian.spectrum.leads import lead_faults

# Of several causes, the first counts.
CAUSES = ("dead", "loose", "annotation", "clipped", "slow", "fast", "reviewer")
LEAD_CAUSES = CAUSES[:2]


@dataclass(frozen=True, eq=False)
class Artefacts:
    """Which epochs of which channels band power leaves out, and why."""

    codes: np.ndarray  # (epoch, channel): 0 if sound, else the place in CAUSES, from 1
    has_signal: np.ndarray  # (epoch, channel): there is a spectrum, sound or not
    averaged: list[int]  # the channels that band power is the mean of, where they are sound
    unlike_sleep: bool = False

    @cached_property
    def flags(self) -> np.ndarray:
        return self.codes > 0

    @cached_property
    def in_mean(self) -> np.ndarray:
        """A flag for each epoch in which the mean lacks a channel for an artefact."""
        return np.asarray(self.flags[:, self.averaged].any(axis=1))

    def caused_by(self, *causes: str) -> np.ndarray:
        return np.array([False, *(cause in causes for cause in CAUSES)]).take(self.codes)

    def cause_names(self) -> np.ndarray:
        """(epoch, channel), empty where sound."""
        return np.array(["", *CAUSES]).take(self.codes)


def find_artefacts(night: Night, evidence: Evidence, settings: Settings) -> Artefacts:
    has_signal, averaged = np.isfinite(evidence.whole), _averaged(night, settings)
    if not settings.exclude_artefacts:
        return Artefacts(_coded([evidence.flat], has_signal), has_signal, averaged)
    annotated = annotated_by_channel(night, settings.artefact_annotations)
    leads = lead_faults(evidence, annotated, averaged, settings)
    found = [leads.dead, leads.loose, annotated, evidence.clipped]
    sound = ~np.logical_or.reduce(found)
    by_channel = [bursts(evidence, c, sound[:, c], settings) for c in range(len(night.channels))]
    found += list(np.transpose(by_channel, (1, 2, 0)))
    return Artefacts(_coded(found, has_signal), has_signal, averaged, leads.unlike_sleep)


def with_marks(artefacts: Artefacts, marks: Marks, night: Night) -> Artefacts:
    """Clearing all channels does not bring a dead or loose lead back; clearing that one does."""
    if marks.are_empty:
        return artefacts
    labels = [channel.label for channel in night.channels]
    by_reviewer = CAUSES.index("reviewer") + 1
    codes, faulty_lead = artefacts.codes.copy(), artefacts.caused_by(*LEAD_CAUSES)
    for mark in marks.stretches:
        rows = night.rows_between(mark.onset, mark.stop)
        for column, label in enumerate(labels):
            if mark.channel in (None, label):
                keeps_fault = faulty_lead[rows, column] & (mark.channel is None or mark.is_artefact)
                own = by_reviewer if mark.is_artefact else 0
                codes[rows, column] = np.where(keeps_fault, artefacts.codes[rows, column], own)
    left_out = [column for column, label in enumerate(labels) if label in marks.channels_left_out]
    codes[:, left_out] = by_reviewer
    averaged = [column for column in artefacts.averaged if column not in left_out]
    return replace(
        artefacts, codes=codes * artefacts.has_signal, averaged=averaged or artefacts.averaged
    )


def _averaged(night: Night, settings: Settings) -> list[int]:
    """With no scalp EEG among them, the channels are all that the user has or asked for."""
    scalp = [column for column, channel in enumerate(night.channels) if is_scalp_eeg(channel)]
    return scalp if scalp and settings.average == "scalp" else list(range(len(night.channels)))


def _coded(by_cause: list[np.ndarray], has_signal: np.ndarray) -> np.ndarray:
    found = np.array(by_cause) & has_signal
    return np.where(found.any(axis=0), found.argmax(axis=0) + 1, 0).astype(np.uint8)
