"""Keep decisions/nights.index, a copy of the register that can be deposited.

A night's name, and whether a file is a mere copy, depend on the order in which a study got its
files. With the index, a study that is made again from ultradian.toml and decisions/ decides alike.
"""

import os
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ultradian.read.find.walk import NIGHTS_INDEX
from ultradian.study.fingerprint import File, Fingerprint
from ultradian.study.folder import OutputFolder
from ultradian.study.register import KnownNight, Register
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 1


@dataclass(frozen=True)
class _Index:
    # All paths lead from the output folder.
    nights: Register


def index_path(folder: OutputFolder) -> Path:
    return folder.path / NIGHTS_INDEX


def index_text(folder: OutputFolder, register: Register, with_results: Collection[str]) -> str:
    @cache
    def relative_folder(path: str) -> str:
        return folder.relative_path(Path(path)).replace(os.sep, "/")

    def relative(path: str) -> str:
        parent, name = os.path.split(path)
        return f"{relative_folder(parent)}/{name}"

    nights = {}
    for name, night in register.items():
        nights[name] = KnownNight(
            files=_with_paths(night.files, relative),
            copies=tuple(_with_paths(copy, relative) for copy in night.copies),
            is_replaced=night.is_replaced,
            is_deselected=night.is_deselected,
            excluded_before=night.excluded_before,
            first_contents=night.first_contents,
            had_results=night.had_results or name in with_results,
        )
    return as_json(_Index(nights), FORMAT_VERSION)


def load_index(folder: OutputFolder, base: OutputFolder) -> Register:
    """Load the folder's index, whose paths lead from `base`."""

    def absolute(path: str) -> str:
        return str(base.absolute_path(path))

    remedy = "Copy it again. If you remove it, some nights may get other names."
    index = load_json(folder, index_path(folder), _Index, FORMAT_VERSION, remedy)
    return {
        name: replace(
            night,
            files=_with_paths(night.files, absolute),
            copies=tuple(_with_paths(copy, absolute) for copy in night.copies),
        )
        for name, night in (index.nights.items() if index else ())
    }


def _with_paths(files: Fingerprint, convert: Callable[[str], str]) -> Fingerprint:
    """Convert the paths, and drop what holds only on this machine."""
    if not files.main.path:
        return files
    main, *paired = (File(convert(file.path), file.content) for file in (files.main, *files.paired))
    return replace(files, main=main, paired=tuple(paired), given=convert(files.given))
