"""A study from its first key to its tables, without leaving the app."""

import os
import pty
import re
import select
import signal
import subprocess
import sys
import termios
import time
from pathlib import Path

import pytest
from rich.color import Color

from core.test_advice import NIGHTS, WAKE_IS_6, write_coded
from core.test_datasets import unpacked
from core.test_formats import lines, written
from support import LONG, OTHER, PLAIN, batch, cohort_of, expand, rows, summary, write_stages
from tui.test_app import launched, running, terminal  # noqa: F401  the fixture
from tui.test_first_study import launch_of
from ultradian.rules.methods import METHODS
from ultradian_tui.look import KEY, NOTICE
from ultradian_tui.review.names import short_names
from ultradian_tui.screens.finish import FinishScreen
from ultradian_tui.widgets.median_chart import Median, MedianChart

OUT = Path("ultradian-output")
NAP = "W*201 N2*60 W*300"
DAY_END = "W*900"
SHORT_REM = "W*10 N2*100 R*20 N2*130 R*{} N2*130 R*20 N2*40 W*10"


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: launched(launch_of(list(words), monkeypatch))


async def shows(app, text):
    await app.until(lambda: text in " ".join(app.text.replace("│", " ").split()))


async def choose(app, answer):
    await app.until(lambda: re.search(f"│ [▶ ] {re.escape(answer)}", app.text))
    for _ in range(9):
        if f"▶ {answer}" in app.text:
            break
        await app.press("down")
    await app.press("enter")


async def finish(app):
    await app.press("W")
    await app.until(lambda: isinstance(app.app.screen, FinishScreen) and app.app.screen.has_ended)


def tables(folder):
    return {path.name: path.read_text() for path in folder.glob("cohort_*.tsv")}


@pytest.mark.parametrize(
    ("name", "answers", "options", "count"),
    [
        ("sleep_edf", ["The main sleep"], ["--main-sleep"], 197),
        ("surrey", ["PSG"], ["--only=*acq-PSG*"], 20),
        ("boas", ["psg", "stage_hum"], ["--only=*acq-psg*", "--stage-column=stage_hum"], 19),
    ],
)
async def test_each_data_set_gives_the_batchs_tables(
    start, tmp_path, name, answers, options, count
):
    unpacked(name, tmp_path)
    async with start() as app:
        await app.press("down", "down", "o")
        await shows(app, "These give cycles: sleepcycles")
        await choose(app, "Method: ssave")
        await choose(app, "sleepcycles")
        await choose(app, "Start")
        for answer in answers:
            await choose(app, answer)
        await app.until(lambda: app.is_idle() and not app.screen.work.is_looking_for_questions)
        await app.press("y", "y")
        await finish(app)
        assert f"Finished: {count} nights written, 0 failed" in app.text
        assert "cohort_summary.png" in app.text
        (cycles,) = (
            row
            for row in rows(OUT / "cohort_summary.tsv")
            if (row["measure"], row["number"]) == ("cycle_min", "all")
        )
        await shows(app, f"Cycle {float(cycles['median']):.1f} (")
    assert list(cohort_of(OUT, "state").values()).count("accepted") == 2
    Path("batch").mkdir()
    (OUT / "decisions").rename("batch/decisions")
    assert batch("in", "-o", "batch", "--method=sleepcycles", *options) == 0
    assert tables(OUT) == tables(Path("batch"))
    assert len(cohort_of(OUT, "state")) == count


def write_lab(folder):
    for name, runs in {"a": LONG, "b": OTHER, "c": PLAIN}.items():
        write_stages(Path(folder, f"{name}.txt"), runs)


async def test_a_study_is_continued_with_its_progress(start):
    write_lab("lab")
    async with start("lab", "-o", "results", "--no-figure") as app:
        await app.press("y")
    async with start() as app:
        await shows(app, "Continue results 3 nights: 1 accepted, 1 to review")
        await app.press("enter")
        await app.until(app.is_idle)
        assert (app.review.files.name, app.review.folder.path.name) == ("b", "results")
    async with start() as app:
        await choose(app, "Begin a new study")
        assert "results/  (a study)" in app.text
        await app.press("end", "enter")
        await app.until(app.is_idle)
        assert app.review.files.name == "b"
    assert not OUT.exists()


