"""The library. Programs are written against this, so it only ever grows."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ultradian.analysis import Analysis, Findings
from ultradian.analysis.statistics import night_statistics
from ultradian.batch.job import write_night
from ultradian.batch.workers import available_cores
from ultradian.errors import UsageError, quoted
from ultradian.read.find.discover import discover
from ultradian.read.night import Night, night_from_memory, read_night
from ultradian.rules.detection import Candidate
from ultradian.rules.estimates import Estimate
from ultradian.rules.periods import Period
from ultradian.settings import Settings
from ultradian.settings.file import load_settings
from ultradian.spectrum.measure import measure
from ultradian.spectrum.spectrogram import Spectrogram
from ultradian.study.cohort import write_cohort
from ultradian.study.folder import OutputFolder
from ultradian.study.records import load_record
from ultradian.write.tables import PERIOD_COLUMNS, period_rows

if TYPE_CHECKING:
    import mne

FilePath = str | os.PathLike[str]
Stages = Iterable[str | int]


@dataclass(frozen=True, eq=False)
class Result:
    """One analysed night. Made by `analyse`."""

    name: str
    stages: tuple[str, ...] = field(repr=False)
    epoch_seconds: float
    periods: tuple[Period, ...]
    candidates: tuple[Candidate, ...]
    splits: tuple[int, ...]
    spectrogram: Spectrogram | None
    statistics: Mapping[str, float | int | bool | None] = field(repr=False)
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    _analysis: Analysis = field(repr=False)

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """Where the over-long NREM periods skipped REM, whichever splits were made."""
        return self._analysis.detection.proposal.estimates

    @property
    def artefacts(self) -> np.ndarray | None:
        """(epoch, channel) as in `spectrogram`: True where band power leaves the epoch out."""
        return self._analysis.artefacts.flags if self._analysis.artefacts else None

    def period_table(self) -> list[dict[str, Any]]:
        """The rows of NIGHT_periods.tsv, band powers included; ready for `pandas.DataFrame`."""
        rows = period_rows(self._analysis)
        return [{column: row.get(column) for column in PERIOD_COLUMNS} for row in rows]

    def save(self, folder: FilePath) -> list[Path]:
        """Write the night's files and update the cohort tables. Returns the night's files."""
        output = OutputFolder(Path(folder))
        output.prepare()
        record = write_night(self._analysis, output, None, load_record(output, self.name))
        write_cohort(output)
        return [output.path / (self.name + ending) for ending in record.files]


def analyse(
    source: "FilePath | Stages | mne.io.BaseRaw",
    *,
    hypnogram: FilePath | Stages | None = None,
    name: str | None = None,
    config: FilePath | None = None,
    **settings: object,
) -> Result:
    """Find the periods of one night, and its spectrogram if it has signal.

    `source` is a recording or hypnogram file, a list of stages, or an `mne.io.Raw`.
    `hypnogram` gives a recording its stages. `settings` are those of `ultradian
    --print-settings` and win over the TOML file `config`. Raises `UltradianError`.
    """
    chosen = load_settings(None if config is None else Path(config), list(settings.items()))
    if name is not None and any(part in ("", ".", "..", "cohort") for part in name.split("/")):
        raise UsageError(f"{quoted(name)} cannot name a night's files. Choose another name.")
    night = _read(source, hypnogram, name, chosen)
    measurement = measure(night, chosen, available_cores())
    analysis = Analysis(Findings(night, chosen, measurement))
    return Result(
        name=night.name,
        stages=night.hypnogram.stages,
        epoch_seconds=night.hypnogram.epoch_seconds,
        periods=analysis.periods,
        candidates=analysis.detection.candidates,
        splits=analysis.splits,
        spectrogram=measurement.spectrogram if measurement and chosen.spectrogram else None,
        statistics=night_statistics(analysis),
        assumptions=tuple(night.notes.assumptions),
        warnings=tuple(analysis.warnings),
        _analysis=analysis,
    )


def _read(source: Any, hypnogram: Any, name: str | None, settings: Settings) -> Night:
    if isinstance(hypnogram, str | os.PathLike):
        hypnogram = Path(hypnogram)
    elif hypnogram is not None:
        hypnogram = list(hypnogram)
    if isinstance(source, str | os.PathLike):
        if Path(source).is_dir():
            raise UsageError(f"{source}: this is a folder. Give one night's file.")
        file, stages = (hypnogram, None) if isinstance(hypnogram, Path) else (None, hypnogram)
        found = discover([Path(source)], file).nights
        if not found:
            raise UsageError(f"{source}: it cannot be its own hypnogram. Leave out hypnogram.")
        return read_night(replace(found[0], name=name or found[0].name), settings, stages)
    if hasattr(source, "get_data") and hasattr(source, "annotations"):
        origin = Path(next(filter(None, source.filenames), "night"))
        return night_from_memory(name or origin.stem, source, hypnogram, settings)
    if not isinstance(source, Iterable) or hypnogram is not None:
        raise UsageError("give a file, an mne.io.Raw, or a list of stages without a hypnogram.")
    return night_from_memory(name or "night", None, list(source), settings)
