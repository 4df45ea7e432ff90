"""The first shape of hypnogram: one stage per row."""

from collections.abc import Sequence

from ultradian.errors import UltradianError, counted
from ultradian.hypnogram import SLEEP, UNSCORED, Hypnogram, Run, Stage, runs_of
from ultradian.limits import check_duration
from ultradian.read.epochs.grid import Mark, place
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS, Scoring
from ultradian.read.epochs.translate import Declared, translate, unknown_label
from ultradian.read.notes import Notes
from ultradian.settings import Settings

_LONGEST_UNQUESTIONED = 26 * 3600
_MUCH_SLEEP = 14 * 3600


def score_rows(
    labels: Sequence[str],
    declared: Declared,
    settings: Settings,
    notes: Notes,
    lines: Sequence[int] | None = None,
) -> Scoring:
    """`lines` has the line of each label, or is None where the file has no lines."""
    meanings = translate(labels, declared, settings, notes) | {"": UNSCORED}
    if unknown := [label for label in dict.fromkeys(labels) if label not in meanings]:
        row = labels.index(unknown[0])
        where = f"line {lines[row]}" if lines else f"value {row + 1}"
        raise unknown_label(unknown[0], where, unknown[1:])
    if empty := labels.count(""):
        notes.warnings.append(f"{counted(empty, 'epoch')} without a stage: read as unscored.")
    stages = tuple(map(meanings.__getitem__, labels))
    row_seconds, epoch_seconds, is_guess = _lengths(stages, declared, settings, notes)
    check_duration(len(stages) * row_seconds, "the hypnogram")
    if row_seconds != epoch_seconds:
        notes.assumptions.append(f"One value per {row_seconds:g} s, in {epoch_seconds:g} s epochs.")
        marks = [Mark(a * row_seconds, b * row_seconds, stage) for stage, a, b in runs_of(stages)]
        return Scoring(place(marks, 0, epoch_seconds, notes))
    night = Hypnogram(stages, epoch_seconds)
    if is_guess and (sleep := night.count(SLEEP) * epoch_seconds) > _MUCH_SLEEP:
        notes.warnings.append(
            f"At {epoch_seconds:g} s a row this is {sleep / 3600:.1f} h of sleep. "
            "If its epochs are shorter, give --epoch-seconds."
        )
    elif is_guess and len(night.runs) > 5 and _epoch_in_rows(night.runs) == 30:
        notes.warnings.append(
            "The stage changes only every 30 rows. If a row is a second, --set row_seconds=1."
        )
    return Scoring(night, epoch_is_guess=is_guess)


def _lengths(
    stages: tuple[Stage, ...], declared: Declared, settings: Settings, notes: Notes
) -> tuple[float, float, bool]:
    """Seconds a row, seconds an epoch, and whether nothing but habit speaks for them."""
    wanted, stated = settings.epoch_seconds, declared.epoch_seconds
    row = settings.row_seconds or (stated if stated and stated <= 2 else None)
    too_long = len(stages) * (wanted or DEFAULT_EPOCH_SECONDS) > _LONGEST_UNQUESTIONED
    if row is None and stated is None and too_long and _epoch_in_rows(runs_of(stages)):
        row = 1.0
    if row is not None:
        shown = _epoch_in_rows(runs_of(stages)) if row == 1 else row if row >= 20 else None
        return row, wanted or shown or DEFAULT_EPOCH_SECONDS, False
    if seconds := wanted or stated:
        notes.assumptions.append(f"Epochs of {seconds:g} s, as {'set' if wanted else 'stated'}.")
        return seconds, seconds, False
    if too_long:
        raise UltradianError(
            f"its {len(stages):,} rows would last {len(stages) / 120:.0f} h at 30 s each. Give "
            "their length with --epoch-seconds N, or --set row_seconds=N if several make an epoch."
        )
    notes.assumptions.append("Epochs of 30 s, assumed: the file gives no length.")
    return DEFAULT_EPOCH_SECONDS, DEFAULT_EPOCH_SECONDS, True


def _epoch_in_rows(runs: list[Run]) -> float | None:
    """Values per second give themselves away: stages change only every 30 (or 20) rows."""
    for rows in (30, 20):
        if len(runs) > 3 and all(run.start % rows == 0 for run in runs):
            return float(rows)
    return None
