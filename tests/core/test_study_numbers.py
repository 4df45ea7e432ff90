"""The numbers in a study's summary and figures, worked out from docs/paper.md."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from support import batch, expand, noise, rows, write_edf, write_stages

# Each night has its group, and the minutes of its first NREM period and its first REM period.
NIGHTS = {
    "a": ("x", 30, 5),
    "b": ("x", 40, 10),
    "c": ("x", 60, 8),
    "d": ("x", 130, 20),
    "e": ("y", 50, 6),
    "f": ("y", 125, 12),
}
# A second cycle of 30 + 10 min follows, with 2 min of wake in it. The third one is incomplete.
LATER_CYCLES = "N2*30 W*4 N2*26 R*20 N2*40 R*10"

# Each night has its stages, and the SWA of its REM sleep in µV². The last is split at epoch 141.
RECORDINGS = {
    "a": ("N2*40 R*20 N2*60 R*10 N2*10", 10),
    "b": ("N2*60 R*10 N2*40 R*20 N2*10", 20),
    "c": ("N2*100 R*40 N2*80 R*30 N2*10", 80),
    "skipped": ("N3*20 N2*120 N3*20 N2*100 R*60 N2*10", 40),
}
# These are the first and last epochs of each night's periods, by their place in the figure.
PLACES = {
    "NREMP 1": {"a": (1, 40), "b": (1, 60), "c": (1, 100), "skipped": (1, 140)},
    "REMP 1": {"a": (41, 60), "b": (61, 70), "c": (101, 140)},
    "NREMP 2": {"a": (61, 120), "b": (71, 110), "c": (141, 220), "skipped": (141, 260)},
    "REMP 2": {"a": (121, 130), "b": (111, 130), "c": (221, 250), "skipped": (261, 320)},
}
MEDIAN_MINUTES = np.array([40, 10, 35, 12.5])


def figures_of(folder, *options):
    """Run a study, and return its figure of all nights and its study figure as they are saved."""
    figures = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
        assert batch(folder / "in", "-o", folder / "out", *options, figure=True) == 0
    (of_all_nights,) = (figure for figure in figures if with_gid(figure, "REMP"))
    (of_the_study,) = (figure for figure in figures if with_gid(figure, "median"))
    return of_all_nights, of_the_study


def with_gid(figure, gid):
    return figure.findobj(lambda artist: artist.get_gid() == gid)


def texts(place):
    return [text.get_text() for text in place.texts]


def extents(collection):
    """Return the left and right end of each shape."""
    return np.array([path.get_extents().intervalx for path in collection.get_paths()])


@pytest.fixture(scope="module")
def grouped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grouped")
    for name, (_, nrem, rem) in NIGHTS.items():
        write_stages(folder / f"in/{name}.txt", f"W*20 N2*{2 * nrem} R*{2 * rem} {LATER_CYCLES}")
    cells = "".join(f"{name},{group}\n" for name, (group, _, _) in NIGHTS.items())
    (folder / "t.csv").write_text("night,arm\n" + cells)
    options = ("--method=sleepcycles", "--nights", folder / "t.csv", "--group-by=arm")
    return folder / "out", *figures_of(folder, *options)


def swa_by_epoch(night):
    """Return the SWA in µV², which falls through the NREM sleep so that no deciles are alike."""
    runs, in_rem = RECORDINGS[night]
    stages = np.array(expand(runs))
    return np.where(stages == "R", in_rem, 400 - np.arange(len(stages)))


def swa_in(night, first, last):
    return swa_by_epoch(night)[first - 1 : last]


def night_mean(night):
    return swa_by_epoch(night)[np.array(expand(RECORDINGS[night][0])) != "R"].mean()


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    wave = np.sin(2 * np.pi * 2.1 * np.arange(30 * 64) / 64)
    for name, (runs, _) in RECORDINGS.items():
        signal = np.outer(np.sqrt(2 * swa_by_epoch(name)), wave).ravel()
        write_edf(folder / f"in/{name}.edf", {"C3": signal}, runs, rate=64)
    # This night is flat for over a fifth of its sleep, so its SWA must count nowhere.
    signal = np.outer([0] * 40 + [90] * 80, wave).ravel()
    write_edf(folder / "in/doubtful.edf", {"C3": signal}, "N2*90 R*20 N2*10", rate=64)
    options = ("--method=sleepcycles", "--split=first", "--set=exclude_artefacts=false")
    return folder / "out", *figures_of(folder, *options)


def summary_row(out, measure, group, number, *columns):
    (row,) = (
        row
        for row in rows(out / "cohort_summary.tsv")
        if (row["measure"], row["group"], row["number"]) == (measure, group, number)
    )
    return [float(row[column]) for column in columns]


@pytest.mark.parametrize(
    ("measure", "group", "number", "expected"),
    [
        ("cycle_min", "x", "1", [46.25, 59, 88.5]),
        ("cycle_min", "y", "all", [40, 48, 76.25]),
        ("cycle_without_wake_min", "all", "2", [38, 38, 38]),
        ("nremp_min", "all", "1", [42.5, 55, 108.75]),
        ("remp_min", "x", "1", [7.25, 9, 12.5]),
    ],
)
def test_the_summary_has_the_quartiles(grouped, measure, group, number, expected):
    assert summary_row(grouped[0], measure, group, number, "q1", "median", "q3") == expected


@pytest.mark.parametrize(
    ("measure", "group", "number", "expected"),
    [
        ("cycle_min", "all", "all", [6, 12, 2, 2]),
        ("cycle_min", "x", "2", [4, 4, 0, 1]),
        ("nremp_min", "y", "all", [2, 6, 1, 1]),
        ("remp_min", "x", "all", [4, 8, 0, 1]),
    ],
)
def test_nights_await_review_whereas_values_are_over_long(
    grouped, measure, group, number, expected
):
    columns = ("nights", "values", "over_long", "awaiting_review")
    assert summary_row(grouped[0], measure, group, number, *columns) == expected


def test_the_study_figure_draws_each_groups_quartiles_median_and_nights(grouped):
    cycles = grouped[2].axes[0]
    at_first_cycle = [line for line in cycles.lines if round(line.get_xdata()[0]) == 1]
    dots = [sorted(line.get_ydata()) for line in at_first_cycle if line.get_marker() == "."]
    bars = [list(line.get_ydata()) for line in at_first_cycle if line.get_marker() == "None"]
    medians = [line.get_ydata()[0] for line in at_first_cycle if line.get_gid() == "median"]
    assert dots == [[35, 50, 68, 150], [56, 137]]
    assert bars == [[46.25, 88.5]]
    assert medians == [59]
    assert texts(cycles) == ["n", "4", "4", "n", "2", "2"]
    assert list(cycles.get_xticks()) == [1, 2]
    assert cycles.get_ylim()[0] == 0 < 150 < cycles.get_ylim()[1]


def test_both_figures_say_what_is_still_open(grouped):
    _, of_all_nights, of_the_study = grouped
    assert "6 nights  ·  sleepcycles rules  ·  2 awaiting review" in texts(of_all_nights)
    notes = " ".join(texts(of_the_study))
    assert "Includes 2 unsplit over-long NREM periods. Awaiting review: 2 nights." in notes
    assert "Incomplete cycles and periods are left out." in notes


def test_each_nights_row_has_its_periods_in_hours_from_sleep_onset(grouped):
    (shapes,) = with_gid(grouped[1], "REMP")
    minutes = [
        (start, start + length)
        for _, nrem, rem in NIGHTS.values()
        for start, length in ((nrem, rem), (nrem + rem + 30, 10), (nrem + rem + 60, 5))
    ]
    assert extents(shapes) == pytest.approx(np.array(minutes) / 60)
    assert shapes.axes.get_xlim() == pytest.approx((0, 215 / 60))
    assert "Hours from sleep onset" in texts(grouped[1])


def test_the_boxes_have_the_quartiles_and_percentiles_that_their_key_names(grouped):
    _, nrem, rem = grouped[1].axes
    box = nrem.patches[0].get_bbox()
    whisker, median = (lines.get_segments()[0] for lines in nrem.findobj(LineCollection)[:2])
    assert (box.y0, box.y1) == (42.5, 108.75)
    assert whisker == pytest.approx(np.array([[1, 32.5], [1, 128.75]]))
    assert median.mean(axis=0) == pytest.approx([1, 55])
    # Unlike the summary, this figure counts the incomplete third REM periods.
    assert texts(rem) == ["n", "6", "6", "6"]
    assert [box.get_y() for box in rem.patches] == [6.5, 10, 5]


@pytest.mark.parametrize(
    ("periods", "title"), [(8, "NREM period"), (9, "NREM period (the first 8)")]
)
def test_the_figures_show_eight_periods_six_lengths_and_four_of_swa(tmp_path, periods, title):
    signal = {"C3": noise(40 * periods, rate=64)}
    write_edf(tmp_path / "in/a.edf", signal, "N2*30 R*10 " * periods, rate=64)
    write_stages(tmp_path / "in/b.txt", "N2*50 R*20")
    of_all_nights, of_the_study = figures_of(tmp_path, "--set=exclude_artefacts=false")
    assert of_all_nights.axes[1].get_xlabel() == title
    assert texts(of_all_nights.axes[1]) == ["n", "2", *"1" * 7]
    assert texts(of_the_study.axes[0]) == ["n", "2", *"1" * 5]
    assert texts(of_the_study.axes[1]) == [*(f"NREMP {n}" for n in (1, 2, 3, 4)), "n", *"1" * 8]


def test_the_course_of_swa_has_the_median_and_quartiles_of_each_decile(recorded):
    course = recorded[2].axes[1]
    expected = []
    for periods in PLACES.values():
        deciles = [
            100 * swa_in(night, *epochs).reshape(10, -1).mean(axis=1) / night_mean(night)
            for night, epochs in periods.items()
        ]
        expected.append(np.percentile(deciles, [25, 50, 75], axis=0))
    q1, median, q3 = np.hstack(expected)
    (line,) = with_gid(course, "median")
    (band,) = course.findobj(PolyCollection)
    corners = band.get_paths()[0].vertices
    edges = [corners[corners[:, 0] == hour, 1] for hour in line.get_xdata()]
    assert line.get_ydata() == pytest.approx(median, rel=2e-3)
    assert [min(edge) for edge in edges] == pytest.approx(q1, rel=2e-3)
    assert [max(edge) for edge in edges] == pytest.approx(q3, rel=2e-3)


def test_each_period_of_the_course_has_its_median_length_and_rem_follows_its_nrem(recorded):
    course = recorded[2].axes[1]
    lengths = MEDIAN_MINUTES / 60
    starts = np.cumsum(lengths) - lengths
    shaded = [(patch.get_x(), patch.get_width()) for patch in course.patches]
    assert np.array(shaded) == pytest.approx(np.transpose([starts, lengths])[1::2])
    (line,) = with_gid(course, "median")
    middles = starts[:, None] + np.outer(lengths, np.linspace(0.05, 0.95, 10))
    assert line.get_xdata() == pytest.approx(middles.ravel())
    assert course.get_xlim() == pytest.approx((0, lengths.sum()))
    assert course.get_ylim()[0] == 0
    assert [list(other.get_ydata()) for other in course.lines if other is not line] == [[100, 100]]
    assert texts(course) == ["NREMP 1", "NREMP 2", "n", "4", "3", "4", "4"]


def test_swa_is_without_the_doubtful_night_and_lengths_are_with_it(recorded):
    out, of_all_nights, of_the_study = recorded
    swa = {night: swa_in(night, *epochs).mean() for night, epochs in PLACES["NREMP 1"].items()}
    shares = [100 * swa[night] / night_mean(night) for night in swa]
    row = summary_row(out, "swa_pct_night", "all", "1", "q1", "median", "q3", "nights")
    assert row == pytest.approx([*np.percentile(shares, [25, 50, 75]), 4], rel=2e-3)
    assert summary_row(out, "nremp_min", "all", "1", "median", "nights") == [45, 5]
    box = of_all_nights.axes[2].patches[0].get_bbox()
    assert box.intervaly == pytest.approx(np.percentile(list(swa.values()), [25, 75]), rel=2e-3)
    assert "SWA is without 1 night of doubtful signal." in " ".join(texts(of_the_study))


def test_a_split_is_marked_at_its_time(recorded):
    (marks,) = with_gid(recorded[1], "black")
    assert extents(marks).mean(axis=1) == pytest.approx([70 / 60])


def test_no_panel_or_title_lies_off_the_page(grouped, recorded):
    for figure in (*grouped[1:], *recorded[1:]):
        corners = [corner for axes in figure.axes for corner in axes.get_position().get_points()]
        anchors = [text.get_position() for text in figure.texts]
        assert 0 < np.min([*corners, *anchors]) < np.max([*corners, *anchors]) < 1
