"""What numeric stages mean, and when to stop and ask."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from ultradian.hypnogram import STAGES, UNSCORED, Stage

Coding = Mapping[int, Stage]

# Where two numbers are N3, the one written later is stage 4.
CODINGS: dict[str, Coding] = {
    "aasm": {0: "W", 1: "N1", 2: "N2", 3: "N3", 5: "R"},
    "rk": {0: "W", 1: "N1", 2: "N2", 3: "N3", 4: "N3", 5: "R"},
    "rem4": {0: "W", 1: "N1", 2: "N2", 3: "N3", 4: "R"},
    "ucddb": {0: "W", 1: "R", 2: "N1", 3: "N2", 4: "N3", 5: "N3"},
    "dynamo": {0: "?", 1: "N3", 2: "N2", 3: "N1", 4: "R", 5: "W"},
    "dreams": {5: "W", 4: "R", 3: "N1", 2: "N2", 1: "N3", 0: "N3"},
    "wake1": {0: "?", 1: "W", 2: "N1", 3: "N2", 4: "N3", 5: "R"},
    "wake1-rem2": {0: "?", 1: "W", 2: "R", 3: "N1", 4: "N2", 5: "N3"},
    "wake5": {0: "?", 1: "N1", 2: "N2", 3: "N3", 4: "R", 5: "W"},
}
UNSCORED_CODES: Coding = dict.fromkeys((-3, -2, -1, 6, 7, 8, 9), UNSCORED)

# Rounded from the 586 real conformance nights, with rare changes raised so that no single change
# decides. Those nights have no stage 4; it is taken to be entered and left through stage 3.
_STATES = (*STAGES, "stage 4")
_CHANGES = (  # the chance of the next state (columns) at a change from a state (rows)
    (0.01, 0.82, 0.10, 0.02, 0.05, 0.01, 0.002),
    (0.28, 0.01, 0.62, 0.01, 0.08, 0.01, 0.002),
    (0.25, 0.25, 0.01, 0.35, 0.14, 0.01, 0.01),
    (0.08, 0.04, 0.75, 0.01, 0.03, 0.01, 0.30),
    (0.34, 0.38, 0.26, 0.01, 0.01, 0.01, 0.002),
    (0.30, 0.20, 0.30, 0.10, 0.10, 0.01, 0.02),
    (0.07, 0.02, 0.10, 0.80, 0.005, 0.01, 0.01),
)
_FIRST_STATE = (0.90, 0.03, 0.03, 0.01, 0.01, 0.02, 0.002)
_SHARE_OF_NIGHT = (0.25, 0.10, 0.40, 0.12, 0.13, 0.01, 0.10)
_SHARE_WEIGHT = 20  # the night's shares count as this many observations
_DOUBT = 2.0  # log-likelihood by which another coding must lead before we ask


def spelled_out(coding: Coding) -> str:
    return " ".join(f"{code}={stage}" for code, stage in sorted(coding.items()))


def usual_coding(free: set[int]) -> str:
    return "aasm" if 4 not in free else "rk" if 5 in free else "rem4"


def likelier_codings(name: str, codes: Sequence[int], fixed: Coding) -> list[str]:
    """Those under which the night looks clearly more like sleep, the likeliest first.

    This picks the wrong coding too often to choose by, so it only ever raises a question.
    `fixed` holds the codes the user has mapped.
    """
    free = set(codes) - set(fixed)
    runs = [(code, len(list(group))) for code, group in groupby(codes)]
    changes = Counter(pairwise(code for code, _ in runs))
    counts = Counter(codes)
    scores = {
        other: _plausibility({**coding, **fixed}, codes[0], _real(changes, coding, fixed), counts)
        for other, coding in CODINGS.items()
        if other == name or free & set(range(6)) <= set(coding)
    }
    rivals = [other for other in scores if scores[other] > scores[name] + _DOUBT]
    return sorted(rivals, key=scores.__getitem__, reverse=True)


def _real(
    changes: Counter[tuple[int, int]], coding: Coding, fixed: Coding
) -> Counter[tuple[int, int]]:
    """Between a code and one that the user has mapped to its stage, nothing changes."""
    stage = {**coding, **fixed}.get
    return Counter(
        {
            (a, b): count
            for (a, b), count in changes.items()
            if stage(a) != stage(b) or not (a in fixed or b in fixed)
        }
    )


def _plausibility(
    coding: Coding, first: int, changes: Counter[tuple[int, int]], counts: Counter[int]
) -> float:
    index = {code: _STATES.index(coding.get(code, UNSCORED)) for code in counts}
    deep = [code for code, stage in coding.items() if stage == "N3"]
    index |= dict.fromkeys(deep[1:], _STATES.index("stage 4"))
    score = math.log(_FIRST_STATE[index[first]])
    score += sum(n * math.log(_CHANGES[index[a]][index[b]]) for (a, b), n in changes.items())
    shares = sum(n * math.log(_SHARE_OF_NIGHT[index[code]]) for code, n in counts.items())
    return score + min(_SHARE_WEIGHT, changes.total()) * shares / counts.total()
