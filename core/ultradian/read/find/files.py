"""The files of one night."""

from dataclasses import dataclass
from pathlib import Path

from ultradian.errors import NoStagesError
from ultradian.read.formats.registry import companions_of


@dataclass(frozen=True)
class NightFiles:
    name: str  # with the input's subfolders, joined by /
    path: Path  # the recording, or the hypnogram when there is none
    hypnograms: tuple[Path, ...] = ()  # files beside a recording that may hold its stages
    chosen: bool = False  # the user named the hypnogram, so it beats embedded stages
    from_folder: bool = False  # if it turns out to have no stages, it is a stray file
    doubtful: tuple[Path, ...] = ()  # named like its hypnogram, but perhaps another night's

    def is_stray(self, error: Exception) -> bool:
        return self.from_folder and isinstance(error, NoStagesError)

    def dependencies(self) -> list[Path]:
        """Every file whose change can change the night, whether it is there or not."""
        own = [self.path, *self.hypnograms, *self.doubtful]
        return list(
            dict.fromkeys([*own, *(other for path in own for other in companions_of(path))])
        )
