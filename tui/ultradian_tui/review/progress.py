"""Find the studies in a folder, and say how far the review of one has come."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ultradian.analysis.analysis import AWAITING_REVIEW
from ultradian.errors import UltradianError, describe
from ultradian.phrases import counted
from ultradian.read.find.walk import natural_order
from ultradian.study.folder import OutputFolder
from ultradian.study.opening import is_study
from ultradian.study.records import load_record, stray_path
from ultradian.study.register import load_register
from ultradian.study.stored import as_json, load_json
from ultradian_tui.review.overview import STRAY

_FORMAT_VERSION = 1


def studies_in(folder: Path) -> list[Path]:
    """Return the folder itself and those directly in it, as far as they are studies."""
    inside: list[Path] = []
    with suppress(OSError):
        inside = sorted(folder.iterdir(), key=lambda path: natural_order(path.name))
    return list(filter(holds_a_study, [folder, *inside]))


def holds_a_study(path: Path) -> bool:
    with suppress(OSError):
        return path.is_dir() and is_study(path)
    return False


def progress_of(path: Path) -> str:
    """Count a study's nights by their state, as last written or else as the app last saw it."""
    folder = OutputFolder(path)
    try:
        register = load_register(folder)
    except UltradianError as error:
        return describe(error)
    seen = _noted_states(folder)
    states: Counter[str] = Counter()
    for name, night in register.items():
        if not (night.is_deselected or stray_path(folder, name).exists()):
            record = load_record(folder, name)
            states[record.row.state if record else seen.get(name, "unread")] += 1
    del states[STRAY]
    words = {"accepted": "accepted", "failed": "failed", "unread": "not read yet"}
    facts = [f"{states[state]} {words[state]}" for state in words if states[state]]
    awaiting = sum(states[state] for state in AWAITING_REVIEW)
    if awaiting or not states["unread"]:
        facts.append(f"{awaiting or 'none'} to review")
    return f"{counted(states.total(), 'night')}: {', '.join(facts)}"


@dataclass(frozen=True)
class _Seen:
    states: dict[str, str]


def _seen_path(folder: OutputFolder) -> Path:
    return folder.bookkeeping / "seen.json"


def note_states(folder: OutputFolder, states: dict[str, str]) -> None:
    """Note the states of the nights, most of which have no record until the study is finished."""
    with suppress(UltradianError):
        seen = _Seen(_noted_states(folder) | states)
        folder.write_if_changed(_seen_path(folder), as_json(seen, _FORMAT_VERSION))


def _noted_states(folder: OutputFolder) -> dict[str, str]:
    with suppress(UltradianError):
        if seen := load_json(folder, _seen_path(folder), _Seen, _FORMAT_VERSION, ""):
            return seen.states
    return {}
