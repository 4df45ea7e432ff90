"""Carry out the keys that only change what is shown. They do nothing until a night is open."""

from ultradian.analysis.analysis import Analysis
from ultradian_tui.review.cursor import step_among
from ultradian_tui.review.marking import artefact_onsets
from ultradian_tui.review.offers import likeliest_first
from ultradian_tui.review.reasons import awaits_main_sleep
from ultradian_tui.review.signal_window import SignalWindow
from ultradian_tui.review.state import Refused
from ultradian_tui.review.view import View


class Moves:
    """`Moves` has a method for each `move(...)` among the keys of the review screen.

    A `direction` is 1 for forwards and -1 for backwards. `columns` is the timeline's width.
    """

    def __init__(self, analysis: Analysis, view: View, window: SignalWindow, columns: int) -> None:
        self.analysis = analysis
        self.view = view
        self.window = window
        self.columns = columns
        self.epoch_seconds = analysis.night.hypnogram.epoch_seconds

    def sideways(self, direction: int) -> None:
        """Move by a column of the timeline, or by the signal's window while that is open."""
        view = self.view
        window = self.window
        if not window.is_open:
            view.move_by_column(direction, self.columns)
            return
        epochs, part = divmod(window.part + direction, window.parts(self.epoch_seconds))
        if 0 <= view.cursor + epochs < view.epochs:
            window.part = part
            view.move_to(view.cursor + epochs)

    def artefact(self, direction: int) -> None:
        onsets = artefact_onsets(self.analysis, self.view.channel)
        index = step_among(onsets, self.view.cursor, direction)
        if index is None:
            raise Refused(
                f"No artefact begins {'after' if direction > 0 else 'before'} this epoch."
            )
        self.view.move_to(index)

    def anchor(self) -> None:
        """Begin a stretch to mark at the cursor, or drop the stretch that was begun."""
        self.view.anchor = self.view.cursor if self.view.anchor is None else None

    def epoch(self, direction: int) -> None:
        self.view.move_to(self.view.cursor + direction)

    def period(self, direction: int) -> None:
        starts = [period.first_epoch - 1 for period in self.analysis.periods]
        index = step_among(starts, self.view.cursor, direction)
        if index is not None:
            self.view.move_to(index)

    def split_on_offer(self, direction: int) -> None:
        if awaits_main_sleep(self.analysis):
            raise Refused(
                "The main sleep comes first: y takes it, and a keeps the whole recording."
            )
        epochs = likeliest_first(self.analysis)
        if not epochs:
            raise Refused("No period is over-long. Any epoch of a NREM period can be split.")
        self.view.tour([epoch - 1 for epoch in epochs], direction)

    def candidate(self, number: int) -> None:
        candidates = self.analysis.detection.candidates
        if number > len(candidates) or awaits_main_sleep(self.analysis):
            raise Refused(f"There is no candidate {number}.")
        self.view.move_to(candidates[number - 1].epoch - 1)

    def zoom(self, steps: int) -> None:
        if self.window.is_open:
            self.window.shorten(steps, self.epoch_seconds)
        else:
            self.view.zoom(2**steps)

    def zoom_out_fully(self) -> None:
        if self.window.is_open:
            self.window.zoom_level = 0
            self.window.part = 0
        else:
            self.view.show_all()

    def next_channel(self) -> None:
        """Show the next analysed channel alone. After the last, show all of them again."""
        count = len(self.analysis.night.channels)
        if count < 2:
            raise Refused("No other channel is analysed. Choose channels in the settings (,).")
        following = 0 if self.view.channel is None else self.view.channel + 1
        self.view.channel = following if following < count else None
