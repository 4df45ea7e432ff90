"""Choose the channels to analyse."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ultradian.errors import ChannelError
from ultradian.notices import signal as about_signal
from ultradian.phrases import listed, quoted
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
# A channel that is sampled more slowly cannot hold alpha, so it is a trend such as an offset.
_SLOWEST_EEG_HZ = 20


def choose_channels(
    present: Sequence[Channel], wanted: Sequence[str], reference: str | None, notes: Notes
) -> tuple[Channel, ...]:
    """Return the channels that were asked for, or else the usual EEG channels.

    If none were asked for and the recording has no EEG, the result is empty.
    """
    labelled = [
        replace(channel, label=label)
        for channel, label in zip(present, distinct_labels(present), strict=True)
    ]
    # These include channels of any BIDS type, since a mastoid typed REF is still a reference.
    eeg = list(filter(_may_be_eeg, labelled))
    if wanted:
        chosen = [channel for name in wanted for channel in _matching(name, labelled)]
    else:
        chosen = _default_channels([channel for channel in eeg if not channel.is_typed_as_other])
        _say_what_types_decided(eeg, chosen, notes)
    if reference:
        chosen = _with_reference(chosen, reference, eeg)
    usable = [
        channel for channel in dict.fromkeys(chosen) if _is_usable(channel, bool(wanted), notes)
    ]
    if usable:
        rates = [(channel.label, channel.rate) for channel in usable]
        notes.assumptions.append(about_signal.channels(rates))
    if derived := [channel.label for channel in usable if channel.references]:
        notes.assumptions.append(about_signal.derived_channels(derived))
    if typed := _typed_as_other(filter(_may_be_eeg, usable)):
        notes.warnings.append(about_signal.other_type_used(typed))
    scalp = filter(is_scalp_eeg, usable)
    if unreferenced := [channel.label for channel in scalp if looks_unreferenced(channel, eeg)]:
        notes.warnings.append(about_signal.unreferenced(unreferenced))
    return tuple(usable)


def is_scalp_eeg(channel: Channel) -> bool:
    """Tell whether a channel counts as EEG from the scalp, which a mastoid does not.

    A channel under an unknown name counts, because it is analysed only on the user's word.
    """
    return _may_be_eeg(channel) and not (channel.is_typed_as_other or is_mastoid(channel.label))


def distinct_labels(channels: Sequence[Channel]) -> list[str]:
    """Return the channels' labels, with " #2", " #3" and so on added to those that repeat."""
    seen: Counter[str] = Counter()
    labels = []
    for channel in channels:
        seen[channel.label] += 1
        count = seen[channel.label]
        labels.append(channel.label if count == 1 else f"{channel.label} #{count}")
    return labels


def _may_be_eeg(channel: Channel) -> bool:
    """Tell whether the recording itself allows that a channel is EEG.

    The BIDS type EEG does not overrule this, since many data sets give it to every channel.
    """
    file_allows_it = channel.is_eeg is not False and channel.rate >= _SLOWEST_EEG_HZ
    return file_allows_it and not is_other_than_eeg(channel.label)


def _matching(name: str, present: list[Channel]) -> list[Channel]:
    """Return the channels that a name in --channels stands for.

    The name is tried as a label, then as an electrode, and last as a derivation to be made from
    two stored electrodes.
    """
    if exact := [channel for channel in present if name.casefold() == channel.label.casefold()]:
        return exact
    asked = derivation_asked(name)
    eeg = [channel for channel in present if asked.site and _may_be_eeg(channel)]
    found = [channel for channel in eeg if derivation_of(channel.label).site == asked.site]
    if asked.reference:
        found = [channel for channel in found if derivation_of(channel.label) == asked]
        if not found and (derived := derive(asked, eeg)):
            found = [derived]
    if not found:
        nor = ", nor its electrodes recorded against one reference" if asked.reference else ""
        raise ChannelError(
            f"it has no channel {quoted(name)}{nor}. Give --channels some of: "
            f"{listed((channel.label for channel in present), most=99)}."
        )
    return found


def _default_channels(eeg: list[Channel]) -> list[Channel]:
    """Return the channels at the usual sites and the mastoids, or else the other EEG channels.

    Channels that are marked bad are included, so that they get reported. If all at the usual
    sites are marked bad, they do not keep the others from being chosen.
    """
    site = {channel: derivation_of(channel.label).site for channel in eeg}
    usual = [channel for channel in eeg if site[channel] in _USUAL_SITES + MASTOIDS]
    if any(site[channel] in _USUAL_SITES and not channel.marked_bad for channel in usual):
        return usual
    # Mastoids alone are references, and would hide the recording's real EEG.
    others = [
        channel for channel in eeg if _is_named_as_eeg(channel) and not is_mastoid(channel.label)
    ]
    return others or [
        channel for channel in eeg if site[channel] or channel.is_eeg or channel.bids_type == "EEG"
    ]


def _is_named_as_eeg(channel: Channel) -> bool:
    return bool(derivation_of(channel.label).site) or "EEG" in channel.label.upper()


def _typed_as_other(channels: Iterable[Channel]) -> list[tuple[str, str]]:
    """Return the label and the type of each channel that a channels.tsv says is not EEG."""
    return [(channel.label, channel.bids_type) for channel in channels if channel.is_typed_as_other]


def _say_what_types_decided(eeg: list[Channel], chosen: list[Channel], notes: Notes) -> None:
    if left_out := _typed_as_other(eeg):
        notes.assumptions.append(about_signal.left_out_by_type(left_out))
    unnamed = (channel for channel in chosen if not _is_named_as_eeg(channel))
    if by_type := [channel.label for channel in unnamed if channel.bids_type == "EEG"]:
        notes.assumptions.append(about_signal.chosen_by_type(by_type))


def _with_reference(chosen: list[Channel], reference: str, eeg: list[Channel]) -> list[Channel]:
    """Take each chosen scalp channel against the reference, and drop the reference itself.

    Mastoids, other signals and derivations that were asked for by name stay as they are.
    """
    channels = []
    for channel in chosen:
        if not is_scalp_eeg(channel) or channel.references:
            channels.append(channel)
        elif derived := referenced(channel, reference, eeg):
            channels.append(derived)
    return channels


def _is_usable(channel: Channel, asked_for: bool, notes: Notes) -> bool:
    """Tell whether a channel can be analysed, and warn of whatever is wrong with it.

    A channel that was asked for is used even if it is marked bad, and its defect is an error.
    """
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
