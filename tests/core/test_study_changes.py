"""Every change to a study is printed and logged, and no command changes one unannounced."""

import datetime
import re
import shlex
import shutil
from itertools import count
from pathlib import Path

import pytest

from core.test_study_file import FILE, edit, everything_in, project, study_files  # noqa: F401
from reviewing import review_of, split
from support import LONG, OTHER, PLAIN, batch, cohort_of, noise, write_edf, write_stages
from ultradian import UltradianError, analyse, open_study
from ultradian.cohort.figures.summary import draw_summary
from ultradian.cohort.nights import load_cohort
from ultradian.study.folder import OutputFolder
from ultradian_tui.cli import main


@pytest.fixture
def said(capsys):
    """Return the lines that were printed since it was last called."""
    return lambda: [line.strip() for line in "".join(capsys.readouterr()).splitlines()]


@pytest.fixture
def reviewed(out, said):
    """A study by SleepCycles, in which the night a is split and accepted."""
    review = review_of(out, "a", [Path("in")], method="sleepcycles", figure=False)
    split(review, 135)
    review.accept()
    assert batch(out) == 0
    said()


def paste(line):
    return main([*shlex.split(line.partition("ultradian ")[2]), "--jobs=1"])


def methods_text(folder="out"):
    return Path(folder, "cohort_methods.md").read_text("utf-8").replace("\\", "")


@pytest.mark.parametrize(
    ("options", "lines"),
    [
        (["--method=luna"], ["method: sleepcycles -> luna", "1 review turns stale: a"]),
        (
            ["--set=min_rem_minutes=4"],
            ["sleepcycles.min_rem_minutes: 5 -> 4", "1 review turns stale: a"],
        ),
        (["--lights-off=50"], ["lights_off: none -> 50", "1 review turns stale: a"]),
        (["--lights-on=275"], ["lights_on: none -> 275", "1 review turns stale: a"]),
        (["--lights-off=3"], ["lights_off: none -> 3"]),
        (["--split=first"], ["split: none -> first"]),
        (["--skip=b*"], ["skip of ../in: none -> b*", "1 night leaves the study: b"]),
        (["--add", "more"], ["input added: ../more", "1 night enters the study: c"]),
        (
            ["--nights=t.csv", "--group-by=GROUP"],
            ["table: none -> ../t.csv", "group_by: none -> group"],
        ),
    ],
)
def test_a_change_is_printed_and_logged_and_one_command_goes_back(
    reviewed, out, said, options, lines
):
    before = study_files(out)
    assert batch("out", *options) == 0
    way_back = "To go back: ultradian --no-tui out --restore 1"
    printed = "\n".join(said())
    assert "\n".join(["Changed in the study:", *lines, way_back]) in printed
    assert "dropped" not in printed
    assert ("stale" in lines[-1]) == (cohort_of(out, "state")["a"] == "stale")
    heading, *entry = (out / "ultradian.log").read_text().split("\n\n")[-2].splitlines()
    assert abs(datetime.date.fromisoformat(heading[:10]) - datetime.date.today()).days <= 1
    assert shlex.split(heading)[-len(options) :] == options
    assert [line.strip() for line in entry] == [*lines, way_back]
    assert paste(way_back) == 0
    assert study_files(out) == before


def test_a_review_that_hangs_on_rejected_epochs_may_turn_stale(out, said):
    recording = write_edf(Path("signal/n.edf"), {"C3": noise(480)}, LONG)
    split(review_of(out, "n", [recording], spectrogram=False), 135)
    assert batch(out, "--filter") == 0
    assert "1 review may turn stale: n" in said()


def test_a_run_without_a_change_adds_nothing_to_the_log(reviewed, out, said):
    log = (out / "ultradian.log").read_text()
    edit("[[input]]", "# Only a comment\n[[input]]")
    assert batch(out) == batch(out, "--method=sleepcycles") == 0
    assert not any(line.startswith("Changed") for line in said())
    assert (out / "ultradian.log").read_text() == log


