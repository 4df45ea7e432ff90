"""Sort timed rows into stages, remarks, unknown labels and other events."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ultradian.errors import UnknownScoringError
from ultradian.hypnogram import UNSCORED, Stage
from ultradian.labels import Vocabulary
from ultradian.light_switches import switch_of
from ultradian.notices import stages as about_stages
from ultradian.read.epochs.evidence import is_stage_word
from ultradian.read.epochs.look_alikes import remarks_among
from ultradian.read.epochs.regular_rows import labels_at_regular_times, labels_off_the_grid
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS, Declared
from ultradian.read.epochs.translate import doubtful_letters, translate, unknown_labels
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW
from ultradian.settings.model import Settings


class Rows(NamedTuple):
    """`Rows` hold a file's timed rows by what they are. Each list is in the order of time."""

    meanings: Mapping[str, Stage]
    # These rows make the night. The `scored` ones are those that do not mean "unscored".
    staged: list[Event]
    scored: list[Event]
    # These are the scored rows and the remarks, such as "awake". Each must be accounted for.
    naming_a_stage: list[Event]
    # These rows have a label without a meaning, which may yet be a stage.
    unknown: list[Event]
    # These rows are events, though --map or a coding has a stage for their label.
    overruled: list[Event]
    others: tuple[Event, ...]


def sort_rows(
    events: Sequence[Event],
    declared: Declared,
    settings: Settings,
    notes: Notes,
    all_are_stages: bool,
) -> Rows:
    events = sorted(events, key=lambda event: event.onset)
    vocabulary = Vocabulary(settings.label_map)
    off_grid = _event_labels(events, vocabulary)
    rows = [event for event in events if event.label not in off_grid]
    labels = [row.label for row in rows]
    meanings = translate(labels, declared, settings, notes, _lengths(rows, vocabulary))
    refuse_unknown_scoring(rows, meanings, declared)
    overruled = [row for row in events if row.label in off_grid and vocabulary.is_stage(row.label)]
    if shown := sorted({row.label for row in overruled if vocabulary.word(row.label) != UNSCORED}):
        notes.warnings.append(about_stages.read_as_events(shown))

    naming_a_stage = [row for row in rows if meanings.get(row.label, UNSCORED) != UNSCORED]
    remarks = set() if all_are_stages else remarks_among(naming_a_stage)
    unknown = (row for row in rows if row.label and row.label not in meanings)
    return Rows(
        meanings,
        staged=[row for row in rows if row.label in meanings and row not in remarks],
        scored=[row for row in naming_a_stage if row not in remarks],
        naming_a_stage=naming_a_stage,
        unknown=[row for row in unknown if not switch_of(row.label)],
        overruled=overruled,
        others=tuple(row for row in events if meanings.get(row.label, UNSCORED) == UNSCORED),
    )


def _event_labels(rows: Sequence[Event], vocabulary: Vocabulary) -> set[str]:
    """Return the labels that are events in all of their rows, since most are off the grid.

    A few rows of a stage word are remarks instead, which the user is told of one by one.
    """
    counts = Counter(row.label for row in rows)
    labels = {label for label in counts if counts[label] > FEW or not is_stage_word(label)}
    scored = {
        label
        for label in counts
        if vocabulary.is_stage(label) and vocabulary.word(label) != UNSCORED
    }
    return labels & labels_off_the_grid(rows, [row for row in rows if row.label in scored])


def _lengths(rows: Sequence[Event], vocabulary: Vocabulary) -> list[float]:
    """Return about how many epochs each row lasts, which is until the next stage if not given."""
    is_stage = {label: vocabulary.is_stage(label) for label in {row.label for row in rows}}
    next_onset = dict(pairwise(row.onset for row in rows if is_stage[row.label]))
    seconds = (
        row.duration if row.duration > 1 else next_onset.get(row.onset, row.onset) - row.onset
        for row in rows
    )
    return [length / DEFAULT_EPOCH_SECONDS for length in seconds]


def refuse_unknown_scoring(
    rows: Sequence[Event], meanings: Mapping[str, Stage], declared: Declared
) -> None:
    """Refuse rows that follow each other as stages do, if some have labels that we do not know."""
    if labels := labels_at_regular_times(rows, meanings):
        first = next(row for row in rows if row.label == labels[0])
        labels += doubtful_letters(meanings)
        error = unknown_labels(labels, first.place, declared)
        if set(meanings.values()) - {UNSCORED}:
            raise error
        raise UnknownScoringError(str(error), labels)
