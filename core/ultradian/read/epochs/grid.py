"""Lays timed stages on a grid of epochs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultradian.errors import UltradianError, counted, listed
from ultradian.hypnogram import STAGES, UNSCORED, Hypnogram, Stage
from ultradian.limits import check_duration
from ultradian.read.notes import Notes

_UNSCORED = STAGES.index(UNSCORED)


class Mark(NamedTuple):
    onset: float
    stop: float
    stage: Stage


def tolerance(epoch_seconds: float) -> float:
    """How far a time may be off the grid. Clock columns are often rounded to seconds."""
    return min(1.01, epoch_seconds / 10)


def share_on_grid(onsets: Sequence[float], phase: float, epoch_seconds: float) -> float:
    off = (np.asarray(onsets) - phase + epoch_seconds / 2) % epoch_seconds - epoch_seconds / 2
    return float(np.mean(np.abs(off) <= tolerance(epoch_seconds)))


def grid_phase(onsets: Sequence[float], epoch_seconds: float) -> tuple[float, float]:
    """Where in (0, epoch) the grid lies, and the share of the onsets that are on it."""
    tried = dict.fromkeys([onsets[0], *onsets[:: max(1, len(onsets) // 8)]])
    shares = {onset: share_on_grid(onsets, onset, epoch_seconds) for onset in tried}
    best = max(shares, key=shares.__getitem__)
    if shares[best] < 0.5:
        best = onsets[0]
    phase = round(best) if abs(best - round(best)) < 0.05 else best
    phase %= epoch_seconds
    return (0.0 if epoch_seconds - phase < 0.5 else round(phase, 6)), shares[best]


def place(marks: Sequence[Mark], origin: float, epoch_seconds: float, notes: Notes) -> Hypnogram:
    """Each whole epoch from `origin` on takes the stage that fills most of it."""
    span = max(mark.stop for mark in marks) - origin
    check_duration(span, "the hypnogram")
    slack = tolerance(epoch_seconds) / epoch_seconds
    count = math.floor(span / epoch_seconds + slack)
    if count < 1:
        raise UltradianError(
            f"its stages last under one {epoch_seconds:g} s epoch. Check the unit of its times."
        )
    edges = origin + np.arange(count + 1) * epoch_seconds
    filled = np.stack([_seconds_filled(marks, stage, edges) for stage in STAGES]) / epoch_seconds
    scored, fullest = filled[:_UNSCORED].sum(axis=0), filled[:_UNSCORED].max(axis=0)
    conflicts = scored > 1 + 3 * slack
    # Movement or artefact marked on top of a stage is an event and leaves the stage standing.
    unscored = 1 - scored > fullest + 1e-6
    indices = np.where(unscored | conflicts, _UNSCORED, filled[:_UNSCORED].argmax(axis=0))
    _report_conflicts(conflicts, notes)
    mixed = ~conflicts & ~unscored & (scored - fullest > 2 * slack)
    if mixed.any():
        notes.warnings.append(
            f"The stage changes inside {counted(int(mixed.sum()), 'epoch')}; each takes the stage "
            "that fills most of it."
        )
    holes = np.trim_zeros((filled.sum(axis=0) >= 0.5).astype(int)) == 0
    if holes.any():
        notes.warnings.append(
            f"{counted(int(holes.sum()), 'epoch')} without a stage: read as unscored."
        )
    return Hypnogram(tuple(STAGES[index] for index in indices.tolist()), epoch_seconds)


def _seconds_filled(marks: Sequence[Mark], stage: Stage, edges: np.ndarray) -> np.ndarray:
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


def _report_conflicts(conflicts: np.ndarray, notes: Notes) -> None:
    epochs = (np.flatnonzero(conflicts) + 1).tolist()
    overlap = f"stages overlap in {counted(len(epochs), 'epoch')} ({listed(epochs, 8)})"
    if len(epochs) > max(10, len(conflicts) / 10):
        raise UltradianError(
            f"different {overlap}, as if it held several scorers or nights. Keep one in the file, "
            "or name a column that tells them apart 'night' and use --pick-night."
        )
    if epochs:
        notes.warnings.append(f"Conflicting {overlap}: read as unscored.")
