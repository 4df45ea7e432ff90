"""--nights and participants.tsv: how such a table is read and remembered."""

import datetime
import re
import shutil
import tomllib

import openpyxl
import pytest

from support import (
    LONG,
    OTHER,
    PLAIN,
    batch,
    cohort_of,
    expand,
    reported,
    rows,
    summary,
    write_stages,
)
from ultradian import open_study

AS_LISTED = {"sub-1": "22:02:00 table 22:30:00 patient", "sub-10": "NA none NA control"}
COLUMNS = ("lights_off", "lights_off_source", "lights_on", "group")


def write_night(path, runs):
    """Its rows have clock times from 22:00 on."""
    start = datetime.datetime(2020, 1, 1, 22)
    times = (start + datetime.timedelta(seconds=30 * n) for n in range(9999))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        "".join(f"{t:%H:%M:%S},{s}\n" for t, s in zip(times, expand(runs), strict=False))
    )


@pytest.fixture
def run(tmp_path, out):
    write_night(tmp_path / "in/sub-1.csv", PLAIN)
    write_night(tmp_path / "in/sub-10.csv", OTHER)

    def run_with(content, *options, name="nights.csv"):
        (path := tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return batch(tmp_path / "in", "-o", out, "--nights", path, *options)

    return run_with


USUAL = "night,lights_off,lights_on,group\nsub-1,22:02,22:30,patient\nsub-10,,,control\n"
SAVED = {
    "plain": USUAL,
    "tabs and a byte-order mark": "\ufeff" + USUAL.replace(",", "\t"),
    "semicolons from Excel": "sep=;\r\n"
    + USUAL.replace(",", ";").replace("\n", "\r\n")
    + ";;;\r\n",
    "UTF-16": USUAL.replace(",", "\t").encode("utf-16"),
    "titles": "Sleep study,,,\nExported by:,the lab,,\n\n" + USUAL,
    "a title of two cells": "Lab 2,2020\n" + USUAL,
    "a comment": "# from the diaries, checked\n" + USUAL,
    "spaces and case": "Subject ID , Lights Out (hh:mm), LightsOn ,group\n"
    " SUB-1 , 10:02 PM,10:30:00 pm , patient\nsub_10,NA,n/a,control\n",
    "dates": "file,Lights-off time,time of lights on,group\n"
    "sub-1.csv,2020-01-01T22:02:00,01.01.2020 22:30,patient\nin\\sub-10.csv,-,,control\n",
    "pandas' index": ",id,lights off,lights on,group\n"
    "0,1.0,22h02,0.9375,patient\n1,10.0,,,control\n",
    "R's row names": '"subject","lights.off","lights.on","group"\n'
    '"1","001",5,60,"patient"\n"2","010",NA,NA,"control"\n',
    "seconds": "group,who,night,lights_off_sec,lights_on (s)\n"
    "patient,x,sub-1,120,1800\ncontrol,y,sub-10,,\n",
    "an unknown heading": USUAL.replace("night,", "Teilnehmer,"),
    "a repeated row and heading": USUAL + USUAL,
}


@pytest.mark.parametrize("way", SAVED)
def test_tables_as_people_save_them(run, out, way):
    assert run(SAVED[way]) == 0
    assert cohort_of(out, *COLUMNS) == AS_LISTED
    assert "rows_without_night" not in {kind for kind, _ in reported(out)}


def test_a_workbook_with_times_and_other_sheets(run, tmp_path, out):
    book = openpyxl.Workbook()
    for row in (["Read me"], ["Times are local"]):
        book.active.append(row)
    sheet = book.create_sheet("nights")
    sheet.append(["Participants"])
    sheet.append([None, "subject", "Lights off", "Lights on", "group"])
    sheet.append([None, 1, datetime.time(22, 2), datetime.datetime(2020, 1, 1, 22, 30), "patient"])
    sheet.append([None, 10, None, None, "control"])
    book.save(tmp_path / "book.xlsx")
    assert run((tmp_path / "book.xlsx").read_bytes(), name="nights.xlsx") == 0
    assert cohort_of(out, *COLUMNS) == AS_LISTED


def test_other_columns_reach_both_cohort_tables_and_stay_what_they_are(run, out):
    table = (
        'subject;z;bmi;note;code\nsub-1;-1.5;19,8;"=1+1; said\nso";007\nsub-10;2;21;Müller;1,200\n'
    )
    assert run(table.encode("cp1252")) == 0
    columns = ("subject", "z", "bmi", "table_note", "code", "note")
    assert cohort_of(out, *columns) == {
        "sub-1": "sub-1 -1.5 19.8 '=1+1; said\\nso 007 NA",
        "sub-10": "sub-10 2 21 Müller 1,200 NA",
    }
    periods = rows(out / "cohort_periods.tsv")
    assert {(row["night"], row["z"]) for row in periods} == {("sub-1", "-1.5"), ("sub-10", "2")}


def test_rows_and_nights_that_stay_alone_are_named(run, capsys):
    assert run("night,group,lights off (min)\nsub-1,a,3\nsub-2,b,4\nsub-100,c,5\n") == 0
    printed = capsys.readouterr().out
    assert "nights.csv match no night: sub-2 (line 3), sub-100 (line 4)." in printed
    assert "sub-10: No row of nights.csv matches this night" in printed
    assert "'lights off (min)' of nights.csv does not set the lights" in printed


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("night,group\n", "needs a row of headings and a row for each"),
        ("night,bmi\nsub-1,19,8\nsub-10,21\nsub-2,20\n", "line 2 has more cells than"),
        ('night,note\nsub-1,"said\nsub-10,x\nsub-2,y\n', "line 2 opens a quotation mark"),
        ("night,lights off,Lights_Out\nsub-1,1,2\n", "several columns give lights-off"),
        (b"\xd0\xcf\x11\xe0\x01\x02\x03\x04" * 9, "is no CSV, TSV or xlsx file"),
    ],
)
def test_a_table_that_cannot_be_read_stops_the_command(run, out, capsys, table, message):
    assert run(table) == 2
    assert message in capsys.readouterr().err
    assert not out.exists()


