"""Generate studies with a table of nights, named in the ways that labs name them."""

import random
from typing import NamedTuple

PEOPLE = (
    *("S{:02}", "S{}", "P{:03}", "sub-{:02}", "PSG_{:03}", "{:03}", "{:02}", "VP{:02}", "HC{}"),
    *("subject {}", "study2_{:03}", "shhs1-{:06}"),
)
NUMBERED = ("N{}", "night{}", "ses-{:02}", "S{}", "T{}", "V{}", "{}", "PSG{}")
LABELS = (("pre", "post", "late"), ("baseline", "recovery", "adaptation"), ("A", "B", "C"))
WITH_SESSIONS = ("{p}_{s}", "{p}_{s}_eeg", "{p}/{s}", "{s}/{p}", "{p}/{p}-{s}", "{s}-{p}_sleep")
WITHOUT = ("{p}", "{p}_sleep", "{p}/hypnogram", "{p}_2024-03-01", "site1/{p}")


class Study(NamedTuple):
    headings: list[str]
    rows: list[list[str]]
    # Each night has the value that its row has under "truth", or None if it has no row.
    right: dict[str, str | None]

    @property
    def table(self):
        return "".join(",".join(row) + "\n" for row in (self.headings, *self.rows))


def generated_study(seed, is_complete=False, has_decoys=True):
    """Unless it `is_complete`, about a fifth of its rows and of its nights are missing."""
    pick = random.Random(seed)
    count = pick.choice((4, 6, 12, 25))
    numbers = sorted(pick.sample(range(1, count + pick.choice((1, 5))), count))
    person, numbered, labels = map(pick.choice, (PEOPLE, NUMBERED, LABELS))
    # No rule could tell the person S2 from the session S2, or PSG_002 from PSG2.
    if (person, numbered) in (("S{}", "S{}"), ("PSG_{:03}", "PSG{}")):
        numbered = "N{}"
    sessions = range(1, pick.choice((1, 2, 3)) + 1)
    is_labelled = pick.random() < 0.4
    layout = pick.choice(WITH_SESSIONS if len(sessions) > 1 else WITHOUT)
    is_by_night = len(sessions) > 1 and pick.random() < 0.6
    is_spelled = pick.random() < 0.5
    partner = dict(zip(numbers, pick.sample(numbers, count), strict=True))
    decoys = {
        "age": lambda n, row: str(20 + n * 7 % 40),
        "sex": lambda n, row: str(1 + n % 2),
        "group": lambda n, row: ("sleep", "wake")[n % 2],
    }
    if has_decoys:
        decoys |= {
            "No.": lambda n, row: str(row + 1),
            "record_id": lambda n, row: str(partner[n]),
            "matched_to": lambda n, row: person.format(partner[n]),
        }
    decoys = dict(pick.sample(sorted(decoys.items()), pick.randrange(3)))
    id_heading = pick.choice(("subject", "ID", "participant_id", "Teilnehmer"))
    session_heading = pick.choice(("night", "visit", "timepoint", "condition"))
    rows = {}
    right = {}
    for number in numbers:
        for session in sessions:
            label = labels[session - 1]
            text = label if is_labelled else numbered.format(session)
            key = (number, session if is_by_night else 0)
            if key not in rows:
                cells = {id_heading: person.format(number) if is_spelled else str(number)}
                if is_by_night:
                    cells[session_heading] = label if is_labelled else str(session)
                cells |= {name: value(number, len(rows)) for name, value in decoys.items()}
                is_kept = is_complete or pick.random() > 0.2 or not rows
                rows[key] = cells | {"truth": f"row{number}x{key[1]}"} if is_kept else None
            if is_complete or pick.random() > 0.2:
                name = layout.format(p=person.format(number), s=text)
                right[name] = rows[key] and rows[key]["truth"]
        if is_by_night and not is_complete and pick.random() < 0.1:
            right[layout.format(p=person.format(number), s=pick.choice(("nap1", "screening")))] = (
                None
            )
    kept = list(filter(None, rows.values()))
    headings = sorted(kept[0], key=lambda heading: heading not in ("No.", "record_id"))
    return Study(headings, [[row[heading] for heading in headings] for row in kept], right)
