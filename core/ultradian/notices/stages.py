"""Word the notices about how a night's stages were read."""

from collections.abc import Sequence

from ultradian.coding import CODINGS, spelled_out
from ultradian.notices.notice import kind
from ultradian.phrases import counted, listed, quoted

# The following notices say which file, and which part of it, the stages come from.


@kind(values_matter=True)
def read_as(role: str, format_name: str) -> str:
    return f"The {role} is read as {format_name}."


@kind()
def from_file(name: str) -> str:
    return f"Stages from {name}."


@kind()
def from_annotations() -> str:
    return "Stages from the recording's annotations."


@kind(values_matter=True)
def from_column(name: str) -> str:
    return f"Stages from column {name}."


@kind(values_matter=True)
def from_variable(name: str) -> str:
    return f"Stages from the variable {name}."


@kind(values_matter=True)
def from_scorer(name: str) -> str:
    return f"Stages by {name}."


@kind()
def files_not_read(names: Sequence[str]) -> str:
    return f"Not read, since the recording has stages: {listed(names)}."


@kind()
def file_without_stages(name: str) -> str:
    return f"{name} holds no stages."


@kind()
def file_not_read(name: str, error: str) -> str:
    return f"{name} is named like the recording, but is not used: {error}"


@kind()
def file_not_downloaded(name: str) -> str:
    return f"{name} may hold stages too, but is not downloaded."


@kind(needs_action=True)
def no_stages() -> str:
    return (
        "No stages in or beside the recording, so no periods. Put a hypnogram of its name "
        "beside it, or give --add RECORDING --hypnogram FILE."
    )


@kind()
def synthetic(mark: str) -> str:
    return f"{mark}: not a real recording."


# The following notices are about the file's rows.


@kind()
def heading(line: int, text: str) -> str:
    return f"Line {line} ({quoted(text)}) is taken for a heading, not a stage."


@kind()
def empty_lines(lines: Sequence[int]) -> str:
    return (
        f"{counted(len(lines), 'empty line')} skipped ({listed(lines, most=5)}). "
        "If an empty line is an unscored epoch, write ? on it."
    )


@kind()
def rows_not_used(count: int, examples: str) -> str:
    return (
        f"{counted(count, 'row')} with a stage {'is' if count == 1 else 'are'} not in the night: "
        f"{examples}. That is right for a remark, but check that none is part of the scoring."
    )


@kind()
def partial_epoch(seconds: float) -> str:
    return f"The last {seconds:.3g} s of stages are less than an epoch, and are left out."


@kind()
def epochs_without_stage(count: int) -> str:
    return f"{counted(count, 'epoch')} without a stage: read as unscored."


@kind()
def mixed_epochs(count: int) -> str:
    return (
        f"The stage changes inside {counted(count, 'epoch')}; each takes the stage that fills "
        "most of it."
    )


@kind()
def overlapping_stages(epochs: Sequence[int]) -> str:
    return (
        f"Conflicting stages overlap in {counted(len(epochs), 'epoch')} "
        f"({listed(epochs, most=8)}): read as unscored."
    )


# The following notices are about stage labels and stage numbers.


@kind()
def read_as_unscored(labels: Sequence[str]) -> str:
    return f"Read as unscored: {listed(map(quoted, labels))}."


@kind(values_matter=True)
def legend(meanings: str) -> str:
    return f"Stage numbers by the file's own legend: {meanings}."


@kind(values_matter=True)
def coding(name: str, reason: str) -> str:
    return f"Coding {name} ({spelled_out(CODINGS[name])}), {reason}."


@kind(values_matter=True)
def assumed_coding(name: str) -> str:
    return f"Coding {name} ({spelled_out(CODINGS[name])}), assumed from the numbers present."


@kind(needs_action=True)
def unlikely_coding(usual: str, given: str) -> str:
    return f"The stages look more like coding {usual} than {given}, as set."


@kind(needs_action=True)
def coding_hides_a_stage(given: str) -> str:
    return f"Coding {given}, as set, leaves a number unscored and gives no wake or no N2."


@kind(values_matter=True)
def read_as_events(labels: Sequence[str]) -> str:
    return f"Read as events, since they mostly begin inside epochs: {listed(map(quoted, labels))}."


# The following notices are about the times of the stages.


@kind(values_matter=True)
def epoch_length(seconds: float, reason: str = "") -> str:
    return f"Epochs of {seconds:g} s, {reason}." if reason else f"Epochs of {seconds:g} s."


@kind(values_matter=True)
def rows_gathered(row_seconds: float, epoch_seconds: float) -> str:
    return f"One value per {row_seconds:g} s, in {epoch_seconds:g} s epochs."


@kind()
def row_length_described(seconds: float, file_name: str) -> str:
    return f"A value lasts {seconds:g} s, by {file_name}."


@kind()
def first_stage_late(onset: float) -> str:
    return f"The first stage is at {onset:g} s; unscored until then."


@kind()
def last_stage_open(stage: str) -> str:
    return f"The last stage, {stage}, has no end; it lasts one epoch."


@kind()
def clock_jump(place: str, hours: float) -> str:
    return (
        f"{place.capitalize()}: the clock jumps by {hours:g} h, as for summer time or without AM "
        "and PM. The night goes on unbroken, so check its times."
    )


# The following notices give signs that the file was misread.


@kind(needs_action=True)
def much_sleep(hours: float) -> str:
    return (
        f"At 30 s a row this is {hours:.1f} h of sleep. If its epochs are shorter, give "
        "--epoch-seconds."
    )


@kind(needs_action=True)
def rows_may_be_seconds(rows: int) -> str:
    return f"The stage changes only every {rows} rows. If a row is a second, --set row_seconds=1."


@kind(needs_action=True)
def much_unscored(share: float) -> str:
    return (
        f"{share:.0%} of the time from first to last sleep is unscored. Check the file's labels "
        "and times."
    )


@kind(needs_action=True)
def long_run(stage: str, hours: float) -> str:
    return f"{stage} lasts {hours:.1f} h without a break. Check the epoch length."


# The following notices say how the stages are aligned with the signal.


@kind()
def offset_set(seconds: float) -> str:
    return f"The hypnogram starts {seconds:g} s into the recording, as set."


@kind()
def offset_by_clock(seconds: float) -> str:
    return f"By the clock, the hypnogram starts {seconds:g} s into the recording."


@kind()
def no_offset() -> str:
    return "The hypnogram's times count from the start of the recording."


@kind(needs_action=True)
def different_dates() -> str:
    return (
        "The hypnogram and the recording have different dates and are aligned by time of day. "
        "Check that they belong together."
    )


@kind()
def starts_after_signal(seconds: float, epochs: int) -> str:
    return (
        f"The hypnogram starts {seconds:g} s after the signal: "
        f"{counted(epochs, 'unscored epoch')} added, so it begins at epoch {epochs + 1}."
    )


@kind()
def shorter_than_signal(seconds: float, epochs: int) -> str:
    return (
        f"The hypnogram is shorter than the signal by {seconds:g} s: "
        f"{counted(epochs, 'unscored epoch')} added at the end."
    )


@kind()
def longer_than_signal(seconds: float, end: str) -> str:
    return (
        f"The hypnogram is longer than the signal by {seconds:g} s at the {end}: its stages are "
        "kept, with no spectrum there."
    )
