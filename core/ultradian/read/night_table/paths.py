"""Cut the paths of nights and the cells of a table into words that can be compared."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from ultradian.read.formats.registry import SUFFIXES

Words = tuple[str, ...]
# A span is the index of a first word, and the index after a last one.
Span = tuple[int, int]

_WORD = re.compile(r"\d+|[^\W\d_]+|/")
_YEAR = r"(19|20)\d\d"
DATE = re.compile(rf"(?<!\d)({_YEAR}[-_.]?[01]\d[-_.]?[0-3]\d|(\d\d[-_.]){{2}}{_YEAR})(?!\d)")
# BIDS lets a label mix letters and digits, so sub-1a is another person than sub-1.
_BIDS_LABEL = re.compile(r"(?<![^\W_])(?:sub|ses)-([^\W_]+)")


class Word(NamedTuple):
    """A `Word` is a run of letters, a run of digits, or a slash."""

    # The value is in lower case, and a number has no leading zeros.
    value: str
    text: str
    # These separators stand before the word, which begins at the index `start` of its text.
    gap: str
    start: int


def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("\\", "/")


def cut(text: str) -> list[Word]:
    words = []
    end = 0
    for found in _WORD.finditer(text):
        value = (found[0].lstrip("0") or "0").casefold()
        words.append(Word(value, found[0], text[end : found.start()], found.start()))
        end = found.end()
    return words


@lru_cache(maxsize=2**16)
def values_of(text: str) -> Words:
    return tuple(word.value for word in cut(plain(text)))


def without_type(text: str) -> tuple[str, str]:
    """Split a file's name into its stem and its type. Other text has no type."""
    stem, dot, suffix = re.sub(r"(?i)\.gz$", "", text).rpartition(".")
    return (stem, suffix.lower()) if f"{dot}{suffix.lower()}" in SUFFIXES else (text, "")


def spellings(name: str) -> list[Words]:
    """Return the words of a whole name as they are written, with its file's type and without."""
    texts = (name, without_type(name)[0])
    return [tuple(re.findall(r"\d+|[^\W\d_]+", plain(text).casefold())) for text in texts]


@dataclass(frozen=True)
class NightPath:
    """A `NightPath` is the text in which a template is looked for."""

    # This is the present path below the input, without the file's type.
    text: str
    file_type: str = ""
    # These are the night's name and the paths of its files. A row may give any of them in full.
    names: tuple[str, ...] = ()

    @cached_property
    def _rooted(self) -> str:
        # The slash lets a template such as /{subject} mean the beginning of the path too.
        return plain(f"/{self.text}")

    @cached_property
    def words(self) -> list[Word]:
        return cut(self._rooted)

    @cached_property
    def values(self) -> Words:
        return tuple(word.value for word in self.words)

    @cached_property
    def whole_names(self) -> list[Words]:
        """Return each name, from any of its folders on. The longest comes first."""
        steps = [plain(name).split("/") for name in (self.text, *self.names)]
        endings = {"/".join(own[depth:]) for own in steps for depth in range(len(own))}
        found = {words for ending in endings for words in spellings(ending)}
        return sorted(found, key=lambda words: (-len(words), words))

    @cached_property
    def within_labels(self) -> set[int]:
        """Return the indices of the words that continue a BIDS label."""
        labels = _BIDS_LABEL.finditer(self._rooted)
        return self._words_in([range(label.start(1) + 1, label.end()) for label in labels])

    @cached_property
    def numbers(self) -> list[int]:
        """Return the indices of the numbers that are no part of a date."""
        dates = self._words_in([range(*date.span()) for date in DATE.finditer(self._rooted)])
        return [at for at, value in enumerate(self.values) if value.isdecimal() and at not in dates]

    def _words_in(self, ranges: list[range]) -> set[int]:
        return {at for one in ranges for at, word in enumerate(self.words) if word.start in one}

    def between(self, start: int, stop: int) -> str:
        """Return the text from the end of word `start - 1` to the beginning of word `stop`."""
        text = "".join(word.gap + word.text for word in self.words[start:stop])
        return re.sub("[{}*#]", "_", text + self.words[stop].gap)

    def lead(self, at: int) -> str:
        """Return the word before this one as a template has it, or only the gap after a number."""
        before = "" if self.values[at - 1].isdecimal() else self.words[at - 1].text
        return before + self.between(at, at)


class NightPaths(dict[str, NightPath]):
    """`NightPaths` has each night's path by its name, and knows which paths hold a word."""

    def __init__(self, paths: Mapping[str, NightPath]) -> None:
        super().__init__(paths)
        self.holding: dict[str, set[str]] = defaultdict(set)
        for night, path in paths.items():
            for value in path.values:
                self.holding[value].add(night)
