"""Which row of a table of nights is whose: the template, its search, and its rivals."""

import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest

from naming_schemes import generated_study
from support import batch, cohort_of, reported, rows, shared, write_stages
from ultradian.read.night_table.choosing import TableEntry, choose
from ultradian.read.night_table.paths import NightPath, NightPaths
from ultradian.read.night_table.table import NightTable, Row
from ultradian.read.night_table.template import match


@pytest.fixture
def run(tmp_path, out):
    def run_with(table, names, *options):
        for number, name in enumerate(names):
            write_stages(tmp_path / f"in/{name}.txt", f"W*{number + 1} N2*40 R*{number + 1}")
        (tmp_path / "in/table.csv").write_text(table)
        return batch(tmp_path / "in", "-o", out, "--nights", tmp_path / "in/table.csv", *options)

    return run_with


def offers(printed):
    return [shlex.split(found) for found in re.findall("(--match '.*?') gives", printed)]


def stored(out):
    return tomllib.loads((out / "ultradian.toml").read_text())["table"][0]


def table_of(headings, lines):
    return NightTable(Path("t.csv"), headings, [Row(at, one) for at, one in enumerate(lines, 2)])


def paths_of(names):
    return NightPaths({name: NightPath(name, "txt", (name,)) for name in names})


@pytest.mark.parametrize(
    ("template", "cells", "holding", "others"),
    [
        ("{a}", "S1", "S1 s01_N2 x/S-1b", "S10 AS1 1"),
        ("S{a}_N{b}", "7 2", "S007-n2 s7.N02 S7N2", "S7_N20 S7/N2 S2_N7"),
        ("{a}/", "1", "01/x x/1/y", "1 x/1_y"),
        ("/{a}", "1", "01_2 x/1", "2_1 x1"),
        ("_{a}", "1", "2_1 2-01", "1_2 x1 x/1"),
        ("{a}_", "1", "1_2", "2_1 1x"),
        ("{a}*{b}", "S1 2", "S1_N2 S1/x/2", "S12 S10_2 2_S1 S1_12"),
        ("{a}#{b}", "S1 2", "S1_N2 S1_x_ses-02 S1/2 S1_2", "S1_nap2 S1_2024-02-11 S1_x_2"),
        ("#{b}*{a}", "S1 2", "night2/S1 2/S1", "nap2/S1"),
        ("{a:02}{b}", "C1 1", "C011", "P011"),
        ("SC4{a:02}{b}", "1 2", "SC4012EC", "SC4102EC SC412EC SC40121"),
        ("SC4{a:02}*", "1", "SC4011E SC4012E", "SC4101E SC4001E"),
        ("sub*{a}", "7", "subject7 sub-07", "xsub7 sub17"),
        ("N{a:d}", "Night_2", "x_N2", "x_N1 x_Night2"),
        ("{A}", "sub-1", "sub-1_x sub-01", "sub-1a sub-10"),
        ("x{a}", "7.0", "x7", "x70"),
        ("{a}", "S*", "S_1", "Sx"),
        ("S{a}", "-", "", "S S1"),
        ("{a}#{b}", "S02 -", "", "S03_S2 S02_N1"),
    ],
)
def test_the_rule(template, cells, holding, others):
    table = table_of(["a", "b"][: len(cells.split())], [cells.split()])
    found = match(table, template, paths_of(f"{holding} {others}".split()))
    assert set(found.row_of) == set(holding.split())


SHARED_CASES = """person person_and_night whole_names lost_zeros group_is_a_word_of_the_names
night_without_a_row table_lags_behind two_id_columns serial_number_first matched_pairs
s_means_session person_in_the_folder visits numbers_that_touch"""


@pytest.mark.parametrize("name", SHARED_CASES.split())
def test_the_shared_tables_with_and_without_their_templates(run, out, capsys, name):
    cases = json.loads(shared("night_tables.json").read_text())
    assert list(cases) == SHARED_CASES.split()
    case = cases[name]
    right = {night: value or "NA" for night, value in case["right"].items()}
    assert run(case["table"], right) == 0
    unasked = cohort_of(out, case["column"])
    assert unasked == right or (not case["plain"] and set(unasked.values()) == {"NA"})
    if unasked != right and name != "numbers_that_touch":
        results = []
        for option in offers(capsys.readouterr().out):
            assert batch(out, *option) == 0
            results.append(cohort_of(out, case["column"]))
        assert right in results
    assert batch(out, "--match", case["match"]) == batch(out) == 0
    assert cohort_of(out, case["column"]) == right
    assert stored(out)["match"] == case["match"]


