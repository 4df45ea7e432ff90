"""Notices about a whole study: the files that are no nights, and the nights as a cohort."""

from collections.abc import Sequence

from ultradian.errors import counted, listed
from ultradian.notices.notice import kind

_MOST_NAMED = 3

# Files that are passed over


@kind()
def other_kind_of_file() -> str:
    return "by its name, in no format that ultradian reads"


@kind()
def not_selected() -> str:
    return "left out by --only or --skip"


@kind()
def output_folder() -> str:
    return "an output folder"


@kind()
def bids_side_folder() -> str:
    return "no raw data, by the rules of BIDS. To read such a folder, give it as an input"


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


# Nights that may count twice


@kind(needs_action=True)
def shared_scoring(count: int, nights: Sequence[str], file_name: str) -> str:
    return (
        f"{counted(count, 'night')} share their stages with another, as {listed(nights)} share "
        f"{file_name}. Each counts. Choose one recording of each with --only GLOB."
    )


@kind(needs_action=True)
def several_acquisitions(count: int, labels: Sequence[str]) -> str:
    options = " or ".join(f"--only '*acq-{label}*'" for label in labels[:_MOST_NAMED])
    return (
        f"There are several acquisitions of {counted(count, 'night')}, and each has a row. Choose "
        f"one with {options}."
    )


# The cohort


@kind(needs_action=True)
def coding_of_the_others(failed: int, coding: str) -> str:
    return (
        f"For {counted(failed, 'night')} the stage numbers are in doubt. The coding that fits most "
        f"of this run's nights is {coding}. If it is the data set's, give --coding {coding}."
    )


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
        "for each with r in the app, or run their files alone into the same output folder."
    )


@kind(needs_action=True)
def missing_nights(names: Sequence[str]) -> str:
    return (
        "The files of these nights are gone, and their rows are as last written: "
        f"{listed(names, 10)}. Run their new place with the same options, or --exclude them."
    )


@kind(needs_action=True)
def mixed_settings() -> str:
    return (
        "The cohort tables mix nights analysed with different settings or versions. Run "
        "ultradian --no-tui on the output folder to make them alike."
    )


@kind(needs_action=True)
def tables_differ_from_study() -> str:
    return (
        "Some of the folder's tables were written with other settings than the study's, which are "
        "used here. Run ultradian --no-tui on the folder to make them alike."
    )


@kind(needs_action=True)
def mixed_channels(nights_by_montage: Sequence[tuple[str, Sequence[str]]]) -> str:
    shown = listed((f"{montage} ({listed(names, 2)})" for montage, names in nights_by_montage), 4)
    return (
        f"The nights' band power averages different channels: {shown}. See channels_averaged in "
        "cohort_nights.tsv, and make them alike with --channels."
    )


@kind()
def changed_settings(changes: Sequence[tuple[str, object, object]]) -> str:
    shown = listed((f"{key} was {old} and is {new}" for key, old, new in changes), 5)
    return f"A command that names its inputs does not take the study's settings: {shown}."


@kind(needs_action=True)
def doubtful_signal(names: Sequence[str]) -> str:
    return (
        f"DOUBTFUL SIGNAL in {counted(len(names), 'night')}: {listed(names, 10)}. Look at them in "
        "the app before you use their band power."
    )


@kind(needs_action=True)
def awaiting_review(count: int, command: str) -> str:
    return f"{counted(count, 'night')} {'awaits' if count == 1 else 'await'} review: {command}"


@kind(needs_action=True)
def old_snooz_rows(groups: Sequence[str]) -> str:
    return (
        "snooz_cohort.tsv has rows from ultradian 0.1.0, which lack Snooz's periods of 0 s: "
        f"{listed(groups, 5)}. Run those nights again with --export snooz."
    )


@kind(needs_action=True)
def snooz_rows_twice(groups: Sequence[str]) -> str:
    return (
        "snooz_cohort.tsv has rows under other paths for recordings named like this study's: "
        f"{listed(groups, 5)}. If they are the same nights, delete those rows."
    )


@kind(values_matter=True)
def about_identity(text: str) -> str:
    return text
