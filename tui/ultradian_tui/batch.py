"""Run the nights for --no-tui, show the progress, and say how it went."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

from ultradian.batch.advice import advice_for
from ultradian.batch.choices import choices_for
from ultradian.batch.cluster import run_on_cluster
from ultradian.batch.job import Job, Outcome
from ultradian.batch.local import available_cores, run_locally
from ultradian.batch.report import (
    OPTION,
    REPORT_FILE,
    Entry,
    entries_of,
    entry_of_choice,
    report_table,
    sections_of,
)
from ultradian.cohort.open_points import about_cycles
from ultradian.cohort.update import write_cohort
from ultradian.errors import UnfinishedTablesError, describe
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.phrases import counted, listed, printable
from ultradian.read.find.walk import STUDY_FILE, walk
from ultradian.settings.model import Settings
from ultradian.shell import command_line, short_path
from ultradian.study.changes import Change
from ultradian.study.definition.model import Definition
from ultradian.study.draft import Draft
from ultradian.study.folder import OutputFolder
from ultradian.study.plan import plan
from ultradian_tui.launch import Launch

_ADVISING = ("warning", "to_do", "failed")


def run_batch(launch: Launch, cores: int | None, scheduler: str | None) -> int:
    planned = plan(launch.folder, launch.request)
    outcomes: list[Outcome] = []
    try:
        try:
            _analyse(launch, planned, outcomes, cores, scheduler)
        finally:
            notices, unfinished = write_tables(launch.folder, planned.settings, outcomes)
    except BaseException:
        # The study has changed even so, and the next run would not say it.
        _print_changes(planned.changes, outcomes)
        _print_dropped(planned.changes)
        raise
    entries = report_run(launch, planned, outcomes, notices)
    try:
        launch.folder.write({launch.folder.path / REPORT_FILE: report_table(entries)})
    finally:
        _summarise(launch, planned, outcomes, entries)
        if unfinished:
            print(f"ultradian: {unfinished}", file=sys.stderr, flush=True)
        _print_dropped(planned.changes)
    statuses = {outcome.status for outcome in outcomes}
    if statuses == {"stray"}:
        print("ultradian: none of the files is a recording or a hypnogram.", file=sys.stderr)
    is_damaged = any(entry.kind in ("damaged_night", "unreadable_review") for entry in entries)
    return int(is_damaged or "failed" in statuses or statuses == {"stray"} or bool(unfinished))


def report_run(
    launch: Launch, planned: Draft, outcomes: list[Outcome], open_points: list[Notice]
) -> list[Entry]:
    """Return all that a run has to say. It begins with the choices that hold up its nights."""
    # The open points of the tables of nights are among the plan's warnings too.
    said = set(map(str, open_points))
    notices = [*open_points, *(one for one in planned.found.warnings if str(one) not in said)]
    notices = [*_in_words_of_the_run(notices, launch, outcomes), *advice_for(outcomes)]
    if any(outcome.status in ("done", "unchanged") for outcome in outcomes):
        notices += about_cycles(planned.settings.method)
    else:
        notices += _about_side_folders(planned, launch)
    twins = [notice.values[:2] for notice in notices if notice.kind == "same_night_twice"]
    choices = choices_for(outcomes, planned.found.nights, planned.definition, twins)
    entries = [entry_of_choice(choice, launch.command("--no-tui")) for choice in choices]
    return entries + entries_of(outcomes, planned.found.strays, notices)


def jobs_of(planned: Draft, launch: Launch) -> list[Job]:
    return [
        Job(night, planned.settings, launch.folder, launch.request.force)
        for night in planned.found.nights
        if not night.is_gone
    ]


def _analyse(
    launch: Launch,
    planned: Draft,
    outcomes: list[Outcome],
    cores: int | None,
    scheduler: str | None,
) -> None:
    """Run the nights, and add each one's outcome to `outcomes` as it ends."""
    jobs = jobs_of(planned, launch)
    if scheduler:
        _say(f"Sending {counted(len(jobs), 'night')} to {scheduler}; they start when workers do.")
        running = run_on_cluster(jobs, scheduler, _say)
    else:
        running = run_locally(jobs, cores or available_cores())
    with closing(running), _progress(len(jobs), launch.ascii_only) as report:
        for outcome in running:
            outcomes.append(outcome)
            report(outcome)


def write_tables(
    folder: OutputFolder, settings: Settings, outcomes: list[Outcome]
) -> tuple[list[Notice], str]:
    """Write the study's files. Return the warnings, and the error if there is one."""
    failures = {outcome.night: outcome.error for outcome in outcomes if outcome.status == "failed"}
    try:
        return write_cohort(folder, settings, failures), ""
    except UnfinishedTablesError as error:
        return [], describe(error)


