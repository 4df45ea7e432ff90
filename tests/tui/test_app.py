"""The app, driven by its keys."""

import asyncio
import os
import re
import time
from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np
import pytest
from textual.events import Key

from support import (
    LONG,
    PLAIN,
    batch,
    cohort_of,
    expand,
    generated_once,
    noise,
    outputs,
    rows,
    sine,
    summary,
    write_edf,
    write_stages,
)
from ultradian import analyse
from ultradian.analysis.review import Review
from ultradian.errors import FileAccessError
from ultradian.settings.file import load_settings
from ultradian.settings.model import Settings
from ultradian.study.folder import OutputFolder
from ultradian.study.request import Request
from ultradian_tui.app import UltradianApp
from ultradian_tui.launch import Launch

# It has the periods of LONG, but so much more N3 that the two are not asked about as one night.
UNLIKE_LONG = LONG.replace("N2*36", "N3*36").replace("N2*40", "N3*40").replace("N2*80", "N3*80")


@pytest.fixture(autouse=True)
def terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm-256color")
    for name in ("NO_COLOR", "COLORTERM"):
        monkeypatch.delenv(name, raising=False)


@generated_once
def write_night_with_signal(path):
    stages = np.repeat(expand(LONG), 3000)
    signal = (
        noise(480, microvolts=5)
        + (stages == "N3") * sine(480, 1.5, 80)
        + (stages == "N2") * sine(480, 13, 15)
    )
    write_edf(path, {"C3": signal, "C4": signal / 2}, LONG, start="23:00:00")


@pytest.fixture
def study(tmp_path):
    write_stages(tmp_path / "in/a.txt", PLAIN)
    write_night_with_signal(tmp_path / "in/b.edf")
    write_stages(tmp_path / "in/c.txt", "N2*40 R*10")
    write_stages(tmp_path / "in/d.txt", UNLIKE_LONG)
    return tmp_path / "in"


class Driver:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.screen = pilot.app.review_screen
        self.review = self.screen.review

    @property
    def text(self):
        return "\n".join(
            strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()
        )

    @property
    def lanes(self):
        return ["".join(segment.text for segment in line) for line in self.screen.timeline.lines]

    async def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, self.text
            await asyncio.sleep(0.01)
        await self.pilot.pause()

    def is_idle(self):
        review, work = self.review, self.screen.work
        loaded = review.error or (review.loaded and review.loaded.finished)
        return loaded and not (
            work.night_is_coming or review.roster.unsurveyed or work.writer.pending
        )

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
        await self.until(lambda: not self.app.type_ahead.busy)
        await self.until(lambda: self.is_idle() or not self.review.roster.nights)

    async def burst(self, *keys):
        """All at once, as a slow connection delivers them."""
        for key in keys:
            self.app.post_message(Key(key, {"space": " "}.get(key, key if len(key) == 1 else None)))
        await self.pilot.pause()
        await self.press()

    async def answer(self, text):
        self.app.screen.query_one("Input").value = text
        await self.press("enter")


@asynccontextmanager
async def running(paths, out, size=(80, 24), ascii_only=False, **settings):
    changes = tuple({"figure": False, **settings}.items())
    request = Request(paths=tuple(paths), changes=changes, only_named=True)
    async with launched(Launch(OutputFolder(out), request, ascii_only, not paths), size) as driver:
        yield driver


@asynccontextmanager
async def launched(launch, size=(80, 24), waits=True):
    app = UltradianApp(launch)
    try:
        async with app.run_test(size=size) as pilot:
            driver = Driver(pilot)
            if waits and not launch.browses:
                await driver.until(driver.is_idle)
            yield driver
    finally:
        errors = app.finish_writing()
    assert errors == []


