"""Tell which nights of a study belong to one person."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from ultradian.read.night_table.headings import is_for_one_night, is_session_heading, what_it_names
from ultradian.read.night_table.paths import values_of
from ultradian.read.night_table.template import Matches

_BIDS_SUBJECT = re.compile(r"sub-[a-z0-9]+(?=[_.])", re.IGNORECASE)
# Sleep-EDF's SC4ssN and ST7ssN have the subject ss before the night N.
_SLEEP_EDF_SUBJECT = re.compile(r"(sc4|st7)\d\d(?=\d[a-z])", re.IGNORECASE)


def person_key(text: str) -> str:
    """Return what S01 shares with S1 and s-1, but not with S10."""
    return re.sub(r"(?<=\D) ", "", " ".join(values_of(text.removesuffix(".0"))))


def column_of_people(matches: Matches, carried: Collection[int]) -> int | None:
    """Return a column headed as a person, or else the template's ID if nights share a value."""
    headings = matches.table.headings
    for column in (*matches.columns, *carried):
        if what_it_names(headings[column]) == "person":
            return column
    for column in matches.columns:
        if not (is_session_heading(headings[column]) or is_for_one_night(headings[column])):
            cells = [matches.table.rows[row].cells[column] for row in matches.row_of.values()]
            others = (set(matches.table.columns[at]) for at in matches.columns)
            # Of a person and a condition, the person is the column with more values.
            is_finest = len(set(matches.table.columns[column])) == max(map(len, others))
            if len(set(cells)) < len(cells) and (is_finest or what_it_names(headings[column])):
                return column
    return None


def people_in(matches: Matches, column: int) -> dict[str, str]:
    """Return each night's person. The letters of S{subject} count, so that 1 there is S01."""
    field = re.escape(f"{{{matches.table.headings[column]}")
    letters = re.search(rf"(?i)([^\W_]*){field}[:}}]", matches.template)
    prefix = letters[1] if letters else ""
    table = matches.table
    # Each site may number its own people.
    sites = [at for at in matches.columns if what_it_names(table.headings[at]) == "site"]
    people = {}
    for night, row in matches.row_of.items():
        cells = table.rows[row].cells
        if cells[column]:
            parts = (*(cells[at] for at in sites if at != column), prefix + cells[column])
            people[night] = " ".join(map(person_key, parts))
    return people


def people_by_file(files: Mapping[str, str]) -> dict[str, str]:
    """Return the person of each night whose file is named as BIDS or Sleep-EDF name theirs."""
    people = {}
    data_sets: dict[str, set[str]] = defaultdict(set)
    for night, path in files.items():
        folder, _, file_name = path.replace("\\", "/").rpartition("/")
        if match := _SLEEP_EDF_SUBJECT.match(file_name):
            people[night] = match[0].lower()
        elif match := _BIDS_SUBJECT.match(file_name):
            people[night] = re.sub(r"(?<!\d)0+(?=\d)", "", match[0].lower())
            above_subject, _, _ = f"{folder}/".partition(f"/{match[0]}/")
            data_sets[people[night]].add(above_subject.rstrip("/"))
    # The sub-01 of one folder may or may not be the sub-01 of another.
    return {night: person for night, person in people.items() if len(data_sets[person]) <= 1}
