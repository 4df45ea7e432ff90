"""Apply --nights, --match and --sheet to a study's list of tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ultradian.errors import UsageError
from ultradian.phrases import listed
from ultradian.read.night_table.choosing import TableEntry
from ultradian.read.night_table.table import read_named_table
from ultradian.read.night_table.template import has_columns


@dataclass(frozen=True)
class TableOptions:
    """`TableOptions` holds what a command says of the tables of nights."""

    # These tables replace the study's. Each has the --match and --sheet that followed it.
    named: tuple[TableEntry, ...] | None = None
    # These options followed no --nights.
    matches: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()

    def applied_to(self, tables: Sequence[TableEntry]) -> tuple[TableEntry, ...]:
        if self.named is not None:
            dropped = [one for one in tables if all(one.path != new.path for new in self.named)]
            tables = [_as_known(new, tables, dropped) for new in self.named]
        tables = list(tables)
        for sheet in self.sheets:
            fitting = [at for at, one in enumerate(tables) if one.path.suffix.lower() == ".xlsx"]
            unsettled = [at for at in fitting if not tables[at].sheet]
            at = _the_one("--sheet", tables, unsettled or fitting)
            chosen = replace(tables[at], sheet=sheet)
            # The template of another sheet stays only if this one has its columns.
            fits = chosen.match and _any_sheet_fits(chosen, chosen.match)
            tables[at] = chosen if fits else TableEntry(chosen.path, sheet=sheet)
        for template in self.matches:
            fitting = [at for at, one in enumerate(tables) if _any_sheet_fits(one, template)]
            unsettled = [at for at in fitting if not tables[at].match or tables[at].rivals]
            # The run asks about its tables in their order, so an answer is for the first.
            at = _the_one("--match", tables, unsettled[:1] or fitting)
            tables[at] = replace(tables[at], match=template, rivals=())
        return tuple({table.place: table for table in tables}.values())


def _as_known(
    new: TableEntry, tables: Sequence[TableEntry], dropped: Sequence[TableEntry]
) -> TableEntry:
    """Keep what the study says of this table, also if the file has moved to another folder."""
    same = [one for one in tables if one.path == new.path]
    moved = [one for one in dropped if one.path.name == new.path.name]
    known = next((one for one in same or moved if new.sheet in (None, one.sheet)), new)
    rivals = () if new.match else known.rivals
    return replace(known, path=new.path, match=new.match or known.match, rivals=rivals)


def _any_sheet_fits(table: TableEntry, template: str) -> bool:
    sheets = read_named_table(table.path, table.sheet)
    return any(has_columns(sheet, template) for sheet in sheets)


def _the_one(option: str, tables: Sequence[TableEntry], fitting: Sequence[int]) -> int:
    if len(tables) == 1 or len(fitting) == 1:
        return fitting[0] if fitting else 0
    if not tables:
        raise UsageError(f"{option} needs a table of nights. Give it with --nights TABLE.")
    raise UsageError(
        f"{option} may be for any of {listed(table.path.name for table in tables)}. Give each "
        f"table with --nights, and {option} right after the one that it is for."
    )
