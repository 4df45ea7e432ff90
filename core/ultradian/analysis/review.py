"""A reviewer's decisions, and what each was made on."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ultradian.errors import listed
from ultradian.hypnogram import Hypnogram
from ultradian.marks import Marks
from ultradian.options import plain_values
from ultradian.rules.methods import METHODS
from ultradian.settings import Settings


@dataclass(frozen=True)
class Decision:
    """A reviewer's verdict on a night's periods."""

    splits: tuple[int, ...] | None = None  # None: not decided, so --split applies
    accepted: bool = False
    flagged: bool = False
    note: str = ""


@dataclass(frozen=True)
class Basis:
    """What a decision was made on. It holds for nothing else."""

    stages_sha256: str
    epoch_seconds: float
    method: str
    settings: Mapping[str, Any]

    def differences(self, now: "Basis") -> list[str]:
        """How this, the stored basis, differs from the one in force."""
        found = []
        if (self.stages_sha256, self.epoch_seconds) != (now.stages_sha256, now.epoch_seconds):
            found.append("other stages, rejected epochs or lights")
        if self.method != now.method:
            return [*found, f"method {self.method}"]
        # A setting newer than the file had its default then.
        then = plain_values(METHODS[now.method].defaults) | dict(self.settings)
        return found + [f"{k}={v}" for k, v in then.items() if now.settings.get(k) != v]


def basis_of(stages: Hypnogram, settings: Settings) -> Basis:
    # Unscored epochs at the end come and go with the recording, and bear on no period.
    digest = hashlib.sha256(" ".join(stages.stages).rstrip("? ").encode()).hexdigest()
    return Basis(digest, stages.epoch_seconds, settings.method, plain_values(settings.rules))


@dataclass(frozen=True)
class Review:
    """A night's file: decisions by what they were made on, and all that holds for any of them."""

    reading: Mapping[str, Any] = field(default_factory=dict)
    decisions: tuple[tuple[Basis, Decision], ...] = ()
    marks: Marks = field(default_factory=Marks)
    flagged: bool = False
    note: str = ""
    excluded: str | None = None  # the reason

    def decision_for(self, basis: Basis) -> Decision:
        """With the night's flag and note."""
        found = next((d for b, d in self.decisions if not b.differences(basis)), Decision())
        return replace(found, flagged=self.flagged, note=self.note)

    def stale_reason(self, basis: Basis) -> str | None:
        reasons = [stored.differences(basis) for stored, _ in self.decisions]
        return listed(reasons[-1]) if reasons and all(reasons) else None

    def with_decision(self, basis: Basis, decision: Decision) -> "Review":
        others = tuple(entry for entry in self.decisions if entry[0].differences(basis))
        own = Decision(decision.splits, decision.accepted)
        decisions = others + (((basis, own),) if own != Decision() else ())
        return replace(self, decisions=decisions, flagged=decision.flagged, note=decision.note)


def merge(seen: Decision, ours: Decision, theirs: Decision, by_policy: tuple[int, ...]) -> Decision:
    """Our change to what we had `seen`, on top of what someone else has saved since."""
    if theirs == seen:
        return ours
    before, mine, other = (
        set(by_policy if d.splits is None else d.splits) for d in (seen, ours, theirs)
    )
    merged = (other - (before - mine)) | (mine - before)
    # An acceptance stands only for the splits its reviewer had on screen.
    accepted = (ours.accepted and not seen.accepted and merged == mine) or (
        theirs.accepted and merged == other and (ours.accepted or not seen.accepted)
    )
    if ours.note == seen.note:
        note = theirs.note
    elif theirs.note in (seen.note, ours.note):
        note = ours.note
    else:
        note = " / ".join(filter(None, (theirs.note, ours.note)))
    they_flagged = (theirs.flagged, theirs.note) != (seen.flagged, seen.note) and theirs.flagged
    flagged = they_flagged or (theirs if ours.flagged == seen.flagged else ours).flagged
    undecided = ours.splits is None and theirs.splits is None
    return Decision(None if undecided else tuple(sorted(merged)), accepted, flagged, note)
