"""Write ultradian.toml. A file that its owner has edited keeps its layout and its comments."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from ultradian.errors import UltradianError
from ultradian.options import options_of
from ultradian.rules.methods import METHODS
from ultradian.settings.file import FORMAT_VERSION
from ultradian.settings.model import Settings
from ultradian.study.definition import entries
from ultradian.study.definition.entries import Values
from ultradian.study.definition.model import Definition, Input, InputKey
from ultradian.study.definition.parsing import SURROGATE_STAND_INS, parse_definition
from ultradian.study.definition.sections import INPUT, TABLE, Section, sections_of, text_of
from ultradian.study.folder import OutputFolder

_INTRODUCTION = f"""\
# This file says what the study is made of. Every run reads it, and you may edit it.
# Paths lead from this folder. A setting that is not here has its default value.
# To see all settings, type: ultradian --print-settings
format_version = {FORMAT_VERSION}

"""
_OPENINGS = {
    TABLE: f"\n[[{TABLE}]]  # A table of nights, with their groups or lights\n",
    INPUT: f"\n[[{INPUT}]]  # Nights to analyse. A setting below this line is for them alone\n",
    **{method: f"\n[{method}]  # The rules of this method\n" for method in METHODS},
}
_HELP = {
    "group_by": "The column of the table of nights that has the groups",
    "person": "The column of the table of nights that says whose a night is",
    "baseline": "SWA is also given as a percentage of the same person's in this group",
    "match": "A night gets the row whose cells, put in here, are in its path",
    "rivals": "These would give other rows. Delete this line if match is right",
    "hypnogram": "The file with the stages of this recording",
    "only": "Only files whose path matches one of these are read",
    "skip": "Files whose path matches one of these are left out",
    "pattern_prefix": "This is put before a file's path when the patterns are tried",
}
_STRING_OR_COMMENT = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|(#.*)""")


def definition_text(study: Definition, folder: OutputFolder, present: str | None = None) -> str:
    """Return the text for this definition. `present` is the text that the file has now."""
    if present is None:
        return _new_text(study, folder)
    before = parse_definition(present, folder.absolute_path)
    if study.says_the_same_as(before):
        return present
    if present == _new_text(before, folder):
        return _new_text(study, folder)
    # A value can be written in more ways than the editing knows, so the result is read back.
    with suppress(UltradianError, ValueError):
        edited = text_of(list(_edited(sections_of(present), before, study, folder)))
        if study.says_the_same_as(parse_definition(edited, folder.absolute_path)):
            return edited
    return _new_text(study, folder) + _lost_comments(present, "")


def _new_text(study: Definition, folder: OutputFolder) -> str:
    sections = [Section("", _INTRODUCTION, _lines("", entries.general_values(study)))]
    sections += (_section(name, values) for name, values in _rules(study).items() if values)
    sections += (_section(TABLE, entries.table_values(table, folder)) for table in study.tables)
    sections += (_section(INPUT, values) for values in entries.input_values(study.inputs, folder))
    return text_of(sections)


def _rules(study: Definition) -> dict[str, Values]:
    return {method: entries.rule_values(study, method) for method in METHODS}


def _section(name: str, values: Values) -> Section:
    return Section(name, _OPENINGS[name], _lines(name, values))


def _lines(heading: str, values: Values) -> str:
    helps = _helps(heading)
    lines = []
    for key, value in values.items():
        literal = _literal(value)
        if key == "path" and isinstance(value, list):
            literal = "[\n" + "".join(f"    {_literal(path)},\n" for path in value) + "]"
        lines.append(f"{key} = {literal}  # {helps[key]}" if key in helps else f"{key} = {literal}")
    return "".join(f"{line}\n" for line in lines)


@cache
def _helps(heading: str) -> dict[str, str]:
    owner = type(METHODS[heading].defaults) if heading in METHODS else Settings
    return _HELP | {key: option.help for key, option in options_of(owner).items()}


