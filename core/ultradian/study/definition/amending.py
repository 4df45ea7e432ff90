"""Work out a study's definition after a command."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ultradian.errors import UsageError
from ultradian.options import plain_values
from ultradian.read.epochs.parts import EACH
from ultradian.read.find.selection import EVERYTHING, Selection
from ultradian.read.find.walk import STUDY_FILE
from ultradian.settings.model import Settings
from ultradian.study.definition.model import SETTINGS_OF_AN_INPUT, Definition, Input, resolved
from ultradian.study.finding import find_nights, within

# These settings of an input are about one night, so they are never passed on to other inputs.
_OF_ONE_NIGHT = {"split", "pick_night"}

# The following functions are for a batch command that names its inputs.


def with_run(study: Definition, inputs: Sequence[Input], settings: Settings) -> Definition:
    """Add a run's inputs, and make its settings the study's.

    Earlier inputs are still read as they were. One that lies within a new input gives way to it,
    unless the two differ in their hypnogram or in the night that they pick.
    """
    general = without_split_epochs(settings)
    latest = {
        _identity(given, resolved(given.path)): given
        for given in _keeping_their_reading(inputs, settings, general)
    }
    covering = set(latest)
    kept = []
    for given in _keeping_their_reading(study.inputs, study.settings, general):
        place = resolved(given.path)
        if again := latest.pop(_identity(given, place), None):
            kept.append(again)
        elif not _is_covered(given, place, covering):
            kept.append(given)
    return replace(study, inputs=(*kept, *latest.values()), settings=general)


def _identity(given: Input, place: Path) -> tuple[object, ...]:
    return place, given.hypnogram, given.reading.get("pick_night")


def _is_covered(given: Input, place: Path, covering: Collection[object]) -> bool:
    picks = {given.reading.get("pick_night")}
    if picks - {None, "all"}:
        picks.add(EACH)
    outer = ((path, given.hypnogram, pick) for path in (place, *place.parents) for pick in picks)
    return any(identity in covering for identity in outer)


def _keeping_their_reading(
    inputs: Iterable[Input], before: Settings, after: Settings
) -> Iterable[Input]:
    """Yield inputs that are read under `after` just as `inputs` are read under `before`."""
    of_study = plain_values(after)
    earlier = plain_values(before)
    for given in inputs:
        own = {**earlier, **given.reading}
        reading = {key: own[key] for key in SETTINGS_OF_AN_INPUT if own[key] != of_study[key]}
        # A policy for splitting holds for the whole study. Only a list of epochs is the input's.
        if "split" in reading and not isinstance(reading["split"], list):
            del reading["split"]
        # This setting says which night the input is, so it stays even if the study's is the same.
        if own["pick_night"] != "auto":
            reading["pick_night"] = own["pick_night"]
        yield replace(given, reading=reading)


def without_split_epochs(settings: Settings) -> Settings:
    """Drop a `split` that lists epochs, since those belong to one night and not to a study."""
    return settings.changed({"split": "none"} if isinstance(settings.split, tuple) else {})


def as_known(study: Definition, new: Input) -> Input:
    """Return the input as the study already has it.

    A known folder keeps its --only and --skip. A link to one is replaced by that folder.
    """
    real = resolved(new.path)
    outer = study.input_at(new.path) if new.path.is_dir() else None
    if outer is None or not real.is_relative_to(resolved(outer.path)):
        return new
    below = real.relative_to(resolved(outer.path))
    if not new.selection.has_patterns:
        new = replace(new, selection=outer.selection.for_subfolder(below))
    return new if new.path == real else replace(new, path=outer.path / below)


def hypnograms_named_under(study: Definition, named: Sequence[Input]) -> list[Input]:
    """Return the recordings among these inputs that were given a hypnogram in earlier runs."""
    recordings = []
    for earlier in study.inputs:
        if not (earlier.hypnogram and earlier.hypnogram.exists() and earlier.path.exists()):
            continue
        if any(not new.hypnogram and _includes(new, earlier.path) for new in named):
            recordings.append(Input(earlier.path, earlier.hypnogram))
    return recordings


def _includes(given: Input, file: Path) -> bool:
    """Say whether the file lies within the input, and its --only and --skip let it through."""
    is_within = resolved(file).is_relative_to(resolved(given.path))
    return is_within and given.selection.takes(file, given.path)


# The following functions are for every other command, which changes only what it names.


def for_all_inputs(study: Definition, keys: Collection[str], selection: Selection) -> Definition:
    """Take these settings from the inputs that have their own, and give all these patterns."""
    inputs = [
        replace(
            given,
            selection=given.selection.changed_by(selection),
            reading={key: value for key, value in given.reading.items() if key not in keys},
        )
        for given in study.inputs
    ]
    if selection.has_patterns:
        inputs = with_prefixes(inputs, whatever_they_have=True)
    return replace(study, inputs=tuple(inputs))


def with_prefixes(inputs: Sequence[Input], whatever_they_have: bool = False) -> list[Input]:
    """Make the patterns of an input choose the same files in the inputs that lie within it.

    This is done to an inner input that was given the same patterns, or else to all.
    """
    by_path = {given.path: given for given in inputs}
    result = []
    for given in inputs:
        outer = next((by_path[up] for up in reversed(given.path.parents) if up in by_path), None)
        if outer and (whatever_they_have or given.selection == outer.selection):
            folder = given.path if given.path.is_dir() else given.path.parent
            given = replace(
                given, selection=outer.selection.for_subfolder(folder.relative_to(outer.path))
            )
        result.append(given)
    return result


def with_added(study: Definition, added: Sequence[Input], arrived: Collection[Path]) -> Definition:
    """Add inputs under the study's settings. Their `reading` has what was typed for them.

    An input that the study already has changes only in what was typed. `arrived` has the inputs
    that were just made for moved nights. What was typed for their folder holds for them too.
    """
    typed = {key: value for key, value in added[0].reading.items() if key not in _OF_ONE_NIGHT}
    folders = {resolved(new.path) for new in added}
    inputs = [
        replace(given, reading={**given.reading, **typed})
        if given.path in arrived and not folders.isdisjoint(resolved(given.path).parents)
        else given
        for given in study.inputs
    ]
    indices_by_place: dict[Path, list[int]] = {}
    for index, given in enumerate(inputs):
        indices_by_place.setdefault(resolved(given.path), []).append(index)
    unchanged = _found_already(study, list(filter(_is_plain, added)))
    for new in added:
        pick = new.reading.get("pick_night")
        same = indices_by_place.get(resolved(new.path), [])
        same = [at for at in same if pick in (None, inputs[at].reading.get("pick_night"))]
        for index in same:
            inputs[index] = _updated(inputs[index], new)
        if not same and new.path not in unchanged:
            inputs.append(_like_its_neighbours(study, new))
    needless = _found_by(inputs[len(study.inputs) :], study)
    inputs = [given for given in inputs if not (given.path in needless and _is_plain(given))]
    return _with_shared_settings(replace(study, inputs=tuple(inputs)), typed)


def _found_already(study: Definition, named: Sequence[Input]) -> set[Path]:
    """Return the paths of `named` at which an input of the study already finds a night."""
    outer = {given.path: given for new in named if (given := study.input_at(new.path))}
    nights = find_nights(list(outer.values()), study.settings).nights
    return within([new.path for new in named], nights).paths


def _found_by(added: Sequence[Input], study: Definition) -> set[Path]:
    """Return the single files among the study's inputs that new, plain folders find anyway."""
    folders = [new for new in added if _is_plain(new) and new.path.is_dir()]
    files = {given.path for given in study.inputs if given.path.is_file()}
    nights = find_nights(folders, study.settings).nights if files else []
    return files & {night.path for night in nights}


