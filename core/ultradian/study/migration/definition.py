"""Make ultradian.toml for a folder that has none, from study.json or from the nights' summaries.

0.2.0 wrote version 1 of study.json, and 0.3.0 to 0.5.0 wrote version 2. From 0.4.0, the table of
nights and the groups were kept in night_table.json.
"""

import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ultradian.errors import UltradianError
from ultradian.options import plain_values
from ultradian.read.find.pairing import Pairing
from ultradian.read.find.selection import EVERYTHING, Selection
from ultradian.read.find.walk import BIDS_SIDE_FOLDERS
from ultradian.read.night_table.choosing import TableEntry
from ultradian.settings.model import Settings
from ultradian.study.definition.amending import with_prefixes, with_run, without_split_epochs
from ultradian.study.definition.model import Definition, Input
from ultradian.study.folder import OutputFolder
from ultradian.study.migration.documents import Document, read_json, summary_of
from ultradian.study.records import record_path
from ultradian.study.register import Register
from ultradian.study.reviews import review_path
from ultradian.study.stored import load_json


@dataclass(frozen=True)
class _OldInput:
    """An `_OldInput` has each path twice: relative to the output folder, and absolute."""

    path: tuple[str, str]
    hypnogram: tuple[str, str] | None
    reading: Mapping[str, Any]
    selection: Selection = EVERYTHING


@dataclass(frozen=True)
class _OldStudy:
    inputs: list[_OldInput]
    settings: dict[str, Any]


def old_inputs_path(folder: OutputFolder) -> Path:
    return folder.bookkeeping / "study.json"


def converted_definition(folder: OutputFolder, nights: Register) -> Definition:
    path = old_inputs_path(folder)
    version = 1 if read_json(path).get("format_version") == 1 else 2
    remedy = "Remove it, and the study's settings are taken from its nights' summaries."
    if old := load_json(folder, path, _OldStudy, version, remedy):
        study = _from_old_study(folder, old)
        study = _with_side_folders(study, nights) if version == 1 else study
        study = _with_all_nights(folder, study, nights)
    else:
        study = _from_summaries(folder, nights)
    listed = read_json(folder.bookkeeping / "night_table.json")
    tables = (TableEntry(folder.find(*listed["table"])),) if listed.get("table") else ()
    return replace(study, tables=tables, group_by=listed.get("group_by"))


def _from_old_study(folder: OutputFolder, old: _OldStudy) -> Definition:
    # The old file has every setting, also those that have since been retired.
    settings = replace(Settings().changed(old.settings), retired=())
    inputs = []
    for given in old.inputs:
        values = plain_values(settings.changed(given.reading))
        inputs.append(
            Input(
                path=folder.find(*given.path),
                hypnogram=folder.find(*given.hypnogram) if given.hypnogram else None,
                selection=given.selection,
                reading={key: values[key] for key in given.reading},
            )
        )
    return Definition(tuple(with_prefixes(inputs)), without_split_epochs(settings))


def _with_side_folders(study: Definition, nights: Register) -> Definition:
    """Make inputs of the BIDS side folders that have nights, since 0.2.0 still searched them."""
    paths = [Path(night.files.main.path) for night in nights.values()]
    sides = [
        replace(given, path=given.path / side)
        for given in study.inputs
        for side in BIDS_SIDE_FOLDERS
        if any(path.is_relative_to(given.path / side) for path in paths)
    ]
    return replace(study, inputs=(*study.inputs, *sides))


def _with_all_nights(folder: OutputFolder, study: Definition, nights: Register) -> Definition:
    """Give an input to each written night that lies in none, since it would now leave the study."""
    outside = {
        name: night
        for name, night in nights.items()
        if folder.has(record_path(folder, name))
        and not (night.is_deselected or study.input_of(night.files))
    }
    added = _inputs_as_run(folder, outside, study.settings)
    return replace(study, inputs=(*study.inputs, *added))


def _from_summaries(folder: OutputFolder, nights: Register) -> Definition:
    """Take the commonest settings for the study's, and each night's file for an input."""
    selected = {name: night for name, night in nights.items() if not night.is_deselected}
    used = (_settings_used(folder, name) for name in selected)
    commonest = Counter(json.dumps(values) for values in used if values).most_common(1)
    usual = Settings().changed(json.loads(commonest[0][0]) if commonest else {})
    usual = replace(without_split_epochs(usual), retired=())
    return Definition(tuple(_inputs_as_run(folder, selected, usual)), usual)


def _inputs_as_run(folder: OutputFolder, nights: Register, usual: Settings) -> list[Input]:
    """Return an input for each night's file, which reads it as its summary says."""
    inputs: list[Input] = []
    pairing = Pairing()
    for name, night in nights.items():
        if not night.files.main.path:
            continue
        path = Path(night.files.main.path)
        paired = [Path(file.path) for file in night.files.paired]
        # A hypnogram that pairing would not find by itself must have been named by the user.
        is_chosen = paired and paired[0] not in pairing.hypnograms_of(path).sure
        with suppress(UltradianError):
            given = Input(path, paired[0] if is_chosen else None)
            as_run = with_run(Definition(), [given], usual.changed(_settings_used(folder, name)))
            # Under the usual settings, the input keeps those in which it was read differently.
            inputs += with_run(as_run, [], usual).inputs
    return inputs


def _settings_used(folder: OutputFolder, name: str) -> Document:
    """Return the settings in a night's summary, without its reviewer's and without any tables."""
    review = read_json(review_path(folder, name))
    # Older files have the review's fields at the top.
    by_reviewer = review.get("review", review).get("reading", {})
    settings = summary_of(folder, name).get("settings", {})
    return {
        key: value
        for key, value in settings.items()
        if key not in by_reviewer and not isinstance(value, dict)
    }
