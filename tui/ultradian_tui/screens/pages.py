"""The texts of the help and of a night's details."""

from collections.abc import Iterable

from textual.binding import Binding

from ultradian.analysis import Analysis
from ultradian.statistics import night_statistics
from ultradian_tui.launch import as_text
from ultradian_tui.look import BOLD, KEY
from ultradian_tui.widgets.lines import Line, text, wrapped

_SIGNS = (
    "Nights: ? needs review, ✓ accepted, ⚑ flagged, ~ stale decision, ✗ failed, · not yet read. "
    "The number is the confidence in its least sure split estimate.",
    "Timeline: █ the main stage of a column, ▪ a briefer one, ◇ our estimate of the skipped "
    "REM period on its likelihood, ▲ published candidate, ◆ split, "
    "× rejected, ? unscored, / no signal, ░ outside lights-off to lights-on.",
    "Tables: N3 and W in minutes, SWA in µV², … after an incomplete cycle.",
    "Every decision is saved as you make it.",
)


def help_page(bindings: Iterable[Binding], width: int) -> list[Line]:
    lines = [[text(" Keys", BOLD)]]
    for binding in bindings:
        if binding.description:
            keys = binding.key_display or binding.key
            lines.append([text(f" {keys:10}", KEY), text(binding.description)])
    lines += [[], [text(" Signs", BOLD)]]
    return lines + [line for sign in _SIGNS for line in wrapped(sign, width, " ", "  ")]


def details_page(analysis: Analysis, width: int) -> list[Line]:
    night, note = analysis.night, analysis.decision.note
    statistics = night_statistics(analysis).items()
    sections = {
        "Note": [note] if note else [],
        "Warnings": analysis.warnings,
        "Assumed": night.notes.assumptions,
        "Set for this night": [f"{k} = {as_text(v)}" for k, v in analysis.saved.reading.items()],
        "Files": [f"{role}: {path}" for role, path in night.inputs.items()],
        "Statistics": [f"{name:24}{as_text(v)}" for name, v in statistics if v is not None],
    }
    lines: list[Line] = []
    for title, entries in sections.items():
        if entries:
            body = [line for entry in entries for line in wrapped(entry, width, " ", "  ")]
            lines += [[text(f" {title}", BOLD)], *body, []]
    return lines
