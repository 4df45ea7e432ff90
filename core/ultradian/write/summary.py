"""Write a night's summary. It holds no time of writing, so equal work gives equal files."""

import json

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.statistics import Statistics
from ultradian.notices.notice import Notice
from ultradian.rows.lights import lights_row
from ultradian.version import __version__

FORMAT_VERSION = 1


def summary(analysis: Analysis, statistics: Statistics, warnings: list[Notice]) -> str:
    night = analysis.night
    quality = analysis.quality
    document = {
        "format_version": FORMAT_VERSION,
        "program_version": __version__,
        "night": night.name,
        "inputs": {role: str(path) for role, path in night.inputs.items()},
        "read_as": night.notes.read_as,
        "epochs": len(night.hypnogram),
        "epoch_seconds": night.hypnogram.epoch_seconds,
        "channels": [channel.label for channel in night.channels],
        "settings": analysis.settings.in_effect,
        "assumptions": list(map(str, analysis.assumptions)),
        "warnings": list(map(str, warnings)),
        "review": {
            "state": analysis.state,
            "note": analysis.review.note or None,
            "excluded_reason": analysis.review.excluded,
        },
        "lights": vars(lights_row(analysis)),
        "statistics": statistics,
        "rejected_epochs": analysis.measured.rejected_counts,
        "channels_averaged": quality.averaged if quality else None,
        "artefact_pct": quality.left_out_pct if quality else None,
        "signal_doubtful": analysis.signal_doubtful,
        "artefact_epochs": quality.left_out if quality else None,
        "channels_left_out": analysis.marks.channels_left_out,
        "splits": analysis.splits,
        "split_by": analysis.split_by,
        "split_estimates": [vars(estimate) for estimate in analysis.detection.proposal.estimates],
        "split_candidates": [vars(candidate) for candidate in analysis.detection.candidates],
    }
    return json.dumps(document, ensure_ascii=False, allow_nan=False, indent=2) + "\n"