PLAIN_TABLES = {
    "sub-1 is not sub-10 or sub-1a": (
        "subject,g\nsub-1,a",
        {"sub-1_ses-2_eeg": "a", "sub-10_ses-1_eeg": "no_row", "sub-1a_eeg": "no_row"},
    ),
    "a person's nights": (
        "id,g\nS1,a\nS2,b",
        {"S1N1": "a", "S1N2": "a", "S2/x": "b", "S12": "no_row"},
    ),
    "the start of a name": ("night,g\nSC4001,a", {"SC4001E0-PSG": "a", "SC40012": "no_row"}),
    "person and session": (
        "subject,night,g\n1,1,a\n1,2,b\n2,1,c",
        {"s01_n1": "a", "s01_n2": "b", "s02_n1": "c", "s02_n2": "no_row"},
    ),
    "BIDS sessions": (
        "participant_id,session_id,g\nsub-1,ses-pre,a\nsub-1,ses-post,b",
        {"sub-1_ses-pre": "a", "sub-1_ses-post": "b"},
    ),
    "a session that no name has": ("subject,visit,g\nx,first,a\ny,second,b", {"x": "a", "y": "b"}),
    "files win over a serial number": (
        "id,file,g\n1,n2.txt,a\n2,n1.txt,b\n3,n9,c",
        {"n1": "b", "n2": "a", "n3": "no_row"},
    ),
    "a second ID is not tried": (
        "participant_id,pid,g\nsub-1,2,a\nsub-7,3,b",
        {"sub-1": "a", "sub-2": "no_row", "sub-3": "no_row"},
    ),
    "the whole name wins": (
        "night,g\nn1,a\nn1_retest,b",
        {"n1": "a", "n1_retest": "b", "n1_x": "no_row"},
    ),
    "two rows": ("subject,g\nx,a\nx,b\ny,c", {"x": "several_rows", "y": "c"}),
    "one person in two sessions' folders": (
        "subject,g\nS1,a",
        {"night1/S1": "a", "night2/S1": "a"},
    ),
    "a night's number is no person's": (
        "subject,night,g\nS01,1,a\nS01,2,b",
        {"S01": "several_rows", "S02": "no_row"},
    ),
    "another night of that person": (
        "subject,night,g\nP1,2,a\nP2,1,b",
        {"P1_N1": "no_row", "P2_N1": "b"},
    ),
    "a long number is a person's": (
        "nsrrid,g\n200001,a\n101,b",
        {"shhs1-200001-nsrr": "a", "101_PSG1": "b"},
    ),
    "a lone number after the ID": ("subject,night,g\nS01,2,a", {"S01_1": "no_row", "S01_2": "a"}),
    "an ID without a number": (
        "name,night,g\nann,Night 1,a\nann,N2,b",
        {"ann_N1": "a", "ann_N2": "b"},
    ),
    "visit and night": ("id,visit,night,g\nS1,1,2,a\nS1,2,1,b", {"S1_V1_N2": "a", "S1_V2_N1": "b"}),
    "a label in the name": ("subject,when,g\nS1,pre,a", {"S1_pre": "a", "S1_post": "no_row"}),
    "a letter is no label": ("subject,smokes,g\nS1,Y,a\nS2,N,b", {"S1_N1": "a", "S2_N1": "b"}),
    "a date in the name": (
        "id,date,g\nS1,2024-03-01,a\nS1,2024-03-08,b",
        {"S1_2024-03-01": "a", "S1_2024-03-08": "b"},
    ),
    "a condition that no name has": (
        "subject,night,condition,g\nS1,1,2,a\nS1,2,drug,b",
        {"S1_N1": "a", "S1_N2": "b"},
    ),
    "sessions spelled in several ways": (
        "subject,night,g\nS1,1,a\nS1,2,b\nS2,1,c\nS2,2,d",
        {"S1_N1": "a", "S1_night2": "b", "S2_ses-01": "c", "S2_2": "d"},
    ),
    "the row of a night that is gone": (
        "file,g\nn1.txt,a\nn2.edf,b",
        {"n1_retest": "no_row", "n2_stages": "b"},
    ),
    "one name in two folders": (
        "file,g\nn1,a\nB/n2,b",
        {"A/n1": "shared_row", "B/n1": "shared_row", "A/n2": "no_row", "B/n2": "b"},
    ),
    "a nap beside the nights": (
        "id,night,g\nS1,1,a\nS1,2,b",
        {"S1_night1": "a", "S1_night2": "b", "S1_nap1": "no_row"},
    ),
    "a session that looks like an ID": (
        "id,g\nS01,a\nS02,b",
        {"S01_S2": "a", "S02_S1": "b", "S04_S1": "no_row"},
    ),
    "dates without dashes": (
        "id,date,g\nS1,2024-03-01,a\nS1,2024-03-08,b\nS2,2024-03-02,c",
        {"S1_20240301": "a", "S2_20240302": "c", "S2_20240309": "no_row"},
    ),
    "two people on one date": (
        "id,date,g\nS1,2024-03-01,a\nS1,2024-03-08,b",
        {"S1_2024-03-01": "a", "S1_2024-03-08": "b", "S3_2024-03-08": "no_row"},
    ),
    "a count beside spelled IDs": ("id,children,g\nS1,2,a\nS2,1,b", {"S1": "a", "S2": "b"}),
    "single nights without a session": (
        "id,night,g\nS1,1,a\nS1,2,b\nS2,1,c\nS3,,d",
        {"S1_N1": "a", "S1_N2": "b", "S2": "c", "S3": "d", "S1": "no_row"},
    ),
    "folders of years": ("id,g\n1,a\n2,b", {"2023/S01": "a", "2024/S02": "b"}),
    "a first night without a session": ("id,night,g\nS1,1,a\nS1,2,b", {"S1": "a", "S1_2": "b"}),
    "a row without a session": (
        "id,night,g\nS1,1,a\nS1,2,b\nS2,,c",
        {"S1_N1": "a", "S2_N1": "no_row"},
    ),
    "several spellings, a scorer and a nap": (
        "id,night,g\nS1,1,a\nS1,2,b\nS2,1,c\nS2,2,d",
        {"S1_N1": "a", "S1_ses-02": "b", "S2_night2_scorer1": "d", "S2_nap1": "no_row"},
    ),
    "a bare number without a session": (
        "id,night,g\n1,,a\n2,1,b\n2,2,c",
        {"N1_02": "b", "N2_02": "c", "N1_03": "no_row"},
    ),
    "zeros in whole names": ("night,g\nn1,a\nn01,b", {"n1": "a", "n01": "b"}),
    "one label in every row": (
        "id,arm,g\nS1,base,a\nS2,base,b",
        {"S1_base": "a", "S2_drug": "no_row"},
    ),
    "a group that is in every name": (
        "id,arm,g\nS1,sleep,a\nS2,wake,b",
        {"S1_sleep": "a", "S2_sleep": "b"},
    ),
    "three letters are a label": (
        "id,arm,g\nS1,pre,a\nS2,end,b\nS4,pre,c\nS5,end,d",
        {"S1_pre": "a", "S2_pre": "no_row", "S5_end": "d"},
    ),
    "two are not": (
        "id,arm,g\nS1,pr,a\nS2,en,b\nS4,pr,c\nS5,en,d",
        {"S1_pr": "a", "S2_pr": "b", "S5_en": "d"},
    ),
    "two digits count sessions": ("id,night,g\nS1,1,a\nS2,1,b", {"S1_01": "a", "S2_99": "no_row"}),
    "three do not": ("id,night,g\nS1,1,a\nS2,1,b", {"S1_100": "a", "S2_101": "b"}),
    "a score is no session": (
        "id,quality,g\nS1,1,a\nS1,5,b\nS2,2,c",
        {"S1_N1": "several_rows", "S2_N1": "c"},
    ),
    "a heading's first letter": ("id,Messung,g\nS1,1,a\nS2,1,b", {"S1_M1": "a", "S2_M2": "no_row"}),
    "an age that fits half as many": ("id,age,g\n1,34,a\n2,1,b", {"psg1": "a", "psg2": "b"}),
    "two series of numbers": ("id,g\n1,a\n2,b\n11,c", {"C01": "a", "C02": "b", "P11": "c"}),
}


