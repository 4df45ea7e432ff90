"""Turn a file's labels into stages: by --map, the file's legend, the vocabulary or a coding."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import repeat

from ultradian.coding import (
    CODINGS,
    UNSCORED_CODES,
    Coding,
    spelled_out,
    usual_coding,
)
from ultradian.coding_fit import StageNumbers, hides_a_stage, judge, likelier_codings
from ultradian.errors import UltradianError
from ultradian.hypnogram import NREM, UNSCORED, Stage
from ultradian.labels import Vocabulary, code_of, legend_word, stage_described
from ultradian.notices import refusals
from ultradian.notices import stages as about_stages
from ultradian.read.epochs.scoring import Declared
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW
from ultradian.settings.model import Settings

# This is 3 h of sleep, after which only 1 night in 120 has had no REM.
_REM_IS_DUE_EPOCHS = 360
# More numbers than this are no coding. Those that are unknown are refused as labels.
_MOST_NUMBERS = 16


def translate(
    labels: Sequence[str],
    declared: Declared,
    settings: Settings,
    notes: Notes,
    lengths: Sequence[float] | None = None,
) -> dict[str, Stage]:
    """Return the stage of every label that has one. `labels` must be in the order of time.

    `lengths` says how many epochs each label lasts, if that is not one.
    """
    vocabulary = Vocabulary(settings.label_map)
    distinct = dict.fromkeys(labels)
    stages = {label: stage for label in distinct if (stage := vocabulary.word(label))}
    codes = {label: code for label in distinct if (code := code_of(label)) is not None}
    mapped = {code: stage for label, code in codes.items() if (stage := vocabulary.mapped(label))}
    meanings: Mapping[int, Stage | None] = {}
    if set(codes.values()) - set(mapped):
        if declared.legend:
            meanings = _by_legend(declared.legend, settings, notes)
        else:
            night = StageNumbers(*_runs(labels, lengths, codes), tuple(mapped.items()))
            meanings = _by_coding(night, set(stages.values()), declared, settings, notes)
    for label, code in codes.items():
        if stage := mapped.get(code) or meanings.get(code):
            stages[label] = stage
    notes.labels |= {
        label: stages.get(label) for label in list(distinct)[: refusals.MOST_LABELS_SHOWN] if label
    }
    unscored = [label for label, stage in stages.items() if stage == UNSCORED and label != "?"]
    if unscored:
        notes.assumptions.append(about_stages.read_as_unscored(unscored))
    return stages


def _runs(
    labels: Sequence[str], lengths: Sequence[float] | None, codes: Mapping[str, int]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the number of each run, and how many epochs it lasts."""
    numbers: list[int] = []
    epochs: list[float] = []
    for label, length in zip(labels, lengths or repeat(1), strict=False):
        if (number := codes.get(label)) is None:
            continue
        if numbers and numbers[-1] == number:
            epochs[-1] += length
        else:
            numbers.append(number)
            epochs.append(length)
    return tuple(numbers), tuple(max(round(length), 1) for length in epochs)


def _by_legend(
    legend: Mapping[int, str], settings: Settings, notes: Notes
) -> Mapping[int, Stage | None]:
    vocabulary = Vocabulary(settings.label_map)
    stages = {
        code: vocabulary.mapped(text)
        or vocabulary.mapped(legend_word(text))
        or stage_described(text)
        for code, text in legend.items()
    }
    known = {code: stage for code, stage in stages.items() if stage}
    notes.assumptions.append(about_stages.legend(spelled_out(known)))
    return {**UNSCORED_CODES, **stages}


def _by_coding(
    night: StageNumbers, worded: set[Stage], declared: Declared, settings: Settings, notes: Notes
) -> Coding:
    """Return the stage of each number. `worded` has the stages that the file spells out."""
    name = usual_coding(night.totals.keys() - night.mapped.keys())
    # Numbers beside stages in words are only part of a night, and cannot be judged as one.
    is_judged = not worded & {"W", "R"} and len(night.totals) <= _MOST_NUMBERS
    if given := settings.coding:
        # One --coding is easily carried over to a file that it was not meant for.
        if is_judged and hides_a_stage(night, given):
            notes.warnings.append(about_stages.coding_hides_a_stage(given))
        elif is_judged and name in likelier_codings(given, night):
            notes.warnings.append(about_stages.unlikely_coding(name, given))
        name = given
        assumed = about_stages.coding(name, "as set")
    elif declared.coding:
        name = declared.coding
        assumed = about_stages.coding(name, "as the format defines")
    elif worded & {"W", "R"}:
        name = "rk" if "R" in worded else name
        assumed = about_stages.coding(name, "beside stages in words")
    else:
        if is_judged and _is_in_doubt(night, name):
            raise refusals.unclear_coding(name, night, judge([night])[0].readings)
        assumed = about_stages.assumed_coding(name)
    notes.assumptions.append(assumed)
    if is_judged:
        notes.stage_numbers = replace(night, coding=name, is_given=bool(given))
    return {**UNSCORED_CODES, **CODINGS[name]}


def _is_in_doubt(night: StageNumbers, usual: str) -> bool:
    meaning = night.meaning(usual)
    nrem_epochs = sum(night.totals[number] for number in meaning if meaning[number] in NREM)
    is_rem_due = nrem_epochs >= _REM_IS_DUE_EPOCHS and len(night.runs) > FEW
    lacks_rem = is_rem_due and "R" not in meaning.values()
    return lacks_rem or hides_a_stage(night, usual) or bool(likelier_codings(usual, night))


def doubtful_letters(meanings: Mapping[str, Stage]) -> list[str]:
    """Return the letters that are read as unscored. Beside unknown labels, L may be light sleep."""
    letters = (label for label in meanings if len(label) == 1 and label.isalpha())
    return [letter for letter in letters if meanings[letter] == UNSCORED]


def unknown_labels(labels: Sequence[str], place: str, declared: Declared) -> UltradianError:
    """Return the error for labels that name no stage, with the legend's word for the first."""
    code = code_of(labels[0])
    return refusals.unknown_labels(
        labels, place, "" if code is None else declared.legend.get(code, "")
    )


def unknown_events(events: Sequence[Event], declared: Declared) -> UltradianError:
    labels = list(dict.fromkeys(event.label for event in events))
    return unknown_labels(labels, events[0].place, declared)
