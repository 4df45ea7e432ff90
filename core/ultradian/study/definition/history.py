"""Load ultradian.toml and its earlier versions, and store a change together with its log."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ultradian.errors import UltradianError, UsageError, errors_naming
from ultradian.read.find.walk import STUDY_FILE, STUDY_LOG
from ultradian.shell import command_line, short_path
from ultradian.study.definition.model import Definition
from ultradian.study.definition.parsing import parse_definition
from ultradian.study.definition.sections import INPUT, line_of, sections_of, text_of
from ultradian.study.definition.writing import definition_text
from ultradian.study.folder import OutputFolder, as_bytes
from ultradian.study.stored import as_json, load_json
from ultradian.text import NotTextError, decode

# This is the version of the hidden files that each keep one version of ultradian.toml.
FORMAT_VERSION = 1


@dataclass(frozen=True)
class _Stored:
    text: str
    # The output folder lay here when the text was in use, so the text's paths lead from here.
    place: str


@dataclass(frozen=True)
class Version:
    """A `Version` is ultradian.toml as it was at one time."""

    number: int
    text: str
    place: str
    definition: Definition


@dataclass(frozen=True)
class History:
    """A `History` holds ultradian.toml as it is now, and as the last run used it."""

    folder: OutputFolder
    # A new study has neither. One that has lost the file has only `last`, and a copy of the file
    # in a new folder only `present`. They have the same number unless a value has been edited.
    present: Version | None
    last: Version | None

    @property
    def is_edited(self) -> bool:
        return bool(self.present and self.last and self.present.number != self.last.number)

    @property
    def base(self) -> OutputFolder:
        """Return the output folder under the path that the paths in the file lead from."""
        return _base(self.folder, self.last.place) if self.last else self.folder

    @property
    def has_moved_alone(self) -> bool:
        """Say whether a path was found only from the place where the output folder was before."""
        if not self.present or self.present.place == str(self.base.path):
            return False
        from_here = parse_definition(self.present.text, self.base.absolute_path)
        return not from_here.says_the_same_as(self.present.definition)

    def slip(self, error: str, key: str, heading: str = "", number: int = 0) -> UsageError:
        """Return an error that names the line of the file which has this key."""
        line = line_of(self.present.text if self.present else "", key, heading, number)
        return UsageError(f"{definition_path(self.folder)}: line {line}: {error}")

    def slip_in_input(self, error: str, path: Path) -> UsageError:
        """Return an error that names the line with this path of an input or of its hypnogram."""
        sections = sections_of(self.present.text if self.present else "")
        for number, section in enumerate(one for one in sections if one.name == INPUT):
            entry = parse_definition(text_of([section]), self.base.absolute_path)
            if path in entry.paths:
                key = "hypnogram" if path == entry.inputs[0].hypnogram else "path"
                return self.slip(error, key, INPUT, number)
        return self.slip(error, INPUT)

    def store(self, definition: Definition, is_new_version: bool, log_entry: str) -> None:
        """Write the file, then the log, and then the copies that a later run compares it with.

        If this is cut short, the next run takes the change for an edit, and logs it as such.
        """
        present = self.present
        text = definition_text(definition, self.base, present.text if present else None)
        # A file that could not be read back would lock the study, so it is never written.
        if not present or text != present.text:
            parse_definition(text, self.base.absolute_path)
        now = Version(
            present.number if present else first_number(self.folder),
            text,
            str(self.base.path),
            definition,
        )
        versions = [now]
        if present and is_new_version:
            versions = [present, replace(now, number=now.number + 1)]
        files: dict[Path, str | bytes] = {}
        if text != _text_on_file(replace(self.folder, pending={})):
            files[definition_path(self.folder)] = text
        if log_entry:
            files[log_path(self.folder)] = _log_so_far(self.folder) + as_bytes(log_entry)
        for version in versions:
            path, content = version_file(self.folder, version.number, version.text, version.place)
            if not self.folder.holds(path, content):
                files[path] = content
        self.folder.write(files, durable=True)


def definition_path(folder: OutputFolder) -> Path:
    return folder.path / STUDY_FILE


def lists_inputs(folder: OutputFolder) -> bool:
    """Say whether the folder has a study's file, and not a mere settings file of that name."""
    with suppress(UltradianError):
        return any(section.name == INPUT for section in sections_of(_text_on_file(folder)))
    return False