@pytest.mark.parametrize(
    ("keys", "folder", "nights"),
    [(["enter", "enter"], "ultradian-output-2", 1), (["down", "enter"], "ultradian-output", 4)],
)
async def test_a_second_data_set_is_asked_about(start, monkeypatch, keys, folder, nights):
    write_lab("lab")
    write_stages(Path("other/d.txt"), "W*5 N2*90 R*20")
    assert batch("lab") == 0
    before = (OUT / "ultradian.toml").read_text()
    async with launched(launch_of(["other"], monkeypatch), waits=False) as app:
        await shows(app, "Does other belong to it?")
        assert (OUT / "ultradian.toml").read_text() == before
        await app.press(*keys)
        await app.until(app.is_idle)
        await finish(app)
    assert len(cohort_of(Path(folder), "state")) == nights


async def test_a_coding_is_asked_for_once_and_stored(start):
    truth = write_coded(Path("lab"), WAKE_IS_6)
    async with start("lab", "--no-figure") as app:
        await choose(app, "1=N1 2=N2 3=N3 5=R 6=W")
        await app.until(lambda: app.is_idle() and not app.review.roster.count("failed"))
        assert list(app.review.analysis.night.hypnogram.stages) == truth[app.review.files.name]
    assert 'map = ["6=W"]' in (OUT / "ultradian.toml").read_text()


async def test_numbers_that_no_coding_fits_are_given_their_stages(start):
    merged = [["N2" if stage == "N1" else stage for stage in night] for night in NIGHTS]
    truth = write_coded(Path("lab"), {0: "W", 1: "R", 2: "N2", 3: "N3"}, merged)
    async with start("lab", "--no-figure") as app:
        await choose(app, "Give each its stage")
        for steps in (0, 4, 2, 3):
            await app.press(*["down"] * steps, "enter")
        await app.until(lambda: app.is_idle() and not app.review.roster.count("failed"))
        assert list(app.review.analysis.night.hypnogram.stages) == truth[app.review.files.name]


async def test_a_table_is_given_in_the_app_and_its_template_is_asked_for(start):
    for number, runs in enumerate((LONG, OTHER, PLAIN), 1):
        write_stages(Path(f"lab/S{number}.txt"), runs)
    written(Path(), "t.csv", "subject,participant,arm\nS1,S2,x\nS2,S3,x\nS3,S1,y\n")
    async with start("lab", "--no-figure") as app:
        await app.press("N")
        await choose(app, "t.csv")
        await shows(app, "3 nights get a row")
        await choose(app, "{participant}")
        await app.until(lambda: app.is_idle() and not app.screen.work.is_looking_for_questions)
        await app.press("t")
        while "by arm" not in app.text:
            await app.press("g")
        await app.press("b", "escape")
        await finish(app)
    assert cohort_of(OUT, "arm") == {"S1": "y", "S2": "x", "S3": "x"}
    assert {row["group"] for row in rows(OUT / "cohort_summary.tsv")} == {"all", "x", "y"}
    assert 'baseline = "x"' in (OUT / "ultradian.toml").read_text()


async def test_an_option_is_typed_in_the_app(start):
    write_lab("lab")
    async with start("lab", "--no-figure") as app:
        await app.press("colon")
        await app.answer("--coding nonsense")
        assert "coding cannot be" in app.text
        await app.answer("--skip 'a*'")
        await app.until(lambda: app.is_idle() and len(app.review.roster.nights) == 2)
    assert 'skip = ["a*"]' in (OUT / "ultradian.toml").read_text()


async def test_one_undo_takes_back_the_main_sleep_with_its_acceptance(tmp_path, out):
    path = write_stages(tmp_path / "n.txt", f"{NAP} {PLAIN} {DAY_END}")
    async with running([path], out) as app:
        await app.press("y", "u")
        assert "apart from the main sleep" in app.text
        await app.press("U")
        assert app.review.analysis.state == "accepted"


