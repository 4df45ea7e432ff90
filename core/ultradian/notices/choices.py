"""Word the choices that hold up nights, and what each answer would give."""

from collections.abc import Mapping, Sequence

from ultradian.hypnogram import STAGES, Stage
from ultradian.notices.notice import kind
from ultradian.notices.refusals import pair_to_fill_in, when_no_coding_fits
from ultradian.phrases import counted, listed
from ultradian.shell import argument

# These failures are no fault of an answer. They are the next thing to choose.
_STILL_TO_CHOOSE = {
    "several_scorers": "a stage column",
    "several_nights": "a night to be picked",
    "unclear_coding": "a coding",
    "unknown_label": "a --map",
}


@kind(needs_action=True)
def several_acquisitions(count: int) -> str:
    return f"There are several acquisitions of {counted(count, 'night')}, and each has a row."


@kind(needs_action=True)
def several_columns(count: int) -> str:
    return f"In {counted(count, 'night')}, several columns or scorers give stages that differ."


@kind(needs_action=True)
def several_nights(count: int) -> str:
    return f"Several nights, sheets or scorings are in {counted(count, 'file')}."


@kind(needs_action=True)
def copies(count: int, example: Sequence[str]) -> str:
    return (
        f"{counted(count, 'night')} have nearly the stages of another, as {example[0]} has those "
        f"of {example[1]}. All count, which is wrong if they are copies. If they are not, "
        "run_report.tsv says how to tell the study so."
    )


@kind(needs_action=True, values_matter=True)
def coding_in_doubt(
    nights: Sequence[str],
    shares: Sequence[tuple[int, float]],
    read_as: Sequence[str],
    missing: Sequence[str],
    unscored: Sequence[int],
    has_answers: bool,
) -> str:
    text = (
        f"The stage numbers of {counted(len(nights), 'night')} ({listed(nights, 2)}) are in doubt."
    )
    if read_as:
        faults = [f"there is no {' or '.join(missing)}"] if missing else []
        faults += [f"{listed(unscored)} is often there, and unscored"] if unscored else []
        fault = " and ".join(faults) or "they look less like sleep than in another order"
        text += f" Read as {' and '.join(read_as)}, {fault}."
    if has_answers:
        return text
    return text + when_no_coding_fits(shares, is_refused=not read_as)


@kind(needs_action=True)
def unknown_labels(count: int, labels: Sequence[str], earlier: Sequence[str]) -> str:
    pairs = " ".join([*map(argument, earlier), *map(pair_to_fill_in, labels[:20])])
    return (
        f"{counted(len(labels), 'label')} in {counted(count, 'night')} must be given a stage "
        f"(W, N1, N2, N3, R, or ? for unscored): --map {pairs}"
    )


def what_it_gives(
    nights: int, tried: int, failed: Mapping[str, int], seconds: Mapping[Stage, int], lost: int
) -> str:
    text = counted(nights, "night")
    if total := sum(seconds.values()):
        shares = ((stage, seconds.get(stage, 0) / total) for stage in STAGES)
        text += ", " + " ".join(
            f"{stage} {share:.0%}" for stage, share in shares if round(share, 2) or stage != "?"
        )
    if lost:
        text += f"; it leaves out {counted(lost, 'night')} without this acquisition"
    of_sample = f" of {tried} tried" if tried < nights else ""
    others = sum(count for kind, count in failed.items() if kind not in _STILL_TO_CHOOSE)
    for failure, needed in _STILL_TO_CHOOSE.items():
        if count := failed.get(failure):
            text += f"; {count}{of_sample} then need{'s' if count == 1 else ''} {needed}"
    return f"{text}; {others}{of_sample} would fail" if others else text
