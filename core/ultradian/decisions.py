"""A reviewer's decisions: one small JSON file a night, never lost and never misapplied."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ultradian.errors import UltradianError, about, listed
from ultradian.folder import OutputFolder
from ultradian.hypnogram import Hypnogram
from ultradian.marks import Mark, Marks
from ultradian.options import plain_values
from ultradian.rules.methods import METHODS
from ultradian.settings import Settings

FORMAT_VERSION = 2  # 1 has no marks


@dataclass(frozen=True)
class Decision:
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
class Saved:
    """A night's file: its own reading settings, every decision made on it, and its marks."""

    reading: Mapping[str, Any] = field(default_factory=dict)
    decisions: tuple[tuple[Basis, Decision], ...] = ()
    marks: Marks = field(default_factory=Marks)

    def decision_for(self, basis: Basis) -> Decision:
        return next((d for b, d in self.decisions if not b.differences(basis)), Decision())

    def stale_reason(self, basis: Basis) -> str | None:
        reasons = [stored.differences(basis) for stored, _ in self.decisions]
        return listed(reasons[-1]) if reasons and all(reasons) else None

    def with_decision(self, basis: Basis, decision: Decision) -> "Saved":
        others = tuple(entry for entry in self.decisions if entry[0].differences(basis))
        ours = ((basis, decision),) if decision != Decision() else ()
        return replace(self, decisions=others + ours)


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


def decision_path(folder: OutputFolder, night: str) -> Path:
    return folder.path / "decisions" / f"{night}.json"


def load_saved(folder: OutputFolder, night: str) -> Saved:
    path = decision_path(folder, night)
    with about(path):
        try:
            return _parse(json.loads(path.read_bytes()))
        except (FileNotFoundError, NotADirectoryError):
            return Saved()
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise UltradianError(
                "this decision file is damaged, and is left as it is. Repair it or move it away."
            ) from None


def _parse(document: dict[str, Any]) -> Saved:
    if document["format_version"] not in (1, FORMAT_VERSION):
        raise UltradianError("this decision file is from a newer ultradian. Upgrade to read it.")
    decisions = []
    for entry in document["decisions"]:
        splits, marks = entry["splits"], (entry["accepted"], entry["flagged"], entry["note"])
        if set(map(type, splits or ())) - {int} or tuple(map(type, marks)) != (bool, bool, str):
            raise ValueError(entry)
        basis = Basis(
            entry["stages_sha256"], entry["epoch_seconds"], entry["method"], dict(entry["settings"])
        )
        decisions.append((basis, Decision(None if splits is None else tuple(splits), *marks)))
    return Saved(dict(document["reading"]), tuple(decisions), _parse_marks(document))


def _parse_marks(document: dict[str, Any]) -> Marks:
    stretches = tuple(Mark(**entry) for entry in document.get("marks", ()))
    for onset, stop, is_artefact, channel in stretches:
        if not (
            abs(onset) + abs(stop) < 1e9
            and type(is_artefact) is bool
            and type(channel or "") is str
        ):
            raise ValueError(stretches)
    return Marks(stretches, tuple(map(str, document.get("channels_left_out", ()))))


def update_saved(folder: OutputFolder, night: str, change: Callable[[Saved], Saved]) -> None:
    """Change the file as it is now, not as it was when it was loaded, and flush it to disk."""
    with folder.lock("decisions"):
        saved = change(load_saved(folder, night))
        document = {
            "format_version": FORMAT_VERSION,
            "night": night,
            "reading": saved.reading,
            "decisions": [asdict(basis) | asdict(decision) for basis, decision in saved.decisions],
            "marks": [mark._asdict() for mark in saved.marks.stretches],
            "channels_left_out": saved.marks.channels_left_out,
        }
        text = json.dumps(document, indent=2) + "\n"
        folder.write({decision_path(folder, night): text}, durable=True)
