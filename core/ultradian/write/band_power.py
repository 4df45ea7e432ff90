"""Write a night's table of band power."""

from collections.abc import Iterator

from ultradian.analysis.analysis import Analysis
from ultradian.rows.power import power_rows_by_decile
from ultradian.spectrum.bands import BandPower
from ultradian.write.tsv import joined, line

_COLUMNS = (
    *("period", "kind", "cycle", "decile", "channel", "band"),
    *("epochs", "power_uv2", "power_rel", "number_in_kind"),
)


def band_power_table(analysis: Analysis, bands: BandPower) -> str:
    """Return the night's table, which has a row for each period, decile, channel and band."""
    return line(_COLUMNS) + "".join(_band_power_lines(analysis, bands))


def _band_power_lines(analysis: Analysis, bands: BandPower) -> Iterator[str]:
    night = analysis.night
    for period in analysis.periods:
        for decile, rows in power_rows_by_decile(period, night.hypnogram).items():
            mean = bands.by_channel(rows)
            absolute = mean.absolute.T.tolist()
            relative = mean.relative.T.tolist()
            for column, channel in enumerate(night.channels):
                # A night has thousands of these lines, so the cells that repeat are worded once.
                place = joined((period.number, period.kind, period.cycle, decile, channel.label))
                for band, uv2, share in zip(
                    bands.names, absolute[column], relative[column], strict=True
                ):
                    values = f"{mean.epochs[column]}\t{uv2:.6g}\t{share:.6g}".replace("nan", "NA")
                    yield f"{place}\t{band}\t{values}\t{period.number_in_kind}\n"
