"""Word the notices about the part of a recording that is analysed: its lights and main sleep."""

from collections.abc import Sequence

from ultradian.notices.notice import kind
from ultradian.phrases import counted, listed

_SOURCES = {
    "reviewer": "as set for this night",
    "table": "from the table of nights",
    "option": "as set",
    "marker": "from its marker",
}
_SET_THEM = "Set this night's lights with --nights TABLE, or with ( and ) in the app."
_MOST_TIMES_SHOWN = 4


@kind()
def analysed_epochs(first: int, last: int) -> str:
    return f"Analysed epochs {first} to {last} only."


@kind(values_matter=True)
def lights_from(switch: str, source: str) -> str:
    return f"Lights-{switch} is {_SOURCES[source]}."


@kind()
def start_from_table(start: str) -> str:
    return f"Its files have no clock times, so it starts at {start}, as the table of nights says."


@kind()
def lights_beyond_night() -> str:
    return "Lights-off to lights-on reaches beyond the night's epochs."


@kind()
def lights_off_before_night(minutes: float) -> str:
    return (
        f"Lights-off is {minutes:g} min before the first epoch. Sleep latency counts from "
        "lights-off, as if that time were wake. Time in bed counts from the first epoch."
    )


@kind()
def sleep_outside_lights(minutes: float) -> str:
    return f"{minutes:g} min of sleep lie outside lights-off to lights-on, and are not analysed."


@kind(needs_action=True)
def listed_lights_cut_sleep(minutes: float, place: str) -> str:
    return f"The lights in {place} leave out {minutes:g} min of sleep. Check them."


# The following notices say why lights markers are not used.


@kind()
def markers_not_read(error: str) -> str:
    return f"Any lights markers in this file are not used: {error}"


@kind()
def marker_without_a_clock(label: str, line: int) -> str:
    return f"The marker '{label}' on line {line} is not used, since the stages have no clock times."


@kind(needs_action=True)
def repeated_markers(switch: str, times: Sequence[str]) -> str:
    return (
        f"The lights markers are not used, since lights-{switch} is marked "
        f"{counted(len(times), 'time')} ({listed(times, _MOST_TIMES_SHOWN)}). {_SET_THEM}"
    )


@kind(needs_action=True)
def reversed_markers(off: str, on: str) -> str:
    return (
        f"The lights markers are not used, since lights-off ({off}) does not come before "
        f"lights-on ({on}). {_SET_THEM}"
    )


@kind(needs_action=True)
def marker_far_too_early(hours: float) -> str:
    return (
        f"The lights-off marker is not used, since it is {hours:.1f} h before the first epoch. "
        f"{_SET_THEM}"
    )


@kind(needs_action=True)
def markers_outside_night() -> str:
    return f"The lights markers are not used, since no epoch lies between them. {_SET_THEM}"


@kind(needs_action=True)
def markers_cut_sleep(minutes: float) -> str:
    return (
        f"The lights markers are not used, since they would leave out {minutes:g} min of sleep. "
        f"{_SET_THEM}"
    )


# The following notices are about recordings that are longer than a night.


@kind(values_matter=True)
def long_time_in_bed(unknown: Sequence[str]) -> str:
    extent = {
        ("off", "on"): "is the whole recording",
        ("off",): "counts from the start of the recording",
        ("on",): "runs to the end of the recording",
    }[tuple(unknown)]
    return (
        f"The recording is far longer than a night, and its time in bed {extent}. Efficiency is "
        "then too low. Give its lights with --nights TABLE, or use --main-sleep."
    )


@kind(needs_action=True)
def sleep_outside_main_sleep(minutes: float, first: int, last: int) -> str:
    return (
        f"{minutes:g} min of sleep lie apart from the main sleep (epochs {first} to {last}), and "
        "count as part of the night. Leave them out with --main-sleep, or with M in the app."
    )


@kind()
def main_sleep_taken(minutes_left_out: float) -> str:
    left_out = f"{minutes_left_out:g} min of other sleep" if minutes_left_out else "only wake"
    return f"Took the main sleep, which leaves out {left_out}. Time in bed is not known."


@kind(needs_action=True)
def much_sleep_left_out(minutes: float) -> str:
    return (
        f"Taking the main sleep leaves out {minutes:g} min of sleep. If that belongs to the night, "
        "set the lights in the app with ( and )."
    )


@kind(needs_action=True)
def long_main_sleep(hours: float) -> str:
    return f"The main sleep spans {hours:.1f} h, so it may include naps. {_SET_THEM}"


# The following notice is about a saved review.


@kind()
def reviewed_without_markers() -> str:
    return (
        "The review stays in force, but it was made before lights markers were read, and they "
        "shorten a period that was reviewed."
    )
