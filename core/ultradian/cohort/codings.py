"""Find the nights of a study that are not read in a coding that fits them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from ultradian.coding_fit import Reading, StageNumbers, gaps_in, judge, shares_of
from ultradian.notices import choices as about_choices
from ultradian.notices.notice import Notice

# A folder with this many nights shows a coding of its own. One or two may be full of artefacts.
_FEWEST_NIGHTS_OF_A_FOLDER = 3


class Lot(NamedTuple):
    """A `Lot` has nights that are coded alike, by name, and the readings that fit them."""

    nights: dict[str, StageNumbers]
    readings: Sequence[Reading]

    @property
    def is_in_doubt(self) -> bool:
        nights = list(self.nights.values())
        if not all(night.coding for night in nights):
            return True
        if not self.readings:
            # One night may well lack a stage, so the usual coding is not questioned for that.
            return len(nights) > 1 or nights[0].is_given
        return not any(all(is_read_as(night, one) for night in nights) for one in self.readings)

    def as_notice(self) -> Notice:
        nights = list(self.nights.values())
        best = next(iter(self.readings), None)
        read = [night for night in nights if night.coding]
        return about_choices.coding_in_doubt(
            [name for name, one in self.nights.items() if not (best and is_read_as(one, best))],
            shares_of(nights),
            sorted({night.coding for night in read}) if len(read) == len(nights) else [],
            *gaps_in(read, [night.meaning(night.coding) for night in read]),
            bool(self.readings),
        )


def is_read_as(night: StageNumbers, reading: Reading) -> bool:
    return bool(night.coding) and night.meaning(night.coding) == reading.meaning_in([night])


def lots_in_doubt(nights: Mapping[str, StageNumbers]) -> list[Lot]:
    """Judge the nights together, and then by itself each folder that this would misread."""
    lots: list[Lot] = []
    for lot in _judged(nights):
        rest = dict(lot.nights)
        for folder in _folders(lot.nights) if lot.readings else ():
            own = list(folder.values())
            gaps = gaps_in(own, [lot.readings[0].meaning(night.mapped) for night in own])
            # One person's nights may all lack REM or N3, but then no number is left over.
            if "W" in gaps.missing_stages or (gaps.missing_stages and gaps.unscored_numbers):
                lots += _judged(folder)
                rest = {name: night for name, night in rest.items() if name not in folder}
        lots += [lot._replace(nights=rest)] if rest else []
    return [lot for lot in lots if lot.is_in_doubt]


def _judged(nights: Mapping[str, StageNumbers]) -> Iterator[Lot]:
    names = list(nights)
    for members, readings in judge(list(nights.values())):
        yield Lot({names[at]: nights[names[at]] for at in members}, readings)


def _folders(nights: Mapping[str, StageNumbers]) -> list[dict[str, StageNumbers]]:
    by_folder: defaultdict[object, dict[str, StageNumbers]] = defaultdict(dict)
    for name, night in nights.items():
        by_folder[PurePosixPath(name).parent][name] = night
    return [own for own in by_folder.values() if len(own) >= _FEWEST_NIGHTS_OF_A_FOLDER]
