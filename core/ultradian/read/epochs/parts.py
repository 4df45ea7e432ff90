"""Files that hold several nights."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from ultradian.errors import UltradianError, listed, quoted
from ultradian.read.epochs.scoring import Scoring
from ultradian.read.notes import Notes
from ultradian.settings import Settings

EACH = "each"


class Part(NamedTuple):
    """One night of such a file. It can be sent to another process and read there."""

    score: Callable[[Settings, Notes], Scoring]
    content: object  # what it is read from, for knowing whether it has changed


class SeveralNightsError(UltradianError):
    parts: Mapping[str, Part] = {}


def pick_part(parts: Mapping[str, Part], settings: Settings, notes: Notes) -> Scoring:
    wanted = settings.pick_night
    if len(parts) == 1 or wanted in parts:
        part = parts.get(wanted or "") or next(iter(parts.values()))
        return part.score(replace(settings, pick_night="all"), notes)
    missing = f", but none called {quoted(wanted)}" if wanted not in (None, EACH) else ""
    error = SeveralNightsError(
        f"it holds {len(parts)} nights{missing}. Take all with --pick-night {EACH}, or pick one "
        f"with --pick-night: {listed(parts, most=12)}."
    )
    error.parts = parts
    raise error