@pytest.mark.usefixtures("spawned_workers")
async def test_three_keys_decide_a_night_and_batch_writes_the_same_files(study, out):
    async with running([study], out, figure=True) as app:
        assert app.review.files.name == "b"
        await app.press("1")
        assert "epoch 135 · 00:07:00 · N2 · NREMP 1  split: 62 + 98 min (W for 2 min, " in app.text
        await app.press("space", "a")
        assert app.review.files.name == "d"
        await app.press("a")
        assert "No night awaits review" in app.text
    assert (summary(out, "b")["splits"], summary(out, "d")["splits"]) == ([135], [])
    assert [row["state"] for row in rows(out / "cohort_nights.tsv")] == ["accepted"] * 2
    by_app = outputs(out)
    assert batch(study / "b.edf", study / "d.txt", "-o", out, "--force", figure=True) == 0
    # Naming the two files makes inputs of them, which changes only these.
    definition = {name: outputs(out)[name] for name in ("ultradian.toml", "decisions/nights.index")}
    assert outputs(out) == by_app | definition


async def test_one_key_settles_a_night_and_one_undoes_it(study, out):
    (estimate,) = analyse(expand(LONG)).estimates
    async with running([study], out) as app:
        assert app.review.view.cursor + 1 == estimate.epoch
        assert f"({estimate.reason}, {estimate.confidence:.0%})" in app.text
        curve = next(lane for lane in app.lanes if lane.startswith("REM?"))
        assert curve[curve.index("◇") - 1] in "▄▅▆▇" and curve[10] == " "
        await app.press("y")
        assert app.review.files.name == "d"
        await app.press("u")
        assert (app.review.analysis.splits, app.review.analysis.state) == ((), "needs_review")
        await app.burst(*"yyy")
    table = rows(out / "cohort_nights.tsv")
    assert [(row["state"], row["split_by"]) for row in table] == [("accepted", "reviewer")] * 2
    assert summary(out, "d")["splits"] == [estimate.epoch]


async def test_s_visits_the_likelier_splits_first_and_y_keeps_the_reviewers_own(study, out):
    (estimate,) = analyse(expand(LONG)).estimates
    async with running([study / "d.txt"], out) as app:
        visited = []
        for key in "ssssS":
            await app.press(key)
            visited.append(app.review.view.cursor + 1)
        assert visited == [195, 135, estimate.epoch, 195, estimate.epoch]
        await app.press("S", "space", "y")
    assert summary(out, "d")["splits"] == [135]


async def test_the_queue_can_put_the_most_doubtful_nights_first(tmp_path, out):
    nights = {"a": "N3*120 N2*9 W*2 N2*60 N3*60", "b": PLAIN, "c": "N3*260", "d": LONG}
    for name, runs in nights.items():
        write_stages(tmp_path / f"in/{name}.txt", runs)
    async with running([tmp_path / "in"], out) as app:
        opened = []
        for key in "dyy":
            await app.press(key)
            opened.append(app.review.files.name)
    confidence = {n: analyse(expand(nights[n])).estimates[0].confidence for n in "acd"}
    assert opened == sorted(confidence, key=confidence.get) != ["a", "c", "d"]


async def test_reopening_resumes_and_an_undecided_split_reaches_the_cohort(study, out):
    assert batch(study, "-o", out) == 0
    async with running([study], out) as app:
        await app.press("a", "2", "space")
    assert [row["splits"] for row in rows(out / "cohort_nights.tsv")] == ["0", "0", "0", "1"]
    async with running([study], out) as app:
        assert (app.review.files.name, app.review.analysis.splits) == ("d", (195,))
        assert re.search("✓.b", app.text)


@pytest.mark.parametrize("filtered", [False, True])
async def test_keys_typed_ahead_wait_for_their_night(study, out, filtered):
    for name in "efg":
        (study / f"{name}.edf").write_bytes((study / "b.edf").read_bytes())
    async with running([study], out, filter=filtered) as app:
        await app.burst(*["s", "space", "a"] * 6)  # once more than there are nights
    assert [(row["state"], row["splits"]) for row in rows(out / "cohort_nights.tsv")] == [
        ("accepted", "1")
    ] * 5


