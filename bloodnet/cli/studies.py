"""The commands that solve many scenarios."""

from typing import Annotated

import typer

import bloodnet
from bloodnet.cli.options import Db, Json, Name, Output, Scheduler, Workers
from bloodnet.cli.terminal import working

app = typer.Typer()


@app.command()
def sweep(
    vary: Annotated[
        list[str],
        typer.Option(metavar="K=V,V,...", help="Values to try. K is as for `run --set`; K*= multiplies."),
    ],
    name: Name = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Solve every combination of some values."""
    from bloodnet.cli.study_views import emit_study

    with working():
        rows = bloodnet.sweep(name, vary=vary, db=db, workers=workers, scheduler=scheduler)
    emit_study("sweep", rows, db, as_json, output)


@app.command()
def outages(
    name: Name = None,
    links: Annotated[bool, typer.Option("--links", help="Close each link in turn too.")] = False,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Close each facility in turn, and rank the harm."""
    from bloodnet.cli.study_views import emit_study

    with working():
        rows = bloodnet.outages(name, links=links, db=db, workers=workers, scheduler=scheduler)
    emit_study("outages", rows, db, as_json, output)


@app.command()
def backtest(
    name: Name = None,
    periods: Annotated[
        int | None, typer.Option(metavar="N", help="Default: 28 days, 12 weeks or 6 months.")
    ] = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Score each way of fitting demand against what was then demanded."""
    from bloodnet.cli.study_views import emit_study

    with working():
        rows = bloodnet.backtest(name, periods=periods, db=db, workers=workers, scheduler=scheduler)
    emit_study("backtest", rows, db, as_json, output)
