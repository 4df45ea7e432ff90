"""Which hypnogram files belong to which recording, by their names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

_SCORING = (
    r"hypnogramm?e?|hypno(?:_\d+s)?|stg|sleep[-_ ]?(?:scoring|stages?|staging|profile)|"
    r"schlafprofil|stages?|staging|scoring|scorefile|events|annotations?|nsrr|profusion"
)
_ROLE_SUFFIX = re.compile(rf"(?:(?:^|[-_. ]+)(?:{_SCORING}|psg|eeg|raw|edf|bdf|rec|fif))+$")
_SLEEP_EDF = re.compile(r"(s[ct]\d{4}[a-z])[0-9a-z]")  # the last letter names the scorer
_SCORING_FOLDER = re.compile(r"annot|hypno|scor|stag|label", re.IGNORECASE)


def night_key(path: Path) -> str:
    """What is left of a file's name without the parts that say what kind of file it is."""
    key = re.sub(r"^hypno(gram)?[-_ ]+", "", _ROLE_SUFFIX.sub("", path.stem.casefold()))
    if match := _SLEEP_EDF.fullmatch(key):
        return match[1]
    return re.sub(r"_acq-[^_]+", "", key) if key.startswith("sub-") else key


def _acquisition(path: Path) -> list[str]:
    return re.findall(r"_acq-([^_]+)", path.stem.casefold())


def pair(recordings: Sequence[Path], hypnograms: Sequence[Path]) -> dict[Path, list[Path]]:
    """For each recording, the files that may hold its stages."""
    by_key: dict[str, list[Path]] = defaultdict(list)
    by_folder: dict[Path, list[Path]] = defaultdict(list)
    for recording in recordings:
        by_key[night_key(recording)].append(recording)
        by_folder[recording.parent].append(recording)
    beside: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    for key, group in by_key.items():
        for recording in group:
            beside[recording.parent, key].append(recording)
    pairs: dict[Path, list[Path]] = {recording: [] for recording in recordings}
    for hypnogram in hypnograms:
        key, folder = night_key(hypnogram), hypnogram.parent
        if not key:  # "Sleep profile.txt" can only mean the one recording in its folder
            owners = by_folder[folder] if len(by_folder[folder]) == 1 else []
        elif by_folder[folder]:
            owners = beside[folder, key]
        else:
            owners = [r for r in by_key[key] if _in_twin_folder(r, hypnogram)]
        # In BIDS, events belong to the recording of their own acquisition, if there is one.
        own = [owner for owner in owners if _acquisition(owner) == _acquisition(hypnogram)]
        for owner in own or owners:
            pairs[owner].append(hypnogram)
    return {recording: sorted(found) for recording, found in pairs.items()}


def _in_twin_folder(recording: Path, hypnogram: Path) -> bool:
    """NSRR keeps edfs/visit1/X.edf beside annotations-events-nsrr/visit1/X-nsrr.xml."""
    ours, theirs = recording.parent.parts, hypnogram.parent.parts
    if theirs[:-1] == ours:
        return bool(_SCORING_FOLDER.search(theirs[-1]))
    differing = [b for a, b in zip(ours, theirs, strict=False) if a != b]
    same_depth = len(ours) == len(theirs)
    return same_depth and len(differing) == 1 and bool(_SCORING_FOLDER.search(differing[0]))


def nearby_folders(folders: set[Path]) -> set[Path]:
    """Where the hypnograms of these folders' recordings may be: there, or in a twin folder."""

    @cache
    def scoring_folders(parent: Path) -> list[Path]:
        with suppress(OSError):
            return [path for path in parent.iterdir() if _SCORING_FOLDER.search(path.name)]
        return []

    found = set(folders)
    for folder in folders:
        found.update(scoring_folders(folder))
        for own in (folder, *folder.parents[:2]):
            found.update(twin / folder.relative_to(own) for twin in scoring_folders(own.parent))
    return found
