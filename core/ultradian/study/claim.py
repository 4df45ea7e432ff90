"""Gives each night of a run its name in an output folder, and with the name its review."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from ultradian.analysis.review import Review
from ultradian.errors import UltradianError
from ultradian.read.find.files import NightFiles
from ultradian.read.night import read_night
from ultradian.settings import Settings
from ultradian.study import migration
from ultradian.study.copies import is_copy, spare_copies, with_copies
from ultradian.study.folder import OutputFolder
from ultradian.study.identity import Identity, identify
from ultradian.study.inputs import StudyInputs
from ultradian.study.matching import Matching, look_like_one_night
from ultradian.study.names import new_names
from ultradian.study.notices import copies_left_out, identical_nights, moved_nights
from ultradian.study.register import Register, load_register, save_register
from ultradian.study.reviews import ReviewFile, all_reviews, stages_in, update_review


class Claim:
    """Works everything out without writing. `store` makes it last."""

    def __init__(
        self,
        folder: OutputFolder,
        nights: Sequence[NightFiles],
        settings: Settings,
        memory: StudyInputs,
    ) -> None:
        self._folder, self._settings, self._memory = folder, settings, memory
        self.warnings: list[str] = []
        self._reviews = dict(all_reviews(folder))
        self._known = self._with_reviews(load_register(folder))
        seen = {
            f.path: f
            for old in self._known.values()
            for f in (old.file, *old.hypnograms)
            if f.stamp
        }
        now = [identify(files, seen) for files in nights]
        spare = spare_copies(self._known, now, memory)
        self.warnings += copies_left_out([now[index] for index in sorted(spare)])
        self._files = [files for index, files in enumerate(nights) if index not in spare]
        self._now = [identity for index, identity in enumerate(now) if index not in spare]
        self._known |= migration.recognised(folder, self._known, self._now)
        self._adopt_bare_reviews()
        names = Matching(self._known, self._now).run(self._is_rescored)
        self._copied_from: dict[str, str] = {}
        self._name_the_rest(names)
        self.nights = [replace(files, name=names[i]) for i, files in enumerate(self._files)]
        self.register = self._left_over(set(names.values()))
        self._look_for_the_missing(
            [i for i, name in names.items() if name not in self._known], names
        )
        self.moves: dict[str, tuple[Identity, Identity]] = {}  # by name: as it was, as it is
        for files, identity in zip(self.nights, self._now, strict=True):
            self._enter(files, identity)
        self.warnings += [*moved_nights(self.moves), *identical_nights(self._counted())]

    def _enter(self, files: NightFiles, now: Identity) -> None:
        old = self._known.get(files.name, now)
        if is_copy(old, now) and self._memory.reading_of(old) == files.reading:
            self.register[files.name] = with_copies(old, [*old.copies, now])
            return
        self.register[files.name] = with_copies(now, old.copies)
        if old.place != now.place:
            self.moves[files.name] = (old, now)

    def _counted(self) -> Register:
        excluded = {n for n, review in self._reviews.items() if review.saved.excluded is not None}
        return {name: known for name, known in self.register.items() if name not in excluded}

    def _look_for_the_missing(self, new: list[int], names: dict[int, str]) -> None:
        """A file that was both renamed and saved anew shows only in its stages."""
        reviewed = (name for name in self._reviews if new and name in self.register)
        missing = {
            tuple(self._stages_before(name, self._reviews[name])): name
            for name in reviewed
            if self.register[name].is_missing
        }
        missing.pop((), None)
        for index in new if missing else ():
            if name := missing.get(tuple(self._stages_now(index, Review()))):
                self.warnings.append(
                    f"The new night {names[index]} has the stages of {name}, whose files are gone. "
                    f"The review or exclusion of {name} is not applied to it."
                )

    def store(self) -> None:
        """Reviews first: should this be cut short, they overrule the register, and it goes on."""
        for name, identity in self.register.items():
            review = self._reviews.get(self._copied_from.get(name, name))
            is_bound = review and review.identity and review.identity.contents == identity.contents
            if review and (name in self._copied_from or not is_bound):
                update_review(self._folder, name, partial(_bound, identity, review))
        save_register(self._folder, self.register)

    def _with_reviews(self, register: Register) -> Register:
        """A decision file knows its night, also when it was copied here from another folder."""
        for name, review in self._reviews.items():
            listed_as = register.get(name)
            if review.identity and not (
                listed_as and listed_as.contents == review.identity.contents
            ):
                register[name] = review.identity
        return register

    def _adopt_bare_reviews(self) -> None:
        """Those of release 0.1.0 that came without its list of names."""
        bare = [name for name in self._reviews if name not in self._known]
        placed = {old.place for old in self._known.values()}
        free = [
            n for n in zip(self._files, self._now, strict=True) if bare and n[1].place not in placed
        ]
        for name in bare:
            stem, saved = name.rpartition("/")[2], self._reviews[name].saved
            alike = [(files, now) for files, now in free if files.name.rpartition("/")[2] == stem]
            fitting = [n for n in alike if migration.was_made_on(saved, n[0], self._settings)]
            is_alone = [other.rpartition("/")[2] for other in bare].count(stem) == 1 == len(alike)
            if len(fitting) > 1:
                fitting = [night for night in fitting if night[0].name == name]
            if fitting or (is_alone and not saved.decisions):
                free.remove(night := (fitting or alike)[0])
                self._known[name] = night[1]
            elif alike:
                self.warnings.append(
                    f"decisions/{name}.json does not say which night it is of, and none of that "
                    "name has the stages that it was made on. It is kept, and not applied."
                )

    def _is_rescored(self, name: str, index: int) -> bool:
        """A file in a known night's place may be that night changed, or another night."""
        old, new = self._known[name], self._now[index]
        review = self._reviews.get(name, ReviewFile())
        if old.file.content == new.file.content or (old.place != new.place and old.hypnograms):
            return False  # a second scorer's hypnogram, or a second recording for one hypnogram
        file = next((f for f in new.hypnograms if f.path == old.file.path), new.file)
        is_edited = old.file.stamp[:1] in ((), file.stamp[:1])
        before, after = self._stages_before(name, review), self._stages_now(index, review.saved)
        if not (before and after) or (is_edited and review.saved == Review()):
            return True
        is_same = look_like_one_night(before, after) and (is_edited or len(before) == len(after))
        if is_same and review.saved != Review():
            self.warnings.append(f"{file.path} has changed, and is taken for {name} scored again.")
        return is_same

    def _stages_before(self, name: str, review: ReviewFile) -> list[str]:
        with suppress(OSError, IndexError, ValueError):
            if not review.stages:
                listing = self._folder.file_of(name, "_listing.tsv")
                header, *rows = listing.read_text("utf-8").splitlines()
                column = header.split("\t").index("stage")
                return [row.split("\t")[column] for row in rows]
        return stages_in(review.stages)

    def _stages_now(self, index: int, saved: Review) -> Sequence[str]:
        files = self._files[index]
        whole_night = {"lights_off": None, "lights_on": None, "spectrogram": False, "filter": False}
        for reading in (saved.reading, {}):  # another night may not be readable as this one was
            with suppress(UltradianError):
                settings = self._settings.changed({**files.reading, **reading, **whole_night})
                return read_night(files, settings).hypnogram.stages
        return ()

    def _name_the_rest(self, names: dict[int, str]) -> None:
        new = [index for index in range(len(self._files)) if index not in names]
        given = new_names(
            [self._files[i] for i in new], self._files, {*self._known, *self._reviews}
        )
        holders = {name.casefold(): old.file.path for name, old in self._known.items()}
        twins = {old.contents: name for name, old in self._known.items() if old.file.content}
        for index, name in zip(new, given, strict=True):
            names[index], files, now = name, self._files[index], self._now[index]
            if (holder := holders.get(files.name.casefold())) and name != files.name:
                other = "another night that was there before" if holder == now.file.path else holder
                self.warnings.append(
                    f"{files.path} is named {name}, since {files.name} is {other}."
                )
            twin = twins.get(now.contents)
            if twin and Path(self._known[twin].file.path).name == files.path.name:
                self._copied_from[name] = twin

    def _left_over(self, claimed: set[str]) -> Register:
        """The known nights that are not in this run. One whose file now holds another is gone,
        and one that never had a file, such as a mistyped path, is forgotten."""
        now = {(night.place, night.file.content) for night in self._now}
        places = {night.place for night in self._now}
        split = {files.path for files in self._files if files.part and files.part.with_all_others}

        def is_gone(old: Identity) -> bool:
            is_replaced = old.place in places and (old.place, old.file.content) not in now
            return (
                old.is_gone
                or is_replaced
                or (Path(old.file.path) in split and old.place not in places)
            )

        return {
            n: replace(old, is_gone=is_gone(old))
            for n, old in self._known.items()
            if n not in claimed and (old.file.content or old.file.exists or n in self._reviews)
        }


def _bound(identity: Identity, source: ReviewFile, now: ReviewFile) -> ReviewFile:
    return replace(source if now == ReviewFile() else now, identity=identity)
