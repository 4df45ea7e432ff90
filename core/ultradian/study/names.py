"""Names for nights that are new to a folder."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count

from ultradian.read.find.files import NightFiles

_MOST_FOLDERS = 4  # put in front of a name to tell it from another


def new_names(
    new: Sequence[NightFiles], all_nights: Sequence[NightFiles], taken: Iterable[str]
) -> list[str]:
    used = {"cohort", *(name.casefold() for name in taken)}  # some file systems ignore case
    stems = Counter(str(path).rpartition(".")[0] for path in {night.path for night in all_nights})
    options = [
        list(_options(night, stems[str(night.path).rpartition(".")[0]] > 1)) for night in new
    ]
    wanted = Counter(option.casefold() for own in options for option in own)
    names = []
    for night, own in zip(new, options, strict=True):
        unshared = (option for option in own if wanted[option.casefold()] == 1)
        numbered = (f"{night.name}_{number}" for number in count(2))
        names.append(next(n for n in chain(unshared, numbered) if n.casefold() not in used))
        used.add(names[-1].casefold())
    return names


def _options(files: NightFiles, has_twin: bool) -> Iterator[str]:
    """The plain name, then with what sets it apart, then with more and more of its folders."""
    name = f"{files.name}_{files.path.suffix[1:]}" if has_twin else files.name
    yield name
    part = files.one_of_several
    if part and not files.name.endswith(f"/{part.file_name}"):
        yield f"{name}/{part.file_name}"
    elif files.chosen and files.hypnograms[0].stem != files.path.stem:
        yield f"{name}_{files.hypnograms[0].stem}"
    own = files.name.count("/") + (not part or not files.name.endswith(part.file_name))
    folders = files.path.parts[1:-own]
    for depth in range(1, min(len(folders), _MOST_FOLDERS) + 1):
        yield "/".join((*folders[-depth:], name))
