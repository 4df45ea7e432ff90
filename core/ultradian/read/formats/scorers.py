"""Choose a scorer, in the formats that keep several scorers' stages in one file."""

from collections.abc import Mapping

from ultradian.errors import SeveralScorersError
from ultradian.hypnogram import UNSCORED
from ultradian.labels import stage_of
from ultradian.notices import stages as about_stages
from ultradian.phrases import listed, quoted
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.settings.model import Settings

Scorings = Mapping[str, list[Event]]


def one_scorer(
    scorings: Scorings, settings: Settings, notes: Notes, preferred: Scorings | None = None
) -> str:
    """Return the name of the scorer whose stages are to be read.

    That is the one that --stage-column names. Without it, the candidates are the `preferred`
    scorers who have scored anything, or else all who have, or else everyone. The first candidate is
    taken if their stages are all the same. If they differ, the user is asked to pick one.
    """
    name = settings.stage_column
    if name is None:
        candidates = _scored(preferred or {}) or _scored(scorings) or scorings
        if len(set(map(tuple, candidates.values()))) == 1:
            name = next(iter(candidates))
    if name is None or name not in scorings:
        cause = f"it has no scorer {quoted(name)}" if name else "it holds several scorers' stages"
        raise SeveralScorersError(
            f"{cause}. Pick one with --stage-column: {listed(scorings)}.", scorings
        )
    notes.assumptions.append(about_stages.from_scorer(name))
    return name


def _scored(scorings: Scorings) -> Scorings:
    """Return the scorings without those in which every epoch is unscored."""
    return {
        name: events
        for name, events in scorings.items()
        if any(stage_of(event.label) != UNSCORED for event in events)
    }
