"""Try an answer on the nights that it is for, to show what it would give."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from ultradian.errors import kind_of
from ultradian.hypnogram import Stage
from ultradian.notices.choices import what_it_gives
from ultradian.read.assembly import read_night
from ultradian.read.find.files import NightFiles
from ultradian.read.find.parts import picked_nights
from ultradian.read.find.selection import EVERYTHING, Selection
from ultradian.settings.model import Settings
from ultradian.shell import short_path
from ultradian.study.request import Request

# Reading this many nights takes under a second. Of more, this many are tried.
MOST_TRIED = 40
T = TypeVar("T")


@dataclass(frozen=True)
class Trial:
    """A `Trial` says what came of reading the stages of some nights, or of a sample of them."""

    nights: int
    tried: int
    # These count the failures of each kind, and the seconds of each stage, in the nights tried.
    failed: Counter[str]
    seconds: Counter[Stage]
    # This many nights would leave the study altogether.
    lost: int = 0

    @classmethod
    def of(
        cls, nights: Sequence[NightFiles], general: Settings, changes: Mapping[str, object]
    ) -> "Trial":
        changes = {**changes, "spectrogram": False, "filter": False}
        if "pick_night" in changes:
            nights = [
                part
                for files in nights
                for part in picked_nights(files, files.settings_for(general, changes))
            ]
        failed: Counter[str] = Counter()
        seconds: Counter[Stage] = Counter()
        # A pipe can be read only once.
        tried = _spread([files for files in nights if not files.path.is_fifo()])
        for files in tried:
            try:
                hypnogram = read_night(files, files.settings_for(general, changes)).hypnogram
            except Exception as error:
                failed[kind_of(error)] += 1
                continue
            for stage, epochs in Counter(hypnogram.stages).items():
                seconds[stage] += round(epochs * hypnogram.epoch_seconds)
        return cls(len(nights), len(tried), failed, seconds)

    def __str__(self) -> str:
        return what_it_gives(self.nights, self.tried, self.failed, self.seconds, self.lost)


def _spread(nights: Sequence[T]) -> list[T]:
    count = min(len(nights), MOST_TRIED)
    return [nights[len(nights) * step // count] for step in range(count)]


@dataclass(frozen=True)
class Answer:
    """An `Answer` is a change to the study that settles a choice."""

    name: str
    gives: Trial
    settings: Mapping[str, object] = field(default_factory=dict)
    selection: Selection = EVERYTHING
    # The settings are for the nights at these paths alone, or for all if there are none.
    paths: tuple[Path, ...] = ()

    @property
    def options(self) -> list[str]:
        """Return the words that give this answer on the command line."""
        words = ["--add", *map(short_path, self.paths)] if self.paths else []
        for key, value in self.settings.items():
            values = value if isinstance(value, list) else [value]
            words += [f"--{key.replace('_', '-')}", *map(str, values)]
        for flag, patterns in (("--only", self.selection.only), ("--skip", self.selection.skip)):
            words += (word for pattern in patterns for word in (flag, pattern))
        return words

    def added_to(self, request: Request) -> Request:
        changes = (*request.changes, *self.settings.items())
        return replace(request, changes=changes, selection=self.selection, paths=self.paths)
