"""Save a night that the library has analysed, as `Result.save` does."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.review import Review
from ultradian.batch.job import write_night
from ultradian.cohort.update import write_cohort
from ultradian.errors import UsageError
from ultradian.phrases import listed, quoted
from ultradian.read.find.discover import absolute
from ultradian.read.find.files import NightFiles
from ultradian.settings.model import READING_GROUPS, Settings
from ultradian.study.changes import EDITED
from ultradian.study.draft import Draft
from ultradian.study.fingerprint import Fingerprint, in_memory
from ultradian.study.folder import OutputFolder
from ultradian.study.plan import plan_result
from ultradian.study.records import load_record
from ultradian.study.reviews import load_review, update_review
from ultradian.write.annotations import RawClock

LOG = logging.getLogger("ultradian")
# A program sees these open points in each result, so saving many does not repeat them.
_SEEN_IN_A_RESULT = ("nights_await_review", "flagged_nights", "doubtful_signal", "synthetic_nights")


@dataclass(frozen=True)
class Origin:
    """An `Origin` says where the night of a `Result` came from."""

    files: NightFiles
    # Only a night that cannot be read again from its files has a fingerprint here.
    fingerprint: Fingerprint | None = None
    clock: RawClock = RawClock()
    table_cells: Mapping[str, str | None] = field(default_factory=dict)
    # A night from `open_study` has that study's general settings here.
    study_settings: Settings | None = None


def checked_name(name: str) -> str:
    if any(part in ("", ".", "..", "cohort") for part in name.split("/")):
        raise UsageError(f"{quoted(name)} cannot name a night's files. Choose another name.")
    return name


def save_night(
    analysis: Analysis, origin: Origin, wanted_name: str, folder: str | os.PathLike[str]
) -> list[Path]:
    output = OutputFolder(absolute(Path(folder)))
    settings = analysis.settings
    files = origin.files
    fingerprint = origin.fingerprint
    if fingerprint and wanted_name != files.name:
        # This is a copy that was given another name.
        files = replace(files, name=checked_name(wanted_name))
        fingerprint = in_memory(wanted_name, is_recording=fingerprint.is_recording)
    planned = plan_result(files, fingerprint, settings, origin.study_settings, output)
    name = planned.found.nights[0].name
    for change in planned.changes:
        # Adding a new night with its own settings needs no warning, since the caller asked for it.
        if change.cause == EDITED or (change.differences and name in planned.study.nights):
            LOG.warning(f"{change.heading}: {'; '.join(change.lines())}")
    review = analysis.review
    if origin.study_settings:
        _warn_if_read_differently(planned, name, analysis)
    if review != Review() and load_review(output, name) == Review():
        update_review(output, name, lambda _: review, planned.nights[name].files)
    night = replace(analysis.night, name=name)
    analysis = replace(analysis, measured=replace(analysis.measured, night=night))
    if load_review(output, name) not in (Review(), analysis.review):
        LOG.warning(
            f"Night {name} has a review in {folder}, which these outputs lack. "
            "Run ultradian --no-tui on the folder to apply it, or use open_study."
        )
    record = write_night(analysis, output, None, load_record(output, name))
    for warning in write_cohort(output, settings):
        if warning.kind not in _SEEN_IN_A_RESULT:
            LOG.warning(str(warning))
    return [output.file_of(name, ending) for ending in record.files]


def _warn_if_read_differently(planned: Draft, name: str, analysis: Analysis) -> None:
    given = planned.definition.input_of(planned.nights[name].files)
    reading = {**(given.reading if given else {}), **analysis.review.reading}
    theirs = planned.definition.settings.changed(reading).in_groups(*READING_GROUPS)
    ours = analysis.settings.in_groups(*READING_GROUPS)
    if keys := [key for key in ours if ours[key] != theirs[key] and key != "pick_night"]:
        LOG.warning(
            f"Night {name} is saved with other values of {listed(keys)} than the study has. The "
            "study's next run will analyse it with its own."
        )
