"""The command that lives through a region's history."""

from typing import Annotated

import typer

import bloodnet
from bloodnet.cli.options import Changes, Db, Json, Name, Output, Product, Scheduler, Workers
from bloodnet.cli.terminal import working

app = typer.Typer()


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
    from bloodnet.cli.replay_view import emit_replay

    with working():
        rows = bloodnet.replay(
            name,
            days=days,
            product=product,
            changes=changes or (),
            vary=vary or (),
            seed=seed,
            hospital_days=hospital_days,
            store_days=store_days,
            db=db,
            workers=workers,
            scheduler=scheduler,
        )
    emit_replay(rows, db, as_json, output)
