"""The commands that read the database, and the one that migrates it."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import bloodnet
from bloodnet.cli.options import Db, Json, Output, RunId
from bloodnet.cli.terminal import say_result, working

app = typer.Typer()
db_app = typer.Typer(help="Look after the database.", no_args_is_help=True)
app.add_typer(db_app, name="db")


@app.command()
def runs(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Default: all regions.")] = None,
    last: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=10**9, help="Only the newest N.")
    ] = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """List the stored runs."""
    from bloodnet.cli.tables import emit_overview
    from bloodnet.reporting.runs_overview import runs_overview

    rows = bloodnet.runs(name, db=db, last=last)
    emit_overview(rows, runs_overview(rows), as_json, output)


@app.command()
def show(run: RunId = "latest", db: Db = None, as_json: Json = False, output: Output = None) -> None:
    """Print a stored run."""
    from bloodnet.cli.run_view import emit_run
    from bloodnet.pipeline.records import compared_plan

    with working():
        stored = bloodnet.show(run, db=db)
    if output:
        stored.certified_plan()
    emit_run(stored, compared_plan(stored, db=db), as_json, output)


@app.command()
def report(
    run: RunId = "latest",
    output: Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")] = Path("plan.html"),
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Write a run as one HTML page that needs no network."""
    with working():
        page = bloodnet.report(run, output, db=db)
    say_result(f"Wrote the report to {page}", {"path": page}, as_json)


@app.command()
def diff(before: RunId, after: RunId, db: Db = None, as_json: Json = False, output: Output = None) -> None:
    """Show which inputs changed between two runs, and what that did."""
    from bloodnet.cli.tables import emit_overview
    from bloodnet.reporting.diff_overview import diff_overview

    with working():
        earlier, later = bloodnet.show(before, db=db), bloodnet.show(after, db=db)
        changes = bloodnet.diff(earlier.run_id, later.run_id, db=db)
    emit_overview(changes, diff_overview(changes, earlier, later), as_json, output)


@app.command()
def export(
    run: RunId,
    target: Annotated[
        Path,
        typer.Argument(metavar="FILE", help=".xlsx: the plan. .graphml: the graph. A folder: the inputs."),
    ],
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Write a run's plan, graph or inputs."""
    with working():
        written = bloodnet.export(run, target, db=db)
    say_result(f"Wrote {written}", {"path": written}, as_json)


@app.command()
def verify(
    run: Annotated[str | None, typer.Argument(metavar="RUN", help="Default: all runs.")] = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Check stored runs again, from their rows alone."""
    from bloodnet.cli import tables, views

    with working():
        verdicts = bloodnet.verify(run, db=db)
    tables.emit(verdicts, as_json, output, views.verify)
    if not verdicts["verified"].all():
        failed = verdicts["run_id"][~verdicts["verified"]]
        raise bloodnet.BloodnetError(
            f"{len(failed):,} of {len(verdicts):,} runs do not verify, first run {failed.iloc[0]}."
        )


@app.command()
def sql(query: str, db: Db = None, as_json: Json = False, output: Output = None) -> None:
    """Run one read-only query."""
    from bloodnet.cli import tables

    tables.emit(bloodnet.sql(query, db=db), as_json, output, partial(tables.print_table, exact=True))


@db_app.command()
def upgrade(db: Db = None, as_json: Json = False) -> None:
    """Bring the schema up to date. An SQLite file is backed up first."""
    done = bloodnet.upgrade(db=db)
    say_result(done, {"message": done}, as_json)
