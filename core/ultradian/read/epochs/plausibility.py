"""A last look at the stages as read, for the signs that a misread leaves."""

from collections.abc import Iterator

from ultradian.hypnogram import SLEEP, UNSCORED, Hypnogram
from ultradian.read.patterns import NEARLY_ALL

_MUCH_UNSCORED_MINUTES = 30  # less is a visit to the toilet
_LONGEST_RUN_HOURS = 4  # of one sleep stage; real ones stay under 3


def doubts_about(hypnogram: Hypnogram) -> Iterator[str]:
    if not (sleep := hypnogram.runs_in(SLEEP)):
        return
    start, stop = sleep[0].start, sleep[-1].stop
    unscored = hypnogram.count([UNSCORED], start, stop)
    if hypnogram.minutes(unscored) >= _MUCH_UNSCORED_MINUTES and unscored > (stop - start) * (
        1 - NEARLY_ALL
    ):
        yield (
            f"{unscored / (stop - start):.0%} of the time from first to last sleep is unscored. "
            "Check the file's labels and times."
        )
    longest = max(sleep, key=lambda run: run.length)
    if (hours := hypnogram.minutes(longest.length) / 60) > _LONGEST_RUN_HOURS:
        yield f"{longest.stage} lasts {hours:.1f} h without a break. Check the epoch length."
