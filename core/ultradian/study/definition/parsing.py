"""Read ultradian.toml, and refuse a slip with the number of its line."""

import difflib
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ultradian.errors import UsageError
from ultradian.options import options_of, plain_values
from ultradian.phrases import listed, quoted
from ultradian.read.find.selection import Selection
from ultradian.read.night_table.choosing import TableEntry
from ultradian.read.night_table.template import headings_in
from ultradian.rules.methods import METHODS
from ultradian.settings.file import STUDY_KEYS, pairs_of, refuse_other_versions
from ultradian.settings.model import Settings
from ultradian.study.definition.model import (
    NAMING_KEYS,
    SETTINGS_OF_AN_INPUT,
    Definition,
    Input,
    unless_none,
)
from ultradian.study.definition.sections import INPUT, TABLE, line_of

# This turns a path as it is written in the file into an absolute one.
Locate = Callable[[str], Path]
Entry = Mapping[str, Any]
_KEYS_OF_AN_INPUT = ("path", "hypnogram", "only", "skip", "pattern_prefix", *SETTINGS_OF_AN_INPUT)
_KEYS_OF_A_TABLE = ["path", "match", "sheet", "rivals"]
# Python gives each byte of a file name that is not Unicode as a surrogate, which TOML cannot hold.
# The file has a character for private use in its place.
SURROGATE_STAND_INS = {0xDC00 + byte: 0x10FE00 + byte for byte in range(0x80, 0x100)}
_SURROGATES = {stand_in: surrogate for surrogate, stand_in in SURROGATE_STAND_INS.items()}


def parse_definition(text: str, locate: Locate) -> Definition:
    document = _document(text)
    with _at_line(text, "format_version"):
        refuse_other_versions(document.pop("format_version", 1))
    inputs: list[Input] = []
    for number, entry in enumerate(_entries(text, document, INPUT)):
        inputs += _inputs(text, entry, number, locate)
    names = {}
    for key in NAMING_KEYS:
        with _at_line(text, key):
            names[key] = unless_none(key, _text(key, document[key]) if key in document else None)
    with _at_line(text, "columns"):
        columns = _texts("columns", document["columns"]) if "columns" in document else None
    tables: list[TableEntry] = []
    for number, entry in enumerate(_entries(text, document, TABLE)):
        tables.append(_table(text, entry, number, locate))
        with _at_line(text, "path", TABLE, number):
            if any(table.place == tables[-1].place for table in tables[:-1]):
                raise UsageError("this table is listed twice. Remove one of its entries.")
    return Definition(
        inputs=tuple(inputs),
        settings=_settings(text, document),
        tables=tuple(tables),
        columns=columns,
        **names,
    )


