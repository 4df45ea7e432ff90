"""Decide which known night each found night is, by the rules in docs/study.md.

Nothing here reads a file. Throughout, `old` is a night that the study knows, and `new` is the
fingerprint of a night that this run has found.
"""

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
Keys = Iterable[Hashable]


@dataclass(frozen=True)
class Resolution:
    """A `Resolution` names the nights that were found, and brings the known ones up to date."""

    # There is a name for each night found, or None if the night is not to be analysed.
    names: list[str | None]
    # The folder should know these nights from now on.
    known: dict[str, KnownNight]
    notices: list[Notice]


def resolve_nights(known: Known, found: Found, keep_rows: bool = True) -> Resolution:
    """Give each night that was found its name.

    With `keep_rows`, a night that has lost its recording is not analysed again without it.
    """
    all_files = [files for files, _ in found]
    fingerprints = [fingerprint for _, fingerprint in found]
    # `names` and `copies` both map an index in `found` to the name of a night.
    names = match_nights(known, fingerprints)
    copies = _find_copies(known, fingerprints, names)
    unknown = [index for index in range(len(found)) if index not in names and index not in copies]
    unknown_files = [all_files[index] for index in unknown]
    names |= zip(unknown, new_names(unknown_files, all_files, known), strict=True)

    updated = _mark_replaced(known, found)
    excluded = {name: night.files for name, night in known.items() if night.is_excluded}
    for index, name in list(names.items()):
        new = fingerprints[index]
        if keep_rows and name in known and _has_lost_its_recording(known[name], new):
            updated[name] = replace(known[name], is_replaced=True)
            del names[index]
        else:
            updated[name] = _with_new_files(known.get(name), new, excluded)
    for index, name in copies.items():
        updated[name] = _with_copy(updated[name], fingerprints[index])

    notices = [*_change_notices(known, updated), *_copy_notices(updated, fingerprints, copies)]
    for index in unknown:
        wanted = all_files[index].name
        if wanted in known:
            path = fingerprints[index].main.path
            notices.append(about_study.name_taken(path, names[index], wanted))
    return Resolution([names.get(index) for index in range(len(found))], updated, notices)


def match_nights(known: Known, found: Sequence[Fingerprint]) -> dict[int, str]:
    """Return the name of each found night that the study knows, by its index in `found`.

    The matching goes in steps, and each step pairs only what the steps before it have left.
    """
    # An unchanged copy cannot take a night's name while a night is found at the original's place.
    places = {new.place for new in found}
    spare_copies: set[Hashable] = set()
    for old in known.values():
        if old.files.place in places:
            spare_copies.update(map(_place_and_contents, old.copies))
    unpaired = {
        index: new
        for index, new in enumerate(found)
        if _place_and_contents(new) not in spare_copies
    }
    names: dict[int, str] = {}

    def pair(
        old_keys: Callable[[KnownNight], Keys], new_keys: Callable[[Fingerprint], Keys]
    ) -> None:
        """Pair the known and the found nights that share a key, each of them at most once."""
        if not unpaired:
            return
        taken = set(names.values())
        names_by_key = defaultdict(list)
        for name, old in known.items():
            if name not in taken:
                for key in old_keys(old):
                    names_by_key[key].append(name)
        candidates = []
        for index, new in unpaired.items():
            for key in new_keys(new):
                for name in names_by_key.get(key, ()):
                    has_moved = known[name].files.place != new.place
                    has_moved_in_input = known[name].files.below != new.below
                    candidates.append((has_moved, has_moved_in_input, index, name))
        # The sorting puts first a file that has not moved, then one that moved with its input.
        for _, _, index, name in sorted(candidates):
            if index in unpaired and name not in taken:
                names[index] = name
                taken.add(name)
                del unpaired[index]

    # Among a night and its known copies, the one that has changed is the night.
    pair(lambda old: [copy.place for copy in old.copies], lambda new: [new.place])
    # A night whose files have neither moved nor changed keeps its name.
    pair(lambda old: [_place_and_contents(old.files)], lambda new: [_place_and_contents(new)])
    # By rule 1, a file with a known night's content is that night.
    pair(lambda old: _main_contents(old.files), _main_contents)
    # The content of a hypnogram counts too, but it does not make one night of two recordings that
    # are both there. So either the found night has no signal, or the known one has none left.
    pair(
        lambda old: _hypnogram_contents(old.files),
        lambda new: () if new.has_signal else _hypnogram_contents(new),
    )
    pair(
        lambda old: () if old.files.has_signal and old.is_there else _hypnogram_contents(old.files),
        _hypnogram_contents,
    )
    # By rule 2, a file in a known night's place is that night, changed.
    pair(lambda old: _places(old.files), _places)
    if not unpaired:
        return names

    # Rule 2 also holds in an input folder that was copied or moved. The sign of such a folder is a
    # known night that was found in it, at its old path below the input. After a copy, all old files
    # are still there. After a move, all are gone. A mix of the two means that only that one night
    # was filed elsewhere, so `is_there` must agree as well.
    origin_by_input = {
        _input_folder(found[index]): (_input_folder(known[name].files), known[name].is_there)
        for index, name in names.items()
        if known[name].has_rows and known[name].files.below == found[index].below
    }
    pair(
        lambda old: [((_input_folder(old.files), old.is_there), old.files.below)],
        lambda new: [(origin_by_input.get(_input_folder(new)), new.below)],
    )
    return names


