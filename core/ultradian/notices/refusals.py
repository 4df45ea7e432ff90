"""Word the reasons why stages are not read.

Each function returns the error, whose class is its kind.
"""

from collections.abc import Iterable, Sequence

from ultradian import errors
from ultradian.clock import format_time
from ultradian.coding import UNSCORED_CODES, spelled_out
from ultradian.coding_fit import Reading, StageNumbers, shares_of
from ultradian.errors import UltradianError
from ultradian.limits import MAX_ROWS
from ultradian.phrases import listed, printable, quoted
from ultradian.shell import command_line, in_quotes

# A longer text is no label, and would only fill the screen.
_LONGEST_LABEL = 60
MOST_LABELS_SHOWN = 100

# The following refusals say that the file holds no night.


def no_stages() -> UltradianError:
    return errors.NoStagesError(
        "no sleep stages were found in it. If it is a hypnogram, name its labels with --map "
        "LABEL=STAGE or its column with --stage-column, or export it as W, N1, N2, N3, R."
    )


def no_stage_events() -> UltradianError:
    return errors.NoStagesError(
        "no event in it is a known stage. If some are, name them with --map LABEL=STAGE."
    )


def headed_by_stages() -> UltradianError:
    return errors.NoStagesError(
        "its columns are headed by stages, so it holds probabilities or totals. For a night, add "
        "a column 'stage' with the stage of each epoch."
    )


def summary_table() -> UltradianError:
    return errors.NoStagesError(
        "it is a table of measures by stage or by person, not the stages of a night."
    )


def scattered_events() -> UltradianError:
    return errors.NoStagesError("its rows are events at irregular times, not a night's stages.")


def no_evidence() -> UltradianError:
    return errors.NoStagesError(
        "it has no stage words, no heading for stages, and no rows that follow each other as a "
        "night's do. If it is a hypnogram, name the file itself as an input."
    )


def only_notes() -> UltradianError:
    return errors.NoStagesError("it is a list of notes that mention stages, not a night's stages.")


# The following refusals are about which rows and columns hold the night.


def night_a_row() -> UltradianError:
    return UltradianError("it seems to hold a night a row. Save each night in a file of its own.")


def several_columns(names: Sequence[str]) -> UltradianError:
    return errors.SeveralScorersError(
        "several columns hold stages and they differ (several scorers or nights). Pick one with "
        f"--stage-column: {listed(names)}.",
        names,
    )


def no_such_column(wanted: str, present: Iterable[str]) -> UltradianError:
    return errors.NoSuchColumnError(
        f"it has no column {quoted(wanted)}. Leave such files out with --only or --skip, or give "
        f"--stage-column one of: {listed(present)}."
    )


def several_nights(names: Sequence[str], wanted: str | None) -> errors.SeveralNightsError:
    count = f"{len(names)} nights or scorings" if len(names) > 1 else "one night"
    missing = f", but none called {quoted(wanted)}" if wanted else ""
    return errors.SeveralNightsError(
        f"it holds {count}{missing}. Take every night with --pick-night each, or pick one with "
        f"--pick-night: {listed(names, most=12)}.",
        names,
    )


def no_such_night(wanted: str) -> UltradianError:
    return errors.SeveralNightsError(
        f"it holds one night, and none called {quoted(wanted)}. Leave out --pick-night, or give "
        "--pick-night each."
    )


def overlapping_stages(epochs: Sequence[int]) -> UltradianError:
    return errors.SeveralScorersError(
        f"different stages overlap in {len(epochs)} epochs ({listed(epochs, most=8)}), as if it "
        "held several scorers or nights. Keep one in the file, or name a column that tells them "
        "apart 'night' and use --pick-night."
    )


def many_rows_lost(count: int, total: int, examples: str) -> UltradianError:
    return errors.LostRowsError(
        f"{count} of its {total} stages would not be in the night: {examples}. Its times may not "
        "be seconds, its epochs may be shorter (give --epoch-seconds), or it may hold more than "
        "one table (keep one)."
    )


def unreadable_cell(line: int, cell: str, column: str, what: str) -> UltradianError:
    return errors.DamagedFileError(
        f"line {line}: {quoted(cell)} in column {column} is no {what}. Correct it, or remove the "
        "row."
    )


def epoch_numbers_out_of_range() -> UltradianError:
    return errors.DamagedFileError(
        f"its epoch numbers must lie between 0 and {MAX_ROWS:,}. Correct them."
    )


def repeated_epoch(epoch: int, line: int, earlier_line: int) -> UltradianError:
    return errors.DamagedFileError(
        f"line {line}: epoch {epoch} is on line {earlier_line} too. Keep one."
    )


# The following refusals are about stage labels and stage numbers.


def unknown_labels(labels: Sequence[str], place: str, described: str = "") -> UltradianError:
    """Refuse labels that are no known stage.

    `place` is where the first label stands, and `described` is what the file's legend says of it.
    """
    label, *others = labels
    named = f"{quoted(label)} ({quoted(described)} in its legend)" if described else quoted(label)
    also = f" Also unknown: {listed(map(quoted, others), most=12)}." if others else ""
    return errors.UnknownLabelError(
        f"{place}: {named} is no known stage. Say what it means with "
        f"--map {pair_to_fill_in(label)} (W, N1, N2, N3, R, or ? for unscored).{also}",
        labels[: MOST_LABELS_SHOWN + 1],
    )