def test_an_edit_and_a_new_file_are_told_like_any_change(reviewed, out, said):
    edit('"sleepcycles"', '"luna"')
    write_stages(Path("in/new.txt"), OTHER)
    Path("in/notes.txt").write_text("Dear colleague,\nhello.\n")
    assert batch("out") == 0
    assert (
        "Changed by editing ultradian.toml:\nmethod: sleepcycles -> luna\n"
        "1 night enters the study: new\n1 review turns stale: a\n"
    ) in "\n".join(said())
    assert "ultradian.toml was edited" in (out / "ultradian.log").read_text()
    assert batch(out, "--restore=1") == 0
    assert cohort_of(out, "state")["a"] == "accepted"
    assert batch(out, "--restore=9") == 2


@pytest.mark.parametrize(
    ("command", "dropped"),
    [
        (["in", "-o", "out", "--method=sleepcycles"], "split (was first), main_sleep (was true)"),
        (["more", "-o", "out", "--split=first", "--main-sleep"], "method (was sleepcycles)"),
        (["out", "--skip=z*"], "skip of ../in (was b*)"),
        (["out", "--config=lab.toml"], "split (was first)"),
    ],
)
def test_a_dropped_setting_is_the_last_line_with_the_way_back(
    reviewed, out, said, command, dropped
):
    Path("lab.toml").write_text('split = "none"\n')
    assert batch(out, "--split=first", "--main-sleep", "--skip=b*") == 0
    before = study_files(out)
    assert batch(*command) == 0
    last = said()[-1]
    assert f"the study had: {dropped}. To go back: ultradian --no-tui out --restore 2" in last
    assert batch(out) == paste(last) == 0
    assert study_files(out) == before


def test_a_pattern_replaces_only_its_own_kind(out):
    write_stages(Path("in/b2.txt"), OTHER)
    assert batch("in", "-o", out, "--only=b*") == batch(out, "--skip=b2*") == 0
    assert list(cohort_of(out)) == ["b"]
    assert batch(out, "--only=*") == 0
    assert list(cohort_of(out)) == ["a", "b", "b2"]


@pytest.mark.parametrize("inner", ["in/site", "in/site/c.txt"])
def test_a_pattern_also_holds_for_an_input_within_another(out, inner):
    write_stages(Path("in/site/c.txt"), OTHER)
    assert batch("in", "-o", out) == batch(inner, "-o", out) == batch(out, "--skip=site/*") == 0
    assert list(cohort_of(out)) == ["a", "b"]


def test_advice_comes_with_the_command_that_keeps_the_settings(out, said):
    assert batch("in", "-o", "out", "--method=luna") == 0
    assert said()[-1].endswith("keep the study's settings: ultradian --no-tui out OPTION")


