"""Word the notices about a night's recording, its channels and what is measured in them."""

from collections.abc import Sequence

from ultradian.notices.notice import kind
from ultradian.phrases import counted, listed

_TYPES_UNKNOWN = "channels that it marks as bad or as other than EEG may be averaged"

# The following notices are about the recording's file.


@kind()
def recording_not_downloaded(command: str) -> str:
    return f"The recording is not downloaded, so its stages are analysed alone. Run '{command}'."


@kind()
def invalid_start_date() -> str:
    return "The header's start date is invalid; only its time of day is used."


@kind()
def invalid_start_time() -> str:
    return "The header's start time is invalid, so there are no clock times."


@kind()
def no_record_count(claimed: int, present: int) -> str:
    return f"The header's record count is {claimed}; read the {present} present."


@kind()
def truncated(claimed: int, present: int) -> str:
    return f"The file is truncated: read {present} of {claimed} records."


@kind()
def extra_records(count: int) -> str:
    return f"Ignored {counted(count, 'record')} past the header's count."


@kind()
def latin_1_annotations() -> str:
    return "The annotations are not UTF-8; read as Latin-1."


@kind()
def gaps(count: int, seconds: float) -> str:
    return (
        f"The recording has {counted(count, 'gap')}, {seconds:g} s in all; epochs that touch one "
        "have no spectrum."
    )


@kind()
def seams(count: int) -> str:
    return (
        f"The recording was paused or joined at {counted(count, 'place')}; times count samples, "
        "so clock times after the first are off."
    )


@kind()
def several_files(count: int) -> str:
    return f"One recording in {count} files."


# The following notices are about channels.


@kind()
def channels(labels_and_rates: Sequence[tuple[str, float]]) -> str:
    described = (f"{label} ({rate:g} Hz)" for label, rate in labels_and_rates)
    return f"Channels: {listed(described, most=None)}."


@kind()
def derived_channels(labels: Sequence[str]) -> str:
    return f"Derived from the stored electrodes: {listed(labels, most=None)}."


@kind(needs_action=True)
def no_eeg_channel(present: Sequence[str]) -> str:
    return (
        "No spectrogram: no usable channel is named as EEG. Give --channels some of: "
        f"{listed(present)}."
    )


@kind(needs_action=True)
def unreferenced(labels: Sequence[str]) -> str:
    return (
        f"The recording looks unreferenced, since it stores the mastoids apart: {listed(labels)} "
        "analysed as stored. For C3-M2 and the like, give --reference contralateral."
    )


@kind()
def unusable_channel(label: str, defect: str) -> str:
    return f"Channel {label} {defect}; left out."


@kind()
def channel_header(label: str, fault: str) -> str:
    return f"Channel {label} {fault}."


@kind()
def bad_channel_used(label: str) -> str:
    return f"Channel {label} is marked bad, but was asked for."


@kind()
def constant_reference(label: str) -> str:
    return f"Reference {label} never changes. That is right only if it was the recording's own."


@kind()
def low_sampling_rate(label: str, nyquist_hz: float) -> str:
    return f"Channel {label} has no power above {nyquist_hz:g} Hz, half its sampling rate."


@kind()
def flat_channel(label: str, epochs: int) -> str:
    return f"Channel {label} is flat in {counted(epochs, 'epoch')}, which band power leaves out."


@kind()
def clipped_channel(label: str, epochs: int, in_n2_or_n3: int) -> str:
    clipped = f"Channel {label} is clipped in {counted(epochs, 'epoch')}."
    if not in_n2_or_n3:
        return clipped
    return f"{clipped} That lowers SWA in the {in_n2_or_n3} that are N2 or N3, which are kept."


@kind(needs_action=True)
def channel_rejects_most(label: str) -> str:
    return f"Channel {label} gets most epochs rejected; consider leaving it out of --channels."


@kind(needs_action=True)
def unlikely_unit(label: str, microvolts: float) -> str:
    return (
        f"Channel {label} is typically {microvolts:.2g} µV, unlike EEG; check its unit in the file."
    )


# The following notices are about the channels.tsv of BIDS.


@kind()
def chosen_by_type(labels: Sequence[str]) -> str:
    return f"Taken for EEG because of their type in channels.tsv: {listed(labels)}."


@kind()
def left_out_by_type(labels_and_types: Sequence[tuple[str, str]]) -> str:
    return f"Left out because of their type in channels.tsv: {_with_types(labels_and_types)}."


@kind()
def other_type_used(labels_and_types: Sequence[tuple[str, str]]) -> str:
    return (
        f"Read, although channels.tsv says that they are not EEG: {_with_types(labels_and_types)}. "
        "They are averaged only if there is no scalp EEG, or with --set average=all."
    )


@kind(needs_action=True)
def channels_table_not_downloaded(name: str, command: str) -> str:
    return f"{name} is not downloaded, so {_TYPES_UNKNOWN}. Run '{command}'."


@kind(needs_action=True)
def channels_table_damaged(name: str) -> str:
    return (
        f"{name} is no readable table of channels with a column 'name', so {_TYPES_UNKNOWN}. "
        "Repair or remove it."
    )


@kind()
def channels_not_listed(name: str, labels: Sequence[str]) -> str:
    return f"{name} has no row for {listed(labels)}, so no type or status is applied to them."


def _with_types(labels_and_types: Sequence[tuple[str, str]]) -> str:
    return listed(f"{label} ({bids_type})" for label, bids_type in labels_and_types)


# The following notices are about rejected epochs and band power.


@kind()
def rejected_epochs(total: int, by_cause: Sequence[tuple[str, int]]) -> str:
    causes = listed(f"{count} {cause}" for cause, count in by_cause if count)
    return f"{counted(total, 'epoch')} rejected ({causes})."


@kind()
def unmatched_annotations(patterns: Sequence[str]) -> str:
    return f"No annotation matches {listed(patterns)}."


@kind()
def rejection_without_filter() -> str:
    return "reject_annotations has no effect without --filter."


@kind()
def band_out_of_range(band: str) -> str:
    return f"{band}_hz is not within frequency_range_hz, so its power is NA."


@kind(values_matter=True)
def band_without_bins(band: str) -> str:
    return f"The band {band} is too narrow to hold a frequency bin, so its power is NA. Widen it."


@kind(needs_action=True)
def band_partly_filtered(band: str) -> str:
    return (
        f"--filter removes part of {band}_hz, so that band has too little power. Narrow the band, "
        "or widen bandpass_hz."
    )


@kind(needs_action=True, values_matter=True)
def band_filtered_out(band: str) -> str:
    return (
        f"--filter removes part of the band {band}, so its power is NA. Widen the pass band with "
        "--set bandpass_hz=LOW,HIGH."
    )


@kind(needs_action=True)
def stale_marks() -> str:
    return (
        "The recording has changed since its artefacts were marked, so those marks are stale and "
        "not applied. Mark it again in the app, or accept it as it is."
    )


@kind()
def marks_without_channel(labels: Sequence[str]) -> str:
    return f"The reviewer's marks on {listed(labels)} fit no analysed channel."
