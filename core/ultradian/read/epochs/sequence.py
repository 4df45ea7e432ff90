"""Make a hypnogram from a list that has one stage after another, without times."""

from collections.abc import Sequence
from math import gcd

from ultradian.errors import DamagedFileError
from ultradian.hypnogram import SLEEP, UNSCORED, Hypnogram, Run
from ultradian.limits import check_duration
from ultradian.notices import refusals
from ultradian.notices import stages as about_stages
from ultradian.read.epochs.grid import TimedStage, place
from ultradian.read.epochs.scoring import (
    DEFAULT_EPOCH_SECONDS,
    LONGEST_SAMPLE,
    USUAL_EPOCHS,
    Declared,
    Scoring,
)
from ultradian.read.epochs.translate import doubtful_letters, translate, unknown_labels
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW, NEARLY_ALL
from ultradian.settings.model import Settings

# This allows for a day and a night, with time to fit the electrodes.
_LONGEST_RECORDING_HOURS = 26
# The most sleep in any of the reference nights is 11.2 h.
_LONGEST_NIGHT_HOURS = 12


def score_sequence(
    labels: Sequence[str],
    declared: Declared,
    settings: Settings,
    notes: Notes,
    lines: Sequence[int] | None = None,
) -> Scoring:
    """Make a scoring from labels that follow each other at equal steps.

    `lines` has the line of each label, or is None if the file has no lines.
    """
    if not labels:
        raise DamagedFileError("the list of stages is empty.")
    meanings = translate(labels, declared, settings, notes) | {"": UNSCORED}
    if unknown := [label for label in dict.fromkeys(labels) if label not in meanings]:
        # A scoring repeats its labels, and prose does not.
        if len(unknown) > max(1, len(labels) / 3):
            raise refusals.only_notes()
        row = labels.index(unknown[0])
        where = f"line {lines[row]}" if lines else f"value {row + 1}"
        raise unknown_labels([*unknown, *doubtful_letters(meanings)], where, declared)
    if empty := labels.count(""):
        notes.warnings.append(about_stages.epochs_without_stage(empty))
    rows = Hypnogram(tuple(map(meanings.__getitem__, labels)))
    row_seconds, epoch_seconds = _row_and_epoch_seconds(rows, declared, settings, notes)
    check_duration(len(rows) * row_seconds, "the hypnogram")
    hypnogram = (
        rows if epoch_seconds == rows.epoch_seconds else Hypnogram(rows.stages, epoch_seconds)
    )
    if row_seconds != epoch_seconds:
        notes.assumptions.append(about_stages.rows_gathered(row_seconds, epoch_seconds))
        hypnogram = _gather_into_epochs(hypnogram.runs, row_seconds, epoch_seconds, notes)
    is_set = settings.row_seconds or (settings.epoch_seconds == row_seconds)
    return Scoring(hypnogram, row_seconds=None if is_set else row_seconds, used_lines=lines or ())


def _gather_into_epochs(
    runs: list[Run], row_seconds: float, epoch_seconds: float, notes: Notes
) -> Hypnogram:
    """Gather runs of rows into epochs. A last epoch that is nearly whole counts as whole."""
    marks = [TimedStage(run.start * row_seconds, run.stop * row_seconds, run.stage) for run in runs]
    rest = marks[-1].stop % epoch_seconds
    if rest >= NEARLY_ALL * epoch_seconds:
        marks[-1] = marks[-1]._replace(stop=marks[-1].stop + epoch_seconds - rest)
    return place(marks, 0, epoch_seconds, notes)


def _row_and_epoch_seconds(
    rows: Hypnogram, declared: Declared, settings: Settings, notes: Notes
) -> tuple[float, float]:
    """Return the length of a row and the length of an epoch."""
    wanted = settings.epoch_seconds
    stated = declared.epoch_seconds
    row_seconds = settings.row_seconds or declared.row_seconds
    if row_seconds is None and stated and stated <= LONGEST_SAMPLE:
        row_seconds = stated
    hours = len(rows) * (wanted or DEFAULT_EPOCH_SECONDS) / 3600
    if row_seconds is None and stated is None and hours > _LONGEST_RECORDING_HOURS:
        # There are too many rows for each to be an epoch, but each may be a second.
        row_seconds = 1.0 if _epoch_shown(rows, row_seconds=1) else None
    if row_seconds is not None:
        shown = row_seconds if row_seconds >= min(USUAL_EPOCHS) else _epoch_shown(rows, row_seconds)
        return row_seconds, wanted or shown or DEFAULT_EPOCH_SECONDS
    if seconds := wanted or stated:
        reason = "as set" if wanted else "as stated"
        notes.assumptions.append(about_stages.epoch_length(seconds, reason))
        return seconds, seconds
    _question_usual_epochs(rows, hours, notes)
    reason = "assumed: the file gives no length"
    notes.assumptions.append(about_stages.epoch_length(DEFAULT_EPOCH_SECONDS, reason))
    return DEFAULT_EPOCH_SECONDS, DEFAULT_EPOCH_SECONDS


def _rows_between_changes(runs: list[Run]) -> int:
    """Return the largest number of rows such that the stage changes only at its multiples.

    The result is 0 if the stage never changes.
    """
    return gcd(*(run.start for run in runs))


def _epoch_shown(rows: Hypnogram, row_seconds: float) -> float | None:
    """Return the usual epoch length on whose edges all the changes of stage fall, if any."""
    seconds = _rows_between_changes(rows.runs) * row_seconds
    return next((epoch for epoch in USUAL_EPOCHS if seconds and seconds % epoch == 0), None)


def _question_usual_epochs(hypnogram: Hypnogram, hours: float, notes: Notes) -> None:
    """Refuse a night, or warn of it, if it is implausible with rows of the default epoch length."""
    sleep_hours = hypnogram.minutes(hypnogram.count(SLEEP)) / 60
    rows = _rows_between_changes(hypnogram.runs)
    is_like_a_night = len(hypnogram.runs) > FEW
    is_absurd = sleep_hours > _LONGEST_NIGHT_HOURS or (hours > _LONGEST_NIGHT_HOURS and rows > 1)
    if hours > _LONGEST_RECORDING_HOURS or (is_absurd and is_like_a_night):
        raise refusals.absurd_length(len(hypnogram), hours, sleep_hours)
    if sleep_hours > _LONGEST_NIGHT_HOURS:
        notes.warnings.append(about_stages.much_sleep(sleep_hours))
    elif is_like_a_night and rows in USUAL_EPOCHS:
        notes.warnings.append(about_stages.rows_may_be_seconds(rows))
