"""Put counts, lists and users' words into the sentences of a methods text."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ultradian.cohort.nights import CohortNight
from ultradian.phrases import counted, printable

_MARKUP = re.compile(r"([\\`*_\[\]<>&~$])")


@dataclass
class Citations:
    """`Citations` remembers which works a text has cited."""

    works: set[str] = field(default_factory=set)

    def cite(self, *works: str) -> str:
        self.works.update(works)
        return f"({'; '.join(works)})"


def plain(text: str) -> str:
    """Return a user's words so that Markdown shows them as they are."""
    return _MARKUP.sub(r"\\\1", printable(text))


def series(items: Iterable[str]) -> str:
    """Join items as in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def were(count: int, noun: str) -> str:
    """Begin a sentence with "1 night was" or "2 nights were"."""
    return f"{counted(count, noun)} {'was' if count == 1 else 'were'}"


def by_nights(phrases: Sequence[str]) -> str:
    """Join a phrase for each night into one. Where they differ, each gets its number of nights."""
    counts = Counter(phrases)
    if len(counts) == 1:
        return phrases[0]
    return series(f"{phrase} in {counted(n, 'night')}" for phrase, n in counts.most_common())


def for_each_way(
    nights: Sequence[CohortNight], sentences_of: Callable[[CohortNight], Iterable[str]]
) -> Iterator[str]:
    """Yield the nights' sentences. One that is not true of them all says of how many it is.

    Nothing is claimed of a night whose settings were not recorded.
    """
    recorded = (night for night in nights if night.record.provenance)
    counts = Counter(sentence for night in recorded for sentence in sentences_of(night))
    for sentence, count in counts.items():
        lowered = sentence[0].lower() + sentence[1:]
        yield sentence if count == len(nights) else f"In {counted(count, 'night')}, {lowered}"


def hertz(band: Sequence[float]) -> str:
    return f"{band[0]:g} to {band[1]:g} Hz"


def labels(patterns: Sequence[str]) -> str:
    """Word the labels of annotations. A * at the end of one stands for any ending."""
    words = [
        f'with a label that began with "{plain(one[:-1])}"'
        if one.endswith("*") and "*" not in one[:-1]
        else f'as "{plain(one)}"'
        for one in patterns
    ]
    return " or ".join(words)