async def test_keys_typed_ahead_pass_through_prompts_in_order(study, out):
    async with running([study], out) as app:
        await app.burst(
            *"g200", "enter", "space", *"fodd", "enter", *"nn1", "space", "m", "escape", "a"
        )
    assert (summary(out, "b")["splits"], summary(out, "b")["review"]["note"]) == ([200], "odd")
    assert (summary(out, "d")["splits"], summary(out, "d")["review"]["state"]) == (
        [135],
        "accepted",
    )


async def test_a_refused_key_cancels_those_typed_after_it(study, out):
    async with running([study], out) as app:
        await app.burst("9", "a")
        assert (app.review.files.name, app.review.analysis.state) == ("b", "needs_review")


async def test_a_file_that_changes_while_it_loads_is_loaded_again(study, out):
    async with running([study], out) as app:
        for runs in ("N2*50", "N2*120"):  # the second comes before the first has loaded
            write_stages(study / "c.txt", runs)
            app.review.open(1)
            app.review.open(2)
            app.screen.update()
        await app.until(app.is_idle)
        assert len(app.review.analysis.night.hypnogram) == 120


async def test_undo_returns_to_the_night_just_accepted(study, out):
    async with running([study], out) as app:
        await app.press("1", "space", "a")
        await app.press("u")
        assert (app.review.files.name, app.review.analysis.state) == ("b", "needs_review")
        await app.press("u")
        assert app.review.analysis.splits == ()
        await app.press("U")
        assert app.review.analysis.splits == (135,)


async def test_the_cursor_the_tables_and_the_zoom_move_together(study, out):
    async with running([study], out) as app:
        view, screen = app.review.view, app.screen
        await app.press("right_square_bracket")
        assert (view.cursor + 1, screen.periods.highlighted()) == (331, 1)
        await app.press("space")
        assert "must lie inside a NREM period" in app.text
        await app.press("down")
        assert view.cursor + 1 == 361
        await app.press("tab", "up")
        assert (view.cursor + 1, screen.candidates.highlighted()) == (195, 2)
        await app.press("g")
        await app.answer("9999")
        assert "from 1 to 480" in app.text
        await app.answer("00:10")
        await app.press(*"+++++", "right", "L", "space")
        assert (view.span, app.review.analysis.splits) == (20, (143,))
        await app.press("0", "e")
        assert (view.span, view.channel) == (480, 0)
        await app.pilot.resize_terminal(200, 50)
        await app.until(lambda: "NREMP 2 mean" in app.text)
        columns = view.columns(screen.timeline.lane_width)
        column = screen.timeline.gutter_width + columns.first_showing(142)
        assert {lane[column] for lane in app.lanes[1:-2]} == {"┃", "◆"}


@pytest.mark.parametrize(("size", "likelihood"), [((80, 24), "REM?"), ((170, 48), "likelihood")])
async def test_the_candidates_headings_stand_apart_and_over_their_cells(
    study, out, size, likelihood
):
    def end_of(cell, line):
        return line.index(cell) + len(cell)

    async with running([study / "d.txt"], out, size=size) as app:
        await app.press("1")
        lines = app.screen.candidates.lines
        heading, first, *_ = ("".join(segment.text for segment in line) for line in lines)
        assert heading.strip() in app.text
    assert re.split(" {2,}", heading.strip()) == ["epoch", likelihood, "parts (min)", "reason"]
    assert end_of("135", first) == end_of("epoch", heading)
    assert end_of("%", first) == end_of(likelihood, heading)
    assert first[heading.index("parts") : end_of("(min)", heading)] == "   62+98   "
    assert first[heading.index("reason") :].rstrip() == "W for 2 min"


