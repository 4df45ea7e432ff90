"""Find the BIDS nights that were recorded twice, and the patterns that keep one recording."""

import glob
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from os.path import commonprefix
from typing import NamedTuple

from ultradian.read.find.discover import stem_of
from ultradian.read.find.files import NightFiles
from ultradian.read.find.selection import Selection, path_below

_ACQUISITION = re.compile(r"_acq-([^_]+?)(?:(?:sleep)?scoring)?(?=_)", re.IGNORECASE)


class Acquisitions(NamedTuple):
    """`Acquisitions` has the nights that share some labels, and what keeps each label alone."""

    # This many nights have all of the labels.
    repeated: int
    nights: list[str]
    selections: dict[str, Selection]
    # With each label, this many nights are lost, since they have only other labels.
    lost: dict[str, int]


def acquisitions_in(nights: Mapping[str, NightFiles], may_use_only: bool) -> Acquisitions | None:
    """Return the commonest set of labels. Another data set's are asked about afterwards."""
    labels: dict[str, str] = {}
    by_night: dict[object, list[str]] = defaultdict(list)
    for name, files in nights.items():
        # Two data sets may each have a sub-1, so the folder is part of what makes a night.
        stem = stem_of(files.path)
        if match := _ACQUISITION.search(stem):
            labels[name] = match[1]
            by_night[files.path.parent, stem[: match.start()] + stem[match.end() :]].append(name)
    sets = {key: frozenset(labels[name] for name in names) for key, names in by_night.items()}
    several = Counter(own for own in sets.values() if len(own) > 1)
    if not several:
        return None
    ((offered, count),) = several.most_common(1)
    names = [name for key, own in by_night.items() if sets[key] == offered for name in own]
    # A night with only one of the labels is of this data set if it lies among the others.
    inputs = {nights[name].given for name in names}
    shared = _shared_folder([nights[name] for name in names])
    beside = [
        name
        for key, own in by_night.items()
        if sets[key] < offered
        for name in own
        if nights[name].given in inputs and _below(nights[name]).startswith(shared)
    ]
    is_alone = len(names) + len(beside) == len(nights)
    folder = "" if is_alone else glob.escape(shared)
    every = {label.casefold() for label in labels.values()}

    def pattern(label: str) -> str:
        is_prefix = any(one.startswith(label.casefold()) for one in every - {label.casefold()})
        return f"{folder}*acq-{label}{'_' if is_prefix else ''}*"

    selections = {}
    for label in sorted(offered):
        others = tuple(pattern(other) for other in sorted(offered - {label}))
        # With other nights beside these, --only would leave them out too.
        uses_only = is_alone and may_use_only
        selections[label] = Selection((pattern(label),)) if uses_only else Selection(skip=others)
    partial = [sets[key] for key, own in by_night.items() if own[0] in beside]
    lost = {label: sum(label not in own for own in partial) for label in offered}
    return Acquisitions(count, names, selections, lost)


def _below(files: NightFiles) -> str:
    return path_below(files.path, files.given or files.path)


def _shared_folder(nights: list[NightFiles]) -> str:
    return re.sub("[^/]*$", "", commonprefix(list(map(_below, nights))))  # noqa: RUF071
