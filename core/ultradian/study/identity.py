"""Which night is which. docs/study.md states the rules. Nothing here reads a file."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.find.files import NightFiles
from ultradian.study.fingerprint import Fingerprint
from ultradian.study.names import new_names
from ultradian.study.register import KnownNight

Known = Mapping[str, KnownNight]
Found = Sequence[tuple[NightFiles, Fingerprint]]
Keys = Callable[[Fingerprint], Iterable[Hashable]]


@dataclass(frozen=True)
class Resolution:
    names: list[str | None]  # of the nights found; None for one that is not to be analysed
    known: dict[str, KnownNight]  # as the folder should know them from now on
    notices: list[Notice]


def resolve_nights(known: Known, found: Found, keep_rows: bool = True) -> Resolution:
    """Give each night that was found its name.

    With `keep_rows`, a night that has lost its recording is not analysed again without it.
    """
    prints = [fingerprint for _, fingerprint in found]
    names = _match(known, prints)
    copies = _copies(known, prints, names)
    new = [index for index in range(len(found)) if index not in names and index not in copies]
    all_files = [files for files, _ in found]
    names |= zip(new, new_names([all_files[index] for index in new], all_files, known), strict=True)
    updated = _with_replaced(known, found)
    excluded = {name: night.files for name, night in known.items() if night.is_excluded}
    for index, name in list(names.items()):
        if keep_rows and name in known and _has_lost_its_recording(known[name], prints[index]):
            updated[name] = replace(known[name], is_replaced=True)
            del names[index]
        else:
            updated[name] = _as_seen(known.get(name), prints[index], excluded)
    for index, name in copies.items():
        updated[name] = _with_copy(updated[name], prints[index])
    notices = [*_changes(known, updated), *_about_copies(updated, prints, copies)]
    notices += (
        about_study.name_taken(prints[index].main.path, names[index], all_files[index].name)
        for index in new
        if all_files[index].name in known
    )
    return Resolution([names.get(index) for index in range(len(found))], updated, notices)


def _match(known: Known, found: Sequence[Fingerprint]) -> dict[int, str]:
    """Each step pairs what the steps before it have left."""
    places = {new.place for new in found}
    spare = {_exactly(c) for old in known.values() if old.files.place in places for c in old.copies}
    free = {index: new for index, new in enumerate(found) if _exactly(new) not in spare}
    names: dict[int, str] = {}

    def pair(old_keys: Callable[[KnownNight], Iterable[Hashable]], new_keys: Keys) -> None:
        by_key, taken = defaultdict(list), set(names.values())
        for name, old in known.items() if free else ():
            for key in () if name in taken else old_keys(old):
                by_key[key].append(name)
        offers = sorted(
            (
                known[name].files.place != new.place,
                known[name].files.below != new.below,
                index,
                name,
            )
            for index, new in free.items()
            for key in new_keys(new)
            for name in by_key.get(key, ())
        )
        for *_, index, name in offers:
            if index in free and name not in taken:
                names[index] = name
                taken.add(name)
                del free[index]

    # Of a night and its known copies, the one that has changed is the night.
    pair(lambda old: [copy.place for copy in old.copies], lambda new: [new.place])
    pair(lambda old: [_exactly(old.files)], lambda new: [_exactly(new)])
    # Rule 1: the content.
    pair(lambda old: _main_content(old.files), _main_content)
    # A hypnogram does not make one night of two recordings that are both there.
    pair(lambda old: _scorings(old.files), lambda new: () if new.has_signal else _scorings(new))
    pair(
        lambda old: () if old.files.has_signal and old.is_there else _scorings(old.files), _scorings
    )
    # Rule 2: the place.
    pair(lambda old: _places(old.files), _places)
    if not free:
        return names
    # A night that was found in another folder suggests that its own was copied or moved there.
    # After a copy, all old files are still there. After a move, all are gone. A mix of the two
    # means that only this night was filed elsewhere.
    same_input = {
        _input(found[index]): (_input(known[name].files), known[name].is_there)
        for index, name in names.items()
        if known[name].has_rows and known[name].files.below == found[index].below
    }
    pair(
        lambda old: [((_input(old.files), old.is_there), old.files.below)],
        lambda new: [(same_input.get(_input(new)), new.below)],
    )
    return names


def _exactly(files: Fingerprint) -> Hashable:
    return files.place, files.contents


def _main_content(files: Fingerprint) -> list[Hashable]:
    return [content for content in (files.main.content, files.as_part) if content]


def _scorings(files: Fingerprint) -> list[Hashable]:
    return [file.content for file in files.hypnograms if file.content]


def _places(files: Fingerprint) -> list[Hashable]:
    paired = [(file.place, "") for file in files.paired]
    return [files.place, *paired] if files.main.place else []


def _input(files: Fingerprint) -> str:
    return files.main.place.removesuffix(str(PurePath(files.below[0])))


def _copies(known: Known, found: Sequence[Fingerprint], names: Mapping[int, str]) -> dict[int, str]:
    """Find the files that are a known night, which has been found at another place as well."""
    nights = {name: known[name] for name in names.values() if known[name].has_rows}
    by_content = {found[index].contents: name for index, name in names.items() if name in nights}
    followed = {_exactly(own): n for n, old in nights.items() for own in (old.files, *old.copies)}
    unnamed = ((index, new) for index, new in enumerate(found) if index not in names)
    return {
        index: name
        for index, new in unnamed
        if new.contents and (name := by_content.get(new.contents) or followed.get(_exactly(new)))
    }


def _with_replaced(known: Known, found: Found) -> dict[str, KnownNight]:
    """Mark the known nights whose file was read whole, and holds other nights now."""
    whole = {new.main.place for files, new in found if not files.part or files.part.with_all_others}
    contents = {content for _, new in found for content in _main_content(new)}
    marked = dict(known)
    for name, old in known.items():
        was_read = old.files.main.path and old.files.main.place in whole
        if was_read and contents.isdisjoint(_main_content(old.files)):
            marked[name] = replace(old, is_replaced=True)
    return marked


def _has_lost_its_recording(old: KnownNight, new: Fingerprint) -> bool:
    is_lost = bool(old.files.main.content) and not old.is_there
    return (
        old.has_rows and is_lost and new.contents <= old.files.contents - {old.files.main.content}
    )


def _as_seen(
    old: KnownNight | None, files: Fingerprint, excluded: Mapping[str, Fingerprint]
) -> KnownNight:
    if old is None:
        return KnownNight(files, excluded_before=tuple(excluded))
    gained = files.contents - old.files.contents
    taken_over = (name for name, own in excluded.items() if gained and gained & own.contents)
    night = replace(
        old,
        files=files,
        copies=tuple(copy for copy in old.copies if copy.place != files.place),
        is_replaced=False,
        is_deselected=False,
        excluded_before=(*old.excluded_before, *taken_over),
    )
    return _with_copy(night, old.files) if old.is_there else night


def _with_copy(night: KnownNight, copy: Fingerprint) -> KnownNight:
    """Remember a copy only if its whole folder was copied. Any other may become a new night."""
    if copy.place == night.files.place or copy.below != night.files.below:
        return night
    return replace(night, copies=(*(c for c in night.copies if c.place != copy.place), copy))


def _changes(before: Known, after: Known) -> Iterator[Notice]:
    for name, old in before.items():
        was, now = old.files, after[name].files
        is_untouched = was.main.stamp and was.main == replace(now.main, content=was.main.content)
        is_same = is_untouched or set(_main_content(was)) & set(_main_content(now))
        lost = was.contents - now.contents - {was.main.content if is_same else ""}
        if lost and old.is_reviewed:
            yield about_study.changed_after_review(name)
        elif lost and old.has_rows:
            yield about_study.changed(name)
        elif was.contents and _is_renamed(was, now):
            yield about_study.renamed(name, PurePath(now.main.path).name, now.part)


def _is_renamed(was: Fingerprint, now: Fingerprint) -> bool:
    if was.part and now.part and was.part != now.part:
        return True
    stems = {PurePath(files.main.path).stem for files in (was, now)}
    return len(stems) > 1 and was.is_recording == now.is_recording


def _about_copies(
    known: Known, found: Sequence[Fingerprint], copies: Mapping[int, str]
) -> Iterator[Notice]:
    for index, name in copies.items():
        is_identical = found[index].contents == known[name].files.contents
        notice = about_study.copy_left_out if is_identical else about_study.earlier_copy_left_out
        yield notice(found[index].main.path, name)
