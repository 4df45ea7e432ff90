"""Public data sets whose files are ordinary, but are named in a way of their own."""

import re
from pathlib import Path

from ultradian.read.formats.base import Format


def _isruc_name(path: Path, name: str) -> str | None:
    """1_1.txt and 1_2.txt are two scorers of 1.rec."""
    match = re.fullmatch(r"(\d+)_[12]", name)
    has_recording = match and any(path.with_name(match[1] + s).is_file() for s in (".rec", ".edf"))
    is_own_night = (
        any(path.with_suffix(suffix).is_file() for suffix in (".rec", ".edf")) if match else True
    )
    return match[1] if match and has_recording and not is_own_night else None


def _mass_name(path: Path, name: str) -> str | None:
    """The stages of "01-03-0002 PSG.edf" are in "01-03-0002 Base.edf"."""
    match = re.fullmatch(r"(\d\d-\d\d-\d{4})[ _]base", name)
    return match[1] if match else None


ISRUC = Format("ISRUC", night_name=_isruc_name)
MASS = Format("MASS", night_name=_mass_name)
