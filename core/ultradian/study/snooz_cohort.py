"""snooz_cohort.tsv, which may also hold rows that Snooz or anyone else has put there."""

import csv
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from ultradian.errors import UltradianError, about, listed
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.study.folder import OutputFolder
from ultradian.study.records import Record
from ultradian.study.register import Register
from ultradian.write.exports.snooz import HEADER, Timed, event_row, with_empty_periods
from ultradian.write.tsv import inert

FORMAT_VERSION = 1  # of snooz.json, which has the group that each night was last written under
_COLUMNS = HEADER.split("\t")

Row = tuple[str, str]  # its group, and its text


class ForeignCohortFileError(UltradianError):
    """The file is left as it is. Everything else has been written."""


def cohort_path(folder: OutputFolder) -> Path:
    return folder.path / "snooz_cohort.tsv"


def state_path(folder: OutputFolder) -> Path:
    return folder.state / "snooz.json"


def state_text(groups: Mapping[str, str]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, "groups": groups})


def update_snooz_cohort(
    folder: OutputFolder, records: Sequence[Record], register: Register
) -> list[Notice]:
    """Replaces our nights' rows where they stand, and adds new ones. Returns warnings."""
    path, state = cohort_path(folder), state_path(folder)
    exported = {r.row.night for r in records if "_stage_cycle.tsv" in r.files}
    earlier = _groups_written(state)
    try:
        rows, newline = _read(path)
    except ForeignCohortFileError:
        if exported:
            raise
        return []

    ours = [r for r in records if r.row.night in exported or r.row.night in earlier]
    if not exported and not (ours and rows):
        return []
    groups = _groups([record.row.night for record in ours], register)
    owner = {group: name for known in (earlier, groups) for name, group in known.items()}
    waiting = {record.row.night: _rows(record, groups[record.row.night]) for record in ours}
    lines = [HEADER]
    for group, text in rows:
        lines += waiting.pop(owner[group], []) if owner.get(group) in groups else [text]
    lines += [line for own in waiting.values() for line in own]
    content = "".join(line + newline for line in lines).encode(errors="surrogateescape")
    folder.write({path: content, state: state_text(earlier | groups)})
    stems = {PureWindowsPath(group).stem for group in groups.values()}  # it splits at either slash
    foreign = {group for group, _ in rows} - owner.keys()
    twice = sorted(group for group in foreign if PureWindowsPath(group).stem in stems)
    return [about_study.snooz_rows_twice(twice)] if twice else []


def _groups(names: Sequence[str], register: Register) -> dict[str, str]:
    """The recording's path, with the night's name where one file holds several."""
    paths = {name: register[name].files.main.path or name for name in names}
    counts = Counter(paths.values())
    return {n: inert(path if counts[path] == 1 else f"{path}:{n}") for n, path in paths.items()}


def _groups_written(state: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return dict(json.loads(state.read_bytes())["groups"])
    return {}


def _rows(record: Record, group: str) -> list[str]:
    periods = (
        (Timed(own.kind.lower(), own.onset_sec, round(own.duration_min * 60, 3)), own.cycle)
        for own in record.periods
    )
    return [event_row(group, period) for period in with_empty_periods(periods)]


def _read(path: Path) -> tuple[list[Row], str]:
    """The rows, and the line ending."""
    with about(path):
        text = path.read_bytes().decode("utf-8-sig", "surrogateescape") if path.exists() else ""
    lines = [line for line in text.replace("\r\n", "\n").split("\n") if line.strip()]
    rows = []
    try:
        if lines and lines[0] != HEADER:
            raise ValueError(lines[0])
        for line in (line for line in lines if line != HEADER):
            group, _, onset, duration, _, _ = next(csv.reader([line], delimiter="\t"))
            float(onset), float(duration)
            rows.append((group, line))
    except (ValueError, csv.Error):
        raise ForeignCohortFileError(
            f"{path}: this is no cohort file of Snooz or ultradian, so it is left as it is and "
            f"lacks this run's nights. Its columns should be {listed(_COLUMNS)}. Move it away, "
            "and run again."
        ) from None
    return rows, "\r\n" if text.partition("\n")[0].endswith("\r") else "\n"
