"""Give a recording's channels the type and the status that its BIDS channels.tsv lists."""

import csv
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from ultradian.errors import UltradianError
from ultradian.notices import signal as about_signal
from ultradian.placeholders import download_command
from ultradian.read.formats.bids import channels_table
from ultradian.read.notes import Notes
from ultradian.read.signal.recording import Channel, Recording
from ultradian.text import read_text

_Row = dict[str, str]


def with_listed_channels(recording: Recording, path: Path, notes: Notes) -> Recording:
    """Apply the channels.tsv of the recording at this path, and warn if that cannot be done."""
    table = channels_table(path)
    if table is None:
        return recording
    if command := download_command(table):
        notes.warnings.append(about_signal.channels_table_not_downloaded(table.name, command))
        return recording
    rows = _rows_by_name(table)
    if not rows:
        notes.warnings.append(about_signal.channels_table_damaged(table.name))
        return recording
    labels = (channel.label for channel in recording.channels)
    if unlisted := [label for label in labels if label.upper() not in rows]:
        notes.warnings.append(about_signal.channels_not_listed(table.name, unlisted))
    channels = (
        _as_listed(channel, rows.get(channel.label.upper(), [])) for channel in recording.channels
    )
    return replace(recording, channels=tuple(channels))


def _rows_by_name(table: Path) -> dict[str, list[_Row]]:
    """Return the table's rows in upper case, or nothing if it cannot be read.

    BIDS requires upper case for types, but a type in lower case can mean nothing else.
    """
    rows = defaultdict(list)
    try:
        header, *body = csv.reader(read_text(table).upper().split("\n"), delimiter="\t")
    except (UltradianError, OSError, csv.Error):
        return {}
    for cells in body:
        row = {heading.strip(): cell.strip() for heading, cell in zip(header, cells, strict=False)}
        if name := row.get("NAME"):
            rows[name].append(row)
    return rows


def _as_listed(channel: Channel, rows: list[_Row]) -> Channel:
    """Describe a channel by its rows. Of several rows, one that speaks against using it wins."""
    types = {row.get("TYPE", "") for row in rows} - {"", "N/A"}
    return replace(
        channel,
        bids_type=min(types - {"EEG"} or types, default=""),
        marked_bad=channel.marked_bad or any(row.get("STATUS") == "BAD" for row in rows),
    )