def test_no_page_or_help_names_the_inputs_of_a_study_twice(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    root = Path(__file__).parents[2]
    pages = [page.read_text("utf-8") for page in (root / "README.md", *root.glob("docs/*.md"))]
    for text in (capsys.readouterr().out, *pages):
        begun = re.findall(r"ultradian --no-tui (?!results)\S+ -o ([\w-]+)", text)
        assert len(begun) == len(set(begun))


def test_an_added_input_gets_the_studys_settings_and_keeps_its_options_to_itself(reviewed, out):
    assert batch(out, "--add", "more", "--epoch-seconds=20") == batch(out, "--force") == 0
    assert cohort_of(out, "method", "time_in_bed_min") == {
        "a": "sleepcycles 240",
        "b": "sleepcycles 140",
        "c": "sleepcycles 154",
    }


@pytest.mark.parametrize(
    ("command", "status", "remedy"),
    [
        (["out", "more"], 2, "ultradian --no-tui out --add more"),
        (["more", "out"], 2, "ultradian --no-tui out --add more"),
        (["in", "--add", "more"], 2, "Name its output folder"),
        (["out", "--add", "nowhere"], 1, "no such file"),
        (["out", "--add", "more", "--only=z*"], 2, "leave no night"),
        (["out", "--add", "in/a.txt", "--skip=a*"], 2, "lies within the input"),
        (["out", "--hypnogram", "more/c.txt"], 2, "--add RECORDING"),
    ],
)
def test_a_wrong_way_of_adding_changes_nothing(reviewed, said, command, status, remedy):
    before = everything_in(".")
    assert batch(*command) == status
    assert remedy in said()[-1]
    assert everything_in(".") == before


def test_adding_their_folder_shortens_a_list_of_files(out):
    assert batch("in/a.txt", "in/b.txt", "-o", out) == batch(out, "--add", "in") == 0
    assert re.findall("^path = .*", FILE.read_text(), re.MULTILINE) == ['path = "../in"']


def test_a_variant_has_the_reviews_and_leaves_the_study_alone(reviewed, out, said):
    assert batch(out, "--exclude", "b", "ill", "--add", "more") == 0
    before = everything_in(out)
    assert batch(out, "-o", "subset", "--skip=c*") == 0
    assert batch(out, "-o", "deep/luna", "--method=luna") == 0
    assert "1 review turns stale: a" in said()
    assert cohort_of(Path("subset"), "state", "splits") == {"a": "accepted 1", "b": "excluded 0"}
    assert batch("deep/luna") == 0
    assert cohort_of(Path("deep/luna"), "method", "state") == {
        "a": "luna stale",
        "b": "luna excluded",
        "c": "luna clear",
    }
    assert everything_in(out) == before


def test_a_variant_is_brought_up_to_date_and_keeps_its_own_reviews(reviewed, out, said):
    assert batch(out, "-o", "other", "--split=first") == 0
    assert batch("other", "--exclude", "b", "here") == 0
    review_of(Path("other").absolute(), "a").flag("seen here")
    assert batch(out, "--exclude", "a", "late", "--add", "more") == 0
    assert batch(out, "-o", "other", "--split=first") == 0
    assert cohort_of(Path("other"), "excluded_reason", "note") == {
        "a": "late seen here",
        "b": "here NA",
        "c": "NA NA",
    }
    assert batch(out, "--include", "a") == batch(out, "-o", "other") == 0
    assert cohort_of(Path("other"), "state")["a"] == "flagged"
    assert batch("more", "-o", "third") == 0
    before = everything_in(".")
    assert batch(out, "-o", "third") == batch(out, "-o", "new", "--method=lunar") == 2
    assert "this is another study" in said()[-2]
    assert everything_in(".") == before


def test_the_run_the_methods_file_and_the_figure_share_the_open_points(out, said):
    assert batch("in", "-o", out, "--main-sleep", "--skip=b*") == batch("more", "-o", out) == 0
    review_of(out, "c").flag("look")
    said()
    assert batch(out) == 0
    printed = "\n".join(said())
    for point in (
        "The inputs are analysed differently: main_sleep is true for in; false for more.",
        "--only or --skip leaves 1 file out of the study: b.txt.",
        "1 night was flagged and not excluded: c.",
    ):
        assert point in printed
        assert f"\n- {point}" in methods_text()
    assert 'Files in in were read only if their path did not match "b*".' in methods_text()
    figure = draw_summary(load_cohort(OutputFolder(out), {}))
    notes = " ".join(text.get_text() for text in figure.texts)
    assert "Flagged: 1 night. The inputs are analysed differently." in notes
    assert batch(out, "--set=main_sleep=true") == 0
    assert "analysed differently" not in methods_text()


def swap(one, other):
    Path(one).rename("swapping")
    Path(other).rename(one)
    Path("swapping").rename(other)


@pytest.fixture
def swapped(reviewed, out):
    """The night a, with its review, is now the file b.txt, and the night b is a.txt."""
    assert batch(out, "--different-nights", "b", "a") == 0
    swap("in/a.txt", "in/b.txt")
    assert batch(out) == 0


RENEWED = {"a": "clear 0 280", "b": "accepted 1 480"}


def test_swapped_files_are_an_open_point_until_the_names_are_renewed(swapped, out, said):
    assert batch(out) == 0
    assert "keeps its name: a is b.txt, b is a.txt." in methods_text()
    assert batch(out, "--exclude", "a", "ill") == 2
    assert "'a' is ambiguous" in said()[-1]
    assert batch(out, "--renew-names", "--exclude", "a", "ill") == 2
    assert batch(out, "--renew-names") == 0
    assert "2 nights are renamed: a -> b, b -> a" in said()
    assert cohort_of(out, "state", "splits", "epochs") == RENEWED
    assert '"b"' in (out / "decisions/a.json").read_text().partition("differs_from")[2]
    assert "keeps its name" not in methods_text()
    assert batch(out, "--exclude", "a", "ill") == 0


def test_renewing_names_may_be_killed_before_any_one_file(swapped, out, monkeypatch):
    def replace_until_killed(path, target):
        if next(left, None) is None:
            raise SystemExit
        return real(path, target)

    real = Path.replace
    was_unfinished = False
    for files_written in count():
        copy = shutil.copytree(out, f"copy{files_written}")
        left = iter(range(files_written))
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(Path, "replace", replace_until_killed)
            batch(copy, "--renew-names")
        is_unfinished = Path(copy, ".ultradian/renaming.json").exists()
        if is_unfinished:
            with pytest.raises(UltradianError, match="stopped while it renamed"):
                open_study(copy)
        assert batch(copy, "--renew-names") == 0
        assert cohort_of(Path(copy), "state", "splits", "epochs") == RENEWED
        if was_unfinished and not is_unfinished:
            break
        was_unfinished = is_unfinished


@pytest.mark.parametrize(
    ("old", "new", "is_renamed"),
    [
        ("drug/s1.txt", "drug/s2.txt", True),
        ("drug/s1.txt", "placebo/s1.txt", True),
        ("s1_2.txt", "s1.txt", True),
        ("s1.txt", "done/s1.txt", False),
        ("s1.txt", "s1.tsv", False),
    ],
)
def test_a_night_is_renamed_if_its_path_no_longer_ends_in_its_name(out, old, new, is_renamed):
    write_stages(Path("x", old), PLAIN)
    assert batch("x", "-o", out) == 0
    Path("x", new).parent.mkdir(exist_ok=True)
    Path("x", old).rename(Path("x", new))
    assert batch(out) == 0
    assert ("keeps its name" in methods_text()) == is_renamed
    assert batch(out, "--renew-names") == 0
    assert list(cohort_of(out)) == [(new if is_renamed else old)[:-4]]


def test_names_that_tell_files_apart_are_no_renaming(out):
    write_stages(Path("more/a.txt"), "W*9 N3*70 R*30 N2*60")
    write_stages(Path("more/c.tsv"), "W*44 N2*35 R*12 N1*40 R*50")
    write_stages(Path("cohort.txt"), "N2*90 R*30")
    assert batch("in", "-o", out) == batch(out, "--add", "more", "cohort.txt") == 0
    assert {"a", "more/a", "c_txt", "c_tsv"} < set(cohort_of(out))
    assert "keeps its name" not in methods_text()


@pytest.mark.parametrize("lose", [shutil.rmtree, lambda folder: (folder / "a.json").unlink()])
def test_a_lost_review_is_told_and_logged(reviewed, out, said, lose):
    lose(out / "decisions")
    assert batch(out) == 0
    assert "decisions/ lacks the review of 1 night" in "".join(said())
    assert "1 review is gone from decisions/: a" in (out / "ultradian.log").read_text()


def test_reviewed_results_that_are_saved_elsewhere_keep_their_review(reviewed):
    for night in open_study("out"):
        night.save("saved")
    assert batch("saved") == 0
    assert cohort_of(Path("saved"), "state", "splits") == {"a": "accepted 1", "b": "clear 0"}


def test_saving_a_night_that_the_study_has_adds_no_input(reviewed, out):
    text = FILE.read_text()
    analyse("in/b.txt", method="sleepcycles", figure=False).save(out)
    assert FILE.read_text() == text


def test_a_night_that_is_renamed_into_a_pattern_leaves_the_study(out, said):
    assert batch("in", "-o", out, "--skip=*adaptation*") == 0
    assert "No file is left out by '*adaptation*'" in "".join(said())
    Path("in/b.txt").rename("in/b_adaptation.txt")
    assert batch(out) == 0
    assert "1 night leaves the study: b" in said()
    assert list(cohort_of(out)) == ["a"]


def test_an_empty_pattern_leaves_the_study_usable(reviewed, out):
    assert batch(out, "--skip=") == batch(out) == batch(FILE) == 0
    assert list(cohort_of(out)) == ["a", "b"]


def test_an_outer_folder_does_not_bring_back_what_an_input_skips(out):
    write_stages(Path("more/site/d.txt"), PLAIN)
    write_stages(Path("more/site/e.txt"), LONG)
    assert batch("more/site", "-o", out, "--skip=d*") == batch(out, "--add", "more") == 0
    assert list(cohort_of(out)) == ["c", "e"]


def test_a_renamed_folder_keeps_its_patterns_and_settings_but_cannot_be_gone_back_to(
    reviewed, said
):
    write_stages(Path("more/pilot.txt"), "N2*90 R*30")
    assert batch("out", "--add", "more", "--epoch-seconds=20", "--skip=pilot*") == 0
    Path("more").rename("batch2")
    write_stages(Path("batch2/d.txt"), "W*30 N2*120 R*30")
    assert batch("out", "--add", "batch2") == 0
    minutes = {"a": "240", "b": "140", "c": "154", "d": "60"}
    assert cohort_of(Path("out"), "time_in_bed_min") == minutes
    assert "--restore 2" not in "".join(said())
    assert batch("out", "--restore=2") == 2
    assert "no longer there" in said()[-1]


def test_an_edit_and_an_option_each_get_their_own_consequences(reviewed, said):
    edit('"sleepcycles"', '"luna"')
    edit('"../in"', '"../in"\nskip = "b*"')
    assert batch("out", "--add", "more") == 0
    by_edit, _, by_command = "\n".join(said()).partition("Changed in the study:")
    assert "1 night leaves the study: b\n1 review turns stale: a\nTo go back" in by_edit
    assert by_command.startswith("\ninput added: ../more\nskip of ../more: none -> b*\n1 night ent")
    assert "stale: a" not in by_command


def test_a_file_with_a_slip_can_be_restored_and_is_kept(reviewed, out):
    edit('"sleepcycles"', "sleep cycles")
    assert batch(out, "--restore=1") == 0
    assert "sleep cycles" in (out / "ultradian.toml.edited").read_text()
    assert cohort_of(out, "state")["a"] == "accepted"


def test_an_old_number_in_the_log_never_restores_another_version(reviewed, out, said):
    assert batch(out, "--split=first") == 0
    shutil.rmtree(out / ".ultradian")
    assert batch(out) == batch("out", "--method=luna") == 0
    assert "To go back: ultradian --no-tui out --restore 2" in said()
    assert batch(out, "--restore=1") == 2


def test_a_study_among_the_inputs_of_another_is_pointed_out(reviewed, said):
    assert batch("out", "more", "-o", "both") == 0
    assert "is a study, but here it is only searched for nights" in "".join(said())


@pytest.mark.parametrize(
    "rename", [lambda: swap("in/a.txt", "in/b.txt"), lambda: Path("in/b.txt").rename("in/z.txt")]
)
def test_an_exclusion_reaches_the_same_recording_in_a_variant_after_a_renaming(out, rename):
    assert batch("in", "-o", out) == batch(out, "-o", "v") == 0
    rename()
    assert batch(out, "--renew-names") == 0
    (short,) = (name for name, epochs in cohort_of(out, "epochs").items() if epochs == "280")
    assert batch(out, "--exclude", short, "bad") == 0
    for command in ([out, "-o", "v"], ["v", "--renew-names"], [out, "-o", "v"]):
        assert batch(*command) == 0
        nights = cohort_of(Path("v"), "epochs", "excluded_reason")
        assert sorted(nights.values()) == ["280 bad", "480 NA"]


def test_a_variant_with_another_night_of_a_name_takes_the_right_review(out):
    write_stages(Path("own/c.txt"), "N2*90 R*30")
    assert batch("in", "-o", out) == batch(out, "-o", "v", "--add", "own") == 0
    assert batch(out, "--add", "more", "--exclude", "c", "bad") == 0
    assert batch(out, "-o", "v", "--add", "own") == 0
    nights = cohort_of(Path("v"), "epochs", "excluded_reason")
    assert (nights["c"], nights["c_2"]) == ("120 NA", "462 bad")


def test_a_variant_keeps_its_own_split_where_both_have_decided(out):
    assert batch("in", "-o", out) == batch(out, "-o", "v") == 0
    for folder, epoch in ((out, 135), (Path("v").absolute(), 140)):
        review = review_of(folder, "a")
        split(review, epoch)
        review.accept()
    assert batch(out, "-o", "v") == 0
    night = next(open_study("v"))
    assert (night.state, night.splits) == ("accepted", (140,))


@pytest.mark.parametrize(("new", "added"), [("in/sub/b.txt", "in/sub"), ("in/q.txt", "in/q.txt")])
def test_a_setting_for_a_moved_nights_new_place_wins(out, new, added):
    assert batch("in", "-o", out) == 0
    Path(new).parent.mkdir(exist_ok=True)
    Path("in/b.txt").rename(new)
    assert batch(out, "--add", added, "--lights-on=100") == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "240", "b": "50"}
    assert FILE.read_text().count("[[input]]") == 2


