"""Record how a night was analysed, for the methods text of its study."""

from dataclasses import dataclass
from typing import Any

from ultradian.analysis.analysis import Analysis
from ultradian.version import __version__


@dataclass(frozen=True)
class Provenance:
    """A `Provenance` holds what a methods text must say and the night's row does not."""

    version: str
    changed_settings: dict[str, Any]
    # The reviewer has marked or cleared artefact, or has left a channel out.
    has_marks: bool
    # These count the epochs between the lights that --filter tested, and those that it rejected.
    tested_epochs: int
    rejected_epochs: int
    # Releases before 0.7.0 did not record the following. The rates are those of the channels.
    rates_hz: tuple[float, ...] = ()
    doubts_settled: bool = False


def provenance_of(analysis: Analysis) -> Provenance:
    is_filtered = analysis.settings.filter and bool(analysis.night.channels)
    tested = analysis.lights.epochs if is_filtered else range(0)
    marks = analysis.marks
    return Provenance(
        version=__version__,
        changed_settings=analysis.settings.changed_from_defaults,
        has_marks=analysis.artefacts is not None
        and bool(marks.stretches or marks.channels_left_out),
        tested_epochs=len(tested),
        rejected_epochs=sum(analysis.measured.rejected[tested.start : tested.stop]),
        rates_hz=tuple(sorted({float(channel.rate) for channel in analysis.night.channels})),
        doubts_settled=bool(analysis.quality and analysis.quality.is_settled),
    )
