"""Reads what release 0.1.0 left in a folder, which knew a night by its name alone."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ultradian.analysis import MeasuredNight
from ultradian.analysis.review import Review
from ultradian.errors import UltradianError
from ultradian.read.find.files import NightFiles
from ultradian.read.night import read_night
from ultradian.settings import Settings
from ultradian.study.folder import OutputFolder
from ultradian.study.identity import Identity, KnownFile, known_file

_SAMPLED_BYTES = 2**16
_OLD = "0.1.0:"  # before a digest of that release, which covers the file's name


def _old_digest(path: Path, name: str) -> str:
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            head = file.read(_SAMPLED_BYTES)
            size = file.seek(0, 2)
            file.seek(max(len(head), size - _SAMPLED_BYTES))
            return (
                _OLD + hashlib.sha256(f"{name!a} {size}".encode() + head + file.read()).hexdigest()
            )
    except OSError:
        return ""


def summary_of(folder: OutputFolder, name: str) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(
            found := json.loads((folder.path / f"{name}_summary.json").read_bytes()), dict
        ):
            return found
    return {}


def identities(folder: OutputFolder, nights: Mapping[str, Sequence[str]]) -> dict[str, Identity]:
    """From its names.json. A file that is no longer as it was keeps its old digest."""
    found = {}
    for name, (path, digest) in nights.items():
        file = KnownFile(path, digest and _OLD + digest)
        if _old_digest(Path(path), Path(path).name) == file.content:
            file = known_file(Path(path))
        hypnogram = summary_of(folder, name).get("inputs", {}).get("hypnogram", path)
        found[name] = Identity(file, () if hypnogram == path else (known_file(Path(hypnogram)),))
    return found


def recognised(
    folder: OutputFolder, known: Mapping[str, Identity], nights: Sequence[Identity]
) -> dict[str, Identity]:
    """Those known by an old digest, or without the night that was picked, in today's terms."""
    by_name: dict[str, list[Identity]] = {}
    for night in nights:
        by_name.setdefault(Path(night.file.path).name, []).append(night)
    placed = {old.file.path for old in known.values() if not old.file.content.startswith(_OLD)}
    unplaced = [night for night in nights if night.file.path not in placed]
    parts = {night.place: night for night in nights if night.part}
    found = {}
    for name, old in known.items():
        if parts and not old.part:
            picked = summary_of(folder, name).get("settings", {}).get("pick_night")
            if part := parts.get((old.file.path, picked)):
                found[name] = part
        elif old.file.content.startswith(_OLD):
            file_name = Path(old.file.path).name
            for night in by_name.get(file_name, []) + unplaced:
                if _old_digest(Path(night.file.path), file_name) == old.file.content:
                    found[name] = replace(old, file=old.file._replace(content=night.file.content))
                    break
    return found


def was_made_on(saved: Review, files: NightFiles, settings: Settings) -> bool:
    """A decision of that release has no identity, but it has a digest of the stages."""
    with suppress(UltradianError):
        own = settings.changed(files.reading).changed(saved.reading)
        stages = MeasuredNight(read_night(files, own), own).basis.stages_sha256
        return any(basis.stages_sha256 == stages for basis, _ in saved.decisions)
    return False


def settings_used(
    folder: OutputFolder, reading: Mapping[str, Mapping[str, Any]]
) -> dict[str, dict[str, Any]]:
    """Each written night's settings, less its own. `reading` has those, for every night."""
    used = {name: summary_of(folder, name).get("settings") for name in reading}
    return {
        name: {
            k: v for k, v in values.items() if k not in reading[name] and not isinstance(v, dict)
        }
        for name, values in used.items()
        if values
    }


def commonest(values: Sequence[Mapping[str, Any]]) -> Mapping[str, Any]:
    counts = Counter(json.dumps(own) for own in values)
    return json.loads(counts.most_common(1)[0][0]) if values else {}
