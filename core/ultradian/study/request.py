"""Hold what a command asks of a study, and work out the definition that follows from it."""

import os
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ultradian.errors import UltradianError, UsageError
from ultradian.options import plain_values
from ultradian.read.find.discover import absolute
from ultradian.read.find.selection import EVERYTHING, Selection
from ultradian.settings.file import load_settings
from ultradian.settings.model import Settings
from ultradian.study.answers import Answers
from ultradian.study.definition.amending import for_all_inputs, with_added
from ultradian.study.definition.model import (
    NAMING_KEYS,
    SETTINGS_OF_AN_INPUT,
    Definition,
    Input,
    unless_none,
)
from ultradian.study.definition.tables import TableOptions
from ultradian.study.folder import OutputFolder


@dataclass(frozen=True)
class Request:
    """A `Request` is what a command asks of a study. Whatever it does not mention stays."""

    # The log names the command by this text.
    command: str = "a Python program"
    # These inputs are added to the study, unless it has them.
    paths: tuple[Path, ...] = ()
    hypnogram: Path | None = None
    selection: Selection = EVERYTHING
    changes: tuple[tuple[str, object], ...] = ()
    config: Path | None = None
    tables: TableOptions = field(default_factory=TableOptions)
    group_by: str | None = None
    person: str | None = None
    baseline: str | None = None
    # The settings start from `defaults`, and not from the study's. That is the released meaning of
    # a batch command that names its inputs, and it is how every study begins.
    resets: bool = False
    defaults: Settings = field(default_factory=Settings)
    # The nights to work on are those under `paths` alone, and not all of the study's.
    only_named: bool = False
    # The definition starts from this earlier version of ultradian.toml, or from this other study.
    restores: int | None = None
    variant_of: OutputFolder | None = None
    answers: Answers = field(default_factory=Answers)
    renews_names: bool = False
    # With `force`, the stages of a night whose recording is gone are analysed too.
    force: bool = False

    def settings_from(self, study: Definition | None) -> Settings:
        """Return the settings that the nights under `paths` get, or all nights if it is empty."""
        base = self.defaults if self.resets or study is None else study.settings
        return load_settings(self.config, list(self.changes), base)

    def named_inputs(self) -> list[Input]:
        hypnogram = absolute(self.hypnogram) if self.hypnogram else None
        return [Input(absolute(path), hypnogram, self.selection) for path in self.paths]

    def with_table_and_groups(self, study: Definition) -> Definition:
        named = {key: name for key in NAMING_KEYS if (name := getattr(self, key)) is not None}
        names: dict[str, Any] = {key: unless_none(key, one) for key, one in named.items()}
        if self.group_by == "none":
            names.setdefault("baseline", None)
        return replace(study, tables=self.tables.applied_to(study.tables), **names)

    def with_paths_added(self, study: Definition) -> Definition:
        """Return the definition with the command's inputs, but without its options."""
        # This option says which night of a file is meant, and not how to read it.
        picks = tuple(change for change in self.changes if change[0] == "pick_night")
        return Request(paths=self.paths, changes=picks).amended(study) if self.paths else study

    def amended(self, study: Definition, arrived: Collection[Path] = ()) -> Definition:
        """Return the definition with only those keys changed that the command names.

        With `paths`, the options that say how to read a night are for those inputs alone, and for
        any of the `arrived` inputs that lie within them.
        """
        settings = self.settings_from(study)
        typed = dict(self.changes)
        if not self.paths:
            if isinstance(settings.split, tuple):
                raise UsageError(
                    "--split with epochs is for one night, not a study. Give --add with its file."
                )
            return for_all_inputs(replace(study, settings=settings), typed, self.selection)
        if missing := [path for path in self.paths if not os.path.lexists(path)]:
            raise UltradianError(f"{missing[0]}: no such file or folder. Check the path.")
        values = plain_values(settings)
        own = {key: values[key] for key in SETTINGS_OF_AN_INPUT if key in typed and key != "split"}
        if isinstance(settings.split, tuple):
            own["split"] = values["split"]
        general = settings.changed({key: plain_values(study.settings)[key] for key in own})
        added = [replace(given, reading=own) for given in self.named_inputs()]
        return with_added(replace(study, settings=general), added, arrived)