def test_a_setting_that_follows_its_night_is_no_loss_and_makes_nothing_stale(reviewed, out, said):
    assert batch(out, "--add", "in/a.txt", "--lights-off=50") == 0
    said()
    swap("in/a.txt", "in/b.txt")
    assert batch(out) == 0
    assert [line for line in said() if "dropped" in line or "turns stale" in line] == []
    assert cohort_of(out, "time_in_bed_min") == {"a": "215.5", "b": "140"}


def test_a_program_that_is_first_to_meet_an_edit_tells_of_it(reviewed, out, caplog):
    edit('"sleepcycles"', '"luna"')
    analyse("in/b.txt", method="luna", figure=False).save(out)
    assert "method: sleepcycles -> luna; 1 review turns stale: a" in caplog.text


def test_a_variant_tells_of_a_review_that_the_first_study_has_lost(reviewed, out, said):
    (out / "decisions/a.json").unlink()
    assert batch(out, "-o", "v") == 0
    assert "decisions/ lacks the review of 1 night" in "".join(said())


def test_a_path_that_is_corrected_after_a_swap_stands(out):
    assert batch("in", "-o", out) == batch(out, "--add", "in/a.txt", "--lights-on=100") == 0
    swap("in/a.txt", "in/b.txt")
    edit("in/a.txt", "in/b.txt")
    assert batch(out) == batch(out) == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "50", "b": "140"}


