"""One recording from the files that it was cut into."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from ultradian.clock import nearest_difference
from ultradian.errors import DamagedFileError
from ultradian.notices import signal as about_signal
from ultradian.read.notes import Notes
from ultradian.read.signal.recording import Recording, Request, Segment

_SAME_START_SECONDS = 1  # headers give whole seconds


def joined(files: Mapping[Path, Recording], notes: Notes) -> Recording:
    """They must have the same channels, and follow each other without a gap."""
    parts = list(files.values())
    first, edges = parts[0], list(accumulate((part.duration for part in parts), initial=0.0))
    for (path, part), onset in zip(files.items(), edges, strict=False):
        # Some programs give every part the first one's start time.
        late = part.start.time - first.start.time if part.start and first.start else 0
        follows = not late or abs(nearest_difference(late - onset)) <= _SAME_START_SECONDS
        if part.channels != first.channels or len(part.segments) != 1 or not follows:
            raise DamagedFileError(
                f"{path.name} does not go on where the part before it ends, with the same "
                "channels. Export the night as one file."
            )

    def read_one(request: Request) -> np.ndarray:
        bounds = [round(edge * request.channel.rate) for edge in edges]
        spans = zip(parts, bounds, bounds[1:], strict=False)
        pieces = (
            next(
                part.read(
                    [Request(request.channel, max(request.start, a) - a, min(request.stop, b) - a)]
                )
            )
            for part, a, b in spans
            if request.start < b and a < request.stop
        )
        return np.concatenate(list(pieces))

    def read(requests: Sequence[Request]) -> Iterator[np.ndarray]:
        return map(read_one, requests)

    notes.assumptions.append(about_signal.several_files(len(parts)))
    shifted = zip(parts, edges, strict=False)
    events = tuple(
        e._replace(onset=e.onset + onset) for part, onset in shifted for e in part.events
    )
    return replace(first, segments=(Segment(0.0, edges[-1], 0.0),), events=events, read=read)
