"""A row that names a stage is in the night or is reported. No other row becomes an epoch."""

import datetime
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.test_formats import lines, written
from core.test_hypnograms import CODE, STAGES, START, per_epoch, per_run
from support import OTHER, conformance_nights, expand, timed_runs
from ultradian import UltradianError, analyse
from ultradian.labels import stage_of

SPELLINGS = [
    {stage: stage for stage in (*CODE, "?")},
    {stage: f"Sleep stage {stage}" for stage in (*CODE, "?")},
    {"W": "Wake", "N1": "S1", "N2": "S2", "N3": "S3", "R": "REM", "?": "Unscored"},
    {stage: str(code) for stage, code in (CODE | {"?": 9}).items()},
    {stage: f"{code}.0" for stage, code in (CODE | {"?": 9}).items()},
]
COLUMNS = [
    ("stage",),
    ("epoch", "stage"),
    ("onset", "stage"),
    ("time", "stage"),
    ("onset", "duration", "stage"),
    ("stage", "onset", "duration"),
    ("epoch", "time", "stage", "power"),
    ("onset", "duration", "stage", "original"),
]


@st.composite
def tables(draw):
    """The stages of a night, the lines above its rows, and its rows."""
    stages = list(STAGES)
    for start in draw(st.lists(st.integers(20, 260), max_size=4)):
        stages[start : start + 3] = "???"
    words, columns = draw(st.sampled_from(SPELLINGS)), draw(st.sampled_from(COLUMNS))
    in_runs = "duration" in columns and draw(st.booleans())
    spans = timed_runs(stages) if in_runs else ((30 * n, 30, s) for n, s in enumerate(stages))
    rows = []
    for onset, duration, stage in spans:
        cells = {
            "stage": words[stage],
            "original": f"Sleep stage {stage}",
            "epoch": onset // 30 + 1,
            "onset": onset,
            "duration": duration,
            "time": f"{START + datetime.timedelta(seconds=onset):%H:%M:%S}",
            "power": 3 + onset * 7 % 131 / 10,
        }
        rows.append([str(cells[column]) for column in columns])
    above = draw(st.sampled_from([[], ["Study 12"], ["Exported by the lab", "Subject: 3"]]))
    header = draw(st.sampled_from([list(columns), "pandas", None]))
    if header == "pandas":
        header = ["", *map(str, range(len(columns)))]
        rows = [[str(index), *row] for index, row in enumerate(rows)]
    separator = draw(st.sampled_from(",;\t"))
    above = [*above, separator.join(header)] if header else above
    return stages, above, list(map(separator.join, rows))


@settings(max_examples=300)
@given(tables())
def test_a_generated_table_gives_its_night_or_is_refused(tmp_path, table):
    stages, above, rows = table
    try:
        result = analyse(written(tmp_path, "n.txt", lines(above + rows)), coding="aasm")
    except UltradianError:
        assert "stage" not in "".join(above), "a table with headings must be read"
    else:
        assert list(result.stages) == stages


@settings(max_examples=300)
@given(tables(), st.integers(0, 999), st.sampled_from(["joined", "stage alone", "no time"]))
def test_a_damaged_row_never_changes_the_night_unreported(tmp_path, table, which, damage):
    stages, above, rows = table
    row = which % len(rows)
    cells = rows[row].replace(";", ",").replace("\t", ",").split(",")
    damaged = {"joined": " ".join(cells), "stage alone": next(filter(stage_of, cells), rows[row])}
    rows[row] = damaged.get(damage, rows[row].replace(cells[0] or "0", "#VALUE!", 1))
    try:
        result = analyse(written(tmp_path, "n.txt", lines(above + rows)), coding="aasm")
    except UltradianError:
        return
    told = " ".join(result.warnings + result.assumptions)
    reports = ("not in the night", "without a stage", "taken for a heading", "unscored until then")
    is_reported = any(words in told for words in reports)
    assert list(result.stages) == stages or is_reported


HEADERS = {
    "pandas with an index": ";0;1\n" + per_epoch("{i};{t}.0;{c}.0"),
    "pandas with whole numbers": ",0,1\n" + per_epoch("{i},{t},{c}"),
    "pandas without an index": "0,1\n" + per_epoch("{t},{c}"),
    "pandas, three columns": "0,1,2\n" + per_run("{t},{d},{s}"),
    "pandas under a title": "Study 12\n,0,1\n" + per_epoch("{i},{t},{c}"),
    "pandas, a separator at the end": ";0;1;\n" + per_epoch("{i};{t}.0;{c}.0;"),
    "pandas, saved by a spreadsheet": ";0.0;1.0\n" + per_epoch("{i}.0;{t}.0;{c}.0"),
    "pandas, words": "0\n" + per_epoch("{s}"),
    "pandas, floats": "0\n" + per_epoch("{c}.0"),
    "scorers named like stages": "S1,S2\n" + per_epoch("{c},{c}"),
}


