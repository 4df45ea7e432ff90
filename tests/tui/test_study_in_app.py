"""The app never resets a study, and changes its method only when told to."""

from pathlib import Path

import pytest

from support import LONG, OTHER, PLAIN, batch, cohort_of, write_stages
from tui.test_app import launched, terminal  # noqa: F401  the fixture
from ultradian import UltradianError
from ultradian_tui import app as app_module
from ultradian_tui import command
from ultradian_tui.cli import main

FILE = Path("ultradian-output/ultradian.toml")


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_stages(tmp_path / "in/a.txt", LONG)
    write_stages(tmp_path / "in/sub/b.txt", OTHER)
    write_stages(tmp_path / "in/pilot.txt", PLAIN)
    write_stages(tmp_path / "more/c.txt", PLAIN)
    assert batch("in", "--method=sleepcycles", "--lights-off=3", "--skip=pilot*") == 0


@pytest.fixture
def start(monkeypatch):
    """Start the app as this command line would."""

    def app_for(*words):
        launches = []
        monkeypatch.setattr(command, "_check_usage", lambda *_: None)
        monkeypatch.setattr(app_module, "run_app", lambda launch: launches.append(launch) or 0)
        assert main(list(words)) == 0
        return launched(launches[0])

    return app_for


def names(app):
    return [files.name for files in app.review.roster.nights]


@pytest.mark.parametrize(
    ("words", "nights"),
    [
        (["in"], ["a", "sub/b"]),
        (["in", "-o", "ultradian-output"], ["a", "sub/b"]),
        (["in/sub"], ["sub/b"]),
        (["in/a.txt"], ["a"]),
        (["ultradian-output"], ["a", "sub/b"]),
    ],
)
async def test_no_way_of_starting_changes_the_study(start, words, nights):
    before = FILE.read_text()
    async with start(*words) as app:
        assert names(app) == nights
        assert (app.review.settings.method, app.review.settings.lights_off) == ("sleepcycles", 3)
    assert FILE.read_text() == before


async def test_a_folder_from_the_browser_joins_under_the_studys_settings(start):
    async with start() as app:
        await app.press("escape")
        app.screen.work.open_path(Path("more").absolute())
        await app.until(lambda: names(app) == ["c"] and app.is_idle())
    assert batch("ultradian-output") == 0
    expected = dict.fromkeys(["a", "c", "sub/b"], "sleepcycles option")
    assert cohort_of(FILE.parent, "method", "lights_off_source") == expected


async def test_an_option_changes_only_its_own_key(start):
    async with start("in", "--lights-on=450") as app:
        settings = app.review.settings
        assert (settings.method, settings.lights_off, settings.lights_on) == ("sleepcycles", 3, 450)
        assert app.review.changes[0].lines()[0] == "lights_on: none -> 450"


async def test_another_method_is_only_shown_until_it_is_confirmed(start):
    before = FILE.read_text()
    async with start("ultradian-output") as app:
        await app.press("y", "m", "end", "enter")
        assert "luna  (only shown)" in app.text
        await app.press("a")
        assert "luna is only shown" in app.text
        await app.press("w", "m", "enter")
        assert "That makes 1 review stale." in app.text
        await app.press("enter")
        assert FILE.read_text() == before
        assert set(cohort_of(FILE.parent, "method").values()) == {"sleepcycles"}
        await app.press("m", "enter", "down", "enter")
        assert 'method = "luna"' in FILE.read_text()
        assert "1 review turns stale: a" in FILE.with_suffix(".log").read_text()
        await app.press("u")
        assert FILE.read_text() == before


async def test_a_setting_keeps_what_a_colleague_has_changed_meanwhile(start):
    async with start("ultradian-output") as app:
        assert batch("ultradian-output", "--split=first") == 0
        app.review.change_settings({"method": "luna", "notch_hz": 50})
        for line in ('method = "sleepcycles"', 'split = "first"', "notch_hz = 50"):
            assert line in FILE.read_text()
        FILE.write_text(FILE.read_text().replace("../in", "../typo"))
        with pytest.raises(UltradianError, match="has been edited since the app was started"):
            app.review.change_settings({"filter": True})
