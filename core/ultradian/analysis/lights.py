"""Which epochs of a night are analysed."""

import math
from dataclasses import dataclass

from ultradian.clock import DAY, parse_time
from ultradian.errors import UltradianError
from ultradian.notices import stages as about_stages
from ultradian.notices.notice import Notice
from ultradian.read.night import Night
from ultradian.settings import Settings

_EARLIEST_LIGHTS_OFF_MINUTES = 6 * 60  # before the recording; earlier is a slip of AM for PM


@dataclass(frozen=True)
class Lights:
    epochs: range
    assumptions: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()


def find_lights(night: Night, settings: Settings) -> Lights:
    """The epochs that lie wholly between the two. A time just outside the night is its edge."""
    off, on, count = settings.lights_off, settings.lights_on, len(night.hypnogram)
    if off is None and on is None:
        return Lights(range(count))

    def position(time: str, not_before: int) -> float:
        if (index := night.index_at(parse_time(time) or 0, not_before)) is None:
            raise UltradianError("it has no clock times. Give lights-off and lights-on as epochs.")
        return index

    start = math.ceil(position(off, 0)) if isinstance(off, str) else (off or 1) - 1
    early = isinstance(off, str) and start >= count
    if early:
        start -= round(DAY / night.hypnogram.epoch_seconds)
    stop = math.floor(position(on, start)) if isinstance(on, str) else on or count
    lights = range(max(start, 0), min(stop, count))
    if not lights or -start > night.hypnogram.epochs(_EARLIEST_LIGHTS_OFF_MINUTES):
        times = f", {night.clock(0)} to {night.clock(count)}" if night.scoring.start else ""
        raise UltradianError(
            f"lights-off {off or 'at the start'} to lights-on {on or 'at the end'} does not lie in "
            f"the night (epochs 1 to {count}{times}). Correct --lights-off and --lights-on."
        )
    warnings = (about_stages.lights_beyond_night(),) if start < 0 or stop > count else ()
    return Lights(lights, (about_stages.analysed_epochs(lights.start + 1, lights.stop),), warnings)
