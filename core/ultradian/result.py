"""Define `Result`, which is what the library gives for a night. It only ever grows."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import InitVar, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.statistics import night_statistics
from ultradian.cohort.tables import columns_around
from ultradian.errors import UsageError
from ultradian.notices.notice import Notice
from ultradian.phrases import listed
from ultradian.rows.cycles import CYCLE_COLUMNS, cycle_rows
from ultradian.rows.periods import period_columns, period_rows
from ultradian.rules.detection import Candidate
from ultradian.rules.estimates import Estimate
from ultradian.rules.methods import METHODS_WITH_CYCLES
from ultradian.rules.periods import Period
from ultradian.saving import Origin, save_night
from ultradian.spectrum.spectrogram import Spectrogram
from ultradian.write.annotations import period_annotations
from ultradian.write.listing import listing_rows

if TYPE_CHECKING:
    import mne


class _Internals(NamedTuple):
    analysis: Analysis
    origin: Origin


@dataclass(frozen=True, eq=False)
class Result:
    """A `Result` is one analysed night, as `analyse` and `open_study` give it.

    Epochs count from 1, so a period's stages are ``stages[first_epoch - 1 : last_epoch]``.

    Attributes
    ----------
    name : str
        The name of the night, which its output files begin with.
    stages : tuple of str
        The stage of each epoch: "W", "N1", "N2", "N3", "R", or "?" if it is unscored.
    epoch_seconds : float
        The length of an epoch, in seconds.
    periods : tuple of Period
        The NREM and REM periods in their order, after any splits.
    candidates : tuple of Candidate
        The places at which the published split rule offers to split an over-long NREM period.
    splits : tuple of int
        The epochs at which a split begins a new NREM period.
    spectrogram : Spectrogram or None
        The power spectrum of each epoch, or None if the night has no signal.
    statistics : mapping of str to float, int, bool or None
        The night's statistics, such as "total_sleep_time_min". A key that ends in ``_min`` is in
        minutes, and one with ``_pct`` is in percent. A value is None if it is not defined.
    assumptions : tuple of str
        What was assumed in reading the night, such as the length of its epochs.
    warnings : tuple of str
        What may make the results wrong or unusual.

    Notes
    -----
    A result can be pickled and copied. The argument `internals` is how `dataclasses.replace` hands
    the analysis on to a copy. It is no part of the public API.

    Examples
    --------
    >>> import ultradian
    >>> night = ultradian.analyse(["W"] * 20 + ["N2"] * 120 + ["R"] * 30)
    >>> [(period.kind, period.duration_min) for period in night.periods]
    [('NREMP', 60.0), ('REMP', 15.0)]
    >>> night.statistics["sleep_latency_min"]
    10.0
    """

    name: str
    stages: tuple[str, ...] = field(repr=False)
    epoch_seconds: float
    periods: tuple[Period, ...]
    candidates: tuple[Candidate, ...]
    splits: tuple[int, ...]
    spectrogram: Spectrogram | None
    statistics: Mapping[str, float | int | bool | None] = field(repr=False)
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    # `dataclasses.replace` passes an InitVar on to the copy, but `fields` and `asdict` omit it.
    internals: InitVar[_Internals | None] = None

    def __post_init__(self, internals: _Internals | None) -> None:
        # A frozen dataclass refuses plain assignment.
        vars(self)["internals"] = internals

    @property
    def _analysis(self) -> Analysis:
        return cast(_Internals, vars(self)["internals"]).analysis

    @property
    def _origin(self) -> Origin:
        return cast(_Internals, vars(self)["internals"]).origin

    @property
    def state(self) -> str:
        """Return the night's review state, as cohort_nights.tsv has it.

        Returns
        -------
        str
            "clear" if there is nothing to review, or else "needs_review", "accepted", "flagged"
            or "stale". Only `open_study` knows a reviewer's decisions.

        Examples
        --------
        >>> import ultradian
        >>> ultradian.analyse(["N2"] * 300 + ["R"] * 30).state
        'needs_review'
        """
        return self._analysis.state

    @property
    def note(self) -> str:
        """Return the note that a reviewer made when flagging the night.

        Returns
        -------
        str
            The note, which is empty if there is none. Only `open_study` knows notes.

        Examples
        --------
        >>> import ultradian
        >>> ultradian.analyse(["N2"] * 120).note
        ''
        """
        return self._analysis.review.note

    @property
    def signal_doubtful(self) -> bool | None:
        """Say whether the night's band power may be wrong. `warnings` then says why.

        Returns
        -------
        bool or None
            The column ``signal_doubtful`` of the cohort tables. It is None without band power.

        Examples
        --------
        >>> import ultradian
        >>> print(ultradian.analyse(["N2"] * 120).signal_doubtful)
        None
        """
        return self._analysis.signal_doubtful

    @property
    def table_columns(self) -> dict[str, str | None]:
        """Return what the study's table of nights says of this night, such as its group.

        Returns
        -------
        dict of str to str or None
            The text of each cell by its heading, with None for an empty cell. Only `open_study`
            reads a table of nights.

        Examples
        --------
        >>> import ultradian
        >>> ultradian.analyse(["N2"] * 120).table_columns
        {}
        """
        return dict(self._origin.table_cells)

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """Return where each over-long NREM period most likely skipped a REM period.

        Returns
        -------
        tuple of Estimate
            The estimates in the order of their epochs. They do not depend on the splits made.

        Examples
        --------
        >>> import ultradian
        >>> night = ultradian.analyse(["N2"] * 140 + ["W"] * 4 + ["N2"] * 150 + ["R"] * 30)
        >>> [estimate.epoch for estimate in night.estimates]
        [145]
        """
        return self._analysis.detection.proposal.estimates

    @property
    def artefacts(self) -> np.ndarray | None:
        """Return which epochs of which channels band power leaves out as artefact.

        Returns
        -------
        numpy.ndarray of bool or None
            An array of shape (epoch, channel), with the channels in the order of `spectrogram`.
            It is None if the night has no signal.

        Examples
        --------
        >>> import mne, numpy, ultradian
        >>> volts = numpy.random.default_rng(0).normal(0, 20e-6, (1, 40 * 3000))
        >>> volts[0, 30_000:33_000] *= 30
        >>> raw = mne.io.RawArray(volts, mne.create_info(["C3"], 100, "eeg"), verbose="error")
        >>> night = ultradian.analyse(raw, hypnogram=["N2"] * 40)
        >>> night.artefacts[9:12, 0].tolist()
        [False, True, False]
        """
        return self._analysis.artefacts.flags if self._analysis.artefacts else None

    def period_table(self) -> list[dict[str, Any]]:
        """Return a row for each period, ready for `pandas.DataFrame`.

        Returns
        -------
        list of dict
            The rows of NIGHT_periods.tsv, with None for NA. A key ends in its unit: ``_min`` for
            minutes, ``_sec`` for seconds from the recording's start, and ``_uv2`` for µV².

        Examples
        --------
        >>> import ultradian
        >>> night = ultradian.analyse(["N2"] * 80 + ["N3"] * 40 + ["R"] * 30)
        >>> [(row["kind"], row["n3_min"], row["midpoint_min"]) for row in night.period_table()]
        [('NREMP', 20.0, 30.0), ('REMP', 0.0, 67.5)]
        """
        columns = period_columns(self._analysis.settings.own_bands)
        rows = (row.cells() for row in period_rows(self._analysis))
        return [{column: row.get(column) for column in columns} for row in rows]

    def cycle_table(self) -> list[dict[str, Any]]:
        """Return a row for each sleep cycle, ready for `pandas.DataFrame`.

        Returns
        -------
        list of dict
            The night's rows of cohort_cycles.tsv, with None for NA. Each also has the night's
            name, `state`, `signal_doubtful` and `table_columns`. Times are in minutes.

        Raises
        ------
        UltradianError
            If the method defines no cycles, as the default method "ssave" does not.

        Examples
        --------
        >>> import ultradian
        >>> stages = ["N2"] * 150 + ["R"] * 30 + ["N2"] * 60
        >>> rows = ultradian.analyse(stages, method="sleepcycles").cycle_table()
        >>> [(row["cycle"], row["duration_min"], row["complete"]) for row in rows]
        [(1, 90.0, True), (2, 30.0, False)]
        """
        analysis = self._analysis
        if analysis.settings.method not in METHODS_WITH_CYCLES:
            raise UsageError(
                f"the method {analysis.settings.method} defines no cycles. Analyse the night with "
                f"one of {listed(METHODS_WITH_CYCLES)}."
            )
        columns = columns_around(CYCLE_COLUMNS, self.table_columns)
        ending = (self.state, self.signal_doubtful, *self.table_columns.values())
        return [
            dict(zip(columns, (self.name, *vars(cycle).values(), *ending), strict=True))
            for cycle in cycle_rows(period_rows(analysis), analysis.sleep_onset_sec)
        ]

    def epoch_table(self) -> list[dict[str, Any]]:
        """Return a row for each epoch, ready for `pandas.DataFrame`.

        Returns
        -------
        list of dict
            The rows of NIGHT_listing.tsv, with None for NA. ``onset_sec`` is in seconds from the
            recording's start, and ``swa_uv2`` is in µV².

        Examples
        --------
        >>> import ultradian
        >>> row = ultradian.analyse(["N2"] * 120 + ["R"] * 30).epoch_table()[120]
        >>> row["epoch"], row["onset_sec"], row["kind"]
        (121, 3600.0, 'REMP')
        """
        return listing_rows(self._analysis)

    def annotations(self) -> "mne.Annotations":
        """Return the periods as annotations for the night's `mne.io.Raw`.

        Returns
        -------
        mne.Annotations
            An annotation for each period, named "NREMP 1", "REMP 1" and so on, with its onset
            and duration in seconds. Pass them to ``raw.set_annotations``.

        Examples
        --------
        >>> import ultradian
        >>> annotations = ultradian.analyse(["N2"] * 120 + ["R"] * 30).annotations()
        >>> annotations.description.tolist(), annotations.onset.tolist()
        (['NREMP 1', 'REMP 1'], [0.0, 3600.0])
        """
        return period_annotations(self._analysis, self._origin.clock)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the night's files to an output folder, and update the study's files there.

        The night is written as it is. If the folder has a review that this result lacks, a
        warning goes to the logger "ultradian". If it has none, it gets the one that this result
        has from `open_study`. Another night of the same name is never replaced.

        After `analyse`, the study reads this night with the result's settings from then on. If
        that changes a night which the study already had, a warning gives the way back.

        Parameters
        ----------
        folder : str or path
            The output folder, which is made if it does not exist.

        Returns
        -------
        list of pathlib.Path
            The files of this night.

        Raises
        ------
        UltradianError
            If the folder cannot be written.

        Examples
        --------
        >>> import ultradian
        >>> night = ultradian.analyse(["N2"] * 120 + ["R"] * 30, name="s01")
        >>> sorted(path.name for path in night.save("results"))
        ['s01_figure.png', 's01_listing.tsv', 's01_periods.tsv', 's01_summary.json']
        """
        return save_night(self._analysis, self._origin, self.name, folder)


# The default stays with the field. On the class it would only look like a public attribute.
delattr(Result, "internals")


def result_of(analysis: Analysis, origin: Origin, more_warnings: Sequence[Notice] = ()) -> Result:
    night = analysis.night
    measurement = analysis.measured.measurement
    spectrogram = measurement.spectrogram if measurement and analysis.settings.spectrogram else None
    return Result(
        name=night.name,
        stages=night.hypnogram.stages,
        epoch_seconds=night.hypnogram.epoch_seconds,
        periods=analysis.periods,
        candidates=analysis.detection.candidates,
        splits=analysis.splits,
        spectrogram=spectrogram,
        statistics=night_statistics(analysis),
        assumptions=tuple(map(str, analysis.assumptions)),
        warnings=tuple(map(str, [*analysis.warnings, *more_warnings])),
        internals=_Internals(analysis, origin),
    )
