"""A few seconds of a recording, to look at."""

from collections.abc import Sequence

import numpy as np

from ultradian.read.signal.derivations import read_samples
from ultradian.read.signal.recording import Channel, Recording, Request


def read_window(
    recording: Recording, channels: Sequence[Channel], onset: float, seconds: float
) -> list[np.ndarray]:
    """Volts, each channel at its own rate; NaN in gaps and beyond the recording's ends."""
    windows = [np.full(max(1, round(seconds * channel.rate)), np.nan) for channel in channels]
    for segment in recording.segments:
        start = max(onset, segment.onset)
        stop = min(onset + seconds, segment.onset + segment.duration)
        if stop <= start:
            continue
        shift = segment.stored - segment.onset
        requests = [
            Request(c, round((start + shift) * c.rate), round((stop + shift) * c.rate))
            for c in channels
        ]
        wanted = [(r, w) for r, w in zip(requests, windows, strict=True) if r.start < r.stop]
        found = read_samples(recording, [request for request, _ in wanted]) if wanted else ()
        for (request, window), samples in zip(wanted, found, strict=True):
            part = window[round((start - onset) * request.channel.rate) :][: len(samples.volts)]
            part[:] = samples.volts[: len(part)]
    return windows
