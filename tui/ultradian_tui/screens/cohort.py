"""All nights in one sortable table, with their periods charted by number."""

import textwrap
from collections.abc import Iterable
from statistics import fmean
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.screen import Screen

from ultradian.errors import counted
from ultradian_tui.look import BAD, KEY, SELECTED, STATE_MARKS
from ultradian_tui.review.overview import Overview
from ultradian_tui.review.roster import Roster
from ultradian_tui.widgets.bars import KeyBar
from ultradian_tui.widgets.charts import ByPeriodChart
from ultradian_tui.widgets.lines import Drawn, Line, fit, fit_name, text
from ultradian_tui.widgets.row_list import RowList
from ultradian_tui.wording import STATISTICS, Measure

# By their columns in cohort_nights.tsv, but for swa.
_OWN = {
    "night": Measure("Night"),
    "estimate_confidence": Measure("Split confidence", "%"),
    "swa": Measure("First SWA", "µV²"),
    "artefact_pct": Measure("Artefact", "%"),
}
COLUMNS = (
    *("night", "estimate_confidence", "total_sleep_time_min", "sleep_efficiency_pct"),
    *("rem_latency_min", "nremp_count", "swa", "artefact_pct", "nremp_mean_min", "remp_mean_min"),
    *("sleep_latency_min", "waso_min", "n3_pct_tst", "r_pct_tst"),
)
MEASURES = [(STATISTICS | _OWN)[key] for key in COLUMNS]
# The kind of period, and its column.
_CHARTS = {
    "nremp": ("NREMP", "duration_min"),
    "swa": ("NREMP", "swa_uv2"),
    "remp": ("REMP", "duration_min"),
}
_MOST_PERIODS, _CELL = 8, 11


def _by_number(overview: Overview | None, chart: str) -> dict[int, float]:
    kind, column = _CHARTS[chart]
    values: list[Any] = [
        getattr(p, column)
        for p in (overview.periods if overview and overview.state != "excluded" else ())
        if p.kind == kind
    ]
    return {n: value for n, value in enumerate(values[:_MOST_PERIODS], 1) if value is not None}


def _values(overviews: Iterable[Overview | None], chart: str) -> dict[int, list[float]]:
    values: dict[int, list[float]] = {}
    for overview in overviews:
        for number, value in _by_number(overview, chart).items():
            values.setdefault(number, []).append(value)
    return dict(sorted(values.items()))


