"""Write the sentences about a study's filters, artefacts and doubtful signal."""

from collections.abc import Iterator, Sequence
from functools import partial

from ultradian.cohort.measures import quartiles
from ultradian.cohort.methods.prose import (
    Citations,
    for_each_way,
    hertz,
    labels,
    plain,
    series,
    were,
)
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.phrases import counted
from ultradian.spectrum import doubts
from ultradian.spectrum.bursts import WIDE_THRESHOLD_FACTOR, WIDE_WINDOW_FACTOR
from ultradian.spectrum.filters import applicable


def about_filters(nights: Sequence[CohortNight]) -> Iterator[str]:
    """Describe the sampling, and --filter if it was applied to any night."""
    known = [(night, night.record.provenance) for night in nights if night.record.provenance]
    with_signal = [night for night, own in known if own.tested_epochs or night.record.channel_power]
    yield from for_each_way(with_signal, _about_filtering)
    tested = sum(own.tested_epochs for _, own in known)
    rejected = sum(own.rejected_epochs for _, own in known)
    if filtered := [night for night, own in known if own.tested_epochs]:
        rejecting = list(for_each_way(with_signal, _about_rejection))
        if rejecting:
            nights_meant = "nights with signal" if filtered == with_signal else "filtered nights"
            yield from rejecting
            share = rejected / tested
            yield f"That rejected {share:.1%} of the analysed epochs of the {nights_meant}."
            yield from for_each_way(with_signal, _about_rejected_stages)


def _about_filtering(night: CohortNight) -> Iterator[str]:
    own = night.record.provenance
    assert own
    if not own.tested_epochs:
        if own.rates_hz:
            yield f"The sampling rate was {series(f'{rate:.6g}' for rate in own.rates_hz)} Hz."
        return
    bandpass = night.settings["bandpass_hz"]
    notch = None if night.settings["notch_hz"] == "none" else night.settings["notch_hz"]
    if not own.rates_hz:
        asked = _filters(bandpass[0], bandpass[1], notch)
        yield f"The signal was filtered{asked}, as far as its sampling rate allowed."
    rates_by_filters: dict[str, list[str]] = {}
    for rate in own.rates_hz:
        rates_by_filters.setdefault(_filters(*applicable(rate, bandpass, notch)), []).append(
            f"{rate:.6g}"
        )
    for filters, rates in rates_by_filters.items():
        which = f"The signal, sampled at {series(rates)} Hz,"
        yield f"{which} was filtered{filters}." if filters else f"{which} was not filtered."


def _filters(low: float | None, high: float | None, notch: float | None) -> str:
    passed = f" with a high-pass at {low:g} Hz" if low else ""
    if low and high:
        passed = f" from {hertz((low, high))}"
    return passed + (f", with a notch at {notch:g} Hz" if notch else "")


def _about_rejection(night: CohortNight) -> Iterator[str]:
    settings = night.settings
    reasons = []
    if settings["max_amplitude_uv"] != "none":
        reasons.append(f"a channel went beyond ±{settings['max_amplitude_uv']} µV")
    if settings["flat_seconds"] != "none":
        reasons.append(f"a channel was flat for {settings['flat_seconds']} s")
    if settings["reject_annotations"]:
        reasons.append(f"it was annotated {labels(settings['reject_annotations'])}")
    if reasons and settings["filter"]:
        yield f"An epoch was rejected if {', or if '.join(reasons)}."


def _about_rejected_stages(night: CohortNight) -> Iterator[str]:
    if night.settings["filter"]:
        counted_as = (
            "with their stage" if night.settings["count_rejected_stages"] else "as unscored"
        )
        yield f"Rejected epochs counted {counted_as} when the periods were found."


def about_artefacts(nights: Sequence[CohortNight], citations: Citations) -> Iterator[str]:
    yield from for_each_way(nights, partial(_about_artefact_tests, citations=citations))
    yield from _about_losses(nights)


