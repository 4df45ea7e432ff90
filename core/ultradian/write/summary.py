"""The summary of a night. It holds no time of writing, so equal work gives equal files."""

import json

from ultradian.analysis import Analysis
from ultradian.statistics import Statistics
from ultradian.version import __version__

FORMAT_VERSION = 1
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
_encode_by_line = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, separators=(",\n    ", ": ")
).encode


def summary(analysis: Analysis, statistics: Statistics, warnings: list[str]) -> str:
    night = analysis.night
    document = {
        "format_version": FORMAT_VERSION,
        "program_version": __version__,
        "night": night.name,
        "inputs": {role: str(path) for role, path in night.inputs.items()},
        "epochs": len(night.hypnogram),
        "epoch_seconds": night.hypnogram.epoch_seconds,
        "channels": [channel.label for channel in night.channels],
        "settings": analysis.settings.in_effect(),
        "assumptions": night.notes.assumptions,
        "warnings": warnings,
        "review": {"state": analysis.state, "note": analysis.decision.note or None},
        "statistics": statistics,
        "rejected_epochs": analysis.findings.rejected_counts,
        "splits": analysis.splits,
        "split_candidates": [vars(candidate) for candidate in analysis.detection.candidates],
    }
    return "{\n" + ",\n".join(f'  "{k}": {_entry(v)}' for k, v in document.items()) + "\n}\n"


def _entry(value: object) -> str:
    """An item a line. json's own `indent` gives up its fast encoder, which a cohort feels."""
    if not (value and isinstance(value, dict | list)):
        return _encode(value)
    if isinstance(value, list):
        return "[\n    " + ",\n    ".join(map(_encode, value)) + "\n  ]"
    return "{\n    " + _encode_by_line(value)[1:-1] + "\n  }"
