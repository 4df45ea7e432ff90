"""Read the files of any release as plain values, passing over what is damaged."""

import csv
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from ultradian.study.folder import OutputFolder

Document = dict[str, Any]
DAMAGE_ERRORS = (
    ValueError,
    KeyError,
    TypeError,
    AttributeError,
    IndexError,
    msgspec.ValidationError,
)


def read_json(path: Path) -> Document:
    """Return the JSON object in the file, or an empty one if the file is missing or damaged."""
    with suppress(OSError, ValueError, RecursionError):
        document = json.loads(path.read_bytes())
        if isinstance(document, dict):
            return document
    return {}


def summary_of(folder: OutputFolder, name: str) -> Document:
    return read_json(folder.file_of(name, "_summary.json"))


def read_table(path: Path) -> list[dict[str, str | None]]:
    with suppress(OSError, ValueError, csv.Error):
        return parse_table(path.read_text("utf-8"))
    return []


def parse_table(text: str) -> list[dict[str, str | None]]:
    rows = csv.DictReader(text.splitlines(), delimiter="\t")
    return [{key: None if cell == "NA" else cell for key, cell in row.items()} for row in rows]
