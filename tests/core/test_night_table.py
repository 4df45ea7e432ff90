"""--nights and participants.tsv: how such a table is read, matched and remembered."""

import datetime
import shutil

import openpyxl
import pytest

from support import LONG, OTHER, PLAIN, batch, cohort_of, expand, rows, summary, write_stages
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


def reported(out):
    return {(row["kind"], row["subject"]): row["message"] for row in rows(out / "run_report.tsv")}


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


MATCHES = {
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
    "a number is no session's or site's": (
        "id,g\n1,a",
        {"sub-2_ses-1": "no_row", "site1/n02": "no_row"},
    ),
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
    "one name in two folders": (
        "id,g\nn1,a\nB/n2,b",
        {"A/n1": "shared_row", "B/n1": "shared_row", "A/n2": "no_row", "B/n2": "b"},
    ),
    "one person in two sessions' folders": (
        "subject,g\nS1,a",
        {"night1/S1": "a", "night2/S1": "a"},
    ),
    "one ID in two groups' folders": (
        "subject,g\nS1,a",
        {"x/S1": "shared_row", "y/S1": "shared_row"},
    ),
    "one number of two people": ("subject,g\n1,a", {"C01": "shared_row", "P01": "shared_row"}),
    "a night's number is no person's": (
        "subject,night,g\nS01,1,a\nS01,2,b",
        {"S01": "several_rows", "S02": "no_row"},
    ),
    "another night of that person": (
        "subject,night,g\nP1,2,a\nP2,1,b",
        {"P1_N1": "no_row", "P2_N1": "b"},
    ),
    "a spelled ID wins": ("record_id,study_id,g\n1,S02,a\n2,S01,b", {"S01": "b", "S02": "a"}),
    "also under any heading": ("Nr,Kürzel,g\n1,S02,a\n2,S01,b", {"S01": "b", "S02": "a"}),
    "a folder's number is no person's": ("id,g\n1,a", {"wave1/anna": "no_row"}),
    "nor is a night's": ("subject,night,g\n2,1,a", {"night2": "no_row"}),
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
}


@pytest.mark.parametrize("case", MATCHES)
def test_which_row_is_a_nights(tmp_path, out, case):
    table, expected = MATCHES[case]
    for number, name in enumerate(expected):
        write_stages(tmp_path / f"in/{name}.txt", f"W*{number + 1} N2*40 R*{number + 1}")
    (tmp_path / "in/table.csv").write_text(table)
    assert batch(tmp_path / "in", "-o", out, "--nights", tmp_path / "in/table.csv") == 0
    kinds = ("no_row", "several_rows", "shared_row")
    problems = {night: kind for kind, night in reported(out) if kind in kinds}
    groups = cohort_of(out, "g")
    assert groups | problems == expected
    assert {groups[night] for night in problems} <= {"NA"}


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
