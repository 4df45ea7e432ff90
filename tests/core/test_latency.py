"""One lights-off time gives one result, wherever it comes from."""

import pytest

from reviewing import review_of, split
from support import LONG, batch, cohort_of, expand, rows, summary
from ultradian import analyse
from ultradian.clock import format_time
from ultradian.notices.notice import Notice

START = 22 * 3600
NIGHT = "W*20 N2*60 R*20 N2*40 R*20 W*10"
SOURCES = ("marker", "table", "table_seconds", "option")


def write_night(path, markers=(), runs=NIGHT, seconds=30):
    """The night starts at 22:00. Each marker is a label with the seconds since then."""
    titles = [f"{label}: {format_time(START + onset)}\n" for label, onset in markers]
    stages = [f"{format_time(START + seconds * n)},{s}\n" for n, s in enumerate(expand(runs))]
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join([*titles, "time,stage\n", *stages]))
    return path


def run(folder, source, onset):
    """Analyse the night with this lights-off from this source, and return the output folder."""
    path = write_night(folder / "n1.csv", [("Lights off", onset)] if source == "marker" else [])
    clock = format_time(START + onset)
    table = folder / "diary.csv"
    in_seconds = source == "table_seconds"
    table.write_text(
        f"file,lights_off_sec\nn1,{onset}\n" if in_seconds else f"file,lights_off\nn1,{clock}\n"
    )
    options = {"marker": [], "option": ["--lights-off", clock]}.get(source, ["--nights", table])
    assert batch(path, "-o", folder / "out", "--method=sleepcycles", *options) == 0
    return folder / "out"


@pytest.mark.parametrize(
    ("onset", "latency", "in_bed", "early"),
    [(306, 4.9, 79.5, None), (0, 10, 85, None), (-12, 10.2, 85, 0.2), (-600, 20, 85, 10)],
)
def test_every_source_gives_the_same_night(tmp_path, onset, latency, in_bed, early):
    results = []
    for source in SOURCES:
        out = run(tmp_path / source, source, onset)
        night = summary(out, "n1")
        assert night["lights"].pop("lights_off_source") == source.removesuffix("_seconds")
        tables = [rows(out / f"cohort_{name}.tsv") for name in ("periods", "cycles")]
        for row in (row for table in tables for row in table):
            row.pop("file", None)
        results.append((night["statistics"], night["warnings"], night["lights"], tables))
    assert results == [results[0]] * len(SOURCES)
    statistics, warnings, *_ = results[0]
    assert (statistics["sleep_latency_min"], statistics["time_in_bed_min"]) == (latency, in_bed)
    expected = (
        f"Lights-off is {early} min before the first epoch. Sleep latency counts from lights-off, "
        "as if that time were wake. Time in bed counts from the first epoch."
    )
    assert [text for text in warnings if "Lights-off" in text] == ([expected] if early else [])


def test_an_epoch_counts_from_its_start(tmp_path):
    result = analyse(write_night(tmp_path / "n1.csv"), lights_off=12)
    assert result.statistics["sleep_latency_min"] == 4.5


def test_an_early_clock_time_is_exact_where_epochs_do_not_divide_a_day(tmp_path):
    path = write_night(tmp_path / "n1.csv", runs="W*30 N2*90", seconds=28)
    assert analyse(path, lights_off="21:59").statistics["sleep_latency_min"] == 15


def test_a_night_without_sleep_has_no_latency(tmp_path):
    path = write_night(tmp_path / "n1.csv", runs="N2*10 W*60")
    assert analyse(path, lights_off="22:05:06").statistics["sleep_latency_min"] is None


@pytest.mark.parametrize(("minutes", "latency"), [(360, 370), (361, 10)])
def test_a_marker_hours_before_the_recording_is_a_slip(tmp_path, minutes, latency):
    markers = [("Lights off", -60 * minutes), ("Lights on", 80 * 60)]
    result = analyse(write_night(tmp_path / "n1.csv", markers))
    assert result.statistics["sleep_latency_min"] == latency
    assert result.statistics["time_in_bed_min"] == 80
    assert ("marker is not used" in " ".join(result.warnings)) == (latency == 10)


def test_a_review_holds_when_the_same_time_comes_from_a_reviewer(tmp_path, out):
    path = write_night(tmp_path / "n1.csv", [("Lights off", 6)], LONG)
    review = review_of(out, "n1", [path])
    split(review, 135)
    review.change_lights("lights-off", "lights_off", "22:00:06")
    analysis, _ = review.require_ready()
    assert (analysis.splits, analysis.stale_reason) == ((135,), None)
    assert batch(out) == 0
    assert cohort_of(out, "lights_off_source", "sleep_latency_min") == {"n1": "reviewer 4.9"}


def test_a_stored_warning_of_an_earlier_release_is_still_worded():
    assert "reaches beyond" in str(Notice("lights_beyond_night"))
