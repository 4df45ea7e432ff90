"""Keep left_out.json, which lists the files that the study's patterns leave out."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from ultradian.read.find.discover import Discovery
from ultradian.read.find.selection import path_below
from ultradian.study.definition.model import Definition
from ultradian.study.fingerprint import look_at
from ultradian.study.folder import OutputFolder
from ultradian.study.night_files import file_stamp
from ultradian.study.register import Register
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 1


@dataclass(frozen=True)
class LeftOut:
    # Each file's path from the output folder has its path below its input here.
    files: dict[str, str] = field(default_factory=dict)


def _path(folder: OutputFolder) -> Path:
    return folder.bookkeeping / "left_out.json"


def load_left_out(folder: OutputFolder) -> LeftOut:
    remedy = "Remove it, and run ultradian --no-tui on the output folder."
    return load_json(folder, _path(folder), LeftOut, FORMAT_VERSION, remedy) or LeftOut()


def left_out_now(
    folder: OutputFolder, study: Definition, nights: Register, found: Discovery
) -> LeftOut:
    """Bring the list up to date. A run may have searched only some inputs, so old entries count."""
    if not any(given.selection.has_patterns for given in study.inputs):
        return LeftOut()
    paths = {path for path, reason in found.strays if reason.kind == "not_selected"}
    paths.update(filter(os.path.lexists, map(folder.absolute_path, load_left_out(folder).files)))
    in_use = {str(table.path) for table in study.tables}
    for night in nights.values():
        if not night.is_deselected:
            in_use.update(file.path for file in (night.files.main, *night.files.paired))
        elif night.files.main.path:
            paths.add(Path(night.files.main.path))
    files = {}
    for path in sorted(path for path in paths if str(path) not in in_use):
        given = study.input_at(path)
        if given and not given.selection.takes(path, given.path):
            files[folder.relative_path(path)] = path_below(path, given.path)
    return LeftOut(files)


def follow_into_left_out(nights: Register, study: Definition, found: Discovery) -> Register:
    """Find the nights whose file now has a name that a pattern leaves out. They are not missing."""
    paths = [path for path, reason in found.strays if reason.kind == "not_selected"]
    gone = {
        night.files.main.content: name
        for name, night in (nights.items() if paths else ())
        if night.files.main.content and night.is_gone
    }
    # A stamp has the file's size second. Only a file of a gone night's size need be read.
    sizes = {nights[name].files.main.stamp[1:2] for name in gone.values()}
    followed = dict(nights)
    for path in paths if gone else ():
        if () in sizes or file_stamp(path)[:1] in sizes:
            file = look_at(path, earlier=None)
            if (name := gone.pop(file.content, None)) and (given := study.input_at(path)):
                files = replace(nights[name].files, main=file, given=str(given.path))
                followed[name] = replace(nights[name], files=files, is_replaced=False)
    return followed


def store_left_out(folder: OutputFolder, left_out: LeftOut) -> None:
    if left_out.files or _path(folder).exists():
        folder.write_if_changed(_path(folder), as_json(left_out, FORMAT_VERSION))
