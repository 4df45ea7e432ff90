"""Give a night's lights in the form that the summary and the cohort table have them."""

from dataclasses import dataclass

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.lights import Edge
from ultradian.read.night import Night


@dataclass(frozen=True)
class LightsRow:
    """A `LightsRow` has the lights columns of cohort_nights.tsv.

    Its fields are also the keys of "lights" in the summary.
    """

    lights_off: str | None = None
    lights_on: str | None = None
    lights_off_sec: float | None = None
    lights_on_sec: float | None = None
    lights_off_source: str | None = None
    lights_on_source: str | None = None


def lights_row(analysis: Analysis) -> LightsRow:
    night = analysis.night
    off = analysis.lights.off
    on = analysis.lights.on
    return LightsRow(
        lights_off=night.clock(off.position) if off else None,
        lights_on=night.clock(on.position) if on else None,
        lights_off_sec=_seconds(night, off),
        lights_on_sec=_seconds(night, on),
        lights_off_source=off.source if off else "none",
        lights_on_source=on.source if on else "none",
    )


def _seconds(night: Night, edge: Edge | None) -> float | None:
    return float(round(night.onset(edge.position), 3)) if edge else None
