"""Read the files of a night, and put its stages and its signal together."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ultradian.clock import Start, format_time
from ultradian.errors import (
    ChannelError,
    NoStagesError,
    NotDownloadedError,
    PairingError,
    UltradianError,
    UnknownScoringError,
    UnreadableFileError,
    errors_naming,
)
from ultradian.hypnogram import UNSCORED, Hypnogram
from ultradian.notices import lights as about_lights
from ultradian.notices import refusals
from ultradian.notices import signal as about_signal
from ultradian.notices import stages as about_stages
from ultradian.notices.refusals import MOST_LABELS_SHOWN
from ultradian.phrases import listed
from ultradian.read.epochs.align import align
from ultradian.read.epochs.annotations import score_annotations
from ultradian.read.epochs.checks import account_for_rows, look_for_misreads
from ultradian.read.epochs.parts import ALL, EACH
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS, Declared, Scoring
from ultradian.read.epochs.sequence import score_sequence
from ultradian.read.find.files import NightFiles
from ultradian.read.find.markers import markers_beside
from ultradian.read.find.parts import read_part
from ultradian.read.formats.base import Format
from ultradian.read.formats.bids_channels import with_listed_channels
from ultradian.read.formats.registry import read_hypnogram, recording_format
from ultradian.read.night import SYNTHETIC_MARK, Night
from ultradian.read.night_table.listed_lights import ListedLights
from ultradian.read.notes import Notes
from ultradian.read.signal.channels import choose_channels
from ultradian.read.signal.mne_raw import from_raw
from ultradian.read.signal.recording import Channel, Recording
from ultradian.settings.model import Settings
from ultradian.text import cell_text


def read_night(
    files: NightFiles, settings: Settings, stages: Sequence[object] | None = None
) -> Night:
    """Read a night from its files.

    If `stages` is given, it stands in for whatever hypnogram the recording has.
    """
    notes = Notes()
    path = files.path
    if files.is_gone:
        raise UltradianError(
            f"{path}: this night's files are gone. Open their new place, or exclude it."
        )
    recording = None
    scoring = None
    inputs: dict[str, Path] = {}
    if command := files.download_command():
        notes.warnings.append(about_signal.recording_not_downloaded(command))
        if stages is not None:
            scoring = _score_list(stages, settings, notes)
        elif paired := _read_paired_hypnogram(files, settings, notes):
            inputs["hypnogram"], scoring = paired
        else:
            raise NotDownloadedError(
                f"{path}: it is not downloaded, and no stages lie beside it. Run '{command}'.",
                hint=command,
            )
    elif file_format := recording_format(path):
        inputs["recording"] = path
        with errors_naming(path):
            recording = _read_recording(path, file_format, notes)
            trust_embedded = not files.is_hypnogram_named and recording.may_hold_stages
            if stages is not None:
                scoring = _score_list(stages, settings, notes)
            elif trust_embedded and (scoring := _score_embedded(recording, settings, notes)):
                inputs["hypnogram"] = path
                if unused := [file.name for file in files.hypnograms]:
                    notes.assumptions.append(about_stages.files_not_read(unused))
        if scoring is None and (paired := _read_paired_hypnogram(files, settings, notes)):
            inputs["hypnogram"], scoring = paired
    elif files.is_hypnogram_named or stages is not None:
        raise UltradianError(f"{path}: this is no recording, so it takes no separate hypnogram.")
    else:
        scoring = read_part(files, settings, notes)
        inputs["hypnogram"] = path
    _check_scoring(scoring, inputs.get("hypnogram", path), settings, notes)
    with errors_naming(path):
        night = _assemble(files.name, scoring, recording, inputs, settings, notes)
    notes.warnings += files.table_warnings
    beside = markers_beside(files, inputs.values(), night.scoring, notes)
    markers = tuple(beside) if settings.lights_markers else ()
    return _with_listed_lights(replace(night, markers_beside=markers), files.listed_lights)


def _with_listed_lights(night: Night, listed: ListedLights | None) -> Night:
    """Attach the lights that the table of nights gives.

    A night without a clock also gets its start time from that table, if the table has one.
    """
    if listed and night.scoring.start is None and (start := listed.start_time()) is not None:
        night.notes.assumptions.append(about_lights.start_from_table(format_time(start)))
        night = replace(night, scoring=replace(night.scoring, start=Start(start)))
    return replace(night, listed_lights=listed)


def _read_recording(path: Path, file_format: Format, notes: Notes) -> Recording:
    assert file_format.read_signal
    recording = file_format.read_signal(path, notes)
    notes.read_as["recording"] = file_format.name
    return with_listed_channels(recording, path, notes)


def night_from_memory(
    name: str, raw: Any, stages: Sequence[object] | Path | None, settings: Settings
) -> Night:
    """Make a night from an MNE Raw, from stages in a list or a file, or from both."""
    notes = Notes()
    recording = None if raw is None else from_raw(raw, notes)
    inputs = {}
    scoring = None
    if isinstance(stages, Path):
        scoring = read_hypnogram(stages, settings, notes)
        inputs["hypnogram"] = stages
    elif stages is not None:
        scoring = _score_list(stages, settings, notes)
    elif recording:
        scoring = _score_embedded(recording, settings, notes)
    _check_scoring(scoring, inputs.get("hypnogram", name), settings, notes)
    return _assemble(name, scoring, recording, inputs, settings, notes)


def _check_scoring(
    scoring: Scoring | None, source: Path | str, settings: Settings, notes: Notes
) -> None:
    """Run the checks that every scoring has to pass, whichever reader made it."""
    if scoring is None:
        return
    with errors_naming(source):
        if settings.pick_night not in (None, ALL, EACH) and not scoring.is_picked:
            raise refusals.no_such_night(str(settings.pick_night))
        account_for_rows(scoring, notes)
    look_for_misreads(scoring.hypnogram, notes)


def _score_list(stages: Sequence[object], settings: Settings, notes: Notes) -> Scoring:
    return score_sequence([cell_text(stage) for stage in stages], Declared(), settings, notes)


def _score_embedded(recording: Recording, settings: Settings, notes: Notes) -> Scoring | None:
    """Score the stages among the recording's own annotations, or return None if it has none."""
    # These notes are kept only if stages are found.
    trial_notes = Notes(assumptions=[about_stages.from_annotations()])
    try:
        scoring = score_annotations(recording.events, settings, trial_notes, recording.duration)
    except NoStagesError:
        notes.labels |= dict.fromkeys(event.label for event in recording.events[:MOST_LABELS_SHOWN])
        return None
    notes.extend(trial_notes)
    return replace(scoring, start=recording.start, events=())


