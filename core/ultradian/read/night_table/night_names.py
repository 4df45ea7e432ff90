"""A night's name and the IDs in a table, cut into words that can be compared."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from ultradian.read.formats.registry import SUFFIXES

Words = tuple[str, ...]

_WORD = re.compile(r"\d+|[^\W\d_]+")
# BIDS lets a label mix letters and digits, so sub-1a is another person than sub-1.
_BIDS_PERSON = re.compile(r"(?<![^\W_])sub-([^\W_]+)")
_BEFORE_A_PERSON = ("sub", "subj", "subject", "s", "p", "participant", "patient", "id", "vp")
_BEFORE_A_SESSION = ("ses", "session", "night", "n", "visit", "v")


def bare_number(cell: str) -> str | None:
    """Return a whole number without the zeros that a spreadsheet may have dropped or added."""
    match = re.fullmatch(r"0*(\d+)(\.0)?", cell)
    return match[1] if match else None


def id_words(cell: str) -> Words:
    """Return the words of an ID, of a file's name or of its path, without the file's type."""
    text = _folded(cell).removesuffix(".gz")
    return tuple(_WORD.findall(text.rpartition(".")[0] if text.endswith(SUFFIXES) else text))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


@dataclass(frozen=True)
class NightName:
    """All that a table may call a night by."""

    names: tuple[str, ...]  # its name in the study, and its file's path below the input
    files: tuple[PurePath, ...] = ()

    @cached_property
    def whole(self) -> set[Words]:
        """The names, and each file's path from any folder on."""
        paths = ("/".join(f.parts[depth:]) for f in self.files for depth in range(len(f.parts)))
        return set(map(id_words, (*self.names, *paths)))

    def parts(self, lengths: Collection[int]) -> Iterator[Words]:
        """Yield each run of words in the names that has one of these lengths."""
        for name in map(_folded, self.names):
            words = list(_WORD.finditer(name))
            labels = [range(own.start(1) + 1, own.end()) for own in _BIDS_PERSON.finditer(name)]
            for length in lengths:
                for first in range(len(words) - length + 1):
                    run = words[first : first + length]
                    edges = (run[0].start(), run[-1].end())
                    if not any(edge in label for edge in edges for label in labels):
                        yield tuple(word[0] for word in run)

    @cached_property
    def person_number(self) -> str | None:
        """The number after a word such as sub, the only number, or the 7 of 07_night2."""
        if after_word := self._numbers_after(_BEFORE_A_PERSON):
            return _only(after_word)
        if len(self._numbers) == 1:
            return self._numbers[0][1]
        others = [(word, number) for word, number in self._numbers if word not in _BEFORE_A_SESSION]
        return others[0][1] if len(others) == 1 and others[0][0] == "" else None

    @cached_property
    def session_number(self) -> str | None:
        """In a name such as n07, the only number is the person's and no session's."""
        return _only(self._numbers_after(_BEFORE_A_SESSION)) if len(self._numbers) > 1 else None

    def has_session(self, cell: str) -> bool:
        if number := bare_number(cell):
            return number == self.session_number
        words = id_words(cell)
        return bool(words) and words in self.parts([len(words)])

    @cached_property
    def _numbers(self) -> list[tuple[str, str]]:
        """Each number in the names, with the word before it."""
        found = []
        for words in map(id_words, self.names):
            pairs = zip(("", *words), map(bare_number, words), strict=False)
            found += [(word, number) for word, number in pairs if number]
        return list(dict.fromkeys(found))

    def _numbers_after(self, words: Collection[str]) -> set[str]:
        return {number for word, number in self._numbers if word in words}


def _only(numbers: set[str]) -> str | None:
    return next(iter(numbers)) if len(numbers) == 1 else None
