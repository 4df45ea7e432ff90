"""Change a study's settings without planning a run, as the app does."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ultradian.errors import UltradianError
from ultradian.read.find.walk import STUDY_FILE
from ultradian.study.changes import Change, changes_of, log_entry
from ultradian.study.definition.amending import without_split_epochs
from ultradian.study.definition.history import History, load_history
from ultradian.study.definition.model import NAMING_KEYS, Definition
from ultradian.study.folder import OutputFolder
from ultradian.study.listed_nights import load_listed_nights
from ultradian.study.refusals import lost_file
from ultradian.study.register import load_register
from ultradian.study.reviews import all_reviews
from ultradian.study.staleness import Conditions, turning_stale

_CAUSE = "a change in the app"


def foreseen_change(folder: OutputFolder, values: Mapping[str, object]) -> Change | None:
    """Return what these settings would change in the study, or None if it has them."""
    return _drafted(load_history(folder), values)[1]


def change_study(folder: OutputFolder, values: Mapping[str, object]) -> Change | None:
    """Give the study these settings or groups. Its other keys stay as they are in its file now."""
    with folder.lock("names"):
        history = load_history(folder)
        definition, change = _drafted(history, values)
        if change:
            history.store(definition, is_new_version=True, log_entry=log_entry([change]))
    return change


def _drafted(history: History, values: Mapping[str, Any]) -> tuple[Definition, Change | None]:
    if history.present is None:
        raise lost_file(history)
    if history.is_edited:
        raise UltradianError(
            f"{STUDY_FILE} has been edited since the app was started. Quit, and start it again."
        )
    before = history.present.definition
    names = {key: value for key, value in values.items() if key in NAMING_KEYS}
    settings = before.settings.changed({key: values[key] for key in values if key not in names})
    after = replace(before, settings=without_split_epochs(settings), **names)
    changes = changes_of(history, after, _CAUSE)
    if not changes:
        return after, None
    folder = history.folder
    lights = load_listed_nights(folder).lights
    reviews = all_reviews(folder).by_night()
    nights = load_register(folder)
    conditions = (Conditions(before, lights, nights), Conditions(after, lights, nights))
    return after, replace(changes[0], stale=turning_stale(reviews, *conditions))
