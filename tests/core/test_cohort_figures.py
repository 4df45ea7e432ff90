"""What the figures of a study show, read from their artists and pixels."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.text import Text
from PIL import Image

from support import LONG, PLAIN, batch, expand, noise, sine, write_edf, write_stages
from ultradian import analyse
from ultradian.cohort.figures.night_rows import figure_row
from ultradian.cohort.figures.nights import draw_nights
from ultradian.cohort.figures.summary import draw_summary
from ultradian.cohort.nights import CohortNight, load_cohort
from ultradian.rows.nights import NightRow
from ultradian.rows.periods import period_rows
from ultradian.study.folder import OutputFolder
from ultradian.study.records import Record
from ultradian.write.figures.drawing import COLOURS
from ultradian.write.figures.saving import saved_figure

PERIOD = period_rows(analyse(expand(PLAIN))._analysis)[0]


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def parts(figure, gid):
    return figure.findobj(lambda artist: artist.get_gid() == gid)


def night(number, hours=7.0, swa=None, doubtful=False, name=None):
    def period(place, kind, first, last, from_split):
        place = {"period": place, "kind": kind, "first_epoch": first, "last_epoch": last}
        times = {"onset_sec": 30 * (first - 1), "duration_min": (last - first + 1) / 2}
        return replace(PERIOD, **place, **times, from_split=from_split, power_uv2={"swa": swa})

    end = round(120 * hours)
    periods = (
        period(1, "NREMP", 1, 60, True),
        period(2, "NREMP", 61, 120 + number % 7, True),
        period(3, "REMP", end - 59, end, False),
    )
    row = NightRow(name or f"n{number}", "clear", "ssave", signal_doubtful=doubtful)
    return CohortNight(Record(row, periods, sleep_onset_sec=0), {})


def cohort_in(out):
    return load_cohort(OutputFolder(out), {})


@pytest.mark.parametrize("count", [2, 5, 50, 51, 1500, 1501, 5000])
def test_every_night_has_its_own_row_and_split_on_one_page(count):
    nights = [night(number, swa=100 + number) for number in range(count)]
    draw = cache(lambda: draw_nights(nights))
    image = Image.open(io.BytesIO(saved_figure(draw, "png"))).convert("RGB")
    figure = draw()
    pixels = set()
    for shapes in parts(figure, "REMP"):
        for path in shapes.get_paths():
            x, y = shapes.axes.transData.transform(path.vertices[:4]).mean(axis=0)
            pixels.add((int(x), int(image.height - y)))
    assert len(pixels) == count == sum(len(own.get_paths()) for own in parts(figure, "black"))
    assert {"#" + bytes(image.getpixel(pixel)).hex() for pixel in pixels} == {COLOURS["REMP"]}
    assert figure.get_figheight() < 9
    assert ("n1" in texts(figure)) == (count <= 50)
    assert {f"{count:,} nights  ·  ssave rules", str(count), "SWA (µV²)"} <= texts(figure)


@pytest.mark.parametrize(
    ("usual", "longest", "is_cut"),
    [(2, 9.9, False), (2, 10.1, True), (8, 11.9, False), (8, 12.1, True)],
)
def test_a_very_long_recording_is_cut_off_and_the_axis_says_so(usual, longest, is_cut):
    figure = draw_nights([night(0, usual), night(1, usual), night(2, longest)])
    assert ("Hours from sleep onset (1 night cut off)" in texts(figure)) == is_cut


def test_the_cohorts_swa_is_without_doubtful_signal():
    figure = draw_nights([night(0, swa=90), night(1, swa=9e5, doubtful=True), night(2)])
    assert "Without 1 night of doubtful signal" in texts(figure)
    assert 90 <= figure.axes[-1].get_ylim()[1] < 100


def test_long_names_keep_what_tells_them_apart():
    names = [f"sub-0{n}_ses-1_task-sleep_acq-PSG_site-Basel_hypnogram" for n in (1, 2)]
    assert {"sub-01", "sub-02"} <= texts(draw_nights([night(0, name=name) for name in names]))


def test_no_split_is_marked_between_two_periods_that_were_each_split(tmp_path, out):
    path = write_stages(tmp_path / "n.txt", "N2*300 W*20 N2*300 R*20")
    assert batch(path, "-o", out, "--split=121,441") == 0
    assert figure_row(cohort_in(out).scored[0]).split_hours == pytest.approx([1, 440 / 120])


def test_a_batch_draws_its_cohort_from_sleep_onset_and_keeps_it_true(tmp_path, out):
    write_stages(tmp_path / "in/a.txt", "W*60 N1*2 W*18 " + LONG)
    write_stages(tmp_path / "in/b.txt", PLAIN)
    write_stages(tmp_path / "in/c.txt", "W*9")
    assert batch(tmp_path / "in", "-o", out, "--split=first", figure=True) == 0
    a, b, c = map(figure_row, cohort_in(out).scored)
    assert (a.bars[0].start, b.bars[0].start, c.bars) == (0.25, 0, [])
    assert a.split_hours == pytest.approx([(80 + 134 - 60) / 120])
    three = Image.open(io.BytesIO((out / "cohort_figure.png").read_bytes())).height
    assert batch(out, "--exclude", "a", "why", figure=True) == 0
    assert Image.open(io.BytesIO((out / "cohort_figure.png").read_bytes())).height < three
    assert batch(out) == 0
    assert {path.name for path in out.glob("cohort*.png")} == {
        "cohort_figure.png",
        "cohort_summary.png",
    }
    assert batch(out, "--include", "a") == 0
    assert list(out.glob("cohort*.png")) == []


def grouped_study(tmp_path, out, groups, *options):
    """Write a night for each entry. Its first cycle lasts 50 min, plus 5 for each night before."""
    for number in range(len(groups)):
        write_stages(tmp_path / f"in/n{number}.txt", f"N2*{80 + 10 * number} R*20 N2*60 R*20 N2*9")
    rows = "".join(f"n{number},{group}\n" for number, group in enumerate(groups))
    (tmp_path / "t.csv").write_text("night,arm\n" + rows)
    table = ("--nights", tmp_path / "t.csv", "--group-by=arm")
    assert batch(tmp_path / "in", "-o", out, "--method=snooz", *table, *options) == 0
    return cohort_in(out)


def test_the_study_figure_has_each_groups_median(tmp_path, out):
    figure = draw_summary(
        grouped_study(tmp_path, out, ["_a", "_a", "_a", "$b$", "$b$", "$b$", "c", "c"])
    )
    medians = [point.get_xydata()[0] for point in parts(figure.axes[0], "median")]
    assert [(round(x), y) for x, y in medians] == [(1, 70), (2, 40), (1, 55), (2, 40)]
    assert {"arm: _a", "arm: $b$", "Cycle length (min)", "REM period length (min)"} <= texts(figure)


def test_without_cycles_the_study_figure_has_the_periods(tmp_path, out):
    figure = draw_summary(grouped_study(tmp_path, out, "ab", "--method=ssave"))
    assert [axes.get_ylabel() for axes in figure.axes] == [
        "NREM period length (min)",
        "REM period length (min)",
    ]


@pytest.mark.parametrize(("groups", "is_whole"), [("abcdef", False), ("abcdefg", True)])
def test_too_many_groups_are_drawn_as_one(tmp_path, out, capsys, groups, is_whole):
    figure = draw_summary(grouped_study(tmp_path, out, groups))
    assert ("All nights" in texts(figure)) == is_whole
    assert ("can show only 6" in capsys.readouterr().out) == is_whole


def test_other_groups_remove_the_figure_of_the_old_ones(tmp_path, out):
    grouped_study(tmp_path, out, "ab")
    assert batch(out, figure=True) == 0
    assert batch(out, "--group-by=none") == 0
    assert not (out / "cohort_summary.png").exists()


def test_the_course_of_swa_keeps_a_night_that_skipped_rem_in_step(tmp_path, out):
    nights = {"a": "N2*140 R*20 N2*140 R*20 N2*40", "b": "N2*280 R*20 N2*40"}
    for name, runs in nights.items():
        stages = np.repeat(expand(runs), 3000)
        epochs = len(stages) // 3000
        # The first NREM period has four times the power of the later ones, and REM has a quarter.
        gain = np.where(stages == "R", 0.5, np.where(np.arange(len(stages)) < 140 * 3000, 2, 1))
        signal = gain * sine(epochs, 2, 20) + noise(epochs, microvolts=1)
        path = write_edf(tmp_path / f"{name}.edf", {"C3": signal}, runs)
        split = "141" if name == "b" else "none"
        assert batch(path, "-o", out, "--method=sleepcycles", f"--split={split}") == 0
    figure = draw_summary(cohort_in(out))
    # Two nights have no median, so each is drawn by itself.
    assert np.isnan(parts(figure.axes[1], "median")[0].get_ydata()).all()
    (hours, swa), (_, skipping) = (line.get_xydata().T for line in parts(figure.axes[1], "night"))
    assert np.isnan(skipping).tolist() == [False] * 10 + [True] * 10 + [False] * 20
    assert skipping[20:] == pytest.approx(swa[20:], rel=0.03)
    night_mean = (4 * 140 + 180) / 320
    expected = np.repeat([4, 0.25, 1, 0.25], 10) * 100 / night_mean
    assert swa == pytest.approx(expected, rel=0.03)
    assert hours[[0, 10, 20]] == pytest.approx(np.array([3.5, 70.5, 83.5]) / 60)


@pytest.mark.parametrize(
    ("file_type", "mark"), [("png", b"PNG"), ("jpg", b"JFIF"), ("svg", b"<svg"), ("pdf", b"%PDF")]
)
def test_the_study_figure_is_reproducible_in_every_format(tmp_path, out, file_type, mark):
    cohort = grouped_study(tmp_path, out, ["$\\x$", "夜"])
    content = saved_figure(lambda: draw_summary(cohort), file_type)
    assert mark in content[:300]
    assert content == saved_figure(lambda: draw_summary(cohort), file_type)


def test_nights_without_sleep_still_give_both_figures(tmp_path, out):
    write_stages(tmp_path / "in/a.txt", "W*9")
    write_stages(tmp_path / "in/b.txt", "W*12")
    assert batch(tmp_path / "in", "-o", out, "--method=snooz", figure=True) == 0
    assert len(list(out.glob("cohort*.png"))) == 2


def test_long_names_of_groups_are_given_whole_and_stay_clear_of_the_panels(tmp_path, out):
    groups = [f"OSA patients {when} CPAP treatment at home" for when in ("before", "after")]
    write_stages(tmp_path / "in/a.txt", PLAIN)
    write_stages(tmp_path / "in/b.txt", LONG)
    table = tmp_path / "t.csv"
    table.write_text(f"night,condition\na,{groups[0]}\nb,{groups[1]}\n")
    assert batch(tmp_path / "in", "-o", out, "--nights", table, "--group-by=condition") == 0
    draw = cache(lambda: draw_summary(cohort_in(out)))
    saved_figure(draw, "png")
    (legend,) = draw().legends
    labels = {" ".join(text.get_text().split()) for text in legend.get_texts()}
    assert labels == {f"condition: {group}" for group in groups}
    assert legend.get_window_extent().y0 > draw().axes[0].get_window_extent().y1
