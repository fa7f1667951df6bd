"""A region's latest morning as the database holds it, and the command `sheet`. Neither needs the planner."""

import os
from pathlib import Path
from typing import NamedTuple

from bloodnet.errors import InputError, SolveError
from bloodnet.pipeline.sheets import replace_sheet
from bloodnet.pipeline.targets import check_target
from bloodnet.progress import announce
from bloodnet.reporting.dispatch.alerts import failure_lines, past_alerts, skipped_alerts
from bloodnet.reporting.labels import Labels
from bloodnet.stock.run import Dispatch
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.regions import RegionEntry, find_region, stored_products
from bloodnet.store.runs import read_run


class LatestMorning(NamedTuple):
    entry: RegionEntry
    products: list[str]  # the region's
    newest: dict[str, catalog.NewestRun]  # by product, of any morning
    runs: list[Dispatch]


def latest_morning(database: Database, region: str | None, in_order_to: str) -> LatestMorning:
    """Of each product's newest run, those that failed and those for the last morning that was planned."""
    announce("Reading the orders")
    with database.reading() as connection:
        entry = find_region(connection, region)
        products = list(stored_products(connection, entry.region_id))
        newest = catalog.newest_dispatches(connection, entry.name)
        stored = [read_run(connection, newest[name].run_id) for name in products if name in newest]
    if not (runs := [run for run in stored if isinstance(run, Dispatch)]):
        raise InputError(
            f'The region "{entry.name}" has no orders to {in_order_to}. Make them with `bloodnet dispatch`.'
        )
    planned = [run for run in runs if not run.failed]
    date = max(planned, key=lambda run: run.run_id or 0).date if planned else None
    return LatestMorning(entry, products, newest, [run for run in runs if run.failed or run.date == date])


def sheet(
    region: str | None = None, output: str | os.PathLike[str] = "sheet.html", *, db: DatabaseName = None
) -> Path:
    """Write the latest morning's sheet, with every product and amendment. Nothing is planned again.

    Args:
        region: A loaded region's name. Needless if only one is loaded.
        output: The file to write. Its name ends in .xlsx, .csv or .html.
        db: The database, as for `run`.

    Returns:
        The file that was written. It names any product that failed, or has no orders for that morning.

    Raises:
        InputError: The region has no dispatch, or the file cannot go there.
        SolveError: Every product failed. The file is written, and says so.
    """
    path = Path(output)
    write_latest_sheet(region, path, db)
    return path


def write_latest_sheet(region: str | None, path: Path, db: DatabaseName) -> list[str]:
    """As `sheet`. Returns what the analyst must know before handing it out."""
    check_target(path, ".csv", ".xlsx", ".html")
    _, products, _, runs = latest_morning(Database(db), region, "print")
    alerts = skipped_alerts([name for name in products if name not in {run.product for run in runs}])
    announce("Writing the sheet")
    replace_sheet(runs, path, alerts)
    if not (planned := [run for run in runs if not run.failed]):
        raise SolveError("\n".join([*failure_lines(runs), f"{path} says so."]))
    return [*failure_lines(runs), *alerts, *past_alerts(Labels.of_run(planned[0]))]
