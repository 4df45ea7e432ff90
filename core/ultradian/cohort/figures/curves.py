"""Draw a group's curve as its median and quartiles, or as single nights where it has too few."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from ultradian.cohort.figures.groups import Group
from ultradian.cohort.figures.page import FEWEST_FOR_A_MEDIAN
from ultradian.cohort.measures import Quartiles, quartiles

MEDIANS = f"Medians and quartiles, of {FEWEST_FOR_A_MEDIAN} or more nights."
_NOTHING = Quartiles(math.nan, math.nan, math.nan)


def draw_curve(
    axes: Axes, group: Group, x: Sequence[float], points: Sequence[Mapping[str, float]]
) -> None:
    """Each of `points` has the nights' values at one x, by the night's name."""
    few = [point if len(point) < FEWEST_FOR_A_MEDIAN else {} for point in points]
    spreads = [
        quartiles(list(point.values())) if len(point) >= FEWEST_FOR_A_MEDIAN else _NOTHING
        for point in points
    ]
    q1, median, q3 = zip(*spreads, strict=True)
    axes.fill_between(x, q1, q3, color=group.colour, alpha=0.2, linewidth=0)
    axes.plot(x, median, color=group.colour, ls=group.line_style, linewidth=1.1, gid="median")
    for night in sorted({night for point in few for night in point}):
        values = [point.get(night, math.nan) for point in few]
        axes.plot(x, values, ".-", color=group.colour, lw=0.3, ms=2, mew=0, alpha=0.6, gid="night")


def count_of(points: Sequence[Mapping[str, float]]) -> str:
    """Word how many nights lie behind these points, as a range if that differs."""
    counts = [len(point) for point in points if point] or [0]
    return str(max(counts)) if min(counts) == max(counts) else f"{min(counts)}–{max(counts)}"
