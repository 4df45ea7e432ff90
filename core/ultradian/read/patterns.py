"""How much evidence the readers ask for before they believe that a file has a pattern."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

FEW = 10  # up to this many rows, events or changes of stage fit any pattern by chance
NEARLY_ALL = 0.8  # leaves room for a header, a remark or a slip in every fifth place


def most(flags: Iterable[object]) -> bool:
    return share(flags) > 1 / 2


def nearly_all(flags: Iterable[object]) -> bool:
    return share(flags) >= NEARLY_ALL


def share(flags: Iterable[object]) -> float:
    found = list(map(bool, flags))
    return sum(found) / len(found) if found else 0.0


def lists_changes(labels: Sequence[str]) -> bool:
    """A row for every epoch mostly repeats the row before; a list of changes hardly ever does."""
    return nearly_all(earlier != later for earlier, later in pairwise(labels))


def repeats(labels: Sequence[str]) -> int:
    """Count the labels that equal the one before them."""
    return sum(map(str.__eq__, labels, labels[1:]))