@pytest.mark.parametrize("name", HEADERS)
def test_a_header_of_numbers_or_stage_words_is_no_epoch(tmp_path, name):
    assert list(analyse(written(tmp_path, "n.csv", HEADERS[name])).stages) == STAGES


def test_a_stage_in_a_row_of_another_type_is_reported(tmp_path):
    text = "type,onset,duration,value\n" + per_run("stage,{t},{d},{s}") + "note,900,30,REM\n"
    result = analyse(written(tmp_path, "n.csv", text))
    assert list(result.stages) == STAGES
    assert "'REM' (line 15)" in result.warnings[0]


@pytest.mark.parametrize("row", ["#VALUE!,Sleep stage N2", "#0,N2", "% 0,N2"])
def test_a_stage_in_a_row_that_looks_like_a_comment_is_reported(tmp_path, row):
    result = analyse(written(tmp_path, "n.csv", f"{row}\n" + per_epoch("{n},{s}")))
    assert list(result.stages) == STAGES
    assert "N2' (line 1)" in result.warnings[0]


def test_a_file_that_would_lose_most_rows_is_refused(tmp_path):
    text = "type,onset,duration,value\nstage,0,30,W\nstage,30,30,N1\n" + per_run("x,{t},{d},{s}")
    with pytest.raises(UltradianError, match="13 of its 15 stages would not be in the night"):
        analyse(written(tmp_path, "n.csv", text))


def test_a_last_partial_epoch_is_reported(tmp_path):
    result = analyse(written(tmp_path, "n.csv", "onset,duration,stage\n0,60,R\n60,12,W\n"))
    assert "The last 12 s of stages" in " ".join(result.assumptions)


@pytest.mark.parametrize("heading", ["Delta", "HR", ""])
@pytest.mark.parametrize("power", [lambda n: 3 + n * 7 % 13, lambda n: 28 + n % 5])
def test_a_column_of_measures_is_no_duration(tmp_path, heading, power):
    rows = (f"{30 * n},{s},{power(n)}" for n, s in enumerate(STAGES))
    result = analyse(written(tmp_path, "n.csv", lines([f"onset,stage,{heading}", *rows])))
    assert (list(result.stages), result.warnings) == (STAGES, ())


@pytest.mark.parametrize(
    "text",
    [
        "time,level,seconds\n" + per_run("{at:%H:%M:%S},{s},{d}"),
        "stage,seconds\n" + per_run("{s},{d}"),
        "seconds,stage\n" + per_epoch("{t},{s}"),
        "onset,minutes,stage\n" + lines(f"{t},{d / 60},{s}" for t, d, s in timed_runs(STAGES)),
    ],
)
def test_a_heading_that_is_only_a_unit_is_a_time_if_it_rises_and_else_a_length(tmp_path, text):
    assert list(analyse(written(tmp_path, "n.csv", text)).stages) == STAGES


def three_nights(header, row):
    nights = [STAGES, expand(OTHER), STAGES[5:]]
    rows = []
    for day, stages in enumerate(nights):
        start = START + datetime.timedelta(days=day)
        for onset, duration, stage in timed_runs(stages):
            at = start + datetime.timedelta(seconds=onset)
            rows.append(row.format(night=start, at=at, d=duration, s=stage))
    return lines([header, *rows]), nights


@pytest.mark.parametrize(
    ("header", "row", "second"),
    [
        ("start,duration,stage", "{at:%Y-%m-%d %H:%M:%S},{d},{s}", "2"),
        ("date,time,duration,stage", "{at:%d.%m.%Y},{at:%H:%M:%S},{d},{s}", "2"),
        ("date,time,duration,stage", "{night:%Y-%m-%d},{at:%H:%M:%S},{d},{s}", "2024-03-13"),
    ],
    ids=["no column", "the calendar's date", "the night's date"],
)
def test_nights_on_different_days_are_told_apart(tmp_path, header, row, second):
    text, nights = three_nights(header, row)
    with pytest.raises(UltradianError, match=r"3 nights.*--pick-night"):
        analyse(path := written(tmp_path, "n.csv", text))
    assert list(analyse(path, pick_night=second).stages) == nights[1]


