"""Declare every setting once, for --set, the TOML file, the settings screen and the summary."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from ultradian.coding import CODINGS
from ultradian.errors import UsageError
from ultradian.hypnogram import Stage
from ultradian.labels import stage_of
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.options import (
    boolean,
    interval,
    number,
    one_of,
    option,
    options_of,
    plain_values,
    several,
    text,
    whole_number,
)
from ultradian.phrases import quoted
from ultradian.rules.base import Rules
from ultradian.rules.methods import METHODS
from ultradian.rules.periods import Split
from ultradian.settings.parsers import (
    BANDS,
    parse_bands,
    parse_label_map,
    parse_lights,
    parse_methods,
    parse_split,
)
from ultradian.settings.rule_names import find_rule

# The settings of these groups may differ from night to night.
READING_GROUPS = ("Channels", "Stages", "Epochs")
FIGURE_FORMATS = ("png", "jpg", "jpeg", "svg", "pdf")
# Earlier releases had these. Files and programs that give them still work, with a notice.
RETIRED = ("loose_uv", "lead_drift_factor", "lead_mismatch_factor")
EXPORTS = ("ssave", "sleepcycles", "snooz")


def _band(default: tuple[float, float], name: str) -> Any:
    return option(default, interval(0, 1000), f"{name}, from LOW up to but not HIGH", "Bands")


def _factor(default: float, help: str) -> Any:
    return option(default, number(1, 1e9), help, "Artefacts")


@dataclass(frozen=True)
class Settings:
    method: str = option("ssave", one_of(*METHODS), "The rules that find the periods", "Method")
    split: Split = option(
        "none",
        parse_split,
        "none, first, suggested, estimated or epochs; a decision wins",
        "Method",
    )

    channels: tuple[str, ...] = option(
        (), several(text), "Labels or electrodes; empty: F3 F4 C3 C4 O1 O2 M1 M2", "Channels"
    )
    reference: str | None = option(
        None,
        text,
        "Take each scalp channel against: contralateral, linked, or a label",
        "Channels",
        unset="none",
    )
    average: str = option(
        "scalp",
        one_of("scalp", "all"),
        "The channels whose mean is a period's band power; all includes mastoids",
        "Channels",
    )

    coding: str | None = option(
        None, one_of("auto", *CODINGS), "What numeric stages mean", "Stages", unset="auto"
    )
    map: tuple[str, ...] = option(
        (), parse_label_map, "Which label means which stage, as LABEL=STAGE", "Stages"
    )
    stage_column: str | None = option(
        None, text, "Name or number of the column that holds the stages", "Stages", unset="auto"
    )
    pick_night: str | None = option(
        None,
        text,
        "Which night of a table or workbook that has several, or each",
        "Stages",
        unset="auto",
    )

    epoch_seconds: float | None = option(
        None, number(1, 300), "Epoch length; auto: from the file, else 30", "Epochs", unset="auto"
    )
    row_seconds: float | None = option(
        None,
        number(0.5, 300),
        "Read one stage a row, each this long, whatever times the file gives",
        "Epochs",
        unset="auto",
    )
    times_mark: str | None = option(
        None,
        one_of("auto", "start", "end"),
        "Whether a table's one column of times says when each stage starts or ends",
        "Epochs",
        unset="auto",
    )
    offset: float | None = option(
        None,
        number(-604_800, 604_800),
        "Seconds from the recording's start to the hypnogram's",
        "Epochs",
        unset="auto",
    )
    lights_off: int | str | None = option(
        None, parse_lights, "Analyse from this clock time or epoch", "Epochs", unset="none"
    )
    lights_on: int | str | None = option(
        None,
        parse_lights,
        "Analyse up to this clock time, or through this epoch",
        "Epochs",
        unset="none",
    )
    lights_markers: bool = option(
        True, boolean, "Take lights that are not set from the markers in a night's files", "Epochs"
    )
    main_sleep: bool = option(
        False,
        boolean,
        "Analyse only the main sleep of a long recording whose lights are unknown",
        "Epochs",
    )

    filter: bool = option(False, boolean, "Filter the signal and reject bad epochs", "Filters")
    notch_hz: float | None = option(
        60.0, number(10, 1000), "Mains frequency to remove, or none", "Filters", unset="none"
    )
    bandpass_hz: tuple[float, float] = option(
        (0.05, 30.0), interval(0.01, 1000), "Pass band, LOW,HIGH", "Filters"
    )
    max_amplitude_uv: float | None = option(
        500.0, number(1, 1e6), "Reject epochs beyond ± this, or none", "Filters", unset="none"
    )
    flat_seconds: float | None = option(
        5.0, number(0.5, 300), "Reject epochs flat for this long, or none", "Filters", unset="none"
    )
    flat_uv: float = option(1.0, number(0.001, 100), "Flat is under this, peak to peak", "Filters")
    reject_annotations: tuple[str, ...] = option(
        (), several(text), "Reject epochs that overlap these; * is a wildcard", "Filters"
    )
    count_rejected_stages: bool = option(
        False, boolean, "Let the stages of rejected epochs count in finding periods", "Filters"
    )

    exclude_artefacts: bool = option(
        True, boolean, "Leave artefacts and dead or loose leads out of band power", "Artefacts"
    )
    artefact_annotations: tuple[str, ...] = option(
        ("BAD*",), several(text), "Annotations that mark artefact; * is a wildcard", "Artefacts"
    )
    artefact_slow_hz: tuple[float, float] = option(
        (0.5, 4.0), interval(0, 1000), "The slow band of the artefact tests", "Artefacts"
    )
    artefact_fast_hz: tuple[float, float] = option(
        (20.0, 30.0), interval(0, 1000), "The fast band of the artefact tests", "Artefacts"
    )
    artefact_epochs: int = option(
        15, whole_number(3, 999), "Like-staged epochs that an epoch is held against", "Artefacts"
    )
    artefact_slow_factor: float = _factor(4.0, "Artefact: slow power over this times their median")
    artefact_fast_factor: float = _factor(4.0, "Artefact: fast power over this times their median")
    k_complex_uv2: float = option(
        450.0,
        number(0, 1e9),
        "In sleep, extra slow power up to this, three large K-complexes, stays",
        "Artefacts",
    )
    clipped_pct: float = option(
        2.0, number(0, 100), "Clipped: more of an epoch than this is at its limit", "Artefacts"
    )
    dead_uv: float = option(2.0, number(0, 1e6), "Dead: an epoch's RMS is under this", "Artefacts")
    lead_epochs: int = option(
        15, whole_number(3, 999), "A lead's fault shows in most of this many epochs", "Artefacts"
    )
    loose_fast_pct: float = option(
        25.0, number(0, 100), "Loose: more of its power than this stays fast", "Artefacts"
    )
    lead_change_factor: float = _factor(10.0, "A lead's power stays this far from its own usual")
    lead_out_minutes: float = option(
        20.0, number(0, 1440), "A lead that is out for longer leaves the night's mean", "Artefacts"
    )
    doubtful_pct: float = option(
        20.0,
        number(0, 100),
        "The most sleep that a channel may lose, or cost the mean",
        "Artefacts",
    )

    frequency_range_hz: tuple[float, float] = option(
        (0.0, 30.0), interval(0, 1000), "Frequencies kept, LOW,HIGH", "Spectrogram"
    )
    time_half_bandwidth: float = option(
        2.0, number(1, 20), "Smoothing: ± this many frequency bins", "Spectrogram"
    )
    db_limits: tuple[float, float] | None = option(
        None,
        interval(-200, 200),
        "Colour limits in dB re 1 µV²/Hz; auto: the range of the sound epochs",
        "Spectrogram",
        unset="auto",
    )

    swa_hz: tuple[float, float] = _band((0.5, 4.0), "Slow-wave activity")
    theta_hz: tuple[float, float] = _band((4.0, 8.0), "Theta")
    alpha_hz: tuple[float, float] = _band((8.0, 12.0), "Alpha")
    sigma_hz: tuple[float, float] = _band((12.0, 16.0), "Sigma")
    beta_hz: tuple[float, float] = _band((16.0, 30.0), "Beta")
    total_hz: tuple[float, float] = _band(
        (0.5, 30.0), "The whole that relative power is a share of"
    )
    bands: tuple[str, ...] = option(
        (), parse_bands, "Further bands, each as NAME=LOW,HIGH", "Bands"
    )
    spectrum_bin_hz: float = option(
        0.5, number(0.05, 100), "The width of a bin in cohort_spectra.tsv", "Bands"
    )

    spectrogram: bool = option(True, boolean, "Compute the spectrogram and band powers", "Outputs")
    figure: bool = option(True, boolean, "Save the figure", "Outputs")
    figure_format: str = option(
        "png", one_of(*FIGURE_FORMATS), "File type of the figure", "Outputs"
    )
    export: tuple[str, ...] = option(
        (),
        several(one_of(*EXPORTS)),
        "Also write the files of ssave, sleepcycles, snooz",
        "Outputs",
    )
    compare: bool = option(False, boolean, "Write a table that compares methods", "Outputs")
    compare_methods: tuple[str, ...] = option(
        ("ssave", "sleepcycles", "snooz", "aeschbach", "feinberg"),
        parse_methods,
        "The methods that are compared, in the table and on screen",
        "Outputs",
    )

    # Every method keeps its own settings, so switching or comparing methods loses none.
    rules_by_method: Mapping[str, Rules] = field(
        default_factory=lambda: {name: method.defaults for name, method in METHODS.items()}
    )
    # If a reviewer has changed a rule for one night, these are the rules of the other nights.
    rules_of_study: Mapping[str, Rules] | None = field(default=None, compare=False)
    # These are the names in RETIRED that the user gave.
    retired: tuple[str, ...] = field(default=(), compare=False)
    # The settings were read from a study's file, which says more than settings.
    is_from_study: bool = field(default=False, compare=False)

    @property
    def notices(self) -> list[Notice]:
        notices = [about_study.retired_settings(self.retired)] if self.retired else []
        return [*notices, about_study.study_file_as_config()] if self.is_from_study else notices

    @property
    def rules(self) -> Rules:
        return self.rules_by_method[self.method]

    @property
    def label_map(self) -> dict[str, Stage]:
        pairs = (pair.rpartition("=") for pair in self.map)
        return {label: stage_of(stage) or "?" for label, _, stage in pairs}

    @cached_property
    def own_bands(self) -> dict[str, tuple[float, float]]:
        """Return the limits of each band that the user has added."""
        parts = (re.split("[=,]", band) for band in self.bands)
        return {name: (float(low), float(high)) for name, low, high in parts}

    @property
    def all_bands(self) -> dict[str, tuple[float, float]]:
        return {name: getattr(self, f"{name}_hz") for name in BANDS} | self.own_bands

    @property
    def kept_hz(self) -> tuple[float, float]:
        """Return the range of the spectrogram, which widens to take in the user's bands."""
        lows, highs = zip(self.frequency_range_hz, *self.own_bands.values(), strict=True)
        return min(lows), max(highs)

    def in_groups(self, *groups: str) -> dict[str, Any]:
        values = plain_values(self)
        return {name: values[name] for name in names_in(*groups)}

    def all_values(self) -> dict[str, Any]:
        """Return all settings, with every method's rules, in the form that `changed` takes."""
        values = plain_values(self)
        for method, rules in self.rules_by_method.items():
            values |= {f"{method}.{name}": value for name, value in plain_values(rules).items()}
        return values

    @cached_property
    def in_effect(self) -> Mapping[str, Any]:
        """Return every setting that bears on a night's outputs."""
        values = plain_values(self) | plain_values(self.rules)
        if self.compare:
            for method in self.compare_methods:
                values[method] = plain_values(self.rules_by_method[method])
        return values

    @cached_property
    def changed_from_defaults(self) -> dict[str, Any]:
        """Return the settings that bear on the results and do not have their default value."""
        values = plain_values(self) | plain_values(self.rules)
        defaults = default_values(self.method)
        passed_over = ("method", *names_in("Outputs"))
        return {
            name: value
            for name, value in values.items()
            if value != defaults[name] and name not in passed_over
        }

    def changed(self, changes: Mapping[str, object] | Iterable[tuple[str, object]]) -> "Settings":
        """Return these settings with the changes, which are validated. A later change wins.

        A rule's plain name means the rule of the method that is in force after all the changes.
        `METHOD.name` means the rule of that method. `band` adds to the bands that there are.
        """
        pairs = list(changes.items() if isinstance(changes, Mapping) else changes)
        if not pairs:
            return self
        general = options_of(Settings)
        general_changes = {
            key: _parse(Settings, key, value) for key, value in pairs if key in general
        }
        updated = replace(self, **general_changes)
        for value in (value for key, value in pairs if key == "band"):
            added = _parse(Settings, "bands", value)
            updated = replace(updated, bands=parse_bands([*updated.bands, *added]))
        rules = dict(self.rules_by_method)
        for key, value in pairs:
            if key not in general and key not in (*RETIRED, "band"):
                method, name = find_rule(key, updated.method, list(general))
                parsed = _parse(type(rules[method]), name, value)
                rules[method] = replace(rules[method], **{name: parsed})
        retired = dict.fromkeys([*self.retired, *(key for key, _ in pairs if key in RETIRED)])
        return replace(updated, rules_by_method=rules, retired=tuple(retired))


@cache
def default_values(method: str) -> Mapping[str, Any]:
    """Return the default of every general setting and of every rule of this method."""
    return plain_values(Settings()) | plain_values(METHODS[method].defaults)


def names_in(*groups: str) -> list[str]:
    return [name for name, spec in options_of(Settings).items() if spec.group in groups]


def _parse(owner: type, name: str, value: object) -> Any:
    spec = options_of(owner)[name]
    try:
        return spec.read(value)
    except ValueError as valid:
        unset = f", or {spec.unset}" if spec.unset and spec.unset not in str(valid) else ""
        raise UsageError(f"{name} cannot be {quoted(value)}. It takes {valid}{unset}.") from None
