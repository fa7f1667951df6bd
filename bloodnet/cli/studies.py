"""The commands that try many scenarios, or simulate past days."""

from typing import Annotated

import typer

import bloodnet
from bloodnet.cli.options import Changes, Close, Db, Json, Name, Output, Product, Scheduler, Workers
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


def _rule_days(where: str) -> typer.models.OptionInfo:
    help_text = f"The days of stock that your rule keeps at {where}. Default: those that cost least."
    option: typer.models.OptionInfo = typer.Option(metavar="DAYS", help=help_text)
    return option


@app.command()
def replay(
    name: Name = None,
    days: Annotated[
        int | None,
        typer.Option(metavar="N", help="The last N days. Default: 91, or fewer if the history is short."),
    ] = None,
    product: Product = None,
    changes: Changes = None,
    close: Close = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="K=V,V,...", help="Replay each value, as in shelf_life=5,7. K*= multiplies."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another number gives other luck with donors.")] = 0,
    hospital_days: Annotated[float | None, _rule_days("hospitals")] = None,
    store_days: Annotated[float | None, _rule_days("stores")] = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Compare dispatch with the days-of-stock rule, on your history."""
    from bloodnet.cli.study_views import emit_replay

    with working():
        rows = bloodnet.replay(
            name,
            days=days,
            product=product,
            changes=changes or (),
            close=close or (),
            vary=vary or (),
            seed=seed,
            hospital_days=hospital_days,
            store_days=store_days,
            db=db,
            workers=workers,
            scheduler=scheduler,
        )
    emit_replay(rows, db, as_json, output)
