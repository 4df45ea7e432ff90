"""What a run tells the user about which night is which, and about changed settings."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ultradian.errors import listed
from ultradian.settings import Settings, names_in
from ultradian.study.identity import Identity

_MOST_NAMED = 5


def identical_nights(register: Mapping[str, Identity]) -> Iterator[str]:
    """Of those that count."""
    first: dict[object, str] = {}
    pairs = [
        f"{name} and {twin}"
        for name, identity in register.items()
        if identity.file.content and (twin := first.setdefault(identity.contents, name)) != name
    ]
    if pairs:
        yield f"These nights' files are identical, and each counts: {listed(pairs, _MOST_NAMED)}."


def copies_left_out(copies: Sequence[Identity]) -> Iterator[str]:
    if paths := dict.fromkeys(copy.file.path for copy in copies):
        yield f"Left out, being copies of the study's nights: {listed(paths, _MOST_NAMED)}."


def moved_nights(moves: Mapping[str, tuple[Identity, Identity]]) -> Iterator[str]:
    """A night's name no longer says which file it is, which matters when IDs were corrected."""
    renamed = [
        f"{name} is {Path(new.file.path).name}" + f" ({new.part})" * bool(new.part)
        for name, (old, new) in moves.items()
        if (Path(old.file.path).stem, old.part) != (Path(new.file.path).stem, new.part)
    ]
    if renamed:
        yield (
            f"These nights' files were renamed, and the nights keep their names: "
            f"{listed(renamed, _MOST_NAMED)}. See file in cohort_nights.tsv."
        )


def changed_settings(before: Settings, after: Settings) -> Iterator[str]:
    old, new, outputs = before.in_effect, after.in_effect, names_in("Outputs")
    keys = ["method"] if before.method != after.method else []
    shared = (key for key in new if key in old and key not in (*outputs, "method"))
    keys += [key for key in shared if old[key] != new[key] and not isinstance(new[key], dict)]
    if keys:
        changes = listed((f"{key} was {old[key]} and is {new[key]}" for key in keys), _MOST_NAMED)
        yield f"A command that names its inputs does not take the study's settings: {changes}."