def pair_to_fill_in(label: str) -> str:
    return in_quotes(f"{printable(label[:_LONGEST_LABEL])}=STAGE")


def unclear_coding(usual: str, night: StageNumbers, fitting: Sequence[Reading]) -> UltradianError:
    advice = when_no_coding_fits(shares_of([night]), is_refused=True)
    if fitting:
        offers = (
            f"{command_line(options_of_reading(one))} ({spelled_out(one.meaning_in([night]))})"
            for one in fitting
        )
        advice = f" This gives a whole night: {' or '.join(offers)}."
    error = errors.UnclearCodingError(
        f"the stage numbers do not look like sleep under the usual coding, {usual} "
        f"({spelled_out(night.meaning(usual))}). Say what they mean, with --map NUMBER=STAGE or "
        f"--coding.{advice}",
        hint=fitting[0].coding if fitting and not fitting[0].added else "",
    )
    error.numbers = night
    error.own_advice = advice
    return error


def options_of_reading(reading: Reading) -> list[str]:
    pairs = [f"{number}={stage}" for number, stage in reading.added]
    return ["--coding", reading.coding, *(("--map", *pairs) if pairs else ())]


def when_no_coding_fits(shares: Sequence[tuple[int, float]], is_refused: bool) -> str:
    numbers = listed(f"{number} ({share:.0%})" for number, share in shares)
    text = f" No coding fits. Give each number its stage with --map NUMBER=STAGE: {numbers}."
    scored = [number for number, _ in shares if number not in UNSCORED_CODES]
    if 4 in (len(shares), len(scored)):
        text += " Four numbers may be wake, REM, light sleep (give N2) and deep sleep (give N3)."
    if is_refused:
        text += " If a stage is really missing, name the data set's coding with --coding."
    return text


# The following refusals are about the times of the stages.


def changes_by_epoch_number() -> UltradianError:
    return errors.UnclearTimesError(
        "it lists stage changes by epoch number, which does not show how long each lasts. Give it "
        "a row for every epoch, or a column 'onset' in seconds."
    )


def unnamed_times() -> UltradianError:
    return errors.UnclearTimesError(
        "its rows seem to have times, but not which are which. Head the columns 'onset' and "
        "'duration' (seconds), or give --set row_seconds=30 if each row is one epoch."
    )


def starts_or_ends() -> UltradianError:
    return errors.UnclearTimesError(
        "its times rise but do not begin at 0, so they could say when each stage ends. If so, "
        "give --set times_mark=end. If not, give --set times_mark=start."
    )


def times_that_count() -> UltradianError:
    return errors.UnclearTimesError(
        "its times rise by 1 a row, which could be seconds, minutes or epochs. Give the length of "
        "a row, for example --set row_seconds=30."
    )


def odd_spacing(seconds: float) -> UltradianError:
    return errors.UnclearTimesError(
        f"its stages come every {seconds:g} s, which is no epoch length; its times may be samples, "
        "minutes or milliseconds. To read one stage a row, --set row_seconds=30."
    )


def under_one_epoch(epoch_seconds: float) -> UltradianError:
    return errors.UnclearTimesError(
        f"its stages last under one {epoch_seconds:g} s epoch. Its times may not be seconds."
    )


def endless_stage(place: str, label: str, seconds: float) -> UltradianError:
    return errors.OverLimitError(
        f"{place}: {quoted(label)} would last {seconds / 3600:.4g} h, over the limit for one stage "
        "in such a file. Correct its duration."
    )


def absurd_length(rows: int, hours: float, hours_of_sleep: float) -> UltradianError:
    return errors.UnclearEpochsError(
        f"its {rows:,} rows would last {hours:.0f} h at 30 s each, with {hours_of_sleep:.1f} h of "
        "sleep. Give their length with --epoch-seconds N (30 if that is right), or --set "
        "row_seconds=N if several make an epoch."
    )


# The following refusals say that the stages do not fit the signal.


def no_overlap(first: float, last: float, signal_seconds: float) -> UltradianError:
    return errors.AlignmentError(
        f"the stages ({first:g} to {last:g} s) and the signal (0 to {signal_seconds:g} s) do not "
        "overlap. Check that the files belong together, or give --offset SECONDS."
    )


def starts_do_not_fit(hypnogram: float, recording: float) -> UltradianError:
    return errors.AlignmentError(
        f"the hypnogram starts at {format_time(hypnogram)} and the recording at "
        f"{format_time(recording)}, which does not fit. Check that they belong together, or give "
        "--offset SECONDS (0 if they start together)."
    )


def fits_at_another_length(
    rows: float, fitting_seconds: int, taken_seconds: float, is_epoch: bool
) -> UltradianError:
    """Refuse stages that fit the signal only if each row lasts another time than was taken.

    `is_epoch` says whether the time that fits is long enough to be an epoch.
    """
    if is_epoch:
        option = f"--epoch-seconds {fitting_seconds}"
    else:
        option = f"--set row_seconds={fitting_seconds}"
    return errors.UnclearEpochsError(
        f"its {rows:.0f} stages fit the signal at {fitting_seconds} s each, not at "
        f"{taken_seconds:g} s. Say which is right, with {option} or "
        f"--set row_seconds={taken_seconds:g}."
    )
