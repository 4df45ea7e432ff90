"""Word the notices about the tables of nights."""

from collections.abc import Sequence

from ultradian.notices.notice import kind
from ultradian.phrases import counted, listed, quoted
from ultradian.shell import argument, in_quotes

_MOST_NAMED = 8
# An example is a night, the line of its row, and the headings and cells that fill the template.
Example = tuple[str, int, Sequence[tuple[str, str]]]


def with_row(example: Example) -> str:
    night, line, cells = example
    return f"{night} has line {line} ({listed(f'{heading} {cell}' for heading, cell in cells)})"


@kind(values_matter=True, is_routine=True)
def table_used(
    table: str, template: str, examples: Sequence[Example], nights_alone: Sequence[str], rows: int
) -> str:
    shown = f" So {', '.join(map(with_row, examples))}." if examples else ""
    return (
        f"The rows of {table} name their nights as {in_quotes(template)}.{shown} Left over: "
        f"{counted(len(nights_alone), 'night')} and {counted(rows, 'row')}."
    )


@kind(needs_action=True, values_matter=True)
def template_unsure(table: str, has_rivals: bool, sharing: Sequence[str]) -> str:
    doubt = f"The best template for {table} may fit by chance, or leave out a session"
    if has_rivals:
        doubt = f"Several templates fit {table}, and give different rows"
    elif sharing:
        doubt = f"{' and '.join(sharing)} would have one row of {table}, which may be for only one"
    return (
        f"{doubt}, so no night takes anything from it. Give an option below if it is right, or a "
        "--match of your own."
    )


@kind(needs_action=True, values_matter=True)
def template_kept(table: str, template: str) -> str:
    return (
        f"The rows of {table} are matched as {in_quotes(template)}, by the column that an earlier "
        "release guessed. Another would give other rows. Give the option below that is right."
    )


@kind(needs_action=True, values_matter=True)
def template_offered(table: str, template: str, nights: int, example: Example) -> str:
    return (
        f"--match {in_quotes(template)} gives {counted(nights, 'night')} a row of {table}: "
        f"{with_row(example)}."
    )


@kind(needs_action=True, values_matter=True)
def no_template(table: str) -> str:
    return (
        f"No column of {table} names the nights, so no night takes anything from it. Say how a row "
        "names its nights with --match, putting headings in braces. For S07_N2, that may be "
        "S{subject}_N{night}. For SC4072, where two numbers touch, it is SC4{subject:02}{night}."
    )


@kind(needs_action=True, values_matter=True)
def template_fits_nothing(table: str, template: str) -> str:
    return (
        f"No night's path holds {in_quotes(template)}, filled with a row of {table}. Give --match "
        "another template."
    )


@kind(needs_action=True, values_matter=True)
def sheets_tie(table: str, sheets: Sequence[str]) -> str:
    options = " or ".join(f"--sheet {argument(sheet)}" for sheet in sheets)
    return (
        f"Several sheets of {table} match the nights, so no night takes anything from it. Give "
        f"{options}."
    )


@kind(needs_action=True, values_matter=True)
def bids_table_unmatched(table: str) -> str:
    return (
        f"The rows of {table} do not name their nights as BIDS does, so it is not used. To use it, "
        "give its path with --nights."
    )


@kind(needs_action=True, values_matter=True)
def formulas_without_value(table: str, cells: Sequence[str]) -> str:
    return (
        f"{table} has a formula but no stored value in {listed(cells, _MOST_NAMED)}, so such a "
        "cell counts as empty. Open the file in a spreadsheet program and save it again."
    )


@kind(needs_action=True, values_matter=True)
def tables_disagree(first: str, second: str, column: str, nights: Sequence[str]) -> str:
    return (
        f"{first} and {second} disagree on {quoted(column)} for {counted(len(nights), 'night')}: "
        f"{listed(nights, _MOST_NAMED)}. Under one heading, the later table's value is used. "
        "Correct one table, or give the two columns different headings."
    )