@pytest.mark.parametrize("name", ["n.tsv", "sub-1_events.tsv"])
@pytest.mark.parametrize(("heading", "first", "second"), [("rater", "ada", "ben"), ("by", 1, 2)])
@pytest.mark.parametrize("in_blocks", [False, True])
def test_scorers_in_rows_are_told_apart(tmp_path, name, heading, first, second, in_blocks):
    other = [*STAGES[:50], "W", *STAGES[51:]]
    rows = [
        (t, d, s, by)
        for by, own in ((first, STAGES), (second, other))
        for t, d, s in timed_runs(own)
    ]
    body = (
        "\t".join(map(str, row))
        for row in (rows if in_blocks else sorted(rows, key=lambda r: r[0]))
    )
    path = written(tmp_path, name, lines([f"onset\tduration\tstage\t{heading}", *body]))
    with pytest.raises(UltradianError, match=f"--pick-night: {first}, {second}"):
        analyse(path)
    assert list(analyse(path, pick_night=second).stages) == other


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("n.txt", per_epoch("{s}")),
        ("n.json", json.dumps(STAGES)),
        ("n.csv", "id,stage\n" + per_epoch("a,{s}")),
    ],
    ids=["table", "list", "one ID"],
)
def test_a_night_that_the_file_does_not_have_is_not_picked(tmp_path, name, text):
    with pytest.raises(UltradianError, match="none called 'b'"):
        analyse(path := written(tmp_path, name, text), pick_night="b")
    assert list(analyse(path, pick_night="each").stages) == STAGES


@pytest.mark.parametrize("first", ["", "p{},"])
@pytest.mark.parametrize("options", [{}, {"stage_column": 3}])
def test_a_night_a_row_is_refused(tmp_path, first, options):
    nights = (first.format(n) + ",".join(STAGES[n:]) for n in range(0, 60, 5))
    with pytest.raises(UltradianError, match="a night a row"):
        analyse(written(tmp_path, "n.csv", lines(nights)), **options)


@pytest.mark.parametrize("code", [-1, 6, 9])
def test_a_number_that_may_be_rem_is_named(tmp_path, code):
    text = lines({**CODE, "R": code}[stage] for stage in STAGES * 3)
    with pytest.raises(UltradianError, match=f"{code}=\\?"):
        analyse(written(tmp_path, "n.txt", text))


def bids(tmp_path, header, rows, **levels):
    sidecar = {column: {"Levels": own} for column, own in levels.items()}
    written(tmp_path, "task-SLEEP_events.json", json.dumps(sidecar))
    return written(tmp_path, "sub-1_task-sleep_events.tsv", f"{header}\n{rows}".replace(",", "\t"))


def test_bids_onsets_are_seconds_whatever_else_the_table_has(tmp_path):
    rows = per_epoch("{t},n/a,{at:%H:%M:%S},{n},night{c},{s}")
    result = analyse(bids(tmp_path, "onset,duration,time,epoch,session,trial_type", rows))
    assert (list(result.stages), result.epoch_table()[0]["clock"]) == (STAGES, None)


@pytest.mark.parametrize("keys", ["12345", ("10", "20", "30", "40", "50"), "pqxyz"])
def test_a_bids_sidecar_defines_numbers_and_words_under_any_heading(tmp_path, keys):
    key = dict(zip(("R", "N3", "N2", "N1", "W"), keys, strict=True))
    rows = lines(f"{t},{d},{key[s]}" for t, d, s in timed_runs(STAGES))
    path = bids(tmp_path, "onset,duration,value", rows, value={k: s for s, k in key.items()})
    assert list(analyse(path).stages) == STAGES


def test_bids_numbers_that_the_sidecar_calls_something_else_are_no_stages(tmp_path):
    levels = {"0": "supine", "1": "left", "2": "right", "3": "prone", "5": "upright"}
    path = bids(tmp_path, "onset,duration,value", per_epoch("{t},30,{c}"), value=levels)
    with pytest.raises(UltradianError, match="no sleep stages"):
        analyse(path)


@pytest.mark.parametrize("row", ["{code}\n", "{onset},{duration},{code}\n"])
def test_the_timing_of_every_reference_night_shows_that_its_bare_numbers_are_stages(tmp_path, row):
    for night in conformance_nights():
        stages = expand(night["stages"])
        spans = timed_runs(stages) if "onset" in row else ((0, 30, stage) for stage in stages)
        text = "".join(row.format(onset=t, duration=d, code=CODE.get(s, 9)) for t, d, s in spans)
        result = analyse(written(tmp_path, "n.txt", text), coding="aasm")
        assert list(result.stages) == stages, night["night"]
