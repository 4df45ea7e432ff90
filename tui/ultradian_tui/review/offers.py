"""List the splits on offer for a night, which are our estimates and the published candidates."""

from functools import lru_cache
from typing import NamedTuple

from ultradian.analysis.analysis import Analysis
from ultradian_tui.review.cursor import period_at
from ultradian_tui.review.reasons import awaits_main_sleep


class SplitOffer(NamedTuple):
    """A `SplitOffer` is an epoch that is our estimate, a published candidate, or both."""

    epoch: int
    reason: str
    likelihood: float
    is_estimate: bool
    candidate_number: int | None


@lru_cache(maxsize=2)
def split_offers(analysis: Analysis) -> list[SplitOffer]:
    """Return the splits on offer, in the order of time.

    An estimate stays on offer once it is taken. It goes if a split elsewhere has overruled it.
    Nothing is on offer before the main sleep is settled, since that may leave nothing to split.
    """
    if awaits_main_sleep(analysis):
        return []
    detection = analysis.detection
    taken = [
        estimate for estimate in detection.proposal.estimates if estimate.epoch in analysis.splits
    ]
    offers: dict[int, SplitOffer] = {}
    for estimate in (*taken, *analysis.proposal.estimates):
        offers[estimate.epoch] = SplitOffer(
            epoch=estimate.epoch,
            reason=estimate.reason,
            likelihood=estimate.confidence,
            is_estimate=True,
            candidate_number=None,
        )
    for number, candidate in enumerate(detection.candidates, 1):
        if candidate.epoch in offers:
            offers[candidate.epoch] = offers[candidate.epoch]._replace(candidate_number=number)
        else:
            offers[candidate.epoch] = SplitOffer(
                epoch=candidate.epoch,
                reason=candidate.reason,
                likelihood=float(detection.proposal.likelihood[candidate.epoch - 1]),
                is_estimate=False,
                candidate_number=number,
            )
    return sorted(offers.values())


def likeliest_first(analysis: Analysis) -> list[int]:
    """Return the epochs of our estimates and then of the candidates, each likeliest first.

    Splits that were made at other epochs come last, so that they can be found and removed.
    """
    ranked = sorted(
        split_offers(analysis), key=lambda offer: (not offer.is_estimate, -offer.likelihood)
    )
    return list(dict.fromkeys([*(offer.epoch for offer in ranked), *analysis.splits]))


def is_at_a_candidate(analysis: Analysis, epoch: int) -> bool:
    """Say whether this epoch is on offer, other than as an estimate, and is no split yet."""
    offers = (offer for offer in split_offers(analysis) if not offer.is_estimate)
    return epoch not in analysis.splits and any(offer.epoch == epoch for offer in offers)


def splits_to_take(analysis: Analysis, cursor_epoch: int) -> list[int]:
    """Return the estimates. A candidate at the cursor stands in for the nearest in its period."""
    epochs = [estimate.epoch for estimate in analysis.proposal.estimates]
    if not is_at_a_candidate(analysis, cursor_epoch):
        return epochs
    period = period_at(analysis, cursor_epoch - 1)
    rivals = (epoch for epoch in epochs if period_at(analysis, epoch - 1) == period)
    nearest = min(rivals, key=lambda epoch: abs(epoch - cursor_epoch), default=None)
    return [cursor_epoch, *(epoch for epoch in epochs if epoch != nearest)]
