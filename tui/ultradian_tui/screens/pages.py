"""Compose the help page, the page of a night's details, and that of the study's results."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rich.console import Group
from rich.style import Style
from rich.table import Table
from rich.text import Text
from textual.binding import Binding

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.statistics import night_statistics
from ultradian.batch.report import Entry, sections_of
from ultradian.cohort.nights import Cohort
from ultradian.cohort.summary import summary_rows
from ultradian.phrases import listed, printable
from ultradian.study.folder import OutputFolder
from ultradian_tui.look import BOLD, KEY, PLAIN
from ultradian_tui.wording import STATISTICS, SUMMARY, amount, setting_label

_SIGNS = (
    "Nights: ? needs review, ✓ accepted, ⚑ flagged, ~ stale decision, ✗ failed, - excluded, "
    "! worth a look, · not yet read, × doubtful signal. The number is the confidence in the least "
    "sure split estimate.",
    "Timeline: █ the main stage of a column, ▪ a briefer one, ? unscored, ░ outside the lights, "
    "/ no signal. REM? is the likelihood of a skipped REM period, with ◇ our estimate, "
    "▲ a published candidate and ◆ a split. In art., × is artefact and - a lead that is out; "
    "rej. has the epochs that the filter rejects.",
    "Signal: unfiltered, positive up, and cut off at the edge of its lane.",
    "Tables: N3 and W in minutes, … after an incomplete cycle. A split on offer has its "
    "likelihood (REM?) and the minutes of the two parts that it would give.",
    "Every decision and mark is saved as you make it.",
)


def _section(title: str, rows: Iterable[tuple[str, str]], style: Style = PLAIN) -> Group:
    """Return a titled table of two columns, the first in `style`. With no rows it is left out."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style=style, no_wrap=True)
    table.add_column(overflow="fold")
    for lead, content in rows:
        table.add_row(Text(printable(lead)), Text(printable(content)))
    return Group(Text(title, BOLD), table, "") if table.rows else Group()


def _bullet_list(title: str, entries: Iterable[str]) -> Group:
    return _section(title, (("·", entry) for entry in entries))


def help_page(groups: Mapping[str, Iterable[Binding]]) -> Group:
    sections = []
    for title, bindings in groups.items():
        rows = [
            (binding.key_display or binding.key, binding.description)
            for binding in bindings
            if binding.description
        ]
        sections.append(_section(title, rows, KEY))
    return Group(*sections, _bullet_list("Signs", _SIGNS))


def details_page(analysis: Analysis) -> Group:
    night = analysis.night
    review = analysis.review
    quality = analysis.quality
    reading = [
        (setting_label(name.rpartition(".")[2]), amount(value))
        for name, value in review.reading.items()
    ]
    signal = []
    if quality:
        signal = [
            ("Band power is the mean of", listed(quality.averaged) or "no channel"),
            ("Sleep left out as artefact", amount(quality.left_out_pct or 0.0, "%")),
            ("Channels you left out", amount(list(analysis.marks.channels_left_out))),
        ]
    statistics = [
        (STATISTICS[key].name, amount(value, STATISTICS[key].unit))
        for key, value in night_statistics(analysis).items()
        if value is not None
    ]
    return Group(
        _bullet_list("Excluded", [review.excluded] if review.excluded else []),
        _bullet_list("Note", [review.note] if review.note else []),
        _bullet_list("Warnings", map(str, analysis.warnings)),
        _bullet_list("Assumed", map(str, analysis.assumptions)),
        _section("Set for this night", reading),
        _section("Files", ((role.capitalize(), str(path)) for role, path in night.inputs.items())),
        _section("Signal", signal),
        _section("Statistics", statistics),
    )


def results_page(
    cohort: Cohort, entries: Sequence[Entry], folder: OutputFolder, unfinished: str
) -> Group:
    """Show where a finished study's files are, its summary, and its open points."""
    sections = sections_of(list(map(_for_the_screen, entries)))
    points = [unfinished, *sections["failed"], *sections["to_do"], *sections["warning"]]
    names = sorted(path.name for path in folder.path.glob("cohort_*"))
    return Group(
        _section("Files", [("Folder", str(folder.path)), ("The study", listed(names))]),
        _section("Summary: median (quartiles) of all periods or cycles", _summary_lines(cohort)),
        _bullet_list(
            "Open points. In the review, Q answers a question and : takes an option",
            filter(None, points),
        ),
    )


def _for_the_screen(entry: Entry) -> Entry:
    """Leave out the commands for a shell, and the list of files that the user has left out."""
    message = re.split(r": ultradian | Run ultradian ", entry.message)[0]
    if entry.kind == "files_left_out":
        message = message.partition(":")[0]
    return entry._replace(message=message.removesuffix(" Choose one:"), answers=())


def _summary_lines(cohort: Cohort) -> Iterator[tuple[str, str]]:
    for row in summary_rows(cohort):
        if row["number"] == "all":
            name, unit = SUMMARY[str(row["measure"])]
            spread = "{median:.1f} ({q1:.1f} to {q3:.1f})".format(**row)
            facts = f"{spread} {unit}, {row['nights']} nights"
            if row["group_by"] is None:
                yield name, facts
            else:
                yield f"  {row['group_by']} {row['group'] or 'unknown'}", facts
