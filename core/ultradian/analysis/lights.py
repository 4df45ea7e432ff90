"""Which epochs of a night are analysed, and where its two ends come from."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ultradian.hypnogram import Hypnogram, Stage
from ultradian.light_switches import SWITCHES, Switch
from ultradian.notices.notice import Notice

# In their order of precedence.
Source = Literal["reviewer", "table", "option", "marker", "main_sleep"]


class Edge(NamedTuple):
    """One end of the part that is analysed."""

    position: float  # in epochs from the start of the first; it may lie outside the night
    source: Source


@dataclass(frozen=True)
class Lights:
    """An end that is None is not known, so the night is analysed to that end."""

    night_epochs: int
    off: Edge | None = None
    on: Edge | None = None
    assumptions: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()
    doubts: tuple[Notice, ...] = ()  # the warnings for which the night awaits review

    @property
    def epochs(self) -> range:
        """The epochs that lie wholly between the two ends, counted from 0."""
        start = math.ceil(self.off.position) if self.off else 0
        stop = math.floor(self.on.position) if self.on else self.night_epochs
        return range(max(start, 0), min(stop, self.night_epochs))

    @property
    def unknown(self) -> list[Switch]:
        return [switch for switch in SWITCHES if self.edge(switch) is None]

    def edge(self, switch: Switch) -> Edge | None:
        return self.off if switch == "off" else self.on

    def ends_from(self, source: Source) -> list[Switch]:
        edges = ((switch, self.edge(switch)) for switch in SWITCHES)
        return [switch for switch, edge in edges if edge and edge.source == source]

    def without(self, *sources: Source) -> "Lights":
        off, on = (None if e and e.source in sources else e for e in (self.off, self.on))
        return Lights(self.night_epochs, off, on)

    def warning_of(self, notice: Notice) -> "Lights":
        return replace(self, warnings=(*self.warnings, notice))

    def assuming(self, notice: Notice) -> "Lights":
        return replace(self, assumptions=(*self.assumptions, notice))


def between_lights(hypnogram: Hypnogram, epochs: range) -> Hypnogram:
    """Return the stages as the rules see them. Wake before lights-off keeps the epoch numbers."""
    if epochs == range(len(hypnogram)):
        return hypnogram
    stages: list[Stage] = list(hypnogram.stages[: epochs.stop])
    stages[: epochs.start] = ["W"] * epochs.start
    return Hypnogram(tuple(stages), hypnogram.epoch_seconds)
