"""Build the cohort tables that have rows for each night."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

from ultradian.cohort.measures import percent_of_baseline
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.rows.cycles import CYCLE_COLUMNS
from ultradian.rows.nights import NIGHT_COLUMNS
from ultradian.rows.periods import PeriodRow, period_columns
from ultradian.rows.power import DecileSwa
from ultradian.write.tsv import cell, joined, line, table

_FLAG_COLUMNS = ("state", "signal_doubtful")
_PLACE_COLUMNS = ("period", "kind", "cycle", "number_in_kind", "complete", "over_long")
_BAND_POWER_COLUMNS = ("channel", "averaged", "epochs", "band", "power_uv2", "power_rel")
_DECILE_COLUMNS = ("decile", "midpoint_min", "epochs", "swa_uv2", "swa_pct_night")
_SPECTRUM_COLUMNS = ("epochs", "low_hz", "high_hz", "power_uv2")
_BASELINE_COLUMNS = ("swa_pct_baseline", "no_baseline_reason")


def columns_around(own_columns: Sequence[str], table_columns: Iterable[str]) -> list[str]:
    """Return all columns of a cohort table, given those that are its own.

    A column of the table of nights gets the prefix table_ if its name is taken.
    """
    ours = ["night", *own_columns, *_FLAG_COLUMNS]
    return ours + [f"table_{name}" if name in ours else name for name in table_columns]


def nights_table(cohort: Cohort) -> str:
    rows = ({**night.row.cells(), **night.table_cells} for night in cohort.nights)
    return table((*NIGHT_COLUMNS, *cohort.listed.columns), rows)


def periods_table(cohort: Cohort) -> str:
    firsts = (night.record.periods[0] for night in cohort.scored if night.record.periods)
    stored = (band for period in firsts for band in period.power_uv2)
    columns = period_columns([*cohort.definition.settings.own_bands, *stored])

    def rows(night: CohortNight) -> Iterator[str]:
        for period in night.record.periods:
            yield joined(map(period.cells().get, columns)) + _baseline_cells(cohort, night, period)

    return _table(cohort, (*columns, *_baseline_columns(cohort)), rows)


def cycles_table(cohort: Cohort) -> str:
    def rows(night: CohortNight) -> Iterator[str]:
        return (joined(vars(cycle).values()) for cycle in night.cycles)

    return _table(cohort, CYCLE_COLUMNS, rows)


def band_power_table(cohort: Cohort) -> str:
    def rows(night: CohortNight) -> Iterator[str]:
        places = _places(night.record.periods)
        for power in night.record.channel_power:
            channel = joined((power.channel, power.averaged, power.epochs))
            for band, uv2 in power.power_uv2.items():
                share = power.power_rel.get(band)
                yield f"{places[power.period]}\t{channel}\t{band}\t{cell(uv2)}\t{cell(share)}"

    return _table(cohort, (*_PLACE_COLUMNS, *_BAND_POWER_COLUMNS), rows)


def deciles_table(cohort: Cohort) -> str:
    def rows(night: CohortNight) -> Iterator[str]:
        places = _places(night.record.periods)
        for decile in night.record.decile_swa:
            cells = joined(getattr(decile, column) for column in _DECILE_COLUMNS)
            yield f"{places[decile.period]}\t{cells}{_baseline_cells(cohort, night, decile)}"

    return _table(cohort, (*_PLACE_COLUMNS, *_DECILE_COLUMNS, *_baseline_columns(cohort)), rows)


def spectra_table(cohort: Cohort) -> str:
    def rows(night: CohortNight) -> Iterator[str]:
        places = _places(night.record.periods)
        spectra = night.record.spectra
        bins = list(map(joined, pairwise(spectra.edges_hz)))
        for spectrum in spectra.periods:
            place = f"{places[spectrum.period]}\t{spectrum.epochs}"
            for edges, power in zip(bins, spectrum.power_uv2, strict=True):
                yield f"{place}\t{edges}\t{cell(power)}"

    return _table(cohort, (*_PLACE_COLUMNS, *_SPECTRUM_COLUMNS), rows)


def _baseline_columns(cohort: Cohort) -> tuple[str, ...]:
    return _BASELINE_COLUMNS if cohort.definition.baseline else ()


def _baseline_cells(cohort: Cohort, night: CohortNight, row: PeriodRow | DecileSwa) -> str:
    """Return the cells of `_baseline_columns`, each with a tab in front."""
    if not cohort.definition.baseline:
        return ""
    percent = percent_of_baseline(row.swa_pct_night, night.to_baseline)
    return f"\t{cell(percent)}\t{cell(night.baseline.problem)}"


def _places(periods: Sequence[PeriodRow]) -> dict[int, str]:
    """Return the cells that say which period a row is of, by the period's number."""
    return {
        period.period: joined(getattr(period, column) for column in _PLACE_COLUMNS)
        for period in periods
    }


def _table(
    cohort: Cohort, own_columns: Sequence[str], rows_of: Callable[[CohortNight], Iterable[str]]
) -> str:
    """Put each night's name before its rows, and its flags and the user's columns after them.

    A large study has millions of rows, so the cells that a night's rows share are worded once.
    """
    lines = [line(columns_around(own_columns, cohort.listed.columns))]
    for night in cohort.scored:
        name = cell(night.name)
        ending = line((night.row.state, night.row.signal_doubtful, *night.table_cells.values()))
        lines += (f"{name}\t{row}\t{ending}" for row in rows_of(night))
    return "".join(lines)
