"""A night's name and the IDs in a table, cut into words that can be compared."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple

from ultradian.read.formats.registry import SUFFIXES

Words = tuple[str, ...]

_WORD = re.compile(r"\d+|[^\W\d_]+")
# BIDS lets a label mix letters and digits, so sub-1a is another person than sub-1.
_BIDS_PERSON = re.compile(r"(?<![^\W_])sub-([^\W_]+)")
_BEFORE_A_PERSON = ("sub", "subj", "subject", "s", "p", "participant", "patient", "id", "vp")
SESSION_WORDS = (("night", "n", "nacht"), ("session", "ses"), ("visit", "v"))
BEFORE_A_SESSION = tuple(word for words in SESSION_WORDS for word in words)
_MOST_DIGITS_OF_A_COUNT = 2  # sites, waves and sessions are few, so a longer number is a person's


class Number(NamedTuple):
    """A number in a name."""

    word_before: str  # empty at the start of the name
    value: str  # without leading zeros
    digits: int

    @property
    def is_a_count(self) -> bool:
        return self.digits <= _MOST_DIGITS_OF_A_COUNT


def bare_number(cell: str) -> str | None:
    """Return a whole number without the zeros that a spreadsheet may have dropped or added."""
    match = re.fullmatch(r"0*(\d+)(\.0)?", cell)
    return match[1] if match else None


def id_words(cell: str) -> Words:
    """Return the words of an ID, of a file's name or of its path, without the file's type."""
    text = _folded(cell).removesuffix(".gz")
    return tuple(_WORD.findall(text.rpartition(".")[0] if text.endswith(SUFFIXES) else text))


def numbers_in(text: str) -> list[Number]:
    words = id_words(text)
    found = zip(("", *words), map(bare_number, words), map(len, words), strict=False)
    return [Number(before, value, digits) for before, value, digits in found if value]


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
        for words, labels in self._words_and_labels:
            for length in lengths:
                for first in range(len(words) - length + 1):
                    run = words[first : first + length]
                    edges = (run[0].start(), run[-1].end())
                    if not any(edge in label for edge in edges for label in labels):
                        yield tuple(word[0] for word in run)

    @cached_property
    def _words_and_labels(self) -> list[tuple[list[re.Match[str]], list[range]]]:
        """Each name's words, and the places inside its BIDS labels, where no run may end."""
        return [
            (
                list(_WORD.finditer(name)),
                [range(label.start(1) + 1, label.end()) for label in _BIDS_PERSON.finditer(name)],
            )
            for name in dict.fromkeys(map(_folded, self.names))
        ]

    @cached_property
    def numbers(self) -> list[Number]:
        return list(dict.fromkeys(number for name in self.names for number in numbers_in(name)))

    @cached_property
    def person_number(self) -> Number | None:
        """The one number that can only be the person's, if the name has such a number."""
        in_files = (numbers_in(name.rpartition("/")[2]) for name in self.names)
        own = list(dict.fromkeys(number for numbers in in_files for number in numbers))
        for found in (
            [number for number in self.numbers if number.word_before in _BEFORE_A_PERSON],
            own,
            [number for number in own if not number.is_a_count],
            [number for number in own if not number.word_before],
        ):
            if len(found) == 1:
                return found[0]
        return None
