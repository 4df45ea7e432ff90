"""Start a batch run or the app, as the command line asks."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from ultradian.errors import UltradianError, UsageError, describe
from ultradian.read.find.discover import absolute
from ultradian.read.find.walk import STUDY_FILE
from ultradian.read.night_table.choosing import TableEntry
from ultradian.settings.file import settings_as_toml
from ultradian.settings.model import Settings
from ultradian.shell import command_line
from ultradian.study.definition.model import resolved
from ultradian.study.folder import OutputFolder
from ultradian.study.opening import is_study, stored_definition
from ultradian.study.request import Request
from ultradian_tui.arguments import parse_arguments, request_from
from ultradian_tui.launch import Launch

_DEFAULT_FOLDER = Path("ultradian-output")


def run_command(argv: list[str] | None) -> int:
    try:
        words = sys.argv[1:] if argv is None else argv
        return _run(parse_arguments(words), command_line(["ultradian", *words]))
    except UltradianError as error:
        print(f"ultradian: {describe(error)}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1


def _run(arguments: argparse.Namespace, command: str) -> int:
    launch = _launch(arguments, request_from(arguments, command))
    if arguments.print_settings:
        return _print_settings(launch)
    _check_usage(arguments, launch)
    if arguments.demo:
        launch = _with_demo(launch)
    if arguments.no_tui:
        from ultradian_tui.batch import run_batch

        return run_batch(launch, arguments.jobs, arguments.scheduler)
    from ultradian_tui.app import run_app

    return run_app(launch)


def _launch(arguments: argparse.Namespace, request: Request) -> Launch:
    """Work out which study the command is about, and in which way it is entered."""
    paths = arguments.paths
    output = arguments.output and OutputFolder(absolute(arguments.output))
    study = _study_to_reopen(arguments)
    if study:
        request = replace(request, paths=tuple(arguments.add))
        if output and resolved(output.path) != resolved(study.path):
            return Launch(output, replace(request, variant_of=study), arguments.ascii)
        return Launch(study, request, arguments.ascii)
    if arguments.add or request.restores is not None or request.renews_names:
        raise UsageError(
            "--add, --restore and --renew-names change a study. Name its output folder alone, as "
            "in: ultradian --no-tui results --add more"
        )
    # The demo has its own folder, to keep synthetic nights out of real cohort tables.
    default = _DEFAULT_FOLDER / "demo" if arguments.demo else _DEFAULT_FOLDER
    request = replace(
        request,
        paths=tuple(paths),
        # Only a batch command starts from the defaults. The app never resets a study.
        resets=arguments.no_tui or arguments.print_settings,
        only_named=True,
        # The default method has no cycles, and the demo should show them.
        defaults=Settings(method="sleepcycles") if arguments.demo else Settings(),
    )
    folder = output or OutputFolder(absolute(default))
    return Launch(folder, request, arguments.ascii, browses=not (paths or arguments.demo))


def _study_to_reopen(arguments: argparse.Namespace) -> OutputFolder | None:
    """Return the study that the command names in place of inputs, if it does."""
    paths = arguments.paths
    output = arguments.output
    if not paths and output and arguments.add:
        return OutputFolder(absolute(output)) if is_study(output) else None
    if len(paths) == 1 and paths[0].name == STUDY_FILE:
        paths = [paths[0].parent]
    studies = [path for path in paths if is_study(path)]
    if not studies:
        return None
    if len(paths) > 1:
        # A shell's * names the default output folder too, and the search passes over its files.
        if output or (studies == [_DEFAULT_FOLDER] and paths[0] != _DEFAULT_FOLDER):
            return None
        others = [str(path) for path in paths if path != studies[0]]
        adding = ["ultradian", "--no-tui", str(studies[0]), "--add", *others[:3]]
        raise UsageError(
            f"{studies[0]} is a study. To add nights to it, use --add: {command_line(adding)}"
        )
    study = OutputFolder(absolute(paths[0]))
    if output and resolved(absolute(output)) == resolved(study.path) and _is_its_own_input(study):
        return None
    if arguments.hypnogram and not arguments.add:
        raise UsageError("--hypnogram is for one recording. Name that with --add RECORDING.")
    return study


def _is_its_own_input(study: OutputFolder) -> bool:
    definition = stored_definition(study)
    inputs = definition.inputs if definition else ()
    return any(resolved(given.path) == resolved(study.path) for given in inputs)


def _print_settings(launch: Launch) -> int:
    request = launch.request
    study = None if request.resets else stored_definition(request.variant_of or launch.folder)
    settings = request.settings_from(study)
    for notice in settings.notices:
        print(f"ultradian: {notice}", file=sys.stderr)
    # TOML is always UTF-8, whatever the terminal's encoding is.
    sys.stdout.buffer.write(settings_as_toml(settings).encode(errors="replace"))
    return 0


def _with_demo(launch: Launch) -> Launch:
    from ultradian.demo import GROUP_COLUMN, write_demo

    request = launch.request
    begins = request.resets or not is_study(launch.folder.path)
    if begins:
        # A setting that is wrong is refused before any night is generated.
        request.settings_from(None)
    demo = write_demo(launch.folder)
    request = replace(request, paths=(demo.nights,))
    if begins and request.tables.named is None:
        group_by = request.group_by or GROUP_COLUMN
        tables = replace(request.tables, named=(TableEntry(demo.table),))
        request = replace(request, tables=tables, group_by=group_by)
    return replace(launch, request=request)


def _check_usage(arguments: argparse.Namespace, launch: Launch) -> None:
    request = launch.request
    if arguments.demo and (arguments.paths or arguments.add):
        raise UsageError("--demo makes its own nights. Leave out either --demo or the paths.")
    if request.renews_names and request.answers.names:
        raise UsageError(
            "--renew-names changes what a name means. Run it first, and name nights afterwards."
        )
    if request.restores is not None and request.variant_of:
        raise UsageError("--restore changes the study itself. Leave out -o.")
    if arguments.no_tui:
        if launch.browses:
            raise UsageError("--no-tui needs files or folders to work on, or --demo.")
    elif not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise UsageError("the app needs a terminal. Use --no-tui to work in batch.")
    elif arguments.scheduler or request.force or request.answers.names or request.renews_names:
        raise UsageError(
            "--scheduler, --force, --renew-names, --exclude, --include, --same-night and "
            "--different-nights are for batch. Add --no-tui."
        )
