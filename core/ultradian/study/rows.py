"""A night's row of cohort_nights.tsv."""

from typing import Any

from ultradian.analysis import Analysis
from ultradian.analysis.review import Review
from ultradian.analysis.statistics import STATISTICS, Statistics

NIGHT_COLUMNS = (
    *("night", "state", "method", "candidates", "splits", "epochs", "rejected_epochs"),
    *STATISTICS,
    *("warnings", "note", "error", "channels_averaged", "artefact_pct", "signal_doubtful"),
    *("estimates", "estimate_confidence", "split_by", "excluded_reason", "file"),
)


def night_row(analysis: Analysis, statistics: Statistics) -> dict[str, Any]:
    quality, estimates = analysis.quality, analysis.detection.proposal.estimates
    return {
        "night": analysis.night.name,
        "state": analysis.state,
        "method": analysis.settings.method,
        "candidates": len(analysis.detection.candidates),
        "splits": len(analysis.splits),
        "epochs": len(analysis.night.hypnogram),
        "rejected_epochs": sum(analysis.measured.rejected),
        **statistics,
        "note": analysis.decision.note or None,
        "channels_averaged": quality and ",".join(quality.averaged),
        "artefact_pct": quality and quality.left_out_pct,
        "signal_doubtful": quality and quality.is_doubtful,
        "estimates": len(estimates),
        "estimate_confidence": min((e.confidence for e in estimates), default=None),
        "split_by": analysis.split_by,
    }


def failed_row(name: str, error: str) -> dict[str, Any]:
    return {"night": name, "state": "failed", "error": error}


def with_review(row: dict[str, Any], saved: Review) -> dict[str, Any]:
    """What holds for a night whether or not it can be read, and whoever wrote it last."""
    excluded = {} if saved.excluded is None else {"state": "excluded"}
    return row | {"note": saved.note or None, "excluded_reason": saved.excluded} | excluded
