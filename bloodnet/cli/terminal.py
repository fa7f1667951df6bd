"""Lines and progress for a person. Names are only ever text: neither markup nor escape codes are obeyed."""

import json
import logging
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bloodnet.errors import BloodnetError
from bloodnet.progress import listening

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def escape_controls(text: str) -> str:
    """The text on one line, with control characters spelt out."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(line: str = "", bold: bool = False) -> None:
    if bold and sys.stdout.isatty():
        from rich.console import Console
        from rich.text import Text

        Console().print(Text(escape_controls(line), "bold"), soft_wrap=True)
    else:
        print(escape_controls(line))


def print_json(result: object) -> None:
    print(json.dumps(result, default=str))


def say_result(line: str, result: object, as_json: bool) -> None:
    if as_json:
        print_json(result)
    else:
        say(line)


def note(line: str) -> None:
    sys.stdout.flush()
    print(escape_controls(line), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"warning: {warning}")


def fail(error: BloodnetError) -> None:
    for line in str(error).split("\n"):
        note(f"error: {line}")


@contextmanager
def reported() -> Iterator[None]:
    """Print a failure and go on, where another that matters more is about to end the command."""
    try:
        yield
    except BloodnetError as error:
        fail(error)


@contextmanager
def written_first(output: Path | None, write: Callable[[Path], None]) -> Iterator[None]:
    """Write a file before the block prints, since a closed pipe would leave the old file in its place.

    The block still prints if the file cannot be written.
    """
    try:
        if output:
            write(output)
    except BloodnetError:
        yield
        raise
    yield
    if output:
        note(f"Wrote {output}")


@contextmanager
def working() -> Iterator[None]:
    """Show the step under way, on a terminal only."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        SpinnerColumn,
        TaskProgressColumn,
        TextColumn,
        TimeElapsedColumn,
    )

    step_name = TextColumn("{task.description}", markup=False)
    columns = SpinnerColumn(), step_name, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)

        def show(step: str, done: int, total: int | None) -> None:
            bar.update(task, description=escape_controls(step), completed=done)
            bar.tasks[0].total = total  # `update` cannot go back to an unknown total

        with listening(show):
            yield


class _LogLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        moment = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        return f"{moment} {record.levelname} {escape_controls(record.getMessage())}"


@contextmanager
def log_lines(results_on_stdout: bool) -> Iterator[logging.Logger]:
    """Plain, timestamped lines. Warnings and errors go to standard error, where schedulers look."""
    results = logging.StreamHandler(sys.stdout if results_on_stdout else sys.stderr)
    results.addFilter(lambda record: record.levelno < logging.WARNING)
    trouble = logging.StreamHandler(sys.stderr)
    trouble.setLevel(logging.WARNING)
    log = logging.getLogger("bloodnet")
    log.setLevel(logging.INFO)
    for handler in (results, trouble):
        handler.setFormatter(_LogLine())
        log.addHandler(handler)
    try:
        yield log
    finally:
        for handler in (results, trouble):
            log.removeHandler(handler)
