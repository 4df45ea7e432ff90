"""Define the library's functions. Programs are written against them, so they only ever grow."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.measured import MeasuredNight
from ultradian.analysis.review import Review
from ultradian.batch.local import available_cores
from ultradian.digests import digest
from ultradian.errors import UltradianError, UsageError, describe
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.assembly import night_from_memory, read_night
from ultradian.read.epochs.parts import EACH
from ultradian.read.find.discover import absolute, discover
from ultradian.read.find.files import NightFiles
from ultradian.read.find.parts import picked_nights
from ultradian.read.night import Night
from ultradian.result import Result, result_of
from ultradian.saving import LOG, Origin, checked_name
from ultradian.settings.file import load_settings
from ultradian.settings.model import Settings
from ultradian.spectrum.measure import measure
from ultradian.study.draft import Draft
from ultradian.study.fingerprint import Fingerprint, in_memory
from ultradian.study.folder import OutputFolder
from ultradian.study.likeness import questions_about
from ultradian.study.opening import is_study
from ultradian.study.plan import draft
from ultradian.study.records import Scored, analysed_by, load_records
from ultradian.study.request import Request
from ultradian.study.reviews import load_review
from ultradian.write.annotations import RawClock

if TYPE_CHECKING:
    import mne

FilePath = str | os.PathLike[str]
Stages = Iterable[str | int]


def analyse(
    source: "FilePath | Stages | mne.io.BaseRaw",
    *,
    hypnogram: FilePath | Stages | None = None,
    name: str | None = None,
    config: FilePath | None = None,
    **settings: object,
) -> Result:
    """Find the periods of one night, and compute its spectrogram if it has signal.

    This reads neither a reviewer's decisions nor a table of nights. `open_study` applies both.

    Parameters
    ----------
    source : str, path, iterable of str or int, or mne.io.Raw
        A recording or a hypnogram file, the stage of each epoch, or a recording in memory.
    hypnogram : str, path or iterable of str or int, optional
        A hypnogram file or the stage of each epoch, in place of the recording's own stages.
    name : str, optional
        The name of the night's output files. By default it is the name of the source file
        without its ending, or else "night".
    config : str or path, optional
        A TOML file of settings, such as ``ultradian --print-settings`` writes.
    **settings
        Any settings that ``ultradian --print-settings`` lists, such as ``method="sleepcycles"``.
        They win over `config`. A name ends in its unit, as in ``min_rem_minutes`` or ``swa_hz``.

    Returns
    -------
    Result
        The night with its periods, statistics and spectrogram.

    Raises
    ------
    UltradianError
        If the night cannot be read, or a setting is not valid. The message gives the remedy.

    Examples
    --------
    This night has 10 min of wake and then a NREM period of 150 min, which is split in two.

    >>> import ultradian
    >>> stages = ["W"] * 20 + ["N2"] * 300 + ["R"] * 30
    >>> night = ultradian.analyse(stages, method="sleepcycles", split=[161])
    >>> [(period.kind, period.cycle, period.duration_min) for period in night.periods]
    [('NREMP', 1, 70.0), ('NREMP', 2, 80.0), ('REMP', 2, 15.0)]
    """
    chosen = load_settings(None if config is None else Path(config), list(settings.items()))
    if name is not None:
        checked_name(name)
    night, files = _read(source, hypnogram, name, chosen)
    origin = Origin(files or NightFiles(night.name, Path(night.name)))
    # A study can read the night again only if its stages and its name both come from its files.
    has_stage_list = hypnogram is not None and not isinstance(hypnogram, str | os.PathLike)
    if files is None or name or has_stage_list:
        origin = replace(origin, fingerprint=_fingerprint_in_memory(night, name))
    if _is_raw(source):
        raw: Any = source
        origin = replace(origin, clock=RawClock(raw.info["meas_date"], float(raw.first_time)))
    return result_of(_analysis(night, chosen, Review()), origin, chosen.notices)


def _fingerprint_in_memory(night: Night, name: str | None) -> Fingerprint:
    content = night.signal_digests[0] if night.recording else digest(Scored.of(night.hypnogram))
    return in_memory(name, content, is_recording=night.recording is not None)


def _is_raw(source: object) -> bool:
    """Recognise an `mne.io.Raw` without importing MNE, which is slow."""
    return hasattr(source, "get_data") and hasattr(source, "annotations")


def _analysis(night: Night, settings: Settings, review: Review) -> Analysis:
    measurement = measure(night, settings, available_cores())
    return Analysis(MeasuredNight(night, settings, measurement, frozenset(review.reading)), review)


def _read(
    source: Any, hypnogram: Any, name: str | None, settings: Settings
) -> tuple[Night, NightFiles | None]:
    """Return the night, and its files if the source is a file."""
    if isinstance(hypnogram, str | os.PathLike):
        hypnogram = Path(hypnogram)
    elif hypnogram is not None:
        hypnogram = list(hypnogram)
    if isinstance(source, str | os.PathLike):
        if isinstance(hypnogram, Path):
            files = _files_of(source, hypnogram, name, settings)
            return read_night(files, settings), files
        files = _files_of(source, None, name, settings)
        return read_night(files, settings, hypnogram), files
    if _is_raw(source):
        first_file = Path(next(filter(None, source.filenames), "night"))
        return night_from_memory(name or first_file.stem, source, hypnogram, settings), None
    if not isinstance(source, Iterable) or hypnogram is not None:
        raise UsageError("give a file, an mne.io.Raw, or a list of stages without a hypnogram.")
    return night_from_memory(name or "night", None, list(source), settings), None


def _files_of(
    source: FilePath, hypnogram: Path | None, name: str | None, settings: Settings
) -> NightFiles:
    if Path(source).is_dir():
        raise UsageError(f"{source}: this is a folder. Give one night's file.")
    found = discover([Path(source)], hypnogram).nights
    if not found:
        raise UsageError(f"{source}: it cannot be its own hypnogram. Leave out hypnogram.")
    files = replace(found[0], name=name or found[0].name)
    return files if settings.pick_night == EACH else next(picked_nights(files, settings))


def open_study(folder: FilePath, **settings: object) -> Iterator[Result]:
    """Give each night of a study with its review applied, reading one night at a time.

    Nothing is written. Excluded nights are passed over. So are nights that are gone or cannot be
    read, each with a warning on the logger "ultradian".

    Parameters
    ----------
    folder : str or path
        An output folder of ultradian, which is the one given after ``-o``.
    **settings
        Settings as for `analyse`. They win over those in the study's ultradian.toml.

    Returns
    -------
    iterator of Result
        The nights of the study.

    Raises
    ------
    UltradianError
        If the folder is no output folder, or a setting is not valid.

    Examples
    --------
    The first three lines make a study of one night.

    >>> import pathlib, ultradian
    >>> _ = pathlib.Path("s01.txt").write_text("N2\\n" * 120 + "R\\n" * 30)
    >>> _ = ultradian.analyse("s01.txt").save("results")
    >>> for night in ultradian.open_study("results"):
    ...     print(night.name, night.state, night.statistics["total_sleep_time_min"])
    s01 clear 75.0
    """
    output = OutputFolder(absolute(Path(folder)))
    if not is_study(output.path):
        raise UsageError(f"{folder}: this is no output folder of ultradian. Give the one after -o.")
    drafted = draft(output, Request(changes=tuple(settings.items())))
    for notice in (*drafted.found.warnings, *_warnings_about(drafted)):
        LOG.warning(str(notice))
    return _reviewed_nights(drafted)


def _warnings_about(drafted: Draft) -> Iterator[Notice]:
    study = replace(drafted.study, nights=drafted.nights)
    in_study = [name for name, night in study.nights.items() if not night.is_deselected]
    records = load_records(study.folder, in_study)
    as_defined = analysed_by(study.definition.settings)
    if {record.analysed_by for record in records.values()} - {"", as_defined}:
        yield about_study.tables_differ_from_study()
    reviews = {name: file.review for name, file in study.reviews.items()}
    stages = {name: record.scored for name, record in records.items()}
    for question in questions_about(study.nights, reviews, stages):
        yield question.as_notice()
    if without_files := [name for name in records if not study.nights[name].files.main.path]:
        yield about_study.saved_from_memory(without_files)


def _reviewed_nights(drafted: Draft) -> Iterator[Result]:
    for files in drafted.found.nights:
        try:
            review = load_review(drafted.study.folder, files.name)
            if review.excluded is None:
                settings = files.settings_for(drafted.settings, review.reading)
                analysis = _analysis(read_night(files, settings), settings, review)
                cells = drafted.listed.cells_of(files.name)
                yield result_of(
                    analysis, Origin(files, table_cells=cells, study_settings=drafted.settings)
                )
        except UltradianError as error:
            if not files.is_stray(error):
                LOG.warning(f"Night {files.name} is left out: {describe(error)}")
