"""Describe what a study is made of: its inputs, its tables of nights, its groups and settings."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ultradian.read.epochs.parts import EACH
from ultradian.read.find.selection import EVERYTHING, Selection
from ultradian.read.night_table.choosing import TableEntry
from ultradian.settings.model import READING_GROUPS, Settings, names_in
from ultradian.study.fingerprint import Fingerprint

# Each input may have its own values of these. `split` is among them, since the epochs that it
# can list belong to one night.
SETTINGS_OF_AN_INPUT = (*names_in(*READING_GROUPS), "split")
# These keys name a column or a group of the tables of nights.
NAMING_KEYS = ("group_by", "person", "baseline")


def unless_none(key: str, name: str | None) -> str | None:
    """Return None for "none". A group may have that name, so a baseline is looked up first."""
    return None if name == "none" and key != "baseline" else name


# An input is known by its path, and by how many inputs before it have that path too.
InputKey = tuple[Path, int]


@dataclass(frozen=True)
class Input:
    """An `Input` is a file or folder that the study was given."""

    path: Path
    hypnogram: Path | None = None
    selection: Selection = EVERYTHING
    # These are the settings in which the input is read differently from the rest of the study.
    reading: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_for_one_night(self) -> bool:
        return self.hypnogram is not None or "split" in self.reading


@dataclass(frozen=True)
class Definition:
    """A `Definition` holds all that ultradian.toml says."""

    inputs: tuple[Input, ...] = ()
    settings: Settings = field(default_factory=Settings)
    tables: tuple[TableEntry, ...] = ()
    # Only these columns of the tables are carried into the results. None stands for all.
    columns: tuple[str, ...] | None = None
    group_by: str | None = None
    # This column of a table says whose each night is.
    person: str | None = None
    # SWA is also given as a percentage of the same person's in this group.
    baseline: str | None = None

    @cached_property
    def _inputs_by_path(self) -> dict[Path, list[Input]]:
        found = defaultdict(list)
        for given in self.inputs:
            found[given.path].append(given)
        return dict(found)

    @cached_property
    def _inputs_by_place(self) -> dict[Path, list[Input]]:
        return {resolved(path): inputs for path, inputs in self._inputs_by_path.items()}

    @cached_property
    def inputs_by_key(self) -> dict[InputKey, Input]:
        return {
            (path, number): given
            for path, inputs in self._inputs_by_path.items()
            for number, given in enumerate(inputs)
        }

    @property
    def paths(self) -> set[Path]:
        """Return the paths of the inputs and of their hypnograms."""
        return {path for given in self.inputs for path in (given.path, given.hypnogram) if path}

    def says_the_same_as(self, other: "Definition") -> bool:
        """Compare two definitions, whatever the order of their inputs."""
        is_same = replace(self, inputs=()) == replace(other, inputs=())
        return is_same and self.inputs_by_key == other.inputs_by_key

    def input_at(self, path: Path, part: str | None = None) -> Input | None:
        """Return the innermost input that holds this path, and this part of a table of several."""
        return _innermost(self._inputs_by_path, path, part) or _innermost(
            self._inputs_by_place, resolved(path), part
        )

    def input_of(self, files: Fingerprint) -> Input | None:
        """Return the input that says how the night is read. A night without files has none."""
        return self.input_at(Path(files.main.path), files.part) if files.main.path else None

    def takes(self, files: Fingerprint) -> bool:
        """Say whether the night lies in an input whose patterns let it through, or has no files."""
        if given := self.input_of(files):
            return given.selection.takes(Path(files.main.path), given.path)
        return not files.main.path


def _innermost(inputs: Mapping[Path, list[Input]], path: Path, part: str | None) -> Input | None:
    for place in (path, *path.parents):
        for given in reversed(inputs.get(place, ())):
            if part is None or given.reading.get("pick_night", EACH) in (EACH, part):
                return given
    return None


def resolved(path: Path) -> Path:
    """Resolve all links to folders, but keep the name of a file that is a link."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name
