"""A table whose rows have times."""

from dataclasses import replace
from itertools import pairwise

from ultradian.errors import UltradianError, UnclearTimesError
from ultradian.labels import Vocabulary, number_of
from ultradian.read.epochs.clock_change import on_a_steady_clock
from ultradian.read.epochs.events import score_events
from ultradian.read.epochs.scoring import USUAL_EPOCHS, Declared, Scoring, SourceRows
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW, NEARLY_ALL, lists_changes
from ultradian.read.tables.headings import role_of
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import TimeColumns, mostly
from ultradian.read.tables.times import (
    Times,
    read_times,
    seconds_in,
    times_from_durations,
    times_from_ends,
)
from ultradian.settings import Settings

_FEWEST_ROWS_OF_SECONDS = 3000  # 50 min; no night has that many epochs or minutes


def find_times(table: Table, stage: int, columns: TimeColumns, mark: str | None) -> Times | None:
    """None for rows that are epochs. `mark` says whether a lone time is a start or an end."""
    ends, lengths = (
        [i for i in table.named(r) if mostly(table.columns[i], number_of)]
        for r in ("end", "duration")
    )
    if columns.onset is not None and (table.named("onset") or not ends):
        times = read_times(table, columns, stage)
        if times.start or any(times.durations):
            return times
        if (
            mark is None
            and not table.header[columns.onset]
            and _may_be_ends(times.onsets, table.columns[stage])
        ):
            raise _start_or_end(
                "its times do not begin at 0, so each could be a stage's start or its end"
            )
        return times_from_ends(times.onsets) if mark == "end" else times
    if columns.epoch is not None or not (ends or lengths):
        return None
    seconds = seconds_in(table, (ends or lengths)[0])
    if ends or mark == "end":
        return times_from_ends(seconds)
    if mark is None and len(seconds) > FEW and all(a < b for a, b in pairwise(seconds)):
        raise _start_or_end("its durations only ever rise, as the times at which stages end would")
    return times_from_durations(seconds)


def _may_be_ends(times: list[float], labels: tuple[str, ...]) -> bool:
    return min(times) > 0 and (lists_changes(labels) or times[1:2] == [2 * times[0]])


def _start_or_end(doubt: str) -> UltradianError:
    return UnclearTimesError(
        f"{doubt}. Say which with --set times_mark=start or --set times_mark=end."
    )


def score_by_time(
    table: Table,
    stage: int,
    columns: TimeColumns,
    times: Times,
    declared: Declared,
    only_stages: bool,
    settings: Settings,
    notes: Notes,
) -> Scoring:
    labels, start, vocabulary = table.columns[stage], times.start, Vocabulary(settings.label_map)
    counts_up = times.onsets[:3] in ([0, 1, 2], [1, 2, 3])
    if counts_up and len(labels) < _FEWEST_ROWS_OF_SECONDS and not settings.epoch_seconds:
        raise UnclearTimesError(
            "its times rise by 1 a row, which could be seconds, minutes or epochs. Give the length "
            "of a row, for example --set row_seconds=30."
        )
    if (only_stages := only_stages or role_of(table.header[stage]) == "stage") and not table.named(
        "event"
    ):
        labels = tuple(label or "?" for label in labels)
    events = list(map(Event, times.onsets, times.durations, labels, table.lines))
    if start is not None and columns.seconds is None:
        # With nothing but clock times, the hypnogram begins at its first stage.
        events = on_a_steady_clock(events, start, vocabulary.is_stage, notes)
        zero = min((e.onset for e in events if vocabulary.is_stage(e.label)), default=0)
        zero -= _seconds_before(table, columns, times.onsets)
        events, start = [e._replace(onset=e.onset - zero) for e in events], start.later(zero)
    scoring = score_events(events, declared, settings, notes, all_are_stages=only_stages)
    rows = [row for row, e in enumerate(events) if only_stages or vocabulary.is_stage(e.label)]
    staged = table if len(rows) == len(events) else table.only(rows)
    onsets = [events[row].onset - scoring.onset for row in rows]
    source = SourceRows(table.header, staged.columns, stage, onsets)
    one_row_an_epoch = NEARLY_ALL * len(scoring.hypnogram) <= len(rows) <= len(scoring.hypnogram)
    return replace(scoring, start=start, source=source if one_row_an_epoch else None)


def _seconds_before(table: Table, columns: TimeColumns, onsets: list[float]) -> float:
    """Before the first row of a table that has both clock times and epoch numbers."""
    if columns.epoch is None or columns.epoch not in table.named("epoch") or len(onsets) <= 1:
        return 0
    first, second = (number_of(cell) or 0 for cell in table.columns[columns.epoch][:2])
    step = round(onsets[1] - onsets[0])
    return max(first - 1, 0) * step if second == first + 1 and step in USUAL_EPOCHS else 0
