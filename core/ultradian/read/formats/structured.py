"""Hypnograms that are no tables: XML, JSON and BrainVision markers."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ultradian.clock import Start, parse_time
from ultradian.errors import NoStagesError, UltradianError, quoted
from ultradian.labels import number_of, simplified, stage_of
from ultradian.limits import MAX_CELLS, MAX_ROWS, check_size
from ultradian.read.epochs.events import score_annotations, score_events
from ultradian.read.epochs.scoring import Scoring
from ultradian.read.epochs.sequence import score_rows
from ultradian.read.epochs.translate import Declared
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.tables.cells import Cells, cell_text
from ultradian.read.tables.score import score_table
from ultradian.read.tables.table import NO_STAGES, role_of
from ultradian.settings import Settings
from ultradian.text import read_text

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_MARKER = re.compile(r"^Mk\d+=([^,\n]*),([^,\n]*),(\d{1,15}),(\d{0,15})", re.MULTILINE)


def score_xml(text: str, settings: Settings, notes: Notes) -> Scoring:
    """NSRR's scored events, or Profusion's list of stages."""
    root = _parse_xml(text)
    stated = _field(root, ".//EpochLength")
    seconds = _seconds(stated) if stated else None
    declared = Declared(coding="rk", epoch_seconds=seconds if seconds and seconds >= 1 else None)
    stages: list[Event] = []
    others: list[Event] = []
    for element in root.iter("ScoredEvent"):
        label = _field(element, "EventConcept") or _field(element, "Name")
        event = Event(
            _seconds(_field(element, "Start")), _seconds(_field(element, "Duration")), label
        )
        is_stage = _field(element, "EventType").lower().startswith("stages")
        (stages if is_stage else others).append(event)
    if labels := [(element.text or "").strip() for element in root.iter("SleepStage")]:
        scoring = score_rows(labels, declared, settings, notes)
    elif not stages and not others:
        raise NoStagesError("it is neither NSRR nor Profusion XML. Export the stages as text.")
    else:
        scoring = score_events(
            stages or others, declared, settings, notes, all_are_stages=bool(stages)
        )
    time = parse_time(_field(root, ".//ClockTime").rpartition(" ")[2])
    return replace(scoring, start=None if time is None else Start(time), events=tuple(others))


def _parse_xml(text: str) -> "Element":
    from defusedxml import DefusedXmlException, ElementTree

    check_size(text.count("<"), 2 * MAX_ROWS, "XML tags")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except DefusedXmlException:
        raise UltradianError(
            "it defines XML entities, which are not expanded. Remove them."
        ) from None
    except ElementTree.ParseError as error:
        raise UltradianError(f"its XML is damaged ({error}). Export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _field(element: "Element", path: str) -> str:
    return (element.findtext(path) or "").strip()


def _seconds(text: str) -> float:
    value = number_of(text or "0")
    if value is None or not abs(value) < 1e15:
        raise UltradianError(f"{quoted(text)} is no number of seconds. Correct it.")
    return value


def score_json(text: str, path: Path, settings: Settings, notes: Notes) -> Scoring:
    """A list of stages or of records, alone or under a key."""
    check_size(text.count(",") + text.count("["), MAX_CELLS, "values")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise UltradianError(f"its JSON is damaged ({error}). Export it again.") from None
    declared = Declared()
    if isinstance(document, dict):
        declared = Declared(epoch_seconds=_json_epoch_seconds(document))
        document = _json_stages(document, settings.stage_column)
    if not isinstance(document, list) or not document:
        raise NoStagesError(NO_STAGES)
    if all(isinstance(item, dict) for item in document):
        keys = list(document[0])[:50]
        check_size(len(keys) * len(document), MAX_CELLS, "values")
        rows = [keys, *([cell_text(item.get(key)) for key in keys] for item in document)]
        return score_table(Cells(rows, list(range(len(rows)))), path, settings, notes)
    if any(isinstance(item, list | dict) for item in document):
        raise NoStagesError(NO_STAGES)
    return score_rows([cell_text(item) for item in document], declared, settings, notes)


def _json_epoch_seconds(document: dict[str, Any]) -> float | None:
    for key, value in document.items():
        is_length = re.fullmatch(r"epoch(length|duration|size|sec|seconds)\w*", simplified(key))
        if is_length and isinstance(value, int | float) and 1 <= value <= 300:
            return float(value)
    return None


def _json_stages(document: dict[str, Any], wanted: str | None) -> object:
    if wanted in document:
        return document[wanted]
    keys = [k for k, v in document.items() if isinstance(v, list) and role_of(k) == "stage"]
    if len(keys) > 1:
        raise UltradianError(
            f"it has several lists of stages. Pick one with --stage-column: {', '.join(keys)}."
        )
    if keys and any(role_of(key) == "onset" and isinstance(v, list) for key, v in document.items()):
        lists = {k: v for k, v in document.items() if isinstance(v, list)}
        return [dict(zip(lists, row, strict=False)) for row in zip(*lists.values(), strict=False)]
    return document[keys[0]] if keys else None


def score_markers(text: str, path: Path, settings: Settings, notes: Notes) -> Scoring:
    """BrainVision's `Mk1=` lines. They count samples, whose length is in the header file."""
    markers = [m for m in _MARKER.findall(text) if m[0] not in ("Stimulus", "Response")]
    check_size(len(markers), MAX_ROWS, "markers")
    header = path.with_suffix(".vhdr")
    found = re.search(r"SamplingInterval=([\d.]+)", read_text(header) if header.is_file() else "")
    interval = (number_of(found[1]) or 0) / 1e6 if found else 0
    events = [
        Event((int(position) - 1) * interval, int(size or 0) * interval, label.strip())
        for _, label, position, size in markers
    ]
    typed = [e for e, m in zip(events, markers, strict=True) if role_of(m[0]) == "stage"]
    if not interval and (typed or any(stage_of(event.label) for event in events if event.label)):
        raise UltradianError(
            f"its markers count samples, and the sampling rate is in {header.name}, which is "
            "missing or does not give it. Put that file beside it."
        )
    try:
        if not typed:
            return score_annotations([event for event in events if event.label], settings, notes)
        scoring = score_events(typed, Declared(), settings, notes, all_are_stages=True)
    except NoStagesError:
        raise NoStagesError(
            "it holds no sleep stages, only other markers. Export the scoring as markers too."
        ) from None
    return replace(scoring, events=tuple(events))