def _text_on_file(folder: OutputFolder) -> str:
    """Return the text of ultradian.toml, which is empty if there is no such file."""
    path = definition_path(folder)
    with errors_naming(path):
        try:
            return decode(folder.read(path)) if folder.has(path) else ""
        except NotTextError:
            raise UsageError(
                "it is damaged, or no text file. Put a copy back, or remove it."
            ) from None


def log_path(folder: OutputFolder) -> Path:
    return folder.path / STUDY_LOG


def _log_so_far(folder: OutputFolder) -> bytes:
    with errors_naming(log_path(folder)):
        return log_path(folder).read_bytes() if log_path(folder).exists() else b""


def _version_path(folder: OutputFolder, number: int) -> Path:
    return folder.bookkeeping / f"versions/{number}.json"


def version_file(folder: OutputFolder, number: int, text: str, place: str) -> tuple[Path, str]:
    return _version_path(folder, number), as_json(_Stored(text, place), FORMAT_VERSION)


def first_version(folder: OutputFolder, definition: Definition) -> dict[Path, str | bytes]:
    """Return the files that begin a folder's history with this definition."""
    text = definition_text(definition, folder)
    path, content = version_file(folder, first_number(folder), text, str(folder.path))
    return {definition_path(folder): text, path: content}


def first_number(folder: OutputFolder) -> int:
    """Return a number that the log of a copied folder gives to none of the versions it has lost."""
    in_log = re.findall(rb"--restore (\d{1,9})$", _log_so_far(folder), re.MULTILINE)
    return max((int(number) + 1 for number in in_log), default=1)


def last_version(folder: OutputFolder) -> Version | None:
    names = (path.stem for path in folder.files_in(_version_path(folder, 0).parent, "*.json"))
    numbers = [int(name) for name in names if name.isdecimal()]
    return load_version(folder, max(numbers)) if numbers else None


def load_version(folder: OutputFolder, number: int) -> Version | None:
    path = _version_path(folder, number)
    stored = load_json(folder, path, _Stored, FORMAT_VERSION, "Remove it.")
    with errors_naming(path):
        return _parsed(folder, number, stored.text, stored.place) if stored else None


def load_history(folder: OutputFolder) -> History:
    last = last_version(folder)
    text = _text_on_file(folder)
    if not text.strip():
        return History(folder, None, last)
    with errors_naming(definition_path(folder)):
        if last is None:
            return History(
                folder, _parsed(folder, first_number(folder), text, str(folder.path)), None
            )
        present = last if text == last.text else _parsed(folder, last.number, text, last.place)
    if not last.definition.says_the_same_as(present.definition):
        present = replace(present, number=last.number + 1)
    return History(folder, present, last)


def _parsed(folder: OutputFolder, number: int, text: str, place: str) -> Version:
    base = _base(folder, place)
    earlier = OutputFolder(Path(place))

    def locate(path: str) -> Path:
        # The output folder may have been moved without its inputs.
        return base.find(path, str(earlier.absolute_path(path)))

    return Version(number, text, place, parse_definition(text, locate))


def _base(folder: OutputFolder, place: str) -> OutputFolder:
    """Return the folder under its earlier path, if it is only reached through a link now."""
    is_same = place == str(folder.path) or os.path.realpath(place) == os.path.realpath(folder.path)
    return OutputFolder(Path(place) if is_same else folder.path)


def restoring_command(folder: OutputFolder, number: int) -> str:
    return command_line(
        ["ultradian", "--no-tui", short_path(folder.path), "--restore", str(number)]
    )
