"""Word the notices about a whole study, and about the files that are no nights."""

from collections.abc import Sequence

from ultradian.notices.notice import kind
from ultradian.phrases import counted, listed, quoted
from ultradian.shell import argument

_MOST_NAMED = 3

# These give the reasons for which a file is passed over.


@kind()
def other_kind_of_file() -> str:
    return "by its name, in no format that ultradian reads. A file that you name is read anyway"


@kind()
def not_selected() -> str:
    return "left out by --only or --skip"


@kind()
def output_folder() -> str:
    return "an output folder"


@kind()
def bids_side_folder() -> str:
    return "no raw data, by the rules of BIDS. To read such a folder, give it to --add"


@kind(needs_action=True)
def stages_may_lie_aside(command: str) -> str:
    return f"No night was read, but a folder that BIDS sets aside may hold the stages: {command}"


@kind(needs_action=True)
def unlistable_folder(cause: str) -> str:
    return f"cannot be listed ({cause}). Check its permissions."


@kind(needs_action=True)
def not_downloaded(nights: int, files: int, commands: Sequence[str]) -> str:
    facts = []
    if nights:
        facts.append(f"{counted(nights, 'recording')}, whose stages are analysed alone")
    if files:
        facts.append(f"{counted(files, 'file')} that could not be read at all")
    fetch = " or ".join(f"'{command}'" for command in commands)
    return f"Not downloaded: {', and '.join(facts)}. Run {fetch}, then run this again."


# These are about nights that may count twice.


@kind(needs_action=True)
def shared_scoring(count: int, nights: Sequence[str], file_name: str) -> str:
    return (
        f"{counted(count, 'night')} share their stages with another, as {listed(nights)} share "
        f"{file_name}. Each counts. Choose one recording of each with --only GLOB."
    )


@kind(needs_action=True)
def same_night_twice(night: str, other: str, is_excluded: bool) -> str:
    counting = f"{other} is excluded, but {night} counts" if is_excluded else "Both count"
    return (
        f"{night} and {other} have nearly the same stages, or one recording. {counting}. If they "
        f"are one night, give --exclude {argument(night)} duplicate. If not, give "
        f"--different-nights {argument(night)} {argument(other)}."
    )


@kind(needs_action=True)
def same_as_gone_night(night: str, gone: str, is_excluded: bool) -> str:
    both = f"{argument(night)} {argument(gone)}"
    return (
        f"{night} has nearly the stages of {gone}, whose files are gone"
        f"{' and which is excluded' if is_excluded else ''}. If they are one night, give "
        f"--same-night {both}, and it keeps the name and review of {gone}. If not, give "
        f"--different-nights {both}."
    )


# These say which night a file was taken for.


@kind()
def changed(night: str) -> str:
    return f"The files of {night} have changed. It is taken for the same night."


@kind(needs_action=True)
def changed_after_review(night: str) -> str:
    return (
        f"The files of {night} have changed after its review. It keeps its flag, note and "
        "exclusion, so check that it is still the same night."
    )


@kind()
def name_taken(path: str, name: str, wanted: str) -> str:
    return f"{path} is named {name}, since {wanted} is another night."


@kind()
def copy_left_out(path: str, night: str) -> str:
    return f"{path} is a copy of {night}, and is not counted again."


@kind()
def earlier_copy_left_out(path: str, night: str) -> str:
    return (
        f"{path} is an older version of the night {night}, and is not counted. If it is another "
        "night, rename the file."
    )


@kind()
def hypnogram_remembered(recording: str, hypnogram: str) -> str:
    return f"{recording} keeps the hypnogram that it was given before, {hypnogram}."


@kind()
def copied_review(name: str, night: str) -> str:
    return f"decisions/{name}.json is a copy of the review of {night}, and is not used."


@kind(needs_action=True)
def unreadable_review(error: str) -> str:
    return f"A review is not applied to any night. {error}"


@kind(needs_action=True)
def damaged_night(error: str) -> str:
    return f"A night has no results in the study's tables. {error}"


@kind()
def review_without_night(name: str) -> str:
    return f"decisions/{name}.json is the review of no night in this study. It is kept."


# These are about the file that defines the study.


@kind(needs_action=True)
def definition_rebuilt() -> str:
    return (
        "This folder had no record of its inputs and settings, so ultradian.toml is made from its "
        "nights' summaries. Check it. It names each night's file, so give their folders to --add "
        "if new nights are to be found there."
    )


@kind(needs_action=True)
def own_study_file_set_aside(new_name: str) -> str:
    return (
        "ultradian.toml now says what the study is made of, so your own file of that name is kept "
        f"as {new_name}."
    )


