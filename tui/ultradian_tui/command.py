"""Start a batch run or the app, as the command line asks."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from ultradian.errors import UltradianError, UsageError, describe
from ultradian.read.find.discover import absolute
from ultradian.settings.file import load_settings, settings_as_toml
from ultradian.settings.model import Settings
from ultradian.study.folder import OutputFolder
from ultradian.study.migration.convert import remembered_settings
from ultradian.study.opening import is_study
from ultradian.study.plan import Choices
from ultradian_tui.arguments import changes_from, choices_from, parse_arguments
from ultradian_tui.launch import Launch


def run_command(argv: list[str] | None) -> int:
    try:
        return _run(parse_arguments(argv))
    except UltradianError as error:
        print(f"ultradian: {describe(error)}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1


def _run(arguments: argparse.Namespace) -> int:
    paths = arguments.paths
    changes = changes_from(arguments)
    reopens = (
        len(paths) == 1 and not (arguments.output or arguments.hypnogram) and is_study(paths[0])
    )
    # The demo has its own folder, to keep synthetic nights out of real cohort tables.
    default = Path("ultradian-output/demo" if arguments.demo else "ultradian-output")
    folder = OutputFolder(absolute(paths[0] if reopens else arguments.output or default))
    base = None
    if reopens:
        base = remembered_settings(folder)
    elif arguments.demo:
        # The default method has no cycles, and the demo should show them.
        base = Settings(method="sleepcycles")
    settings = load_settings(arguments.config, changes, base)
    if arguments.print_settings:
        for notice in settings.notices:
            print(f"ultradian: {notice}", file=sys.stderr)
        # TOML is always UTF-8, whatever the terminal's encoding is.
        sys.stdout.buffer.write(settings_as_toml(settings).encode(errors="replace"))
        return 0
    choices = choices_from(arguments)
    _check_usage(arguments, choices)
    if arguments.demo:
        from ultradian.demo import GROUP_COLUMN, write_demo

        demo = write_demo(folder)
        paths = [demo.nights]
        if choices.nights_table is None:
            group_by = choices.group_by or GROUP_COLUMN
            choices = replace(choices, nights_table=demo.table, group_by=group_by)
    launch = Launch(
        paths=tuple(paths),
        hypnogram=arguments.hypnogram,
        settings=settings,
        folder=folder,
        ascii_only=arguments.ascii,
        reopens=reopens,
        overriding=tuple(dict(changes)),
        choices=choices,
    )
    if arguments.no_tui:
        from ultradian_tui.batch import run_batch

        return run_batch(launch, arguments.jobs, arguments.scheduler)
    from ultradian_tui.app import run_app

    return run_app(launch)


def _check_usage(arguments: argparse.Namespace, choices: Choices) -> None:
    if arguments.demo and arguments.paths:
        raise UsageError("--demo makes its own nights. Leave out either --demo or the paths.")
    if arguments.no_tui:
        if not (arguments.paths or arguments.demo):
            raise UsageError("--no-tui needs files or folders to work on, or --demo.")
    elif not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise UsageError("the app needs a terminal. Use --no-tui to work in batch.")
    elif arguments.scheduler or choices.force or choices.answers.names:
        raise UsageError(
            "--scheduler, --force, --exclude, --include, --same-night and --different-nights are "
            "for batch. Add --no-tui."
        )
