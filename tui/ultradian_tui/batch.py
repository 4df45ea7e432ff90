"""Run the nights for --no-tui, show the progress, and say how it went."""

import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

from ultradian.batch.advice import advice_for
from ultradian.batch.cluster import run_on_cluster
from ultradian.batch.job import Job, Outcome
from ultradian.batch.local import available_cores, run_locally
from ultradian.batch.report import (
    REPORT_FILE,
    Category,
    Entry,
    entries_of,
    grouped_lines,
    report_table,
)
from ultradian.cohort.open_points import about_cycles
from ultradian.cohort.update import write_cohort
from ultradian.errors import UnfinishedTablesError, describe
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.phrases import counted, listed, printable
from ultradian.read.find.walk import STUDY_FILE
from ultradian.settings.model import Settings
from ultradian.shell import short_path
from ultradian.study.changes import Change
from ultradian.study.definition.model import Definition
from ultradian.study.draft import Draft
from ultradian.study.folder import OutputFolder
from ultradian.study.plan import plan
from ultradian_tui.launch import Launch

# With the headings and the count of nights, these keep the end of a run within 40 lines.
_MOST_LINES: dict[Category, int] = {
    "skipped": 4,
    "assumed": 6,
    "warning": 7,
    "to_do": 9,
    "failed": 6,
}
_ADVISING = ("warning", "to_do", "failed")
_OPTION = re.compile(r"(?<!\S)--(?!no-tui|demo)[a-z]")
_SAID_ONCE_FOR_ALL = "recording_not_downloaded"


def run_batch(launch: Launch, cores: int | None, scheduler: str | None) -> int:
    planned = plan(launch.folder, launch.request)
    outcomes: list[Outcome] = []
    try:
        try:
            _analyse(launch, planned, outcomes, cores, scheduler)
        finally:
            notices, unfinished = _write_cohort(launch.folder, planned.settings, outcomes)
    except BaseException:
        # The study has changed even so, and the next run would not say it.
        _print_changes(planned.changes, outcomes)
        _print_dropped(planned.changes)
        raise
    # The open points of the tables of nights are among the plan's warnings too.
    said = set(map(str, notices))
    notices += (notice for notice in planned.found.warnings if str(notice) not in said)
    notices = list(_in_words_of_the_run(notices, launch, outcomes))
    notices += advice_for(outcomes)
    if any(outcome.status in ("done", "unchanged") for outcome in outcomes):
        notices += about_cycles(planned.settings.method)
    entries = entries_of(outcomes, planned.found.strays, notices)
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
    is_damaged = any(notice.kind in ("damaged_night", "unreadable_review") for notice in notices)
    return int(is_damaged or "failed" in statuses or statuses == {"stray"} or bool(unfinished))


def _analyse(
    launch: Launch,
    planned: Draft,
    outcomes: list[Outcome],
    cores: int | None,
    scheduler: str | None,
) -> None:
    """Run the nights, and add each one's outcome to `outcomes` as it ends."""
    jobs = [
        Job(night, planned.settings, launch.folder, launch.request.force)
        for night in planned.found.nights
        if not night.is_gone
    ]
    if scheduler:
        _say(f"Sending {counted(len(jobs), 'night')} to {scheduler}; they start when workers do.")
        running = run_on_cluster(jobs, scheduler, _say)
    else:
        running = run_locally(jobs, cores or available_cores())
    with closing(running), _progress(len(jobs), launch.ascii_only) as report:
        for outcome in running:
            outcomes.append(outcome)
            report(outcome)


def _write_cohort(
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
    entries = [entry for entry in entries if entry.kind != _SAID_ONCE_FOR_ALL]
    # If the run's only night has failed, its error says it all.
    is_only_an_error = len(outcomes) == len(entries) == statuses["failed"] == 1
    if is_only_an_error:
        _print_changes(planned.changes, outcomes)
    else:
        _print_section("Skipped", entries, "skipped")
        _print_section("Assumed", entries, "assumed")
        _print_section("Warnings", entries, "warning")
        if excluded := sorted(outcome.night for outcome in outcomes if outcome.state == "excluded"):
            _say(f"Excluded: {listed(excluded, 10)}")
        _print_changes(planned.changes, outcomes)
        _say(
            f"{statuses['done']} done, {statuses['unchanged']} skipped as unchanged, "
            f"{statuses['failed']} failed. Outputs are in {short_path(launch.folder.path)}, and "
            f"{REPORT_FILE} there lists all of this by night."
        )
    for text in grouped_lines(entries, "failed", _MOST_LINES["failed"]):
        print(f"ultradian: {printable(text)}", file=sys.stderr, flush=True)
    _print_section("To do", entries, "to_do")
    advice = (entry.message for entry in entries if entry.category in _ADVISING)
    if any(map(_OPTION.search, advice)) and not is_only_an_error:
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


def _print_section(heading: str, entries: list[Entry], category: Category) -> None:
    if lines := grouped_lines(entries, category, _MOST_LINES[category]):
        _say(f"{heading}:")
    for text in lines:
        _say(f"  {text}")
