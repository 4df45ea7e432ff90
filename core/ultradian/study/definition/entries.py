"""Give a definition as the keys and values that ultradian.toml has. Defaults are left out."""

from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import Any

from ultradian.options import plain_values
from ultradian.read.night_table.choosing import TableEntry
from ultradian.rules.methods import METHODS
from ultradian.study.definition.model import NAMING_KEYS, Definition, Input
from ultradian.study.folder import OutputFolder

Values = dict[str, Any]


def general_values(study: Definition) -> Values:
    """Return the lines above the first heading. The method is always among them."""
    values: Values = {"method": study.settings.method} | _without_defaults(study.settings)
    values |= {} if study.columns is None else {"columns": list(study.columns)}
    return values | {key: name for key in NAMING_KEYS if (name := getattr(study, key))}


def rule_values(study: Definition, method: str) -> Values:
    return _without_defaults(study.settings.rules_by_method[method], METHODS[method].defaults)


def _without_defaults(settings: object, defaults: object = None) -> Values:
    usual = plain_values(defaults or type(settings)())
    return {key: value for key, value in plain_values(settings).items() if value != usual[key]}


def table_values(table: TableEntry, folder: OutputFolder) -> Values:
    values = {
        "path": as_written(table.path, folder),
        "sheet": table.sheet,
        "match": table.match,
        "rivals": list(table.rivals) or None,
    }
    return {key: value for key, value in values.items() if value is not None}


def input_options(given: Input, folder: OutputFolder) -> Values:
    """Return all that the file says of an input, but for its path."""
    options = {
        "hypnogram": given.hypnogram and as_written(given.hypnogram, folder),
        "only": list(given.selection.only),
        "skip": list(given.selection.skip),
        "pattern_prefix": given.selection.prefix,
    }
    return {key: value for key, value in options.items() if value} | dict(given.reading)


def input_values(inputs: Iterable[Input], folder: OutputFolder) -> list[Values]:
    """Return the entries of these inputs. Files in a row that are read alike share one entry."""
    groups: list[tuple[list[str], Values]] = []
    follows_a_file = False
    for given in inputs:
        options = input_options(given, folder)
        is_file = not given.path.is_dir()
        if not (is_file and follows_a_file and groups[-1][1] == options):
            groups.append(([], options))
        groups[-1][0].append(as_written(given.path, folder))
        follows_a_file = is_file
    return [{"path": one_or_all(paths)} | options for paths, options in groups]


def one_or_all(paths: list[str]) -> str | list[str]:
    return paths[0] if len(paths) == 1 else paths


def as_written(path: Path, folder: OutputFolder) -> str:
    """Return the path from the output folder, with slashes that every system reads."""
    return PurePath(folder.relative_path(path)).as_posix()
