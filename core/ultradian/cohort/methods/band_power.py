"""Write the sentences about a study's spectra, channels and artefacts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ultradian.cohort.measures import quartiles
from ultradian.cohort.methods.prose import Citations, plain, series, were
from ultradian.cohort.nights import CohortNight
from ultradian.cohort.open_points import nights_by_montage
from ultradian.phrases import counted

# The mean of a large montage differs from night to night, and a paper cannot list each.
_MOST_MONTAGES_LISTED = 4


def about_band_power(
    nights: Sequence[CohortNight], settings: Mapping[str, Any], citations: Citations
) -> Iterator[str]:
    """Describe the nights that have band power. `settings` has the value of every setting."""
    yield (
        f"In {counted(len(nights), 'night')} with signal, the power spectrum of each epoch was "
        f"estimated by the multitaper method {citations.cite('Thomson, 1982')}, with a "
        f"time-half-bandwidth product of {settings['time_half_bandwidth']:g}."
    )
    if montages := nights_by_montage(nights):
        yield (
            f"Slow-wave activity (SWA) was the power from {_hertz(settings['swa_hz'])}, taken "
            f"from {_channels(list(montages.values()))}."
        )
    yield (
        "It was averaged over the N2 and N3 epochs of each NREM period and the R epochs of each "
        "REM period, and expressed as a percentage of its mean over all N2 and N3 epochs of the "
        "night."
    )
    if settings["exclude_artefacts"]:
        yield from _about_artefact_tests(settings, citations)
    else:
        yield "No test for artefacts was applied, except that flat epochs were left out."
    yield from _about_losses(nights)


def about_filters(nights: Sequence[CohortNight], settings: Mapping[str, Any]) -> Iterator[str]:
    """Describe --filter, if it was applied to any night."""
    recorded = [night.record.provenance for night in nights if night.record.provenance]
    tested = sum(provenance.tested_epochs for provenance in recorded)
    rejected = sum(provenance.rejected_epochs for provenance in recorded)
    if not (settings["filter"] and tested):
        return
    notch = "" if settings["notch_hz"] == "none" else f", with a notch at {settings['notch_hz']} Hz"
    yield f"The signal was filtered from {_hertz(settings['bandpass_hz'])}{notch}."
    reasons = []
    if settings["max_amplitude_uv"] != "none":
        reasons.append(f"a channel went beyond ±{settings['max_amplitude_uv']} µV")
    if settings["flat_seconds"] != "none":
        reasons.append(f"a channel was flat for {settings['flat_seconds']} s")
    if settings["reject_annotations"]:
        reasons.append(f"it was annotated as {_labels(settings['reject_annotations'])}")
    if reasons:
        yield f"An epoch was rejected if {', or if '.join(reasons)}."
        share = rejected / tested
        yield f"That rejected {share:.1%} of the analysed epochs of the nights with signal."
        if not settings["count_rejected_stages"]:
            yield "Rejected epochs counted as unscored when the periods were found."


def _about_artefact_tests(settings: Mapping[str, Any], citations: Citations) -> Iterator[str]:
    yield (
        f"An epoch was left out as artefact if its power at {_hertz(settings['artefact_slow_hz'])} "
        f"was over {settings['artefact_slow_factor']} times, or at "
        f"{_hertz(settings['artefact_fast_hz'])} over {settings['artefact_fast_factor']} times, "
        f"the median of the {settings['artefact_epochs']} surrounding epochs of its stage. This "
        f"test was adapted from earlier work {citations.cite('Buckelmüller et al., 2006')}."
    )
    yield (
        f"To catch longer artefacts, it was repeated on {4 * settings['artefact_epochs']} epochs "
        "with both limits doubled. In sleep, slow power also had to exceed the median by "
        f"{settings['k_complex_uv2']} µV², so that K-complexes were kept."
    )
    annotated = ""
    if settings["artefact_annotations"]:
        annotated = f", as were epochs annotated as {_labels(settings['artefact_annotations'])}"
    yield f"Clipped epochs outside N2 and N3 were left out{annotated}."
    yield (
        f"A lead was taken to be out where its RMS was under {settings['dead_uv']} µV, where over "
        f"{settings['loose_fast_pct']}% of its power stayed at "
        f"{_hertz(settings['artefact_fast_hz'])}, where its power stayed over "
        f"{settings['lead_change_factor']} times above or below its own median in N2, or if it "
        "did not follow the sleep stages while another lead did."
    )
    yield (
        f"A lead was dropped for the whole night if it was out for over "
        f"{settings['lead_out_minutes']} min of sleep, or if that was needed to keep "
        f"{100 - settings['doubtful_pct']}% of the sleep epochs. An epoch counted only if it was "
        "sound in all remaining leads."
    )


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
    if doubtful := sum(bool(night.row.signal_doubtful) for night in nights):
        yield f"{were(doubtful, 'night')} left out of the summary of SWA for doubtful signal."


def _channels(montages: Sequence[Sequence[CohortNight]]) -> str:
    """Name the channels of each set of like nights, as the first of those nights labels them."""
    phrases = []
    for nights in montages[:_MOST_MONTAGES_LISTED]:
        averaged = (power.channel for power in nights[0].record.channel_power if power.averaged)
        labels = [plain(label) for label in dict.fromkeys(averaged)]
        phrase = labels[0] if len(labels) == 1 else f"the mean of {series(labels)}"
        phrases.append(
            f"{phrase} ({counted(len(nights), 'night')})" if len(montages) > 1 else phrase
        )
    if others := montages[_MOST_MONTAGES_LISTED:]:
        phrases.append(f"other sets of channels ({counted(sum(map(len, others)), 'night')})")
    return ", or from ".join(phrases)


def _hertz(band: Sequence[float]) -> str:
    return f"{band[0]:g} to {band[1]:g} Hz"


def _labels(labels: Sequence[str]) -> str:
    return " or ".join(f'"{plain(label)}"' for label in labels)
