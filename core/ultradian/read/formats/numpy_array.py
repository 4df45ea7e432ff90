"""Read a NumPy .npy array of stages.

U-Sleep saves X_PRED.npy, which may instead hold a score for each stage in each epoch.
"""

import re
from pathlib import Path

import numpy as np

from ultradian.errors import NoStagesError
from ultradian.labels import Vocabulary
from ultradian.limits import MAX_ROWS
from ultradian.read.epochs.evidence import require_evidence
from ultradian.read.epochs.scoring import Declared, Scoring
from ultradian.read.epochs.sequence import score_sequence
from ultradian.read.formats.base import Format, Source
from ultradian.read.notes import Notes
from ultradian.read.patterns import most
from ultradian.settings.model import Settings

_U_SLEEP_NAME = r"(.+)_(?:pred|true)\.npy"
_U_SLEEP_STAGES = ("W", "N1", "N2", "N3", "R")


def _read_stages(source: Source, settings: Settings, notes: Notes) -> Scoring:
    try:
        array = np.load(source.path, mmap_mode="r", allow_pickle=False).squeeze()
    except Exception:  # The header is Python text, so parsing it can fail in any way.
        raise NoStagesError(
            "it is a NumPy file of Python objects, or cut short. Save the stages as an array of "
            "numbers or text."
        ) from None
    declared = Declared()
    if re.fullmatch(_U_SLEEP_NAME, source.name):
        declared = Declared(legend=dict(enumerate((*_U_SLEEP_STAGES, "unknown"))))
        if array.shape[1:] == (len(_U_SLEEP_STAGES),) and array.dtype.kind == "f":
            array = array.argmax(axis=1)
    stages = []
    # The kinds are signed and unsigned integers, floats, text (U) and bytes (S).
    if array.ndim == 1 and len(array) <= MAX_ROWS and array.dtype.kind in "iufUS":
        labels = np.char.decode(array, "latin-1") if array.dtype.kind == "S" else array
        stages = list(map(str, labels.tolist()))
    if not most(map(Vocabulary(settings.label_map).is_stage, stages)):
        raise NoStagesError(f"this NumPy array of shape {array.shape} is no list of sleep stages.")
    require_evidence(stages, bool(declared.legend), notes)
    return score_sequence(stages, declared, settings, notes)


def _night_name(path: Path, name: str) -> str | None:
    match = re.fullmatch(_U_SLEEP_NAME, path.name.lower())
    return match[1] if match else None


NUMPY_ARRAY = Format(
    "NumPy array",
    suffixes=(".npy",),
    recognises=lambda source: source.head.startswith(b"\x93NUMPY"),
    read_stages=_read_stages,
    night_name=_night_name,
)
