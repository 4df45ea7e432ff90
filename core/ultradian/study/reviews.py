"""A night's review as a small JSON file, which says by itself which night it belongs to."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ultradian.analysis.review import Basis, Decision, Review
from ultradian.errors import UltradianError, about
from ultradian.hypnogram import Stage, runs_of
from ultradian.limits import MAX_NUMBER, MAX_ROWS
from ultradian.marks import Mark, Marks
from ultradian.read.find.files import NightFiles
from ultradian.study.folder import OutputFolder
from ultradian.study.identity import Identity, identify

FORMAT_VERSION = 2


@dataclass(frozen=True)
class ReviewFile:
    saved: Review = field(default_factory=Review)
    identity: Identity | None = None  # None in format 1
    stages: str = ""  # as runs, W*12 N1*3, for knowing the night again after a rescoring


def decision_path(folder: OutputFolder, name: str) -> Path:
    return folder.path / "decisions" / f"{name}.json"


def load_saved(folder: OutputFolder, name: str) -> Review:
    return load_review(folder, name).saved


def load_review(folder: OutputFolder, name: str) -> ReviewFile:
    with about(path := decision_path(folder, name)):
        try:
            return _parse(json.loads(path.read_bytes()))
        except (FileNotFoundError, NotADirectoryError):
            return ReviewFile()
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise UltradianError(
                "this decision file is damaged, and is left as it is. Repair it or move it away."
            ) from None


def all_reviews(folder: OutputFolder) -> Iterator[tuple[str, ReviewFile]]:
    """By night. One that cannot be read fails its own night, and no other."""
    top = folder.path / "decisions"
    for path in sorted(top.rglob("*.json")):
        name = path.relative_to(top).as_posix().removesuffix(".json")
        try:
            yield name, load_review(folder, name)
        except UltradianError:
            continue


def update_saved(
    folder: OutputFolder,
    files: NightFiles,
    change: Callable[[Review], Review],
    stages: Sequence[Stage] = (),
) -> None:
    """Change the file as it is now, not as it was when it was loaded, and flush it to disk."""
    runs = " ".join(f"{run.stage}*{run.length}" for run in runs_of(stages))

    def changed(old: ReviewFile) -> ReviewFile:
        identity = old.identity or (None if files.is_gone else identify(files))
        return ReviewFile(change(old.saved), identity, runs or old.stages)

    update_review(folder, files.name, changed)


def update_review(
    folder: OutputFolder, name: str, change: Callable[[ReviewFile], ReviewFile]
) -> None:
    with folder.lock("decisions"):
        review = change(load_review(folder, name))
        saved = review.saved
        document = {
            "format_version": FORMAT_VERSION,
            "night": name,
            "identity": review.identity and review.identity.as_json(),
            "stages": review.stages,
            "flagged": saved.flagged,
            "note": saved.note,
            "excluded": saved.excluded,
            "reading": saved.reading,
            "decisions": [
                asdict(basis) | {"splits": decision.splits, "accepted": decision.accepted}
                for basis, decision in saved.decisions
            ],
            "marks": [mark._asdict() for mark in saved.marks.stretches],
            "channels_left_out": saved.marks.channels_left_out,
        }
        folder.write(
            {decision_path(folder, name): json.dumps(document, indent=2) + "\n"}, durable=True
        )


def stages_in(runs: str) -> list[str]:
    pairs = (run.partition("*") for run in runs.split())
    return [s for stage, _, n in pairs if n.isdecimal() for s in [stage] * min(int(n), MAX_ROWS)]


def _parse(document: dict[str, Any]) -> ReviewFile:
    if document["format_version"] == 1:
        document = _from_format_1(document)
    elif document["format_version"] != FORMAT_VERSION:
        raise UltradianError("this decision file is from a newer ultradian. Upgrade to read it.")
    decisions = tuple(map(_parse_decision, document["decisions"]))
    saved = Review(
        dict(document["reading"]),
        tuple(entry for entry in decisions if entry[1] != Decision()),
        _parse_marks(document),
        _typed(document["flagged"], bool),
        _typed(document["note"], str),
        _typed(document["excluded"], str, type(None)),
    )
    identity = document["identity"] and Identity.from_json(document["identity"])
    return ReviewFile(saved, identity, _typed(document["stages"], str))


def _from_format_1(document: dict[str, Any]) -> dict[str, Any]:
    """It kept a flag and a note with each decision. The night has them all."""
    entries = document["decisions"]
    return document | {
        "flagged": any(_typed(entry["flagged"], bool) for entry in entries),
        "note": " / ".join(dict.fromkeys(entry["note"] for entry in entries if entry["note"])),
        **{"excluded": None, "identity": None, "stages": "", "marks": [], "channels_left_out": []},
    }


def _parse_decision(entry: dict[str, Any]) -> tuple[Basis, Decision]:
    splits = entry["splits"] and [_typed(epoch, int) for epoch in entry["splits"]]
    basis = Basis(
        entry["stages_sha256"], entry["epoch_seconds"], entry["method"], dict(entry["settings"])
    )
    return basis, Decision(
        None if splits is None else tuple(splits), _typed(entry["accepted"], bool)
    )


def _parse_marks(document: dict[str, Any]) -> Marks:
    stretches = tuple(Mark(**entry) for entry in document["marks"])
    for onset, stop, is_artefact, channel in stretches:
        _typed(is_artefact, bool), _typed(channel, str, type(None))
        if not abs(onset) + abs(stop) < MAX_NUMBER:
            raise ValueError(onset)
    return Marks(stretches, tuple(map(str, document["channels_left_out"])))


def _typed(value: Any, *types: type) -> Any:
    if type(value) not in types:
        raise TypeError(value)
    return value
