"""ultradian.toml defines a study, and its owner can read it, edit it and deposit it."""

import os
import shutil
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewing import review_of, split
from support import (
    LONG,
    OTHER,
    PLAIN,
    batch,
    cohort_of,
    noise,
    outputs,
    rows,
    write_edf,
    write_long_table,
    write_stages,
)
from ultradian import UltradianError, analyse, open_study
from ultradian.read.find.selection import Selection
from ultradian.read.night_table.choosing import TableEntry
from ultradian.settings.model import Settings
from ultradian.study.definition.model import Definition, Input
from ultradian.study.definition.parsing import parse_definition
from ultradian.study.definition.writing import definition_text
from ultradian.study.folder import OutputFolder

FILE = Path("out/ultradian.toml")
NAP = "W*9 N3*70 R*30 N2*60"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_stages(tmp_path / "in/a.txt", LONG)
    write_stages(tmp_path / "in/b.txt", PLAIN)
    write_stages(tmp_path / "more/c.txt", OTHER)
    (tmp_path / "t.csv").write_text("night,group\na,x\nb,y\nc,y\n")


def edit(old, new):
    assert old in FILE.read_text()
    FILE.write_text(FILE.read_text().replace(old, new))


def everything_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def study_files(folder):
    return {name: text for name, text in outputs(Path(folder)).items() if name.startswith("cohort")}


def deposit(folder="again"):
    shutil.copytree("out/decisions", f"{folder}/decisions")
    shutil.copy(FILE, folder)
    return Path(folder)


def test_the_file_has_all_that_differs_from_the_defaults_and_no_more(out):
    options = ("--method=sleepcycles", "--set=min_rem_minutes=4", "--set=notch_hz=60")
    assert batch("in", "-o", out, "--skip=z*", "--nights=t.csv", "--group-by=group", *options) == 0
    assert batch(out, "--add", "more", "--epoch-seconds=20") == 0
    assert tomllib.loads(FILE.read_text()) == {
        "format_version": 1,
        "method": "sleepcycles",
        "figure": False,
        "group_by": "group",
        "sleepcycles": {"min_rem_minutes": 4},
        "table": [{"path": "../t.csv", "match": "{night}"}],
        "input": [
            {"path": "../in", "skip": ["z*"]},
            {"path": "../more", "skip": ["z*"], "epoch_seconds": 20},
        ],
    }
    assert len(FILE.read_text().splitlines()) < 25
    assert not (out / ".ultradian/study.json").exists()


@pytest.mark.parametrize(
    ("line", "column", "expected"),
    [
        ('method = "luna"', "method", {"a": "ssave"}),
        ("lights_on = 200", "time_in_bed_min", {"a": "240"}),
        ('skip = ["b*"]', "epochs", {"a": "480", "b": "280"}),
    ],
)
def test_a_deleted_line_means_the_default(out, line, column, expected):
    assert batch("in", "-o", out, "--method=luna", "--lights-on=200", "--skip=b*") == 0
    edit(line, "")
    assert batch(out) == 0
    assert cohort_of(out, column) == expected


def test_a_deleted_table_group_or_input_leaves_the_study(out, capsys):
    assert batch("in", "more", "-o", out, "--nights=t.csv", "--group-by=group") == 0
    review_of(out, "c").flag("look")
    whole = FILE.read_text()
    FILE.write_text('[[input]]\npath = "../in"\n')
    assert [night.name for night in open_study(out)] == ["a", "b"]
    assert batch(out) == 0
    assert "1 night leaves the study: c" in capsys.readouterr().out
    assert list(cohort_of(out)) == ["a", "b"]
    assert "group" not in rows(out / "cohort_nights.tsv")[0]
    FILE.write_text(whole)
    assert batch(out) == 0
    assert cohort_of(out, "group", "note")["c"] == "y look"


