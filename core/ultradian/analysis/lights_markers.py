"""Take a night's lights from its markers, unless they leave room for doubt."""

from dataclasses import replace

from ultradian.analysis.lights import Edge, Lights, is_far_too_early
from ultradian.analysis.main_sleep import (
    MUCH_SLEEP_MINUTES,
    is_long_recording,
    main_sleep,
    sleep_minutes,
    sleep_minutes_outside,
)
from ultradian.analysis.time_axis import time_label
from ultradian.hypnogram import Hypnogram
from ultradian.light_switches import Switch
from ultradian.notices import lights as about_lights
from ultradian.read.night import Night

# A nap may have less than an hour of sleep in all. Losing over this share of it is also too much.
_MUCH_SLEEP_SHARE = 0.25


def with_markers(night: Night, given: Lights) -> Lights:
    """Fill the ends that nobody has given. If anything is amiss, no marker is used.

    A lights-off that is far too early cuts off no epoch, so it casts no doubt on lights-on.
    """
    edges: dict[Switch, Edge] = {}
    for switch in given.unknown:
        positions = _positions(night, switch)
        if len(positions) > 1:
            times = [time_label(night, position) for position in positions]
            return given.with_warning(about_lights.repeated_markers(switch, times))
        if positions:
            edges[switch] = Edge(positions[0], "marker")
    if "off" in edges and is_far_too_early(night.hypnogram, edges["off"].position):
        hours = night.hypnogram.minutes(-edges.pop("off").position) / 60
        given = given.with_warning(about_lights.marker_far_too_early(hours))
    if not edges:
        return given
    marked = replace(given, off=edges.get("off", given.off), on=edges.get("on", given.on))
    if marked.off and marked.on and marked.on.position <= marked.off.position:
        off = time_label(night, marked.off.position)
        on = time_label(night, marked.on.position)
        return given.with_warning(about_lights.reversed_markers(off, on))
    if not marked.epochs:
        return given.with_warning(about_lights.markers_outside_night())
    if minutes := much_sleep_cut_off(night.hypnogram, given.epochs, marked.epochs):
        return given.with_warning(about_lights.markers_cut_sleep(minutes))
    return marked


def much_sleep_cut_off(hypnogram: Hypnogram, before: range, after: range) -> float | None:
    """Return the minutes of sleep that narrower lights leave out, if they are many.

    Lights are meant to leave out the naps of a long recording, so only its main sleep counts.
    """
    night = before
    if is_long_recording(hypnogram):
        night = main_sleep(hypnogram, before) or before
    minutes = sleep_minutes_outside(hypnogram, night, after)
    most = min(MUCH_SLEEP_MINUTES, _MUCH_SLEEP_SHARE * sleep_minutes(hypnogram, night))
    return minutes if minutes > most else None


def _positions(night: Night, switch: Switch) -> list[float]:
    """Return the positions, in epochs, of the night's markers for this switch.

    Markers less than an epoch apart count as one, since a marker may be written to two files or
    once for each channel.
    """
    positions: list[float] = []
    for position in map(night.position_at, night.marker_onsets(switch)):
        if not positions or position - positions[-1] >= 1:
            positions.append(position)
    return positions