def _read_paired_hypnogram(
    files: NightFiles, settings: Settings, notes: Notes
) -> tuple[Path, Scoring] | None:
    """Read the hypnograms that are paired with a recording, and return the first with stages.

    All that have stages must agree on them. If no file has stages, the result is None.
    """
    found: list[tuple[Path, Scoring]] = []
    # These errors count only if no other file has the stages.
    held_back: list[UltradianError] = []
    for path in files.hypnograms:
        file_notes = Notes([about_stages.from_file(path.name)])
        file_notes.needs_evidence = not files.is_hypnogram_named
        try:
            found.append((path, read_hypnogram(path, settings, file_notes)))
        except (NoStagesError, UnknownScoringError) as error:
            if files.is_hypnogram_named:
                raise
            _note_unused(path, error, notes)
            if isinstance(error, NotDownloadedError | UnknownScoringError):
                held_back.append(error)
            continue
        if len(found) == 1:
            notes.extend(file_notes)
    distinct_scorings = {
        tuple(stage for stage in scoring.hypnogram.stages if stage != UNSCORED)
        for _, scoring in found
    }
    if len(distinct_scorings) > 1:
        names = (file.name if file.parent == files.path.parent else file for file, _ in found)
        raise PairingError(
            f"{files.path}: its hypnograms differ: {listed(names)}. "
            "Leave the others out with --skip GLOB, or give --add RECORDING --hypnogram FILE."
        )
    if not found:
        if held_back:
            raise held_back[0]
        _ask_about_doubtful(files, settings)
    return found[0] if found else None