SOUND = 'method = "luna"\n\n[[table]]\npath = "../t.csv"\n\n[[input]]\npath = "../in"\n'


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ('"luna"', "luna", 1, "not valid TOML"),
        ('"../in"\n', '"../in', 7, "not valid TOML"),
        ('"luna"', '"lunar"', 1, "method cannot be 'lunar'"),
        ("\n\n[[table", "\nmain_slep = true\n[[table", 2, "Did you mean main_sleep?"),
        ("\n\n[[table", "\nsplit = [135]\n[[table", 2, "belong under the [[input]]"),
        ("\n\n[[table", "\nformat_version = 2\n[[table", 2, "Upgrade"),
        ("\n\n[[table", '\ngroup_by = "grop"\n[[table', 2, "no column 'grop'"),
        ("\n\n[[table", '\nskip = ["a*"]\n[[table', 2, "belongs under an [[input]]"),
        ("[[table]]", "[luna]\nbreak_minutes = -1\n[[table]]", 4, "break_minutes cannot be"),
        ("[[table]]", "[table]", 3, "write each table as a line [[table]]"),
        ("[[input]]", "[[inputs]]", 6, "'inputs' is no heading"),
        ("../t.csv", "../u.csv", 4, "there is no file"),
        ("../in", "../inn", 7, "there is no file or folder '../inn'"),
        ("../in", "..\\nights", 7, "has / between its parts"),
        ("\n\n[[table", "\nbreak_minutes = 9\n[luna]\nbreak_minutes = 8\n[[table", 2, "also given"),
        ('path = "../in"', "", 6, "path needs a text"),
        ('in"\n', 'in"\nskp = "a*"\n', 8, "Did you mean skip?"),
        ('in"\n', 'in"\nsplit = "first"\n', 8, "Move it up"),
        ('in"\n', 'in"\ngroup_by = "group"\n', 8, "Move it up"),
        ('in"\n', 'in"\ncoding = "r&k"\n', 8, "coding cannot be"),
        ('in"\n', 'in"\nonly = "*.edf"\n', 8, "leave none of the study's nights"),
        ('in"\n', 'in"\nhypnogram = "../more/c.txt"\n', 7, "are for one"),
        ('in"\n', 'in"\n[[table]]\npath = "../t.csv"\n', 9, "listed twice"),
    ],
)
def test_a_slip_is_refused_with_its_line_and_nothing_is_written(out, capsys, old, new, line, cause):
    assert batch("in", "-o", out) == 0
    FILE.write_text(SOUND)
    edit(old, new)
    before = everything_in(out)
    assert batch(out) == 2
    (error,) = capsys.readouterr().err.splitlines()
    assert "ultradian.toml" in error
    assert f"line {line}" in error
    assert cause in error
    assert everything_in(out) == before


@pytest.mark.parametrize("lose", [Path.unlink, lambda path: path.write_text("")])
def test_a_study_that_has_lost_its_file_says_so_and_can_have_it_back(out, capsys, lose):
    assert batch("in", "-o", out, "--method=luna") == 0
    text = FILE.read_text()
    lose(FILE)
    before = everything_in(out)
    assert batch(out) == batch("more", "-o", out) == 1
    with pytest.raises(UltradianError, match="missing"):
        open_study(out)
    assert capsys.readouterr().err.endswith("ultradian --no-tui out --restore 1\n")
    assert everything_in(out) == before
    assert batch(out, "--restore=1") == 0
    assert tomllib.loads(FILE.read_text()) == tomllib.loads(text)


def test_a_file_without_inputs_does_not_empty_the_tables(out, capsys):
    assert batch("in", "-o", out) == 0
    FILE.write_text('method = "luna"\n')
    assert batch(out) == 2
    assert "no [[input]] left" in capsys.readouterr().err
    assert batch(out, "--restore=1") == 0
    assert cohort_of(out, "method") == {"a": "ssave", "b": "ssave"}


def test_comments_and_layout_survive_our_changes(out):
    assert batch("in", "-o", out) == 0
    FILE.write_text(
        '# Protocol 12\nmethod   = "luna"  # as in 2019\nsplit = "first"  # per reviewer 2\n'
        'figure = false\n\n# The first batch\n[[input]]\npath = "../in"  # from March\n# The end\n',
        encoding="utf-8-sig",
        newline="\r\n",
    )
    assert batch(out, "--method=snooz", "--split=none", "--filter", "--add", "more") == 0
    assert FILE.read_text().startswith(
        '# Protocol 12\nmethod   = "snooz"  # as in 2019\nfigure = false\n'
        "filter = true  # Filter the signal and reject bad epochs\n"
        '# Was: split = "first"  # per reviewer 2\n'
        '\n# The first batch\n[[input]]\npath = "../in"  # from March\n# The end\n\n[[input]]'
    )


def test_a_rule_that_is_written_at_the_top_stays_with_its_method(out):
    assert batch("in", "-o", out, "--method=sleepcycles") == 0
    edit("figure = false", "min_rem_minutes = 4  # as Blume allows\nfigure = false")
    assert batch(out, "--method=luna") == 0
    written = tomllib.loads(FILE.read_text())
    assert (written["sleepcycles"], "min_rem_minutes" in written) == ({"min_rem_minutes": 4}, False)
    assert "# as Blume allows" in FILE.read_text()


NAMES = st.sampled_from(["in", "more", "a b", 'q"#', "é\xa0\udce9", "[[input]]"])
PATTERNS = st.lists(st.sampled_from(["a*", "#", "x\\y"]), unique=True).map(tuple)
ROOT = Path("/project").absolute()
INPUTS = st.builds(
    Input,
    path=NAMES.map(ROOT.joinpath),
    hypnogram=st.none() | NAMES.map(ROOT.joinpath),
    selection=st.builds(Selection, PATTERNS, PATTERNS),
    reading=st.fixed_dictionaries({}, optional={"main_sleep": st.booleans(), "map": st.just([])}),
)
SETTINGS = st.fixed_dictionaries(
    {},
    optional={
        "method": st.sampled_from(["luna", "snooz"]),
        "channels": st.sampled_from(["C3", "EEG #1,C4"]),
        "luna.break_minutes": st.sampled_from([7.5, 20]),
        "notch_hz": st.just("none"),
    },
).map(Settings().changed)
TABLES = st.builds(
    TableEntry,
    path=NAMES.map(ROOT.joinpath),
    match=st.sampled_from([None, "{id}", 'S"{a b}#']),
    sheet=st.none() | NAMES,
)
DEFINITIONS = st.builds(
    Definition,
    inputs=st.lists(INPUTS, max_size=4).map(tuple),
    settings=SETTINGS,
    tables=st.lists(TABLES, max_size=3, unique_by=lambda table: table.place).map(tuple),
    person=st.none() | NAMES,
    columns=st.none() | st.lists(NAMES, max_size=2).map(tuple),
    group_by=st.none() | NAMES,
)


