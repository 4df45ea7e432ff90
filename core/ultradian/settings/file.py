"""Read and write settings as a commented TOML file."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ultradian.errors import UltradianError, UsageError, errors_naming
from ultradian.options import Choice, Option, options_of, plain_values
from ultradian.phrases import quoted
from ultradian.rules.methods import METHODS
from ultradian.settings.model import Settings
from ultradian.text import read_text

FORMAT_VERSION = 1
# A study's own file, ultradian.toml, is a settings file with these keys besides.
STUDY_KEYS = ("input", "table", "columns", "group_by", "person", "baseline")


def load_settings(
    config: Path | None, changes: list[tuple[str, object]], base: Settings | None = None
) -> Settings:
    """Start from `base` or the defaults, apply the file `config`, and then apply `changes`."""
    base = base or Settings()
    if config is None:
        return base.changed(changes)
    # The file's rules belong to the method in force, so a change of method is applied with them.
    method = [(key, value) for key, value in changes if key == "method"]
    try:
        with errors_naming(config):
            document = _read(config)
            from_file = base.changed(pairs_of(document) + method)
    except UltradianError as error:
        raise UsageError(str(error)) from None
    is_from_study = not document.keys().isdisjoint(STUDY_KEYS)
    return replace(from_file.changed(changes), is_from_study=is_from_study)


def _read(path: Path) -> dict[str, Any]:
    try:
        document = tomllib.loads(read_text(path).replace("\xa0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(
            f"not valid TOML: {error}. Start from the output of --print-settings."
        ) from None
    if not document:
        raise UsageError("it holds no settings. Start from the output of --print-settings.")
    refuse_other_versions(document.pop("format_version", 1))
    return document


def refuse_other_versions(version: object) -> None:
    if version not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise UsageError(f"format_version {quoted(version)} is unknown. Upgrade ultradian.")


def pairs_of(document: Mapping[str, Any]) -> list[tuple[str, object]]:
    """Return a file's settings as names and values. A method's rule is named METHOD.RULE."""
    rules = []
    plain = []
    for key, value in document.items():
        if key in STUDY_KEYS:
            continue
        # Every table but `map` holds the rules of a method.
        if isinstance(value, dict) and key != "map":
            rules += [(f"{key}.{rule}", rule_value) for rule, rule_value in value.items()]
        else:
            plain.append((key, value))
    # Plain keys come last: a rule typed at the top of a printed file must beat its default below.
    return rules + plain


def settings_as_toml(settings: Settings) -> str:
    lines = [
        "# ultradian settings. Use with: ultradian --config FILE",
        "# They alone do not make a study again. With a paper, deposit ultradian.toml and",
        "# decisions/ from the output folder.",
        "",
    ]
    lines.append(f"format_version = {FORMAT_VERSION}")
    group = ""
    for name, value in plain_values(settings).items():
        spec = options_of(Settings)[name]
        if spec.group != group:
            group = spec.group
            lines += ["", f"# ---- {group} ----"]
        lines += _entry(name, value, spec)
    for method, rules in settings.rules_by_method.items():
        lines += ["", f"[{method}]  # {METHODS[method].source}"]
        for name, value in plain_values(rules).items():
            lines += _entry(name, value, options_of(type(rules))[name])
    return "\n".join(lines) + "\n"


def _entry(name: str, value: object, spec: Option) -> list[str]:
    """Return a setting's two lines: its help as a comment, and its value."""
    choices = f" ({', '.join(spec.parse.choices)})" if isinstance(spec.parse, Choice) else ""
    alias = f" [{spec.alias}]" if spec.alias else ""
    # JSON's strings, numbers, booleans and lists are TOML too, but for a bare DEL.
    literal = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return [f"# {spec.help}{choices}{alias}", f"{name} = {literal}"]
