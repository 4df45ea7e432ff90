"""Find the nights whose files have been renamed, and give them their files' names on request."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ultradian.errors import UltradianError
from ultradian.read.find.discover import stem_of
from ultradian.read.find.files import NightFiles, safe_file_name
from ultradian.study.fingerprint import Fingerprint
from ultradian.study.folder import OutputFolder
from ultradian.study.names import new_names
from ultradian.study.night_files import name_for_edited
from ultradian.study.records import forget_outputs
from ultradian.study.register import Register, load_register, register_path, register_text
from ultradian.study.reviews import all_reviews, review_path, review_text, reviewed_path
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 1


def _longest_names(files: Fingerprint) -> Iterator[str]:
    """Yield each name that `names.py` could give these files, with all of their folders."""
    paths = [Path(file.path) for file in (files.main, *files.paired)]
    for path in paths:
        plain = f"{path.parent.as_posix()}/{stem_of(path)}"
        for name in (plain, f"{plain}_{path.suffix[1:]}"):
            yield name
            yield from (f"{name}_{hypnogram.stem}" for hypnogram in paths[1:])
            if files.part is not None:
                yield f"{name}/{safe_file_name(files.part)}"
                yield f"{plain}/{safe_file_name(files.part)}_{path.suffix[1:]}"


def is_named_after(name: str, files: Fingerprint) -> bool:
    ending = f"/{name}".casefold()
    return any(longest.casefold().endswith(ending) for longest in _longest_names(files))


def renamed_nights(nights: Register) -> list[str]:
    """Return the nights of the study that have another name than their files would give them."""
    taken = {"cohort", *map(str.casefold, nights)}
    renamed = []
    for name, night in nights.items():
        if night.is_deselected or not night.files.main.path or is_named_after(name, night.files):
            continue
        # A night gets a number after its name if another night has that name.
        plain = re.sub(r"_\d+$", "", name)
        is_numbered = plain.casefold() in taken and is_named_after(plain, night.files)
        if not (is_numbered or night.is_gone):
            renamed.append(name)
    return renamed


def present_path(name: str, files: Fingerprint) -> str:
    """Return the file's path below its input, or with as many folders as the night's name has."""
    path = Path(files.main.path)
    depth = max(name.count("/") - bool(files.part), files.below[0].count("/"))
    return "/".join(path.parts[1:][-depth - 1 :])


@dataclass(frozen=True)
class _Renaming:
    """A `_Renaming` lists files that must change together. One without text is to be removed."""

    files: dict[str, str | None]


def _renaming_path(folder: OutputFolder) -> Path:
    return folder.bookkeeping / "renaming.json"


def renew_names(folder: OutputFolder, found: Sequence[NightFiles]) -> dict[str, str]:
    """Name the renamed nights after their files, and return each new name by the old one.

    `found` has all of the study's files, under the names that their paths give them.
    """
    with folder.lock("decisions"):
        nights = load_register(folder)
        by_place = {_place(files): files for files in found}
        renamed = {name: nights[name].files for name in renamed_nights(nights)}
        places = {name: (Path(files.main.path), files.part) for name, files in renamed.items()}
        wanted = {name: by_place[place] for name, place in places.items() if place in by_place}
        free = new_names(list(wanted.values()), found, nights.keys() - wanted.keys())
        names = dict(zip(wanted, free, strict=True))
        if names:
            renaming = _Renaming(_files_with_new_names(folder, nights, names))
            for name in names:
                for edited in forget_outputs(folder, name):
                    with suppress(OSError):
                        edited.replace(name_for_edited(edited))
            # Two nights may swap names. So the whole change is noted first, and can be completed.
            folder.write({_renaming_path(folder): as_json(renaming, FORMAT_VERSION)}, durable=True)
            _complete(folder, renaming)
    return names


def _place(files: NightFiles) -> tuple[Path, str | None]:
    return files.path, files.one_of_several.name if files.one_of_several else None


def _files_with_new_names(
    folder: OutputFolder, nights: Register, names: Mapping[str, str]
) -> dict[str, str | None]:
    def new(old_names: Sequence[str]) -> tuple[str, ...]:
        return tuple(names.get(name, name) for name in old_names)

    reviews = all_reviews(folder)
    for error in reviews.errors.values():
        raise UltradianError(error)
    files: dict[Path, str | None] = {review_path(folder, name): None for name in names}
    for name, file in reviews.readable.items():
        review = replace(file.review, differs_from=new(file.review.differs_from))
        if name in names or review != file.review:
            (name,) = new([name])
            files[review_path(folder, name)] = review_text(replace(file, night=name, review=review))
    register = {
        names.get(name, name): replace(night, excluded_before=new(night.excluded_before))
        for name, night in nights.items()
    }
    files[register_path(folder)] = register_text(folder, register)
    # That list has the old names. It is written anew with the tables.
    files[reviewed_path(folder)] = None
    return {folder.relative_path(path): text for path, text in files.items()}


def is_renaming_unfinished(folder: OutputFolder) -> bool:
    return _renaming_path(folder).exists()


def finish_renaming(folder: OutputFolder) -> None:
    """Complete a renaming that was cut short."""
    if is_renaming_unfinished(folder):
        with folder.lock("decisions"):
            path = _renaming_path(folder)
            if renaming := load_json(folder, path, _Renaming, FORMAT_VERSION, "Remove it."):
                _complete(folder, renaming)


def _complete(folder: OutputFolder, renaming: _Renaming) -> None:
    files = {folder.absolute_path(path): text for path, text in renaming.files.items()}
    files = {path: text for path, text in files.items() if path.is_relative_to(folder.path)}
    folder.write({path: text for path, text in files.items() if text}, durable=True)
    for path in (*(path for path, text in files.items() if not text), _renaming_path(folder)):
        folder.remove(path)