async def test_a_question_waits_for_a_reviewer_who_is_at_work(start):
    write_lab("lab")
    written(Path("lab"), "d.txt", lines([*expand(PLAIN), "Tief"]))
    async with start("lab", "--no-figure") as app:
        await shows(app, "Press Q before you review")
        await app.press("W")
        assert "no known stage" in app.text
        await app.press("escape")
        await finish(app)
        assert "3 nights written, 1 failed" in app.text


async def test_finishing_can_be_stopped_and_taken_up_again(start, monkeypatch):
    monkeypatch.setattr("ultradian_tui.screens.finish.available_cores", lambda: 1)
    for number in range(40):
        write_stages(Path(f"lab/n{number}.txt"), f"W*5 N2*{9 + number} N3*{40 - number} R*9")
    async with start("lab", "--no-figure") as app:
        await app.press("u")
        await app.until(lambda: not app.screen.work.is_looking_for_questions)
        app.review.roster.asked.clear()
        await app.burst("W", "escape")
        await shows(app, "Not finished")
        assert len(cohort_of(OUT, "state")) < 40
        await app.press("escape")
        await finish(app)
    assert len(cohort_of(OUT, "state")) == 40


async def test_y_takes_the_candidate_at_the_cursor(tmp_path, out):
    async with running([write_stages(tmp_path / "n.txt", LONG)], out) as app:
        assert "NREMP 1 is over-long: y splits at ◇, a keeps it whole" in app.text
        await app.press("1")
        assert "y splits here" in app.text
        await app.press("y")
    assert summary(out, "n")["splits"] == [135]


@pytest.mark.parametrize(
    ("night", "keys", "expected"),
    [
        (PLAIN, "y", "accepted main_sleep 0"),
        (LONG, "y", "needs_review main_sleep 0"),
        (LONG, "yy", "accepted main_sleep 1"),
        (LONG, "aa", "accepted none 0"),
    ],
)
async def test_the_main_sleep_comes_before_any_split(tmp_path, out, night, keys, expected):
    path = write_stages(tmp_path / "n.txt", f"{NAP} {night} {DAY_END}")
    async with running([path], out, method="sleepcycles") as app:
        assert "30 min apart from the main sleep: y leaves them out" in app.text
        assert "◇" not in app.text.rpartition("\n")[0]
        await app.press(*keys)
    assert cohort_of(out, "state", "lights_off_source", "splits") == {"n": expected}


@pytest.mark.parametrize("method", ["ssave", "sleepcycles", "aeschbach", "luna"])
async def test_short_rem_becomes_a_period_in_one_night(tmp_path, out, capsys, method):
    write_stages(tmp_path / "in/a.txt", SHORT_REM.format(9))
    write_stages(tmp_path / "in/b.txt", SHORT_REM.format(9).replace("N2", "N3"))
    async with running([tmp_path / "in"], out, method=method) as app:
        await app.press("p", "R")
        assert (app.review.files.name, app.review.cursor_epoch) == ("a", 261)
        await app.press("R")
        assert "least REM is 4.5 min, which adds 1 REM period" in app.text
        await app.press("R", "u", "a")
    assert batch(out) == 0
    assert cohort_of(out, "remp_count", "own_least_rem_min") == {"a": "3 4.5", "b": "2 NA"}
    methods = (out / "cohort_methods.md").read_text()
    assert "In 1 night, a reviewer lowered the least length of a REM period (to 4.5 min)" in methods
    assert "different settings" not in capsys.readouterr().out
    for other in METHODS.keys() - {method}:
        assert batch(out, "--method", other) == 0
        assert cohort_of(out, "own_least_rem_min")["a"] == "NA"


async def test_a_split_in_another_period_outlasts_the_lowering(tmp_path, out):
    runs = LONG.replace("N2*80", "N2*60 R*8 N2*60")
    async with running([write_stages(tmp_path / "n.txt", runs)], out) as app:
        await app.press("1", "space", "R", "R")
        assert (app.review.analysis.splits, app.review.analysis.stale_reason) == ((135,), None)


