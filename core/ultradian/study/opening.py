"""Open an output folder for a run. Nothing is written until the run is known to go ahead."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ultradian.analysis.review import Review
from ultradian.errors import UltradianError
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.find.walk import COHORT_TABLE
from ultradian.study.definition.history import History, lists_inputs, load_history
from ultradian.study.definition.model import Definition
from ultradian.study.fingerprint import File, Fingerprint, look_at, place_of
from ultradian.study.folder import OutputFolder
from ultradian.study.migration.convert import migrated
from ultradian.study.migration.definition import old_inputs_path
from ultradian.study.records import has_left_traces, load_record, record_path
from ultradian.study.register import (
    KnownNight,
    Register,
    load_register,
    register_path,
    register_text,
)
from ultradian.study.renaming import is_renaming_unfinished
from ultradian.study.reviews import ReviewFile, all_reviews, noted_as_reviewed, update_review


@dataclass(frozen=True)
class Study:
    """A `Study` holds what an output folder knows: its definition, nights and reviews."""

    # The folder shows files of older releases as they will be once they are migrated.
    folder: OutputFolder
    history: History
    nights: Register
    reviews: dict[str, ReviewFile]
    # Each review that cannot be read has its error here.
    unreadable_reviews: dict[str, str]
    # The last tables rested on reviews of these nights, which decisions/ no longer has.
    lost_reviews: list[str]
    notices: list[Notice]

    @property
    def definition(self) -> Definition:
        """Return what ultradian.toml says now."""
        return self.history.present.definition if self.history.present else Definition()

    @property
    def last_definition(self) -> Definition:
        return self.history.last.definition if self.history.last else self.definition

    def files_by_path(self) -> dict[str, File]:
        """Return the known files that have a stamp, and so need not be read again if unchanged."""
        files = {}
        for night in self.nights.values():
            if night.files.part is None:
                for file in (night.files.main, *night.files.paired):
                    if file.stamp:
                        files[file.path] = file
        return files

    def store_pending(self) -> None:
        """Write the converted files in their order, which ends with the register."""
        self.folder.write(self.folder.pending, durable=True)
        self.folder.remove(old_inputs_path(self.folder))

    def store_nights(self, nights: Register) -> None:
        """Write the register, and bring the fingerprints in the reviews' files up to date."""
        folder = OutputFolder(self.folder.path)
        folder.write_if_changed(register_path(folder), register_text(folder, nights))
        for name, stored in self.reviews.items():
            if name not in nights:
                continue
            files = nights[name].files
            if stored.files is None or stored.files.contents != files.contents:
                # The review stays as it is, and only its fingerprint is renewed.
                update_review(folder, name, lambda review: review, files)


def open_folder(folder: OutputFolder, named: Sequence[Path] = ()) -> Study:
    """Load the study in an output folder, and look up the present state of each known night.

    `named` are the inputs of this run, among which a migration looks for moved nights.
    """
    if is_renaming_unfinished(folder):
        raise UltradianError(
            f"{folder.path}: a run was stopped while it renamed nights. Run ultradian --no-tui on "
            "the folder to complete that."
        )
    folder, notices = migrated(folder, named)
    history = load_history(folder)
    if history.has_moved_alone:
        notices.append(about_study.folder_moved())
    nights = load_register(folder)
    reviews = {}
    stored = all_reviews(folder)
    for name, file in stored.readable.items():
        if name in nights or not file.files:
            reviews[name] = file
        elif file.night == name:
            # The review was copied here from another output folder.
            nights[name] = KnownNight(_with_current_place(file.files))
            reviews[name] = file
        else:
            notices.append(about_study.copied_review(name, file.night))
    for name in sorted(stored.errors.keys() - nights.keys()):
        notices.append(about_study.unreadable_review(stored.errors[name]))
    known = {}
    for name, night in nights.items():
        review = reviews.get(name, ReviewFile(name)).review
        night = replace(
            night,
            first_contents=night.first_contents or night.files.digest_of_contents,
            is_there=_is_there(night),
            has_rows=night.had_results or folder.has(record_path(folder, name)),
            is_reviewed=review != Review(),
            is_excluded=review.excluded is not None,
        )
        # What is gone and has neither a review nor outputs was never a night, like a mistyped path.
        has_review = name in reviews or name in stored.errors
        if not night.is_gone or has_review or night.had_results or _was_written(folder, name):
            known[name] = night
    without_review = known.keys() - stored.readable.keys() - stored.errors.keys()
    lost = [name for name in noted_as_reviewed(folder) if name in without_review]
    if lost:
        notices.append(about_study.lost_reviews(lost))
    return Study(folder, history, known, reviews, stored.errors, lost, notices)


def stored_definition(folder: OutputFolder) -> Definition | None:
    """Return what the study is made of, or None if the folder has no study."""
    history = load_history(migrated(folder, ())[0])
    version = history.present or history.last
    return version.definition if version else None


def _with_current_place(files: Fingerprint) -> Fingerprint:
    """Look up the main file's place again, as links may have changed since the review was saved."""
    if not files.main.path:
        return files
    place = place_of(files.main.path, os.path.realpath)
    return replace(files, main=replace(files.main, place=place))


def _is_there(night: KnownNight) -> bool:
    """Say whether the night's main file is still at its path, with the content that it had.

    For one of several nights in a file, it is enough that the night is not gone.
    """
    main = night.files.main
    if night.is_gone or not main.path:
        return False
    if night.files.part is not None:
        return True
    # Only the content matters here, so `str` saves the time of resolving links.
    return look_at(Path(main.path), main, real_folder=str).content == main.content


def _was_written(folder: OutputFolder, name: str) -> bool:
    record = load_record(folder, name)
    if record is None:
        return has_left_traces(folder, name)
    return bool(record.files or record.row.state != "failed")


def is_study(path: Path) -> bool:
    """Say whether the path is an output folder, or a copy of what is needed to make one again."""
    folder = OutputFolder(path)
    own_files = (register_path(folder), old_inputs_path(folder))
    if any(map(Path.is_file, own_files)) or (path.is_dir() and lists_inputs(folder)):
        return True
    return (path / COHORT_TABLE).is_file() and any(path.rglob("*_summary.json"))
