"""Update snooz_cohort.tsv, which may also hold rows that Snooz or anyone else has put there.

The first column of a row is its group, which says which recording the row belongs to.
"""

import csv
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from ultradian.errors import UnfinishedTablesError, errors_naming
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.phrases import listed
from ultradian.study.folder import OutputFolder
from ultradian.study.records import Record
from ultradian.study.register import Register
from ultradian.write.exports.snooz import HEADER, Timed, event_row, with_empty_periods
from ultradian.write.tsv import inert

# This is the version of snooz.json, which has the group that each night was last written under.
FORMAT_VERSION = 1
_COLUMNS = HEADER.split("\t")

# A row is its group and its whole line of text.
Row = tuple[str, str]


class ForeignCohortFileError(UnfinishedTablesError):
    """The file in the place of snooz_cohort.tsv is no cohort file, and is left as it is.

    Everything else has been written.
    """


def cohort_path(folder: OutputFolder) -> Path:
    return folder.path / "snooz_cohort.tsv"


def state_path(folder: OutputFolder) -> Path:
    return folder.bookkeeping / "snooz.json"


def state_text(groups: Mapping[str, str]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, "groups": groups})


def update_snooz_cohort(
    folder: OutputFolder, records: Sequence[Record], register: Register
) -> list[Notice]:
    """Replace the rows of our nights where they stand, add new ones, and return any warnings."""
    path = cohort_path(folder)
    state = state_path(folder)
    exported = {record.row.night for record in records if "_stage_cycle.tsv" in record.files}
    earlier_groups = _groups_written(state)
    try:
        rows, newline = _read(path)
    except ForeignCohortFileError:
        if exported:
            raise
        return []

    ours = [
        record
        for record in records
        if record.row.night in exported or record.row.night in earlier_groups
    ]
    if not exported and not (ours and rows):
        return []
    groups = _groups([record.row.night for record in ours], register)
    night_by_group = {group: name for name, group in earlier_groups.items()}
    night_by_group |= {group: name for name, group in groups.items()}
    unwritten = {record.row.night: _rows(record, groups[record.row.night]) for record in ours}
    lines = [HEADER]
    for group, text in rows:
        if night_by_group.get(group) in groups:
            # All of a night's new rows take the place of its first old one.
            lines += unwritten.pop(night_by_group[group], [])
        else:
            lines.append(text)
    for night_lines in unwritten.values():
        lines += night_lines
    content = "".join(line + newline for line in lines).encode(errors="surrogateescape")
    folder.write({path: content, state: state_text(earlier_groups | groups)})

    # A Windows path splits at either kind of slash, so it suits groups from any system.
    stems = {PureWindowsPath(group).stem for group in groups.values()}
    foreign = {group for group, _ in rows} - night_by_group.keys()
    twice = sorted(group for group in foreign if PureWindowsPath(group).stem in stems)
    return [about_study.snooz_rows_twice(twice)] if twice else []


def _groups(names: Sequence[str], register: Register) -> dict[str, str]:
    """Return each night's group: its file's path, with its name if the file holds several."""
    paths = {name: register[name].files.main.path or name for name in names}
    counts = Counter(paths.values())
    return {
        name: inert(path if counts[path] == 1 else f"{path}:{name}") for name, path in paths.items()
    }


def _groups_written(state: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return dict(json.loads(state.read_bytes())["groups"])
    return {}


def _rows(record: Record, group: str) -> list[str]:
    periods = []
    for period in record.periods:
        seconds = round(period.duration_min * 60, 3)
        periods.append((Timed(period.kind.lower(), period.onset_sec, seconds), period.cycle))
    return [event_row(group, event) for event in with_empty_periods(periods)]


def _read(path: Path) -> tuple[list[Row], str]:
    """Return the rows of a cohort file, and the line ending that it uses."""
    with errors_naming(path):
        text = path.read_bytes().decode("utf-8-sig", "surrogateescape") if path.exists() else ""
    lines = [line for line in text.replace("\r\n", "\n").split("\n") if line.strip()]
    rows = []
    try:
        if lines and lines[0] != HEADER:
            raise ValueError(lines[0])
        for line in lines:
            if line == HEADER:
                continue
            group, _, onset, duration, _, _ = next(csv.reader([line], delimiter="\t"))
            # These calls only check that both are numbers.
            float(onset)
            float(duration)
            rows.append((group, line))
    except (ValueError, csv.Error):
        raise ForeignCohortFileError(
            f"{path}: this is no cohort file of Snooz or ultradian, so it is left as it is and "
            f"lacks this run's nights. Its columns should be {listed(_COLUMNS)}. Move it away, "
            "and run again."
        ) from None
    return rows, "\r\n" if text.partition("\n")[0].endswith("\r") else "\n"
