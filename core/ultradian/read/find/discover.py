"""Files and folders -> nights."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ultradian.errors import NoStagesError, UltradianError
from ultradian.folder import OUTPUT_MARKER
from ultradian.read.find.pairing import nearby_folders, night_key, pair
from ultradian.read.signal.edf_header import EDF_SUFFIXES, read_header
from ultradian.read.signal.mne_raw import MNE_SUFFIXES

HYPNOGRAM_SUFFIXES = (
    *(".txt", ".csv", ".tsv", ".xml", ".json", ".xlsx", ".xls", ".hyp", ".vmrk"),
    *(".annot", ".eannot"),
)
_COMPANIONS = (".eeg", ".fdt", ".sig", ".erd", ".ent", ".etc", ".stc", ".snc", ".vtc")
_NEVER_A_NIGHT = re.compile(
    r"(readme|licen[cs]e|changes|changelog|citation|participants|dataset_description|sha256sums|"
    r"md5sums|~\$).*|.*_(channels|electrodes|scans|sessions)\.tsv|.*_(events|eeg)\.json",
    re.IGNORECASE,
)
OWN_OUTPUT = re.compile(
    r"(cohort_(periods|nights)|snooz_cohort)\.tsv|(?P<night>.+)_(summary\.json|"
    r"(listing|periods|band_power|comparison|stage_cycle)\.tsv|(st|sc|SCycles|Cycle_WARNING)\.txt)"
)


@dataclass(frozen=True)
class NightFiles:
    name: str  # with the input's subfolders, joined by /
    path: Path  # the recording, or the hypnogram when there is none
    hypnograms: tuple[Path, ...] = ()  # files beside a recording that may hold its stages
    chosen: bool = False  # the user named the hypnogram, so it beats embedded stages
    from_folder: bool = False  # if it turns out to have no stages, it is a stray file

    def is_stray(self, error: Exception) -> bool:
        return self.from_folder and isinstance(error, NoStagesError)


@dataclass(frozen=True)
class Discovery:
    nights: list[NightFiles] = field(default_factory=list)
    strays: list[tuple[Path, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def closed_format(path: Path) -> str | None:
    suffix = path.suffix.lower()
    if suffix in (".sts", ".sig"):
        return "Stellate"
    is_natus_study = suffix == ".eeg" and not path.with_suffix(".vhdr").exists()
    return "Natus or Nihon Kohden" if is_natus_study or suffix in (".erd", ".ent", ".stc") else None


def is_recording(path: Path) -> bool:
    if path.suffix.lower() not in EDF_SUFFIXES:
        return path.name.lower().endswith(MNE_SUFFIXES) or closed_format(path) is not None
    try:
        header = read_header(path)
    except (UltradianError, OSError):
        # Damaged either way. As a hypnogram, it fails its recording's night and not its own.
        return not re.search("hypno|scoring", path.stem, re.IGNORECASE)
    return header.record_seconds > 0 and not all(s.is_annotations for s in header.signals)


def may_be_a_night(path: Path) -> bool:
    """Judged by the name alone."""
    name = path.name.lower()
    known = name.endswith((*HYPNOGRAM_SUFFIXES, *EDF_SUFFIXES, *MNE_SUFFIXES, ".sts"))
    return (known and not _NEVER_A_NIGHT.fullmatch(name)) or (
        name.endswith(".eeg") and closed_format(path) is not None
    )


def discover(paths: Sequence[Path], hypnogram: Path | None = None) -> Discovery:
    found = Discovery()
    nights: dict[Path, NightFiles] = {}
    for given in paths:
        path = Path(os.path.abspath(given))  # noqa: PTH100  resolve() would lose a link's name
        if not path.is_dir():
            nights[path] = NightFiles(_stem(path), path)
            continue
        for file in _walk(path, found.strays):
            name = "/".join((*file.parts[len(path.parts) : -1], _stem(file)))
            nights.setdefault(file, NightFiles(name, file, from_folder=True))
    if hypnogram is not None:
        chosen = Path(os.path.abspath(hypnogram))  # noqa: PTH100
        nights.pop(chosen, None)
        found.nights.extend(replace(n, hypnograms=(chosen,), chosen=True) for n in nights.values())
        return found
    recordings = dict.fromkeys(path for path in nights if is_recording(path))
    candidates = [path for path in nights if path not in recordings]
    pairs = pair(*_with_neighbours(list(recordings), candidates))
    paired = {path for recording in recordings for path in pairs[recording]}
    for path, night in nights.items():
        if path not in paired:
            found.nights.append(replace(night, hypnograms=tuple(pairs.get(path, ()))))
    return found


def _stem(path: Path) -> str:
    return Path(path.stem).stem if path.name.lower().endswith(".fif.gz") else path.stem


def natural_order(name: str) -> list[str]:
    """Sorts night2 before night10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def _walk(
    folder: Path, strays: list[tuple[Path, str]], above: tuple[Path, ...] = ()
) -> Iterator[Path]:
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=lambda entry: (natural_order(entry.name), entry.name))
    except OSError as error:
        if above:
            strays.append((folder, f"cannot be listed ({error.strerror})"))
            return
        raise UltradianError(
            f"{folder}: cannot be listed ({error.strerror}). Check its permissions."
        ) from None
    is_output = any(entry.name == OUTPUT_MARKER for entry in entries)
    if is_output and above:
        strays.append((folder, "an output folder"))
        return
    real = folder.resolve()
    for entry in entries if real not in above else ():  # a link may lead back up
        path = folder / entry.name
        if entry.name.startswith((".", "__MACOSX")):
            continue
        if entry.is_dir():
            if not (is_output and entry.name == "decisions"):
                yield from _walk(path, strays, (*above, real))
        elif OWN_OUTPUT.fullmatch(entry.name) and _under_output(is_output, above):
            continue
        elif may_be_a_night(path) and (entry.is_file() or entry.is_symlink()):
            yield path
        elif path.suffix.lower() not in _COMPANIONS:
            strays.append((path, "not a recording or hypnogram"))


def _under_output(is_output: bool, above: tuple[Path, ...]) -> bool:
    return is_output or any((folder / OUTPUT_MARKER).exists() for folder in above)


def _with_neighbours(
    recordings: list[Path], hypnograms: list[Path]
) -> tuple[list[Path], list[Path]]:
    """Add the files beside the recordings, so a night pairs the same however it was named."""
    known = {*recordings, *hypnograms}
    keys = {night_key(recording) for recording in recordings} | {""}
    for folder in sorted(nearby_folders({recording.parent for recording in recordings})):
        try:
            files = sorted(folder.iterdir())
        except OSError:
            continue
        unnamed = any(not night_key(path) for path in files)
        for path in files:
            wanted = path not in known and (unnamed or night_key(path) in keys)
            if wanted and not path.name.startswith(".") and may_be_a_night(path) and path.is_file():
                (recordings if is_recording(path) else hypnograms).append(path)
    return recordings, hypnograms
