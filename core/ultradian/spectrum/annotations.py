"""The epochs that a recording's annotations mark."""

import math
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

import numpy as np

from ultradian.read.scoring import Event


def annotated(
    events: Iterable[Event], patterns: Sequence[str], onset: float, seconds: float, count: int
) -> tuple[np.ndarray, list[str]]:
    """The epochs that overlap a named annotation, and the names that matched none."""
    hit = np.zeros(count, bool)
    unused = dict.fromkeys(patterns)
    for event in events if patterns else ():
        label = event.label.casefold()
        for pattern in patterns:
            if fnmatchcase(label, pattern.casefold().replace("[", "[[]")):
                unused.pop(pattern, None)
                first = math.floor((event.onset - onset) / seconds + 1e-9)
                stop = math.ceil((event.onset + event.duration - onset) / seconds - 1e-9)
                hit[max(first, 0) : max(stop, first + 1, 0)] = True
    return hit, list(unused)
