"""Search a folder for the files that may be nights."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from ultradian.errors import UltradianError
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.formats import bids
from ultradian.read.formats.registry import SUFFIXES, is_companion

OUTPUT_MARKER = ".ultradian"
COHORT_TABLE = "cohort_nights.tsv"
STUDY_FILE = "ultradian.toml"
STUDY_LOG = "ultradian.log"
NIGHTS_INDEX = "decisions/nights.index"
OWN_OUTPUT = re.compile(
    r"(cohort_(periods|nights|cycles|band_power|swa_deciles|spectra|summary)|"
    r"snooz_cohort|run_report)\.tsv|"
    r"cohort_methods\.md|ultradian\.(toml|log)|(?P<night>.+)_(summary\.json|"
    r"(listing|periods|band_power|comparison|stage_cycle)\.tsv|(st|sc|SCycles|Cycle_WARNING)\.txt)"
)
_PAPERWORK = ("readme", "licence", "license", "changes", "changelog", "citation", "participants")
_NEVER_A_NIGHT = (*_PAPERWORK, "sha256sums", "md5sums", "~$", ".")
# Beside a BIDS data set's nights, these hold the same nights again, or no nights.
BIDS_SIDE_FOLDERS = ("sourcedata", "derivatives", "code", "stimuli")
# A stray is a file or a folder that is passed over, with the reason why.
Strays = list[tuple[Path, Notice]]


def may_be_a_night(path: Path) -> bool:
    name = path.name.lower()
    return (
        name.endswith(SUFFIXES) and not name.startswith(_NEVER_A_NIGHT) and not is_companion(path)
    )


def natural_order(name: str) -> list[tuple[int, str]]:
    """Return a sort key that puts night2 before night10."""
    key = []
    # Text and numbers alternate. A number sorts by how many digits it has, and then by the digits.
    for index, part in enumerate(re.split(r"([0-9]+)", name.lower())):
        if index % 2:
            digits = part.lstrip("0")
            key.append((len(digits), digits))
        else:
            key.append((0, part))
    return key


def walk(folder: Path, strays: Strays, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield the files at any depth that may be nights, and add what is passed over to `strays`.

    `above` has the resolved folders through which the search has come down to this one.
    """
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=lambda entry: (natural_order(entry.name), entry.name))
    except OSError as error:
        if above:
            strays.append((folder, about_study.unlistable_folder(str(error.strerror))))
            return
        raise UltradianError(
            f"{folder}: cannot be listed ({error.strerror}). Check its permissions."
        ) from None
    names = {entry.name for entry in entries}
    # A copy of an output folder may lack the hidden marker. Such a folder is searched, but the
    # outputs in it are left out.
    is_output = OUTPUT_MARKER in names or COHORT_TABLE in names or STUDY_FILE in names
    if OUTPUT_MARKER in names and above:
        strays.append((folder, about_study.output_folder()))
        return
    resolved = folder.resolve()
    if resolved in above:  # A link has led back up to a folder that is being searched.
        return
    for entry in entries:
        path = folder / entry.name
        if entry.name.startswith((".", "__MACOSX")):
            continue
        if entry.is_dir():
            if entry.name in BIDS_SIDE_FOLDERS and os.path.lexists(folder / bids.ROOT_FILE):
                strays.append((path, about_study.bids_side_folder()))
            elif not (is_output and entry.name == "decisions"):
                yield from walk(path, strays, (*above, resolved))
        elif _is_own_output(path) and _under_output(is_output, above):
            continue
        elif may_be_a_night(path) and (entry.is_file() or entry.is_symlink()):
            yield path
        elif entry.name.lower().startswith(_PAPERWORK) or not is_companion(path):
            strays.append((path, about_study.other_kind_of_file()))


def _is_own_output(path: Path) -> bool:
    """Say whether a file is named like one that ultradian writes.

    A name such as s02_st.txt counts only beside the summary of s02. Otherwise the file is the
    user's.
    """
    match = OWN_OUTPUT.fullmatch(path.name)
    return bool(
        match and (not match["night"] or path.with_name(f"{match['night']}_summary.json").exists())
    )


def _under_output(is_output: bool, above: tuple[Path, ...]) -> bool:
    """Say whether the current folder, or any folder in `above`, is an output folder."""
    marks = (folder / name for folder in above for name in (OUTPUT_MARKER, COHORT_TABLE))
    return is_output or any(map(Path.exists, marks))
