"""Say what stage numbers mean."""

from collections.abc import Mapping

from ultradian.hypnogram import UNSCORED, Stage

Coding = Mapping[int, Stage]

# Where two numbers are N3, the one written later is stage 4.
CODINGS: dict[str, Coding] = {
    "aasm": {0: "W", 1: "N1", 2: "N2", 3: "N3", 5: "R"},
    "rk": {0: "W", 1: "N1", 2: "N2", 3: "N3", 4: "N3", 5: "R"},
    "rem4": {0: "W", 1: "N1", 2: "N2", 3: "N3", 4: "R"},
    "ucddb": {0: "W", 1: "R", 2: "N1", 3: "N2", 4: "N3", 5: "N3"},
    "dynamo": {0: "?", 1: "N3", 2: "N2", 3: "N1", 4: "R", 5: "W"},
    "dreams": {5: "W", 4: "R", 3: "N1", 2: "N2", 1: "N3", 0: "N3"},
    "wake1": {0: "?", 1: "W", 2: "N1", 3: "N2", 4: "N3", 5: "R"},
    "wake1-rem2": {0: "?", 1: "W", 2: "R", 3: "N1", 4: "N2", 5: "N3"},
    "wake5": {0: "?", 1: "N1", 2: "N2", 3: "N3", 4: "R", 5: "W"},
}
USUAL_CODINGS = ("aasm", "rk", "rem4")
UNSCORED_CODES: Coding = dict.fromkeys((-3, -2, -1, 6, 7, 8, 9), UNSCORED)


def spelled_out(coding: Coding) -> str:
    return " ".join(f"{code}={stage}" for code, stage in sorted(coding.items()))


def usual_coding(unmapped: set[int]) -> str:
    """Return the name of the coding that is usual for a night with these stage numbers."""
    if 4 not in unmapped:
        return "aasm"
    return "rk" if 5 in unmapped else "rem4"
