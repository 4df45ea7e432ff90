"""What a table says about itself: in its titles, its header, or a BIDS sidecar."""

import json
import re
from pathlib import Path

from ultradian.clock import Start
from ultradian.errors import UltradianError
from ultradian.hypnogram import Stage
from ultradian.labels import code_of, stage_described
from ultradian.read.bids import event_sidecars
from ultradian.read.epochs.translate import Declared
from ultradian.read.tables.moments import parse_moment
from ultradian.read.tables.table import Table
from ultradian.text import read_text

_SECONDS = r"(\d{1,3}(?:[.,]\d+)?)"
_EPOCH_LENGTH = re.compile(
    rf"(?:epoch[ _]?(?:length|duration|size|seconds)(?: ?[(\[]s(?:ec)?[)\]])?|^time_base)"
    rf"[:= ]+{_SECONDS}(?![\d.,]| ?min)"
    rf"|^rate: {_SECONDS} ?s\b|value per {_SECONDS} ?s|\b{_SECONDS}[ -]?s(?:ec(?:ond)?)?[ -]epochs",
    re.IGNORECASE | re.MULTILINE,
)
_NUMBER_FIRST = re.compile(r"(?<![\w.])(-?\d) ?[:=] ?([^\W\d][\w-]*(?: \d\b(?! ?[:=]))?)")
_NUMBER_LAST = re.compile(r"([^\W\d][\w-]*(?: \d)?) ?[:=] ?(-?\d)\b")


def declared_by(table: Table, stage: int, path: Path) -> Declared:
    legend = _sidecar_levels(path, table.header[stage]) or _legend(table.titles)
    is_snooz = table.header[:4] == ["group", "name", "start_sec", "duration_sec"]
    match = _EPOCH_LENGTH.search(table.titles)
    seconds = float(next(filter(None, match.groups())).replace(",", ".")) if match else None
    return Declared(legend, "rk" if is_snooz else None, seconds or None)


def stated_start(table: Table) -> Start | None:
    match = re.search(r"(?im)^\W*(?:start ?(?:time|zeit)|orig_time)\W+(\d.*?) *$", table.titles)
    moment = parse_moment(match[1]) if match else None
    return Start(moment.time) if moment else None


def _legend(titles: str) -> dict[int, Stage | None]:
    readings = (_NUMBER_FIRST.findall(titles), [(n, w) for w, n in _NUMBER_LAST.findall(titles)])
    for pairs in readings:
        legend = {int(number): stage_described(word) for number, word in pairs}
        if len(set(legend.values()) - {None}) >= 3:
            return legend
    return {}


def _sidecar_levels(path: Path, column: str) -> dict[int, Stage | None]:
    for sidecar in event_sidecars(path):
        try:
            entry = json.loads(read_text(sidecar)).get(column, {})
            levels = dict(entry.get("Levels", {}))
        except (ValueError, TypeError, AttributeError, RecursionError, UltradianError):
            raise UltradianError(
                f"its sidecar {sidecar.name}, which may define the stage numbers, is not valid. "
                "Repair or remove it."
            ) from None
        legend = {
            code: stage_described(str(text.get("Description") if isinstance(text, dict) else text))
            for key, text in levels.items()
            if (code := code_of(str(key))) is not None
        }
        if legend:
            return legend
    return {}
