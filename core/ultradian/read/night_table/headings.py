"""Work out what the headings of a table of nights mean."""

import re
from functools import cache
from typing import Literal

from ultradian.labels import simplified
from ultradian.light_switches import SPELLINGS, Switch

Named = Literal["file", "night", "person", "id", "session", "site", "serial"]

_NUMBER = "(id|name|code|no|nr|num|number|label)"
# These are matched against a heading's letters and digits, in lower case and without accents.
_NAMES: dict[Named, str] = {
    "file": f"((edf|psg)?file|edf|psg|hypnogram|recording|datei){_NUMBER}?|(file)?path|record",
    "night": f"(night|nacht){_NUMBER}?",
    "person": f"(participant|subject|subj|sub|person|proband|volunteer|vp){_NUMBER}?"
    f"|patient{_NUMBER}|nsrrid",
    # A bare "patient" may head a column of yes and no, and "id" or "name" may be a night's.
    "id": "patient|p?id|studyid|recordid|name|code",
    "session": f"(session|ses|visit|timepoint|tp|occasion|wave|when){_NUMBER}?",
    "site": f"(site|lab|cent(er|re)|cohort|study){_NUMBER}?",
    "serial": "no|nr|index|row",
}
# In a path, a number after one of these words counts a person's sessions.
SESSION_WORDS = ("night", "n", "nacht", "session", "ses", "visit", "v", "timepoint", "tp", "t")
# A number after one of these is no person's.
COUNTING_WORDS = (*SESSION_WORDS, "run", "day", "week", "wave", "site", "lab", "scorer", "rater")
_SECONDS = "(in)?(s|secs?|seconds)"
_CLOCK_OR_EPOCH = "(at|clock|local|date|time|uhrzeit|zeit|epoch|number|no|h?hmm(ss)?|24h)*"
_START = "(recording|record|rec|psg)?start(of(the)?recording)?(time)?(h?hmm(ss)?)?"


@cache
def what_it_names(heading: str) -> Named | None:
    """Return what the column under this heading identifies, or None if it identifies nothing."""
    word = simplified(heading)
    return next((named for named, pattern in _NAMES.items() if re.fullmatch(pattern, word)), None)


def is_for_one_night(heading: str) -> bool:
    return what_it_names(heading) in ("file", "night")


def is_session_heading(heading: str) -> bool:
    return what_it_names(heading) in ("night", "session")


@cache
def switch_of_heading(heading: str) -> Switch | None:
    """Return "off" for a heading such as lights_off, "Lights out (hh:mm)" or LightsOffTime."""
    return _switch(heading, f"{_CLOCK_OR_EPOCH}|{_SECONDS}")


def counts_seconds(heading: str) -> bool:
    """Say whether a column of lights is in seconds, as lights_off_sec is."""
    return _switch(heading, _SECONDS) is not None


def only_mentions_lights(heading: str) -> bool:
    """Say whether a heading speaks of lights-off or lights-on, but is not read as either."""
    return switch_of_heading(heading) is None and bool(
        re.search("lights?(off|out|on(?!set))", simplified(heading))
    )


@cache
def is_start_heading(heading: str) -> bool:
    """Say whether this is the heading of the recording's start time."""
    return bool(re.fullmatch(_START, simplified(heading)))


def _switch(heading: str, ending: str) -> Switch | None:
    """Return the switch that a heading names, if the rest of it matches the pattern `ending`."""
    for switch, words in SPELLINGS.items():
        if re.fullmatch(f"(time(of|at)?)?({words})({ending})", simplified(heading)):
            return switch
    return None
