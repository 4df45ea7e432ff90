"""Parse the settings that have a syntax of their own.

Each parser raises a ValueError that says what the setting takes.
"""

import re
from collections.abc import Mapping

from ultradian.clock import DAY, format_time, parse_time
from ultradian.labels import code_of, stage_of
from ultradian.options import interval, one_of, several, text
from ultradian.phrases import listed
from ultradian.rules.methods import METHODS
from ultradian.rules.periods import SPLIT_POLICIES, Split

BANDS = ("swa", "theta", "alpha", "sigma", "beta")


def parse_split(value: object) -> Split:
    """Return a policy's name or the sorted epochs. An empty list of epochs means "none"."""
    if isinstance(value, str) and value.strip().lower() in SPLIT_POLICIES:
        return value.strip().lower()
    parse_epochs = several(lambda item: int(str(item)))
    try:
        epochs = parse_epochs([value] if type(value) is int else value)
    except ValueError:
        epochs = None
    if epochs is None or any(epoch < 1 for epoch in epochs):
        raise ValueError("none, first, suggested, estimated, or epoch numbers such as 182,424")
    return tuple(sorted(epochs)) if epochs else "none"


def parse_label_map(value: object) -> tuple[str, ...]:
    """Return a LABEL=STAGE for each label, from a mapping or from text of that form."""
    if isinstance(value, Mapping):
        value = [f"{label}={stage}" for label, stage in value.items()]
    stage_by_label = {}
    for item in several(text)(value):
        # A label may have a comma in it, so commas part the item only if each part is a pair.
        parts = item.split(",")
        pairs = parts if all("=" in part for part in parts) else [item]
        for pair in pairs:
            label, _, target = pair.rpartition("=")
            stage = stage_of(target) if code_of(target) is None else None
            if not label.strip() or not target.strip() or stage is None:
                raise ValueError("LABEL=STAGE, where STAGE is W, N1, N2, N3, R or ?")
            stage_by_label[label.strip()] = stage
    return tuple(f"{label}={stage}" for label, stage in stage_by_label.items())


def parse_lights(value: object) -> int | str:
    """Return an epoch as a number, or a clock time as text."""
    word = str(value).strip()
    if word.isdecimal() and int(word) >= 1:
        return int(word)
    seconds = parse_time(word)
    if seconds is None or seconds > DAY:
        raise ValueError("a clock time such as 22:45, an epoch number, or none")
    return format_time(seconds)


def parse_methods(value: object) -> tuple[str, ...]:
    methods = several(one_of(*METHODS))(value)
    if not methods:
        raise ValueError(f"one or more of {listed(METHODS)}")
    return tuple(methods)


def parse_bands(value: object) -> tuple[str, ...]:
    """Return a NAME=LOW,HIGH for each band, from a mapping or from text of that form."""
    if isinstance(value, Mapping):
        pairs = [(str(name), limits) for name, limits in value.items()]
    else:
        joined = ",".join(map(text, value)) if isinstance(value, list | tuple) else text(value)
        items = re.split(r",(?=[^,]*=)", joined) if joined not in ("", "none") else []
        pairs = [(item.partition("=")[0].strip(), item.partition("=")[2]) for item in items]
    bands = {}
    for name, limits in pairs:
        if name.lower() in (*BANDS, "total"):
            raise ValueError(f"new names. To change {name}, set {name.lower()}_hz")
        if name in ("power", "baseline_swa"):
            raise ValueError(f"another name than {name}, which the tables use")
        try:
            low, high = interval(0, 1000)(limits)
        except ValueError:
            name = ""
        if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,29}", name):
            raise ValueError(
                "NAME=LOW,HIGH, such as gamma=30,45: a name of letters, digits and _, and two "
                "rising frequencies in Hz"
            )
        bands[name] = f"{name}={low:.10g},{high:.10g}"
    return tuple(bands.values())
