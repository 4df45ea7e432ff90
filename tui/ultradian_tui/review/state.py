"""Hold the open night, and do all that a reviewer can do to it.

Each change is on disk by the time its method returns.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.measured import MeasuredNight, periods_need_signal
from ultradian.analysis.merging import merge
from ultradian.analysis.review import Decision, Review
from ultradian.analysis.standing import splits_in_unchanged_periods
from ultradian.batch.job import Job
from ultradian.errors import UltradianError
from ultradian.marks import Marks
from ultradian.options import plain_values
from ultradian.read.find.files import NightFiles
from ultradian.rules.periods import choose_splits
from ultradian.settings.model import Settings
from ultradian.study.changes import Change
from ultradian.study.changing import change_study, foreseen_change
from ultradian.study.fingerprint import take_fingerprint
from ultradian.study.folder import OutputFolder
from ultradian.study.reviews import load_review, update_review
from ultradian_tui.review.loading import Loaded, NightCache, load_key
from ultradian_tui.review.offers import splits_to_take
from ultradian_tui.review.overview import overview_of, overview_of_failure
from ultradian_tui.review.reasons import awaits_main_sleep
from ultradian_tui.review.roster import Roster
from ultradian_tui.review.view import View


class Refused(UltradianError):
    """A key cannot act just now, although nothing is wrong."""


@dataclass(frozen=True)
class Step:
    """A `Step` is a change that can be undone. `what` completes the remark "Undid the ..."."""

    what: str
    night: int | None
    undo: Callable[[], object]
    redo: Callable[[], object]


class ReviewState:
    """A `ReviewState` holds the open night and the decisions on it, and needs no screen."""

    def __init__(
        self, folder: OutputFolder, settings: Settings, write: Callable[[Job], None]
    ) -> None:
        self.folder = folder
        # These are the settings on screen. They are the study's, unless another method is shown.
        self.settings = settings
        self.study_method = settings.method
        # These changes have been made to the study since the app was started.
        self.changes: list[Change] = []
        # Until nights are open there is no study to change, so the first run is given these.
        self.settings_to_come: dict[str, object] = {}
        self._write = write
        self.roster = Roster()
        self.cache = NightCache()
        # This is the open night's review as it is on disk.
        self.saved_review = Review()
        # This is the review as it was when the night was opened, or last sent to be written.
        self._written = self.saved_review
        self.loaded: Loaded | None = None
        self.analysis: Analysis | None = None
        self.error: Exception | None = None
        self.view: View | None = None
        # This is the `load_key` of the open night.
        self.key: str | None = None
        # The cursor is put on the proposed split only once, when the periods are first final.
        self._is_cursor_placed = False
        self._done: list[Step] = []
        self._undone: list[Step] = []

    @property
    def files(self) -> NightFiles | None:
        return None if self.roster.current is None else self.roster.nights[self.roster.current]

    @property
    def study_settings(self) -> Settings:
        return replace(self.settings, method=self.study_method)

    @property
    def shows_other_method(self) -> bool:
        return self.settings.method != self.study_method

    def take_study_settings(self, settings: Settings) -> None:
        """Show the study as a run has just left it."""
        self.leave()
        self.settings = settings
        self.study_method = settings.method
        self.settings_to_come = {}

    @property
    def night_settings(self) -> Settings:
        return self._settings_with(self.saved_review.reading)

    def _settings_with(self, reading: Mapping[str, object]) -> Settings:
        """Return the open night's settings as they would be with this reading of its own."""
        return self.files.settings_for(self.settings, reading) if self.files else self.settings

    @property
    def cursor_epoch(self) -> int:
        return self.view.cursor + 1 if self.view else 0

    def move_to_epoch(self, epoch: int) -> None:
        if self.view:
            self.view.move_to(epoch - 1)

    def set_nights(self, nights: list[NightFiles]) -> None:
        self.leave()
        self.roster = Roster(nights)
        self._done = []
        self._undone = []
        self.loaded = None
        self.analysis = None
        self.error = None
        self.view = None
        self.key = None

    def open(self, index: int) -> None:
        if index != self.roster.current:
            self.leave()
            self.roster.current = index
            self.view = None
            self.saved_review = Review()
            self._reload()
            self._written = self.saved_review

    def leave(self) -> None:
        """Write the open night's outputs if its review has changed, so that no table lags."""
        if self.saved_review != self._written:
            self.write_outputs()

    def write_outputs(self) -> None:
        if self.files:
            self._write(Job(self.files, self.study_settings, self.folder))
            self._written = self.saved_review

    def receive(self, loaded: Loaded) -> bool:
        """Take in what a worker has loaded, and return whether it is the open night."""
        self.cache.put(loaded, keep=self.key)
        if loaded.key == self.key:
            self._rebuild()
        return loaded.key == self.key

    def _reload(self) -> None:
        """Read the open night's review from disk again, and analyse the night under it."""
        if self.files:
            try:
                self.saved_review = load_review(self.folder, self.files.name)
                self.key = load_key(self.files, self.night_settings)
            except UltradianError as error:
                self.saved_review = Review()
                self.key = None
                self._fail(error)
            else:
                self._rebuild()

    def _rebuild(self) -> None:
        """Analyse the open night under its review, as far as the cache has the night."""
        loaded = self.cache.get(self.key or "")
        earlier = self.analysis.measured if self.analysis and loaded is self.loaded else None
        self.loaded = loaded
        self.analysis = None
        self.error = None
        settings = self.night_settings
        own_settings = frozenset(self.saved_review.reading)
        if earlier and (earlier.settings, earlier.own_settings) == (settings, own_settings):
            # At most the review has changed, so what was worked out before it still holds.
            self._analyse(earlier)
        elif loaded and loaded.error:
            self._fail(loaded.error)
        elif loaded and loaded.night:
            self._analyse(MeasuredNight(loaded.night, settings, loaded.measurement, own_settings))

    def _analyse(self, measured: MeasuredNight) -> None:
        """Make the analysis, and bring the view and the night's overview up to date with it."""
        assert self.roster.current is not None
        analysis = Analysis(measured, self.saved_review)
        night = measured.night
        try:
            overview = overview_of(analysis)
        except UltradianError as error:
            self._fail(error)
            return
        self.analysis = analysis
        if self.view is None or self.view.epochs != len(night.hypnogram):
            self.view = View.opening(night, analysis.lights.epochs)
            self._is_cursor_placed = False
        if not (self._is_cursor_placed or self.provisional):
            self._is_cursor_placed = True
            self.move_to_proposal()
        if self.view.channel is not None and self.view.channel >= len(night.channels):
            self.view.channel = None
        if not self.provisional:
            self.roster.set_overview(self.roster.current, overview)

    def move_to_proposal(self) -> None:
        analysis = self.analysis
        if analysis and not (analysis.decision.accepted or awaits_main_sleep(analysis)):
            estimates = analysis.proposal.estimates
            if likeliest := max(estimates, key=lambda one: one.confidence, default=None):
                self.move_to_epoch(likeliest.epoch)

    def _fail(self, error: Exception) -> None:
        assert self.files and self.roster.current is not None
        self.analysis = None
        self.error = error
        self.roster.set_overview(
            self.roster.current, overview_of_failure(self.files, error, self.saved_review)
        )

    @property
    def provisional(self) -> bool:
        """Say whether the periods on screen may still change, as epochs are yet to be rejected."""
        if not (self.analysis and self.loaded) or self.loaded.finished:
            return False
        return periods_need_signal(self.analysis.night, self.analysis.settings)

    @property
    def is_loading(self) -> bool:
        return self.files is not None and not self.error and (not self.analysis or self.provisional)

    def require_ready(self) -> tuple[Analysis, View]:
        """Return the analysis and the view, or refuse if the night cannot be decided on now."""
        if self.error:
            raise Refused("This night cannot be read, so there is nothing to decide.")
        if not (self.analysis and self.view) or self.provisional:
            raise Refused("The night is still loading.")
        return self.analysis, self.view

    def _require_study_method(self) -> None:
        if self.shows_other_method:
            raise Refused(
                f"{self.settings.method} is only shown. Press m to adopt it, or to go back to "
                f"{self.study_method}."
            )

    def toggle_split(self) -> None:
        analysis, view = self.require_ready()
        self._require_study_method()
        epoch = view.cursor + 1
        if analysis.detection.span_to_split(epoch) is None:
            raise Refused("A split must lie inside a NREM period, after its first epoch.")
        splits = tuple(sorted(set(analysis.splits) ^ {epoch}))
        what = "split" if epoch in splits else "removal of the split"
        decision = replace(analysis.decision, splits=splits, accepted=False)
        self._change(f"{what} at epoch {epoch}", self.saved_review.with_decision(decision))

    def accept(self, *, with_proposal: bool = False) -> None:
        """Accept the night as it is shown, in one step that can be undone.

        `with_proposal` also takes the proposed splits. Accepting removes a flag but keeps its
        note. It is refused if the night or its review has changed since it was shown.
        """
        shown, _ = self.require_ready()
        self._require_study_method()
        if shown.review.excluded is not None:
            raise Refused("This night is excluded. D takes it back.")
        proposed = splits_to_take(shown, self.cursor_epoch) if with_proposal else ()
        splits = tuple(sorted({*shown.splits, *proposed}))
        self._reload()
        if not self.analysis or self.analysis.measured.basis != shown.measured.basis:
            raise Refused(
                "The night's files or settings have just changed. Look again, then accept."
            )
        on_disk = (self.analysis.decision, self.saved_review.flagged, self.saved_review.note)
        on_screen = (shown.decision, shown.review.flagged, shown.review.note)
        if on_disk == on_screen:
            decision = replace(shown.decision, splits=splits, accepted=True)
            accepted = self.saved_review.with_decision(decision)
            if self.analysis.has_stale_marks:
                accepted = accepted.with_marks(Marks(shown.night.signal_digests))
            self._change("acceptance", replace(accepted, flagged=False))
        if not self.analysis or self.analysis.state != "accepted" or self.analysis.splits != splits:
            raise Refused("Someone else has just changed this night. Look again, then accept.")
        self.write_outputs()

    def flag(self, note: str) -> None:
        self.require_ready()
        self._change("flag", replace(self.saved_review, flagged=True, note=note.strip()))

    def unflag(self) -> None:
        self.require_ready()
        self._change("removal of the flag", replace(self.saved_review, flagged=False, note=""))

    def change_settings(self, changes: Mapping[str, object]) -> None:
        """Change settings for all nights. Another method is only shown, until it is adopted."""
        self._change_settings(", ".join(changes), self.settings.changed(changes), self.study_method)

    def reviews_made_stale_by_method(self) -> int:
        change = None
        if self.roster.nights:
            change = foreseen_change(self.folder, {"method": self.settings.method})
        return len(change.stale.certain) if change else 0

    def adopt_method(self) -> None:
        """Make the method on screen the study's."""
        self._change_settings("the study's method", self.settings, self.settings.method)

    def _change_settings(self, what: str, shown: Settings, study_method: str) -> None:
        if (shown, study_method) != (self.settings, self.study_method):
            self._do(
                f"change of {what}",
                undo=partial(self._use_settings, self.settings, self.study_method),
                redo=partial(self._use_settings, shown, study_method),
            )

    def _use_settings(self, shown: Settings, study_method: str) -> None:
        before = self.study_settings.all_values()
        after = replace(shown, method=study_method).all_values()
        values = {key: value for key, value in after.items() if value != before[key]}
        if not self.roster.nights:
            self.settings_to_come |= values
        elif values and (change := change_study(self.folder, values)):
            self.changes.append(change)
        self.leave()
        self.settings = shown
        self.study_method = study_method
        self.roster.forget_overviews()
        self._reload()

    def change_reading(self, changes: Mapping[str, object]) -> None:
        """Change settings for the open night alone, and store them with its decisions.

        A value that the night would have anyway is not stored.
        """
        general = plain_values(self._settings_with({}))
        values = plain_values(self.night_settings.changed(changes))
        kept = {
            key: value for key, value in self.saved_review.reading.items() if key not in changes
        }
        reading = kept | {key: values[key] for key in changes if values[key] != general[key]}
        what = f"change of this night's {', '.join(changes)}"
        if reading != self.saved_review.reading:
            self._change(what, replace(self._with_known_lights(), reading=reading))

    def change_lights(self, what: str, name: str, value: int | bool | None) -> None:
        """Set one of the open night's settings of lights, or remove it if `value` is None."""
        reading = {**self.saved_review.reading, name: value}
        if value is None:
            del reading[name]
        self._change(what, replace(self._with_known_lights(), reading=reading))

    def change_rules(self, what: str, values: Mapping[str, float | None]) -> None:
        """Set rules for the open night alone, or remove those that are None.

        A split stays if its period does. An acceptance does not, as other periods have changed.
        """
        analysis, _ = self.require_ready()
        self._require_study_method()
        merged = {**self.saved_review.reading, **values}
        reading = {key: value for key, value in merged.items() if value is not None}
        then = analysis.measured
        now = replace(then, settings=self._settings_with(reading))
        kept = splits_in_unchanged_periods(
            analysis.decision.splits or (), then.detection, now.detection
        )
        # The decision that is replaced would otherwise show as a stale one.
        review = self.saved_review.with_decision(Decision(then.basis))
        review = review.with_decision(Decision(now.basis, kept or None))
        self._change(what, replace(review, reading=reading))

    def _with_known_lights(self) -> Review:
        """Return the review, with the present lights written into an earlier release's decision.

        Earlier releases did not store the lights. Once they change, they could not be worked out.
        """
        analysis = self.analysis
        lacks_lights = not all(decision.basis.lights for decision in self.saved_review.decisions)
        if analysis and not analysis.stale_reason and lacks_lights:
            return self.saved_review.with_decision(analysis.decision)
        return self.saved_review

    def change_marks(self, what: str, change: Callable[[Marks], Marks]) -> None:
        analysis, _ = self.require_ready()
        marks = analysis.marks if analysis.marks.signal else Marks(analysis.night.signal_digests)
        self._change(what, self.saved_review.with_marks(change(marks)))

    def exclude(self, reason: str | None) -> None:
        """Exclude the open night from the study, or take it back if `reason` is None.

        A night that cannot be read can be excluded too.
        """
        if reason is not None:
            reason = reason.strip()
            if not reason:
                raise Refused("Give a reason. It goes into the cohort table.")
        what = "exclusion" if reason else "end of the exclusion"
        self._change(what, replace(self.saved_review, excluded=reason))

    def set_apart_from(self, other: str) -> None:
        """Record that the open night and `other` are two nights, however alike they look."""
        self._change(
            f"answer that {other} is another night", self.saved_review.set_apart_from(other)
        )

    def _change(self, what: str, after: Review) -> None:
        """Save a change to the open night's review, as one step that can be undone."""
        before = self.saved_review
        analysis = self.analysis
        if after != before:
            by_policy = (
                choose_splits(analysis.detection, analysis.settings.split) if analysis else ()
            )
            save = partial(self._save, by_policy)
            self._do(what, undo=partial(save, after, before), redo=partial(save, before, after))

    def _save(self, by_policy: tuple[int, ...], seen: Review, ours: Review) -> None:
        """Apply the change from `seen` to `ours` to the review on disk, which others may share.

        `by_policy` are the splits that are on screen as long as nobody has decided on any.
        """
        assert self.files
        fingerprint = None if self.files.is_gone else take_fingerprint(self.files, {})
        change = partial(merge, seen, ours, by_policy=by_policy)
        update_review(self.folder, self.files.name, change, fingerprint)
        self._reload()

    def _do(self, what: str, undo: Callable[[], object], redo: Callable[[], object]) -> None:
        """Make a change by calling `redo`, and remember it as a step that can be undone."""
        redo()
        self._done.append(Step(what, self.roster.current, undo, redo))
        self._undone.clear()

    def join_last_steps(self) -> None:
        """Make one step of the last two, which one key has made."""
        second = self._done.pop()
        first = self._done.pop()
        self._done.append(
            Step(
                f"{first.what} and the {second.what}",
                second.night,
                undo=lambda: (second.undo(), first.undo()),
                redo=lambda: (first.redo(), second.redo()),
            )
        )

    def undo(self) -> str:
        return self._replay(self._done, self._undone, "undo")

    def redo(self) -> str:
        return self._replay(self._undone, self._done, "redo")

    def _replay(self, source: list[Step], target: list[Step], verb: str) -> str:
        """Undo or redo the last step of `source`, move it to `target`, and return what it was.

        The night that the step was made on is opened first.
        """
        if not source:
            raise Refused(f"Nothing to {verb}.")
        step = source[-1]
        if step.night is not None:
            self.open(step.night)
        if verb == "undo":
            step.undo()
        else:
            step.redo()
        target.append(source.pop())
        return step.what