def _document(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text.replace("\xa0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        last_line = text.rstrip().count("\n") + 1
        cause = str(error).replace("at end of document", f"at line {last_line}")
        raise UsageError(
            f"not valid TOML: {cause}. Write each line as NAME = VALUE, with text in double "
            "quotes and / in paths."
        ) from None


@contextmanager
def _at_line(text: str, key: str, heading: str = "", number: int = 0) -> Iterator[None]:
    try:
        yield
    except UsageError as error:
        raise UsageError(f"line {line_of(text, key, heading, number)}: {error}") from None


def _entries(text: str, document: Entry, heading: str) -> list[Entry]:
    entries = document.get(heading, [])
    with _at_line(text, heading):
        if not (isinstance(entries, list) and all(isinstance(one, dict) for one in entries)):
            raise UsageError(f'write each {heading} as a line [[{heading}]] and then path = "...".')
    return entries


def _settings(text: str, document: Entry) -> Settings:
    for heading, value in document.items():
        if heading not in ("map", *METHODS, *STUDY_KEYS) and _is_heading(value):
            with _at_line(text, heading):
                raise UsageError(
                    f"{quoted(heading)} is no heading. Use [[{INPUT}]], [[{TABLE}]] or a method "
                    f"in single brackets: {listed(METHODS)}."
                )
    for key in document.keys() & {"hypnogram", "only", "skip", *_KEYS_OF_A_TABLE}:
        with _at_line(text, key):
            owner = f"a [[{TABLE}]]" if key in _KEYS_OF_A_TABLE[1:] else f"an [[{INPUT}]]"
            raise UsageError(f"{key} belongs under {owner}. Move it down to one.")
    settings = Settings()
    # The method comes first, since it decides what the plain name of a rule means.
    for name, value in sorted(pairs_of(document), key=lambda pair: pair[0] != "method"):
        heading, _, key = name.rpartition(".")
        with _at_line(text, key, heading):
            settings = settings.changed({name: value})
            if not heading and key in document.get(settings.method, ()):
                raise UsageError(f"{key} is also given under [{settings.method}]. Keep only that.")
            if isinstance(settings.split, tuple):
                raise UsageError(f"epochs to split at belong under the [[{INPUT}]] of one night.")
    return settings


def _is_heading(value: object) -> bool:
    return isinstance(value[0] if isinstance(value, list) and value else value, dict)


def _table(text: str, entry: Entry, number: int, locate: Locate) -> TableEntry:
    values: dict[str, Any] = {}
    for key, value in {**entry, "path": entry.get("path")}.items():
        with _at_line(text, key, TABLE, number):
            if key not in _KEYS_OF_A_TABLE:
                raise _misplaced(key, TABLE, _KEYS_OF_A_TABLE)
            values[key] = _texts(key, value) if key == "rivals" else _text(key, value)
            if key == "match":
                headings_in(value)
    return TableEntry(**values | {"path": locate(values["path"])})


def _inputs(text: str, entry: Entry, number: int, locate: Locate) -> list[Input]:
    """Return an input for each path of the entry."""
    values: dict[str, Any] = {}
    for key, value in {**entry, "path": entry.get("path")}.items():
        with _at_line(text, key, INPUT, number):
            values[key] = _value_of_input(key, value)
    hypnogram = locate(values["hypnogram"]) if "hypnogram" in values else None
    selection = Selection(
        values.get("only", ()), values.get("skip", ()), values.get("pattern_prefix", "")
    )
    reading = {key: values[key] for key in SETTINGS_OF_AN_INPUT if key in values}
    return [Input(locate(path), hypnogram, selection, reading) for path in values["path"]]


def _value_of_input(key: str, value: Any) -> object:
    if key not in _KEYS_OF_AN_INPUT:
        raise _misplaced(key, INPUT, list(_KEYS_OF_AN_INPUT))
    if key in ("path", "only", "skip"):
        items = value if isinstance(value, list) else [value]
        # A script may give an empty pattern, which matches nothing.
        return tuple(item if item == "" and key != "path" else _text(key, item) for item in items)
    if key in ("hypnogram", "pattern_prefix"):
        return _text(key, value)
    plain = plain_values(Settings().changed({key: value}))[key]
    if key == "split" and not isinstance(plain, list):
        raise _misplaced(key, INPUT, [])
    return plain


def _misplaced(key: str, heading: str, allowed: list[str]) -> UsageError:
    of_study = {*options_of(Settings), *Settings().all_values(), *NAMING_KEYS, "columns"}
    if key in {name.rpartition(".")[2] for name in of_study}:
        return UsageError(
            f"{key} is given for the whole study, not under [[{heading}]]. Move it up, above the "
            "first line in brackets."
        )
    closest = difflib.get_close_matches(key, allowed, n=1)
    hint = f"Did you mean {closest[0]}?" if closest else f"Use {listed(allowed)}."
    return UsageError(f"{quoted(key)} has no meaning under [[{heading}]]. {hint}")


def _text(key: str, value: object) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise UsageError(f'{key} needs a text in quotes, as in {key} = "...".')
    return value.translate(_SURROGATES)


def _texts(key: str, value: object) -> tuple[str, ...]:
    return tuple(_text(key, item) for item in (value if isinstance(value, list) else [value]))
