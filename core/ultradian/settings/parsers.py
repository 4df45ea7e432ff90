"""Parsers for the settings that have a syntax of their own.

Each raises a ValueError that says what the setting takes.
"""

from collections.abc import Mapping

from ultradian.clock import DAY, format_time, parse_time
from ultradian.errors import listed
from ultradian.labels import code_of, stage_of
from ultradian.options import one_of, several, text
from ultradian.rules.methods import METHODS
from ultradian.rules.periods import SPLIT_POLICIES, Split


def parse_split(value: object) -> Split:
    if isinstance(value, str) and value.strip().lower() in SPLIT_POLICIES:
        return value.strip().lower()
    try:
        epochs = several(lambda item: int(str(item)))([value] if type(value) is int else value)
    except ValueError:
        epochs = [0]
    if any(epoch < 1 for epoch in epochs):
        raise ValueError("none, first, suggested, estimated, or epoch numbers such as 182,424")
    return tuple(sorted(epochs)) or "none"


def parse_label_map(value: object) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        value = [f"{label}={stage}" for label, stage in value.items()]
    pairs = {}
    for item in several(text)(value):
        parts = item.split(",")
        for pair in parts if all("=" in part for part in parts) else [item]:
            label, _, target = pair.rpartition("=")
            stage = stage_of(target) if code_of(target) is None else None
            if not label.strip() or not target.strip() or stage is None:
                raise ValueError("LABEL=STAGE, where STAGE is W, N1, N2, N3, R or ?")
            pairs[label.strip()] = stage
    return tuple(f"{label}={stage}" for label, stage in pairs.items())


def parse_lights(value: object) -> int | str:
    word = str(value).strip()
    if word.isdecimal() and int(word) >= 1:
        return int(word)
    if (seconds := parse_time(word)) is None or seconds > DAY:
        raise ValueError("a clock time such as 22:45, an epoch number, or none")
    return format_time(seconds)


def parse_methods(value: object) -> tuple[str, ...]:
    if not (methods := several(one_of(*METHODS))(value)):
        raise ValueError(f"one or more of {listed(METHODS)}")
    return tuple(methods)
