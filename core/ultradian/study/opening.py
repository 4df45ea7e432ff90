"""Open an output folder for a run. Nothing is written until the run is known to go ahead."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ultradian.analysis.review import Review
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.find.walk import COHORT_TABLE
from ultradian.study.fingerprint import File, Fingerprint, look_at, place_of
from ultradian.study.folder import OutputFolder
from ultradian.study.inputs import StudyInputs, inputs_path, inputs_text, load_inputs
from ultradian.study.migration.convert import migrated
from ultradian.study.records import has_left_traces, load_record, record_path
from ultradian.study.register import (
    KnownNight,
    Register,
    load_register,
    register_path,
    register_text,
)
from ultradian.study.reviews import ReviewFile, all_reviews, update_review


@dataclass(frozen=True)
class Study:
    """A `Study` holds what an output folder knows: its inputs, nights and reviews."""

    # The folder shows files of older releases as they will be once they are migrated.
    folder: OutputFolder
    inputs: StudyInputs
    nights: Register
    reviews: dict[str, ReviewFile]
    notices: list[Notice]

    def files_by_path(self) -> dict[str, File]:
        """Return the known files that have a stamp, and so need not be read again if unchanged."""
        files = {}
        for night in self.nights.values():
            if night.files.part is None:
                for file in (night.files.main, *night.files.paired):
                    if file.stamp:
                        files[file.path] = file
        return files

    def store(self) -> None:
        """Write the migrated files, the inputs and the register, and update the reviews' files.

        The register follows the others, so a migration that is cut short is simply done again.
        """
        folder = OutputFolder(self.folder.path)
        register = register_path(self.folder)
        converted = {path: text for path, text in self.folder.pending.items() if path != register}
        folder.write(converted, durable=True)
        folder.write_if_changed(inputs_path(folder), inputs_text(folder, self.inputs))
        folder.write_if_changed(register, register_text(folder, self.nights))
        for name, stored in self.reviews.items():
            if name not in self.nights:
                continue
            files = self.nights[name].files
            if stored.files is None or stored.files.contents != files.contents:
                # The review stays as it is, and only its fingerprint is renewed.
                update_review(folder, name, lambda review: review, files)


def open_folder(folder: OutputFolder, candidates: Sequence[Path] = ()) -> Study:
    """Load the study in an output folder, and look up the present state of each known night.

    `candidates` are the files of this run, among which a migration looks for moved nights.
    """
    folder, notices = migrated(folder, candidates)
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
            is_there=_is_there(night),
            has_rows=folder.has(record_path(folder, name)),
            is_reviewed=review != Review(),
            is_excluded=review.excluded is not None,
        )
        # What is gone and has neither a review nor outputs was never a night, like a mistyped path.
        has_review = name in reviews or name in stored.errors
        if not night.is_gone or has_review or _was_written(folder, name):
            known[name] = night
    return Study(folder, load_inputs(folder), known, reviews, notices)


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
    """Say whether the path is an output folder, even one copied without its hidden folder."""
    folder = OutputFolder(path)
    if inputs_path(folder).is_file() or register_path(folder).is_file():
        return True
    return (path / COHORT_TABLE).is_file() and any(path.rglob("*_summary.json"))
