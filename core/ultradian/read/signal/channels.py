"""Which channels to analyse."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ultradian.errors import ChannelError, listed, quoted
from ultradian.notices import signal as about_signal
from ultradian.read.notes import Notes
from ultradian.read.signal.derivations import derive, looks_unreferenced, referenced
from ultradian.read.signal.electrodes import (
    MASTOIDS,
    derivation_asked,
    derivation_of,
    is_mastoid,
    is_other_than_eeg,
)
from ultradian.read.signal.recording import Channel

_USUAL_SITES = ("F3", "F4", "C3", "C4", "O1", "O2")
_SLOWEST_EEG_HZ = 20  # slower sampling cannot hold alpha, so it is a trend such as an offset


def choose_channels(
    present: Sequence[Channel], wanted: Sequence[str], reference: str | None, notes: Notes
) -> tuple[Channel, ...]:
    """Those asked for, else the usual EEG channels; none if there is no EEG."""
    labelled = [
        replace(channel, label=label)
        for channel, label in zip(present, distinct_labels(present), strict=True)
    ]
    eeg = list(filter(_may_be_eeg, labelled))
    chosen = [c for name in wanted for c in _matching(name, labelled)] if wanted else _usual(eeg)
    if reference:
        chosen = _with_reference(chosen, reference, eeg)
    usable = [c for c in dict.fromkeys(chosen) if _is_usable(c, bool(wanted), notes)]
    if usable:
        notes.assumptions.append(about_signal.channels([(c.label, c.rate) for c in usable]))
    if derived := [channel.label for channel in usable if channel.references]:
        notes.assumptions.append(about_signal.derived_channels(derived))
    if bare := [c.label for c in usable if is_scalp_eeg(c) and looks_unreferenced(c, eeg)]:
        notes.warnings.append(about_signal.unreferenced(bare))
    return tuple(usable)


def is_scalp_eeg(channel: Channel) -> bool:
    """A channel under a name that we do not know is analysed only on the user's word, so it is."""
    return _may_be_eeg(channel) and not is_mastoid(channel.label)


def distinct_labels(channels: Sequence[Channel]) -> list[str]:
    seen: Counter[str] = Counter()
    labels = []
    for channel in channels:
        seen[channel.label] += 1
        count = seen[channel.label]
        labels.append(channel.label if count == 1 else f"{channel.label} #{count}")
    return labels


def _may_be_eeg(channel: Channel) -> bool:
    by_file = channel.is_eeg is not False and channel.rate >= _SLOWEST_EEG_HZ
    return by_file and not is_other_than_eeg(channel.label)


def _matching(name: str, present: list[Channel]) -> list[Channel]:
    """By label, else by electrode, else derived from two electrodes."""
    if exact := [channel for channel in present if name.casefold() == channel.label.casefold()]:
        return exact
    asked = derivation_asked(name)
    eeg = [channel for channel in present if asked.site and _may_be_eeg(channel)]
    found = [c for c in eeg if derivation_of(c.label).site == asked.site]
    if asked.reference:
        found = [c for c in found if derivation_of(c.label) == asked]
        if not found and (derived := derive(asked, eeg)):
            found = [derived]
    if not found:
        nor = ", nor its electrodes recorded against one reference" if asked.reference else ""
        raise ChannelError(
            f"it has no channel {quoted(name)}{nor}. Give --channels some of: "
            f"{listed((channel.label for channel in present), 99)}."
        )
    return found


def _usual(eeg: list[Channel]) -> list[Channel]:
    """Channels marked bad come along, to be reported, but do not keep others from being chosen."""
    site = {channel: derivation_of(channel.label).site for channel in eeg}
    usual = [c for c in eeg if site[c] in _USUAL_SITES + MASTOIDS]
    if any(site[c] in _USUAL_SITES and not c.marked_bad for c in usual):
        return usual
    # Mastoids alone are references, and would hide the recording's real EEG.
    others = [c for c in eeg if not is_mastoid(c.label) and (site[c] or "EEG" in c.label.upper())]
    return others or [channel for channel in eeg if site[channel] or channel.is_eeg]


def _with_reference(chosen: list[Channel], reference: str, eeg: list[Channel]) -> list[Channel]:
    """Mastoids, other signals and derivations that were asked for by name stay as they are."""
    found = (
        referenced(c, reference, eeg) if is_scalp_eeg(c) and not c.references else c for c in chosen
    )
    return list(filter(None, found))


def _is_usable(channel: Channel, asked_for: bool, notes: Notes) -> bool:
    if channel.defect and asked_for:
        raise ChannelError(
            f"channel {quoted(channel.label)} {channel.defect}. Leave it out of --channels."
        )
    if channel.defect or (channel.marked_bad and not asked_for):
        cause = channel.defect or "is marked bad"
        notes.warnings.append(about_signal.unusable_channel(channel.label, cause))
        return False
    if channel.warning:
        notes.warnings.append(about_signal.channel_header(channel.label, channel.warning))
    if channel.marked_bad:
        notes.warnings.append(about_signal.bad_channel_used(channel.label))
    return True
