"""Begin a variant of a study in another folder, with a copy of its reviews."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from ultradian.digests import digest
from ultradian.errors import UltradianError, UsageError
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.shell import argument, short_path
from ultradian.study.definition.history import first_version
from ultradian.study.folder import OutputFolder
from ultradian.study.index import index_path, index_text
from ultradian.study.opening import Study, is_study
from ultradian.study.register import Register, load_register
from ultradian.study.reviews import all_reviews, review_path, review_text
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 1


@dataclass(frozen=True)
class _Origin:
    """An `_Origin` lets the command that made a variant be given again, to bring it up to date."""

    # This is the path from the variant to the first study.
    study: str
    # Each review has a digest of what was last copied, which tells if it has changed here since.
    reviews: dict[str, str] = field(default_factory=dict)


def as_variant_of(first: Study, folder: OutputFolder) -> tuple[OutputFolder, list[Notice]]:
    """Return the variant's folder with all that it takes from the first study pending."""
    for error in first.unreadable_reviews.values():
        raise UltradianError(error)
    origin_path = folder.bookkeeping / "variant.json"
    origin = load_json(folder, origin_path, _Origin, FORMAT_VERSION, "Choose a new folder with -o.")
    own = all_reviews(folder)
    if origin is None or not _is_same_folder(folder.absolute_path(origin.study), first.folder.path):
        if is_study(folder.path) or own.readable or own.errors:
            other = argument(short_path(folder.path))
            raise UsageError(
                f"{folder.path}: this is another study. Give -o a new folder for the variant, or "
                f"change that study with: ultradian --no-tui {other} OPTION"
            )
        origin = _Origin(folder.relative_path(first.folder.path))
    copied = dict(origin.reviews)
    pending: dict[Path, str | bytes] = {}
    kept = []
    nights_here = load_register(folder)
    _refuse_other_names(first.nights, nights_here, folder)
    for name in first.reviews.keys() & first.nights.keys():
        file = replace(first.reviews[name], files=first.nights[name].files)
        here = own.readable.get(name)
        is_changed_here = here and digest(here.review) not in (
            copied.get(name),
            digest(file.review),
        )
        if is_changed_here or name in own.errors:
            kept.append(name)
            continue
        copied[name] = digest(file.review)
        if here is None or here.review != file.review:
            pending[review_path(folder, name)] = review_text(file)
    # The origin is written first, so that the command can be given again if it is cut short.
    pending = {origin_path: as_json(replace(origin, reviews=copied), FORMAT_VERSION), **pending}
    if not nights_here:
        with_rows = {name for name, night in first.nights.items() if night.has_rows}
        pending[index_path(folder)] = index_text(folder, first.nights, with_rows)
        pending |= first_version(folder, first.definition)
    return replace(folder, pending=pending), [
        about_study.own_reviews_kept(sorted(kept))
    ] if kept else []


def _is_same_folder(one: Path, other: Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)


def _refuse_other_names(first: Register, variant: Register, folder: OutputFolder) -> None:
    """Reviews are copied by name, so a name must mean the same night in both studies."""
    names_in_variant = {night.files.place: name for name, night in variant.items()}
    for name, night in first.items():
        if names_in_variant.get(night.files.place) != (name if name in variant else None):
            raise UsageError(
                f"{folder.path}: the night {name} has been renamed or moved since this variant was "
                "made. Give -o a new folder."
            )
