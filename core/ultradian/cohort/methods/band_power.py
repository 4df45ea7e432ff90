"""Write the sentences about a study's spectra, bands, channels and baseline."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ultradian.cohort.methods.prose import Citations, for_each_way, hertz, plain, series
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.cohort.open_points import nights_by_montage
from ultradian.notices.cohort import BASELINE_PROBLEMS
from ultradian.phrases import counted
from ultradian.read.signal.electrodes import derivation_of
from ultradian.settings.model import Settings

# The mean of a large montage differs from night to night, and a paper cannot list each.
_MOST_MONTAGES_LISTED = 4


def about_band_power(nights: Sequence[CohortNight], citations: Citations) -> Iterator[str]:
    """Describe the nights that have band power."""
    yield (
        f"In {counted(len(nights), 'night')} with signal, the power spectrum of each epoch was "
        f"estimated by the multitaper method {citations.cite('Thomson, 1982')}."
    )
    yield from for_each_way(nights, _about_spectra)
    if montages := nights_by_montage(nights):
        yield f"Power was taken from {_channels(list(montages.values()))}."
    yield from for_each_way(nights, _about_the_reference)
    yield (
        "Power was averaged over the N2 and N3 epochs of each NREM period and the R epochs of each "
        "REM period."
    )
    if any(period.swa_uv2 for night in nights for period in night.record.periods):
        yield (
            "SWA is given in µV², and as a percentage of its mean over all N2 and N3 epochs of the "
            "night."
        )


def _about_spectra(night: CohortNight) -> Iterator[str]:
    values = night.settings
    yield f"The tapers had a time-half-bandwidth product of {values['time_half_bandwidth']:g}."
    powers = night.record.channel_power
    measured = {band for one in powers for band, uv2 in one.power_uv2.items() if uv2 is not None}
    own = Settings(bands=tuple(values["bands"])).own_bands
    bands = {
        band: own.get(band) or values[f"{band}_hz"]
        for band in powers[0].power_uv2
        if band in measured
    }
    if swa := bands.pop("swa", None):
        yield f"Slow-wave activity (SWA) was the power from {hertz(swa)}."
    if bands:
        others = series(f"{plain(band)} ({hertz(limits)})" for band, limits in bands.items())
        yield f"The other bands were {others}."
    if any(share is not None for one in powers for share in one.power_rel.values()):
        yield f"Relative power was a band's power over that from {hertz(values['total_hz'])}."
    if night.record.spectra.periods:
        yield f"The spectra of the periods are given in bins of {values['spectrum_bin_hz']:g} Hz."


def _about_the_reference(night: CohortNight) -> Iterator[str]:
    reference = night.settings["reference"]
    averaged = {power.channel for power in night.record.channel_power if power.averaged}
    if reference != "none":
        words = {
            "contralateral": "the opposite mastoid, or on the midline to the mean of both",
            "linked": "the mean of both mastoids",
        }
        yield f"The channels were referenced to {words.get(reference.lower(), plain(reference))}."
    elif unknown := [label for label in averaged if not derivation_of(label).reference]:
        which = (
            "The reference" if len(unknown) == len(averaged) else "The reference of some channels"
        )
        yield f"{which} is unknown, since the labels in the recording do not give it."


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


def about_baseline(cohort: Cohort) -> Iterator[str]:
    if not (cohort.baseline and any(night.to_baseline for night in cohort.scored)):
        return
    yield (
        "SWA was also expressed as a percentage of the same person's mean over all N2 and N3 "
        f'epochs in the group "{plain(cohort.baseline)}".'
    )
    if any(len(night.baseline.nights) > 1 for night in cohort.scored):
        yield "Where a person had several such nights, their means were averaged."
    problems: Counter[str | None] = Counter(night.baseline.problem for night in cohort.scored)
    for problem, words in BASELINE_PROBLEMS.items():
        if count := problems[problem]:
            yield f"That was not possible in {counted(count, 'night')}, as {words}."
