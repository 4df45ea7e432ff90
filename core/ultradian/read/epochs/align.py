"""Puts a hypnogram on its recording's time axis."""

import math
from dataclasses import replace

from ultradian.clock import DAY, Start, nearest_difference
from ultradian.hypnogram import UNSCORED, Hypnogram
from ultradian.limits import check_duration
from ultradian.notices import refusals
from ultradian.notices import stages as about_stages
from ultradian.read.epochs.grid import tolerance
from ultradian.read.epochs.scoring import LONGEST_EPOCH, SHORTEST_EPOCH, Scoring
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW
from ultradian.read.signal.recording import Recording

_PLACEHOLDER = Start(0)  # midnight of no date, as anonymised files have it
_ROUNDING = 1e-6  # of an epoch
_ROW_SECONDS = (1, 2, 4, 5, 10, 15, 20, 30, 60)  # that programs write
_FIT_SHARE = 0.01  # a scoring may stop this far short of its signal's end, or one epoch


def align(scoring: Scoring, recording: Recording, offset: float | None, notes: Notes) -> Scoring:
    """All the stages, with unscored epochs wherever the signal reaches further."""
    if offset is None:
        offset = _clock_offset(scoring, recording, notes)
    else:
        notes.assumptions.append(about_stages.offset_set(offset))
    hypnogram, seconds = scoring.hypnogram, scoring.hypnogram.epoch_seconds
    first = scoring.onset + offset
    last = first + len(hypnogram) * seconds
    check_duration(max(last, recording.duration) - min(first, 0), "the night")
    if first >= recording.duration or last <= 0:
        raise refusals.no_overlap(first, last, recording.duration)
    _question_epoch_length(scoring, recording)
    before = max(0, math.floor(first / seconds + _ROUNDING))
    after = max(0, math.floor((recording.duration - last) / seconds + _ROUNDING))
    if before:
        notes.warnings.append(about_stages.starts_after_signal(first, before))
    if after:
        notes.warnings.append(about_stages.shorter_than_signal(recording.duration - last, after))
    for excess, end in ((-first, "start"), (last - recording.duration, "end")):
        if excess > tolerance(seconds):
            notes.warnings.append(about_stages.longer_than_signal(excess, end))
    source = scoring.source
    return replace(
        scoring,
        hypnogram=Hypnogram((UNSCORED,) * before + hypnogram.stages + (UNSCORED,) * after, seconds),
        onset=round(first - before * seconds, 6),
        start=recording.start or (scoring.start and scoring.start.later(-offset)),
        events=tuple(event._replace(onset=event.onset + offset) for event in scoring.events),
        source=source and replace(source, onsets=[t + before * seconds for t in source.onsets]),
    )


def _clock_offset(scoring: Scoring, recording: Recording, notes: Notes) -> float:
    ours, theirs = scoring.start, recording.start
    if ours == theirs and ours is not None:
        return 0.0
    if not scoring.align_by_clock or not ours or not theirs or ours == _PLACEHOLDER:
        notes.assumptions.append(about_stages.no_offset())
        return 0.0
    length = len(scoring.hypnogram) * scoring.hypnogram.epoch_seconds

    def overlap(offset: float) -> float:
        first = scoring.onset + offset
        return min(first + length, recording.duration) - max(first, 0)

    difference = ours.time - theirs.time
    offset = max(nearest_difference(difference), difference % DAY, key=overlap)
    dates_agree = False
    if ours.date and theirs.date:
        dated = (ours.date - theirs.date).days * DAY + difference
        if dates_agree := overlap(dated) > 0:
            offset = dated
        elif overlap(offset) > 0:
            notes.warnings.append(about_stages.different_dates())
    # A time of day alone overlaps by chance too easily, so it must cover more.
    fits = dates_agree or overlap(offset) >= min(length, recording.duration) / 2
    may_be_elapsed = ours.date is None and ours.time <= LONGEST_EPOCH < abs(offset)
    if not fits or may_be_elapsed or (theirs == _PLACEHOLDER and offset < 0):
        raise refusals.starts_do_not_fit(ours.time, theirs.time)
    notes.assumptions.append(about_stages.offset_by_clock(offset))
    return round(offset, 6)


def _question_epoch_length(scoring: Scoring, recording: Recording) -> None:
    """A list of stages that fits the signal only if its rows last longer or less long."""
    hypnogram, taken = scoring.hypnogram, scoring.row_seconds
    if taken is None or len(hypnogram) <= FEW:
        return
    rows = len(hypnogram) * hypnogram.epoch_seconds / taken
    slack = max(hypnogram.epoch_seconds, _FIT_SHARE * recording.duration)
    fitting = [s for s in _ROW_SECONDS if abs(recording.duration - rows * s) <= slack]
    if fitting and abs(recording.duration - rows * taken) > slack:
        raise refusals.fits_at_another_length(rows, fitting[0], taken, fitting[0] >= SHORTEST_EPOCH)