@settings(max_examples=60)
@given(DEFINITIONS, DEFINITIONS)
def test_any_change_reads_back_and_loses_no_comment(before, after):
    folder = OutputFolder(ROOT / "out")
    lines = definition_text(before, folder).splitlines()
    notes = [f"# note {number};" for number in range(len(lines))]
    commented = "".join(f"{line}  {note}\n" for line, note in zip(lines, notes, strict=True))
    assert before.says_the_same_as(parse_definition(commented, folder.absolute_path))
    text = definition_text(after, folder, commented)
    assert after.says_the_same_as(parse_definition(text, folder.absolute_path))
    assert [note for note in notes if note not in text] == []


def test_the_file_and_the_decisions_give_the_same_tables(out):
    write_stages(Path("in/pilot.txt"), NAP)
    write_stages(Path("in/twin.txt"), PLAIN + " W*2")
    write_stages(Path("in/again.txt"), LONG + " W*2")
    write_stages(Path("more/b.txt"), "W*30 N2*90 R*20 N2*50 N3*80 R*9")
    write_edf(Path("alone/r.edf"), {"C3": noise(169)})
    write_stages(Path("scorer/x.txt"), NAP)
    write_long_table(Path("all.csv"), {"p": "N2*90 R*30", "q": "W*50 N3*70 R*9"})
    table = ("--nights=t.csv", "--group-by=group")
    assert batch("in", "-o", out, "--method=sleepcycles", "--skip=pilot*", *table) == 0
    assert batch(out, "--add", "more", "--epoch-seconds=20") == 0
    assert batch(out, "--add", "alone/r.edf", "--hypnogram", "scorer/x.txt") == 0
    assert batch(out, "--add", "all.csv", "--pick-night=each") == 0
    assert batch(out, "--exclude", "again", "duplicate", "--different-nights", "b", "twin") == 0
    review = review_of(out, "a")
    split(review, 135)
    review.accept()
    # A copy is not counted, and a renamed night keeps its name, only because they came later.
    shutil.copy("more/c.txt", "more/c_copy.txt")
    Path("more/b.txt").rename("more/d.txt")
    assert batch(out) == 0
    assert list(cohort_of(out)) == ["a", "again", "all/p", "all/q", "b", "c", "more/b", "r", "twin"]
    assert batch(deposit()) == 0
    assert len(study_files("out")) == 8
    assert study_files("again") == study_files("out")
    assert str(out.parent) not in FILE.read_text() + Path("out/decisions/nights.index").read_text()


def test_a_deposit_that_lacks_a_night_or_its_inputs_says_so(out, capsys):
    assert batch("in", "-o", out) == 0
    assert batch(deposit("deeper/again")) == 2
    assert "there is no file or folder '../in'" in capsys.readouterr().err
    Path("in/b.txt").unlink()
    assert batch(deposit()) == batch("again") == 1
    assert cohort_of(Path("again"), "state") == {"a": "needs_review", "b": "failed"}


def test_a_folder_that_is_moved_alone_gets_new_paths_and_can_still_go_back(out, capsys):
    assert batch("in", "-o", out, "--method=luna") == batch(out, "--method=snooz") == 0
    Path("archive").mkdir()
    moved = out.rename("archive/out")
    assert batch(moved) == 0
    assert "has moved without its inputs" in capsys.readouterr().out
    assert 'path = "../../in"' in (moved / FILE.name).read_text()
    assert batch(moved, "--restore=1") == 0
    assert cohort_of(moved, "method") == {"a": "luna", "b": "luna"}


@pytest.mark.skipif(os.name != "posix", reason="links need a privilege elsewhere")
def test_opening_a_study_through_a_link_leaves_its_file_alone(out):
    assert batch("in", "-o", out) == 0
    text = FILE.read_text()
    Path("more/link").symlink_to(out)
    assert batch("more/link") == 0
    assert (FILE.read_text(), list(cohort_of(out))) == (text, ["a", "b"])


def test_a_settings_file_of_that_name_does_not_make_a_study_of_a_folder_of_nights(out):
    Path("in/ultradian.toml").write_text('method = "luna"\n')
    assert batch("in", "-o", out, "--config=in/ultradian.toml") == 0
    assert cohort_of(out, "method") == {"a": "luna", "b": "luna"}


def test_a_studys_file_as_config_says_what_it_does_not_give(out):
    assert batch("in", "-o", out, "--method=luna", "--skip=b*") == 0
    night = analyse("more/c.txt", config=FILE)
    assert night.periods == analyse("more/c.txt", method="luna").periods
    assert "takes only the general settings" in night.warnings[-1]
