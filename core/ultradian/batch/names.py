"""Gives each night a name of its own in an output folder, and the same one in every later run."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from ultradian.errors import UltradianError, about
from ultradian.folder import OutputFolder
from ultradian.read.discover import NightFiles

FORMAT_VERSION = 1


def claim_names(folder: OutputFolder, nights: Sequence[NightFiles]) -> list[NightFiles]:
    path = folder.state / "names.json"
    with folder.lock("names"):
        owners = _load(path)
        named = _assign(nights, owners)
        claimed = owners | {night.name: str(night.path) for night in named}
        if claimed != owners:
            document = {"format_version": FORMAT_VERSION, "nights": claimed}
            folder.write({path: json.dumps(document)}, durable=True)
    return named


def _load(path: Path) -> dict[str, str]:
    with about(path):
        try:
            document = json.loads(path.read_bytes())
            if document["format_version"] != FORMAT_VERSION:
                raise UltradianError("it is from a newer ultradian. Upgrade to use this folder.")
            return dict(document["nights"])
        except FileNotFoundError:
            return {}
        except (ValueError, KeyError, TypeError):
            raise UltradianError(
                "this list of night names is damaged. Remove it, and run all inputs together again."
            ) from None


def _assign(nights: Sequence[NightFiles], owners: dict[str, str]) -> list[NightFiles]:
    known = {source: name for name, source in owners.items()}
    names: dict[Path, str] = {}
    for night in nights:
        # A hypnogram that was a night by itself keeps its name when its recording arrives.
        sources = (night.path, *(() if night.chosen else night.hypnograms))
        if name := next((known.pop(str(s)) for s in sources if str(s) in known), None):
            names[night.path] = name
    # Compared without case, as some file systems do.
    taken = {name.casefold() for name in names.values()} | {"cohort"}
    holders = {name.casefold(): (name, source) for name, source in owners.items()}
    new = [night for night in nights if night.path not in names]
    stems = Counter(str(night.path).rpartition(".")[0] for night in nights)
    options = [list(_options(n, stems[str(n.path).rpartition(".")[0]] > 1)) for n in new]
    wanted = Counter(option.casefold() for own in options for option in own)

    def is_free(name: str) -> bool:
        holder = holders.get(name.casefold())
        # A name whose file is gone passes on, so decisions follow inputs that were moved.
        is_held = holder is not None and (holder[0] != name or Path(holder[1]).exists())
        return name.casefold() not in taken and not is_held

    for night, own in zip(new, options, strict=True):
        unshared = (option for option in own if wanted[option.casefold()] == 1)
        numbered = (f"{night.name}_{number}" for number in count(2))
        names[night.path] = next(filter(is_free, chain(unshared, numbered)))
        taken.add(names[night.path].casefold())
    return [replace(night, name=names[night.path]) for night in nights]


def _options(night: NightFiles, has_twin: bool) -> Iterator[str]:
    """The plain name, then with more and more of its folders. Twins differ by file type."""
    name = f"{night.name}_{night.path.suffix[1:]}" if has_twin else night.name
    folders = night.path.parts[1 : -night.name.count("/") - 1]
    for depth in range(min(len(folders), 4) + 1):
        yield "/".join((*folders[len(folders) - depth :], name))
