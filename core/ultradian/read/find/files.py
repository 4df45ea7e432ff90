"""Describe the files of one night."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ultradian.errors import NoStagesError
from ultradian.notices.notice import Notice
from ultradian.placeholders import download_command
from ultradian.read.epochs.parts import Part
from ultradian.read.formats.bids import channels_table
from ultradian.read.formats.registry import companions_of, marker_files_of, recording_format
from ultradian.read.night_table.listed_lights import ListedLights
from ultradian.settings.model import Settings


@dataclass(frozen=True)
class PickedPart:
    """A `PickedPart` is one night of a file that may hold several, as read to plan the run."""

    name: str
    digest: str
    # This is the file's state and the settings at that reading. `part` is valid while they last.
    read_with: tuple[object, ...]
    # This is true if every night of the file was picked, with --pick-night each.
    with_all_others: bool
    # This is true if the file has no other night so far.
    is_only_night: bool
    # This is the name of the file's format.
    read_as: str
    part: Part = field(compare=False, repr=False)

    @property
    def file_name(self) -> str:
        return safe_file_name(self.name)


def safe_file_name(part: str) -> str:
    """Return a part's name in a form that is safe as the name of a file."""
    return re.sub(r"[^\w .,=+-]|^\.|^$", "_", part)


@dataclass(frozen=True)
class NightFiles:
    """A `NightFiles` says which files make up one night, and how they are to be read."""

    # The name includes the subfolders below the input, joined by "/".
    name: str
    # This is the recording, or the hypnogram if the night has no recording.
    path: Path
    # These files lie beside a recording and may hold its stages.
    hypnograms: tuple[Path, ...] = ()
    # This is true if the user named the hypnogram. It then wins over stages in the recording.
    is_hypnogram_named: bool = False
    # The night was found in this input, which is a folder or the file itself.
    given: Path | None = None
    # These files are named like the night's hypnogram, but may belong to another night.
    doubtful_hypnograms: tuple[Path, ...] = ()
    part: PickedPart | None = None
    # These settings were given for the night's input alone.
    reading: Mapping[str, object] = field(default_factory=dict)
    # This is true for a night of the study whose files are gone. It is listed only so that it
    # can be excluded.
    is_gone: bool = False
    # These lights come from the night's row in the table of nights.
    listed_lights: ListedLights | None = None
    # These warnings are about that row, or about the lack of one.
    table_warnings: tuple[Notice, ...] = ()

    @property
    def from_folder(self) -> bool:
        return self.given not in (None, self.path)

    @property
    def one_of_several(self) -> PickedPart | None:
        """Return the night's part of its file, or None if the file has no other night."""
        return self.part if self.part and not self.part.is_only_night else None

    def download_command(self) -> str | None:
        """Return the command that fetches the recording, if a file of it is only a placeholder."""
        if not recording_format(self.path):
            return None
        # The signal can be read without its channels.tsv, which has a warning of its own.
        table = channels_table(self.path)
        files = (file for file in (self.path, *companions_of(self.path)) if file != table)
        return next(filter(None, map(download_command, files)), None)

    def is_stray(self, error: Exception) -> bool:
        """Say whether this error only shows that the file is not a night.

        A file that was found in a folder, and not named by the user, need not hold stages.
        """
        return self.from_folder and isinstance(error, NoStagesError)

    def settings_for(self, general: Settings, night_settings: Mapping[str, object]) -> Settings:
        """Return the general settings, overridden by the input's and then by the night's own."""
        picked = {"pick_night": self.one_of_several.name} if self.one_of_several else {}
        settings = general.changed({**self.reading, **night_settings, **picked})
        if night_settings and settings.rules_by_method != general.rules_by_method:
            return replace(settings, rules_of_study=general.rules_by_method)
        return settings

    def marker_files(self) -> list[Path]:
        """Return the other files that may hold lights markers, whether they exist or not."""
        files = list(self.hypnograms)
        for path in (self.path, *self.hypnograms):
            files += marker_files_of(path)
        return list(dict.fromkeys(files))

    def dependencies(self) -> list[Path]:
        """Return every file whose change can change the night, whether it exists or not."""
        files = [self.path, *self.marker_files(), *self.doubtful_hypnograms]
        companions = [companion for path in files for companion in companions_of(path)]
        return list(dict.fromkeys(files + companions))
