"""Bring a study's inputs up to date with where a run has found its nights."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ultradian.read.find.selection import EVERYTHING, Selection, path_below
from ultradian.study.definition.model import Definition, Input
from ultradian.study.fingerprint import Fingerprint

Move = tuple[Fingerprint, Fingerprint]


@dataclass(frozen=True)
class Edit:
    """An `Edit` holds ultradian.toml as the last run used it, and as its owner has changed it."""

    before: Definition
    after: Definition

    def at(self, files: Fingerprint) -> Input:
        """Return the input that holds these files, with only what the edit has newly said of it."""
        given = self.after.input_of(files) or Input(Path(files.main.path))
        earlier = self.before.inputs_by_key.get((given.path, 0), Input(given.path))
        reading = {
            key: new for key, new in given.reading.items() if earlier.reading.get(key) != new
        }
        hypnogram = given.hypnogram if given.hypnogram != earlier.hypnogram else None
        return Input(given.path, hypnogram, reading=reading)


def has_moved(old: Fingerprint, new: Fingerprint) -> bool:
    return not old.part and old.place != new.place


def after_moves(study: Definition, moves: Sequence[Move], edit: Edit) -> Definition:
    """Change the inputs so that nights that have moved are read as at their old place.

    `moves` has each known night's old and new fingerprint. What the edit says of a path is about
    the file that is there now.
    """
    moved = [(old, new) for old, new in moves if has_moved(old, new)]
    in_use = {folder for old, _ in moves for folder in Path(old.main.path).parents}
    study = _with_moved_folders(study, moved, edit, in_use)
    replacements: dict[Path, Input | None] = {}
    for old, new in moved:
        old_path = Path(old.main.path)
        was = study.input_of(old)
        if was and was.path == old_path and old_path.exists():
            # Another file has taken this one's place, and keeps only what the edit says.
            said = edit.at(old)
            replacements.setdefault(
                old_path, None if said == Input(old_path) else _over(said, study)
            )
            was = edit.before.input_of(old)
        if was is None:
            continue
        now = study.input_of(new) or Input(was.path)
        wanted = _as_at_old_place(was, now, (old, new), edit)
        if (wanted.reading, wanted.hypnogram) != (now.reading, now.hypnogram):
            replacements.setdefault(old_path, None)
            new_path = Path(new.main.path)
            selection = _patterns_against(new_path, now)
            replacements[new_path] = Input(new_path, wanted.hypnogram, selection, wanted.reading)
        elif now.path == Path(new.main.path):
            replacements[now.path] = now
    kept = (given for given in study.inputs if given.path not in replacements)
    return replace(study, inputs=(*kept, *filter(None, replacements.values())))


def _with_moved_folders(
    study: Definition, moved: Sequence[Move], edit: Edit, in_use: Collection[Path]
) -> Definition:
    """Give a folder's patterns and settings to the new folder to which it has moved as a whole.

    `in_use` has the folders that had nights already, whose reading must not change.
    """
    successors = {}
    for old, new in moved:
        was = study.input_of(old)
        now = study.input_of(new)
        if not (was and now) or str(was.path) == old.main.path or was.path.exists():
            continue
        below = path_below(Path(old.main.path), was.path)
        if not Path(new.main.path).as_posix().endswith(f"/{below}"):
            continue
        folder = Path(new.main.path).parents[below.count("/")]
        is_new = folder not in in_use and folder not in edit.before.paths
        reading = {**was.reading, **edit.at(new).reading}
        if is_new and folder.is_relative_to(now.path):
            inherited = now.selection.for_subfolder(folder.relative_to(now.path))
            selection = was.selection if was.selection.has_patterns else inherited
            if (selection, reading) != (inherited, now.reading):
                successors[folder] = Input(folder, None, selection, reading)
    kept = (given for given in study.inputs if given.path not in successors)
    return replace(study, inputs=(*kept, *successors.values()))


def _patterns_against(file: Path, folder: Input) -> Selection:
    """Return the folder's patterns if they leave the file out, so that its own input does too."""
    if folder.path not in file.parents or folder.selection.takes(file, folder.path):
        return EVERYTHING
    return folder.selection.for_subfolder(file.parent.relative_to(folder.path))


def _over(given: Input, study: Definition) -> Input:
    """Add the settings of the folder that the input lies in to the input's own."""
    outer = study.input_at(given.path.parent)
    return replace(given, reading={**(outer.reading if outer else {}), **given.reading})


def _as_at_old_place(was: Input, now: Input, move: Move, edit: Edit) -> Input:
    """Return how a moved night is read. What the edit says of its new place wins.

    A folder's settings never win over those that the night's own file had.
    """
    old, new = move
    said = edit.at(new)
    if was.path == Path(old.main.path) and said.path != Path(new.main.path):
        said = Input(said.path)
    # A hypnogram that has moved too is not named again if the recording has found it.
    has_found_it = was.hypnogram and new.contents >= old.contents and not was.hypnogram.exists()
    hypnogram = now.hypnogram if has_found_it or said.hypnogram else was.hypnogram
    return replace(was, hypnogram=hypnogram, reading={**was.reading, **said.reading})


def in_use_by(study: Definition, nights: Sequence[Fingerprint]) -> Definition:
    """Keep only the inputs that these nights use, and those that may give other nights later.

    An input that names a hypnogram is forgotten once no night has that hypnogram.
    """
    file_paths = {file.path for night in nights for file in (night.main, *night.paired)}
    used = file_paths | {night.given for night in nights}
    # Without the input whose patterns leave a night out, an outer input would take it back.
    if any(given.selection.has_patterns and not given.path.exists() for given in study.inputs):
        holders = (study.input_of(night) for night in nights if not study.takes(night))
        used.update(str(given.path) for given in holders if given)
    kept = []
    for given in study.inputs:
        is_passed_over = not given.selection.takes(given.path, given.path) and given.path.exists()
        is_in_use = str(given.path) in used or given.path.is_dir() or is_passed_over
        if is_in_use and (not given.hypnogram or str(given.hypnogram) in file_paths):
            kept.append(given)
    return replace(study, inputs=tuple(kept))
