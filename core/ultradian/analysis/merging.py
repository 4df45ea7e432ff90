"""Puts one reviewer's change on top of what others have saved in the meantime."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import partial
from typing import Any, TypeVar

from ultradian.analysis.review import Decision, Review
from ultradian.marks import Marks

T = TypeVar("T")
_ABSENT = object()


def merge(seen: Review, ours: Review, theirs: Review, by_policy: Sequence[int] = ()) -> Review:
    """Apply our change, from `seen` to `ours`, to `theirs`.

    `by_policy` are the splits that are on screen as long as nobody has decided on any.
    """
    if theirs == seen:
        return ours
    versions = (seen, ours, theirs)

    merge_decision = partial(_merge_decision, by_policy=by_policy)

    decisions = _merge_entries([own.decisions for own in versions], Decision, merge_decision)
    # A flag that was raised again with a new note has not been seen, so it is not ours to clear.
    they_flagged = theirs.flagged and (theirs.flagged, theirs.note) != (seen.flagged, seen.note)
    merged: Review = _merge_value(*versions)
    return replace(
        merged,
        flagged=merged.flagged or they_flagged,
        note=_merge_note(seen.note, ours.note, theirs.note),
        decisions=tuple(own for own in decisions if own != Decision(own.basis)),
        marks=tuple(_merge_entries([own.marks for own in versions], Marks, _merge_value)),
    )


def _merge_value(seen: Any, ours: Any, theirs: Any) -> Any:
    """Whoever changed a value has their way. Where both did, parts are merged, or else we win."""
    if ours in (seen, theirs):
        return theirs
    if theirs == seen:
        return ours
    versions = (seen, ours, theirs)
    if is_dataclass(ours) and not isinstance(ours, type):
        names = (field.name for field in fields(ours))
        parts = {name: _merge_value(*(getattr(own, name) for own in versions)) for name in names}
        return replace(ours, **parts)
    if all(isinstance(own, Mapping) for own in versions):
        keys = {**theirs, **ours}
        parts = {key: _merge_value(*(own.get(key, _ABSENT) for own in versions)) for key in keys}
        return {key: value for key, value in parts.items() if value is not _ABSENT}
    if all(isinstance(own, tuple) for own in versions):
        kept = tuple(item for item in theirs if item in ours or item not in seen)
        return kept + tuple(item for item in ours if item not in seen and item not in kept)
    return ours


def _merge_entries(
    versions: Sequence[Sequence[T]], empty: Callable[[Any], T], merge_entry: Callable[..., T]
) -> list[T]:
    """Entries belong together if they were made on the same thing, which is their first field."""

    def made_on(entry: Any) -> Any:
        return getattr(entry, fields(entry)[0].name)

    merged: list[T] = []
    for key in (made_on(entry) for entries in reversed(versions[1:]) for entry in entries):
        if key not in map(made_on, merged):
            alike = (next((e for e in own if made_on(e) == key), empty(key)) for own in versions)
            merged.append(merge_entry(*alike))
    return merged


def _merge_decision(*versions: Decision, by_policy: Sequence[int]) -> Decision:
    seen, ours, theirs = versions
    if ours == seen or theirs == seen:
        return theirs if ours == seen else ours
    before, mine, other = (set(by_policy if d.splits is None else d.splits) for d in versions)
    splits = (other - (before - mine)) | (mine - before)
    # An acceptance stands only for the splits that its reviewer had on screen.
    accepted = (ours.accepted and not seen.accepted and splits == mine) or (
        theirs.accepted and splits == other and (ours.accepted or not seen.accepted)
    )
    is_undecided = ours.splits is None and theirs.splits is None
    merged: Decision = _merge_value(seen, ours, theirs)
    return replace(
        merged, splits=None if is_undecided else tuple(sorted(splits)), accepted=accepted
    )


def _merge_note(seen: str, ours: str, theirs: str) -> str:
    if ours in (seen, theirs) or theirs == seen:
        return str(_merge_value(seen, ours, theirs))
    return " / ".join(filter(None, (theirs, ours)))