def _note_unused(path: Path, error: UltradianError, notes: Notes) -> None:
    if isinstance(error, NotDownloadedError):
        notes.warnings.append(about_stages.file_not_downloaded(path.name))
    elif isinstance(error, UnreadableFileError | UnknownScoringError):
        cause = str(error).removeprefix(f"{path}: ")
        notes.warnings.append(about_stages.file_not_read(path.name, cause))
    else:
        notes.assumptions.append(about_stages.file_without_stages(path.name))


def _ask_about_doubtful(files: NightFiles, settings: Settings) -> None:
    """Refuse the night if a hypnogram has its name but may belong to another recording."""
    for path in files.doubtful_hypnograms:
        try:
            read_hypnogram(path, settings, Notes(needs_evidence=True))
        except NoStagesError:
            continue
        except UltradianError:
            # A hypnogram that cannot be read is still a hypnogram.
            pass
        raise PairingError(
            f"{files.path}: {path} has its name, but the folders do not show that it is this "
            "recording's and no other's. If it is, move it beside the recording, or give --add "
            "RECORDING --hypnogram FILE. If not, rename it or leave it out with --skip."
        )


def _assemble(
    name: str,
    scoring: Scoring | None,
    recording: Recording | None,
    inputs: dict[str, Path],
    settings: Settings,
    notes: Notes,
) -> Night:
    """Choose the channels, and put the stages on the time axis of the recording, if any."""
    has_stages = scoring is not None
    channels: tuple[Channel, ...] = ()
    notes.assumptions += (
        about_stages.read_as(role, format_name) for role, format_name in notes.read_as.items()
    )
    if recording is not None:
        channels = _channels_to_analyse(recording, has_stages, settings, notes)
        if scoring is None:
            scoring = _all_unscored(recording, settings, notes)
        else:
            scoring = align(scoring, recording, settings.offset, notes)
    assert scoring is not None
    night = Night(
        name=name,
        scoring=scoring,
        has_stages=has_stages,
        recording=recording,
        channels=channels,
        inputs=inputs,
        notes=notes,
    )
    if night.is_synthetic:
        notes.warnings.insert(0, about_stages.synthetic(SYNTHETIC_MARK))
    return night


def _channels_to_analyse(
    recording: Recording, has_stages: bool, settings: Settings, notes: Notes
) -> tuple[Channel, ...]:
    if has_stages and not (settings.spectrogram or settings.filter):
        return ()
    channels = choose_channels(recording.channels, settings.channels, settings.reference, notes)
    if not channels:
        present = [channel.label for channel in recording.channels]
        if not has_stages:
            raise ChannelError(
                "it has no stages, and no usable channel is named as EEG. Give --channels some "
                f"of: {listed(present)}."
            )
        notes.warnings.append(about_signal.no_eeg_channel(present))
    return channels


def _all_unscored(recording: Recording, settings: Settings, notes: Notes) -> Scoring:
    """Return a scoring that covers a recording without stages with unscored epochs."""
    seconds = settings.epoch_seconds or DEFAULT_EPOCH_SECONDS
    count = math.floor(round(recording.duration / seconds, 6))
    if not count:
        raise UltradianError(
            f"it lasts {recording.duration:g} s, less than one {seconds:g} s epoch. Use a longer "
            "recording, or a smaller --epoch-seconds."
        )
    notes.assumptions.append(about_stages.epoch_length(seconds))
    notes.warnings.append(about_stages.no_stages())
    return Scoring(Hypnogram((UNSCORED,) * count, seconds), start=recording.start)
