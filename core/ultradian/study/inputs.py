"""study.json: what an output folder is a study of, and with which settings."""

import json
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ultradian.errors import UltradianError, about
from ultradian.read.epochs.parts import EACH
from ultradian.read.find.discover import absolute
from ultradian.read.find.pairing import Pairing
from ultradian.settings import READING_GROUPS, Settings, names_in
from ultradian.study import migration
from ultradian.study.folder import OutputFolder
from ultradian.study.identity import Identity
from ultradian.study.register import load_register
from ultradian.study.reviews import all_reviews

FORMAT_VERSION = 1
_OF_ONE_INPUT = (*names_in(*READING_GROUPS), "split")  # split, since epochs are of one night


@dataclass(frozen=True)
class Input:
    """A file or folder that the study was given."""

    path: Path
    hypnogram: Path | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)  # where it differs from the study's


@dataclass(frozen=True)
class StudyInputs:
    """What is needed to run a study again."""

    inputs: tuple[Input, ...] = ()  # the latest last
    settings: Settings = field(default_factory=Settings)

    def with_run(self, inputs: Sequence[Input], settings: Settings) -> "StudyInputs":
        """The run's settings become the study's. Earlier inputs are still read as they were."""
        general = _for_any_night(settings)
        earlier = [_against(i, self.settings, general) for i in self.inputs]
        latest = [_against(i, settings, general) for i in inputs]
        covered = {_key(i) for i in latest}
        kept = (
            i
            for i in earlier
            if not covered & {_key(replace(i, path=p)) for p in (i.path, *i.path.parents)}
        )
        return StudyInputs((*kept, *latest), general)

    def input_of(self, identity: Identity) -> Input | None:
        """The latest that covers the night."""
        path, picks = Path(identity.file.path), (EACH, identity.part)
        places = {path, *path.parents}
        covering = (given for given in reversed(self.inputs) if given.path in places)
        return next((i for i in covering if i.reading.get("pick_night", EACH) in picks), None)

    def reading_of(self, identity: Identity) -> Mapping[str, Any] | None:
        return given.reading if (given := self.input_of(identity)) else None

    def following(self, moves: Iterable[tuple[Identity, Identity]]) -> "StudyInputs":
        """Nights that have moved are still read as they were at their old place."""
        left, added = set(), []
        for old, new in moves:
            reading = None if old.part else self.reading_of(old)
            if reading is not None and reading != self.reading_of(new):
                left.add(Path(old.file.path))
                added.append(Input(Path(new.file.path), None, reading))
        return replace(self, inputs=(*(i for i in self.inputs if i.path not in left), *added))

    def with_settings(self, settings: Settings, for_all: Collection[str] = ()) -> "StudyInputs":
        """The settings named in `for_all` also replace an input's own."""
        own = ({k: v for k, v in i.reading.items() if k not in for_all} for i in self.inputs)
        return StudyInputs(
            tuple(replace(i, reading=r) for i, r in zip(self.inputs, own, strict=True)), settings
        )


def _for_any_night(settings: Settings) -> Settings:
    return settings.changed({"split": "none"} if isinstance(settings.split, tuple) else {})


def _key(given: Input) -> tuple[object, ...]:
    return given.path, given.hypnogram, given.reading.get("pick_night")


def _against(given: Input, before: Settings, after: Settings) -> Input:
    """The input as it is read under `before`, told as its differences from `after`."""
    own, general = before.changed(given.reading).all_values(), after.all_values()
    reading = {key: own[key] for key in _OF_ONE_INPUT if own[key] != general[key]}
    if not isinstance(reading.get("split", []), list):
        del reading["split"]
    if own["pick_night"] != "auto":  # it says which night the input is, so it always stays
        reading["pick_night"] = own["pick_night"]
    return replace(given, reading=reading)


def is_study(path: Path) -> bool:
    return any((OutputFolder(path).state / name).is_file() for name in ("study.json", "names.json"))


def load_inputs(folder: OutputFolder) -> StudyInputs:
    with about(path := folder.state / "study.json"):
        try:
            document = json.loads(path.read_bytes())
            if document["format_version"] != FORMAT_VERSION:
                raise UltradianError("it is from a newer ultradian. Upgrade to use this folder.")
            inputs = (
                Input(
                    _found(folder, i["path"]),
                    i["hypnogram"] and _found(folder, i["hypnogram"]),
                    dict(i["reading"]),
                )
                for i in document["inputs"]
            )
            return StudyInputs(tuple(inputs), Settings().changed(document["settings"]))
        except (FileNotFoundError, NotADirectoryError):
            return _from_outputs(folder)
        except (ValueError, KeyError, TypeError, AttributeError):
            raise UltradianError(
                "this record of the study's inputs is damaged. Remove it, and run all inputs again."
            ) from None


def save_inputs(folder: OutputFolder, memory: StudyInputs) -> None:
    def both_ways(path: Path | None) -> list[str] | None:
        return [os.path.relpath(path, folder.path), str(path)] if path else None

    inputs = [
        {"path": both_ways(i.path), "hypnogram": both_ways(i.hypnogram), "reading": i.reading}
        for i in memory.inputs
    ]
    document = {
        "format_version": FORMAT_VERSION,
        "inputs": inputs,
        "settings": memory.settings.all_values(),
    }
    folder.write({folder.state / "study.json": json.dumps(document, indent=1)}, durable=True)


def remember_settings(folder: OutputFolder, settings: Settings) -> None:
    with folder.lock("names"):
        save_inputs(folder, load_inputs(folder).with_settings(_for_any_night(settings)))


def _found(folder: OutputFolder, ways: Sequence[str]) -> Path:
    """Where it lies from the folder, should the two have moved together; else where it was."""
    relative, whole = ways
    return path if (path := absolute(folder.path / relative)).exists() else Path(whole)


def _from_outputs(folder: OutputFolder) -> StudyInputs:
    """Release 0.1.0 kept no such record, but its summaries say how each night was run."""
    pairing = Pairing()
    register, reviews = load_register(folder), dict(all_reviews(folder))
    used = migration.settings_used(
        folder, {n: reviews[n].saved.reading if n in reviews else {} for n in register}
    )
    usual = _for_any_night(Settings().changed(migration.commonest(list(used.values()))))
    inputs = []
    for name, identity in register.items():
        path, hypnograms = Path(identity.file.path), [Path(f.path) for f in identity.hypnograms]
        is_chosen = hypnograms and hypnograms[0] not in pairing.of(path).sure
        given = Input(path, hypnograms[0] if is_chosen else None)
        inputs.append(_against(given, usual.changed(used.get(name, {})), usual))
    return StudyInputs(tuple(inputs), usual)