def _about_artefact_tests(night: CohortNight, citations: Citations) -> Iterator[str]:
    settings = night.settings
    if not settings["exclude_artefacts"]:
        yield "No test for artefacts was applied, except that flat epochs were left out."
        return
    yield (
        f"An epoch was left out as artefact if its power at {hertz(settings['artefact_slow_hz'])} "
        f"was over {settings['artefact_slow_factor']} times, or at "
        f"{hertz(settings['artefact_fast_hz'])} over {settings['artefact_fast_factor']} times, "
        f"the median of the {settings['artefact_epochs']} surrounding epochs of its stage. This "
        f"test was adapted from earlier work {citations.cite('Buckelmüller et al., 2006')}."
    )
    raised = "doubled" if WIDE_THRESHOLD_FACTOR == 2 else f"{WIDE_THRESHOLD_FACTOR} times as high"
    yield (
        "To catch longer artefacts, it was repeated on "
        f"{WIDE_WINDOW_FACTOR * settings['artefact_epochs']} epochs with both limits {raised}. In "
        "sleep, slow power also had to exceed the median by "
        f"{settings['k_complex_uv2']} µV², so that K-complexes were kept."
    )
    annotated = ""
    if settings["artefact_annotations"]:
        annotated = f", as were epochs annotated {labels(settings['artefact_annotations'])}"
    yield f"Clipped epochs outside N2 and N3 were left out{annotated}."
    yield (
        f"A lead was taken to be out where its RMS was under {settings['dead_uv']} µV, where over "
        f"{settings['loose_fast_pct']}% of its power stayed at "
        f"{hertz(settings['artefact_fast_hz'])}, where its power stayed over "
        f"{settings['lead_change_factor']} times above or below its own median in N2, or if it "
        "did not follow the sleep stages while another lead did."
    )
    yield (
        f"A lead was dropped for the whole night if it was out for over "
        f"{settings['lead_out_minutes']} min of sleep, or if that was needed to keep "
        f"{100 - settings['doubtful_pct']}% of the sleep epochs. An epoch counted only if it was "
        "sound in all remaining leads."
    )
    rates = night.record.provenance.rates_hz if night.record.provenance else ()
    if rates and rates[0] / 2 < settings["artefact_fast_hz"][1]:
        yield f"Channels of {rates[0]:.6g} Hz could be tested only up to {rates[0] / 2:.6g} Hz."


def _about_losses(nights: Sequence[CohortNight]) -> Iterator[str]:
    if marked := sum(bool(n.record.provenance and n.record.provenance.has_marks) for n in nights):
        yield f"A reviewer corrected the artefacts or the leads of {counted(marked, 'night')}."
    shares = [night.row.artefact_pct for night in nights if night.row.artefact_pct is not None]
    if len(shares) == 1:
        yield f"Artefact led to the loss of {shares[0]:.1f}% of the sleep epochs."
    elif shares:
        yield (
            f"The median night lost {quartiles(shares).median:.1f}% of its sleep epochs to "
            f"artefact (range {min(shares):.1f}% to {max(shares):.1f}%)."
        )


def about_doubts(nights: Sequence[CohortNight], cohort: Cohort) -> Iterator[str]:
    yield from for_each_way(nights, _what_is_doubtful)
    if settled := sum(
        bool(n.record.provenance and n.record.provenance.doubts_settled) for n in nights
    ):
        yield f"{were(settled, 'such night')} kept, as a reviewer found the signal sound."
    doubtful = [night for night in nights if night.row.signal_doubtful]
    if not doubtful:
        yield "No night was left out for doubtful signal."
        return
    yield f"{were(len(doubtful), 'night')} left out of the summary of SWA for doubtful signal."
    if cohort.groups:
        counts = (
            f"{plain(name)}: {sum(night.group == name for night in doubtful)} of "
            f"{sum(night.group == name for night in nights)}"
            for name in cohort.groups
        )
        yield f"By group, that is {'; '.join(counts)}."


def _what_is_doubtful(night: CohortNight) -> Iterator[str]:
    settings = night.settings
    if not settings["exclude_artefacts"]:
        yield (
            "The signal of a night was called doubtful if no lead was scalp EEG, or if a lead was "
            f"flat for over {settings['doubtful_pct']}% of the sleep."
        )
        return
    # Releases before 0.7.0, which recorded no rates, made no exception for the forehead.
    is_recent = night.record.provenance and night.record.provenance.rates_hz
    forehead = ", and for leads on the forehead also of N2" if is_recent else ""
    yield (
        "The signal of a night was called doubtful if it had no scalp EEG; if every lead was out "
        "for long; if no lead followed the sleep stages; if a remaining lead had artefact in over "
        f"{settings['doubtful_pct']}% of the sleep; if all leads had over "
        f"{settings['lead_change_factor']} times the slow power of their quiet sleep in over "
        f"{doubts.MOST_FAR_ABOVE_QUIET:.0%} of R and N1{forehead}; if the ratio of two leads' slow "
        f"power changed over {doubts.MOST_RATIO_CHANGE}-fold; or if over "
        f"{doubts.MOST_CLIPPED_SHARE:.0%} of the slow waves' samples were clipped."
    )