async def test_brief_wake_and_rem_stay_visible_in_a_long_night(tmp_path, out):
    night = write_stages(tmp_path / "n.txt", "N2*700 W*1 N2*700 R*1 N2*700")
    async with running([night], out) as app:
        lanes = app.lanes
        periods, wake, rem = lanes[0], lanes[1], next(lane for lane in lanes if lane[3] == "R")
        assert (wake.count("▪"), rem.count("▪"), periods[rem.index("▪")]) == (1, 1, "R")


async def test_a_flags_note_stays_text_and_can_be_filtered_for(study, out):
    async with running([study], out) as app:
        await app.press("f")
        await app.answer("[bold]look[/] again")
        assert "⚑ [bold]look[/] again" in app.text
        await app.press("n", "slash")
        await app.answer("again")
        assert (app.review.roster.listed, app.review.files.name) == ([1], "b")
    assert rows(out / "cohort_nights.tsv")[0]["note"] == "[bold]look[/] again"


async def test_the_warning_line_leaves_assumptions_to_the_details(study, out):
    def warning_line():
        return "".join(segment.text for segment in app.screen.cursor_bar.lines[1]).strip()

    async with running([study], out, size=(250, 48)) as app:
        (warning,) = set(map(str, app.review.analysis.warnings))
        assert app.review.analysis.assumptions
        assert warning_line() == f"i 1 warning: {warning}"
        await app.burst(*"fodd", "enter")
        assert warning_line() == f"i ⚑ odd · 1 warning: {warning}"
        await app.press("p")
        assert warning_line() == "i shows how this night was read"
        assert app.screen.cursor_bar.lines[1][-1].style.dim
        await app.burst(*"fodd", "enter")
        assert warning_line() == "i ⚑ odd"
        assumption = str(app.review.analysis.assumptions[0])[:40]
        assert assumption not in app.text
        await app.press("i")
        assert assumption in app.text


async def test_the_browser_opens_a_file_and_a_folder(study, out, monkeypatch):
    monkeypatch.chdir(study.parent)
    async with running([], out) as app:
        await app.press("down", "down", "enter", "down", "down", "enter", "enter")
        await app.until(app.is_idle)
        assert [night.name for night in app.review.roster.nights] == ["a"]
        await app.press("o", "enter")
        await app.until(lambda: len(app.review.roster.nights) == 4 and app.is_idle())
        assert app.review.files.name == "b"


async def test_settings_apply_at_once_and_save_for_batch(study, out):
    async with running([study], out) as app:
        await app.press("a", "p", "p", "comma", "end", "enter")
        assert [channel.label for channel in app.review.analysis.night.channels] == ["C3"]
        await app.press("right", "right", "right", "right", "enter", "down", "enter")
        assert [c.epoch for c in app.review.analysis.detection.candidates] == [231]
        await app.press("down", "down", "down", "enter")
        await app.answer("-5")
        assert "a number from 0 to 1440" in app.text
        await app.answer("200")
        await app.press("w", "enter", "escape")
        assert re.search("~.b", app.text)
        assert load_settings(out / "settings.toml", []) == app.review.settings
        assert (app.review.settings.method, app.review.settings.rules.max_nrem_minutes) == (
            "sleepcycles",
            200,
        )


async def test_an_unreadable_night_is_settled_on_the_spot_for_that_night_alone(study, out):
    (study / "c.txt").write_text((study / "d.txt").read_text().replace("N3", "[Tief]"))
    async with running([study], out) as app:
        await app.press("n")
        assert "cannot be read" in app.text
        assert "'[Tief]'" in app.text
        await app.press("r", "end", "enter", "down", "down", "down", "enter")
        await app.press("escape")
        assert list(app.review.analysis.night.hypnogram.stages) == expand(UNLIKE_LONG)
    assert batch(study, "-o", out) == 0
    assert [summary(out, night)["settings"]["map"] for night in "cd"] == [["[Tief]=N3"], []]


