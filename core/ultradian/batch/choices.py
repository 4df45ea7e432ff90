"""Find the choices that hold up a run's nights, with the answers to each and what they give."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ultradian.batch.acquisitions import acquisitions_in
from ultradian.batch.copies import patterns_for_copies
from ultradian.batch.job import Outcome
from ultradian.batch.trial import Answer, Trial
from ultradian.coding import spelled_out
from ultradian.coding_fit import Reading
from ultradian.cohort.codings import Lot, is_read_as, lots_in_doubt
from ultradian.notices import choices as about_choices
from ultradian.notices.notice import Notice
from ultradian.read.epochs.parts import EACH
from ultradian.read.find.files import NightFiles
from ultradian.read.find.selection import Selection
from ultradian.read.find.walk import natural_order
from ultradian.study.definition.model import Definition, Input

# With more names than this to pick from, they are nights of a cohort rather than scorers.
_MOST_NAMES = 9


@dataclass(frozen=True)
class Choice:
    """A `Choice` is a question with its answers. One without answers asks for a --map."""

    question: Notice
    answers: Sequence[Answer] = ()
    # A --map is for the nights at these paths alone, or for all if there are none.
    paths: tuple[Path, ...] = ()


def choices_for(
    outcomes: Sequence[Outcome],
    nights: Sequence[NightFiles],
    study: Definition,
    twins: Sequence[tuple[str, str]] = (),
) -> list[Choice]:
    """Return the open choices, in the order in which to make them.

    `twins` are the pairs of nights that may be one night.
    """
    counted = {
        outcome.night: outcome
        for outcome in sorted(outcomes, key=lambda outcome: natural_order(outcome.night))
        if outcome.status != "stray" and outcome.state != "excluded"
    }
    in_run = {path for files in nights for path in (files.given, *files.hypnograms)}
    is_whole_study = all(given.path in in_run for given in study.inputs)
    by_name = {files.name: files for files in nights if files.name in counted}
    run = _Run(counted, by_name, study, is_whole_study)
    choices = list(run.acquisitions())
    if not choices:
        # Each device may have other columns, and its night is no copy of the other's.
        choices += run.picks("several_scorers", "stage_column", about_choices.several_columns)
        choices += run.copies(twins)
    choices += run.picks("several_nights", "pick_night", about_choices.several_nights)
    return [*choices, *run.codings(), *run.labels()]


@dataclass(frozen=True)
class _Run:
    outcomes: Mapping[str, Outcome]
    files: Mapping[str, NightFiles]
    study: Definition
    # Otherwise the study has inputs that the run has not seen, and no answer may touch them.
    is_whole_study: bool

    def _failed_by(self, *kinds: str) -> list[Outcome]:
        return [one for one in self.outcomes.values() if one.error_kind in kinds and one.names]

    def _trial(self, nights: Sequence[str], settings: Mapping[str, object]) -> Trial:
        return Trial.of([self.files[name] for name in nights], self.study.settings, settings)

    def _answer(
        self, name: str, settings: Mapping[str, object], nights: Sequence[str], is_for_all: bool
    ) -> Answer:
        if is_for_all and self.is_whole_study:
            return Answer(name, self._trial(list(self.outcomes), settings), settings)
        return Answer(name, self._trial(nights, settings), settings, paths=self._paths_of(nights))

    def _paths_of(self, nights: Sequence[str]) -> tuple[Path, ...]:
        """Return the highest folders, or else the files, that hold these nights and no others."""
        others = (self.files[name].path for name in self.files.keys() - set(nights))
        shared = {folder for path in others for folder in path.parents}
        paths = []
        for files in map(self.files.__getitem__, nights):
            top = files.given or files.path
            inside = [up for up in (files.path, *files.path.parents) if up.is_relative_to(top)]
            paths.append([path for path in inside if path not in shared][-1])
        return tuple(dict.fromkeys(paths))

    def _inputs_of(self, nights: Sequence[str]) -> list[Input]:
        given = {self.files[name].given for name in nights}
        return [one for one in self.study.inputs if one.path in given]

    def _selecting(self, name: str, selection: Selection, inputs: Sequence[Input]) -> Answer:
        """Give patterns to these inputs. Their own are repeated, which would else be replaced."""
        if selection.skip:
            kept = (pattern for given in inputs for pattern in given.selection.skip)
            selection = Selection(skip=tuple(dict.fromkeys((*kept, *selection.skip))))
        paths = tuple(given.path for given in inputs)
        taken = [
            name
            for name, files in self.files.items()
            if files.given not in paths or selection.takes(files.path, files.given or files.path)
        ]
        is_for_all = self.is_whole_study and all(one.given in paths for one in self.files.values())
        return Answer(
            name, self._trial(taken, {}), selection=selection, paths=() if is_for_all else paths
        )

    def acquisitions(self) -> Iterator[Choice]:
        # A second --only would replace the first.
        may_use_only = not any(given.selection.only for given in self.study.inputs)
        if found := acquisitions_in(self.files, may_use_only):
            inputs = self._inputs_of(found.nights)
            answers = []
            for label, selection in found.selections.items():
                answer = self._selecting(label, selection, inputs)
                answers.append(replace(answer, gives=replace(answer.gives, lost=found.lost[label])))
            yield Choice(about_choices.several_acquisitions(found.repeated), answers)

    def copies(self, twins: Sequence[tuple[str, str]]) -> Iterator[Choice]:
        pairs = [pair for pair in twins if self.files.keys() >= set(pair)]
        if len(pairs) > 1 and (offers := patterns_for_copies(pairs, self.files)):
            inputs = self._inputs_of([name for pair in pairs for name in pair])
            answers = [
                self._selecting(" ".join(one), Selection(skip=one), inputs) for one in offers
            ]
            yield Choice(about_choices.copies(len(pairs), pairs[0]), answers)

    def picks(self, kind: str, key: str, question: Callable[[int], Notice]) -> Iterator[Choice]:
        """Ask which of the columns or nights in the files is meant."""
        if not (blocked := self._failed_by(kind)):
            return
        counts = Counter(name for outcome in blocked for name in outcome.names)
        names = [name for name, _ in counts.most_common(_MOST_NAMES)]
        if key == "pick_night":
            is_few = len(counts) <= _MOST_NAMES
            names = [EACH, *(name for name in names if is_few and counts[name] == len(blocked))]
        read = [name for name, outcome in self.outcomes.items() if outcome.status != "failed"]
        answers = []
        for name in names:
            having = [one.night for one in blocked if name == EACH or name in one.names]
            is_for_all = len(having) == len(blocked) and not self._trial(read, {key: name}).failed
            answers.append(self._answer(name, {key: name}, having, is_for_all))
        yield Choice(question(len(blocked)), answers)

    def codings(self) -> Iterator[Choice]:
        """Ask about each lot of nights that is not read in a way that fits it."""
        numbered = {name: one.numbers for name, one in self.outcomes.items() if one.numbers}
        for lot in lots_in_doubt(numbered):
            answers = [self._coding(reading, lot) for reading in lot.readings]
            paths = self._paths_of(list(lot.nights)) if len(lot.nights) < len(numbered) else ()
            yield Choice(lot.as_notice(), answers, paths)

    def _coding(self, reading: Reading, coded_alike: Lot) -> Answer:
        lot = list(coded_alike.nights)
        nights = coded_alike.nights.values()
        settings: dict[str, object] = {"coding": reading.coding}
        if reading.added:
            pairs = [f"{number}={stage}" for number, stage in reading.added]
            settings["map"] = [*self._map_of(lot[0]), *pairs]
        others = [self.outcomes[name].numbers for name in self.outcomes.keys() - set(lot)]
        # A --map holds for files with a legend too, which a coding does not.
        is_for_all = all(is_read_as(one, reading) if one else not reading.added for one in others)
        return self._answer(spelled_out(reading.meaning_in(nights)), settings, lot, is_for_all)

    def _map_of(self, night: str) -> tuple[str, ...]:
        return self.files[night].settings_for(self.study.settings, {}).map

    def labels(self) -> Iterator[Choice]:
        blocked = self._failed_by("unknown_label", "unknown_scoring")
        labels = list(dict.fromkeys(label for outcome in blocked for label in outcome.names))
        if blocked:
            earlier = self._map_of(blocked[0].night)
            yield Choice(about_choices.unknown_labels(len(blocked), labels, earlier))