@pytest.mark.parametrize("case", PLAIN_TABLES)
def test_plain_tables_need_no_option(run, out, case):
    table, expected = PLAIN_TABLES[case]
    assert run(table, expected) == 0
    kinds = ("no_row", "several_rows", "shared_row")
    problems = {night: kind for kind, night in reported(out) if kind in kinds}
    groups = cohort_of(out, "g")
    assert groups | problems == expected
    assert {groups[night] for night in problems} <= {"NA"}


@pytest.mark.parametrize(
    ("table", "names", "offered"),
    [
        ("id,g\n1,a", "sub-2_ses-1 site1/n02", ""),
        ("id,g\n1,a", "wave1/anna", ""),
        ("subject,night,g\n2,1,a", "night2", ""),
        ("subject,g\n0,a\n1,b", "SC4001E0 SC4011E0", ""),
        ("subject,g\nS1,a", "x/S1 y/S1", "{subject}"),
        ("file,g\nS1,a", "S1_pre S1_post", "{file}"),
        ("subject,g\n1,a", "C01 P01", "C{subject} P{subject} {subject}"),
        ("record_id,study_id,g\n1,S02,a\n2,S01,b", "S01 S02", "{study_id} S{record_id}"),
        ("Nr,Kürzel,g\n1,S02,a\n2,S01,b", "S01 S02", "{Kürzel} S{Nr}"),
        ("subject,g\n1,a\n2,b", "003_S1 004_S2", "S{subject}"),
        ("id,psg_id,g\n1,1,a\n2,3,b", "P1", "P{id} P{psg_id}"),
        ("id,age,g\n1,2,a\n2,1,b\n3,50,c", "psg1 psg2 psg3", "psg{id} psg{age}"),
        ("id,arm,g\nS1,base,a\nS1,drug,b\nS2,base,c", "S1_BL S1_DR S2_BL S2_DR", "{id}"),
        (
            "id,night,g\nS1,1,a\nS1,2,b",
            "S1_psg1 S1_psg2 S1_nap1",
            "{id}_psg{night} {id}_nap{night}",
        ),
        ("id,subject,g\n1,Sub2,a\n2,Sub1,b", "S01 S02", "S{id} S{subject:d}"),
        ("subject,twin,g\nsub-1,S2,a\nsub-2,S1,b", "S1 S2", "{twin} S{subject:d}"),
        ("id,g\n1,a\n2,b", "101_P1 101_P2", "P{id}"),
        ("id,night,g\n1,1,a\n1,2,b\n11,1,c\n12,1,d", "P011 P012", "P{id}"),
        ("id,visit,g\nS1,2,a\nS2,2,b", "S1_V1 S2_V1", "{id}"),
        ("id,a,b,g\nS7,1,2,x\nS7,2,1,y", "S7_N1 S7_N2", "{id}_N{a} {id}_N{b}"),
    ],
)
def test_where_the_program_cannot_know_it_asks(run, out, capsys, table, names, offered):
    assert run(table, names.split()) == 0
    assert set(cohort_of(out, "g").values()) == {"NA"}
    assert "match" not in stored(out)
    printed = capsys.readouterr().out
    assert [template for _, template in offers(printed)] == offered.split()
    for text in (printed, (out / "cohort_methods.md").read_text("utf-8")):
        assert text.count("so no night takes anything from it") == 1


