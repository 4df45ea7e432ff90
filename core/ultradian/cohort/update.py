"""Write a study's files anew from the records of all nights in its output folder."""

from collections.abc import Mapping
from pathlib import Path

from ultradian.cohort import tables
from ultradian.cohort.files import write_guarded
from ultradian.cohort.methods.document import methods_document
from ultradian.cohort.nights import Cohort, load_cohort
from ultradian.cohort.open_points import open_points
from ultradian.cohort.summary import summary_table
from ultradian.errors import FileAccessError, UnfinishedTablesError
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.find.walk import COHORT_TABLE
from ultradian.settings.model import FIGURE_FORMATS, Settings
from ultradian.study.folder import OutputFolder
from ultradian.study.index import index_path, index_text
from ultradian.study.reviews import note_reviewed
from ultradian.study.snooz_cohort import update_snooz_cohort

_PERIODS = "cohort_periods.tsv"
_SUMMARY = "cohort_summary.tsv"
_SPECTRA = "cohort_spectra.tsv"
_METHODS = "cohort_methods.md"
_NIGHTS_FIGURE = "cohort_figure"
_SUMMARY_FIGURE = "cohort_summary"
_SPECTRA_FIGURE = "cohort_spectra"


def write_cohort(
    folder: OutputFolder, settings: Settings, failures: Mapping[str, str] | None = None
) -> list[Notice]:
    """Write the study's files and return warnings.

    `failures` has the errors of nights that a full disk may have kept from their records.
    """
    with folder.lock("cohort"):
        cohort = load_cohort(folder, failures or {})
        _write_index(folder, cohort)
        note_reviewed(folder, cohort.reviewed)
        try:
            warnings = _write_files(folder, cohort, settings)
        except FileAccessError as error:
            raise UnfinishedTablesError(
                f"{error} Until then, the study's tables may contradict each other."
            ) from None
    damage = map(about_study.damaged_night, cohort.damaged.values())
    return [*damage, *(point.notice for point in open_points(cohort)), *warnings]


def _write_index(folder: OutputFolder, cohort: Cohort) -> None:
    rows = {record.row.night: record.row for record in cohort.records}
    with_results = {name for name, row in rows.items() if row.method}
    names = {*rows, *cohort.unwritten}
    # A file that has turned out to hold no night is left out.
    nights = {name: night for name, night in cohort.register.items() if name in names}
    folder.write_if_changed(index_path(folder), index_text(folder, nights, with_results))


def _write_files(folder: OutputFolder, cohort: Cohort, settings: Settings) -> list[Notice]:
    periods = tables.periods_table(cohort)
    texts = _texts_for_a_paper(cohort)
    _remove_outdated_figures(
        folder, {_PERIODS: periods, _SUMMARY: texts[_SUMMARY], _METHODS: texts[_METHODS]}
    )
    files: dict[Path, str | bytes] = {
        folder.path / _PERIODS: periods,
        folder.path / COHORT_TABLE: tables.nights_table(cohort),
    }
    if settings.figure and len(cohort.scored) > 1:
        files |= _figures(folder, cohort, settings.figure_format)
    warnings = write_guarded(folder, texts, files)
    return warnings + update_snooz_cohort(folder, cohort.records, cohort.register)


def _texts_for_a_paper(cohort: Cohort) -> dict[str, str]:
    texts = {_SUMMARY: summary_table(cohort), _METHODS: methods_document(cohort)}
    if cohort.has_cycles:
        texts["cohort_cycles.tsv"] = tables.cycles_table(cohort)
    if any(night.record.channel_power for night in cohort.scored):
        texts["cohort_band_power.tsv"] = tables.band_power_table(cohort)
        texts["cohort_swa_deciles.tsv"] = tables.deciles_table(cohort)
    if any(night.record.spectra.periods for night in cohort.scored):
        texts[_SPECTRA] = tables.spectra_table(cohort)
    return texts


def _figures(folder: OutputFolder, cohort: Cohort, file_type: str) -> dict[Path, bytes]:
    # Importing matplotlib takes half a second, which a run without these figures is spared.
    from ultradian.cohort.figures.nights import draw_nights
    from ultradian.cohort.figures.spectra import draw_spectra, has_spectra_to_compare
    from ultradian.cohort.figures.summary import draw_summary
    from ultradian.write.figures.saving import saved_figure

    drawings = {
        _NIGHTS_FIGURE: lambda: draw_nights(cohort.scored),
        _SUMMARY_FIGURE: lambda: draw_summary(cohort),
    }
    if has_spectra_to_compare(cohort):
        drawings[_SPECTRA_FIGURE] = lambda: draw_spectra(cohort)
    return {
        folder.path / f"{name}.{file_type}": saved_figure(draw, file_type)
        for name, draw in drawings.items()
    }


def _remove_outdated_figures(folder: OutputFolder, new_tables: Mapping[str, str]) -> None:
    """Remove the figures if a table is about to change, since they would contradict it."""
    figures = [
        folder.path / f"{name}.{file_type}"
        for name in (_NIGHTS_FIGURE, _SUMMARY_FIGURE, _SPECTRA_FIGURE)
        for file_type in FIGURE_FORMATS
    ]
    present = list(filter(Path.exists, figures))
    if present and not all(folder.holds(folder.path / n, text) for n, text in new_tables.items()):
        for figure in present:
            folder.remove(figure)
