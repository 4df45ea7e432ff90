"""Which epochs lie between the lights, and the statistics that follow, by docs/lights.md."""

import pytest

from support import expand, spans, timed_runs
from ultradian import analyse
from ultradian.analysis.time_axis import ticks

# The night begins at 22:00:00, so epoch 11 begins at 22:05:00 and epoch 190 ends at 23:35:00.
ASLEEP_THROUGHOUT = "N2*160 R*40"


@pytest.fixture
def by_the_clock(tmp_path):
    def clock(seconds):
        return f"{22 + seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    lines = (f"{clock(30 * n)},{stage}\n" for n, stage in enumerate(expand(ASLEEP_THROUGHOUT)))
    (tmp_path / "n.csv").write_text("time,stage\n" + "".join(lines))
    return tmp_path / "n.csv"


def with_markers(tmp_path, *markers, runs=ASLEEP_THROUGHOUT):
    events = [*timed_runs(expand(runs)), *((onset, 0, label) for onset, label in markers)]
    lines = ("\t".join(map(str, event)) + "\n" for event in sorted(events))
    (tmp_path / "n.tsv").write_text("onset\tduration\ttrial_type\n" + "".join(lines))
    return analyse(tmp_path / "n.tsv")


@pytest.mark.parametrize(
    ("lights_on", "last"),
    [("23:34:59", 189), ("23:35:00", 190), ("23:35:01", 190), ("23:35:29", 190), (190, 190)],
)
def test_an_epoch_that_lights_on_cuts_short_is_not_analysed(by_the_clock, lights_on, last):
    result = analyse(by_the_clock, lights_on=lights_on)
    assert spans(result) == [("NREMP", 1, 160), ("REMP", 161, last)]
    assert result.statistics["total_sleep_time_min"] == last / 2


@pytest.mark.parametrize(
    ("lights_off", "first"),
    [("22:04:31", 11), ("22:04:59", 11), ("22:05:00", 11), ("22:05:01", 12), (11, 11)],
)
def test_an_epoch_that_began_before_lights_off_is_not_analysed(by_the_clock, lights_off, first):
    result = analyse(by_the_clock, lights_off=lights_off)
    assert spans(result) == [("NREMP", first, 160), ("REMP", 161, 200)]
    assert result.statistics["total_sleep_time_min"] == (201 - first) / 2


def test_markers_within_epochs_leave_those_epochs_out(tmp_path):
    result = with_markers(tmp_path, (301, "Lights Off"), (5699, "Lights On"))
    assert spans(result) == [("NREMP", 12, 160), ("REMP", 161, 189)]
    assert "Analysed epochs 12 to 189 only." in result.assumptions
    assert "11 min of sleep lie outside" in " ".join(result.warnings)


@pytest.mark.parametrize(("seconds_apart", "are_one"), [(29, True), (30, False)])
def test_two_markers_are_one_if_less_than_an_epoch_apart(tmp_path, seconds_apart, are_one):
    result = with_markers(tmp_path, (300, "Lights Off"), (300 + seconds_apart, "Lights Off"))
    assert result.periods[0].first_epoch == (11 if are_one else 1)


@pytest.mark.parametrize(("minutes", "is_used"), [(60, True), (60.5, False)])
def test_a_marker_may_leave_out_an_hour_of_sleep(tmp_path, minutes, is_used):
    result = with_markers(tmp_path, (60 * minutes, "Lights Off"), runs="N2*160 R*40 " * 4)
    assert result.statistics["total_sleep_time_min"] == (340 if is_used else 400)


@pytest.mark.parametrize(
    ("lights", "warned"),
    [
        ({"lights_off": "22:00:00", "lights_on": "23:40:00"}, []),
        ({"lights_off": "21:59:30"}, ["before the first epoch"]),
        ({"lights_on": "23:40:30"}, ["reaches beyond the night"]),
    ],
)
def test_lights_beyond_the_night_add_no_epochs_and_get_a_warning(by_the_clock, lights, warned):
    result = analyse(by_the_clock, **lights)
    assert "Analysed epochs 1 to 200 only." in result.assumptions
    possible = ("before the first epoch", "reaches beyond the night")
    assert [words for words in possible if words in " ".join(result.warnings)] == warned


def test_the_statistics_are_of_the_epochs_between_the_lights():
    in_bed = "W*20 N1*10 N2*40 W*4 N3*50 R*20 N2*30 ?*2 N2*30 R*10 W*24"
    result = analyse(expand(f"N2*6 {in_bed} R*8"), lights_off=7, lights_on=246)
    expected = {
        "time_in_bed_min": 120,
        "sleep_period_time_min": 98,
        "total_sleep_time_min": 95,
        "sleep_efficiency_pct": 100 * 95 / 120,
        "sleep_latency_min": 10,
        "rem_latency_min": 52,
        "waso_min": 2,
        "w_min": 24,
        "unscored_min": 1,
        "n1_pct_tst": 100 * 5 / 95,
        "n2_pct_tst": 100 * 50 / 95,
        "n3_pct_tst": 100 * 25 / 95,
        "r_pct_tst": 100 * 15 / 95,
        "w_pct_tib": 20,
        "unscored_pct_tib": 100 / 120,
        "nremp_count": 2,
        "remp_count": 2,
        "remp_mean_min": 7.5,
    }
    assert {name: result.statistics[name] for name in expected} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("epochs_before", "is_early"), [(30, True), (31, False)])
def test_rem_within_fifteen_minutes_is_sleep_onset_rem(epochs_before, is_early):
    result = analyse(expand(f"W*10 N2*{epochs_before} R*20"))
    assert result.statistics["sleep_onset_rem"] is is_early


@pytest.mark.parametrize(
    ("after", "last"), [("W*900", 601), ("?*3 W*900", 604), ("?*240 W*900", 600)]
)
def test_the_main_sleep_ends_with_the_first_wake_in_the_pause_after_it(after, last):
    result = analyse(expand(f"W*400 N2*160 R*40 {after} W*300"), main_sleep=True)
    assert f"Analysed epochs 401 to {last} only." in result.assumptions


def test_a_time_axis_has_round_times_at_the_epochs_that_begin_then(by_the_clock):
    night = analyse(by_the_clock)._analysis.night
    assert ticks(night, 10, 190, 3) == [(60, "22:30"), (120, "23:00"), (180, "23:30")]
    assert ticks(night, 61, 179, 3) == [(120, "23:00")]
    without_clock = analyse(expand(ASLEEP_THROUGHOUT))._analysis.night
    assert ticks(without_clock, 0, 200, 2) == [(0, "0:00"), (120, "1:00")]
