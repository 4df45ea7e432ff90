"""A last look at the stages as read, for the signs that a misread leaves."""

from collections.abc import Iterator

from ultradian.hypnogram import SLEEP, UNSCORED, Hypnogram
from ultradian.notices import stages as about_stages
from ultradian.notices.notice import Notice
from ultradian.read.patterns import NEARLY_ALL

_MUCH_UNSCORED_MINUTES = 30  # less is a visit to the toilet
_LONGEST_RUN_HOURS = 4  # of one sleep stage; real ones stay under 3


def doubts_about(hypnogram: Hypnogram) -> Iterator[Notice]:
    if not (sleep := hypnogram.runs_in(SLEEP)):
        return
    start, stop = sleep[0].start, sleep[-1].stop
    unscored = hypnogram.count([UNSCORED], start, stop)
    if hypnogram.minutes(unscored) >= _MUCH_UNSCORED_MINUTES and unscored > (stop - start) * (
        1 - NEARLY_ALL
    ):
        yield about_stages.much_unscored(unscored / (stop - start))
    longest = max(sleep, key=lambda run: run.length)
    if (hours := hypnogram.minutes(longest.length) / 60) > _LONGEST_RUN_HOURS:
        yield about_stages.long_run(longest.stage, hours)