@kind(needs_action=True)
def slip_set_aside(new_name: str) -> str:
    return f"ultradian.toml could not be used as it was, and is kept as {new_name}."


@kind()
def folder_moved() -> str:
    return (
        "The output folder has moved without its inputs, so the paths in ultradian.toml are "
        "changed to lead to them from here."
    )


@kind(needs_action=True)
def study_file_as_config() -> str:
    return (
        "--config takes only the general settings from a study's file, and not its inputs, "
        "patterns, table or groups. To make that study again, put the file and decisions/ into an "
        "empty folder beside the inputs, and run ultradian --no-tui on that folder."
    )


@kind(needs_action=True)
def lost_reviews(names: Sequence[str]) -> str:
    return (
        f"decisions/ lacks the review of {counted(len(names), 'night')} that the last results "
        f"had: {listed(names, _MOST_NAMED)}. Their splits and exclusions no longer count. If that "
        "is not meant, put the files back and run again."
    )


@kind(needs_action=True)
def idle_patterns(patterns: Sequence[str]) -> str:
    return (
        f"No file is left out by {listed(map(quoted, patterns))}. A pattern must match a file's "
        "whole path below its input, so n01 needs to be n01.txt or n01*."
    )


@kind(needs_action=True)
def study_as_input(path: str) -> str:
    return (
        f"{path} is a study, but here it is only searched for nights. To add nights to it, use "
        "--add. To make a variant of it, name it alone with -o."
    )


# These are about the nights as a cohort.


@kind(needs_action=True)
def mixed_codings(nights_by_coding: Sequence[tuple[str, int]]) -> str:
    shown = listed(f"{name} in {counted(count, 'night')}" for name, count in nights_by_coding)
    return (
        f"The stage numbers were read in ways that disagree: {shown}. In rem4 a 4 is REM, and in "
        "rk it is N3. If the nights are of one data set, give its coding with --coding."
    )


@kind(needs_action=True)
def options_hold_for_all() -> str:
    return (
        "An option holds for every night of a command. If only the failed nights need it, set it "
        "for each with r in the app, or give it together with --add and their files."
    )


@kind(needs_action=True)
def missing_nights(names: Sequence[str]) -> str:
    return (
        "The files of these nights are gone, and their rows are as last written: "
        f"{listed(names, 10)}. If they have moved, give their new place to --add. If not, you can "
        "--exclude them. "
        "If only the recording is gone, --force analyses the stages alone."
    )


@kind(needs_action=True)
def mixed_settings() -> str:
    return (
        "The cohort tables mix nights analysed with different settings or versions. Run "
        "ultradian --no-tui on the output folder to make them alike. A night that a program saved "
        "from memory, or under a name of its own, must be saved again by that program."
    )


@kind()
def saved_from_memory(names: Sequence[str]) -> str:
    return (
        "These nights were saved by a program and have no files to be read from, so they are left "
        f"out: {listed(names, 10)}."
    )


@kind(needs_action=True)
def tables_differ_from_study() -> str:
    return (
        "The folder's tables were written with other settings than the study's, or by an earlier "
        "version. Run ultradian --no-tui on the folder to bring them up to date."
    )


@kind(needs_action=True)
def mixed_channels(nights_by_montage: Sequence[tuple[str, Sequence[str]]]) -> str:
    shown = listed((f"{montage} ({listed(names, 2)})" for montage, names in nights_by_montage), 4)
    return (
        f"The nights' band power averages different channels: {shown}. See channels_averaged in "
        "cohort_nights.tsv, and make them alike with --channels."
    )


@kind(needs_action=True)
def doubtful_signal(names: Sequence[str]) -> str:
    return (
        f"DOUBTFUL SIGNAL in {counted(len(names), 'night')}: {listed(names, 10)}. Look at them in "
        "the app before you use their band power. There, K says that one is sound."
    )


@kind(needs_action=True)
def awaiting_review(count: int, command: str) -> str:
    return f"{counted(count, 'night')} {'awaits' if count == 1 else 'await'} review: {command}"


@kind(needs_action=True)
def old_snooz_rows(groups: Sequence[str]) -> str:
    return (
        "snooz_cohort.tsv has rows from ultradian 0.1.0, which lack Snooz's periods of 0 s: "
        f"{listed(groups, 5)}. A run of those nights with --export snooz replaces them."
    )


@kind(needs_action=True)
def snooz_rows_twice(groups: Sequence[str]) -> str:
    return (
        "snooz_cohort.tsv has rows under other paths for recordings named like this study's: "
        f"{listed(groups, 5)}. If they are the same nights, delete those rows."
    )


@kind()
def retired_settings(names: Sequence[str]) -> str:
    return f"These settings are retired and ignored, since their tests are gone: {listed(names)}."
