"""Which channels to analyse."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ultradian.errors import UltradianError, listed, quoted
from ultradian.read.scoring import Notes
from ultradian.read.signal.recording import Channel

_SCALP = ("F3", "F4", "C3", "C4", "O1", "O2")
_MASTOIDS = ("M1", "M2")
_ELECTRODE = r"(?:FP|AF|FC|FT|CP|TP|PO|[FCTPOI])(?:10|[1-9Z])|[AM][12]"
_DERIVATION = re.compile(
    rf"(?:EEG|PSG)?[\W_]*({_ELECTRODE})(?!\d)(?:[\W_]*({_ELECTRODE})|[\W_]|$|REF)"
)
_NOT_EEG = re.compile(
    r"E[CKMO]G|EYE|CHIN|LEG|RESP|FLOW|THOR|CHEST|ABD|SNOR|S[AP]O2|PULS|PLETH|TEMP|POSITION|STATUS"
    r"|^(LOC|ROC|E[12])(\W|[AM][12]|$)"
)


def _electrodes(label: str) -> tuple[str, ...]:
    """("C3", "M2") for EEG C3-A2: the earlobes A1 and A2 stand for the mastoids."""
    match = None if _NOT_EEG.search(label.upper()) else _DERIVATION.match(label.upper())
    found = filter(None, match.groups()) if match else ()
    return tuple({"A1": "M1", "A2": "M2"}.get(name, name) for name in found)


def choose_channels(
    present: Sequence[Channel], wanted: Sequence[str], notes: Notes
) -> tuple[Channel, ...]:
    """Those asked for, else the usual EEG channels; none if there is no EEG."""
    labels = dict(zip(present, distinct_labels(present), strict=True))
    if wanted:
        chosen = list(dict.fromkeys(c for name in wanted for c in _matching(name, labels)))
    else:
        chosen = _usual(present)
    usable = []
    for channel in chosen:
        if channel.defect and wanted:
            raise UltradianError(
                f"channel {quoted(labels[channel])} {channel.defect}. Leave it out of --channels."
            )
        if remark := (channel.defect and f"{channel.defect}; left out") or channel.warning:
            notes.warnings.append(f"Channel {labels[channel]} {remark}.")
        if not channel.defect:
            usable.append(replace(channel, label=labels[channel]))
    if usable:
        described = (f"{channel.label} ({channel.rate:g} Hz)" for channel in usable)
        notes.assumptions.append(f"Channels: {listed(described, 999)}.")
    return tuple(usable)


def distinct_labels(channels: Sequence[Channel]) -> list[str]:
    seen: Counter[str] = Counter()
    labels = []
    for channel in channels:
        seen[channel.label] += 1
        count = seen[channel.label]
        labels.append(channel.label if count == 1 else f"{channel.label} #{count}")
    return labels


def _matching(name: str, labels: dict[Channel, str]) -> list[Channel]:
    exact = [c for c, label in labels.items() if name.casefold() == label.casefold()]
    asked = _electrodes(name) if re.fullmatch(_DERIVATION, name.upper()) else ()
    by_electrode = [c for c in labels if asked and _electrodes(c.label)[: len(asked)] == asked]
    if not (found := exact or by_electrode):
        raise UltradianError(
            f"it has no channel {quoted(name)}. Give --channels some of: "
            f"{listed(labels.values(), 99)}."
        )
    return found


def _usual(present: Sequence[Channel]) -> list[Channel]:
    possible = [
        c for c in present if c.is_eeg is not False and not _NOT_EEG.search(c.label.upper())
    ]
    site = {channel: next(iter(_electrodes(channel.label)), "") for channel in possible}
    if any(name in _SCALP for name in site.values()):
        return [channel for channel in possible if site[channel] in _SCALP + _MASTOIDS]
    # Mastoids alone are references, and would hide the recording's real EEG.
    others = [
        c for c in possible if site[c] not in _MASTOIDS and (site[c] or "EEG" in c.label.upper())
    ]
    return others or [channel for channel in possible if site[channel] or channel.is_eeg]
