"""Which of the nights that a folder knows each night of this run is."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from os.path import commonprefix
from pathlib import Path

from ultradian.study.identity import Identity

# Cohen's kappa. Two scorers of one night reach 0.6 to 0.9, and two nights about 0.
_LEAST_AGREEMENT = 0.4

Keys = Callable[[Identity], Iterable[Hashable]]


class Matching:
    """Each step pairs what those before it have left, from the surest evidence down."""

    def __init__(self, known: Mapping[str, Identity], nights: Sequence[Identity]) -> None:
        self.nights, self.free = nights, dict(known)
        self.names: dict[int, str] = {}  # by place in `nights`
        self._places = {night.place for night in nights}

    def run(self, is_rescored: Callable[[str, int], bool]) -> dict[int, str]:
        """`is_rescored` judges a known night and a changed file in its place."""
        self._pair(lambda n: [(n.place, n.contents)], lambda old, new: True)
        self._pair(_by_contents, self._is_moved_or_copied)
        self._pair(lambda n: _truthy(n.file.content), self._has_other_hypnograms)
        self._pair(_by_any_content, self._gains_or_loses_its_recording)
        self._pair_by_name(_by_any_place, is_rescored)
        return self.names

    def _pair(self, keys: Keys, fits: Callable[[Identity, Identity], bool]) -> None:
        self._pair_by_name(keys, lambda name, index: fits(self.free[name], self.nights[index]))

    def _pair_by_name(self, keys: Keys, fits: Callable[[str, int], bool]) -> None:
        by_key: dict[Hashable, list[str]] = defaultdict(list)
        for name, old in self.free.items():
            for key in keys(old):
                by_key[key].append(name)
        offers = [
            (-_likeness(self.free[name], new), index, name)
            for index, new in enumerate(self.nights)
            if index not in self.names
            for key in keys(new)
            for name in by_key.get(key, ())
        ]
        for _, index, name in sorted(offers):
            if index not in self.names and name in self.free and fits(name, index):
                self.names[index] = name
                del self.free[name]

    def _has_left(self, old: Identity) -> bool:
        if old.is_missing or old.place in self._places:
            return True
        return old.part is None and not old.file.is_in_place

    def _is_moved_or_copied(self, old: Identity, new: Identity) -> bool:
        """Beside its original, a file under another name may be another night that is alike."""
        return old.is_named_like(new) or self._has_left(old)

    def _has_other_hypnograms(self, old: Identity, new: Identity) -> bool:
        """One signal. If its earlier hypnogram is still there, this is a second scorer's night."""
        ours = {file.path for file in new.hypnograms}
        others = [file.path in ours for file in old.hypnograms if file.exists]
        return self._has_left(old) and (not others or any(others))

    def _gains_or_loses_its_recording(self, old: Identity, new: Identity) -> bool:
        if old.hypnograms:
            return not new.hypnograms and old.is_missing
        return bool(new.hypnograms) and (
            old.is_missing or old.file.path in (f.path for f in new.hypnograms)
        )


def _truthy(*keys: Hashable) -> list[Hashable]:
    return [key for key in keys if key]


def _by_contents(identity: Identity) -> list[Hashable]:
    return [identity.contents] if identity.file.content else []


def _by_any_content(identity: Identity) -> list[Hashable]:
    return _truthy(*(file.content for file in identity.hypnograms or [identity.file]))


def _by_any_place(identity: Identity) -> list[Hashable]:
    return [identity.place, *((file.path, None) for file in identity.hypnograms)]


def _likeness(old: Identity, new: Identity) -> int:
    """Between nights that are alike in content: how much of their paths' ends they share."""
    return len(commonprefix([Path(night.file.path).parts[::-1] for night in (old, new)]))  # noqa: RUF071


def look_like_one_night(before: Sequence[str], after: Sequence[str]) -> bool:
    """Whether two scorings agree well beyond chance."""
    count = max(len(before), len(after))
    agree = sum(map(str.__eq__, before, after)) / count
    ours, theirs = Counter(before), Counter(after)
    chance = sum(ours[stage] * theirs[stage] for stage in ours) / count**2
    return agree - chance >= _LEAST_AGREEMENT * (1 - chance)
