"""Say what each panel of the settings screen lists, and what choosing a row does."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

from ultradian.coding import CODINGS, spelled_out
from ultradian.errors import UnknownLabelError
from ultradian.hypnogram import STAGES, Stage
from ultradian.options import Choice, Option, options_of, plain_values
from ultradian.read.signal.channels import distinct_labels
from ultradian.rules.methods import METHODS
from ultradian.settings.model import Settings
from ultradian.study.definition.differences import as_typed
from ultradian_tui.review.state import ReviewState
from ultradian_tui.wording import amount, setting_label

PANELS = (
    "Channels",
    "Stages",
    "Filters",
    "Epochs",
    "Method",
    "Artefacts",
    "Spectrogram",
    "Bands",
    "Outputs",
)
NIGHT_PANELS = ("Stages", "Epochs", "Channels")
MEANINGS = {
    "method": {name: method.source for name, method in METHODS.items()},
    "coding": {name: spelled_out(coding) for name, coding in CODINGS.items()},
}
_AS_READ = "as read"


@dataclass(frozen=True)
class SettingRow:
    """A `SettingRow` is a line of the settings screen, with the way that its value is changed."""

    name: str
    value: str
    help: str
    # This turns the user's answer into changes of settings.
    changes: Callable[[str], dict[str, object]]
    # These are the answers to pick from, with their meanings. Without any, the answer is typed.
    choices: Mapping[str, str] = field(default_factory=dict)
    # If this is set, choosing the row gives this answer at once, and nothing is asked.
    toggles_to: str | None = None
    # This is the present value as a user would type it.
    typed: str = ""


def rows_of_panel(panel: str, settings: Settings, review: ReviewState) -> list[SettingRow]:
    rows = _option_rows(settings.in_groups(panel), options_of(Settings))
    if panel == "Method":
        rows += _option_rows(plain_values(settings.rules), options_of(type(settings.rules)))
    elif panel == "Channels":
        rows += _channel_rows(review)
    elif panel == "Stages":
        rows += _label_rows(settings, review)
    return rows


def _option_rows(values: Mapping[str, object], options: Mapping[str, Option]) -> list[SettingRow]:
    return [_option_row(name, value, options[name]) for name, value in values.items()]


def _option_row(name: str, value: object, option: Option) -> SettingRow:
    choices = option.parse.choices if isinstance(option.parse, Choice) else ()
    return SettingRow(
        name=setting_label(name),
        value="the usual EEG" if name == "channels" and not value else amount(value),
        help=option.help,
        changes=lambda answer: {name: answer},
        choices={choice: MEANINGS.get(name, {}).get(choice, "") for choice in choices},
        toggles_to=_as_text(not value) if isinstance(value, bool) else None,
        typed=_as_text(value),
    )


def _as_text(value: object) -> str:
    """Return a setting's value as the prompt shows it, where an empty list is an empty line."""
    return "" if value == [] else as_typed(value)


def _channel_rows(review: ReviewState) -> Iterator[SettingRow]:
    """Yield a row for each channel of the open night, which switches its analysis on or off."""
    night = review.loaded.night if review.loaded else None
    if not (night and night.recording):
        return
    used = [channel.label for channel in night.channels]
    present = night.recording.channels
    derived = {channel.index: channel.label for channel in night.channels if channel.references}

    def toggle(label: str) -> dict[str, object]:
        if label in used:
            return {"channels": [other for other in used if other != label]}
        return {"channels": [*used, label]}

    for channel, label in zip(present, distinct_labels(present), strict=True):
        label = derived.get(channel.index, label)
        other_type = f", {channel.bids_type}" if channel.is_typed_as_other else ""
        yield SettingRow(
            name=f"[{'x' if label in used else ' '}] {label}",
            value=f"{channel.rate:g} Hz{other_type}",
            help="A channel of the open night: use it or leave it out",
            changes=toggle,
            toggles_to=label,
        )


def _label_rows(settings: Settings, review: ReviewState) -> Iterator[SettingRow]:
    """Yield a row for each stage label of the open night, and for each that the settings map.

    If the night cannot be read because of unknown labels, those are the night's labels.
    """
    night = review.loaded.night if review.loaded else None
    mapped = settings.label_map
    labels: dict[str, Stage | None] = dict(night.notes.labels) if night else {}
    without_stage = "no stage"
    if isinstance(review.error, UnknownLabelError):
        labels = dict.fromkeys(review.error.names)
        without_stage = "unknown"

    def changes(label: str, answer: str) -> dict[str, object]:
        others = {known: stage for known, stage in mapped.items() if known != label}
        return {"map": others if answer == _AS_READ else others | {label: answer}}

    for label, stage in (labels | mapped).items():
        yield SettingRow(
            name=f"'{label}'",
            value=stage or without_stage,
            help="A label in the open night: say which stage it means",
            changes=partial(changes, label),
            choices=dict.fromkeys(STAGES, "") | {"?": "unscored", _AS_READ: "remove the mapping"},
        )
