"""Describe which epochs of a night are analysed, and where lights-off and lights-on come from."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ultradian.hypnogram import Hypnogram, Stage
from ultradian.light_switches import SWITCHES, Switch
from ultradian.notices.notice import Notice

# The sources are listed in their order of precedence.
Source = Literal["reviewer", "table", "option", "marker", "main_sleep"]
# Lights-off may lie this long before the first epoch. An earlier one is a slip of AM for PM.
_EARLIEST_LIGHTS_OFF_MINUTES = 6 * 60


class Edge(NamedTuple):
    """An `Edge` is one end of the part of a night that is analysed."""

    # The position is in epochs from the start of the first epoch. It may lie outside the night.
    position: float
    source: Source


@dataclass(frozen=True)
class Lights:
    """A `Lights` has a night's lights-off and lights-on, and what the user should know of them.

    An end that is None is not known, so the night is analysed all the way to that end.
    """

    night_epochs: int
    off: Edge | None = None
    on: Edge | None = None
    assumptions: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()
    # Doubts are the warnings for which the night awaits review.
    doubts: tuple[Notice, ...] = ()

    @property
    def epochs(self) -> range:
        """Return the epochs that lie wholly between the two ends, counted from 0."""
        start = math.ceil(self.off.position) if self.off else 0
        stop = math.floor(self.on.position) if self.on else self.night_epochs
        return range(max(start, 0), min(stop, self.night_epochs))

    @property
    def unknown(self) -> list[Switch]:
        return [switch for switch in SWITCHES if self.edge(switch) is None]

    def edge(self, switch: Switch) -> Edge | None:
        return self.off if switch == "off" else self.on

    def ends_from(self, source: Source) -> list[Switch]:
        """Return which of "off" and "on" come from this source."""
        edges = ((switch, self.edge(switch)) for switch in SWITCHES)
        return [switch for switch, edge in edges if edge and edge.source == source]

    def without(self, *sources: Source) -> "Lights":
        """Return the lights without the ends that come from these sources, and without notices."""
        off = None if self.off and self.off.source in sources else self.off
        on = None if self.on and self.on.source in sources else self.on
        return Lights(self.night_epochs, off, on)

    def with_warning(self, notice: Notice) -> "Lights":
        return replace(self, warnings=(*self.warnings, notice))

    def with_assumption(self, notice: Notice) -> "Lights":
        return replace(self, assumptions=(*self.assumptions, notice))


def is_far_too_early(hypnogram: Hypnogram, position: float) -> bool:
    """Say whether a lights-off at this position lies too long before the night to be meant."""
    return -math.ceil(position) > hypnogram.epochs(_EARLIEST_LIGHTS_OFF_MINUTES)


def between_lights(hypnogram: Hypnogram, epochs: range) -> Hypnogram:
    """Return the stages as the rules see them, which end at lights-on.

    The epochs before lights-off become wake and are not cut off, so all epochs keep their numbers.
    """
    if epochs == range(len(hypnogram)):
        return hypnogram
    stages: list[Stage] = list(hypnogram.stages[: epochs.stop])
    stages[: epochs.start] = ["W"] * epochs.start
    return Hypnogram(tuple(stages), hypnogram.epoch_seconds)
