"""A night's review as a small JSON file, never lost and never misapplied."""

import json
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ultradian.analysis.decisions import Basis, Decision, Saved
from ultradian.errors import UltradianError, about
from ultradian.marks import Mark, Marks
from ultradian.study.folder import OutputFolder

FORMAT_VERSION = 2  # 1 has no marks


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
