"""Load nights in two steps, stages and then signal, and keep the last few."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ultradian.digests import digest
from ultradian.read.assembly import read_night
from ultradian.read.find.files import NightFiles
from ultradian.read.night import Night
from ultradian.settings.model import Settings
from ultradian.spectrum.measure import measure
from ultradian.spectrum.picture import with_fewer_bins
from ultradian.spectrum.spectrogram import Measurement, Spectrogram
from ultradian.study.night_files import file_stamp

_MOST_NIGHTS = 5
_MOST_BINS = 120
_MOST_BYTES = 2**29
# A night is loaded again when a setting in these groups changes, but for those applied later.
_LOADED_WITH = ("Channels", "Stages", "Epochs", "Filters", "Artefacts", "Spectrogram")
_APPLIED_LATER = ("lights_off", "lights_on", "main_sleep")


@dataclass(frozen=True, eq=False)
class Loaded:
    """A `Loaded` holds a night as far as it has been loaded, or the error that prevents it."""

    key: str
    night: Night | None = None
    measurement: Measurement | None = None
    # This spectrogram has few enough frequencies to be drawn again at every key.
    coarse: Spectrogram | None = None
    error: Exception | None = None
    finished: bool = True


def load_key(files: NightFiles, settings: Settings) -> str:
    """Return a digest of the files and settings that a night is loaded from.

    With it as the key, a result can only ever be shown for what it was made from. The rules and
    the lights are not in it, since a change of them needs no new spectrogram.
    """
    stamps = [file_stamp(path) for path in files.dependencies()]
    values = {
        name: value
        for name, value in settings.in_groups(*_LOADED_WITH).items()
        if name not in _APPLIED_LATER
    }
    return digest((files, stamps, values, settings.spectrogram, settings.kept_hz))


def load(
    files: NightFiles, settings: Settings, threads: int, progress: Callable[[float], None]
) -> Iterator[Loaded]:
    """Yield the night with only its stages if it has signal to measure, and then in full.

    A failure is yielded too, and not raised.
    """
    key = load_key(files, settings)
    try:
        night = read_night(files, settings)
        loaded = Loaded(key, night)
        if night.channels:
            yield replace(loaded, finished=False)
        measurement = measure(night, settings, threads, progress)
        if measurement and settings.spectrogram:
            loaded = replace(loaded, coarse=with_fewer_bins(measurement.spectrogram, _MOST_BINS))
        yield replace(loaded, measurement=measurement)
    except Exception as error:
        yield Loaded(key, error=error.with_traceback(None))


class NightCache:
    """A `NightCache` keeps the nights that were loaded last, within a limit on memory."""

    def __init__(self) -> None:
        self._nights: dict[str, Loaded] = {}

    def __len__(self) -> int:
        return len(self._nights)

    def get(self, key: str) -> Loaded | None:
        return self._nights.get(key)

    def put(self, loaded: Loaded, keep: str | None) -> None:
        """Add a night, and drop the oldest while there are too many, but never the key `keep`.

        A night that has finished loading is not replaced.
        """
        earlier = self._nights.pop(loaded.key, None)
        self._nights[loaded.key] = earlier if earlier and earlier.finished else loaded
        for key in list(self._nights)[:-1]:
            if key != keep and (len(self) > _MOST_NIGHTS or self._bytes() > _MOST_BYTES):
                del self._nights[key]

    def _bytes(self) -> int:
        measured = filter(None, (loaded.measurement for loaded in self._nights.values()))
        return sum(measurement.spectrogram.power.nbytes for measurement in measured)
