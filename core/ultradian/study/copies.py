"""A run on a copy of a night, such as a backup, does not take the night away from its original."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ultradian.study.identity import Identity
from ultradian.study.inputs import StudyInputs


def spare_copies(
    known: Mapping[str, Identity], nights: Sequence[Identity], memory: StudyInputs
) -> set[int]:
    """The places in `nights` of unchanged copies whose originals are there under another input."""
    places, taken = {new.place for new in nights}, {old.place for old in known.values()}
    copies = {
        (copy.place, copy.contents)
        for old in known.values()
        for copy in old.copies
        if old.place in places and not old.is_gone and copy.place not in taken
        if memory.input_of(copy) != memory.input_of(old)
    }
    return {index for index, new in enumerate(nights) if (new.place, new.contents) in copies}


def is_copy(old: Identity, new: Identity) -> bool:
    """Of an original that is still in its place."""
    if old.place == new.place or old.contents != new.contents or old.is_missing:
        return False
    return old.is_named_like(new) and (bool(old.part) or old.file.is_in_place)


def with_copies(identity: Identity, copies: Sequence[Identity]) -> Identity:
    by_place = {copy.place: copy for copy in copies if copy.file.exists}
    by_place.pop(identity.place, None)
    return replace(identity, copies=tuple(by_place.values()))
