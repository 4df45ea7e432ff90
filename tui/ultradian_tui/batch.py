"""`--no-tui`: runs the nights, shows progress, and says how it went."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from ultradian.analysis import AWAITING_REVIEW
from ultradian.batch.cluster import run_on_cluster
from ultradian.batch.exclusions import set_exclusions
from ultradian.batch.job import Job, Outcome
from ultradian.batch.local import available_cores, run_locally
from ultradian.errors import counted, listed, printable
from ultradian.study.cohort import write_cohort
from ultradian.study.snooz_cohort import ForeignCohortFileError
from ultradian_tui.launch import Launch, short_path

_MOST_LINES = 10


def run_batch(
    launch: Launch,
    cores: int | None,
    scheduler: str | None,
    force: bool,
    exclusions: Mapping[str, str | None],
) -> int:
    found = launch.plan()
    set_exclusions(launch.folder, found.nights, exclusions)
    jobs = [
        Job(night, launch.settings, launch.folder, force)
        for night in found.nights
        if not night.is_gone
    ]
    if scheduler:
        _say(f"Sending {counted(len(jobs), 'night')} to {scheduler}; they start when workers do.")
        running = run_on_cluster(jobs, scheduler)
    else:
        running = run_locally(jobs, cores or available_cores())
    outcomes: list[Outcome] = []
    try:
        with closing(running), _progress(len(jobs), launch.ascii_only) as report:
            for outcome in running:
                outcomes.append(outcome)
                report(outcome)
    finally:
        for outcome in sorted(outcomes, key=lambda outcome: outcome.night):
            if outcome.status == "failed":
                print(f"ultradian: {printable(outcome.error)}", file=sys.stderr)
        remarks, is_written = _write_cohort(launch, outcomes)
    _summarise(launch, outcomes, found.strays, remarks + found.warnings)
    statuses = {outcome.status for outcome in outcomes}
    if statuses == {"stray"}:
        print("ultradian: none of the files is a recording or a hypnogram.", file=sys.stderr)
    return int("failed" in statuses or statuses == {"stray"} or not is_written)


def _write_cohort(launch: Launch, outcomes: list[Outcome]) -> tuple[list[str], bool]:
    """The warnings, and whether all could be written."""
    failures = {outcome.night: outcome.error for outcome in outcomes if outcome.status == "failed"}
    try:
        return write_cohort(launch.folder, launch.settings, failures), True
    except ForeignCohortFileError as error:
        print(f"ultradian: {printable(str(error))}", file=sys.stderr)
        return [], False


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
    launch: Launch, outcomes: list[Outcome], strays: list[tuple[Path, str]], remarks: list[str]
) -> None:
    statuses = Counter(outcome.status for outcome in outcomes)
    nights = [outcome for outcome in outcomes if outcome.status in ("done", "unchanged")]
    if len(outcomes) == statuses["failed"] == 1 and not remarks:
        return  # the error line has said it all
    skipped = [f"{short_path(path)}: {reason}" for path, reason in strays]
    skipped += sorted(outcome.error for outcome in outcomes if outcome.status == "stray")
    _list("Skipped, being no night", skipped, len(skipped) if not sys.stdout.isatty() else 20)
    _list("Assumed", _tally((o.night, text) for o in nights for text in o.assumptions))
    _list("About the study", remarks)
    _list("Warnings", _tally((o.night, text) for o in nights for text in o.warnings))
    _say(
        f"{statuses['done']} done, {statuses['unchanged']} skipped as unchanged, "
        f"{statuses['failed']} failed. Outputs are in {short_path(launch.folder.path)}"
    )
    if excluded := sorted(outcome.night for outcome in outcomes if outcome.state == "excluded"):
        _say(f"Excluded: {listed(excluded, 10)}")
    if doubtful := sorted(outcome.night for outcome in nights if outcome.signal_doubtful):
        _say(f"DOUBTFUL SIGNAL in {counted(len(doubtful), 'night')}: {listed(doubtful, 10)}")
    if waiting := sum(outcome.state in AWAITING_REVIEW for outcome in nights):
        verb = "awaits" if waiting == 1 else "await"
        _say(f"{counted(waiting, 'night')} {verb} review: {launch.command()}")


def _tally(notes: Iterable[tuple[str, str]]) -> list[str]:
    """Each note once, the commonest first, with the night or the number of nights it is about."""
    nights: dict[str, list[str]] = {}
    for night, text in notes:
        nights.setdefault(text, []).append(night)
    ordered = sorted(nights.items(), key=lambda item: (-len(item[1]), item[1][0]))
    return [f"{who[0] if len(who) == 1 else f'{len(who)} nights'}: {text}" for text, who in ordered]


def _list(heading: str, lines: list[str], most: int = _MOST_LINES) -> None:
    if lines:
        _say(f"{heading}:")
    for text in lines[:most]:
        _say(f"  {text}")
    if len(lines) > most:
        where = "; each night's summary.json has its own" if most == _MOST_LINES else ""
        _say(f"  and {len(lines) - most} more{where}")
