"""The texts of the help and of a night's details."""

from collections.abc import Iterable

from rich.console import Group
from rich.style import Style
from rich.table import Table
from rich.text import Text
from textual.binding import Binding

from ultradian.analysis import Analysis
from ultradian.errors import printable
from ultradian.statistics import night_statistics
from ultradian_tui.launch import as_text
from ultradian_tui.look import BOLD, KEY, PLAIN

_SIGNS = (
    "Nights: ? needs review, ✓ accepted, ⚑ flagged, ~ stale decision, ✗ failed, · not yet read. "
    "The number is the confidence in its least sure split estimate.",
    "Timeline: █ the main stage of a column, ▪ a briefer one, ◇ our estimate of the skipped "
    "REM period on its likelihood, ▲ published candidate, ◆ split, "
    "× rejected, ? unscored, / no signal, ░ outside lights-off to lights-on.",
    "Tables: N3 and W in minutes, SWA in µV², … after an incomplete cycle.",
    "Every decision is saved as you make it.",
)


def _section(title: str, rows: Iterable[tuple[str, str]], style: Style = PLAIN) -> Group:
    table = Table.grid(padding=(0, 1))
    table.add_column(style=style, no_wrap=True)
    table.add_column(overflow="fold")
    for lead, content in rows:
        table.add_row(Text(printable(lead)), Text(printable(content)))
    return Group(Text(title, BOLD), table, "") if table.rows else Group()


def _points(title: str, entries: Iterable[str]) -> Group:
    return _section(title, (("·", entry) for entry in entries))


def help_page(bindings: Iterable[Binding]) -> Group:
    keys = ((b.key_display or b.key, b.description) for b in bindings if b.description)
    return Group(_section("Keys", keys, KEY), _points("Signs", _SIGNS))


def details_page(analysis: Analysis) -> Group:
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
    return Group(*(_points(title, entries) for title, entries in sections.items()))
