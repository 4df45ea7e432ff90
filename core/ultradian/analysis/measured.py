"""Bring together a night, its measured signal and its periods, before anyone decides on it."""

from dataclasses import dataclass
from functools import cached_property

from ultradian.analysis.lights import Lights, between_lights
from ultradian.analysis.lights_choice import choose_lights
from ultradian.analysis.review import Basis, basis_of
from ultradian.errors import errors_naming
from ultradian.hypnogram import UNSCORED, Hypnogram
from ultradian.read.night import Night
from ultradian.rules.detection import Detection, detect
from ultradian.rules.methods import METHODS
from ultradian.settings.model import Settings
from ultradian.spectrum.bands import band_power
from ultradian.spectrum.screening import Unscreened
from ultradian.spectrum.spectrogram import REJECTION_CAUSES, Measurement


def periods_need_signal(night: Night, settings: Settings) -> bool:
    """Say whether the periods depend on the signal, because rejected epochs count as unscored."""
    return bool(night.channels) and settings.filter and not settings.count_rejected_stages


@dataclass(frozen=True, eq=False)
class MeasuredNight:
    """A `MeasuredNight` holds all that is known of a night before anyone decides on it."""

    night: Night
    settings: Settings
    measurement: Measurement | None = None
    # These are the names of the settings that a reviewer has made for this night alone.
    own_settings: frozenset[str] = frozenset()

    @cached_property
    def rejected(self) -> list[bool]:
        if self.measurement is None:
            return [False] * len(self.night.hypnogram)
        return list(self.measurement.rejected.tolist())

    @cached_property
    def lights(self) -> Lights:
        with errors_naming(self.night.source):
            return choose_lights(self.night, self.settings, self.own_settings)

    @cached_property
    def usable_stages(self) -> Hypnogram:
        """Return the stages as scored, with rejected epochs unscored if the settings say so."""
        hypnogram = self.night.hypnogram
        if not (periods_need_signal(self.night, self.settings) and any(self.rejected)):
            return hypnogram
        pairs = zip(hypnogram.stages, self.rejected, strict=True)
        stages = tuple(UNSCORED if rejected else stage for stage, rejected in pairs)
        return Hypnogram(stages, hypnogram.epoch_seconds)

    @cached_property
    def counted_stages(self) -> Hypnogram:
        """Return the stages that the rules see, which are the usable ones between the lights."""
        return between_lights(self.usable_stages, self.lights.epochs)

    @cached_property
    def detection(self) -> Detection:
        return self.detection_by(self.settings.method)

    def detection_by(self, method: str) -> Detection:
        return detect(self.counted_stages, METHODS[method], self.settings.rules_by_method[method])

    @cached_property
    def basis(self) -> Basis:
        return basis_of(self.counted_stages, self.lights.epochs, self.settings)

    @cached_property
    def unscreened(self) -> Unscreened | None:
        """Return the band power before a reviewer's marks, or None without a spectrogram."""
        if self.measurement is None or not self.settings.spectrogram:
            return None
        bands = band_power(self.measurement, self.night.hypnogram.epoch_seconds, self.settings)
        artefacts = self.measurement.artefacts
        return Unscreened(self.night, self.lights.epochs, self.settings, artefacts, bands)

    @property
    def rejected_counts(self) -> dict[str, int]:
        """Count the rejected epochs, in total and by cause.

        An epoch with several causes counts under each, and once in the total.
        """
        by_cause = self.measurement.rejected_by if self.measurement else {}
        counts = {
            cause: int(by_cause[cause].sum()) if by_cause else 0 for cause in REJECTION_CAUSES
        }
        return {"total": sum(self.rejected), **counts}
