"""Read a vector of stages from a MATLAB file. Structures, as Hume saves them, are not read."""

import math
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

from ultradian.errors import SeveralScorersError, UnreadFormatError
from ultradian.labels import Vocabulary
from ultradian.limits import MAX_ROWS
from ultradian.notices import stages as about_stages
from ultradian.phrases import listed
from ultradian.read.epochs.evidence import require_evidence
from ultradian.read.epochs.scoring import Declared, Scoring
from ultradian.read.epochs.sequence import score_sequence
from ultradian.read.formats.base import Format, Source
from ultradian.read.formats.json_list import stated_epoch_seconds
from ultradian.read.notes import Notes
from ultradian.read.patterns import most, repeats
from ultradian.read.tables.headings import role_of
from ultradian.settings.model import Settings
from ultradian.text import cell_text


def _read_stages(source: Source, settings: Settings, notes: Notes) -> Scoring:
    variables = _small_variables(source.path)
    vocabulary = Vocabulary(settings.label_map)
    vectors = {
        name: list(map(cell_text, value))
        for name, value in variables.items()
        if isinstance(value, list | np.ndarray) and np.ndim(value[:1]) == 1
    }
    scorings = {
        name: labels
        for name, labels in vectors.items()
        if most(map(vocabulary.is_stage, labels)) and _is_like_stages(name, labels)
    }
    if not scorings:
        raise UnreadFormatError(
            "it is a MATLAB file in a layout that ultradian does not read. Save the stages as one "
            "vector, with save('night.mat', 'stages')."
        )
    name = settings.stage_column or (next(iter(scorings)) if len(scorings) == 1 else None)
    if name not in vectors:
        raise SeveralScorersError(
            f"pick its vector of stages with --stage-column: {listed(sorted(scorings))}.",
            sorted(scorings),
        )
    require_evidence(vectors[name], role_of(name) == "stage", notes)
    notes.assumptions.append(about_stages.from_variable(name))
    numbers = {key: value for key, value in variables.items() if isinstance(value, int | float)}
    declared = Declared(epoch_seconds=stated_epoch_seconds(numbers, settings))
    return score_sequence(vectors[name], declared, settings, notes)


def _is_like_stages(name: str, labels: list[str]) -> bool:
    """Say whether a vector is named like stages, or has values that behave like stages.

    A vector of artefact flags has only two values, and one of triggers seldom repeats a value.
    """
    return role_of(name) == "stage" or (len(set(labels)) > 2 and repeats(labels) > len(labels) / 2)


def _small_variables(path: Path) -> dict[str, object]:
    """Load only the scalars and vectors, since the file may hold a whole night's signal too."""
    from pymatreader import read_mat

    # The libraries' errors have no common base class, and the libraries warn of every MATLAB
    # class that they do not know.
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        names = [name for name, shape in _shapes(path).items() if _is_small_vector(shape)]
        return dict(read_mat(path, variable_names=names)) if names else {}
    return {}


def _is_small_vector(shape: tuple[int, ...]) -> bool:
    size = math.prod(shape)
    return max(shape, default=0) == size and size <= MAX_ROWS


def _shapes(path: Path) -> dict[str, tuple[int, ...]]:
    import h5py
    from scipy.io import whosmat

    if not h5py.is_hdf5(path):
        return {name: shape for name, shape, kind in whosmat(path) if kind != "struct"}
    with h5py.File(path) as file:  # A MAT-file of version 7.3 is an HDF5 file.
        return {name: item.shape for name, item in file.items() if isinstance(item, h5py.Dataset)}


MATLAB = Format(
    "MATLAB vector",
    suffixes=(".mat",),
    recognises=lambda source: source.head.startswith(b"MATLAB"),
    read_stages=_read_stages,
)
