"""Which hypnogram files belong to which recording, by their names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

_SCORING = (
    r"hypnogramm?e?|hypno|sleep[-_ ]?(?:scoring|stages?|staging|profile)|schlafprofil|stages?|"
    r"staging|scoring|scorefile|events|annotations?|nsrr|profusion"
)
_ROLE_SUFFIX = re.compile(rf"(?:(?:^|[-_. ]+)(?:{_SCORING}|psg|eeg|raw|edf|bdf|rec|fif))+$")
_SLEEP_EDF = re.compile(r"(s[ct]\d{4}[a-z])[0-9a-z]")  # the last letter names the scorer
_SCORING_FOLDER = re.compile(r"annot|hypno|scor|stag|label", re.IGNORECASE)


def night_key(path: Path) -> str:
    """What is left of a file's name without the parts that say what kind of file it is."""
    key = _ROLE_SUFFIX.sub("", path.stem.casefold())
    if match := _SLEEP_EDF.fullmatch(key):
        return match[1]
    return re.sub(r"_acq-[^_]+", "", key) if key.startswith("sub-") else key


def _closeness(recording: Path, hypnogram: Path) -> int:
    pairs = zip(recording.stem.casefold(), hypnogram.stem.casefold(), strict=False)
    return next((i for i, (a, b) in enumerate(pairs) if a != b), len(recording.stem))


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
        for owner in owners:
            pairs[owner].append(hypnogram)
    return {recording: _closest(recording, found) for recording, found in pairs.items()}


def _closest(recording: Path, hypnograms: list[Path]) -> list[Path]:
    """In BIDS, the events of the recording's own acquisition come first."""
    return sorted(hypnograms, key=lambda path: (-_closeness(recording, path), path))


def _in_twin_folder(recording: Path, hypnogram: Path) -> bool:
    """NSRR keeps edfs/visit1/X.edf beside annotations-events-nsrr/visit1/X-nsrr.xml."""
    ours, theirs = recording.parent.parts, hypnogram.parent.parts
    if theirs[:-1] == ours:
        return bool(_SCORING_FOLDER.search(theirs[-1]))
    differing = [b for a, b in zip(ours, theirs, strict=False) if a != b]
    same_depth = len(ours) == len(theirs)
    return same_depth and len(differing) == 1 and bool(_SCORING_FOLDER.search(differing[0]))


def nearby_folders(folder: Path) -> list[Path]:
    """Where the hypnograms of a folder's recordings may be: there, or in NSRR's twin folders."""
    folders = [folder]
    for parent in (folder, *folder.parents[:2]):
        if parent.name.lower() == "edfs":
            twins = sorted(parent.parent.glob("annotations-events-*"))
            folders += [twin / folder.relative_to(parent) for twin in twins]
    return folders
