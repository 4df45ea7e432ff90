"""Describe a file or a folder for the file browser, before it is opened."""

from pathlib import Path

from ultradian.errors import UltradianError, describe
from ultradian.hypnogram import SLEEP
from ultradian.phrases import counted, listed
from ultradian.read.assembly import read_night
from ultradian.read.find.discover import discover
from ultradian.read.find.walk import may_be_a_night
from ultradian.settings.model import Settings
from ultradian_tui.review.progress import holds_a_study, progress_of


def preview(path: Path, settings: Settings) -> list[str]:
    """Return a few lines that say what the file or folder holds, or why it cannot be read."""
    try:
        return _describe_folder(path) if path.is_dir() else _describe_file(path, settings)
    except (UltradianError, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) else describe(error)
        return [f"✗ {str(cause).removeprefix(f'{path}: ')}"]


def _describe_folder(path: Path) -> list[str]:
    """Count what lies directly in the folder. Searching it to any depth could take minutes."""
    if holds_a_study(path):
        return [f"A study of {progress_of(path)}."]
    entries = [entry for entry in path.iterdir() if not entry.name.startswith(".")]
    files = counted(sum(map(may_be_a_night, entries)), "file")
    folders = counted(sum(map(Path.is_dir, entries)), "folder")
    return [f"{files} that may be nights, and {folders}."]


def _describe_file(path: Path, settings: Settings) -> list[str]:
    if not (may_be_a_night(path) and path.is_file()):
        return ["By its name, neither a recording nor a hypnogram."]
    night = read_night(discover([path]).nights[0], settings)
    stages = night.hypnogram
    kind = "Recording" if night.recording else "Hypnogram"
    facts = [f"{kind} of {_hours(stages.minutes(len(stages)))}"]
    if clock := night.clock(0):
        facts.append(f"from {clock[:-3]}")
    sleep = _hours(stages.minutes(stages.count(SLEEP)))
    facts.append(f"{sleep} of sleep" if night.has_stages else "no stages")
    lines = [", ".join(facts) + "."]
    source = night.inputs.get("hypnogram", path)
    if source != path:
        lines.append(f"Stages from {source.name}.")
    if night.channels:
        lines.append(f"EEG: {listed((channel.label for channel in night.channels), 8)}.")
    return lines + list(map(str, night.notes.warnings[:1]))


def _hours(minutes: float) -> str:
    return f"{round(minutes) // 60} h {round(minutes) % 60:02} min"
