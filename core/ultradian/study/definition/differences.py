"""Say in what two definitions of a study differ."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ultradian.phrases import listed
from ultradian.settings.model import Settings
from ultradian.study.definition.entries import as_written, input_options, table_values
from ultradian.study.definition.model import NAMING_KEYS, SETTINGS_OF_AN_INPUT, Definition
from ultradian.study.folder import OutputFolder

PATTERN_KEYS = ("only", "skip")


class Difference(NamedTuple):
    """A `Difference` is one key of ultradian.toml with its old and new value, as they are typed."""

    key: str
    old: str
    new: str
    # The key belongs to the inputs or tables with these paths. A key of the whole study has none.
    inputs: tuple[str, ...] = ()
    # The old value was someone's choice and no default, and it is gone now.
    is_loss: bool = False

    def subject(self, most: int | None) -> str:
        return f"{self.key} of {listed(self.inputs, most)}" if self.inputs else self.key

    def line(self, most: int | None) -> str:
        if self.key == "input":
            return f"input {self.new}: {listed(self.inputs, most)}"
        return f"{self.subject(most)}: {self.old} -> {self.new}"


def differences(before: Definition, after: Definition, folder: OutputFolder) -> list[Difference]:
    return [*_of_study(before, after, folder), *_of_inputs(before, after, folder)]


def _of_study(before: Definition, after: Definition, folder: OutputFolder) -> Iterator[Difference]:
    defaults = Settings().all_values()
    new_values = after.settings.all_values()
    for key, old in before.settings.all_values().items():
        if old != (new := new_values[key]):
            is_grown = key == "bands" and set(old) <= set(new)
            is_loss = old != defaults[key] and not is_grown
            yield Difference(key, as_typed(old), as_typed(new), is_loss=is_loss)
    yield from _of_tables(before, after, folder)
    for key in NAMING_KEYS:
        if (old := getattr(before, key)) != (new := getattr(after, key)):
            absent = "none" if "none" not in (old, new) else "not set"
            yield Difference(key, old or absent, new or absent)


def _of_tables(before: Definition, after: Definition, folder: OutputFolder) -> Iterator[Difference]:
    old, new = (
        [table_values(table, folder) for table in study.tables] for study in (before, after)
    )
    old_paths, new_paths = ([table["path"] for table in tables] for tables in (old, new))
    if old_paths != new_paths:
        yield Difference("table", as_typed(old_paths), as_typed(new_paths))
    for now in new:
        was = next((table for table in old if table["path"] == now["path"]), {})
        old = [table for table in old if table is not was]
        for key in ("sheet", "match", "rivals"):
            if was.get(key) != now.get(key):
                values = (as_typed(table.get(key, "none")) for table in (was, now))
                yield Difference(key, next(values), next(values), (now["path"],))
    if before.columns != after.columns:
        lists = (
            "all" if one is None else as_typed(list(one)) for one in (before.columns, after.columns)
        )
        yield Difference("columns", next(lists), next(lists))


def _of_inputs(before: Definition, after: Definition, folder: OutputFolder) -> Iterator[Difference]:
    """Yield each change once, with all the inputs that it was made to."""
    paths_by_change: dict[Difference, list[str]] = defaultdict(list)
    for key in before.inputs_by_key | after.inputs_by_key:
        old = before.inputs_by_key.get(key)
        new = after.inputs_by_key.get(key)
        if old == new:
            continue
        path = as_written(key[0], folder)
        if not (old and new):
            paths_by_change[Difference("input", "", "added" if new else "removed")].append(path)
        was = input_options(old, folder) if old else {}
        now = input_options(new, folder) if new else {}
        for name in was | now:
            if was.get(name) != now.get(name):
                change = _of_option(name, was.get(name), now.get(name))
                paths_by_change[change].append(path)
    yield from (change._replace(inputs=tuple(paths)) for change, paths in paths_by_change.items())


def _of_option(key: str, old: object, new: object) -> Difference:
    absent = "as the study" if key in SETTINGS_OF_AN_INPUT else "none"
    is_loss = old is not None and key != "pattern_prefix"
    if key in PATTERN_KEYS and isinstance(old, list):
        is_loss = bool(set(old) - {"*", *(new if isinstance(new, list) else ())})
    values = (absent if value is None else as_typed(value) for value in (old, new))
    return Difference(key, next(values), next(values), is_loss=is_loss)


def as_typed(value: object) -> str:
    """Return a setting's value as a user would type it."""
    if isinstance(value, list):
        return ",".join(map(as_typed, value)) or "none"
    return str(value).lower() if isinstance(value, bool) else str(value)
