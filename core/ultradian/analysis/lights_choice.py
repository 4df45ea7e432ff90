"""Choose a night's lights from all their sources, and say what the user should know of them."""

import math
from collections.abc import Collection
from dataclasses import replace

from ultradian.analysis.lights import Edge, Lights
from ultradian.analysis.lights_given import given_lights
from ultradian.analysis.lights_markers import much_sleep_cut_off, with_markers
from ultradian.analysis.main_sleep import (
    MUCH_SLEEP_MINUTES,
    end_of_awakening,
    is_long_recording,
    is_longer_than_a_night,
    main_sleep,
    sleep_minutes_outside,
)
from ultradian.hypnogram import Hypnogram
from ultradian.light_switches import SWITCHES
from ultradian.notices import lights as about_lights
from ultradian.read.night import Night
from ultradian.settings.model import Settings


def choose_lights(night: Night, settings: Settings, own_settings: Collection[str]) -> Lights:
    """Take each end from what people have given, else from a marker, else from the main sleep.

    `own_settings` names the settings that a reviewer has made for this night alone.
    """
    lights = given_lights(night, settings, own_settings)
    if settings.lights_markers:
        lights = with_markers(night, lights)
    lights = _with_notices(night, lights)
    if lights.unknown and is_long_recording(night.hypnogram):
        lights = _lights_of_long_recording(night.hypnogram, lights, settings.main_sleep)
    if lights.off or lights.on:
        epochs = lights.epochs
        lights = lights.with_assumption(about_lights.analysed_epochs(epochs.start + 1, epochs.stop))
    return lights


def _with_notices(night: Night, lights: Lights) -> Lights:
    """Say where each end comes from, and warn of lights beyond the night or that cut off sleep."""
    for switch in SWITCHES:
        if edge := lights.edge(switch):
            lights = lights.with_assumption(about_lights.lights_from(switch, edge.source))
    hypnogram = night.hypnogram
    if lights.off and (minutes_early := round(hypnogram.minutes(-lights.off.position), 1)) > 0:
        lights = lights.with_warning(about_lights.lights_off_before_night(minutes_early))
    if lights.on and math.floor(lights.on.position) > lights.night_epochs:
        lights = lights.with_warning(about_lights.lights_beyond_night())
    # Whoever sets lights in the app or as an option means to cut there. A file may be mistaken.
    intended = lights.without("table", "marker").epochs
    if intended == lights.epochs:
        return lights
    listed = night.listed_lights
    if listed and (minutes := much_sleep_cut_off(hypnogram, intended, lights.epochs)):
        return lights.with_warning(about_lights.listed_lights_cut_sleep(minutes, listed.place))
    if minutes := sleep_minutes_outside(hypnogram, intended, lights.epochs):
        return lights.with_warning(about_lights.sleep_outside_lights(minutes))
    return lights


def _lights_of_long_recording(
    hypnogram: Hypnogram, lights: Lights, take_main_sleep: bool
) -> Lights:
    """Put the ends that are still unknown around the main sleep, or else warn that they are open.

    An end that is known stays where it is.
    """
    untrimmed = lights.with_warning(about_lights.long_time_in_bed(lights.unknown))
    main = main_sleep(hypnogram, lights.epochs)
    if main is None:
        return untrimmed
    trimmed = replace(
        lights,
        off=lights.off or Edge(main.start, "main_sleep"),
        on=lights.on or Edge(end_of_awakening(hypnogram, main), "main_sleep"),
    )
    minutes = sleep_minutes_outside(hypnogram, lights.epochs, trimmed.epochs)
    if not take_main_sleep:
        doubt = about_lights.sleep_outside_main_sleep(minutes, main.start + 1, main.stop)
        return replace(untrimmed, doubts=(doubt,) if minutes else ())
    trimmed = trimmed.with_assumption(about_lights.main_sleep_taken(minutes))
    if is_longer_than_a_night(hypnogram, main):
        trimmed = trimmed.with_warning(
            about_lights.long_main_sleep(hypnogram.minutes(len(main)) / 60)
        )
    if minutes > MUCH_SLEEP_MINUTES:
        return replace(trimmed, doubts=(about_lights.much_sleep_left_out(minutes),))
    return trimmed
