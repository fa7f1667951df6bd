"""The commands that make plans. Here as in the other commands, imports wait until they are needed."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import bloodnet
from bloodnet.cli.options import (
    Changes,
    Close,
    Db,
    Files,
    Json,
    Merge,
    Name,
    Output,
    Product,
    Region,
    Replace,
    Sheet,
)
from bloodnet.cli.terminal import log_lines, print_json, say_result, warn, working

app = typer.Typer()


class Method(StrEnum):
    auto = "auto"
    euler = "euler"


@app.command()
def check(path: Files, as_json: Json = False) -> None:
    """Report every fault in a region's files. Writes nothing."""
    try:
        with working():
            warnings = bloodnet.check(path)
    except bloodnet.InputError as error:
        if as_json:
            print_json({"faults": error.faults, "warnings": []})
        raise
    warn(warnings)
    said = f"{path}: no faults, {len(warnings)} warning{'' if len(warnings) == 1 else 's'}."
    say_result(said, {"faults": [], "warnings": warnings}, as_json)


@app.command()
def load(
    path: Files, merge: Merge = False, replace: Replace = False, db: Db = None, as_json: Json = False
) -> None:
    """Store a region, all or nothing."""
    with working():
        network = bloodnet.load(path, db=db, merge=merge, replace=replace)
    warn(network.warnings)
    counts = {
        "facilities": len(network.facilities.id),
        "links": len(network.links.id),
        "demand_points": len(network.demand_points.facility),
    }
    held = ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in counts.items())
    said = f"Loaded {network.name}: {held}" + (f", as of {network.as_of}." if network.as_of else ".")
    loaded = {"region": network.name, **counts, "as_of": network.as_of, "warnings": network.warnings}
    say_result(said, loaded, as_json)


@app.command()
def run(
    region: Region = None,
    method: Annotated[
        Method, typer.Option(help="euler is the paper's method, over all paths.")
    ] = Method.auto,
    changes: Changes = None,
    close: Close = None,
    merge: Merge = False,
    replace: Replace = False,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Plan one period with empty shelves, for capacity and routes."""
    from bloodnet.cli.run_view import emit_run
    from bloodnet.pipeline.planning import RunFailedError
    from bloodnet.pipeline.records import compared_run

    try:
        with working():
            stored = bloodnet.run(
                region,
                db=db,
                method=method.value,
                changes=changes or (),
                close=close or (),
                merge=merge,
                replace=replace,
            )
    except RunFailedError as error:
        if as_json:
            emit_run(error.run, None, as_json, None)
        else:
            warn(error.run.warnings)
        raise
    emit_run(stored, compared_run(stored, db=db), as_json, output)


@app.command()
def dispatch(
    region: Region = None,
    product: Product = None,
    changes: Changes = None,
    close: Close = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Store nothing. Needs no database.")] = False,
    merge: Merge = False,
    replace: Replace = False,
    db: Db = None,
    as_json: Json = False,
    output: Sheet = None,
) -> None:
    """Say what to collect and send today, given the stock."""
    from bloodnet.cli.dispatch_view import emit_dispatches
    from bloodnet.pipeline.dispatching import ProductsFailedError

    try:
        with working():
            dispatches = bloodnet.dispatch(
                region,
                dry_run,
                db=db,
                product=product,
                changes=changes or (),
                close=close or (),
                merge=merge,
                replace=replace,
            )
    except ProductsFailedError as error:
        emit_dispatches(error.dispatches, db, as_json, output)
        raise
    emit_dispatches(dispatches, db, as_json, output)


@app.command()
def paths(
    name: Name = None,
    to: Annotated[
        str | None, typer.Option(metavar="FACILITY", help="Only those to this demand point.")
    ] = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """List the paths, with mu and each link's alpha_ap."""
    from bloodnet.cli import tables, views

    with working():
        found = bloodnet.paths(name, db=db, to=to)
    tables.emit(found, as_json, output, views.paths)


@app.command()
def nightly(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="NAME...", help="Default: all that are not retired.")
    ] = None,
    reports: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each report, and the morning's sheet, here.")
    ] = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """For a scheduler: reload what changed, and plan again."""
    from bloodnet.cli.tables import emit

    with log_lines(results_on_stdout=not as_json) as log:
        try:
            outcomes = bloodnet.nightly(names or (), db=db, reports=reports)
        except bloodnet.BloodnetError as error:
            log.error("%s", error)
            raise typer.Exit(error.exit_status) from None
    emit(outcomes, as_json, output, view=lambda _: None)
    raise typer.Exit(int(outcomes["reason"].notna().any()))