@pytest.mark.parametrize("block", range(4))
def test_no_night_of_a_generated_study_gets_a_wrong_row(block):
    whole = 0
    for seed in range(60 * block, 60 * (block + 1)):
        study = generated_study(seed, has_decoys=seed % 2)
        table = table_of(study.headings, study.rows)
        matches = choose(TableEntry(table.path), [table], paths_of(study.right), {}).matches
        found = (
            {night: study.rows[at][-1] for night, at in matches.row_of.items()} if matches else {}
        )
        assert found.items() <= study.right.items(), seed
        whole += found == {night: value for night, value in study.right.items() if value}
    # Asking is always safe, so the test also needs most studies to be matched.
    assert whole >= 36


def test_the_run_shows_three_nights_and_what_is_left_over(run, tmp_path, capsys):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/notes.txt").write_text("Remember to thank the night staff.\n")
    assert run("id,g\n1,a\n2,b\n3,c\n4,d\n8,e\n9,f", ["S1", "S2", "S3", "S4", "S5"]) == 0
    assert (
        "as 'S{id}'. So S1 has line 2 (id 1), S3 has line 4 (id 3), S4 has line 5 (id 4). Left "
        "over: 1 night and 2 rows."
    ) in capsys.readouterr().out


def test_a_template_is_never_guessed_again(run, out, capsys):
    assert run("id,g\n1,a\n2,b", ["S1", "S2"]) == 0
    assert stored(out)["match"] == "S{id}"
    assert run("id,g,partner\n1,a,S2\n2,b,S1", ["S1", "S2"]) == 0
    assert cohort_of(out, "g") == {"S1": "a", "S2": "b"}
    assert run("code,g\n1,a\n2,b", ["S1", "S2"]) == 2
    assert "table.csv has no column 'id'" in capsys.readouterr().err


def test_a_renamed_night_has_the_row_of_its_present_name(run, tmp_path, out):
    assert run("subject,g\nS07,a\nS17,b\nS07_N1,c\nS08,d", ["S07_N1", "S08_N1"]) == 0
    (tmp_path / "in/S07_N1.txt").rename(tmp_path / "in/S17_N1.txt")
    assert batch(out) == 0
    assert cohort_of(out, "g") == {"S07_N1": "b", "S08_N1": "d"}


