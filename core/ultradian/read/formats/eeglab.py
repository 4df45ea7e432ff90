"""EEGLAB: X.set, whose samples may be in X.fdt."""

from functools import partial

from ultradian.read.formats.base import Format
from ultradian.read.signal.mne_raw import read_with_mne

EEGLAB = Format(
    "EEGLAB",
    (".set",),
    holds_signal=lambda path: path.suffix.lower() == ".set",
    read_signal=partial(read_with_mne, "eeglab"),
    companions=lambda path: [path.with_suffix(".fdt")] * (path.suffix.lower() == ".set"),
    is_companion=lambda path: path.suffix.lower() == ".fdt",
)