@pytest.mark.parametrize("cell", ["22.45", "0700", "late", "25:61", "11:00"])
def test_a_slip_in_a_cell_fails_its_own_night(run, out, cell):
    assert run(f"night,lights_off\nsub-1,{cell}\nsub-10,22:05\n") == 1
    found = cohort_of(out, "lights_off", "error")
    assert found["sub-10"] == "22:05:00 NA"
    assert cell in found["sub-1"] and "the row 'sub-1' of nights.csv" in found["sub-1"]


def test_listed_lights_that_cut_off_much_sleep_are_used_with_a_warning(run, out):
    assert run(USUAL) == 0
    assert "leave out 104.5 min of sleep" in reported(out)["listed_lights_cut_sleep", "sub-1"]


def test_lights_that_may_not_be_meant_get_a_warning(run, tmp_path, out):
    write_night(tmp_path / "in/sub-1_b.csv", LONG)
    assert run("subject,lights_off,lights_on\nsub-1,22:02,\nsub-10,22:02,430\n") == 0
    assert {
        ("lights_for_several_nights", "sub-1_b"),
        ("epoch_beside_clock_time", "sub-10"),
    } <= reported(out).keys()


def test_a_column_start_gives_a_clock_to_a_night_without_one(tmp_path, out):
    night, table = write_stages(tmp_path / "n.txt", LONG), tmp_path / "t.tsv"
    table.write_text("night\tlights_off\nn\t00:02\n")
    assert batch(night, "-o", out, "--nights", table) == 1
    assert "add a column 'start'" in cohort_of(out, "error")["n"]
    table.write_text("night\tstart\tlights_off\nn\t23:59:00\t00:02\n")
    assert batch(out) == 0
    assert cohort_of(out, "lights_off", "sleep_latency_min") == {"n": "00:02:00 2"}


