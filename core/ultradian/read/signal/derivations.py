"""Channels that a file does not store, made by taking one electrode from another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ultradian.errors import ChannelError, listed, quoted
from ultradian.read.signal.electrodes import (
    LINKED,
    MASTOIDS,
    Derivation,
    derivation_asked,
    derivation_of,
    opposite_mastoid,
)
from ultradian.read.signal.recording import Channel, Recording, Request


class Samples(NamedTuple):
    """Volts. `stored` has what they were derived from: the electrode, then its references."""

    volts: np.ndarray
    stored: tuple[np.ndarray, ...]


def derive(wanted: Derivation, present: Sequence[Channel]) -> Channel | None:
    for channel in present:
        if derivation_of(channel.label).site == wanted.site and (
            references := _electrodes_beside(channel, wanted.reference, present)
        ):
            return _against(channel, references, wanted.reference)
    return None


def referenced(channel: Channel, reference: str, present: Sequence[Channel]) -> Channel | None:
    """The channel against `--reference`. None if it is that reference itself."""
    site, target = derivation_of(channel.label).site, derivation_asked(reference).site
    if reference.lower() == "contralateral":
        target = opposite_mastoid(site) if site else ""
    elif reference.lower() == "linked":
        target = LINKED
    if target:
        if site == target:
            return None
        stored = (c for c in present if site and derivation_of(c.label) == (site, target))
        if found := next(stored, None):
            return found
        if references := _electrodes_beside(channel, target, present):
            return _against(channel, references, target)
    for other in present:
        if other.label.casefold() == reference.casefold() and _share_a_reference(channel, other):
            return None if other == channel else _against(channel, (other,), other.label)
    raise ChannelError(
        f"channel {quoted(channel.label)} cannot be taken against {quoted(target or reference)}: "
        "the file does not hold both, recorded against one reference. Change --reference or "
        f"--channels. It has: {listed((c.label for c in present), 99)}."
    )


def looks_unreferenced(channel: Channel, present: Sequence[Channel]) -> bool:
    """A mastoid is stored in the same way as this electrode, and not yet taken from it."""
    site, reference = derivation_of(channel.label)
    if not site or channel.references or reference in (*MASTOIDS, LINKED):
        return False
    return any(_electrodes_beside(channel, mastoid, present) for mastoid in MASTOIDS)


def read_samples(recording: Recording, requests: Sequence[Request]) -> Iterator[Samples]:
    needed = [[r._replace(channel=c) for c in r.channel.references] for r in requests]
    once = list(dict.fromkeys(request for own in needed for request in own))
    references = dict(zip(once, recording.read(once), strict=True)) if once else {}
    for volts, own in zip(recording.read(requests), needed, strict=True):
        parts = [references[request] for request in own]
        yield Samples(volts - sum(parts) / len(parts) if parts else volts, (volts, *parts))


def _share_a_reference(one: Channel, other: Channel) -> bool:
    return derivation_of(one.label).reference == derivation_of(other.label).reference


def _electrodes_beside(
    channel: Channel, reference: str, present: Sequence[Channel]
) -> tuple[Channel, ...]:
    """The reference's electrodes, if all were recorded against the same point as the channel."""
    alike = [c for c in reversed(present) if c != channel and _share_a_reference(channel, c)]
    by_site = {derivation_of(c.label).site: c for c in alike}
    sites = MASTOIDS if reference == LINKED else (reference,)
    return tuple(by_site[site] for site in sites) if set(sites) <= set(by_site) else ()


def _against(channel: Channel, references: tuple[Channel, ...], name: str) -> Channel:
    for other in references:
        if other.defect or other.rate != channel.rate:
            cause = other.defect or f"has {other.rate:g} Hz, not {channel.rate:g} Hz"
            raise ChannelError(
                f"{quoted(other.label)} cannot be taken from {quoted(channel.label)}: it {cause}. "
                "Choose another reference, or export them alike."
            )
    site = derivation_of(channel.label).site.replace("Z", "z").replace("FP", "Fp")
    parts = (channel, *references)
    return replace(
        channel,
        label=f"{site or channel.label}-{name.replace('Z', 'z')}",
        references=references,
        marked_bad=any(part.marked_bad for part in parts),
        warning=next((part.warning for part in parts if part.warning), ""),
    )
