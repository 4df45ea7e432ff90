"""Give each group of a study its look. Markers and dashes keep them apart in greyscale."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ultradian.cohort.measures import Measure
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.cohort.open_points import MOST_GROUPS_DRAWN
from ultradian.cohort.summary import by_number, cut_short

# People who are colour-blind can tell these apart. They are from Okabe and Ito's palette.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00")
_MARKERS = ("o", "s", "^", "D", "v", "P")
_LINE_STYLES = ("-", "--", "-.", ":", "-", "--")
# The first row of counts stands this many inches below the axis, and each further one a step lower.
FIRST_COUNT_ROW = 0.28
COUNT_ROW_STEP = 0.12
# With this share missing, the median may lie as far down as the true 38th percentile.
MANY_CUT_SHORT = 0.25


class Group(NamedTuple):
    name: str
    nights: Sequence[CohortNight]
    place: int

    @property
    def colour(self) -> str:
        return _COLOURS[self.place]

    @property
    def marker(self) -> str:
        return _MARKERS[self.place]

    @property
    def line_style(self) -> str:
        return _LINE_STYLES[self.place]

    @property
    def count_row(self) -> float:
        """Return how many inches below the axis the group's numbers of nights stand."""
        return FIRST_COUNT_ROW + self.place * COUNT_ROW_STEP


def groups_to_draw(cohort: Cohort) -> list[Group]:
    """Return the study's groups. If it has none or too many, return the whole study as one."""
    if not 0 < len(cohort.groups) <= MOST_GROUPS_DRAWN:
        return [Group("All nights", cohort.scored, 0)]
    return [
        Group(f"{cohort.group_by}: {name}", nights, place)
        for place, (name, nights) in enumerate(cohort.groups.items())
    ]


def swa_measure(cohort: Cohort) -> Measure:
    """Return the scale of SWA. A share of each night's mean would hide how groups differ."""
    if cohort.baseline and any(night.values["swa_pct_baseline"] for night in cohort.scored):
        return "swa_pct_baseline"
    return "swa_uv2" if len(groups_to_draw(cohort)) > 1 else "swa_pct_night"


def often_cut_short(group: Group, measure: Measure) -> set[int]:
    """Return the numbers of which so many were cut short that the rest may not be typical."""
    counted = by_number(group.nights, measure)
    cut = cut_short(group.nights, measure) or Counter()
    return {n for n in cut if cut[n] >= MANY_CUT_SHORT * (cut[n] + len(counted.get(n, ())))}