def test_the_table_wins_over_the_option(run, out):
    assert run(USUAL, "--lights-off=22:04") == 0
    assert summary(out, "sub-1")["lights"]["lights_off_source"] == "table"
    assert cohort_of(out, "lights_off", "lights_off_source")["sub-10"] == "22:04:00 option"


def test_the_study_remembers_its_table_and_notices_a_change(run, tmp_path, out, capsys):
    assert run(USUAL) == 0
    assert batch(out) == batch(tmp_path / "in", "-o", out) == 0
    assert cohort_of(out, *COLUMNS) == AS_LISTED
    assert "has changed" not in capsys.readouterr().out
    (tmp_path / "nights.csv").write_text(USUAL.replace("22:02", "22:03").replace("control", "x"))
    assert [night.statistics["sleep_latency_min"] for night in open_study(out)] == [2, 15]
    assert batch(tmp_path / "in/sub-10.csv", "-o", out) == 0
    printed = capsys.readouterr().out
    assert "nights.csv has changed" in printed and "have changed for sub-1." in printed
    assert batch(out) == 0
    assert "1 done, 1 skipped as unchanged" in capsys.readouterr().out
    assert cohort_of(out, "lights_off", "group") == {"sub-1": "22:03:00 patient", "sub-10": "NA x"}


def test_a_table_that_is_gone_stops_the_run_until_it_is_given_or_given_up(
    run, tmp_path, out, capsys
):
    assert run(USUAL) == 0
    (tmp_path / "nights.csv").unlink()
    assert batch(out) == 2
    assert "--nights none" in capsys.readouterr().err
    assert cohort_of(out, *COLUMNS) == AS_LISTED
    assert batch(out, "--nights", "none") == batch(out) == 0
    assert "group" not in rows(out / "cohort_nights.tsv")[0]
    assert set(cohort_of(out, "lights_off").values()) == {"NA"}


def test_the_table_moves_with_its_project(tmp_path):
    project = tmp_path / "a"
    write_night(project / "in/sub-1.csv", PLAIN)
    (project / "t.csv").write_text(USUAL)
    assert batch(project / "in", "-o", project / "out", "--nights", project / "t.csv") == 0
    moved = project.rename(tmp_path / "b")
    assert batch(moved / "out") == 0
    assert cohort_of(moved / "out", *COLUMNS) == {"sub-1": AS_LISTED["sub-1"]}


def test_a_folder_asks_for_the_table_only_if_it_has_lost_every_record_of_it(run, out, capsys):
    assert run(USUAL) == 0
    before = rows(out / "cohort_nights.tsv")
    shutil.rmtree(out / ".ultradian")
    assert batch(out) == 0
    assert rows(out / "cohort_nights.tsv") == before
    shutil.rmtree(out / ".ultradian")
    (out / "ultradian.toml").unlink()
    assert batch(out) == 0
    assert "Give --nights TABLE again" in capsys.readouterr().out


def test_participants_are_used_unnamed_and_a_named_table_adds_to_them(tmp_path, out):
    for person, runs in (("sub-1", PLAIN), ("sub-10", OTHER)):
        write_night(tmp_path / f"in/{person}/ses-1/eeg/{person}_ses-1_stages.csv", runs)
    (tmp_path / "in/participants.tsv").write_text(
        "participant_id\tage\tgroup\nsub-1\t27\tx\nsub-10\tn/a\tx\n"
    )
    assert batch(tmp_path / "in", "-o", out) == 0
    assert list(cohort_of(out, "participant_id", "age").values()) == ["sub-1 27", "sub-10 NA"]
    assert batch(tmp_path / "in/sub-1/ses-1", "-o", tmp_path / "one") == 0
    assert list(cohort_of(tmp_path / "one", "age").values()) == ["27"]
    (tmp_path / "t.csv").write_text(USUAL)
    assert batch(out, "--nights", tmp_path / "t.csv") == 0
    assert list(cohort_of(out, "age", "group").values()) == ["27 patient", "NA control"]
    assert batch(out, "--nights=none") == 0
    shutil.rmtree(tmp_path / "in")
    batch(out)
    assert list(cohort_of(out, "state", "age").values()) == ["missing 27", "missing NA"]


