"""What a reviewer says about a night's signal. It holds whatever the method, lights or epochs."""

from dataclasses import dataclass, replace
from typing import NamedTuple


class Mark(NamedTuple):
    """Seconds from the recording's start."""

    onset: float
    stop: float
    is_artefact: bool  # false: it is sound, whatever the tests say
    channel: str | None = None  # None: all


@dataclass(frozen=True)
class Marks:
    """A reviewer's corrections to the artefacts of one night."""

    stretches: tuple[Mark, ...] = ()  # a later one overrules an earlier
    channels_left_out: tuple[str, ...] = ()

    def with_mark(self, mark: Mark) -> "Marks":
        return replace(self, stretches=(*self.stretches, mark))

    def without_mark(self, mark: Mark) -> "Marks":
        """Without the last that equals it. Others may have been added since, by anyone."""
        kept = list(reversed(self.stretches))
        if mark in kept:
            kept.remove(mark)
        return replace(self, stretches=tuple(reversed(kept)))

    def with_channel(self, label: str, left_out: bool) -> "Marks":
        others = tuple(other for other in self.channels_left_out if other != label)
        return replace(self, channels_left_out=(*others, label) if left_out else others)
