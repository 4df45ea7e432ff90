"""Damaged and oversized files give a night or our own error, and nothing else."""

import subprocess
import sys
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.test_formats import FILES
from core.test_hypnograms import LAYOUTS, STAGES
from support import noise, write_edf
from ultradian import UltradianError, analyse
from ultradian.write.outputs import outputs_of

PIECES = [
    b"",
    b"\n",
    b",",
    b"\t",
    b";",
    b'"',
    b"-",
    b"0",
    b"9" * 12,
    b"1e999",
    b"1e308",
    b"nan",
    b":",
    b"\x00",
    b"\xff",
    b"\x14",
    b" ",
    b"#",
    b"<",
    b"[",
    b"W",
    b".",
]
edits = st.lists(
    st.tuples(
        st.one_of(st.integers(0, 120), st.integers(0, 1100), st.integers(0, 10**5)),
        st.sampled_from([0, 1, 1, 2, 8, 200, 10**6]),
        st.one_of(st.sampled_from(PIECES), st.binary(max_size=3)),
    ),
    min_size=1,
    max_size=4,
)


def assert_a_night_or_our_error(path, data, changes, keep_places=False):
    data = bytearray(data)
    for place, length, piece in changes:
        place %= len(data) + 1
        data[place : place + (len(piece) if keep_places else length)] = piece
    path.write_bytes(data)
    try:
        result = analyse(path, figure=False, method="sleepcycles", export="sleepcycles,snooz")
    except UltradianError as error:
        assert path.name in str(error)
    else:
        assert (
            outputs_of(result._analysis).files["_listing.tsv"].count("\n") == len(result.stages) + 1
        )


@settings(max_examples=1500)
@given(st.sampled_from(sorted(LAYOUTS)), edits)
def test_mutated_text(tmp_path, layout, changes):
    name = "n.json" if "json" in layout else "n.txt"
    assert_a_night_or_our_error(tmp_path / name, LAYOUTS[layout].encode(), changes)


@pytest.fixture(scope="module")
def binaries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("binaries")
    write_edf(folder / "a.edf", {"C3": noise(2, 20)}, "W*1 N2*1", rate=20)
    write_edf(folder / "b.bdf", {"C3": noise(2, 20)}, "W*1 N2*1", rate=20)
    write_edf(folder / "c.edf", {}, "W*5 N2*40 R*9")
    (folder / "d.edf").write_bytes((folder / "a.edf").read_bytes().replace(b"EDF+C", b"EDF+D"))
    book = openpyxl.Workbook()
    for row in enumerate(STAGES[:30], 1):
        book.active.append(row)
    book.save(folder / "e.xlsx")
    return sorted(folder.iterdir())


@settings(max_examples=1000)
@given(st.integers(0, 4), edits, st.booleans())
def test_mutated_binaries(tmp_path, binaries, which, changes, keep_places):
    source = binaries[which]
    assert_a_night_or_our_error(tmp_path / source.name, source.read_bytes(), changes, keep_places)


def test_numbers_too_large_to_use_are_refused(tmp_path, binaries):
    edf = binaries[0].read_bytes()
    for name, data, cause in (
        ("n.edf", edf[:252] + b"1e99" + edf[256:], "number of signals is '1e99'"),
        ("n.txt", b"time (min),stage\n0,W\n1e308,R\n", "line 3: '1e308'"),
    ):
        (tmp_path / name).write_bytes(data)
        with pytest.raises(UltradianError, match=cause):
            analyse(tmp_path / name)


@settings(max_examples=1000)
@given(st.sampled_from(sorted(FILES)), edits)
def test_mutated_formats(tmp_path, name, changes):
    file, content, _ = FILES[name]
    assert_a_night_or_our_error(tmp_path / file, content.encode(), changes)


def year_of_annotations(path):
    write_edf(path, {}, events=[(0, 30, "W"), (30, 365 * 86400, "N2")])


def year_of_records(path):
    data = bytearray(write_edf(path, {"C3": noise(4)}).read_bytes())
    data[244:252] = b"262800  "
    path.write_bytes(data)


def zip_bomb(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 60_000_000)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("a.edf", year_of_annotations),
        ("b.edf", year_of_records),
        ("c.xlsx", zip_bomb),
        ("d.txt", lambda path: path.write_bytes(b"W\n" * 26_000_000)),
        ("e.txt", lambda path: path.write_bytes(b"0\n" * 20_000_000)),
        ("f.csv", lambda path: path.write_bytes(b"0," * 20_000_000)),
        ("f9.csv", lambda path: path.write_bytes(b"0," * 9_000_000)),
        ("f4.txt", lambda path: path.write_bytes(b"W " * 4_000_000)),
        ("g.csv", lambda path: path.write_bytes(b"1," * 500_000 + b"\n1,W" * 500_000)),
        ("h.json", lambda path: path.write_bytes(b"[" + b"0," * 20_000_000 + b"0]")),
    ],
)
def test_input_past_the_limits_is_refused_under_a_memory_cap(tmp_path, name, make):
    make(tmp_path / name)
    program = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (600 * 2**20,) * 2);"
        "from ultradian_tui.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", program, "--no-tui", name]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    (tmp_path / name).unlink()
    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert "limit" in run.stderr.partition(name)[2]
