"""The commands that we print can be pasted, on Windows too."""

import shlex
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import LONG, OTHER, PLAIN, batch, cohort_of, write_stages
from ultradian import UltradianError, analyse, shell


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform="win32"))


@pytest.mark.parametrize(
    ("word", "pasted"),
    [
        (r"D:\sleep\results", r"D:\sleep\results"),
        (r"D:\my study\results", r'"D:\my study\results"'),
        ("my study\\", '"my study\\\\"'),
        ("*acq-psg*", '"*acq-psg*"'),
        ("C3,C4", '"C3,C4"'),
        ("R&D", '"R&D"'),
        ("O'Neill", '"O\'Neill"'),
        ('say "no"', '"say ""no"""'),
        ("", '""'),
    ],
)
def test_windows_gets_double_quotes_where_it_needs_any(windows, word, pasted):
    assert shell.argument(word) == pasted


@given(st.text())
def test_other_shells_read_each_word_back(word):
    assert shlex.split(f"{shell.argument(word)} {shell.in_quotes(word)}") == [word, word]


def test_no_advice_has_single_quotes_on_windows(windows, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_stages(tmp_path / "in/sub-1_acq-a_x.txt", OTHER)
    write_stages(tmp_path / "in/sub-1_acq-b_x.txt", PLAIN)
    write_stages(tmp_path / "in/n 1.txt", LONG)
    write_stages(tmp_path / "in/n 2.txt", LONG + " W*1")
    assert batch("in", "-o", "my results") == 0
    to_do = capsys.readouterr().out.partition("To do:")[2]
    for advice in ('ultradian "my results"', '--skip "*acq-a*"', '--exclude "n 2" duplicate'):
        assert advice in to_do
    with pytest.raises(UltradianError, match='--map "Deep one=STAGE"'):
        analyse(["W"] * 50 + ["N2"] * 50 + ["Deep one"] * 50)


@pytest.mark.parametrize("pattern", [r"site1\*", r".\site1", "site1\\", r"site1\a.txt"])
def test_a_pattern_may_have_backslashes(tmp_path, out, pattern):
    write_stages(tmp_path / "in/site1/a.txt", LONG)
    write_stages(tmp_path / "in/site2/a.txt", PLAIN)
    assert batch(tmp_path / "in", "-o", out, "--only", pattern) == 0
    assert list(cohort_of(out)) == ["site1/a"]
