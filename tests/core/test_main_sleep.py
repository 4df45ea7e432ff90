"""The main sleep of a recording that is longer than a night."""

import pytest

from support import batch, cohort_of, conformance_nights, expand, rows, shared, spans, write_stages
from ultradian import analyse
from ultradian.rules.methods import METHODS

SLEEP = "N2*101 N3*39 N2*15 R*40 " * 4  # 390 min
UNKNOWN = ("time_in_bed_min", "sleep_efficiency_pct", "sleep_latency_min", "w_min", "w_pct_tib")


def day(nap=40, pause=600, after=1000):
    return f"W*200 N2*{nap} W*{pause} {SLEEP} W*{after}"


def asleep(runs, **settings):
    return analyse(expand(runs), **settings).statistics["total_sleep_time_min"]


def test_without_the_option_a_nap_counts_and_the_night_awaits_review():
    result = analyse(expand(day()))
    assert (spans(result)[0], result.state) == (("NREMP", 201, 240), "needs_review")
    in_bed, nap = result.warnings
    assert "time in bed is the whole recording" in in_bed
    assert "20 min of sleep lie apart from the main sleep (epochs 841 to 1620)" in nap
    assert "--main-sleep" in nap


def test_a_long_recording_without_a_nap_only_says_what_its_time_in_bed_is():
    result = analyse(expand(day(nap=0)))
    assert (result.state, len(result.warnings)) == ("clear", 1)


def test_the_option_leaves_the_nap_out_and_the_time_in_bed_unknown():
    result = analyse(expand(day()), main_sleep=True)
    assert (spans(result)[0], result.state, result.warnings) == (("NREMP", 841, 995), "clear", ())
    assert [result.statistics[name] for name in UNKNOWN] == [None] * len(UNKNOWN)
    assert (result.statistics["waso_min"], result.statistics["rem_latency_min"]) == (0, 77.5)


@pytest.mark.parametrize(("pause", "minutes"), [(239, 410), (240, 390)])
def test_two_hours_without_sleep_part_it(pause, minutes):
    assert asleep(day(pause=pause), main_sleep=True) == minutes


@pytest.mark.parametrize(("after", "minutes"), [(60, 410), (61, 390)])
def test_a_recording_of_one_nights_length_is_never_cut(after, minutes):
    assert asleep(day(after=after), main_sleep=True) == minutes


def test_unscored_epochs_at_the_ends_do_not_make_a_recording_long():
    result = analyse(expand(f"?*900 {day(after=60)} ?*300"), main_sleep=True)
    assert (result.statistics["time_in_bed_min"], result.state) == (840, "clear")


@pytest.mark.parametrize(("nap", "state"), [(120, "clear"), (121, "needs_review")])
def test_leaving_out_over_an_hour_of_sleep_needs_a_review(nap, state):
    assert analyse(expand(day(nap)), main_sleep=True).state == state


def test_a_known_end_stays_and_the_main_sleep_gives_the_other():
    stages = expand(f"{day()} N2*30 W*20")
    result = analyse(stages, main_sleep=True, lights_off=821)
    wanted = ("total_sleep_time_min", "sleep_latency_min", "time_in_bed_min")
    assert [result.statistics[name] for name in wanted] == [390, 10, None]
    assert "runs to the end of the recording" in analyse(stages, lights_off=821).warnings[0]
    assert asleep(day(), main_sleep=True, lights_off=100, lights_on=1700) == 410


def test_a_main_sleep_that_is_longer_than_a_night_gets_a_warning():
    result = analyse(expand("W*100 " + "N2*91 R*19 W*200 " * 7), main_sleep=True)
    assert "The main sleep spans 16.4 h" in result.warnings[0]


def test_the_cohort_has_the_lights_and_its_figure(tmp_path, out):
    write_stages(tmp_path / "in/a.txt", day())
    write_stages(tmp_path / "in/b.txt", "W*900 N2*70 R*9 N3*99 R*33 W*900")
    assert batch(tmp_path / "in", "-o", out, "--main-sleep", figure=True) == 0
    assert cohort_of(out, "lights_off_sec", "lights_on_source")["a"] == "25200 main_sleep"
    assert (out / "cohort_figure.png").exists()


def test_main_sleep_begins_at_the_logged_lights_off_in_sleep_edf():
    def minutes(time):
        return 60 * int(time[:2]) + int(time[3:5])

    stages = {night["night"]: expand(night["stages"]) for night in conformance_nights()}
    moved = {}
    for row in rows(shared("datasets/sleep_edf_lights.tsv")):
        off = (minutes(row["lights_off"]) - minutes(row["start"])) % 1440
        whole, main = (analyse(stages[row["night"]], main_sleep=own) for own in (False, True))
        before, after = (own._analysis.lights.epochs.start for own in (whole, main))
        onset = next(n for n, stage in enumerate(whole.stages) if stage not in "W?")
        assert before == 0
        if after != onset:
            moved[row["night"]] = (onset / 2 - off < -120, 0 <= after / 2 - off <= 10)
    assert list(moved.values()) == [(True, True)] * 3


def test_of_the_reference_nights_only_those_with_naps_change_their_periods():
    with_naps = 0
    for night in conformance_nights():
        stages = expand(night["stages"])
        if len(stages) < 1500:
            assert analyse(stages, main_sleep=True).statistics == analyse(stages).statistics
        elif "lie apart from the main sleep" in " ".join(analyse(stages).warnings):
            with_naps += 1
        else:
            for method in METHODS:
                whole, main = (analyse(stages, method=method, main_sleep=own) for own in (0, 1))
                assert main.periods == whole.periods, (night["night"], method)
    assert with_naps == 41
