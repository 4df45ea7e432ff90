"""A study's tables agree with each other, and no damage changes them unannounced."""

from pathlib import Path

import pytest

from support import LONG, OTHER, PLAIN, batch, cohort_of, expand, outputs, rows, write_stages
from ultradian import analyse
from ultradian.study.folder import OutputFolder
from ultradian.study.records import record_path


@pytest.fixture
def nights(tmp_path):
    for name, runs in {"a": LONG, "b": OTHER, "c": PLAIN}.items():
        write_stages(tmp_path / f"in/{name}.txt", runs)
    return tmp_path / "in"


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        *((number, number) for number in ("-1", "+1.5", "-1.50", "-.5", "-1e-3")),
        *((text, f"'{text}") for text in ("-1+1", "+A1", "=1", "-inf", "@1")),
    ],
)
def test_a_value_is_the_same_in_every_table(nights, tmp_path, out, typed, written):
    table = tmp_path / "doses.tsv"
    table.write_text("night\tdose\n" + "".join(f"{name}\t{typed}\n" for name in "abc"))
    assert batch(nights, "-o", out, "--method=luna", "--nights", table, "--group-by=dose") == 0
    for name in ("nights", "periods", "cycles"):
        assert {row["dose"] for row in rows(out / f"cohort_{name}.tsv")} == {written}
    assert {row["group"] for row in rows(out / "cohort_summary.tsv")} == {"all", written}


def hold_open(patch, name):
    """Do as Windows does while a program has the file open."""

    def refusing(action):
        def act(path, *others, **options):
            if name in (Path(one).name for one in (path, *others)):
                raise PermissionError(13, "Access is denied")
            return action(path, *others, **options)

        return act

    patch.setattr(Path, "replace", refusing(Path.replace))
    patch.setattr(Path, "unlink", refusing(Path.unlink))


def tables_in(folder):
    return {name: text for name, text in outputs(folder).items() if name.startswith("cohort")}


@pytest.mark.parametrize("second", ["snooz", "ssave"])
@pytest.mark.parametrize("table", ["periods", "nights", "summary", "cycles"])
def test_an_open_table_is_named_and_the_next_run_mends_all(
    nights, tmp_path, out, monkeypatch, capsys, table, second
):
    assert batch(nights, "-o", out, "--method=luna") == 0
    with monkeypatch.context() as patch:
        hold_open(patch, f"cohort_{table}.tsv")
        assert batch(out) == 0
        for method in (second, "feinberg"):
            assert batch(out, "--method", method) == 1
            error = capsys.readouterr().err
            assert f"cohort_{table}.tsv" in error
            assert "close it and run again" in error
            assert "may contradict each other" in error
    assert batch(out, "--method=sleepcycles") == 0
    assert batch(nights, "-o", tmp_path / "fresh", "--method=sleepcycles") == 0
    assert tables_in(out) == tables_in(tmp_path / "fresh")


@pytest.mark.parametrize("damage", [lambda path: path.write_text('{"format_ver'), Path.unlink])
@pytest.mark.parametrize("night", ["b", "saved"])
def test_a_night_that_cannot_be_done_again_fails_if_its_record_is_lost(
    nights, out, capsys, night, damage
):
    assert batch(nights, "-o", out) == 0
    analyse(expand("W*5 N2*99 R*21"), name="saved", figure=False).save(out)
    (nights / "b.txt").unlink()
    damage(record_path(OutputFolder(out), night))
    for _ in range(2):
        assert batch(out) == 1
        assert f"{night}: its stored results are damaged" in capsys.readouterr().out
        assert cohort_of(out, "state")[night] == "failed"
        assert "Of 4 nights, 1 could not be analysed." in (out / "cohort_methods.md").read_text()
    assert batch(out, "--exclude", night, "lost") == 0


def test_a_damaged_exclusion_does_not_bring_a_missing_night_back(nights, out, capsys):
    assert batch(nights, "-o", out) == 0
    assert batch(out, "--exclude", "b", "wrong subject") == 0
    (nights / "b.txt").unlink()
    (out / "decisions/b.json").write_text("")
    assert batch(out) == 1
    assert "b.json: it is damaged" in capsys.readouterr().out
    assert {row["night"] for row in rows(out / "cohort_periods.tsv")} == {"a", "c"}


def test_a_damaged_review_of_no_known_night_is_reported(nights, out, capsys):
    (out / "decisions").mkdir(parents=True)
    (out / "decisions/elsewhere.json").write_text("{")
    assert batch(nights, "-o", out) == 1
    assert "elsewhere.json: it is damaged" in capsys.readouterr().out
