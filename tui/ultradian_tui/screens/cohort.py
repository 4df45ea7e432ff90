"""Show all nights in a table, above charts of the study's medians."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.screen import Screen

from ultradian.cohort.measures import Measure, quartiles
from ultradian.cohort.nights import CohortNight
from ultradian.cohort.open_points import MOST_GROUPS_DRAWN
from ultradian.errors import UltradianError, describe
from ultradian.phrases import counted
from ultradian_tui.look import KEY, NOTICE, NREM, SELECTED
from ultradian_tui.review.groups import Groups
from ultradian_tui.review.overview import Overview
from ultradian_tui.review.roster import Roster
from ultradian_tui.widgets.bars import KeyBar
from ultradian_tui.widgets.cohort_table import CohortTable
from ultradian_tui.widgets.lines import Drawn, Line, fit, text
from ultradian_tui.widgets.median_chart import Median, MedianChart
from ultradian_tui.widgets.plotting import BAR, NIGHT_POINT

# Hardly a night has more periods of a kind.
_MOST_NUMBERS = 8
_REFRESH_SECONDS = 0.5
_HINTS = ("↑↓ night", "←→ sort", "r reverse", "g groups", "b baseline", "enter open", "esc back")


class CohortScreen(Screen[int]):
    """The screen is dismissed with the roster's index of the night to open."""

    BINDINGS = [
        Binding("right,l,s", "sort_by(1)"),
        Binding("left,h,S", "sort_by(-1)"),
        Binding("r,space", "reverse"),
        Binding("g", "groups"),
        Binding("b", "baseline"),
        Binding("enter", "open"),
        Binding("escape,q,t", "dismiss"),
    ]

    def __init__(self, roster: Roster, groups: Groups, has_cycles: bool) -> None:
        super().__init__()
        self.roster = roster
        self.groups = groups
        self.table = CohortTable(roster, groups)
        self.key_bar = KeyBar(*_HINTS)
        self._has_cycles = has_cycles
        self._swa_chart = MedianChart("swa_pct_night")
        self._overviews: list[Overview | None] = []
        self._nights: dict[str, CohortNight] = {}

    def compose(self) -> ComposeResult:
        yield Drawn(self._title, id="cohort-title")
        yield self.table
        yield Drawn(self._legend, id="legend")
        with Horizontal(id="charts"):
            yield MedianChart("cycle_min" if self._has_cycles else "nremp_min")
            yield self._swa_chart
            yield MedianChart("remp_min", id="remp")
        yield self.key_bar

    def on_mount(self) -> None:
        self._take_in_overviews()
        self.set_interval(_REFRESH_SECONDS, self._take_in_overviews)

    def _title(self, width: int) -> list[Line]:
        nights = self.table.order
        facts = [" Cohort", counted(len(nights), "night"), f"sorted by {self.table.sorted_by.name}"]
        if doubtful := sum(map(self.roster.is_doubtful, nights)):
            facts.append(f"{doubtful} × doubtful signal")
        if waiting := sum(one is None or one.lacks_power for one in self._overviews):
            facts.append(f"{waiting} to measure")
        return [[text(fit(" · ".join(facts), width), SELECTED)], *self.table.headings(width)]

    def _legend(self, width: int) -> list[Line]:
        line = [text(" "), text(NIGHT_POINT, KEY), text(" this night  ")]
        if self.groups.column is None:
            return [[*line, text(BAR, NREM), text(" median (nights)")]]
        line.append(text(f"median (nights) by {self.groups.column}:"))
        for name, letter in self.groups.letters.items():
            line += [text(f"  {letter}", NREM), text(f" {name}")]
            if name == self.groups.baseline:
                line.append(text(" (baseline)"))
        return [line]

    def _take_in_overviews(self) -> None:
        """Show the nights that have been read since the last look."""
        overviews = [self.roster.overviews[index] for index in self.roster.listed]
        if overviews != self._overviews:
            self._overviews = overviews
            self._summarise()

    def _summarise(self) -> None:
        # A filter chooses the nights that are charted, but any night may be their baseline.
        nights = self.groups.as_cohort(filter(None, self.roster.overviews))
        self._nights = {night.name: night for night in nights}
        known = [
            self._nights[one.row.night]
            for one in self._overviews
            if one and one.row.night in self._nights
        ]
        by_marker = {BAR: known}
        if self.groups.column:
            by_marker = {
                letter: [one for one in known if one.group == name]
                for name, letter in self.groups.letters.items()
            }
        # A share of each night's own mean would hide what the groups differ in.
        self._swa_chart.measure = "swa_uv2" if self.groups.column else "swa_pct_night"
        if self.groups.baseline:
            self._swa_chart.measure = "swa_pct_baseline"
        for chart in self.query(MedianChart):
            chart.medians = {
                marker: _medians(members, chart.measure) for marker, members in by_marker.items()
            }
        self.table.sort(keep_night=True)
        self.show()

    def show(self) -> None:
        index = self.table.night
        night = None if index is None else self._nights.get(self.roster.nights[index].name)
        for chart in self.query(MedianChart):
            values = night.values[chart.measure] if night else []
            chart.night = {value.number: value.value for value in values}
            chart.redraw()
        for widget in (self.table, *self.query(Drawn), self.key_bar):
            widget.redraw()
        self.key_bar.remark = None

    def on_row_list_moved(self) -> None:
        self.show()

    def action_sort_by(self, step: int) -> None:
        self.table.sort_by_next(step)
        self.show()

    def action_reverse(self) -> None:
        self.table.descending = not self.table.descending
        self.table.sort(keep_night=False)
        self.show()

    def action_groups(self) -> None:
        if not self.groups.columns:
            self._say(
                f"Groups need --nights TABLE, with a column of 2 to {MOST_GROUPS_DRAWN} values. "
                "Press esc, then N."
            )
        else:
            self._change(self.groups.next_column)

    def action_baseline(self) -> None:
        if self.groups.column is None:
            self._say("The baseline is one of the groups. Choose those first, with g.")
        else:
            self._change(self.groups.next_baseline)

    def _change(self, change: Callable[[], None]) -> None:
        try:
            change()
        except UltradianError as error:
            self._say(describe(error))
        else:
            self._summarise()

    def _say(self, remark: str) -> None:
        self.key_bar.remark = (remark, NOTICE)
        self.show()

    def action_open(self) -> None:
        self.dismiss(self.table.night)


def _medians(nights: Iterable[CohortNight], measure: Measure) -> dict[int, Median]:
    by_number = defaultdict(list)
    for night in nights:
        for value in night.values[measure]:
            if value.number <= _MOST_NUMBERS:
                by_number[value.number].append(value.value)
    return {
        number: Median(quartiles(values).median, len(values))
        for number, values in sorted(by_number.items())
    }
