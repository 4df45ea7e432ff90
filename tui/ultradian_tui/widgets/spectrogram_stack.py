"""Draw the timeline's spectrogram and SWA lanes, and their legend, for the open night."""

from functools import lru_cache

from ultradian.analysis.analysis import Analysis
from ultradian.hypnogram import SLEEP, Hypnogram
from ultradian.spectrum.picture import Picture, picture
from ultradian_tui.look import BOLD
from ultradian_tui.review.state import ReviewState
from ultradian_tui.review.view import Columns, View
from ultradian_tui.widgets import signal_lanes
from ultradian_tui.widgets.lines import Line, text
from ultradian_tui.widgets.signal_lanes import Ramp
from ultradian_tui.widgets.stage_lanes import BLANK, Labelled


class SpectrogramStack:
    def __init__(self, review: ReviewState) -> None:
        self.review = review
        self.is_relative = False
        # Each remembers its last answer, because panning and moving the cursor ask the same again.
        self._picture = lru_cache(1)(picture)
        self._bands_and_limits = lru_cache(1)(_bands_and_limits)

    def picture(self) -> Picture | None:
        """Return the spectra of the channel on show or of the mean, or None if there are none."""
        loaded = self.review.loaded
        view = self.review.view
        analysis = self.review.analysis
        if not (loaded and loaded.coarse and view and analysis and analysis.artefacts):
            return None
        return self._picture(loaded.coarse, analysis.artefacts, view.channel)

    def draw(
        self, analysis: Analysis, view: View, columns: Columns, rows: int, ramp: Ramp
    ) -> tuple[list[Labelled], Line]:
        """Return the lanes that fill `rows` rows, and their legend."""
        shown = self.picture()
        settings = analysis.settings
        if rows < 3:
            return [], []
        if shown is None or analysis.bands is None:
            # Blank lanes keep the room, so that nothing jumps when the spectrogram comes.
            return [("", [BLANK] * columns.width)] * rows, []
        bar_rows = 1 + rows // 8
        band_count = (rows - bar_rows) * (2 if ramp else 1)
        hypnogram = analysis.night.hypnogram
        bands, limits = self._bands_and_limits(shown, band_count, hypnogram, self.is_relative)
        if settings.db_limits and not self.is_relative:
            limits = settings.db_limits
        lanes = signal_lanes.spectrogram_lanes(bands, limits, columns, ramp)
        ticks = signal_lanes.frequency_ticks(*settings.kept_hz, len(lanes))
        bars = signal_lanes.bar_lanes(analysis.bands.slow_waves(view.channel), columns, bar_rows)
        legend = signal_lanes.legend(limits, ramp, self.is_relative)
        labelled = [(ticks.get(row, ""), lane) for row, lane in enumerate(lanes)]
        labelled += [("SWA" if row == bar_rows - 1 else "", lane) for row, lane in enumerate(bars)]
        return labelled, [*legend, text(f"  {_source(analysis, view)}  ", BOLD)]


def _bands_and_limits(
    shown: Picture, count: int, hypnogram: Hypnogram, is_relative: bool
) -> tuple[Picture, tuple[float, float]]:
    """Return the picture in `count` bands, and colour limits that suit the night's sleep."""
    bands = signal_lanes.in_bands(shown, count)
    asleep = hypnogram.flags(SLEEP)
    bands = bands.relative(asleep) if is_relative else bands
    return bands, bands.limits(asleep)


def _source(analysis: Analysis, view: View) -> str:
    """Say which channel, or the mean of how many, the spectrogram shows."""
    if view.channel is not None:
        return analysis.night.channels[view.channel].label
    names = analysis.quality.averaged if analysis.quality else ()
    if len(names) > 1:
        return f"mean of {len(names)}"
    return "".join(names) or "no sound channel"
