"""Make a short stretch of scored REM a REM period, by lowering one night's least REM length.

The periods stay those of the method's published rules. Only this one number differs.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ultradian.analysis.measured import MeasuredNight
from ultradian.rules.detection import detect
from ultradian.rules.methods import METHODS
from ultradian.settings.model import Settings

# Each method has the first of these, or the other three.
_LEAST_REM = (
    *("min_rem_minutes", "min_middle_rem_minutes"),
    *("min_first_rem_minutes", "min_last_rem_minutes"),
)


def least_rem_keys(settings: Settings) -> list[str]:
    """Return the method's settings for the least REM length, as METHOD.name."""
    return [f"{settings.method}.{name}" for name in _LEAST_REM if hasattr(settings.rules, name)]


def own_least_rem(reading: Mapping[str, Any], settings: Settings) -> float | None:
    """Return the least REM length that a reviewer has set for a night under this method."""
    return min((reading[key] for key in least_rem_keys(settings) if key in reading), default=None)


class Lowering(NamedTuple):
    """A `Lowering` is a value of a setting with which these epochs become a REM period."""

    epochs: range
    key: str
    minutes: float


def lowerings(measured: MeasuredNight) -> list[Lowering]:
    """Return each REM period that the night could gain, the one that needs least change first."""
    settings = measured.settings
    stages = measured.counted_stages
    known = [span.start for span in measured.detection.spans if span.kind == "REMP"]
    found = []
    for key in least_rem_keys(settings):
        name = key.partition(".")[2]
        for epochs in range(int(stages.epochs(getattr(settings.rules, name))), 0, -1):
            lowered: dict[str, Any] = {name: stages.minutes(epochs)}
            rules = replace(settings.rules, **lowered)
            for span in detect(stages, METHODS[settings.method], rules).spans:
                # A known period that only begins earlier is no new one.
                if span.kind == "REMP" and not any(span.start <= one < span.stop for one in known):
                    known.append(span.start)
                    found.append(Lowering(range(span.start, span.stop), key, lowered[name]))
    return sorted(found, key=lambda lowering: -lowering.minutes)
