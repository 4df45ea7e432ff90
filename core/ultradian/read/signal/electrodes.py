"""What a channel's label says: which electrode, against what, and whether it is EEG at all."""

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
    r"|^(LOC|ROC|E[12])(\W|[AM][12]|$)"
)
# Amplifiers store these beside a lead, under the lead's own name.
_ABOUT_A_LEAD = re.compile(
    r"IMPED|IMPÉD|OHM|OFFSET|QUAL|(?<![A-Z])(IMP|OFFS?|SQI?|CQ|Q)(?![A-Z])|EEG(IMP|OFF)"
)
_EYES = re.compile(r"EOG|EYE|^(LOC|ROC|E[12])(\W|[AM][12]|$)")
_CHIN = re.compile(r"EMG|CHIN|SUBMENT|MENTAL|KINN")
_LIMB = re.compile(r"LEG|TIB|ARM|(?<![A-Z])[LR]AT(?![A-Z])|BEIN|JAMB")


class Derivation(NamedTuple):
    """The earlobes A1 and A2 stand for the mastoids. Empty: the label does not say."""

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
    """("C3", "M2") for EEG C3-A2."""
    match = None if is_other_than_eeg(label) else _DERIVATION.match(label.upper())
    if not match:
        return Derivation()
    averaged = _AVERAGED_REFERENCE.search(label.upper(), match.end("site"))
    reference = LINKED if match["linked"] else match["reference"] or (averaged and averaged[0])
    return Derivation(_as_mastoid(match["site"]), _as_mastoid(reference or ""))


def derivation_asked(name: str) -> Derivation:
    """As `derivation_of`, if the name is a derivation and nothing more."""
    return derivation_of(name) if _DERIVATION.fullmatch(name.upper()) else Derivation()


def is_mastoid(label: str) -> bool:
    return derivation_of(label).site in MASTOIDS or "MASTOID" in label.upper()


def opposite_mastoid(site: str) -> str:
    """Odd numbers lie on the left, as M1 does. The midline has no opposite side."""
    return LINKED if site.endswith("Z") else "M2" if int(site[-1]) % 2 else "M1"


def plain_label(label: str) -> str:
    """One spelling for EEG C3-A2 and C3:M2."""
    return "-".join(filter(None, derivation_of(label))) or label.upper()


def _as_mastoid(electrode: str) -> str:
    return {"A1": "M1", "A2": "M2"}.get(electrode, electrode)
