"""Convert or rebuild what says which inputs and settings a study has."""

import json
from collections import Counter
from contextlib import suppress
from pathlib import Path

from ultradian.errors import UltradianError
from ultradian.read.find.pairing import Pairing
from ultradian.read.find.walk import BIDS_SIDE_FOLDERS
from ultradian.settings.model import Settings
from ultradian.study.folder import OutputFolder
from ultradian.study.inputs import FORMAT_VERSION as INPUTS_VERSION
from ultradian.study.inputs import Input, StudyInputs, inputs_path, inputs_text
from ultradian.study.migration.documents import Document, read_json, summary_of
from ultradian.study.register import Register
from ultradian.study.reviews import review_path


def converted_inputs(folder: OutputFolder, nights: Register) -> dict[Path, str | bytes]:
    """Return study.json by its path, converted or rebuilt, or nothing if it needs neither."""
    path = inputs_path(folder)
    if not path.exists():
        return {path: inputs_text(folder, _inputs_from_summaries(folder, nights))} if nights else {}
    old = read_json(path)
    if old.get("format_version") != 1:
        return {}
    inputs = [entry | {"selection": {}} for entry in old["inputs"]]
    # A BIDS data set's side folders were searched then, and must now be inputs of their own.
    for entry in list(inputs):
        for side in BIDS_SIDE_FOLDERS:
            below = Path(entry["path"][1], side)
            if any(Path(night.files.main.path).is_relative_to(below) for night in nights.values()):
                inputs.append(entry | {"path": [str(Path(way, side)) for way in entry["path"]]})
    return {path: json.dumps(old | {"format_version": INPUTS_VERSION, "inputs": inputs})}


def _inputs_from_summaries(folder: OutputFolder, nights: Register) -> StudyInputs:
    """Rebuild the inputs from the summaries, each of which says how its night was run.

    The commonest settings become the study's, and each night's file becomes an input.
    """
    used = {name: _settings_used(folder, name) for name in nights}
    commonest = Counter(json.dumps(values) for values in used.values() if values).most_common(1)
    usual = Settings().changed(json.loads(commonest[0][0]) if commonest else {})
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
            as_run = StudyInputs().with_run([given], usual.changed(used[name]))
            # Under the usual settings, the input keeps those in which it was read differently.
            inputs += as_run.with_run([], usual).inputs
    return StudyInputs(tuple(inputs), StudyInputs().with_run([], usual).settings)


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
