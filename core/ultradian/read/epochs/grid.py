"""Lays timed stages on a grid of epochs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ultradian.hypnogram import STAGES, UNSCORED, Hypnogram, Stage
from ultradian.limits import check_duration
from ultradian.notices import refusals
from ultradian.notices import stages as about_stages
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW, nearly_all

_UNSCORED = STAGES.index(UNSCORED)
_EQUAL = 1e-6  # shares that differ by less are a tie
_MOST_CONFLICTS = 0.1  # of the epochs; two scorers differ on more than that
_ROUNDING_SECONDS = 1.01  # clock columns are often rounded to seconds
_ROUNDING_SHARE = 0.1  # of an epoch too short for that
_NEARLY_WHOLE_SECOND = 0.05  # as a time that was counted in samples is


class TimedStage(NamedTuple):
    onset: float
    stop: float
    stage: Stage


def tolerance(epoch_seconds: float) -> float:
    """How far a time may be off the grid."""
    return min(_ROUNDING_SECONDS, epoch_seconds * _ROUNDING_SHARE)


def is_on_grid(onsets: ArrayLike, phase: float, epoch_seconds: float) -> np.ndarray:
    off = (np.asarray(onsets) - phase + epoch_seconds / 2) % epoch_seconds - epoch_seconds / 2
    return np.asarray(np.abs(off) <= tolerance(epoch_seconds))


def lie_on_a_grid(onsets: Sequence[float], epoch_seconds: float) -> bool:
    return nearly_all(is_on_grid(onsets, grid_phase(onsets, epoch_seconds), epoch_seconds))


def grid_phase(onsets: Sequence[float], epoch_seconds: float) -> float:
    """Where in an epoch's length the grid lies: where most onsets do, or else the first."""
    phases, slack = np.asarray(onsets) % epoch_seconds, tolerance(epoch_seconds)
    around = np.sort(np.concatenate([phases + turn * epoch_seconds for turn in (-1, 0, 1)]))
    near = around.searchsorted(phases + slack, "right") - around.searchsorted(phases - slack)
    phase = float(phases[near.argmax() if near.max() >= len(phases) / 2 else 0])
    if epoch_seconds - phase < slack / 2:  # 29.99 s is the end of an epoch that began at 0
        return 0.0
    return round(phase, None if abs(phase - round(phase)) < _NEARLY_WHOLE_SECOND else 6)


def place(
    marks: Sequence[TimedStage], origin: float, epoch_seconds: float, notes: Notes
) -> Hypnogram:
    """Each whole epoch from `origin` on takes the stage that fills most of it."""
    span = max(mark.stop for mark in marks) - origin
    check_duration(span, "the hypnogram")
    slack = tolerance(epoch_seconds) / epoch_seconds
    count = math.floor(span / epoch_seconds + slack)
    if count < 1:
        raise refusals.under_one_epoch(epoch_seconds)
    if (rest := span - count * epoch_seconds) > tolerance(epoch_seconds):
        notes.assumptions.append(about_stages.partial_epoch(rest))
    edges = origin + np.arange(count + 1) * epoch_seconds
    filled = np.stack([_seconds_filled(marks, stage, edges) for stage in STAGES]) / epoch_seconds
    scored, fullest = filled[:_UNSCORED].sum(axis=0), filled[:_UNSCORED].max(axis=0)
    conflicts = scored > 1 + 2 * slack  # each of the two stages may be off
    # Movement or artefact marked on top of a stage is an event and leaves the stage standing.
    unscored = 1 - scored > fullest + _EQUAL
    indices = np.where(unscored | conflicts, _UNSCORED, filled[:_UNSCORED].argmax(axis=0))
    if overlapping := (np.flatnonzero(conflicts) + 1).tolist():
        if len(overlapping) > FEW and conflicts.mean() > _MOST_CONFLICTS:
            raise refusals.overlapping_stages(overlapping)
        notes.warnings.append(about_stages.overlapping_stages(overlapping))
    mixed = ~conflicts & ~unscored & (scored - fullest > 2 * slack)  # likewise
    if mixed.any():
        notes.warnings.append(about_stages.mixed_epochs(int(mixed.sum())))
    holes = np.trim_zeros((filled.sum(axis=0) >= 1 / 2).astype(int)) == 0
    if holes.any():
        notes.warnings.append(about_stages.epochs_without_stage(int(holes.sum())))
    return Hypnogram(tuple(STAGES[index] for index in indices.tolist()), epoch_seconds)


def _seconds_filled(marks: Sequence[TimedStage], stage: Stage, edges: np.ndarray) -> np.ndarray:
    times: list[float] = []
    so_far: list[float] = []
    for onset, stop, _ in sorted(mark for mark in marks if mark.stage == stage):
        if not times or onset > times[-1]:
            times += [onset, onset]
            so_far += [so_far[-1] if so_far else 0.0] * 2
        if stop > times[-1]:
            so_far[-1] += stop - times[-1]
            times[-1] = stop
    return np.diff(np.interp(edges, times, so_far)) if times else np.zeros(len(edges) - 1)