def _in_words_of_the_run(
    points: list[Notice], launch: Launch, outcomes: list[Outcome]
) -> Iterator[Notice]:
    """Yield the study's open points, but for those that the run's own nights already tell."""
    failed = {outcome.night for outcome in outcomes if outcome.status == "failed"}
    told = {warning.kind for outcome in outcomes for warning in outcome.warnings}
    for point in points:
        if point.kind == "nights_await_review":
            yield about_study.awaiting_review(len(point.values[0]), launch.command())
        elif point.kind == "table_used":
            # Only reading a file shows that it is no night.
            strays = {outcome.night for outcome in outcomes if outcome.status == "stray"}
            *matched, alone, rows = point.values
            yield replace(point, values=(*matched, sorted(set(alone) - strays), rows))
        elif point.kind == "failed_nights" and failed.issuperset(point.values[0]):
            continue
        elif not (point.kind == "synthetic_nights" and "synthetic" in told):
            yield point


def _about_side_folders(planned: Draft, launch: Launch) -> Iterator[Notice]:
    for path, reason in planned.found.strays:
        if reason.kind == "bids_side_folder" and next(walk(path, []), None):
            adding = command_line(["--add", short_path(path)])
            yield about_study.stages_may_lie_aside(f"{launch.command('--no-tui')} {adding}")


def _say(text: str) -> None:
    print(printable(text), flush=True)


@contextmanager
def _progress(total: int, ascii_only: bool) -> Iterator[Callable[[Outcome], None]]:
    if total == 1:
        yield lambda _: None
    elif sys.stdout.isatty():
        from rich import progress

        columns = (
            *([] if ascii_only else [progress.BarColumn()]),
            progress.MofNCompleteColumn(),
            progress.TextColumn("nights, {task.fields[failed]} failed, time remaining"),
            progress.TimeRemainingColumn(),
        )
        statuses: Counter[str] = Counter()
        with progress.Progress(*columns, transient=True, refresh_per_second=2) as bar:
            task = bar.add_task("", total=total, failed=0)

            def advance(outcome: Outcome) -> None:
                statuses[outcome.status] += 1
                bar.update(task, advance=1, failed=statuses["failed"])

            yield advance
    else:
        numbers = iter(range(1, total + 1))
        yield lambda outcome: _say(f"[{next(numbers)}/{total}] {outcome.night}: {outcome.status}")


def _summarise(
    launch: Launch, planned: Draft, outcomes: list[Outcome], entries: list[Entry]
) -> None:
    """Print the report. What needs action comes last, where it is still on the screen."""
    statuses = Counter(outcome.status for outcome in outcomes)
    sections = sections_of(entries)
    # If the run's only night has failed, its error and the answers to it say it all.
    is_only_an_error = len(outcomes) == statuses["failed"] == 1 and all(
        entry.category == "failed" or entry.is_choice for entry in entries
    )
    if is_only_an_error:
        _print_changes(planned.changes, outcomes)
    else:
        _print_section("Skipped", sections["skipped"])
        _print_section("Assumed", sections["assumed"])
        _print_section("Warnings", sections["warning"])
        if excluded := sorted(outcome.night for outcome in outcomes if outcome.state == "excluded"):
            _say(f"Excluded: {listed(excluded, 10)}")
        _print_changes(planned.changes, outcomes)
        _say(
            f"{statuses['done']} done, {statuses['unchanged']} skipped as unchanged, "
            f"{statuses['failed']} failed. Outputs are in {short_path(launch.folder.path)}, and "
            f"{REPORT_FILE} there lists all of this by night."
        )
    for text in sections["failed"]:
        print(f"ultradian: {printable(text)}", file=sys.stderr, flush=True)
    if is_only_an_error:
        # The error of a night leaves out what the run has found out about its stage numbers.
        for entry in entries:
            about_numbers = [entry.message] if entry.kind == "coding_in_doubt" else []
            for text in entry.answers or about_numbers:
                print(f"  {printable(text)}", file=sys.stderr, flush=True)
    else:
        _print_section("To do", sections["to_do"])
    advice = (entry.message for entry in entries if entry.category in _ADVISING)
    if any(map(OPTION.search, advice)) and not is_only_an_error:
        _say(_how_to_give_an_option(launch, planned.definition))


def _how_to_give_an_option(launch: Launch, study: Definition) -> str:
    """Lead away from the first command, which would drop all that the study has gained since."""
    advice = f"To give an option and keep the study's settings: {launch.command('--no-tui')} OPTION"
    if any(given.selection.has_patterns for given in study.inputs):
        advice += f" (for a further --only or --skip, edit {STUDY_FILE})"
    return advice


def _print_changes(changes: Sequence[Change], outcomes: list[Outcome]) -> None:
    no_nights = {outcome.night for outcome in outcomes if outcome.status == "stray"}
    for change in changes:
        entering = [name for name in change.entering if name not in no_nights]
        if lines := replace(change, entering=entering).lines():
            _say(f"{change.heading}:")
        for text in lines:
            _say(f"  {text}")


def _print_dropped(changes: Sequence[Change]) -> None:
    for change in changes:
        if change.dropped:
            _say(change.warning_of_dropped)


def _print_section(heading: str, lines: list[str]) -> None:
    if lines:
        _say(f"{heading}:")
    for text in lines:
        _say(f"  {text}")
