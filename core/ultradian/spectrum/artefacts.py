"""Which epochs of which channels band power leaves out, and why."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ultradian.marks import Marks
from ultradian.read.night import Night

# Of several causes, the first counts.
CAUSES = ("dead", "loose", "annotation", "clipped", "slow", "fast", "reviewer")
LEAD_CAUSES = ("dead", "loose")
MARKED_CAUSES = ("annotation", "reviewer")


@dataclass(frozen=True, eq=False)
class Signs:
    """What else the tests saw. It bears on the choice of channels, and on doubts about them."""

    may_be_shared: np.ndarray  # (epoch, channel): it is flagged, but like the leads that are not
    far_above_quiet: np.ndarray  # (epoch, channel)
    clipped_share: np.ndarray  # (epoch, channel): of its samples
    slow_power: np.ndarray  # (epoch, channel)
    ignores_stages: list[int]  # the channels whose slow power does not follow the stages


@dataclass(frozen=True, eq=False)
class Artefacts:
    """Which epochs of which channels band power leaves out, and why."""

    codes: np.ndarray  # (epoch, channel): 0 if sound, else the place in CAUSES, from 1
    has_signal: np.ndarray  # (epoch, channel): there is a spectrum, sound or not
    candidates: list[int]  # the channels that the mean is meant to be of
    averaged: list[int]  # those of them that it is of
    signs: Signs | None = None  # None if the tests are switched off

    @cached_property
    def flags(self) -> np.ndarray:
        return self.codes > 0

    @cached_property
    def sound(self) -> np.ndarray:
        return np.asarray(self.has_signal & ~self.flags)

    @cached_property
    def sound_in_all(self) -> np.ndarray:
        """A flag for each epoch in which every averaged channel is sound."""
        return np.asarray(self.sound[:, self.averaged].all(axis=1))

    @cached_property
    def flagged_in_any(self) -> np.ndarray:
        """A flag for each epoch in which an averaged channel has artefact."""
        return np.asarray(self.flags[:, self.averaged].any(axis=1))

    def caused_by(self, *causes: str) -> np.ndarray:
        return np.array([False, *(cause in causes for cause in CAUSES)]).take(self.codes)

    def cause_names(self) -> np.ndarray:
        """(epoch, channel), empty where sound."""
        return np.array(["", *CAUSES]).take(self.codes)


def codes_of(by_cause: Mapping[str, np.ndarray], has_signal: np.ndarray) -> np.ndarray:
    codes = np.zeros(has_signal.shape, np.uint8)
    for cause in reversed([cause for cause in CAUSES if cause in by_cause]):
        codes[by_cause[cause] & has_signal] = CAUSES.index(cause) + 1
    return codes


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
    kept = [c for c in artefacts.candidates if c not in left_out] or artefacts.candidates
    signs = artefacts.signs and replace(
        artefacts.signs, may_be_shared=artefacts.signs.may_be_shared & (codes == artefacts.codes)
    )
    return Artefacts(codes * artefacts.has_signal, artefacts.has_signal, kept, kept, signs)