def test_an_option_is_for_the_file_that_now_has_the_name(out):
    assert batch("in", "-o", out) == batch(out, "--add", "in/a.txt", "--lights-on=100") == 0
    Path("in/a.txt").rename("in/z.txt")
    write_stages(Path("in/a.txt"), OTHER)
    assert batch(out, "--add", "in/a.txt", "--lights-on=60") == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "50", "b": "140", "in/a": "30"}


def test_an_option_for_a_renamed_file_wins_over_its_earlier_setting(out):
    assert batch("in", "-o", out) == batch(out, "--add", "in/a.txt", "--lights-on=100") == 0
    Path("in/a.txt").rename("in/z.txt")
    assert batch(out, "--add", "in/z.txt", "--lights-on=60") == batch(out) == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "30", "b": "140"}


@pytest.mark.parametrize("had_nights", [False, True])
def test_a_folder_that_moves_into_another_input_keeps_its_settings_to_itself(out, had_nights):
    if had_nights:
        write_stages(Path("in/more/d.txt"), "W*30 N2*120 R*30")
    assert batch("in", "-o", out) == batch(out, "--add", "more", "--epoch-seconds=20") == 0
    write_stages(Path("in/more/d.txt"), "W*30 N2*120 R*30")
    Path("more/c.txt").rename("in/more/c.txt")
    Path("more").rmdir()
    assert batch(out) == 0
    minutes = cohort_of(out, "time_in_bed_min")
    assert (minutes["c"], minutes["more/d"]) == ("154", "90" if had_nights else "60")


