"""Shorten the names of nights to what tells them apart."""

import re
from collections.abc import Sequence

_BIDS_KEY = re.compile(r"^(sub|ses|task|acq|run)-")
_WORD = re.compile(r"(?:(?:sub|ses|task|acq|run)-)?[^-_. ]+")
_LETTERS = re.compile(r"[^\W\d_]+")


def short_names(names: Sequence[str], width: int) -> list[str]:
    """Return the names, as far as need be without shared words and with their words cut short.

    Numbers stay whole, and names that differ still do.
    """
    shown = list(names)
    if max(map(len, shown), default=0) <= width:
        return shown
    words = list(map(_words, names))
    # A bare number is shared only if all names have it in one place.
    shared = set(words[0]).intersection(*words) if len(names) > 1 else set()
    telling = [
        " ".join(_BIDS_KEY.sub("", word) for word, place in own if (word, place) not in shared)
        for own in words
    ]
    if not all(telling) or len(set(telling)) < len(set(names)):
        return shown
    shown = telling
    longest = max((len(word) for name in telling for word in _LETTERS.findall(name)), default=0)
    for letters in range(min(longest, width), 0, -1):
        if max(map(len, shown)) <= width:
            break
        cut = [re.sub(rf"([^\W\d_]{{{letters}}})[^\W\d_]+", r"\1", name) for name in telling]
        if len(set(cut)) < len(set(names)):
            break
        shown = cut
    return shown


def _words(name: str) -> list[tuple[str, int | None]]:
    """Return the words, and the place of each that is a number. A folder's are not repeated."""
    words: list[str] = []
    for part in name.split("/"):
        words += [word for word in _WORD.findall(part) if word not in words]
    return [(word, place if word.isdecimal() else None) for place, word in enumerate(words)]
