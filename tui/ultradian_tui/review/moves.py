"""The keys that only change what is shown. Each does nothing until a night is open."""

from ultradian.analysis import Analysis
from ultradian_tui.review.choices import likeliest_first
from ultradian_tui.review.cursor import step_among
from ultradian_tui.review.state import Refused
from ultradian_tui.review.view import View


class Moves:
    def __init__(self, analysis: Analysis, view: View, columns: int) -> None:
        self.analysis, self.view, self.columns = analysis, view, columns

    def column(self, direction: int) -> None:
        self.view.move_by_column(direction, self.columns)

    def epoch(self, direction: int) -> None:
        self.view.move_to(self.view.cursor + direction)

    def period(self, direction: int) -> None:
        starts = [period.first_epoch - 1 for period in self.analysis.periods]
        if (index := step_among(starts, self.view.cursor, direction)) is not None:
            self.view.move_to(index)

    def split_on_offer(self, direction: int) -> None:
        if not (epochs := likeliest_first(self.analysis)):
            raise Refused("No period is over-long. Any epoch of a NREM period can be split.")
        self.view.tour([epoch - 1 for epoch in epochs], direction)

    def candidate(self, number: int) -> None:
        if number > len(candidates := self.analysis.detection.candidates):
            raise Refused(f"There is no candidate {number}.")
        self.view.move_to(candidates[number - 1].epoch - 1)

    def zoom(self, factor: float) -> None:
        self.view.zoom(factor)

    def whole_night(self) -> None:
        self.view.show_all()

    def next_channel(self) -> None:
        if (count := len(self.analysis.night.channels)) < 2:
            raise Refused("No other channel is analysed. Choose channels in the settings (,).")
        following = 0 if self.view.channel is None else self.view.channel + 1
        self.view.channel = following if following < count else None
