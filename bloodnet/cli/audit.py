"""The commands that read the database, and the one that migrates it."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import bloodnet
from bloodnet.cli.options import Db, Json, Name, Output, Product, RunId
from bloodnet.cli.terminal import note, say_result, warn, working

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
    from bloodnet.reporting.records import runs_overview
    from bloodnet.store.runs import run_remedy

    rows = bloodnet.runs(name, db=db, last=last)
    emit_overview(rows, runs_overview(rows), as_json, output)
    damaged = rows[["run_id", "fault"]].dropna().to_numpy()
    warn(f"Run {run_id} is damaged. {fault} {run_remedy(run_id)}" for run_id, fault in damaged)


@app.command()
def regions(db: Db = None, as_json: Json = False, output: Output = None) -> None:
    """List the loaded regions."""
    from bloodnet.cli.tables import emit_overview
    from bloodnet.reporting.records import regions_overview

    rows = bloodnet.regions(db=db)
    emit_overview(rows, regions_overview(rows), as_json, output)
    damaged = rows[["region", "fault"]].dropna().to_numpy()
    warn(
        f'The region "{name}" is damaged. {fault} `bloodnet verify` says what to do.'
        for name, fault in damaged
    )


@app.command()
def retire(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A loaded region.")],
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Have `nightly` and `latest` pass a region over. Its runs stay."""
    bloodnet.retire(name, db=db)
    said = f'Retired "{name}". Its runs stay, and loading it again brings it back.'
    say_result(said, {"region": name, "retired": True}, as_json)


def _chosen(run: str, db: str | None) -> int:
    from bloodnet.pipeline.records import chosen_run

    run_id, which = chosen_run(run, db=db)
    if which:
        note(which)
    return run_id


@app.command()
def show(
    run: RunId = "latest",
    db: Db = None,
    as_json: Json = False,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a .csv or .xlsx file; for a dispatch, also .html."),
    ] = None,
) -> None:
    """Print a stored run."""
    from bloodnet.cli.run_views import emit_run
    from bloodnet.pipeline.sheets import is_file
    from bloodnet.pipeline.targets import check_target
    from bloodnet.pipeline.viewers import VIEWERS

    run_id = _chosen(run, db)
    with working():
        stored = bloodnet.show(run_id, db=db)
    if output:
        check_target(output, *VIEWERS[stored.kind].output_suffixes)
        if stored.failed and stored.kind == "dispatch" and is_file(output):
            emit_run(stored, db, as_json, output)  # else the file would pass for this run's sheet
        stored.refuse_failed()
    emit_run(stored, db, as_json, output)


@app.command()
def sheet(
    name: Name = None,
    output: Annotated[
        Path, typer.Option(metavar="FILE", help="The sheet to write: .xlsx, .csv or .html.")
    ] = Path("sheet.html"),
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Write the latest morning's sheet, without planning again."""
    from bloodnet.pipeline.mornings import write_latest_sheet

    with working():
        warnings = write_latest_sheet(name, output, db)
    say_result(f"Wrote the sheet to {output}", {"path": output}, as_json)
    warn(warnings)


@app.command()
def why(
    facility: Annotated[
        str, typer.Argument(metavar="FACILITY", help="A hospital, a store or a donor site: its id or name.")
    ],
    run: Annotated[
        str | None,
        typer.Argument(metavar="RUN", help="A run's id, or a region's name. Default: its latest morning."),
    ] = None,
    product: Product = None,
    group: Annotated[str | None, typer.Option(metavar="G", help="Only this blood group, such as O-.")] = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Say what a facility gets today, and why."""
    from bloodnet.cli.tables import emit_overview
    from bloodnet.pipeline.explaining import find_answer

    with working():
        answer = find_answer(facility, run, product, group, db)
    emit_overview(answer.table(), answer.overview(), as_json, None)


@app.command()
def report(
    run: RunId = "latest",
    output: Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")] = Path("plan.html"),
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Write a run as one HTML page that needs no network."""
    run_id = _chosen(run, db)
    with working():
        page = bloodnet.report(run_id, output, db=db)
    say_result(f"Wrote the report to {page}", {"path": page}, as_json)


@app.command()
def diff(before: RunId, after: RunId, db: Db = None, as_json: Json = False, output: Output = None) -> None:
    """Show which inputs changed between two runs, and what that did."""
    from bloodnet.analysis.diff import compare_runs
    from bloodnet.cli.tables import emit_overview
    from bloodnet.pipeline.viewers import viewer_for
    from bloodnet.reporting.diff import diff_overview

    run_ids = _chosen(before, db), _chosen(after, db)
    with working():
        earlier, later = (bloodnet.show(run_id, db=db) for run_id in run_ids)
        changes = compare_runs(earlier, later)
    overview = diff_overview(changes, earlier, later, viewer_for(later, db).diff_listings)
    emit_overview(changes, overview, as_json, output)


@app.command()
def export(
    run: RunId,
    target: Annotated[
        Path,
        typer.Argument(metavar="FILE", help=".xlsx: the results. .graphml: the graph. A folder: the inputs."),
    ],
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Write a run's results, graph or inputs."""
    run_id = _chosen(run, db)
    with working():
        written = bloodnet.export(run_id, target, db=db)
    say_result(f"Wrote {written}", {"path": written}, as_json)


@app.command()
def verify(
    run: Annotated[str | None, typer.Argument(metavar="RUN", help="Default: all runs.")] = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Check stored runs again, from their rows alone."""
    from bloodnet.cli import tables

    run_id = None if run is None else _chosen(run, db)
    with working():
        verdicts = bloodnet.verify(run_id, db=db)
    tables.emit(verdicts, as_json, output, tables.print_verdicts)
    run_ids = verdicts["run_id"]
    if len(failed := run_ids[~verdicts["verified"]].dropna()):
        raise bloodnet.BloodnetError(
            f"{len(failed):,} of {run_ids.count():,} runs do not verify, first run {failed.iloc[0]}."
        )
    if run_ids.isna().any():
        raise bloodnet.BloodnetError("The runs verify, but a region or a study cannot be read.")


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
