"""A figure as plain shapes, in inches from its top left corner. Later ones cover earlier ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

WIDTH = 7.2  # a journal's two columns
DPI = 300
THIN = 0.6 / 72
FONT_POINTS, SMALL_POINTS = 7.5, 6.5
# Light against dark, so that the kinds stay apart in greyscale.
COLOURS = {
    "black": "#000000",
    "grey": "#999999",
    "white": "#ffffff",
    "NREMP": "#a9c8e6",
    "REMP": "#a33b20",
    "NREMP shade": "#eef5fa",
    "REMP shade": "#f0dfdb",
    "SWA": "#4a7fb0",
    "other SWA": "#cccccc",
}
_VIRIDIS = "440154 482475 414487 355f8d 2a788e 21918c 22a884 44bf70 7ad151 bddf26 fde725"
Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    colour: str = "black"


class Line(NamedTuple):
    points: Sequence[Point]
    colour: str = "black"
    width: float = THIN


class Text(NamedTuple):
    """Black, on a white ground. `y` is its middle, and `align` the share of it left of `x`."""

    x: float
    y: float
    text: str
    align: float = 0.0
    points: float = FONT_POINTS
    upright: bool = False  # reads upwards, centred on x and y


class Heatmap(NamedTuple):
    place: Box
    shares: np.ndarray  # (row from the top, column): 0 to 1 along the colour scale; NaN is blank


@dataclass
class Drawing:
    height: float
    shapes: list[Box | Line | Text | Heatmap] = field(default_factory=list)

    def add(self, *shapes: Box | Line | Text | Heatmap) -> None:
        self.shapes += shapes


def outline(box: Box, width: float = THIN) -> Line:
    left, top, right, bottom, _ = box
    corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
    return Line(corners, width=width)


def width_of(text: str, points: float) -> float:
    """Generous for words and numbers."""
    return len(text) * points * 0.66 / 72


def shortened(name: str, most: int) -> str:
    """In the middle, since a subject's number is at one end or the other."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def colour_scale(steps: int) -> np.ndarray:
    """(step, red green blue) in bytes. Its lightness rises throughout."""
    stops = np.array([list(bytes.fromhex(stop)) for stop in _VIRIDIS.split()])
    places = np.linspace(0, len(stops) - 1, steps)
    parts = [np.interp(places, range(len(stops)), part) for part in stops.T]
    return np.column_stack(parts).round().astype(np.uint8)