@pytest.mark.parametrize(
    ("runs", "reason"),
    [
        ("W*5 N2*60 W*120 N2*60 R*20", "NREMP 1 has 60 min of wake"),
        ("W*5 N2*60 W*119 N2*60 R*20", None),
        ("W*5 N2*90 R*2 N2*60 R*20", "REMP 1 has only 1 min of REM"),
        ("W*5 N2*90 R*3 N2*60 R*20", None),
    ],
)
async def test_an_empty_queue_offers_the_nights_worth_a_look(tmp_path, out, runs, reason):
    write_stages(tmp_path / "in/a.txt", PLAIN)
    write_stages(tmp_path / "in/b.txt", runs)
    async with running([tmp_path / "in"], out, method="sleepcycles") as app:
        assert ("! shows 1 worth a look" in app.text) == bool(reason)
        await app.press("exclamation_mark")
        assert app.review.files.name == ("b" if reason else "a")
        assert (f"Worth a look: {reason}" in app.text) == bool(reason)
        assert app.review.analysis.state == "clear"


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (
            [
                f"sub-cassette{n}/ses-night{m}/eeg/sub-cassette{n}_ses-night{m}_task-sleep_eeg"
                for n, m in (("00", 1), ("00", 2), ("01", 1))
            ],
            ["cas00 nig1", "cas00 nig2", "cas01 nig1"],
        ),
        (["shhs1-200001-nsrr", "shhs1-200002-nsrr"], ["200001", "200002"]),
        (["polysomnogram_1_2", "polysomnogram_3_1"], ["1 2", "3 1"]),
        (["night1", "night2"], ["night1", "night2"]),
    ],
)
def test_names_show_what_tells_them_apart(names, expected):
    assert short_names(names, 11) == expected


async def test_the_screen_of_nights_without_signal(tmp_path, out):
    for name, runs in {"a": PLAIN, "b": OTHER}.items():
        write_stages(tmp_path / f"in/{name}.txt", runs.replace("N2*", "?*1 N2*", 1))
    async with running([tmp_path / "in"], out, size=(160, 40), method="sleepcycles") as app:
        await app.press("p")
        assert "EEG" not in app.text
        assert not app.screen.chart.display
        assert "count as wake" not in app.text
        assert "▶period" in app.text
        await app.press("tab")
        assert "▶period" not in app.text
        await app.press("i")
        assert "count as wake" in app.text


@pytest.mark.parametrize("style", [KEY, NOTICE])
@pytest.mark.parametrize("background", ["#ffffff", "#000000"])
def test_keys_and_warnings_can_be_read_on_white_and_on_black(style, background):
    def luminance(colour):
        linear = (((part + 0.055) / 1.055) ** 2.4 for part in colour.get_truecolor().normalized)
        return sum(part * weight for part, weight in zip(linear, (0.21, 0.72, 0.07), strict=True))

    dark, light = sorted(map(luminance, (style.color, Color.parse(background))))
    assert (light + 0.05) / (dark + 0.05) > 4


def test_an_outlier_does_not_flatten_the_chart():
    chart = MedianChart("cycle_min")
    chart.medians = {"▒": {1: Median(90, 20), 2: Median(100, 20), 3: Median(900, 1)}}
    chart.night = {1: 700}
    drawn = ["".join(segment.text for segment in line) for line in chart.draw(40, 12)]
    assert sum(line.count("▒") > 10 for line in drawn) >= 5
    assert "▲" in "".join(drawn)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal")
def test_sigterm_restores_the_terminal(tmp_path):
    night = write_stages(tmp_path / "n.txt", LONG)
    ours, theirs = pty.openpty()
    before = termios.tcgetattr(theirs)
    program = "import sys; from ultradian_tui.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", program, night, "-o", tmp_path / "out"]
    shown = b""
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs) as app:
        deadline = time.monotonic() + 60
        is_sent = False
        while app.poll() is None and time.monotonic() < deadline:
            if select.select([ours], [], [], 0.05)[0]:
                shown += os.read(ours, 65536)
            if b"over-long" in shown and not is_sent:
                app.send_signal(signal.SIGTERM)
                is_sent = True
        app.kill()
    assert (app.returncode, termios.tcgetattr(theirs)) == (143, before)
    assert b"\x1b[?1049l" in shown
    os.close(ours)
    os.close(theirs)