@kind()
def row_of_several_nights(table: str, nights: Sequence[str]) -> str:
    return (
        f"{listed(nights, _MOST_NAMED)} have the same row of {table}. If it is meant for only one, "
        "give a --match that tells them apart, for example by a column with their session or group."
    )


@kind(values_matter=True)
def hidden_sheets(table: str, sheets: Sequence[str], is_used: bool) -> str:
    if is_used:
        return f"{table} is used, though that sheet is hidden. --sheet chooses another."
    return f"{table} is used, and not what is hidden there: {listed(map(quoted, sheets))}."


@kind(needs_action=True, values_matter=True)
def other_sheets_match(table: str, sheets: Sequence[str]) -> str:
    return (
        f"{table} is used, since it matches the most nights. These sheets match nights too, and "
        f"are not used: {listed(map(quoted, sheets))}. If that is wrong, choose with --sheet."
    )


@kind(is_routine=True)
def sessions_tables_used() -> str:
    return "Each person's sessions.tsv is used, by its column session_id."


@kind(needs_action=True, values_matter=True)
def no_row(table: str) -> str:
    return f"No row of {table} matches this night, so it takes no lights or columns from there."


@kind(needs_action=True)
def several_rows(table: str, lines: Sequence[int]) -> str:
    return (
        f"The match with {table} is ambiguous: lines {listed(lines, _MOST_NAMED)} all fit this "
        "night, so none is used. Give a --match that tells them apart, or remove any wrong row."
    )


@kind(needs_action=True)
def shared_row(table: str, row_id: str) -> str:
    return (
        f"The match with {table} is ambiguous: its row {quoted(row_id)} fits several nights, so it "
        "is not used. Give each night a row with its whole name."
    )


@kind()
def rows_without_night(table: str, ids_and_lines: Sequence[tuple[str, int]]) -> str:
    rows = [f"{row_id or 'no ID'} (line {line})" for row_id, line in ids_and_lines]
    return f"These rows of {table} match no night: {listed(rows, most=None)}."


@kind()
def lights_for_several_nights(table: str, row_id: str) -> str:
    return f"The row {quoted(row_id)} of {table} gives the same lights to several nights."


@kind(needs_action=True)
def epoch_beside_clock_time(table: str, cell: str) -> str:
    return (
        f"In {table}, {quoted(cell)} is taken for an epoch number, though the night's other light "
        "is a clock time. If it is a time too, write it with a colon."
    )


@kind(needs_action=True)
def heading_not_lights(table: str, heading: str) -> str:
    return (
        f"The column {quoted(heading)} of {table} does not set the lights. If it should, head it "
        "lights_off or lights_on, and give clock times or epochs."
    )


@kind()
def columns_renamed(renamed: Sequence[tuple[str, str]]) -> str:
    changes = listed(f"{old} becomes {new}" for old, new in renamed)
    return f"Columns whose names the cohort tables already use are renamed: {changes}."


@kind(needs_action=True)
def participants_not_read(error: str) -> str:
    return f"A BIDS table of participants or sessions is not used: {error}"


@kind()
def table_changed(table: str) -> str:
    return f"{table} has changed since the last run, and is used as it is now."


@kind(needs_action=True)
def outdated_lights(nights: Sequence[str]) -> str:
    return (
        f"The lights in the table of nights have changed for {listed(nights, _MOST_NAMED)}. Run "
        "ultradian --no-tui on the output folder to bring the results up to date."
    )


@kind(needs_action=True)
def table_forgotten() -> str:
    return (
        "This folder took lights from a table of nights, but has lost the record of which. Give "
        "--nights TABLE again, unless this command does."
    )


@kind(needs_action=True)
def columns_not_found(columns: Sequence[str]) -> str:
    return (
        f"ultradian.toml lists columns that no table of nights can add: {listed(columns)}. Correct "
        "that list."
    )