class CohortTable(RowList):
    def __init__(self, roster: Roster) -> None:
        super().__init__()
        self.roster, self.sort_column, self.descending = roster, 0, False
        self.order = list(roster.listed)
        self.position = self.order.index(roster.current) if roster.current in self.order else 0

    @property
    def night(self) -> int | None:
        return self.order[self.position] if self.order else None

    def value(self, index: int, column: int) -> Any:
        overview, key = self.roster.overviews[index], COLUMNS[column]
        if column == 0:
            return index  # the roster is in the natural order of the names
        if key == "swa":
            return _by_number(overview, key).get(1)
        value: Any = overview and overview.row.cells().get(key)
        return 100 * value if value and key == "estimate_confidence" else value

    def sort(self, keep_night: bool) -> None:
        """Nights without a value go last, either way."""
        night = self.night
        values = {index: self.value(index, self.sort_column) for index in self.roster.listed}
        known = [index for index, value in values.items() if value is not None]
        known.sort(key=values.__getitem__, reverse=self.descending)
        self.order = known + [index for index, value in values.items() if value is None]
        self.position = self.order.index(night) if keep_night and night in values else 0

    def _layout(self, width: int) -> tuple[int, range]:
        """The width of the names, and the columns that fit, the sorted one among them."""
        count = max(1, min(len(COLUMNS) - 1, (width - 22) // _CELL))
        first = max(1, self.sort_column - count + 1)
        return min(40, width - count * _CELL - 5), range(first, first + count)

    def heading(self, width: int) -> str:
        return self.heading_line(2, width)

    def heading_line(self, line: int, width: int) -> str:
        """Two lines for a measure's name, and one for its unit."""
        room, columns = self._layout(width)

        def cell(column: int) -> str:
            name, unit = MEASURES[column]
            words = ["", *textwrap.wrap(name, _CELL - 1)][-2:]
            arrow = "▲▼"[self.descending] * (column == self.sort_column)
            return [*words, arrow + unit][line]

        return f"   {fit(cell(0), room)}" + "".join(cell(c).rjust(_CELL) for c in columns)

    def count(self) -> int:
        return len(self.order)

    def row(self, index: int, width: int) -> Line:
        night, (room, columns) = self.order[index], self._layout(width)
        mark, style = STATE_MARKS[self.roster.state(night)]
        values = (self.value(night, column) for column in columns)
        cells = "".join(("-" if v is None else f"{v:.0f}").rjust(_CELL) for v in values)
        name = fit_name(self.roster.short_name(night, room), room)
        return [
            text(f" {mark}", style),
            text("×" if self.roster.is_doubtful(night) else " ", BAD),
            text(name + cells),
        ]


class CohortScreen(Screen[int]):
    BINDINGS = [
        Binding("right,l,s", "sort_by(1)"),
        Binding("left,h,S", "sort_by(-1)"),
        Binding("r,space", "reverse"),
        Binding("enter", "open"),
        Binding("escape,q,t", "dismiss"),
    ]

    def __init__(self, roster: Roster) -> None:
        super().__init__()
        self.roster, self.table = roster, CohortTable(roster)
        self._shown: list[Overview | None] = []

    def compose(self) -> ComposeResult:
        yield Drawn(self._title, id="cohort-title")
        yield self.table
        with Horizontal(id="charts"):
            yield ByPeriodChart("NREMP length, min", "nremp")
            yield ByPeriodChart("SWA by NREMP, µV²", "swa")
            yield ByPeriodChart("REMP length, min", "remp")
        yield KeyBar("↑↓ night", "←→ sort by", "r reverse", "enter open", "esc back")

    def on_mount(self) -> None:
        self._take_in_overviews()
        self.set_interval(0.5, self._take_in_overviews)

    def _title(self, width: int) -> list[Line]:
        waiting = sum(overview is None or overview.lacks_power for overview in self._shown)
        doubtful = sum(map(self.roster.is_doubtful, self.table.order))
        name = MEASURES[self.table.sort_column].name
        facts = [" Cohort", counted(len(self.table.order), "night"), f"sorted by {name}"]
        facts += [f"{doubtful} × doubtful signal"] * bool(doubtful) + [
            f"{waiting} to measure"
        ] * bool(waiting)
        headings = ([text(self.table.heading_line(line, width), KEY)] for line in (0, 1))
        return [[text(fit(" · ".join(facts), width), SELECTED)], *headings]

    def _take_in_overviews(self) -> None:
        overviews = [self.roster.overviews[index] for index in self.roster.listed]
        if overviews != self._shown:
            self._shown = overviews
            self.table.sort(keep_night=True)
            for chart in self.query(ByPeriodChart):
                values = _values(overviews, chart.id or "")
                chart.means = {number: fmean(own) for number, own in values.items()}
                chart.counts = {number: len(own) for number, own in values.items()}
            self.show()

    def show(self) -> None:
        night = self.table.night
        self.table.redraw()
        self.query_one(Drawn).redraw()
        for chart in self.query(ByPeriodChart):
            overview = None if night is None else self.roster.overviews[night]
            chart.night = _by_number(overview, chart.id or "")
            chart.redraw()

    def on_row_list_moved(self) -> None:
        self.show()

    def action_sort_by(self, step: int) -> None:
        """Largest first and the cursor on top, so that an outlier is one Enter away."""
        self.table.sort_column = (self.table.sort_column + step) % len(COLUMNS)
        self.table.descending = self.table.sort_column == 0
        self.action_reverse()

    def action_reverse(self) -> None:
        self.table.descending = not self.table.descending
        self.table.sort(keep_night=False)
        self.show()

    def action_open(self) -> None:
        self.dismiss(self.table.night)