def test_folders_that_are_inputs_count_where_the_names_have_them(tmp_path, out):
    for number in (1, 2):
        write_stages(tmp_path / f"S{number}/stages.txt", f"N2*40 R*{number}")
    (tmp_path / "t.csv").write_text("subject,g\nS1,a\nS2,b")
    assert batch(tmp_path / "S1", tmp_path / "S2", "-o", out, "--nights", tmp_path / "t.csv") == 0
    assert cohort_of(out, "g") == {"S1/stages": "a", "S2/stages": "b"}


@pytest.mark.parametrize(
    ("table", "names", "kind"),
    [
        ("id,g\nS1,a", ["x/S1", "y/S1"], "row_of_several_nights"),
        ("id,g\nS1,a", ["HC_S1", "MDD_S1"], "row_of_several_nights"),
        ("id,night,g\nS1,1,a", ["S1_N1", "S1_N2"], "row_of_several_nights"),
        ("id,g\nS2,a", ["S1"], "template_fits_nothing"),
    ],
)
def test_a_given_template_holds_but_may_be_warned_of(run, out, table, names, kind):
    assert run(table, names, "--match={id}") == 0
    assert set(cohort_of(out, "g").values()) == {"NA" if "nothing" in kind else "a"}
    assert (kind, "NA") in reported(out)


@pytest.mark.parametrize(
    ("template", "message"),
    [("S", "heading in braces"), ("{id", "heading in braces"), ("{who}", "no column 'who'")],
)
def test_a_wrong_template_stops_the_command(run, out, capsys, template, message):
    assert run("id,g\nS1,a", ["S1"], "--match", template) == 2
    assert message in capsys.readouterr().err
    assert not out.exists()


@pytest.mark.parametrize(
    ("table", "names", "options", "people"),
    [
        ("file,subject\na,S01\nb,s1\nc,S10", "a b c", (), "2"),
        ("nsrrid,visit\n201,1\n201,2\n202,1", "h1-201 h2-201 h1-202", (), "2"),
        ("who,arm\n1,on\n1,off\n2,on\n3,on", "X1_on X1_off X2_on", (), "2"),
        ("site,subject\nA,1\nB,1", "A_01_N1 A_01_N2 B_01_N1", ("--match={site}_{subject}",), "2"),
        ("subject,pid\nS1,8\nS2,8\nS3,9", "S1 S2 S3", (), "NA"),
        ("subject,pid\nS1,8\nS2,8\nS3,9", "S1 S2 S3", ("--person=PID",), "2"),
    ],
)
def test_who_is_one_person(run, out, table, names, options, people):
    assert run(table, names.split(), *options) == batch(out) == 0
    assert rows(out / "cohort_summary.tsv")[0]["people"] == people


def test_the_same_number_in_two_tables_with_other_templates_is_two_people(run, tmp_path, out):
    (tmp_path / "t.csv").write_text("subject,night\n1,1")
    options = ("--match=SC4{subject:02}{night}", "--nights", tmp_path / "t.csv")
    names = ["SC4011", "SC4012", "ST7011"]
    assert run("subject,night\n1,1\n1,2", names, *options, "--match=ST7{subject:02}{night}") == 0
    assert rows(out / "cohort_summary.tsv")[0]["people"] == "2"


def test_a_column_of_people_that_no_table_has_is_refused(run, capsys):
    assert run("id,g\nS1,a", ["S1"], "--person=who") == 2
    assert "no table of nights has a column 'who'" in capsys.readouterr().err


@pytest.mark.parametrize("column", ["record_id", "psg_id"])
def test_a_study_without_a_stored_template_keeps_its_column_and_has_an_open_point(run, out, column):
    """Such a study has the cells that each night got, and nothing else about the matching."""
    table = "record_id,psg_id,g\n1,2,a\n2,3,b\n3,1,c"
    assert run(table, ["PSG_1", "PSG_2", "PSG_3"], f"--match={{{column}}}") == 0
    before = cohort_of(out, "g")
    listed = out / ".ultradian/night_table.json"
    listed.write_text(listed.read_text().replace(', "open_points": []', ""))
    study = out / "ultradian.toml"
    study.write_text(re.sub("match = .*", "", study.read_text()))
    assert batch(out) == batch(out) == 0
    assert cohort_of(out, "g") == before
    assert stored(out)["match"] == f"PSG_{{{column}}}"
    assert len(offers((out / "cohort_methods.md").read_text("utf-8"))) == 2
    assert batch(out, "--match", stored(out)["match"]) == 0
    assert "--match" not in (out / "cohort_methods.md").read_text("utf-8")
