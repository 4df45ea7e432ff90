"""Find the stages among a recording's annotations, most of which are something else."""

from collections.abc import Sequence
from dataclasses import replace

from ultradian.hypnogram import UNSCORED
from ultradian.labels import Vocabulary, code_of
from ultradian.notices import refusals
from ultradian.read.epochs.events import score_events
from ultradian.read.epochs.grid import lie_on_a_grid
from ultradian.read.epochs.look_alikes import are_only_notes
from ultradian.read.epochs.scoring import SHORTEST_EPOCH, Declared, Scoring
from ultradian.read.epochs.stage_rows import refuse_unknown_scoring
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.settings.model import Settings


def score_annotations(
    events: Sequence[Event], settings: Settings, notes: Notes, signal_seconds: float = 0
) -> Scoring:
    """Make a scoring from the annotations that are stages.

    A bare number is taken for a trigger, unless it lasts an epoch or the user says what it means.
    """
    vocabulary = Vocabulary(settings.label_map)
    worded = [event for event in events if vocabulary.word(event.label) not in (None, UNSCORED)]
    onsets = [event.onset for event in events if code_of(event.label) is not None]
    # A coding is given for a whole folder, so it does not make stages of a task's triggers.
    are_coded = settings.coding and onsets and not worded and lie_on_a_grid(onsets, SHORTEST_EPOCH)
    kept: list[Event] = []
    triggers: list[Event] = []
    for event in events:
        is_trigger = code_of(event.label) is not None and not (
            vocabulary.mapped(event.label) or event.duration >= SHORTEST_EPOCH or are_coded
        )
        if is_trigger:
            triggers.append(event)
        else:
            kept.append(event)
    stages = worded + [event for event in kept if vocabulary.is_code(event.label)]
    if are_only_notes(stages, vocabulary, signal_seconds):
        refuse_unknown_scoring(kept, {}, Declared())
        raise refusals.no_stage_events()
    scoring = score_events(kept, Declared(), settings, notes)
    return replace(scoring, events=(*scoring.events, *triggers))