def test_a_variant_follows_a_night_that_was_renamed_and_then_scored_anew(out):
    assert (
        batch("in", "-o", out) == batch(out, "-o", "v") == batch("v", "--exclude", "a", "bad") == 0
    )
    Path("in/a.txt").rename("in/f.txt")
    assert batch(out) == 0
    write_stages(Path("in/f.txt"), LONG + " W*2")
    write_stages(Path("in/a.txt"), OTHER)
    assert batch(out) == batch(out, "-o", "v") == 0
    nights = cohort_of(Path("v"), "epochs", "excluded_reason")
    assert sorted(nights.values()) == ["280 NA", "462 NA", "482 bad"]


def test_one_nights_own_lights_do_not_become_those_of_the_study_it_is_saved_to(
    reviewed, out, caplog
):
    assert batch(out, "--add", "in/a.txt", "--lights-on=400") == 0
    text = FILE.read_text()
    for night in open_study(out):
        night.save("saved")
    assert batch("saved", "--add", "more") == 0
    assert cohort_of(Path("saved"), "time_in_bed_min") == {"a": "200", "b": "140", "c": "231"}
    assert "other values" not in caplog.text
    next(open_study(out, lights_on=300)).save(out)
    assert "Night a is saved with other values of lights_on" in caplog.text
    assert FILE.read_text() == text


