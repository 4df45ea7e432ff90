"""Read any other JSON that has a list of stages or of records, alone or under a key."""

import re
from typing import Any

from ultradian.errors import SeveralScorersError, UnreadFormatError
from ultradian.labels import number_of, simplified
from ultradian.limits import MAX_CELLS, check_size
from ultradian.phrases import listed
from ultradian.read.epochs.evidence import require_evidence
from ultradian.read.epochs.scoring import Declared, Scoring
from ultradian.read.epochs.sequence import score_sequence
from ultradian.read.formats.base import Format, Source, score_cells
from ultradian.read.notes import Notes
from ultradian.read.tables.cells import Cells
from ultradian.read.tables.headings import role_of, seconds_per_unit
from ultradian.read.tables.score import Layout
from ultradian.settings.model import Settings
from ultradian.text import cell_text

_EPOCH_LENGTH = r"epoch(len|dur|size|sec)\w*|epochs|secondsperepoch"


def _read_stages(source: Source, settings: Settings, notes: Notes) -> Scoring:
    document = source.json
    declared = Declared()
    is_headed = isinstance(document, dict) and any(role_of(key) == "stage" for key in document)
    if isinstance(document, dict):
        declared = Declared(epoch_seconds=stated_epoch_seconds(document, settings))
        document = _stages_in(document, settings.stage_column)
    items = document if isinstance(document, list) else []
    if items and all(isinstance(item, dict) for item in items):
        keys = list(items[0])
        check_size(len(keys) * len(items), MAX_CELLS, "values")
        rows = [keys]
        for item in items:
            rows.append([cell_text(item.get(key)) for key in keys])
        if keys:
            cells = Cells(rows, lines=list(range(len(rows))))
            return score_cells(cells, Layout(declared), settings, notes)
    if not items or any(isinstance(item, list | dict) for item in items):
        raise UnreadFormatError(
            "it is JSON in a layout that ultradian does not read. It reads a list of stages or of "
            "records, alone or under the key 'stages'."
        )
    labels = list(map(cell_text, items))
    require_evidence(labels, is_headed, notes)
    return score_sequence(labels, declared, settings, notes)


def stated_epoch_seconds(document: dict[str, Any], settings: Settings) -> float | None:
    """Return the epoch length that a document states, or None if it states none.

    It may stand beside the stages, or one level down, for example under "metadata".
    """
    for level in (document, *(value for value in document.values() if isinstance(value, dict))):
        for key, value in level.items():
            is_length = key != "epochs" and re.fullmatch(_EPOCH_LENGTH, simplified(key))
            if is_length and (number := number_of(str(value).removesuffix("s"))):
                length = number * seconds_per_unit(key)
                # Passing the length through the settings checks its range.
                return settings.changed({"epoch_seconds": length}).epoch_seconds
    return None


def _stages_in(document: dict[str, Any], wanted: str | None) -> object:
    """Return the value under the key `wanted`, or else the document's one list of stages.

    If lists of times stand beside the stages, all lists are joined into one list of records.
    """
    if wanted in document:
        return document[wanted]
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    keys = [key for key in lists if role_of(key) == "stage"]
    if len(keys) > 1:
        raise SeveralScorersError(
            f"it has several lists of stages. Pick one with --stage-column: {listed(keys)}.", keys
        )
    if keys and any(role_of(key) in ("onset", "duration", "end") for key in lists):
        return [dict(zip(lists, row, strict=False)) for row in zip(*lists.values(), strict=False)]
    return lists[keys[0]] if keys else None


JSON_LIST = Format(
    "JSON",
    suffixes=(".json",),
    recognises=lambda source: source.json is not None,
    read_stages=_read_stages,
)
