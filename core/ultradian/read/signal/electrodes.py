"""Work out from a channel's label its electrode, its reference, and whether it is EEG at all."""

import re
from functools import lru_cache
from typing import NamedTuple

MASTOIDS = ("M1", "M2")
LINKED = "(M1+M2)/2"
_ELECTRODE = r"(?:FP|AF|FC|FT|CP|TP|PO|[FCTPOI])(?:10|[1-9Z])|[AM][12]"
_LINKED = r"\(?[AM]1[\W_]*[AM]2(?:\)/2|\))?"
_DERIVATION = re.compile(
    rf"(?:EEG|PSG)?[\W_]*(?P<site>{_ELECTRODE})(?!\d)"
    rf"(?:[\W_]*?(?P<linked>{_LINKED})|[\W_]*(?P<reference>{_ELECTRODE})|[\W_]*REF|[\W_]|$)"
)
_AVERAGED_REFERENCE = re.compile(r"(?<![A-Z])(AVG|AVE|AV|AR|CAR|LE|LM|LINKED)(?![A-Z])")
_OTHER_SIGNAL = re.compile(
    r"E[CKMO]G|EYE|CHIN|LEG|RESP|FLOW|THOR|CHEST|ABD|SNOR|S[AP]O2|PULS|PLETH|TEMP|POSITION|STATUS"
    r"|MARKER|(?<![A-Z])(THER|ACC|GYRO|IMU)|^(LOC|ROC|E[12])(\W|[AM][12]|$)"
)
# Amplifiers store these beside a lead, under the lead's own name.
_ABOUT_A_LEAD = re.compile(
    r"IMPED|IMPÉD|OHM|OFFSET|QUAL|(?<![A-Z])(IMP|OFFS?|SQI?|CQ|Q)(?![A-Z])|EEG(IMP|OFF)"
)
_EYES = re.compile(r"EOG|EYE|^(LOC|ROC|E[12])(\W|[AM][12]|$)")
_CHIN = re.compile(r"EMG|CHIN|SUBMENT|MENTAL|KINN")
_LIMB = re.compile(r"LEG|TIB|ARM|(?<![A-Z])[LR]AT(?![A-Z])|BEIN|JAMB")


class Derivation(NamedTuple):
    """A `Derivation` names an electrode's site and the reference that it was recorded against.

    The earlobes A1 and A2 are written as the mastoids M1 and M2. A field is empty if the label
    does not give it.
    """

    site: str = ""
    reference: str = ""


def is_eog(label: str) -> bool:
    return bool(_EYES.search(label.upper()) and not _ABOUT_A_LEAD.search(label.upper()))


def is_chin_emg(label: str) -> bool:
    name = label.upper()
    return bool(_CHIN.search(name) and not (_LIMB.search(name) or _ABOUT_A_LEAD.search(name)))


def is_other_than_eeg(label: str) -> bool:
    return bool(_OTHER_SIGNAL.search(label.upper()) or _ABOUT_A_LEAD.search(label.upper()))


@lru_cache(maxsize=1024)
def derivation_of(label: str) -> Derivation:
    """Return the site and the reference in a label, such as ("C3", "M2") for "EEG C3-A2"."""
    match = None if is_other_than_eeg(label) else _DERIVATION.match(label.upper())
    if not match:
        return Derivation()
    averaged = _AVERAGED_REFERENCE.search(label.upper(), match.end("site"))
    if match["linked"]:
        reference = LINKED
    elif match["reference"]:
        reference = match["reference"]
    else:
        reference = averaged[0] if averaged else ""
    return Derivation(_as_mastoid(match["site"]), _as_mastoid(reference))


def derivation_asked(name: str) -> Derivation:
    """Return the derivation that a user's name for a channel asks for.

    Unlike with `derivation_of`, the result is empty if the name has anything more in it.
    """
    return derivation_of(name) if _DERIVATION.fullmatch(name.upper()) else Derivation()


def is_mastoid(label: str) -> bool:
    return derivation_of(label).site in MASTOIDS or "MASTOID" in label.upper()


def is_near_the_eyes(label: str) -> bool:
    """Say whether a channel has an electrode on the forehead, which picks up eye movements."""
    return any(re.fullmatch(r"(FP|AF)\w+|F[789]|F10", site) for site in derivation_of(label))


def opposite_mastoid(site: str) -> str:
    """Return the mastoid on the other side of the head from a site.

    Odd numbers lie on the left, as M1 does. The midline has no other side, so it gets the linked
    mastoids.
    """
    if site.endswith("Z"):
        return LINKED
    return "M2" if int(site[-1]) % 2 else "M1"


def plain_label(label: str) -> str:
    """Return one spelling for labels that mean the same: "C3-M2" for "EEG C3-A2" and "C3:M2"."""
    return "-".join(filter(None, derivation_of(label))) or label.upper()


def _as_mastoid(electrode: str) -> str:
    return {"A1": "M1", "A2": "M2"}.get(electrode, electrode)
