"""Store dataclasses as versioned JSON, whose layout follows from their fields, and load them."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from ultradian.errors import DamagedFileError, UltradianError, errors_naming
from ultradian.study.folder import OutputFolder

T = TypeVar("T")


def as_json(value: object, version: int, indent: int | None = None) -> str:
    # Python's own encoder writes the text, as msgspec's refuses file names that are not Unicode.
    fields = msgspec.to_builtins(value, enc_hook=_plain_number)
    return json.dumps({"format_version": version, **fields}, indent=indent) + "\n"


def _plain_number(number: Any) -> object:
    """Turn a NumPy number into a Python number."""
    return number.item()


def load_json(
    folder: OutputFolder,
    path: Path,
    kind: type[T],
    version: int,
    remedy: str,
    upgrade: Callable[[Any], Any] | None = None,
) -> T | None:
    """Load a dataclass of this kind from a file, or return None if there is no such file.

    `remedy` ends the error for a damaged file, and says what to do about it. `upgrade` turns the
    document of an earlier version into today's.
    """
    with errors_naming(path):
        try:
            document = json.loads(folder.read(path))
            document = upgrade(document) if upgrade else document
            if document["format_version"] > version:
                raise UltradianError("it is from a newer ultradian. Upgrade to use it.")
            if document["format_version"] == version:
                return msgspec.convert(document, kind)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (ValueError, KeyError, TypeError, RecursionError, msgspec.ValidationError):
            pass
        raise DamagedFileError(f"it is damaged, and is left as it is. {remedy}")
