"""Apply the artefacts, the reviewer's marks and the lights to a night's band power."""

from dataclasses import dataclass, field, replace

from ultradian.marks import Marks
from ultradian.read.night import Night
from ultradian.settings.model import Settings
from ultradian.spectrum.artefacts import Artefacts, with_marks
from ultradian.spectrum.bands import BandPower
from ultradian.spectrum.channel_set import choose_channel_set
from ultradian.spectrum.quality import Quality, assess


@dataclass(frozen=True, eq=False)
class Screened:
    """A `Screened` night has its artefacts left out and the channels of its mean chosen."""

    artefacts: Artefacts
    bands: BandPower
    quality: Quality


@dataclass(frozen=True, eq=False)
class Unscreened:
    """An `Unscreened` night holds all that is measured, before a reviewer has marked anything."""

    night: Night
    in_bed: range
    settings: Settings
    artefacts: Artefacts
    bands: BandPower
    # The last result is kept, since marks seldom change. An `lru_cache` could not be pickled.
    _last: dict[Marks, Screened] = field(default_factory=dict, init=False, repr=False)

    def with_marks(self, marks: Marks) -> Screened:
        screened = self._last.get(marks) or self._screen(marks)
        self._last.clear()
        self._last[marks] = screened
        return screened

    def _screen(self, marks: Marks) -> Screened:
        marked = with_marks(self.artefacts, marks, self.night)
        chosen = choose_channel_set(marked, self.night.hypnogram, self.in_bed, self.settings)
        artefacts = replace(marked, averaged=chosen.columns)
        quality = assess(self.night, artefacts, chosen, self.settings).after(marks)
        return Screened(artefacts, self.bands.without(artefacts, chosen.outage), quality)
