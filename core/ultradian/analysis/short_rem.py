"""Make a short stretch of scored REM a REM period, by lowering one night's least REM length.

The periods stay those of the method's published rules. Only this one number differs.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ultradian.analysis.measured import MeasuredNight
from ultradian.options import plain_values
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


def lowering_for(measured: MeasuredNight, index: int) -> tuple[str, float] | None:
    """Return the setting and its highest value with which this epoch lies in a REM period."""
    settings = measured.settings
    stages = measured.counted_stages
    for key in least_rem_keys(settings):
        name = key.partition(".")[2]
        for epochs in range(int(stages.epochs(plain_values(settings.rules)[name])), 0, -1):
            lowered: dict[str, Any] = {name: stages.minutes(epochs)}
            rules = replace(settings.rules, **lowered)
            spans = detect(stages, METHODS[settings.method], rules).spans
            if any(span.kind == "REMP" and span.start <= index < span.stop for span in spans):
                return key, lowered[name]
    return None
