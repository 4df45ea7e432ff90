"""Opens an output folder for a run. Nothing is written until the run is known to go ahead."""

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
from ultradian.study.migration import migrated
from ultradian.study.records import load_record, record_path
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
    """What an output folder knows."""

    folder: OutputFolder  # it shows older files as they will be once they are migrated
    inputs: StudyInputs
    nights: Register
    reviews: dict[str, ReviewFile]
    notices: list[Notice]

    def files_by_path(self) -> dict[str, File]:
        whole = (night.files for night in self.nights.values() if night.files.part is None)
        return {file.path: file for own in whole for file in (own.main, *own.paired) if file.stamp}

    def store(self) -> None:
        """The list of names comes last, so a migration that is cut short is simply done again."""
        folder, register = OutputFolder(self.folder.path), register_path(self.folder)
        folder.write(
            {p: text for p, text in self.folder.pending.items() if p != register}, durable=True
        )
        folder.write_if_changed(inputs_path(folder), inputs_text(folder, self.inputs))
        folder.write_if_changed(register, register_text(folder, self.nights))
        for name, file in self.reviews.items():
            files = self.nights[name].files if name in self.nights else None
            if files and (file.files is None or file.files.contents != files.contents):
                update_review(folder, name, lambda review: review, files)


def open_folder(folder: OutputFolder, candidates: Sequence[Path] = ()) -> Study:
    """`candidates` are the files of this run, among which a migration looks for moved nights."""
    folder, notices = migrated(folder, candidates)
    nights, reviews = load_register(folder), {}
    for name, file in all_reviews(folder):
        if name in nights or not file.files:
            reviews[name] = file
        elif file.night == name:  # it was copied here from another output folder
            nights[name], reviews[name] = KnownNight(_placed(file.files)), file
        else:
            notices.append(about_study.copied_review(name, file.night))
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
        if not night.is_gone or name in reviews or _was_written(folder, name):
            known[name] = night  # the rest were never nights, such as a mistyped path
    return Study(folder, load_inputs(folder), known, reviews, notices)


def _placed(files: Fingerprint) -> Fingerprint:
    """Links may have changed since the review was saved, so look up the file's place again."""
    if not files.main.path:
        return files
    place = place_of(files.main.path, os.path.realpath)
    return replace(files, main=replace(files.main, place=place))


def _is_there(night: KnownNight) -> bool:
    main = night.files.main
    if night.is_gone or not main.path:
        return False
    return (
        night.files.part is not None or look_at(Path(main.path), main, str).content == main.content
    )


def _was_written(folder: OutputFolder, name: str) -> bool:
    record = load_record(folder, name)
    return bool(record and (record.files or record.row.state != "failed"))


def is_study(path: Path) -> bool:
    """Whether it is an output folder, also one that was copied without its hidden folder."""
    folder = OutputFolder(path)
    if inputs_path(folder).is_file() or register_path(folder).is_file():
        return True
    return (path / COHORT_TABLE).is_file() and any(path.rglob("*_summary.json"))
