"""Place axes and text on a figure in inches, so that its layout does not depend on its height."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from ultradian.write.figures.drawing import DPI, SMALL_POINTS, WIDTH

# Up to this many nights are also drawn as dots. More would hide each other.
MOST_DOTS = 30
# A median of fewer nights than this says nothing of a group, so the nights are drawn instead.
FEWEST_FOR_A_MEDIAN = 3


class Place(NamedTuple):
    """A `Place` is a rectangle in inches, measured from the figure's top left corner."""

    left: float
    top: float
    width: float
    height: float


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), dpi=DPI)


def add_axes(figure: Figure, place: Place) -> Axes:
    width, height = figure.get_size_inches()
    bottom = height - place.top - place.height
    return figure.add_axes(
        (place.left / width, bottom / height, place.width / width, place.height / height)
    )


def point(figure: Figure, left: float, top: float) -> tuple[float, float]:
    """Return a point as the shares of the figure that matplotlib takes."""
    width, height = figure.get_size_inches()
    return left / width, 1 - top / height


def add_text(figure: Figure, left: float, top: float, text: str, **style: Any) -> None:
    figure.text(*point(figure, left, top), text, va="center", **style)


def add_counts(axes: Axes, counts: Mapping[float, str], inches_below: float, colour: str) -> None:
    """Write a row of the numbers of nights under an axis. `counts` has them by their x."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    below = ScaledTranslation(0, -inches_below, figure.dpi_scale_trans)
    style: dict[str, Any] = {"va": "center", "size": SMALL_POINTS, "color": colour}
    axes.text(-0.02, 0, "n", ha="right", transform=axes.transAxes + below, **style)
    for x, count in counts.items():
        axes.text(x, 0, count, ha="center", transform=axes.get_xaxis_transform() + below, **style)
