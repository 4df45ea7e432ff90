"""What the names of files and folders say about the night that they belong to."""

import re
from pathlib import Path

from ultradian.read.formats.registry import FORMATS

_SCORING = (
    r"hypnogramm?e?|hypno(?:_\d+s)?|stg|sleep[-_ ]?(?:scoring|stages?|staging|profile)|"
    r"schlafprofil|stages?|staging|scoring|scorefile|events|annot|annotations?|allscore|nsrr|profusion"
)
_ROLE_SUFFIX = re.compile(rf"(?:(?:^|[-_. ]+)(?:{_SCORING}|psg|eeg|raw|edf|bdf|rec|fif))+$")
# Whole words: a folder "hypnotic" or "stage2_patients" holds no scorings by its name.
_SCORING_WORD = re.compile(
    r"annot(ation)?s?|hypnos?|hypnogramm?e?s?|(sleep)?(scor(e|ed|ing)|stag(e|ed|ing))s?|labels?"
    r"|scorer\w?|scorefiles?"
)
_FILLER_WORD = re.compile(
    r"events?|nsrr|profusion|sleep|manual|auto|consensus|files?|xmls?|txts?|csvs?|and"
    r"|edfs?|bdfs?|psgs?|eegs?|raw|data|recordings?|records?|signals?|polysomnography"
)


def night_key(path: Path) -> str:
    """What is left of a file's name without the parts that say what kind of file it is."""
    key = _plain(path.stem.casefold())
    for known in FORMATS:
        if known.night_name and (better := known.night_name(path, key)) not in (None, key):
            key = _plain(better or "")
    return key


def _plain(name: str) -> str:
    return re.sub(r"^hypno(gram)?[-_ ]+", "", _ROLE_SUFFIX.sub("", name))


def _words(folder: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", folder).casefold()
    return re.findall(r"[^\W_]+", spaced)


def holds_scorings(folder: str) -> bool:
    return any(_SCORING_WORD.fullmatch(re.sub(r"(?<=s|g)\d+$", "", w)) for w in _words(folder))


def subject_of(folder: str) -> list[str]:
    """The words that say more than what kind of files it holds: "visit1" for visit1_scoring."""
    words = re.sub(r"(?i)(scorer|rater)[-_ ]?\w\b", "", folder)
    kept = (
        w for w in _words(words) if not (_SCORING_WORD.fullmatch(w) or _FILLER_WORD.fullmatch(w))
    )
    return list(kept)
