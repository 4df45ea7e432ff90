"""A last look at the stages as read, for the signs that a misread leaves."""

from collections.abc import Iterator

from ultradian.hypnogram import SLEEP, UNSCORED, Hypnogram


def doubts_about(night: Hypnogram) -> Iterator[str]:
    if not (sleep := night.runs_in(SLEEP)):
        return
    start, stop = sleep[0].start, sleep[-1].stop
    unscored = night.count([UNSCORED], start, stop)
    if night.minutes(unscored) >= 30 and unscored > (stop - start) / 5:
        yield (
            f"{unscored / (stop - start):.0%} of the time from first to last sleep is unscored. "
            "Check the file's labels and times."
        )
    longest = max(sleep, key=lambda run: run.length)
    if (hours := night.minutes(longest.length) / 60) > 4:
        yield f"{longest.stage} lasts {hours:.1f} h without a break. Check the epoch length."
