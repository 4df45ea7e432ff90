"""MNE's FIF. A long recording goes on in X-1.fif, or in BIDS in ..._split-02_eeg.fif."""

import re
from functools import lru_cache, partial
from pathlib import Path

from ultradian.read.formats.base import Format
from ultradian.read.signal.mne_raw import read_with_mne

_SUFFIXES = (".fif", ".fif.gz")


def _is_fif(path: Path) -> bool:
    return path.name.lower().endswith(_SUFFIXES)


def _later_parts(first: Path) -> list[Path]:
    """As the file itself lists them, since X-1.fif may just as well be another night."""
    if not _is_fif(first):
        return []
    by_bids = re.sub(r"(_split-0*)1(?!\d)", r"\g<1>2", first.name)
    by_mne = re.sub(r"(?i)(\.fif(\.gz)?)$|(\.gz)$", r"-1\g<0>", first.name)
    seconds = {by_bids, by_mne, first.with_stem(f"{first.stem}-1").name} - {first.name}
    if not (first.is_file() and any(first.with_name(name).is_file() for name in seconds)):
        return []
    return _listed_parts(first, first.stat().st_mtime_ns)


@lru_cache(maxsize=4096)
def _listed_parts(first: Path, changed: int) -> list[Path]:
    import mne

    try:
        raw = mne.io.read_raw_fif(first, on_split_missing="ignore", verbose="error")
    except Exception:  # reading the night will say what is wrong
        return []
    return [first.with_name(Path(part).name) for part in raw.filenames[1:]]


def _is_later_part(path: Path) -> bool:
    if not _is_fif(path):
        return False
    by_bids = re.sub(r"(?<=_split-)\d+", lambda number: "1".zfill(len(number[0])), path.name)
    firsts = {by_bids, re.sub(r"(?i)-\d+(?=\.fif|\.gz)", "", path.name)} - {path.name}
    return any(path in _later_parts(path.with_name(name)) for name in firsts)


FIF = Format(
    "FIF",
    _SUFFIXES,
    holds_signal=_is_fif,
    read_signal=partial(read_with_mne, "fif"),
    companions=_later_parts,
    is_companion=_is_later_part,
    night_name=lambda path, name: re.sub(r"_split-\d+", "", name) if _is_fif(path) else None,
)
