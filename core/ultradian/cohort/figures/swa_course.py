"""Draw the time course of SWA through the first cycles."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ultradian.cohort.figures.curves import count_of, draw_curve
from ultradian.cohort.figures.groups import Group, often_cut_short
from ultradian.cohort.figures.page import add_counts
from ultradian.cohort.measures import Measure, quartiles
from ultradian.cohort.swa_course import Slot, periods_by_slot, swa_course
from ultradian.write.figures.drawing import COLOURS, SMALL_POINTS

# Most nights have four cycles. Later ones would rest on the few people who sleep longest.
_MOST_CYCLES = 4
_DECILES = range(1, 11)
_TITLES: dict[Measure, str] = {
    "swa_pct_night": "SWA (% of night's mean)",
    "swa_uv2": "SWA (µV²)",
    "swa_pct_baseline": "SWA (% of baseline night's mean)",
}


class Span(NamedTuple):
    """A `Span` is the stretch of the time axis that a slot takes, in hours."""

    start: float
    length: float

    def at(self, share: float) -> float:
        return self.start + share * self.length


def slot_spans(groups: Sequence[Group]) -> dict[Slot, Span]:
    """Put the slots end to end, each with the median length of its periods in all groups."""
    minutes = defaultdict(list)
    for night in (night for group in groups for night in group.nights):
        for slot, period in periods_by_slot(night):
            if slot.number <= _MOST_CYCLES:
                minutes[slot].append(period.duration_min)
    spans = {}
    start = 0.0
    for slot in sorted(minutes):
        spans[slot] = Span(start, quartiles(minutes[slot]).median / 60)
        start += spans[slot].length
    return spans


def draw_swa_course(
    axes: Axes, groups: Sequence[Group], spans: dict[Slot, Span], measure: Measure
) -> None:
    for slot, span in spans.items():
        if slot.kind == "REMP":
            axes.axvspan(span.at(0), span.at(1), color=COLOURS["REMP shade"], linewidth=0, zorder=0)
        else:
            label = f"NREMP {slot.number}"
            above = axes.get_xaxis_transform()
            axes.text(span.at(0.5), 1.02, label, transform=above, ha="center", size=SMALL_POINTS)
    if measure != "swa_uv2":
        axes.axhline(100, color=COLOURS["grey"], linewidth=0.5, zorder=0.5)
    for group in groups:
        _draw_group(axes, group, spans, measure)
    axes.set(xlim=(0, max(span.at(1) for span in spans.values())), ylabel=_TITLES[measure])
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))


def _draw_group(axes: Axes, group: Group, spans: dict[Slot, Span], measure: Measure) -> None:
    course = swa_course(group.nights, measure)
    places = list(product(spans, _DECILES))
    hours = [spans[slot].at((decile - 0.5) / len(_DECILES)) for slot, decile in places]
    draw_curve(axes, group, hours, [course[place] for place in places])
    marked = {Slot(number, "NREMP") for number in often_cut_short(group, measure)}
    counts = {
        span.at(0.5): count_of([course[slot, decile] for decile in _DECILES])
        + "*" * (slot in marked)
        for slot, span in spans.items()
    }
    add_counts(axes, counts, group.count_row, group.colour)
