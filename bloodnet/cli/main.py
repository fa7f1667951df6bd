"""The `bloodnet` command: its subcommands, and how a failure ends it."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from bloodnet.cli import audit, planning, studies, terminal
from bloodnet.errors import BloodnetError
from bloodnet.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    # Help such as K*=V is not markup, and a traceback must not show a password.
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)
for commands in (planning.app, studies.app, audit.app):
    app.add_typer(commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bloodnet {__version__}")
        raise typer.Exit


@app.callback()
def bloodnet(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan which donors to book, what to make of their blood, and what to send to each hospital.

    For today's orders, try `bloodnet init my-bank --stock`, then `bloodnet dispatch my-bank`.
    To plan sites, routes and capacities, use `bloodnet run`.
    """


def main() -> None:
    # Imports and large tables make many objects and few cycles, so looking for cycles often is wasted time.
    gc.set_threshold(100_000)
    # All is closed by then, and collecting the libraries' objects would add a third of a second.
    atexit.register(gc.freeze)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            # Started with no console, as by Windows' pythonw.
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            # A scheduler's locale may lack a hospital's letters.
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            # Left on, this would rewrite $, % and * in passwords, queries and --set on Windows.
            app(prog_name="bloodnet", windows_expand_args=False)
        finally:
            sys.stdout.flush()
    except BloodnetError as error:
        terminal.fail(error)
        sys.exit(error.exit_status)
    except OSError as error:
        # What is left is standard output: a pipe that was closed, or a full disk.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            terminal.fail(BloodnetError(str(error)))
        sys.exit(1)
