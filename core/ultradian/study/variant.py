"""Begin a variant of a study in another folder, with a copy of its reviews."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from pathlib import Path

from ultradian.analysis.merging import merge
from ultradian.analysis.review import Review
from ultradian.errors import UltradianError, UsageError
from ultradian.shell import argument, short_path
from ultradian.study.definition.history import first_version
from ultradian.study.folder import OutputFolder
from ultradian.study.identity import match_nights
from ultradian.study.index import index_path, index_text
from ultradian.study.opening import Study, is_study, open_folder
from ultradian.study.register import Register, register_path, register_text
from ultradian.study.reviews import ReviewFile, all_reviews, review_path, review_text
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 1


@dataclass(frozen=True)
class _Origin:
    """An `_Origin` lets the command that made a variant be given again, to bring it up to date."""

    # This is the path from the variant to the first study.
    study: str
    # These are its reviews as they were last copied. Only what has changed since is copied again.
    reviews: list[ReviewFile] = field(default_factory=list)


def as_variant_of(first: Study, folder: OutputFolder) -> OutputFolder:
    """Return the variant's folder with all that it takes from the first study pending."""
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
    for error in (*first.unreadable_reviews.values(), *own.errors.values()):
        raise UltradianError(error)
    nights_here = _following(first.nights, open_folder(folder).nights)
    names = _names_in_variant(first.nights, nights_here)
    files = [
        ReviewFile(names[name], _with_names(file.review, names), first.nights[name].files)
        for name, file in first.reviews.items()
        if name in first.nights
    ]
    merged = _merged_reviews(files, origin.reviews, own.by_night())
    pending: dict[Path, str | bytes] = {
        review_path(folder, file.night): review_text(file) for file in merged
    }
    noted = {origin_path: as_json(replace(origin, reviews=files), FORMAT_VERSION)}
    # If the run is cut short, the command must work again. So a new folder is first marked as a
    # variant, and an old one takes the reviews for copied only once they are.
    if nights_here:
        pending[register_path(folder)] = register_text(folder, nights_here)
        return replace(folder, pending={**pending, **noted})
    with_rows = {name for name, night in first.nights.items() if night.has_rows}
    pending[index_path(folder)] = index_text(folder, first.nights, with_rows)
    return replace(folder, pending={**noted, **pending, **first_version(folder, first.definition)})


def _merged_reviews(
    files: Sequence[ReviewFile], copied: Sequence[ReviewFile], own: Mapping[str, Review]
) -> Iterator[ReviewFile]:
    """Yield the variant's reviews that change, as if the first study were one more reviewer."""
    # The variant's nights may have been renamed since, so the content finds what was copied.
    by_name = {file.night: file for file in copied}
    by_content = {file.files.main.content: file for file in copied if file.files}
    for file in files:
        if file.night not in own:
            yield file
            continue
        content = file.files.main.content if file.files else ""
        earlier = by_name.get(file.night)
        if content and not (earlier and earlier.files and earlier.files.main.content == content):
            earlier = by_content.get(content, earlier)
        review = _merged(earlier.review if earlier else Review(), file.review, own[file.night])
        if review != own[file.night]:
            yield replace(file, review=review)


def _merged(copied: Review, first: Review, own: Review) -> Review:
    """Merge the reviews, but leave the splits alone where the variant has decided on its own."""
    decided = [one.basis for one in own.decisions if one not in copied.decisions]

    def undecided(review: Review) -> Review:
        others = tuple(one for one in review.decisions if one.basis not in decided)
        return replace(review, decisions=others)

    return merge(undecided(copied), undecided(first), own)


def _following(first: Register, variant: Register) -> Register:
    """Give the variant's nights the files that the first study has followed them to.

    A night may have been renamed and then scored anew, which only a run in between can follow.
    """
    times_seen = Counter(night.first_contents for night in (*first.values(), *variant.values()))
    # Twins share their first contents, and are left to the usual rules.
    current = {
        night.first_contents: night.files
        for night in first.values()
        if night.first_contents and night.is_there and times_seen[night.first_contents] == 2
    }
    known = {night.files.contents for night in variant.values()}
    followed = dict(variant)
    for name, night in variant.items():
        files = current.get(night.first_contents)
        if files and (files.contents == night.files.contents or files.contents not in known):
            followed[name] = replace(night, files=files, is_replaced=False)
    return followed


def _names_in_variant(first: Register, variant: Register) -> dict[str, str]:
    """Return the variant's name for each night of the first study, by the usual rules of identity.

    A night that is new to the variant keeps its name, with a number if that name is taken.
    """
    matched = match_nights(variant, [night.files for night in first.values()])
    taken = {name.casefold() for name in variant}
    names = {}
    for index, name in enumerate(first):
        options = chain([name], (f"{name}_{number}" for number in count(2)))
        names[name] = matched.get(index) or next(
            one for one in options if one.casefold() not in taken
        )
        taken.add(names[name].casefold())
    return names


def _with_names(review: Review, names: Mapping[str, str]) -> Review:
    return replace(review, differs_from=tuple(names.get(one, one) for one in review.differs_from))


def _is_same_folder(one: Path, other: Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)
