"""The epochs that a recording's annotations mark."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

import numpy as np

from ultradian.read.event import Event
from ultradian.read.night import Night
from ultradian.read.signal.recording import Channel


def annotated_epochs(night: Night, patterns: Sequence[str]) -> np.ndarray:
    """A flag for each epoch that overlaps an annotation with one of these names."""
    flags = np.zeros(len(night.hypnogram), bool)
    for event in _named(night, patterns):
        flags[_rows(night, event)] = True
    return flags


def annotated_by_channel(night: Night, patterns: Sequence[str]) -> np.ndarray:
    """(epoch, channel). An annotation that is tied to channels marks those alone."""
    flags = np.zeros((len(night.hypnogram), len(night.channels)), bool)
    stored = night.recording.channels if night.recording else ()
    label_of = {channel.index: channel.label for channel in stored}

    def labels(channel: Channel) -> set[str]:
        return {label_of[part.index] for part in (channel, *channel.references)}

    for event in _named(night, patterns):
        # EDF+ ties an annotation to a channel with @@.
        tied = {*event.channels, event.label.partition("@@")[2]} & {*label_of.values()}
        columns = [not tied or bool(tied & labels(channel)) for channel in night.channels]
        flags[_rows(night, event), columns] = True
    return flags


def unmatched(night: Night, patterns: Sequence[str]) -> list[str]:
    return [pattern for pattern in patterns if not _named(night, [pattern])]


def _named(night: Night, patterns: Sequence[str]) -> list[Event]:
    events = night.events
    labels = {label for label in {event.label for event in events} if _matches(label, patterns)}
    return [event for event in events if event.label in labels]


def _matches(label: str, patterns: Iterable[str]) -> bool:
    # MNE puts a BrainVision marker's type in front: "Bad Interval/", but "Comment/BAD_sweat".
    names = {label.casefold(), label.casefold().removeprefix("comment/")}
    return any(fnmatchcase(n, p.casefold().replace("[", "[[]")) for p in patterns for n in names)


def _rows(night: Night, event: Event) -> slice:
    return night.rows_between(event.onset, event.onset + event.duration)