@pytest.fixture
def own_epochs(out, said):
    """A study in which the night a alone has epochs of 20 s."""
    assert batch("in", "-o", out) == batch(out, "--add", "in/a.txt", "--epoch-seconds=20") == 0
    said()


@pytest.mark.parametrize(
    ("options", "minutes", "line"),
    [
        ([], {"a": "160", "b": "140"}, None),
        (["--epoch-seconds=60"], {"a": "480", "b": "280"}, "2 moved nights are read differently"),
        (
            ["--add", "in/a.txt", "--epoch-seconds=20"],
            {"a": "160", "b": "93.333333"},
            "1 moved night is read differently: b",
        ),
    ],
)
def test_swapped_nights_are_followed_before_the_options_apply(
    own_epochs, out, said, options, minutes, line
):
    swap("in/a.txt", "in/b.txt")
    assert batch(out, *options) == 0
    about_moves = [one for one in said() if "moved night" in one]
    assert [one.startswith(line) for one in about_moves] == ([True] if line else [])
    assert cohort_of(out, "time_in_bed_min") == minutes


def test_an_option_leaves_a_moved_nights_other_settings_alone(out):
    assert batch("in", "-o", out) == batch(out, "--add", "more", "--epoch-seconds=20") == 0
    Path("in/b.txt").rename("more/b.txt")
    assert batch(out, "--add", "more/b.txt", "--lights-on=100") == 0
    assert cohort_of(out, "time_in_bed_min")["b"] == "50"


def test_an_option_for_a_folder_holds_for_a_night_that_has_just_moved_there(own_epochs, out):
    Path("in/a.txt").rename("more/a.txt")
    assert batch(out, "--add", "more", "--lights-on=90") == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "30", "b": "140", "c": "45"}


def test_an_option_for_a_folder_leaves_an_inner_input_alone(own_epochs, out):
    assert batch(out, "--add", "in", "--epoch-seconds=60") == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "160", "b": "280"}


