"""Declare the command's options, and turn them into a request."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from ultradian.coding import CODINGS
from ultradian.errors import UsageError
from ultradian.options import options_of
from ultradian.phrases import quoted
from ultradian.read.find.discover import absolute
from ultradian.read.find.selection import Selection
from ultradian.read.night_table.choosing import TableEntry
from ultradian.read.night_table.template import headings_in
from ultradian.rules.methods import METHODS
from ultradian.settings.model import Settings
from ultradian.study.answers import Answers
from ultradian.study.definition.tables import TableOptions
from ultradian.study.request import Request
from ultradian.version import __version__

_EXAMPLES = """\
examples:
  ultradian --demo                       try it on generated nights
  ultradian nights/ -o results           review a folder by keyboard
  ultradian results/                     go on with that review
  ultradian --no-tui results/            write every night, with the saved decisions
  ultradian --no-tui results/ --method sleepcycles --set min_rem_minutes=4
                                         change the study, as editing results/ultradian.toml does
  ultradian --no-tui results/ --add more/
                                         add nights under the study's settings
  ultradian --no-tui results/ -o luna/ --method luna
                                         make a variant, and leave the study as it is
  ultradian --no-tui nights/ -o new --split estimated
                                         begin a study in batch

exit status: 0 all nights done, 1 some failed (the rest are written), 2 wrong usage"""


# This matches in front of a pair whose label begins with a minus, as in --map -1=R.
_PAIR_WITH_MINUS = r"^(?=-(?:[\d.,]*|-+)=)"
_NOT_IN_THE_APP = (
    *("paths", "output", "no_tui", "demo", "ascii", "print_settings"),
    *("jobs", "scheduler", "force", "renew_names"),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See ultradian --help.")


class _InOrder(argparse.Action):
    """This action keeps the order among several options, since --match follows its --nights."""

    def __call__(
        self, parser: object, namespace: argparse.Namespace, value: object, option: object = None
    ) -> None:
        setattr(namespace, self.dest, [*getattr(namespace, self.dest), (option, value)])


def parse_arguments(words: list[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="ultradian",
        usage="%(prog)s [--no-tui] [PATH ...] [-o DIR] [options]",
        description="Find NREM and REM periods in polysomnography or scored hypnograms.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        # A later option must not break an abbreviation that a script uses.
        allow_abbrev=False,
        add_help=False,
    )
    add = parser.add_argument_group("what to do").add_argument
    add("paths", nargs="*", type=Path, metavar="PATH", help="nights, or an output folder to reopen")
    add("--no-tui", action="store_true", help="work in batch instead of opening the app")
    add("--demo", action="store_true", help="use a few generated nights")
    add("--ascii", action="store_true", help="draw with ASCII characters only")
    add("--version", action="version", version=f"ultradian {__version__}", help="show the version")
    add("-h", "--help", action="help", help="show this help")

    add = parser.add_argument_group("changing a study").add_argument
    add(
        "--add",
        action="extend",
        nargs="+",
        default=[],
        type=Path,
        metavar="PATH",
        help="add nights; options for reading then hold for them alone",
    )
    add("--restore", type=_positive, metavar="N", help="go back to a version in ultradian.log")
    add("--renew-names", action="store_true", help="name renamed nights after their files")

    add = parser.add_argument_group("rules and settings").add_argument
    add("--method", metavar="NAME", help=f"{', '.join(METHODS)} (default: ssave)")
    add("--split", metavar="HOW", help="none (default), estimated, first, suggested, EPOCH,...")
    add("--set", action="append", nargs="+", default=[], metavar="KEY=VALUE", help="any setting")
    add("--config", type=Path, metavar="FILE", help="settings from a TOML file; flags win")
    add("--print-settings", action="store_true", help="print all settings as commented TOML")

    add = parser.add_argument_group("reading").add_argument
    add(
        "--only",
        action="append",
        metavar="GLOB",
        help="read only files whose path below the input matches",
    )
    add("--skip", action="append", metavar="GLOB", help="leave out files whose path matches")
    add("--hypnogram", type=Path, metavar="FILE", help="the stages of the one recording given")
    add("--offset", metavar="SECONDS", help="from the recording's start to the hypnogram's")
    add("--epoch-seconds", metavar="N", help="epoch length (default: from the file, else 30)")
    add("--coding", metavar="NAME", help=f"what numeric stages mean: {', '.join(CODINGS)}")
    add("--map", action="append", nargs="+", metavar="LABEL=STAGE", help="what a label means")
    add("--stage-column", metavar="NAME", help="the scorer's column, by name or number")
    add("--pick-night", metavar="NAME", help="one of several nights in a table, or each")
    add("--lights-off", metavar="WHEN", help="analyse from this clock time (22:45) or epoch")
    add("--lights-on", metavar="WHEN", help="analyse up to this clock time or epoch")
    add(
        "--main-sleep",
        action="store_const",
        const=True,
        help="of a long recording without lights, analyse only the main sleep",
    )

    add = parser.add_argument_group("tables of nights").add_argument
    for name, value, meaning in (
        ("--nights", "TABLE", "a row a night or person, with lights and groups; or none"),
        ("--match", "TEMPLATE", "how a row of that table names its nights: 'S{subject}_N{night}'"),
        ("--sheet", "NAME", "the sheet of that workbook"),
    ):
        add(name, action=_InOrder, dest="tables", default=[], metavar=value, help=meaning)
    add("--group-by", metavar="COLUMN", help="the column to compare by; or none")
    add(
        "--baseline", metavar="GROUP", help="give SWA as %% of each person's in this group; or none"
    )
    add("--person", metavar="COLUMN", help="the column that says whose a night is; or none")

    add = parser.add_argument_group("signal").add_argument
    add("--channels", metavar="C3,C4", help="labels, electrodes or C3-M2 (default: the usual EEG)")
    add("--reference", metavar="HOW", help="contralateral, linked or a label (default: as stored)")
    add("--band", action="append", default=[], metavar="NAME=LOW,HIGH", help="add a band, in Hz")
    add("--filter", action="store_const", const=True, help="notch, band-pass, reject bad epochs")

    add = parser.add_argument_group("outputs").add_argument
    add("-o", "--output", type=Path, metavar="DIR", help="default: ./ultradian-output")
    add("--export", metavar="NAMES", help="also write the files of ssave,sleepcycles,snooz")
    add("--compare", action="store_const", const=True, help="a table a night that compares methods")
    for name, skipped in (("figure", "the figure"), ("spectrogram", "spectrogram and band power")):
        add(f"--no-{name}", dest=name, action="store_const", const=False, help=f"skip {skipped}")

    add = parser.add_argument_group("batch").add_argument
    add("--jobs", type=_positive, metavar="N", help="cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    add(
        "--exclude",
        action="append",
        nargs=2,
        default=[],
        metavar=("NIGHT", "REASON"),
        help="leave a night out of the study",
    )
    add("--include", action="append", default=[], metavar="NIGHT", help="take it back")
    for name, meaning in (
        ("--same-night", "a new night is one whose files are gone"),
        ("--different-nights", "two nights that are alike both count"),
    ):
        add(name, action="append", nargs=2, default=[], metavar=("NIGHT", "OTHER"), help=meaning)
    add("--force", action="store_true", help="redo nights that are unchanged")

    # argparse takes a word that begins with a minus for an option, unless a space comes first.
    arguments = parser.parse_intermixed_args(
        [re.sub(_PAIR_WITH_MINUS, " ", word) for word in words]
    )
    arguments.set = _take_pairs(arguments.set, arguments.paths)
    arguments.map = _take_pairs(arguments.map or [], arguments.paths) or None
    return arguments


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a whole number from 1")
    return int(text)


def _take_pairs(groups: list[list[str]], paths: list[Path]) -> list[str]:
    """Return the pairs, and add any other word to `paths`, as in `--set a=1 b=2 night.edf`."""
    pairs = []
    for first, *rest in groups:
        pairs.append(first)
        for word in rest:
            if "=" in word and not Path(word).exists():
                pairs.append(word)
            else:
                paths.append(Path(word))
    return pairs


def _changes_from(arguments: argparse.Namespace) -> list[tuple[str, object]]:
    changes: list[tuple[str, object]] = []
    for pair in arguments.set:
        key, is_pair, value = pair.partition("=")
        if not is_pair:
            raise UsageError(f"--set takes KEY=VALUE, not {quoted(pair)}. See --print-settings.")
        changes.append((key.strip(), value))
    changes += (("band", band) for band in arguments.band)
    flags = {key: value for key, value in vars(arguments).items() if key in options_of(Settings)}
    return changes + [(key, value) for key, value in flags.items() if value is not None]


def _table_options(options: list[tuple[str, str]]) -> TableOptions:
    named: list[TableEntry] | None = None
    loose: dict[str, list[str]] = {"--match": [], "--sheet": []}
    for option, value in options:
        if option == "--match":
            headings_in(value)
        if option == "--nights":
            named = [] if value == "none" else [*(named or ()), TableEntry(absolute(Path(value)))]
        elif not named:
            loose[option].append(value)
        elif option == "--match":
            named[-1] = replace(named[-1], match=value)
        else:
            named[-1] = replace(named[-1], sheet=value)
    tables = None if named is None else tuple(named)
    return TableOptions(tables, tuple(loose["--match"]), tuple(loose["--sheet"]))


def request_from(arguments: argparse.Namespace, command: str) -> Request:
    """Return all that the options ask. What the paths mean is for the caller to add."""
    reasons: dict[str, str | None] = dict.fromkeys(arguments.include)
    for name, reason in arguments.exclude:
        if not reason.strip():
            raise UsageError(f"--exclude needs a reason after {quoted(name)}.")
        reasons[name] = reason.strip()
    answers = Answers(
        exclusions=reasons,
        same=[(night, other) for night, other in arguments.same_night],
        different=[(night, other) for night, other in arguments.different_nights],
    )
    return Request(
        command=command,
        hypnogram=arguments.hypnogram,
        changes=tuple(_changes_from(arguments)),
        config=arguments.config,
        restores=arguments.restore,
        renews_names=arguments.renew_names,
        selection=Selection(tuple(arguments.only or ()), tuple(arguments.skip or ())),
        answers=answers,
        force=arguments.force,
        tables=_table_options(arguments.tables),
        group_by=arguments.group_by,
        person=arguments.person,
        baseline=arguments.baseline,
    )


def request_from_words(words: list[str], command: str) -> Request:
    """Return what these options ask of a study that is open in the app."""
    if {"-h", "--help", "--version"}.intersection(words):
        raise UsageError("Run that in a shell.")
    arguments = parse_arguments(words)
    for name in _NOT_IN_THE_APP:
        if getattr(arguments, name):
            raise UsageError(
                "Give only options that change the study. To add nights, give --add PATH."
            )
    return replace(request_from(arguments, command), paths=tuple(arguments.add))