def _is_plain(given: Input) -> bool:
    return given == Input(given.path)


def _updated(given: Input, new: Input) -> Input:
    selection = given.selection.changed_by(new.selection)
    reading = {**given.reading, **new.reading}
    return Input(given.path, new.hypnogram or given.hypnogram, selection, reading)


def _like_its_neighbours(study: Definition, new: Input) -> Input:
    """Read a new input as the one around it, or else with the patterns that all folders share."""
    if outer := study.input_at(new.path):
        if new.selection.has_patterns and outer.path.is_dir():
            raise UsageError(
                f"{new.path}: it lies within the input {outer.path}, whose patterns choose the "
                f"files. Change `only` or `skip` of that input in {STUDY_FILE}."
            )
        reading = {key: value for key, value in outer.reading.items() if key != "split"}
        return replace(as_known(study, new), reading=reading | dict(new.reading))
    folders = [given for given in study.inputs if not given.path.is_file()]
    shared = {given.selection for given in folders if not given.selection.prefix}
    if new.path.is_dir() and len(shared) == 1:
        return replace(new, selection=shared.pop().changed_by(new.selection))
    return new


def _with_shared_settings(study: Definition, typed: Iterable[str]) -> Definition:
    """Make a typed setting the study's own, if all inputs now have the same value of it."""
    general = plain_values(study.settings)
    for key in typed:
        first, *others = (given.reading.get(key, general[key]) for given in study.inputs)
        if all(value == first for value in others):
            study = replace(study, settings=study.settings.changed({key: first}))
            study = for_all_inputs(study, [key], EVERYTHING)
    return study
