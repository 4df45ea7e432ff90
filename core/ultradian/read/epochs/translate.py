"""Turns a file's labels into stages: by --map, the file's legend, the vocabulary or a coding."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ultradian.coding import (
    CODINGS,
    UNSCORED_CODES,
    Coding,
    likelier_codings,
    spelled_out,
    usual_coding,
)
from ultradian.errors import UltradianError, UnknownLabelError, listed, quoted
from ultradian.hypnogram import UNSCORED, Stage
from ultradian.labels import Vocabulary, code_of
from ultradian.read.notes import Notes
from ultradian.settings import Settings


@dataclass(frozen=True)
class Declared:
    """What a file or its format says about its own stages."""

    legend: Mapping[int, Stage | None] = field(default_factory=dict)
    coding: str | None = None
    epoch_seconds: float | None = None


def translate(
    labels: Sequence[str], declared: Declared, settings: Settings, notes: Notes
) -> dict[str, Stage]:
    """The stage of every label that has one. `labels` is in the order of time."""
    vocabulary = Vocabulary(settings.label_map)
    distinct = dict.fromkeys(labels)
    stages = {label: stage for label in distinct if (stage := vocabulary.word(label))}
    codes = {label: code for label in distinct if (code := code_of(label)) is not None}
    mapped = {code: stage for label, code in codes.items() if (stage := vocabulary.mapped(label))}
    meanings: Mapping[int, Stage | None] = {}
    if set(codes.values()) - set(mapped):
        sequence = [codes[label] for label in labels if label in codes]
        meanings = _code_meanings(sequence, mapped, set(stages.values()), declared, settings, notes)
    for label, code in codes.items():
        if stage := mapped.get(code) or meanings.get(code):
            stages[label] = stage
    notes.labels |= {label: stages.get(label) for label in list(distinct)[:100] if label}
    unscored = [label for label, stage in stages.items() if stage == UNSCORED and label != "?"]
    if unscored:
        notes.assumptions.append(f"Read as unscored: {listed(map(quoted, unscored))}.")
    return stages


def _code_meanings(
    codes: list[int],
    mapped: Coding,
    worded: set[Stage],
    declared: Declared,
    settings: Settings,
    notes: Notes,
) -> Mapping[int, Stage | None]:
    if declared.legend:
        known = {code: stage for code, stage in declared.legend.items() if stage}
        notes.assumptions.append(f"Stage numbers by the file's own legend: {spelled_out(known)}.")
        return {**UNSCORED_CODES, **declared.legend}
    free = set(codes) - set(mapped)
    if settings.coding:
        name, reason = settings.coding, "as set"
        # One --coding is easily carried over to a file that it was not meant for.
        if (usual := usual_coding(free)) in likelier_codings(name, codes, mapped):
            notes.warnings.append(f"The stages look more like coding {usual} than {name}, as set.")
    elif declared.coding:
        name, reason = declared.coding, "as the format defines"
    elif worded & {"W", "R"}:
        name, reason = "rk" if "R" in worded else usual_coding(free), "beside stages in words"
    else:
        name, reason = usual_coding(free), "assumed from the numbers present"
        if rivals := likelier_codings(name, codes, mapped):
            options = listed(f"{n} ({spelled_out(CODINGS[n])})" for n in [*rivals[:2], name])
            raise UltradianError(
                f"the stage numbers do not look like sleep under the usual coding, {name}. Say "
                f"what they mean with --coding NAME or --map NUMBER=STAGE. To check: {options}."
            )
    notes.assumptions.append(f"Coding {name} ({spelled_out(CODINGS[name])}), {reason}.")
    return {**UNSCORED_CODES, **CODINGS[name]}


def unknown_label(label: str, place: str, others: Sequence[str] = ()) -> UnknownLabelError:
    also = f" Also unknown: {listed(map(quoted, others), 6)}." if others else ""
    error = UnknownLabelError(
        f"{place}: {quoted(label)} is no known stage. Say what it means with "
        f"--map {quoted(label + '=STAGE')} (W, N1, N2, N3, R, or ? for unscored).{also}"
    )
    error.labels = (label, *others[:50])
    return error
