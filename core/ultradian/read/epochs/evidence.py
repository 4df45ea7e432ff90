"""Say what shows that a file holds a night. No option of the user's counts for this."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from ultradian.hypnogram import STAGES, UNSCORED
from ultradian.labels import stage_of
from ultradian.notices import refusals
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW, repeats

# No nap of a sleep latency test is shorter than this, while most runs of a task are.
_SHORTEST_NAP_SECONDS = 15 * 60
# A column with more distinct labels than this is a measure, or a log.
MOST_LABELS = 2 * len(STAGES)
_STAGE_HEADING = re.compile(r"stage|staging|stadi(um|en)|hypnogra|schlafprofil", re.IGNORECASE)
_WORD = re.compile(r"(?<![^\s,;\"'>])[^\W\d][\w-]{0,15}(?![^\s,;\"'<])")


def is_stage_word(label: str) -> bool:
    """Say whether the label names wake or a stage of sleep. "Artifact" does not."""
    return stage_of(label) not in (None, UNSCORED)


def spells_stages(labels: Sequence[str]) -> bool:
    """Tell whether many labels are stage words, or at least half of those that are not empty."""
    counts = Counter(filter(None, labels))
    words = sum(count for label, count in counts.items() if is_stage_word(label))
    are_sides = counts.keys() == {"L", "R"}
    return not are_sides and (words > FEW or 0 < words >= counts.total() / 2)


def mostly_repeats(labels: Sequence[str]) -> bool:
    """Tell whether most rows repeat the one before, after allowing for a few changes."""
    return repeats(labels) > max(0, len(labels) - FEW) / 2


def is_a_run_of_epochs(labels: Sequence[str]) -> bool:
    """Tell whether labels without times are enough for a nap, and follow each other as stages.

    A flag has only two labels.
    """
    is_enough = len(labels) * DEFAULT_EPOCH_SECONDS >= _SHORTEST_NAP_SECONDS
    return is_enough and mostly_repeats(labels) and 2 < len(set(labels)) <= MOST_LABELS


def comes_in_blocks(labels: Sequence[str]) -> bool:
    """Tell whether the runs keep to a few lengths, as a task's blocks do and stages never."""
    lengths = [len(list(run)) for _, run in groupby(labels)]
    # In a list of changes, every run is one row.
    return mostly_repeats(labels) and len(set(lengths)) < min(len(lengths), FEW) / 2


def fills_a_nap(rows: Sequence[Event]) -> bool:
    return max(row.end for row in rows) - min(row.onset for row in rows) >= _SHORTEST_NAP_SECONDS


def require_evidence(labels: Sequence[str], is_headed: bool, notes: Notes) -> None:
    """Refuse a bare list that a search has found, unless it shows a night."""
    is_enough = is_headed or not notes.needs_evidence
    if not (is_enough or spells_stages(labels) or is_a_run_of_epochs(labels)):
        raise refusals.no_evidence()


def mentions_stages(text: str) -> bool:
    """Tell whether a text that cannot be parsed has a heading for stages, or many stage words."""
    if _STAGE_HEADING.search(text):
        return True
    words = _WORD.findall(text)
    # The bytes of a binary file spell a one-letter stage now and then.
    found = sum(map(is_stage_word, words))
    return found > FEW and found > len(words) / FEW
