"""Draw the groups' spectra of NREM and of REM sleep."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from ultradian.cohort.figures.curves import MEDIANS, count_of, draw_curve
from ultradian.cohort.figures.groups import Group, groups_to_draw, swa_measure
from ultradian.cohort.figures.page import add_counts
from ultradian.cohort.figures.panels import figure_of_groups
from ultradian.cohort.night_spectra import night_spectrum
from ultradian.cohort.nights import Cohort
from ultradian.phrases import counted, printable
from ultradian.rules.base import Kind
from ultradian.write.figures.drawing import COLOURS

_TITLES: dict[Kind, str] = {"NREMP": "NREM sleep (N2, N3)", "REMP": "REM sleep"}


def has_spectra_to_compare(cohort: Cohort) -> bool:
    groups = groups_to_draw(cohort)
    nights = (night for group in groups for night in group.nights)
    return len(groups) > 1 and any(night_spectrum(night, "NREMP", False) for night in nights)


def draw_spectra(cohort: Cohort) -> Figure:
    groups = groups_to_draw(cohort)
    of_baseline = swa_measure(cohort) == "swa_pct_baseline"
    explanation = f"{MEDIANS} n: nights."
    if of_baseline:
        explanation += f" 100% is the same person's power in {printable(str(cohort.baseline))}."
    with_power = [night for night in cohort.scored if night.record.channel_power]
    if older := sum(not night.record.spectra.periods for night in with_power):
        explanation += f" An earlier release stored no spectra of {counted(older, 'night')}."
    figure, panels = figure_of_groups(
        cohort, [(0.5, "Frequency (Hz)")] * 2, explanation, has_lines=True
    )
    for axes, (kind, title) in zip(panels, _TITLES.items(), strict=True):
        axes.set_title(title, pad=3, size="medium")
        axes.set_ylabel("Power (% of baseline)" if of_baseline else "Power density (µV²/Hz)")
        if of_baseline:
            axes.axhline(100, color=COLOURS["grey"], linewidth=0.5, zorder=0.5)
        counts = [_draw_group(axes, group, kind, of_baseline) for group in groups]
        if not of_baseline and set(counts) != {"0"}:
            axes.set_yscale("log")
            # The usual labels of a logarithmic axis are formulas, which these figures do not parse.
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter(NullFormatter())
        axes.set_xlim(left=0)
        for group, count in zip(groups, counts, strict=True):
            add_counts(axes, {axes.get_xlim()[1] / 2: count}, group.count_row, group.colour)
    return figure


def _draw_group(axes: Axes, group: Group, kind: Kind, of_baseline: bool) -> str:
    """Draw the group's curve, and return how many nights it rests on."""
    spectra = {night.name: night_spectrum(night, kind, of_baseline) for night in group.nights}
    # The bin at 0 Hz holds the amplifier's drift, which says nothing of sleep.
    bins = sorted({edges for spectrum in spectra.values() for edges in spectrum if edges[0] > 0})
    points = [{name: own[edges] for name, own in spectra.items() if edges in own} for edges in bins]
    if bins:
        draw_curve(axes, group, [(low + high) / 2 for low, high in bins], points)
    return count_of(points)