def _literal(value: object) -> str:
    """Return the value as TOML, which writes strings, numbers, booleans and lists as JSON does."""
    text = json.dumps(value, ensure_ascii=False).translate(SURROGATE_STAND_INS)
    return "".join(one if one.isprintable() else f"\\U{ord(one):08x}" for one in text)


def _edited(
    sections: list[Section], before: Definition, after: Definition, folder: OutputFolder
) -> Iterator[Section]:
    """Yield the sections with only those lines changed whose values change, then any new ones."""
    old = _rules(before) | {"": entries.general_values(before)}
    new = _rules(after) | {"": entries.general_values(after)}
    unwritten = dict(after.inputs_by_key)
    old_tables = [entries.table_values(table, folder) for table in before.tables]
    new_tables = [entries.table_values(table, folder) for table in after.tables]
    times_seen: Counter[object] = Counter()
    for section in sections:
        if section.name == INPUT:
            keys = []
            for given in parse_definition(text_of([section]), folder.absolute_path).inputs:
                keys.append((given.path, times_seen[given.path]))
                times_seen[given.path] += 1
            was = _entry([before.inputs_by_key[key] for key in keys], folder)
            yield _changed(section, was, _entry(_take_alike(unwritten, keys, folder), folder))
        elif section.name == TABLE:
            was = old_tables.pop(0)
            # A table that is removed takes its comments along, and leaves the others theirs.
            is_removed = len(new_tables) <= len(old_tables) and new_tables[:1] != [was]
            yield _changed(section, was, {} if is_removed else new_tables.pop(0))
        else:
            yield _changed(section, old.get(section.name, {}), new.pop(section.name, {}))
    yield from (_section(name, values) for name, values in new.items() if values != old[name])
    yield from (_section(TABLE, values) for values in new_tables)
    for values in entries.input_values(unwritten.values(), folder):
        yield _section(INPUT, values)


def _take_alike(
    unwritten: dict[InputKey, Input], keys: list[InputKey], folder: OutputFolder
) -> list[Input]:
    """Take those inputs of one entry out of `unwritten` that can go on sharing the entry."""
    options = {
        key: entries.input_options(unwritten[key], folder) for key in keys if key in unwritten
    }
    first = next(iter(options.values()), None)
    return [unwritten.pop(key) for key, own in options.items() if own == first]


def _entry(inputs: list[Input], folder: OutputFolder) -> Values:
    if not inputs:
        return {}
    paths = [entries.as_written(given.path, folder) for given in inputs]
    return {"path": entries.one_or_all(paths)} | entries.input_options(inputs[0], folder)


def _changed(section: Section, old: Values, new: Values) -> Section:
    if old == new:
        return section
    if not new:
        return Section("", "", _lost_comments(text_of([section]), ""))
    # The import is here because only a change to an edited file needs it.
    import tomlkit

    body = tomlkit.parse(section.body.replace("\xa0", " "))
    added = {}
    for key in old | new:
        if key not in new:
            body.pop(key, None)
        elif key in body and old.get(key) != new[key]:
            body[key] = tomlkit.value(_literal(new[key]))
        elif old.get(key) != new[key]:
            added[key] = new[key]
    text = body.as_string() + _lines(section.name, added)
    return section._replace(body=text + _lost_comments(section.body, text))


def _lost_comments(old: str, new: str) -> str:
    """Return the user's comments that `new` lacks. Each keeps the line that it was about."""
    ours = {f"# {help}" for heading in ("", *METHODS) for help in _helps(heading).values()}
    ours.update(map(_comment_in, "".join([_INTRODUCTION, *_OPENINGS.values()]).split("\n")))
    kept = ours | set(map(_comment_in, new.split("\n")))
    lost = [line.strip() for line in old.split("\n") if _comment_in(line) not in kept]
    return "".join(f"{line}\n" if line.startswith("#") else f"# Was: {line}\n" for line in lost)


def _comment_in(line: str) -> str:
    return next(filter(None, _STRING_OR_COMMENT.findall(line)), "").strip()