@pytest.mark.parametrize("corrects_the_path", [False, True])
def test_a_nights_own_setting_outlasts_the_renaming_of_its_folder(out, corrects_the_path):
    Path("more").rename("in/more")
    write_stages(Path("in/more/d.txt"), "W*30 N2*120 R*30")
    assert batch("in", "-o", out) == batch(out, "--add", "in/more", "--epoch-seconds=20") == 0
    assert batch(out, "--add", "in/more/d.txt", "--epoch-seconds=60") == 0
    Path("in/more").rename("in/site")
    if corrects_the_path:
        edit('in/more"', 'in/site"')
    assert batch(out) == 0
    minutes = cohort_of(out, "time_in_bed_min")
    assert (minutes["more/c"], minutes["more/d"]) == ("154", "180")


@pytest.mark.parametrize("is_deleted", [False, True])
def test_a_skipped_night_stays_out_when_its_folder_is_renamed(out, is_deleted):
    Path("more").rename("in/more")
    write_stages(Path("in/more/d.txt"), "W*30 N2*120 R*30")
    assert batch("in", "-o", out) == 0
    FILE.write_text(f'{FILE.read_text()}\n[[input]]\npath = "../in/more"\nskip = ["d*"]\n')
    assert batch(out) == 0
    if is_deleted:
        Path("in/more/d.txt").unlink()
    Path("in/more").rename("in/site")
    assert batch(out) == batch(out) == 0
    assert set(cohort_of(out, "state")) == {"a", "b", "more/c"}
    assert ("in/more" in FILE.read_text()) == is_deleted


def test_swapped_nights_keep_their_settings_when_a_program_saves_them(own_epochs, out):
    swap("in/a.txt", "in/b.txt")
    for night in open_study(out):
        night.save(out)
    assert batch(out) == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "160", "b": "140"}


def test_a_program_is_told_when_saving_changes_how_a_night_is_read(own_epochs, out, caplog):
    analyse("in/b.txt", figure=False).save(out)
    analyse("more/c.txt", epoch_seconds=60, figure=False).save(out)
    assert "Changed in the study" not in caplog.text
    analyse("in/a.txt", figure=False).save(out)
    assert "epoch_seconds of ../in/a.txt: 20 -> as the study; To go back" in caplog.text


@pytest.mark.parametrize("from_the_study", [False, True])
def test_a_saved_night_does_not_take_over_the_night_that_left_its_place(
    own_epochs, out, from_the_study
):
    assert batch(out, "--exclude", "a", "ill") == 0
    Path("in/a.txt").rename("in/old.txt")
    write_stages(Path("in/a.txt"), OTHER)
    for night in open_study(out) if from_the_study else [analyse("in/a.txt", figure=False)]:
        night.save(out)
    assert batch(out) == 0
    nights = cohort_of(out, "time_in_bed_min", "excluded_reason")
    assert nights == {"a": "160 ill", "b": "140 NA", "in/a": "231 NA"}


def test_a_night_with_its_own_settings_leaves_when_it_is_renamed_to_be_skipped(own_epochs, out):
    assert batch(out, "--skip=*bad*") == 0
    Path("in/a.txt").rename("in/bad.txt")
    assert batch(out) == batch(out) == 0
    assert set(cohort_of(out, "state")) == {"b"}
    assert batch(out, "--only=*") == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "160", "b": "140"}


def test_a_night_that_was_added_by_name_obeys_the_patterns_once_it_is_renamed(out):
    assert batch("in", "-o", out, "--skip=*bad*") == 0
    assert batch(out, "--add", "in/a.txt", "--epoch-seconds=20") == 0
    Path("in/sub").mkdir()
    Path("in/a.txt").rename("in/sub/bad.txt")
    assert batch(out) == batch(out) == 0
    assert set(cohort_of(out, "state")) == {"b"}


def test_an_input_written_for_a_renamed_file_wins_over_its_earlier_setting(own_epochs, out):
    Path("in/a.txt").rename("in/z.txt")
    FILE.write_text(f'{FILE.read_text()}\n[[input]]\npath = "../in/z.txt"\nepoch_seconds = 60\n')
    assert batch(out) == batch(out) == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "480", "b": "140"}