def _place_and_contents(files: Fingerprint) -> Hashable:
    return files.place, files.contents


def _main_contents(files: Fingerprint) -> list[Hashable]:
    """Return the digests by which the night's main file is known."""
    return [content for content in (files.main.content, files.as_part) if content]


def _hypnogram_contents(files: Fingerprint) -> list[Hashable]:
    return [file.content for file in files.hypnograms if file.content]


def _places(files: Fingerprint) -> list[Hashable]:
    """Return the places of all the night's files. An unnamed night in memory has none."""
    paired = [(file.place, "") for file in files.paired]
    return [files.place, *paired] if files.main.place else []


def _input_folder(files: Fingerprint) -> str:
    """Return the main file's resolved path without the part that lies below its input."""
    path_below, _ = files.below
    return files.main.place.removesuffix(str(PurePath(path_below)))


def _find_copies(
    known: Known, found: Sequence[Fingerprint], names: Mapping[int, str]
) -> dict[int, str]:
    """Return the found nights that are copies, by their index, each with its original's name.

    The original is a known night that has rows and has been found at another place. A copy either
    has the content that the original has now, or is an earlier file of it that has not changed.
    """
    originals = {name: known[name] for name in names.values() if known[name].has_rows}
    by_content = {found[index].contents: name for index, name in names.items() if name in originals}
    by_earlier_files = {}
    for name, old in originals.items():
        for files in (old.files, *old.copies):
            by_earlier_files[_place_and_contents(files)] = name
    copies = {}
    for index, new in enumerate(found):
        if index in names or not new.contents:
            continue
        original = by_content.get(new.contents) or by_earlier_files.get(_place_and_contents(new))
        if original:
            copies[index] = original
    return copies


def _mark_replaced(known: Known, found: Found) -> dict[str, KnownNight]:
    """Mark the known nights whose file was read whole, and holds other nights now."""
    read_whole = {
        new.main.place for files, new in found if not files.part or files.part.with_all_others
    }
    contents = {content for _, new in found for content in _main_contents(new)}
    picked_from = {new.main.place for files, new in found if files.part}
    marked = dict(known)
    for name, old in known.items():
        # A file that was taken whole, and refused, gives way to the night that is picked from it.
        is_picked_from = old.files.part is None and old.files.main.place in picked_from
        was_read = old.files.main.path and (old.files.main.place in read_whole or is_picked_from)
        if was_read and contents.isdisjoint(_main_contents(old.files)):
            marked[name] = replace(old, is_replaced=True)
    return marked


def _has_lost_its_recording(old: KnownNight, new: Fingerprint) -> bool:
    """Say whether a night with rows has lost its main file, and only its hypnograms are left."""
    is_lost = bool(old.files.main.content) and not old.is_there
    if not (old.has_rows and is_lost):
        return False
    return new.contents <= old.files.contents - {old.files.main.content}


def _with_new_files(
    old: KnownNight | None, files: Fingerprint, excluded: Mapping[str, Fingerprint]
) -> KnownNight:
    """Return the night as the study knows it from now on. `old` is None for a new night."""
    if old is None:
        return KnownNight(
            files, excluded_before=tuple(excluded), first_contents=files.digest_of_contents
        )
    # If the night has gained a file of an excluded night, that exclusion came before its stages.
    gained = files.contents - old.files.contents
    taken_over = []
    if gained:
        taken_over = [name for name, other in excluded.items() if gained & other.contents]
    night = replace(
        old,
        files=files,
        copies=tuple(copy for copy in old.copies if copy.place != files.place),
        is_replaced=False,
        is_deselected=False,
        excluded_before=(*old.excluded_before, *taken_over),
        first_contents=old.first_contents or files.digest_of_contents,
    )
    # If the night was found elsewhere and its old file is still there, that is now a copy.
    return _with_copy(night, old.files) if old.is_there else night


def _with_copy(night: KnownNight, copy: Fingerprint) -> KnownNight:
    """Remember a copy only if its whole folder was copied. Any other may become a new night."""
    if copy.place == night.files.place or copy.below != night.files.below:
        return night
    others = (other for other in night.copies if other.place != copy.place)
    return replace(night, copies=(*others, copy))


def _change_notices(before: Known, after: Known) -> Iterator[Notice]:
    """Yield a notice for each known night whose files have changed."""
    for name, old in before.items():
        was = old.files
        now = after[name].files
        lost = was.contents - now.contents
        if _has_same_main_file(was, now):
            lost -= {was.main.content}
        if lost and old.is_reviewed:
            yield about_study.changed_after_review(name)
        elif lost and old.has_rows:
            yield about_study.changed(name)


def _has_same_main_file(was: Fingerprint, now: Fingerprint) -> bool:
    """Say whether the main file is untouched, whatever its digest, or still holds the night."""
    if was.main.stamp and was.main == replace(now.main, content=was.main.content):
        return True
    return not set(_main_contents(was)).isdisjoint(_main_contents(now))


def _copy_notices(
    known: Known, found: Sequence[Fingerprint], copies: Mapping[int, str]
) -> Iterator[Notice]:
    for index, name in copies.items():
        is_identical = found[index].contents == known[name].files.contents
        notice = about_study.copy_left_out if is_identical else about_study.earlier_copy_left_out
        yield notice(found[index].main.path, name)
