"""Place the lights that people have given: in the app, in the table of nights or as an option.

A `Moment` is an epoch if it is an int, seconds from the recording's start if it is a float, and a
clock time if it is a string.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from ultradian.analysis.lights import Edge, Lights, Source, is_far_too_early
from ultradian.clock import DAY, parse_time
from ultradian.errors import LightsError
from ultradian.light_switches import Switch
from ultradian.read.night import Night
from ultradian.read.night_table.listed_lights import Moment
from ultradian.settings.model import Settings


class _Given(NamedTuple):
    moment: Moment
    source: Source


def given_lights(night: Night, settings: Settings, own_settings: Collection[str]) -> Lights:
    """Return the lights that were given, and refuse them if they do not lie in the night.

    `own_settings` names the settings that a reviewer has made for this night alone.
    """
    off = _given(night, "off", settings.lights_off, own_settings)
    on = _given(night, "on", settings.lights_on, own_settings)
    lights = Lights(len(night.hypnogram))
    if not (off or on):
        return lights
    clock_times = [given for given in (off, on) if given and isinstance(given.moment, str)]
    if clock_times and night.scoring.start is None:
        raise _no_clock_error(night, clock_times[0].source)
    begins = _lights_off_position(night, off.moment) if off else 0
    ends = _lights_on_position(night, on.moment, math.ceil(begins)) if on else 0
    lights = replace(
        lights,
        off=Edge(begins, off.source) if off else None,
        on=Edge(ends, on.source) if on else None,
    )
    if is_far_too_early(night.hypnogram, begins) or not lights.epochs:
        raise _outside_night_error(night, off, on)
    return lights


def _given(
    night: Night, switch: Switch, setting: Moment | None, own_settings: Collection[str]
) -> _Given | None:
    """Return one end as the reviewer gives it, else as the table does, else as the option does."""
    if setting is not None and f"lights_{switch}" in own_settings:
        return _Given(setting, "reviewer")
    listed = night.listed_lights.moment(switch) if night.listed_lights else None
    if listed is not None:
        return _Given(listed, "table")
    return None if setting is None else _Given(setting, "option")


def _no_clock_error(night: Night, source: Source) -> LightsError:
    if night.listed_lights and source == "table":
        return LightsError(
            f"it has no clock times, but {night.listed_lights.place} gives its lights by the "
            "clock. Give them as epochs, or add a column 'start' with the recording's start time."
        )
    return LightsError("it has no clock times. Give lights-off and lights-on as epochs.")


def _lights_off_position(night: Night, moment: Moment) -> float:
    if isinstance(moment, int):
        return moment - 1
    position = _position(night, moment, not_before=0)
    # A clock time after the last epoch means the evening before the first.
    if isinstance(moment, str) and math.ceil(position) >= len(night.hypnogram):
        return round(position - DAY / night.hypnogram.epoch_seconds, 6)
    return position


def _lights_on_position(night: Night, moment: Moment, not_before: int) -> float:
    return moment if isinstance(moment, int) else _position(night, moment, not_before)


def _position(night: Night, moment: float | str, not_before: int) -> float:
    """Turn seconds or a clock time into epochs. A clock time is sought from `not_before` on."""
    if isinstance(moment, str):
        return night.position_at_clock(parse_time(moment) or 0, not_before) or 0
    return night.position_at(moment)


def _outside_night_error(night: Night, off: _Given | None, on: _Given | None) -> LightsError:
    count = len(night.hypnogram)
    times = f", {night.clock(0)} to {night.clock(count)}" if night.scoring.start else ""
    places = {
        "reviewer": "this night's lights, with r in the app",
        "table": night.listed_lights.place if night.listed_lights else "",
        "option": "--lights-off and --lights-on",
    }
    remedy = " or ".join(dict.fromkeys(places[given.source] for given in (off, on) if given))
    return LightsError(
        f"lights-off {off.moment if off else 'at the start'} to lights-on "
        f"{on.moment if on else 'at the end'} does not lie in the night (epochs 1 to "
        f"{count}{times}). Correct {remedy}."
    )
