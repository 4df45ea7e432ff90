"""Find the column that --group-by names, and the group that --baseline names, in any case."""

from collections.abc import Collection

from ultradian.errors import UsageError
from ultradian.phrases import listed, quoted
from ultradian.read.night_table.lookup import ListedNights
from ultradian.study.definition.model import Definition


def group_column(study: Definition, tables: ListedNights) -> str:
    for name in (study.group_by or "", f"table_{study.group_by}"):
        if column := _in_any_case(name, tables.columns):
            return column
    if not tables.columns:
        raise UsageError(
            "--group-by needs a table that gives each night its group. Give it with --nights TABLE."
        )
    raise UsageError(
        f"--group-by: the table of nights has no column {quoted(study.group_by)}. "
        f"Give one of: {listed(tables.columns)}."
    )


def baseline_group(study: Definition, tables: ListedNights) -> str | None:
    wanted = study.baseline or ""
    groups = {cells.get(study.group_by or "", "") for cells in tables.cells.values()} - {""}
    if wanted == "none":
        return _in_any_case(wanted, sorted(groups))
    if study.group_by is None:
        raise UsageError("--baseline names a group. Give the column of groups with --group-by.")
    # While no night has a row, the run has another question to ask first.
    if group := _in_any_case(wanted, sorted(groups)) if groups else wanted:
        return group
    raise UsageError(
        f"--baseline: no night is in the group {quoted(wanted)}. Give one of: "
        f"{listed(sorted(groups))}."
    )


def _in_any_case(wanted: str, names: Collection[str]) -> str | None:
    matching = (name for name in names if name.casefold() == wanted.casefold())
    return wanted if wanted in names else next(matching, None)