def test_damaged_participants_cost_only_their_columns(tmp_path, out):
    write_night(tmp_path / "in/sub-1.csv", PLAIN)
    (tmp_path / "in/participants.tsv").write_bytes(b"\x00\x01\x02\x03")
    assert batch(tmp_path / "in", "-o", out) == 0
    assert ("participants_not_read", "NA") in reported(out)


def workbook(path, sheets, hidden=(), merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for line in lines:
            sheet.append(line)
        for cells in merged:
            sheet.merge_cells(cells)
    book.active = len(sheets) - 1
    book.save(path)
    return path.read_bytes()


def groups_sheet(*groups):
    return [["subject", "group"], *map(list, zip(("sub-1", "sub-10"), groups, strict=False))]


def test_a_hidden_sheet_is_passed_over_unless_it_is_chosen(run, tmp_path, out, capsys):
    sheets = {"old": groups_sheet("x", "x"), "now": groups_sheet("a")}
    assert run(workbook(tmp_path / "b.xlsx", sheets, hidden=["old"]), name="b.xlsx") == 0
    assert cohort_of(out, "group") == {"sub-1": "a", "sub-10": "NA"}
    assert (
        "b.xlsx (sheet 'now') is used, and not what is hidden there: 'old'."
        in capsys.readouterr().out
    )
    assert 'sheet = "now"' in (out / "ultradian.toml").read_text()
    assert batch(out, "--sheet=OLD") == 0
    assert set(cohort_of(out, "group").values()) == {"x"}
    assert "though that sheet is hidden" in reported(out)["hidden_sheets", "NA"]
    assert ("table_changed", "NA") not in reported(out)
    assert batch(out, "--sheet=new") == 2
    assert "no sheet 'new'. Give --sheet with one of: old, now" in capsys.readouterr().err


@pytest.mark.parametrize("options", [(), ("--match={subject}",)])
def test_sheets_that_tie_are_asked_about(run, tmp_path, out, capsys, options):
    sheets = {"first": groups_sheet("x", "y"), "second try": groups_sheet("a", "b")}
    assert run(workbook(tmp_path / "b.xlsx", sheets), *options, name="b.xlsx") == 0
    assert set(cohort_of(out, "group").values()) == {"NA"}
    assert "Give --sheet first or --sheet 'second try'." in capsys.readouterr().out
    assert batch(out, "--sheet", "second try") == batch(out) == 0
    assert list(cohort_of(out, "group").values()) == ["a", "b"]


def test_merged_cells_dates_and_formulas(run, tmp_path, out):
    day = datetime.datetime(2020, 1, 2)
    lines = [
        ["The study"],
        ["subject", "group", "born", "lights_on", "bmi"],
        ["sub-1", "patient", day, day, "=70/3"],
        ["sub-10", None, day.date(), None, 21],
    ]
    content = workbook(tmp_path / "b.xlsx", {"s": lines}, merged=["A1:E1", "B3:B4"])
    assert run(content, name="b.xlsx") == 0
    assert cohort_of(out, "group", "born", "lights_on", "bmi") == {
        "sub-1": "patient 2020-01-02 00:00:00 NA",
        "sub-10": "patient 2020-01-02 NA 21",
    }
    assert "no stored value in E3," in (out / "cohort_methods.md").read_text("utf-8")


@pytest.fixture
def two_tables(run, tmp_path):
    (tmp_path / "people.csv").write_text("id,group,age\n1,patient,34.0\n10,x,51\n")
    diary = "night,lights_off,lights_on,group,age\nsub-1,22:02,22:30,,34\nsub-10,,,control,\n"
    (tmp_path / "diary.csv").write_text(diary)
    return "--nights", tmp_path / "people.csv", "--nights", tmp_path / "diary.csv"


def test_several_tables_each_have_a_template_and_disagreement_is_reported(
    two_tables, tmp_path, out
):
    assert batch(tmp_path / "in", "-o", out, *two_tables) == batch(out) == 0
    assert cohort_of(out, *COLUMNS) == AS_LISTED
    tables = tomllib.loads((out / "ultradian.toml").read_text())["table"]
    assert [table["match"] for table in tables] == ["sub-{id}", "{night}"]
    (point,) = (row for row in rows(out / "run_report.tsv") if row["kind"] == "tables_disagree")
    assert "people.csv and diary.csv disagree on 'group' for 1 night: sub-10." in point["message"]
    assert point["message"] in (out / "cohort_methods.md").read_text("utf-8")


def test_two_tables_may_each_give_one_light_and_are_compared_by_time(run, tmp_path, out):
    (tmp_path / "t.csv").write_text("night,lights_off,lights_on\nsub-1,10:02 PM,\nsub-10,22:01,\n")
    table = "night,lights_off,lights_on\nsub-1,22:02,22:30\nsub-10,22:03,22:40\n"
    assert run(table, "--nights", tmp_path / "t.csv") == 0
    assert cohort_of(out, "lights_off", "lights_on") == {
        "sub-1": "22:02:00 22:30:00",
        "sub-10": "22:01:00 22:40:00",
    }
    assert "'lights_off' for 1 night: sub-10." in reported(out)["tables_disagree", "NA"]


def test_match_is_for_the_table_before_it_or_for_the_one_with_its_columns(
    two_tables, tmp_path, out, capsys
):
    def templates():
        return [
            one["match"] for one in tomllib.loads((out / "ultradian.toml").read_text())["table"]
        ]

    assert batch(tmp_path / "in", "-o", out, *two_tables[:2], "--match={id}", *two_tables[2:]) == 0
    assert templates() == ["{id}", "{night}"]
    assert batch(out, "--match=/{night}") == batch(out, *two_tables) == 0
    assert templates() == ["{id}", "/{night}"]
    assert batch(out, "--match={age}") == 2
    assert "may be for any of people.csv, diary.csv" in capsys.readouterr().err


def test_only_the_listed_columns_reach_any_file(run, tmp_path, out, capsys):
    table = "id,patient_name,born,group,age\n1,Zelig,1970-05-04,a,3\n10,Zelig,1971-06-07,b,4\n"
    assert run(table, "--group-by=group") == 0
    study = out / "ultradian.toml"
    study.write_text(study.read_text().replace("method =", 'columns = ["AGE", "bmi"]\nmethod ='))
    moved = (tmp_path / "nights.csv").rename(tmp_path / "in/nights.csv")
    assert batch(out, "--nights", moved) == 0
    assert cohort_of(out, "group", "age") == {"sub-1": "a 3", "sub-10": "b 4"}
    files = [path for path in out.rglob("*") if path.is_file()]
    assert [path for path in files if re.search(b"(?i)zelig|1970-05", path.read_bytes())] == []
    assert batch(out, "--nights", moved.rename(tmp_path / "other.csv")) == 0
    assert "born" not in rows(out / "cohort_nights.tsv")[0]
    assert "lists columns that no table of nights can add: bmi." in capsys.readouterr().out


@pytest.mark.parametrize("is_at_root", [False, True])
def test_bids_sessions_are_used_unnamed(tmp_path, out, is_at_root):
    nights = {("sub-1", "ses-1"): PLAIN, ("sub-1", "ses-1b"): LONG, ("sub-10", "ses-1"): OTHER}
    lines = {"sub-1": ["ses-1\tplacebo\t22:02", "ses-1b\tdrug\t"], "sub-10": ["ses-1\tdrug\t"]}
    for (person, session), runs in nights.items():
        write_night(tmp_path / f"in/{person}/{session}/eeg/{person}_{session}_run-1.csv", runs)
    head = "session_id\tarm\tlights_off"
    if is_at_root:
        body = [f"{person}\t{line}" for person, own in lines.items() for line in own]
        (tmp_path / "in/sessions.tsv").write_text("\n".join([f"participant_id\t{head}", *body]))
    for person, own in {} if is_at_root else lines.items():
        (tmp_path / f"in/{person}/{person}_sessions.tsv").write_text("\n".join([head, *own]))
    assert batch(tmp_path / "in", "-o", out, "--group-by=arm") == 0
    found = cohort_of(out, "arm", "lights_off")
    assert list(found.values()) == ["placebo 22:02:00", "drug NA", "drug NA"]
    assert [row for row in rows(out / "run_report.tsv") if row["category"] == "skipped"] == []
    if not is_at_root:
        assert batch(out, "--nights", tmp_path / "in/sub-1/sub-1_sessions.tsv") == 0
        assert cohort_of(out, "arm", "lights_off") == found


def test_two_sheets_of_one_workbook_are_two_tables(run, tmp_path, out):
    sheets = {"people": groups_sheet("a", "b"), "diary": [["id", "GROUP"], [1, "a"], [10, "c"]]}
    both = ("--sheet=people", "--nights", tmp_path / "b.xlsx", "--sheet=diary")
    assert run(workbook(tmp_path / "b.xlsx", sheets), *both, name="b.xlsx") == batch(out) == 0
    assert cohort_of(out, "group", "GROUP") == {"sub-1": "a a", "sub-10": "b c"}
    assert "on 'GROUP' for 1 night: sub-10." in reported(out)["tables_disagree", "NA"]


@pytest.mark.parametrize(
    ("top", "merged"),
    [
        ([["Participant", None, "Lights"], ["subject", "group", "off", "on"]], ["A1:B1", "C1:D1"]),
        ([["subject", "group", "Lights"], [None, None, "off", "on"]], ["A1:A2", "B1:B2", "C1:D1"]),
        ([["subject", "group", "lights off", "lights on", "Remarks"]], ["E1:F1"]),
    ],
)
def test_headings_may_have_a_merged_row_above_them(run, tmp_path, out, top, merged):
    lines = [*top, ["sub-1", "patient", "22:02", "22:30"], ["sub-10", "control"]]
    assert run(workbook(tmp_path / "b.xlsx", {"s": lines}, merged=merged), name="b.xlsx") == 0
    assert cohort_of(out, *COLUMNS) == AS_LISTED


def test_other_sheets_that_match_are_named_and_a_better_one_is_asked_about(run, tmp_path, out):
    sheets = {"few": groups_sheet("x"), "all": groups_sheet("a", "b")}
    assert run(workbook(tmp_path / "b.xlsx", sheets), name="b.xlsx") == 0
    assert "and are not used: 'few'." in reported(out)["other_sheets_match", "NA"]
    sheets["all"] = [["code", "group"], [1, "a"], [10, "b"]]
    assert run(workbook(tmp_path / "c.xlsx", sheets), name="c.xlsx") == 0
    assert "Give --sheet all or --sheet few." in reported(out)["sheets_tie", "NA"]
    assert batch(out, "--sheet=all") == batch(out, "--sheet=few") == 0
    assert cohort_of(out, "group") == {"sub-1": "x", "sub-10": "NA"}


def test_two_tables_that_give_a_night_different_ids_disagree(run, tmp_path, out):
    (tmp_path / "t.csv").write_text("record_id\n1\n10\n")
    table = "record_id,subject\n10,sub-1\n1,sub-10\n"
    options = ("--match={subject}", "--nights", tmp_path / "t.csv", "--match={record_id}")
    assert run(table, *options) == 0
    (point,) = (row for row in rows(out / "run_report.tsv") if row["kind"] == "tables_disagree")
    assert "on 'record_id' for 2 nights" in point["message"]
