"""Public data sets as they are downloaded, against the conformance nights."""

import re
import tarfile

import pytest

from support import batch, cohort_of, conformance_nights, expand, rows, shared

HUMAN = ("--stage-column", "stage_hum")


def unpacked(name, tmp_path):
    with tarfile.open(shared(f"datasets/{name}.tar.gz")) as archive:
        archive.extractall(tmp_path / "in", filter="tar")
    return tmp_path / "in"


def scored(stages):
    """The reference nights may differ in unscored epochs at either end."""
    return " ".join(stages).strip("? ")


@pytest.mark.parametrize(
    ("name", "options", "nights", "pattern", "reference"),
    [
        ("sleep_edf", (), 197, r"sub-(cassette|telemetry)(\d+)_ses-night(\d)", "sleepedf_{}{}n{}"),
        ("surrey", ("--only", "*acq-psg*"), 20, r"sub-(\d+)_", "surrey_{}"),
        ("boas", ("--only", "*acq-psg*", *HUMAN), 19, r"sub-(\d+)_", "boas_{:0>3}"),
    ],
)
def test_every_epoch_of_every_night(
    tmp_path, out, capsys, name, options, nights, pattern, reference
):
    expected = {night["night"]: expand(night["stages"]) for night in conformance_nights()}
    assert batch(unpacked(name, tmp_path), "-o", out, *options) == 0
    found = {}
    for night in cohort_of(out, "state"):
        own = reference.format(*re.search(pattern, night).groups())
        own = own.replace("cassette", "SC").replace("telemetry", "ST")
        found[own] = [epoch["stage"] for epoch in rows(out / f"{night}_listing.tsv")]
        assert scored(found[own]) == scored(expected[own]), night
    assert len(found) == len(cohort_of(out, "state")) == nights
    assert set(cohort_of(out, "resembles").values()) == {"NA"}
    report = [line for line in capsys.readouterr().out.splitlines() if not line.startswith("[")]
    assert len(report) <= 40
    assert sum("datalad get" in line for line in report) == 1


def test_surrey_has_its_lights_in_a_sibling_file(tmp_path, out):
    def night_10():
        columns = ("sleep_latency_min", "lights_off_source", "participant_id")
        return next(own for night, own in cohort_of(out, *columns).items() if "sub-010" in night)

    assert batch(unpacked("surrey", tmp_path), "-o", out, "--only", "*acq-psg*") == 0
    assert night_10() == "7.808 marker sub-010"
    assert list(cohort_of(out, "lights_off_source").values()).count("marker") == 12
    assert batch(out, "--set", "lights_markers=false") == 0
    assert night_10() == "275.5 none sub-010"


@pytest.mark.parametrize(("name", "options"), [("surrey", ()), ("boas", HUMAN)])
def test_two_devices_are_pointed_out_and_the_choice_is_remembered(
    tmp_path, out, capsys, name, options
):
    batch(unpacked(name, tmp_path), "-o", out, *options)
    assert "--only '*acq-" in capsys.readouterr().out
    for arguments in (("--only", "*acq-psg*"), ()):
        assert batch(out, *arguments) == 0
        assert "--only '*acq-" not in capsys.readouterr().out
        assert len(cohort_of(out, "state")) == {"surrey": 20, "boas": 19}[name]
        assert all("acq-psg" in night.lower() for night in cohort_of(out, "state"))
