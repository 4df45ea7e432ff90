"""Word the notices about a study's summary, its groups and its files."""

from collections.abc import Sequence

from ultradian.notices.notice import kind
from ultradian.phrases import counted, listed, quoted

_MOST_NAMED = 3
_MOST_LISTED = 5


@kind()
def method_without_cycles(method: str, with_cycles: Sequence[str]) -> str:
    return (
        f"The method {method} defines no cycles, so it gives no cohort_cycles.tsv. For cycles, "
        f"give --method with one of {listed(with_cycles)}."
    )


@kind()
def unwritten_nights(nights: Sequence[str]) -> str:
    return (
        f"The study's tables still lack {counted(len(nights), 'night')}: "
        f"{listed(nights, _MOST_NAMED)}. Run ultradian --no-tui on the output folder to add them."
    )


@kind()
def summary_has_over_long(periods: int, nights: Sequence[str]) -> str:
    return (
        f"The summary counts {counted(periods, 'unsplit over-long NREM period')} "
        f"({listed(nights, _MOST_NAMED)}). Such a period may be two, which makes lengths too "
        "long. Split them in the app, or give --split estimated."
    )


@kind(needs_action=True)
def group_column_gone(column: str) -> str:
    return (
        f"The study is grouped by {quoted(column)}, but no table of nights has that column now, "
        "so the summary has no groups. Give --group-by another column, or none."
    )


@kind(needs_action=True)
def nights_without_group(column: str, nights: Sequence[str]) -> str:
    return (
        f"The column {quoted(column)} has no value for {counted(len(nights), 'night')}: "
        f"{listed(nights, _MOST_NAMED)}. Such nights count for the whole study, but in no group."
    )


@kind(needs_action=True)
def groups_spelled_alike(groups: Sequence[str]) -> str:
    return (
        f"Each of {listed(map(quoted, groups), 2 * _MOST_NAMED)} is a group of its own. If some "
        "are meant to be one group, spell them alike in the table of nights."
    )


@kind()
def people_in_several_groups(people: Sequence[str]) -> str:
    return (
        f"Nights in different groups count as one person's where they share an ID: "
        f"{listed(people, _MOST_NAMED)}. To give SWA as a percentage of each person's own in one "
        "group, give --baseline GROUP. If instead each group numbers its own people, give every "
        "person a unique ID in a column subject of the table of nights."
    )


BASELINE_PROBLEMS = {
    "person_unknown": "the person was not known",
    "baseline_missing": "the person had no baseline night",
    "baseline_without_swa": "the baseline night had no SWA",
    "baseline_doubtful": "the baseline night had doubtful signal",
    "baseline_partial": "the baseline night lacked sound signal in over a fifth of its N2 and N3",
    "other_channels": "the baseline night had other channels",
    "other_band": "the baseline night was analysed with other frequencies",
}
_BASELINE_REMEDIES = {
    "person_unknown": " Name the column of people with --person.",
    "baseline_doubtful": " If its files are there and it is sound, say so with K in the app.",
    "other_channels": " Give --channels that both nights have, and that are sound in both.",
}


@kind(needs_action=True, values_matter=True)
def nights_without_baseline(problem: str, nights: Sequence[str]) -> str:
    return (
        f"swa_pct_baseline is NA for {counted(len(nights), 'night')}, as "
        f"{BASELINE_PROBLEMS[problem]}: {listed(nights, _MOST_LISTED)}."
        f"{_BASELINE_REMEDIES.get(problem, '')}"
    )


@kind(needs_action=True)
def baseline_gone(group: str) -> str:
    return (
        f"The baseline is {quoted(group)}, but no night is in that group now. Give --baseline "
        "another group, or none."
    )


@kind()
def baseline_without_signal() -> str:
    return "No night has SWA, so the baseline has no effect."


@kind()
def nights_without_rem(nights: Sequence[str]) -> str:
    return (
        f"The summary has no cycles of {counted(len(nights), 'night')} without a REM period: "
        f"{listed(nights, _MOST_LISTED)}. They count only if a reviewer splits such a night."
    )


@kind()
def too_many_groups(column: str, groups: int, most: int) -> str:
    return (
        f"The column {quoted(column)} makes {groups} groups. The summary table has them all, but "
        f"its figure can show only {most}, and so shows the study as a whole."
    )


@kind(needs_action=True)
def changed_file_set_aside(name: str, new_name: str) -> str:
    return f"{name} was not as ultradian had written it, so that file is kept as {new_name}."


@kind()
def synthetic_nights() -> str:
    return "The study holds synthetic nights from the demo. They are no real recordings."


@kind()
def files_left_out(files: Sequence[str]) -> str:
    return (
        f"--only or --skip leaves {counted(len(files), 'file')} out of the study: "
        f"{listed(files, _MOST_LISTED)}. The methods text does not count these as excluded nights. "
        "To report a night as excluded, let the patterns take it, and give --exclude with a reason."
    )


@kind()
def nights_await_review(nights: Sequence[str]) -> str:
    verb = "awaits" if len(nights) == 1 else "await"
    return f"{counted(len(nights), 'night')} still {verb} review: {listed(nights, _MOST_LISTED)}."


@kind()
def flagged_nights(nights: Sequence[str]) -> str:
    return f"{_were(nights)} flagged and not excluded: {listed(nights, _MOST_LISTED)}."


@kind()
def failed_nights(nights: Sequence[str]) -> str:
    return f"{_were(nights)} not analysed because of an error: {listed(nights, _MOST_LISTED)}."


def _were(nights: Sequence[str]) -> str:
    return f"{counted(len(nights), 'night')} {'was' if len(nights) == 1 else 'were'}"


@kind(needs_action=True)
def renamed_nights(nights_and_files: Sequence[tuple[str, str]]) -> str:
    shown = listed((f"{night} is {file}" for night, file in nights_and_files), _MOST_LISTED)
    return (
        f"A night whose file is renamed keeps its name: {shown}. Its row in a table of nights is "
        "that of its file. To name each night after its file, give --renew-names. Its review goes "
        "with it."
    )


@kind(values_matter=True)
def inputs_differ(setting: str, inputs_by_value: Sequence[tuple[str, Sequence[str]]]) -> str:
    values = [f"{value} for {listed(inputs, _MOST_NAMED)}" for value, inputs in inputs_by_value]
    shown = "; ".join(values[:_MOST_NAMED]) + ("; and more" if values[_MOST_NAMED:] else "")
    return (
        f"The inputs are analysed differently: {setting} is {shown}. If that is not meant, run "
        f"ultradian --no-tui on the output folder with --set {setting}=VALUE."
    )


@kind(needs_action=True)
def stage_numbers_in_doubt(names: Sequence[str]) -> str:
    return (
        f"The coding may be wrong for {counted(len(names), 'night')}: {listed(names, 3)}. Give "
        "each stage number its stage with --map NUMBER=STAGE."
    )
