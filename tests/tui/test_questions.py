"""The app asks about nights that may count twice."""

import pytest

from support import LONG, PLAIN, batch, cohort_of, write_stages
from tui.test_app import running, terminal  # noqa: F401  the fixture


@pytest.fixture
def study(tmp_path):
    for name, runs in {"a": LONG, "b": PLAIN, "c": f"W*3 {PLAIN}"}.items():
        write_stages(tmp_path / f"in/{name}.txt", runs)
    return tmp_path / "in"


async def answer(app, *keys):
    await app.until(lambda: "Q: 1 twice?" in app.text)
    await app.press("Q")
    assert "do not ask again" in app.text
    await app.press(*keys, "enter")


@pytest.mark.parametrize(("keys", "state"), [((), "clear"), (("down",), "excluded")])
async def test_an_answer_settles_the_question_and_can_be_undone(study, out, capsys, keys, state):
    async with running([study], out) as app:
        await answer(app, *keys)
        await app.until(lambda: "Q: 1" not in app.text)
        await app.press("u")
        await answer(app, *keys)
    assert batch(out) == 0
    assert cohort_of(out, "state")["c"] == state
    assert "nearly the same" not in capsys.readouterr().out


async def test_a_larger_study_is_searched_too(study, out):
    for number in range(9):
        write_stages(study / f"nap{number}.txt", f"N2*{20 + number} R*9")
    async with running([study], out) as app:
        await app.until(lambda: app.review.roster.questions)
        assert [(own.night, own.other) for own in app.review.roster.questions] == [("c", "b")]


async def test_a_night_is_joined_with_one_whose_files_are_gone(study, out):
    assert batch(study / "a.txt", study / "b.txt", "-o", out, "--exclude", "b", "bad") == 0
    (study / "b.txt").unlink()
    async with running([study], out) as app:
        await answer(app, "down")
        await app.until(lambda: [night.name for night in app.review.roster.nights] == ["a", "b"])
    assert cohort_of(out, "state", "file")["b"] == f"excluded {study / 'c.txt'}"
