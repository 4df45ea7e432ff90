"""Name a study's inputs in texts for readers, who should not see the paths of this machine."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ultradian.cohort.nights import Cohort
from ultradian.study.definition.model import Input


def inputs_with_results(cohort: Cohort) -> list[Input]:
    study = cohort.definition
    used = {id(study.input_of(cohort.register[night.name].files)) for night in cohort.scored}
    return [given for given in study.inputs if id(given) in used]


def short_names(paths: Sequence[Path]) -> dict[Path, str]:
    """Name each path by as few of its last parts as tell it from the others."""
    names: dict[Path, str] = {}
    unnamed = set(paths)
    depth = 1
    while unnamed:
        ends = Counter(path.parts[-depth:] for path in unnamed)
        names |= {
            path: Path(*path.parts[-depth:]).as_posix()
            for path in unnamed
            if ends[path.parts[-depth:]] == 1
        }
        unnamed -= names.keys()
        depth += 1
    return names
