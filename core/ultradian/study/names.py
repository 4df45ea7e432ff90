"""Gives each night a name of its own in an output folder, and the same one in every later run."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from ultradian.errors import UltradianError, about
from ultradian.read.find.files import NightFiles
from ultradian.study.folder import OutputFolder

FORMAT_VERSION = 1
_SAMPLED_BYTES = 2**16


class Owner(NamedTuple):
    path: str
    content: str  # by which the file is known again after it was moved or copied


def claim_names(
    folder: OutputFolder, nights: Sequence[NightFiles]
) -> tuple[list[NightFiles], list[str]]:
    """The nights under their names, and warnings about those that had to give way."""
    path = folder.state / "names.json"
    files = {night.path: Owner(str(night.path), _content(night.path)) for night in nights}
    with folder.lock("names"):
        owners = _load(path)
        names = _known_names(nights, files, owners)
        warnings = _name_the_rest(nights, names, owners)
        if (claimed := owners | {names[p]: owner for p, owner in files.items()}) != owners:
            document = {"format_version": FORMAT_VERSION, "nights": claimed}
            folder.write({path: json.dumps(document)}, durable=True)
    return [replace(night, name=names[night.path]) for night in nights], warnings


def _content(path: Path) -> str:
    """Of the file's name, size, beginning and end."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            head = file.read(_SAMPLED_BYTES)
            size = file.seek(0, 2)
            file.seek(max(len(head), size - _SAMPLED_BYTES))
            return hashlib.sha256(f"{path.name!a} {size}".encode() + head + file.read()).hexdigest()
    except OSError:
        return ""


def _load(path: Path) -> dict[str, Owner]:
    with about(path):
        try:
            document = json.loads(path.read_bytes())
            if document["format_version"] != FORMAT_VERSION:
                raise UltradianError("it is from a newer ultradian. Upgrade to use this folder.")
            return {name: Owner(*owner) for name, owner in document["nights"].items()}
        except FileNotFoundError:
            return {}
        except (ValueError, KeyError, TypeError, AttributeError):
            raise UltradianError(
                "this list of night names is damaged. Remove it, and run all inputs together again."
            ) from None


def _known_names(
    nights: Sequence[NightFiles], files: dict[Path, Owner], owners: dict[str, Owner]
) -> dict[Path, str]:
    """By path, and then by content, so that decisions follow inputs that are moved or copied."""
    by_path = {owner.path: name for name, owner in owners.items()}
    names: dict[Path, str] = {}
    for night in nights:
        # A hypnogram that was a night by itself keeps its name when its recording arrives.
        paths = map(str, (night.path, *(() if night.chosen else night.hypnograms)))
        if name := next((by_path.pop(path) for path in paths if path in by_path), None):
            names[night.path] = name
    by_content: dict[str, list[str]] = defaultdict(list)
    for name in by_path.values():
        by_content[owners[name].content].append(name)
    for night in nights:
        content = files[night.path].content
        if night.path not in names and content and (same := by_content[content]):
            own = set(_options(night, has_twin=False))
            names[night.path] = next((name for name in same if name in own), same[0])
            same.remove(names[night.path])
    return names


def _name_the_rest(
    nights: Sequence[NightFiles], names: dict[Path, str], owners: dict[str, Owner]
) -> list[str]:
    # Compared without case, as some file systems do.
    earlier = {name.casefold(): owner.path for name, owner in owners.items()}
    taken = {*earlier, "cohort"}
    new = [night for night in nights if night.path not in names]
    stems = Counter(str(night.path).rpartition(".")[0] for night in nights)
    options = [list(_options(n, stems[str(n.path).rpartition(".")[0]] > 1)) for n in new]
    wanted = Counter(option.casefold() for own in options for option in own)
    warnings = []
    for night, own in zip(new, options, strict=True):
        unshared = (option for option in own if wanted[option.casefold()] == 1)
        numbered = (f"{night.name}_{number}" for number in count(2))
        name = next(
            option for option in chain(unshared, numbered) if option.casefold() not in taken
        )
        names[night.path] = name
        taken.add(name.casefold())
        if holder := earlier.get(night.name.casefold()):
            warnings.append(f"{night.path} is named {name}, since {night.name} is {holder}.")
    return warnings


def _options(night: NightFiles, has_twin: bool) -> Iterator[str]:
    """The plain name, then with more and more of its folders. Twins differ by file type."""
    name = f"{night.name}_{night.path.suffix[1:]}" if has_twin else night.name
    folders = night.path.parts[1 : -night.name.count("/") - 1]
    for depth in range(min(len(folders), 4) + 1):
        yield "/".join((*folders[len(folders) - depth :], name))
