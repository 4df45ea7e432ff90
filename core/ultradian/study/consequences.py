"""Work out what a drafted run changes: which keys, which nights, and which reviews."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from ultradian.options import plain_values
from ultradian.settings.model import READING_GROUPS, names_in
from ultradian.study.changes import EDITED, Change, changes_of
from ultradian.study.definition.differences import PATTERN_KEYS, Difference, differences
from ultradian.study.definition.model import Definition
from ultradian.study.definition.moves import has_moved
from ultradian.study.opening import Study
from ultradian.study.records import stray_path
from ultradian.study.register import Register
from ultradian.study.request import Request
from ultradian.study.staleness import Conditions, turning_stale


def changes_in_run(
    study: Study,
    request: Request,
    before: Conditions,
    after: Conditions,
    joined: Collection[str],
) -> list[Change]:
    """Return any edit of the file and the command's own change, each with its consequences.

    `joined` has the names of the nights that --same-night has joined to others.
    """
    if study.history.present is None:
        return []
    by_cause = {
        one.cause: one for one in changes_of(study.history, after.definition, request.command)
    }
    edit = by_cause.get(EDITED)
    command = by_cause.get(request.command)
    nights = after.nights
    entering, leaving = _entering_and_leaving(study, nights, joined)
    reviews = {name: file.review for name, file in study.reviews.items()}
    read_differently = _moved_and_read_differently(before, after)
    changes = []
    if edit:
        is_table_kept = study.definition.tables == after.definition.tables
        # Nights that have moved lie in the edited inputs, unless the command has to add theirs.
        placed = {
            name: night for name, night in nights.items() if study.definition.takes(night.files)
        }
        lights = (after if is_table_kept else before).lights
        edited = Conditions(study.definition, lights, placed)
        taken = set(placed)
        edit = replace(
            edit,
            entering=sorted(entering & taken if command else entering),
            leaving=sorted(leaving - taken if command else leaving),
            stale=turning_stale(reviews, before, edited),
        )
        changes.append(edit)
        entering -= set(edit.entering)
        leaving -= set(edit.leaving)
        before = edited._replace(nights=study.nights | placed)
    if command:
        command = replace(command, stale=turning_stale(reviews, before, after))
        if request.restores is None:
            command = replace(command, dropped=_dropped(study, after.definition, request))
    own = replace(
        command or Change(request.command),
        entering=sorted(entering),
        leaving=sorted(leaving),
        read_differently=read_differently,
        lost_reviews=study.lost_reviews,
    )
    return [*changes, own] if own.lines() else changes


def _entering_and_leaving(
    study: Study, nights: Register, joined: Collection[str]
) -> tuple[set[str], set[str]]:
    if not (study.history.last or study.nights):
        # A study that is made from a copy of its file has no nights yet to compare with.
        return set(), set()
    was_in = _names_in_study(study.nights).difference(joined)
    is_in = _names_in_study(nights)
    leaving = {name for name in was_in - is_in if not stray_path(study.folder, name).exists()}
    return is_in - was_in, leaving


def _moved_and_read_differently(before: Conditions, after: Conditions) -> list[str]:
    """Return the moved nights whose settings changed, which the lines on inputs do not show."""
    names = sorted(_names_in_study(before.nights) & _names_in_study(after.nights))
    moved = [one for one in names if has_moved(before.nights[one].files, after.nights[one].files)]
    readings = zip(moved, _readings(moved, before), _readings(moved, after), strict=True)
    return [name for name, old, new in readings if old != new]


def _readings(names: Sequence[str], conditions: Conditions) -> Iterator[dict[str, object]]:
    study = conditions.definition
    general = plain_values(study.settings)
    keys = names_in(*READING_GROUPS)
    for name in names:
        given = study.input_of(conditions.nights[name].files)
        own = given.reading if given else {}
        yield {key: own.get(key, general[key]) for key in keys}


def _names_in_study(nights: Register) -> set[str]:
    return {name for name, night in nights.items() if not night.is_deselected}


def _dropped(study: Study, after: Definition, request: Request) -> list[Difference]:
    """Return what the study loses as a side effect, and not just because an option says so."""
    before = study.definition
    if not request.resets:
        # An input whose nights have moved goes too, but they are still read as they were.
        kept = {given.path for given in after.inputs}
        before = replace(before, inputs=tuple(one for one in before.inputs if one.path in kept))
    typed = {"hypnogram", *(key.rpartition(".")[2] for key, _ in request.changes)}
    typed |= {"bands"} if "band" in typed else set()
    return [
        one
        for one in differences(before, after, study.history.base)
        if one.is_loss
        and (request.resets or one.key in PATTERN_KEYS or one.key.rpartition(".")[2] not in typed)
    ]
