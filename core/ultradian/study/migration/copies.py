"""Open a copy of a study that lacks the hidden folder, such as one that was deposited."""

import os
from pathlib import Path

from ultradian.read.find.walk import COHORT_TABLE
from ultradian.study.definition.history import (
    definition_path,
    first_number,
    last_version,
    version_file,
)
from ultradian.study.folder import OutputFolder
from ultradian.study.index import load_index
from ultradian.study.migration.documents import read_table
from ultradian.study.register import Register
from ultradian.text import read_text


def from_index(folder: OutputFolder) -> tuple[Register, dict[Path, str]]:
    """Return the nights in the index, and any file that records where the study lay before."""
    has_definition = folder.has(definition_path(folder))
    if not (has_definition or (folder.path / COHORT_TABLE).exists()):
        # Reviews that were copied into a new study bring the index along, but it is not theirs.
        return {}, {}
    nights = load_index(folder, folder)
    earlier = _earlier_place(folder, nights)
    if earlier is None:
        return nights, {}
    nights = load_index(folder, OutputFolder(earlier))
    if last_version(folder) or not has_definition:
        return nights, {}
    text = read_text(definition_path(folder))
    path, content = version_file(folder, first_number(folder), text, str(earlier))
    return nights, {path: content}


def _earlier_place(folder: OutputFolder, nights: Register) -> Path | None:
    """Return a folder from which the paths lead to the nights, if none leads there from this one.

    The table of nights has whole paths, so it shows where the first night was.
    """
    paths = {
        name: Path(night.files.main.path) for name, night in nights.items() if night.files.main.path
    }
    if any(map(os.path.lexists, paths.values())):
        return None
    for row in read_table(folder.path / COHORT_TABLE):
        path = paths.get(row.get("night") or "")
        was = Path(row.get("file") or "")
        if path and was.is_file():
            steps = Path(folder.relative_path(path)).parts
            ups = steps.count("..")
            shared = Path(*was.parts[: ups - len(steps)])
            return shared.joinpath(*[folder.path.name] * ups)
    return None
