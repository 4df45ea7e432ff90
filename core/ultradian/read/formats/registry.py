"""Opens a hypnogram by what is in the file, whatever it is called."""

import re
from dataclasses import replace
from pathlib import Path

from ultradian.clock import DAY
from ultradian.errors import NoStagesError, UltradianError, about, listed
from ultradian.labels import Vocabulary
from ultradian.read.epochs.events import score_annotations
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS, Scoring
from ultradian.read.formats.structured import score_json, score_markers, score_xml
from ultradian.read.notes import Notes
from ultradian.read.signal.edf import read_edf
from ultradian.read.signal.edf_header import is_edf
from ultradian.read.tables.cells import split_text, split_workbook
from ultradian.read.tables.score import score_table
from ultradian.read.tables.table import NO_STAGES
from ultradian.settings import Settings
from ultradian.text import decode, read_bytes


def read_hypnogram(path: Path, settings: Settings, notes: Notes) -> Scoring:
    with about(path):
        if is_edf(path):
            recording = read_edf(path, notes)
            scoring = score_annotations(recording.events, settings, notes)
            return replace(scoring, start=recording.start, align_by_clock=True)
        data = read_bytes(path)
        if data.startswith(b"PK\x03\x04"):
            return _score_workbook(data, path, settings, notes)
        text = decode(data)
        opening = text[:2000].lstrip()
        if not text.strip():
            raise UltradianError("the file is empty. Export or copy it again.")
        if opening.startswith("<"):
            return score_xml(text, settings, notes)
        if opening.startswith(("[", "{")) and (path.suffix.lower() == ".json" or _is_list(text)):
            return score_json(text, path, settings, notes)
        if "[Marker Infos]" in text:
            return score_markers(text, path, settings, notes)
        text = _luna_times_as_seconds(text, settings.epoch_seconds or DEFAULT_EPOCH_SECONDS)
        return score_table(split_text(text, Vocabulary(settings.label_map)), path, settings, notes)


def _luna_times_as_seconds(text: str, epoch_seconds: float) -> str:
    """Luna may give a start and stop as epochs (e:26, inclusive) or as days+hh:mm:ss elapsed."""

    def epochs(match: re.Match[str]) -> str:
        first, last = int(match[1]), int(match[2] or match[1])
        return f"{(first - 1) * epoch_seconds}\t{last * epoch_seconds}"

    def elapsed(match: re.Match[str]) -> str:
        return str(
            int(match[1]) * DAY + int(match[2]) * 3600 + int(match[3]) * 60 + float(match[4])
        )

    if "\te:" in text:
        text = re.sub(r"(?<=\t)e:(\d{1,9})(?:\te:(\d{1,9})|\t\.|(?=\n))(?!\S)", epochs, text)
    if "\t0+" in text:
        text = re.sub(r"(?<=\t)(\d)\+(\d\d):(\d\d):(\d\d(?:\.\d+)?)", elapsed, text)
    return text


def _is_list(text: str) -> bool:
    return text.rstrip().endswith(("]", "}")) and "\t" not in text and text.count("]") <= 1


def _score_workbook(data: bytes, path: Path, settings: Settings, notes: Notes) -> Scoring:
    sheets = split_workbook(data)
    if settings.pick_night in sheets:
        sheets = {settings.pick_night: sheets[settings.pick_night]}
    found: dict[str, tuple[Scoring, Notes] | UltradianError] = {}
    for name, cells in sheets.items():
        try:
            own_notes = Notes()
            found[name] = score_table(cells, path, settings, own_notes), own_notes
        except NoStagesError:
            continue
        except UltradianError as error:
            found[name] = error
    if not found:
        raise NoStagesError(NO_STAGES)
    if len(found) > 1:
        raise UltradianError(
            f"{len(found)} sheets hold stages. Pick one with --pick-night: {listed(found, 12)}."
        )
    (outcome,) = found.values()
    if isinstance(outcome, UltradianError):
        raise outcome
    notes.extend(outcome[1])
    return outcome[0]