async def test_the_cohort_view_sorts_charts_and_opens(study, out):
    async with running([study], out, size=(120, 35)) as app:
        await app.press("n", "t", "right", "right", "r")
        await app.until(lambda: "to measure" not in app.text)
        # The one night with signal is doubtful, so its SWA is in the table but in no median.
        assert re.search(r"×b .* 791 ", app.text)
        assert re.search(r"▒ 108 \(4\) 40 \(3\) +▒ 13 \(4\) 15 \(3\)", app.text)
        assert "no values" in app.text
        assert "sorted by Total sleep" in app.text
        await app.press("r", "r", "up", "down", "enter")
        assert app.review.files.name == "a"


@pytest.mark.usefixtures("spawned_workers")
async def test_many_nights_are_surveyed_in_the_background(tmp_path, out):
    for number in range(60):
        write_stages(tmp_path / f"in/n{number}.txt", LONG if number in (41, 55) else PLAIN)
    (tmp_path / "in/notes.txt").write_text("Nothing to see here.")
    async with running([tmp_path / "in"], out) as app:
        roster = app.review.roster
        assert (app.review.files.name, roster.awaiting, len(roster.listed)) == ("n41", 2, 60)


@pytest.mark.parametrize("size", [(20, 6), (60, 15)])
async def test_no_screen_breaks_in_a_tiny_terminal(study, out, size):
    async with running([study], out, size=size) as app:
        await app.press(
            "enter",
            "plus",
            "escape",
            *"1cv+ez",
            "question_mark",
            "escape",
            "i",
            "escape",
            "t",
            "escape",
        )
        await app.press("comma", "escape", "m", "escape", "space")
        assert app.review.analysis.splits == (135,)


@pytest.mark.parametrize(
    ("name", "keys", "options"),
    [
        ("split", ["1", "space"], {}),
        ("ascii", ["s", "S", "+"], {"ascii_only": True}),
        ("signal", ["enter", "plus", "plus", "up", "b", "L"], {}),
        ("compare", ["c", "2"], {"size": (120, 35)}),
    ],
)
async def test_snapshots(study, out, monkeypatch, name, keys, options):
    monkeypatch.setenv("NO_COLOR", "1")  # so that the spectrogram is text
    async with running([study], out, **options) as app:
        await app.press(*keys)
        app.screen.chart.redraw()
        await app.pilot.pause()
        text = app.text + "\n"
    snapshot = Path(__file__).with_name("snapshots") / f"{name}.txt"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        snapshot.write_text(text, encoding="utf-8")
    assert text == snapshot.read_text(encoding="utf-8")
    assert text.isascii() == (name == "ascii")


async def test_a_night_is_excluded_and_taken_back_by_key(study, out):
    async with running([study], out) as app:
        await app.press("D")
        await app.answer("wrong subject")
        assert "wrong subject" in app.text
        await app.press("n")
    assert cohort_of(out, "state", "excluded_reason")["b"] == "excluded wrong subject"
    async with running([study], out) as app:
        assert app.review.files.name == "d"
        await app.press("p", "p", "D", "n")
    assert cohort_of(out, "state")["b"] == "needs_review"


@pytest.mark.parametrize(
    "keys",
    [
        *(
            ["m", "down", "enter", "m", "enter", "down", "enter"],
            ["comma", "right", "right", "enter"],
            ["C", "enter"],
        ),
        *(["space"], ["a"], ["y"], ["x"], ["f", "enter"], ["D", "x", "enter"]),
    ],
    ids=" ".join,
)
async def test_a_write_that_fails_is_shown_and_changes_nothing(study, out, monkeypatch, keys):
    def write(*arguments, **options):
        raise FileAccessError("the disk is full")

    async with running([study], out) as app:
        monkeypatch.setattr(OutputFolder, "write", write)
        await app.press(*keys)
        assert "the disk is full" in app.text
        assert app.review.saved_review == Review()
        assert app.review.study_settings == Settings(figure=False)
