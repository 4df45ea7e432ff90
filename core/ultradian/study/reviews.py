"""Keep each night's review in a small JSON file, which itself says which night it belongs to."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ultradian.analysis.review import Review
from ultradian.errors import UltradianError, describe
from ultradian.study.fingerprint import Fingerprint
from ultradian.study.folder import OutputFolder
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 3
_REVIEWED_VERSION = 1


@dataclass(frozen=True)
class ReviewFile:
    night: str
    review: Review = field(default_factory=Review)
    # The fingerprint lets the review find its night in another output folder.
    files: Fingerprint | None = None


def review_path(folder: OutputFolder, name: str) -> Path:
    return folder.path / "decisions" / f"{name}.json"


def review_text(file: ReviewFile) -> str:
    return as_json(file, FORMAT_VERSION, indent=2)


def reviewed_names(folder: OutputFolder) -> list[str]:
    top = folder.path / "decisions"
    paths = (path.relative_to(top).as_posix() for path in folder.files_in(top, "*.json"))
    return sorted(path.removesuffix(".json") for path in paths)


def load_review(folder: OutputFolder, name: str) -> Review:
    return _load(folder, name).review


class Reviews(NamedTuple):
    """`Reviews` holds all of a folder's reviews, by the names of their files."""

    readable: dict[str, ReviewFile]
    # Each file that cannot be read has its error here. It fails its own night, and no other.
    errors: dict[str, str]

    def by_night(self) -> dict[str, Review]:
        return {name: file.review for name, file in self.readable.items()}


def all_reviews(folder: OutputFolder) -> Reviews:
    reviews = Reviews({}, {})
    for name in reviewed_names(folder):
        try:
            reviews.readable[name] = _load(folder, name)
        except UltradianError as error:
            reviews.errors[name] = describe(error)
    return reviews


def update_review(
    folder: OutputFolder,
    name: str,
    change: Callable[[Review], Review],
    files: Fingerprint | None,
) -> None:
    """Apply `change` to the review that is on disk now, and flush the result to disk.

    The file is read again under a lock, since it may have changed after the caller loaded it. If
    `files` is None, it keeps the fingerprint that it has.
    """
    with folder.lock("decisions"):
        old = _load(folder, name)
        new = ReviewFile(name, change(old.review), files or old.files)
        folder.write({review_path(folder, name): review_text(new)}, durable=True)


@dataclass(frozen=True)
class _Reviewed:
    """`_Reviewed` names the nights whose results rest on a review, so that its loss is noticed."""

    nights: list[str]


def reviewed_path(folder: OutputFolder) -> Path:
    return folder.bookkeeping / "reviewed.json"


def note_reviewed(folder: OutputFolder, names: Iterable[str]) -> None:
    reviewed = _Reviewed(sorted(names))
    if reviewed.nights or reviewed_path(folder).exists():
        folder.write_if_changed(reviewed_path(folder), as_json(reviewed, _REVIEWED_VERSION))


def noted_as_reviewed(folder: OutputFolder) -> list[str]:
    stored = load_json(folder, reviewed_path(folder), _Reviewed, _REVIEWED_VERSION, "Remove it.")
    return stored.nights if stored else []


def _load(folder: OutputFolder, name: str) -> ReviewFile:
    remedy = "Repair it or move it away."
    found = load_json(folder, review_path(folder, name), ReviewFile, FORMAT_VERSION, remedy)
    return found or ReviewFile(name)
