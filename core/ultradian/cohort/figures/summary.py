"""Draw the study figure: lengths by number and the time course of SWA, for each group."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ultradian.cohort.figures.curves import MEDIANS
from ultradian.cohort.figures.groups import (
    MANY_CUT_SHORT,
    Group,
    groups_to_draw,
    often_cut_short,
    swa_measure,
)
from ultradian.cohort.figures.page import (
    FEWEST_FOR_A_MEDIAN,
    MOST_DOTS,
    add_counts,
)
from ultradian.cohort.figures.panels import figure_of_groups
from ultradian.cohort.figures.swa_course import draw_swa_course, slot_spans
from ultradian.cohort.measures import Measure, quartiles
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.cohort.summary import by_number, cut_short
from ultradian.phrases import listed, printable

# Few nights have more than six cycles.
_MOST_NUMBERS = 6
_LENGTHS: dict[Measure, str] = {
    "cycle_min": "Cycle",
    "nremp_min": "NREM period",
    "remp_min": "REM period",
}


def draw_summary(cohort: Cohort) -> Figure:
    """Draw cycle length beside SWA. A study without signal gets its period lengths instead."""
    groups = groups_to_draw(cohort)
    spans = slot_spans(groups)
    measures = [measure for measure in _LENGTHS if cohort.has_cycles or measure != "cycle_min"]
    if spans:
        measures = measures[:1]
    panels = [(0.36 if spans else 1 / len(measures), _LENGTHS[measure]) for measure in measures]
    if spans:
        panels.append((0.64, "Time (h), with each period at its median length"))
    explanation = _explanation(cohort, [night for group in groups for night in group.nights])
    figure, axes = figure_of_groups(cohort, panels, explanation, bool(spans), bool(spans))
    for own, measure in zip(axes, measures, strict=False):
        _draw_lengths(own, groups, measure)
    if spans:
        draw_swa_course(axes[-1], groups, spans, swa_measure(cohort))
    return figure


def _draw_lengths(axes: Axes, groups: Sequence[Group], measure: Measure) -> None:
    observations = [by_number(group.nights, measure) for group in groups]
    last = max((number for numbered in observations for number in numbered), default=1)
    numbers = range(1, min(last, _MOST_NUMBERS) + 1)
    spacing = min(0.3, 0.75 / len(groups))
    for group, numbered in zip(groups, observations, strict=True):
        shift = (group.place - (len(groups) - 1) / 2) * spacing
        lengths = {n: [value.value for _, value in numbered.get(n, ())] for n in numbers}
        marked = often_cut_short(group, measure)
        for number, values in lengths.items():
            if values:
                _draw_values(axes, number + shift, values, group, number in marked)
        counts: dict[float, str] = {
            number: f"{len(values)}{'*' * (number in marked)}" for number, values in lengths.items()
        }
        add_counts(axes, counts, group.count_row, group.colour)
    axes.set(xlim=(0.4, len(numbers) + 0.6), xticks=numbers)
    axes.set_ylabel(f"{_LENGTHS[measure]} length (min)")
    axes.set_ylim(0, 1.03 * axes.get_ylim()[1])


def _draw_values(axes: Axes, x: float, values: list[float], group: Group, is_marked: bool) -> None:
    has_median = len(values) >= FEWEST_FOR_A_MEDIAN
    if len(group.nights) <= MOST_DOTS or not has_median:
        axes.plot([x] * len(values), values, ".", color=group.colour, ms=3, mew=0, alpha=0.45)
    if has_median:
        spread = quartiles(values)
        fill = "white" if is_marked else group.colour
        axes.plot([x, x], [spread.q1, spread.q3], color=group.colour, linewidth=1.1)
        axes.plot(x, spread.median, group.marker, color=group.colour, mfc=fill, ms=4, gid="median")


def _explanation(cohort: Cohort, nights: Sequence[CohortNight]) -> str:
    methods = listed(sorted({night.row.method or "" for night in nights}))
    sentences = [MEDIANS, "n: nights.", f"Rules: {methods}."]
    if swa_measure(cohort) == "swa_pct_baseline":
        sentences.append(f"Baseline: {printable(str(cohort.baseline))}.")
    if any(period.complete is not None for night in nights for period in night.record.periods):
        sentences.append("Incomplete cycles and periods are left out.")
    if cut_short(nights, "nremp_min") is None:
        sentences.append("Late ones are biased towards being short, since the night ends.")
    else:
        sentences.append(
            f"A * by n says that {MANY_CUT_SHORT:.0%} or more were cut short, so the rest may not "
            "be typical."
        )
    return " ".join(sentences)
