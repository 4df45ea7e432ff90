"""What a table says about itself above its rows."""

import re

from ultradian.clock import Start
from ultradian.labels import describes_stages
from ultradian.read.epochs.moments import parse_moment
from ultradian.read.epochs.scoring import Declared

_SECONDS = r"(\d{1,3}(?:[.,]\d+)?)"
_EPOCH_LENGTH = (
    rf"(?im)epoch(?:en)?[ _]?(?:length|len|länge|duration|dauer|size|sec(?:ond)?s?)"
    r"(?: ?[(\[_]s(?:ec)?[)\]]?)?"
    rf"[:= ]+{_SECONDS}(?![\d.,]| ?min)|(?:epochs?[:= ]+|value per ){_SECONDS} ?s"
    rf"|\b{_SECONDS}[ -]?s(?:ec(?:ond)?s?)?[ -]epochs"
)
_NUMBER_FIRST = r"(?<![\w.])(-?\d) ?[:=] ?([^\W\d][\w-]*(?: \d\b(?! ?[:=]))?)"
_NUMBER_LAST = r"([^\W\d][\w-]*(?: \d)?) ?[:=] ?(-?\d)\b"


def declared_in(titles: str) -> Declared:
    if not titles:
        return Declared()
    match = re.search(_EPOCH_LENGTH, titles)
    seconds = float(next(filter(None, match.groups())).replace(",", ".")) if match else None
    return Declared(_legend(titles), epoch_seconds=seconds or None)


def stated_start(titles: str) -> Start | None:
    match = titles and re.search(
        r"(?im)^\W*(?:start ?(?:time|zeit)?|orig_time)\W+(\d.*?) *$", titles
    )
    moment = parse_moment(match[1]) if match else None
    return Start(moment.time) if moment else None


def _legend(titles: str) -> dict[int, str]:
    turned = [(number, word) for word, number in re.findall(_NUMBER_LAST, titles)]
    for pairs in (re.findall(_NUMBER_FIRST, titles), turned):
        legend = {int(number): word for number, word in pairs}
        if describes_stages(legend):
            return legend
    return {}
