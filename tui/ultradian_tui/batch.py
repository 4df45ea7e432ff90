"""Run the nights for --no-tui, show the progress, and say how it went."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from ultradian.analysis.analysis import AWAITING_REVIEW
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
from ultradian.cohort.checks import about_cycles
from ultradian.cohort.update import write_cohort
from ultradian.errors import UnfinishedTablesError, describe
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.phrases import counted, listed, printable
from ultradian_tui.launch import Launch, short_path

# With the headings and the count of nights, these keep the end of a run within 40 lines.
_MOST_LINES: dict[Category, int] = {
    "skipped": 4,
    "assumed": 6,
    "warning": 7,
    "to_do": 9,
    "failed": 6,
}
_SAID_ONCE_FOR_ALL = "recording_not_downloaded"


def run_batch(launch: Launch, cores: int | None, scheduler: str | None) -> int:
    found = launch.plan()

    jobs = [
        Job(night, launch.settings, launch.folder, launch.choices.force)
        for night in found.nights
        if not night.is_gone
    ]
    if scheduler:
        _say(f"Sending {counted(len(jobs), 'night')} to {scheduler}; they start when workers do.")
        running = run_on_cluster(jobs, scheduler, _say)
    else:
        running = run_locally(jobs, cores or available_cores())
    outcomes: list[Outcome] = []
    try:
        with closing(running), _progress(len(jobs), launch.ascii_only) as report:
            for outcome in running:
                outcomes.append(outcome)
                report(outcome)
    finally:
        notices, unfinished = _write_cohort(launch, outcomes)
    notices += [*found.warnings, *advice_for(outcomes)]
    if any(outcome.status in ("done", "unchanged") for outcome in outcomes):
        notices += about_cycles(launch.settings.method)
    waiting = sum(outcome.state in AWAITING_REVIEW for outcome in outcomes)
    to_review = [about_study.awaiting_review(waiting, launch.command())] if waiting else []
    entries = entries_of(outcomes, found.strays, notices)
    try:
        launch.folder.write({launch.folder.path / REPORT_FILE: report_table(entries)})
    finally:
        _summarise(launch, outcomes, entries + entries_of([], [], to_review))
        if unfinished:
            print(f"ultradian: {unfinished}", file=sys.stderr, flush=True)
    statuses = {outcome.status for outcome in outcomes}
    if statuses == {"stray"}:
        print("ultradian: none of the files is a recording or a hypnogram.", file=sys.stderr)
    is_damaged = any(notice.kind in ("damaged_night", "unreadable_review") for notice in notices)
    return int(is_damaged or "failed" in statuses or statuses == {"stray"} or bool(unfinished))


def _write_cohort(launch: Launch, outcomes: list[Outcome]) -> tuple[list[Notice], str]:
    """Write the study's files. Return the warnings, and the error if there is one."""
    failures = {outcome.night: outcome.error for outcome in outcomes if outcome.status == "failed"}
    try:
        return write_cohort(launch.folder, launch.settings, failures), ""
    except UnfinishedTablesError as error:
        return [], describe(error)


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


def _summarise(launch: Launch, outcomes: list[Outcome], entries: list[Entry]) -> None:
    """Print the report. What needs action comes last, where it is still on the screen."""
    statuses = Counter(outcome.status for outcome in outcomes)
    entries = [entry for entry in entries if entry.kind != _SAID_ONCE_FOR_ALL]
    # If the run's only night has failed, its error says it all.
    is_only_an_error = len(outcomes) == len(entries) == statuses["failed"] == 1
    if not is_only_an_error:
        _print_section("Skipped", entries, "skipped")
        _print_section("Assumed", entries, "assumed")
        _print_section("Warnings", entries, "warning")
        if excluded := sorted(outcome.night for outcome in outcomes if outcome.state == "excluded"):
            _say(f"Excluded: {listed(excluded, 10)}")
        _say(
            f"{statuses['done']} done, {statuses['unchanged']} skipped as unchanged, "
            f"{statuses['failed']} failed. Outputs are in {short_path(launch.folder.path)}, and "
            f"{REPORT_FILE} there lists all of this by night."
        )
    for text in grouped_lines(entries, "failed", _MOST_LINES["failed"]):
        print(f"ultradian: {printable(text)}", file=sys.stderr, flush=True)
    _print_section("To do", entries, "to_do")


def _print_section(heading: str, entries: list[Entry], category: Category) -> None:
    if lines := grouped_lines(entries, category, _MOST_LINES[category]):
        _say(f"{heading}:")
    for text in lines:
        _say(f"  {text}")
