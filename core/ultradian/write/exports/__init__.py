"""The files of SSAVE, SleepCycles and Snooz, for scripts that were written against them."""

from ultradian.analysis import Analysis
from ultradian.hypnogram import Stage
from ultradian.rules.methods import METHODS

CODES: dict[Stage, int] = {"W": 0, "N1": 1, "N2": 2, "N3": 3, "R": 5, "?": 9}


def export_warnings(analysis: Analysis) -> list[str]:
    """What an export must leave out, and why."""
    settings = analysis.settings
    if settings.export and not analysis.night.has_stages:
        return ["The exports of stages and periods are not written: the night has no stages."]
    if METHODS[settings.method].has_cycles:
        return []
    lacking = {
        "sleepcycles": "The sleepcycles export is not written",
        "snooz": "The snooz export has no cycle events",
    }
    why = f"method {settings.method} defines no cycles. Choose another --method for them."
    return [f"{lacking[name]}: {why}" for name in settings.export if name in lacking]
