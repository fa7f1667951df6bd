"""The command `why`: find the facility and its morning's runs, and say what may be wrong with them."""

from collections.abc import Iterator, Sequence

import pandas as pd

from bloodnet.errors import InputError, SolveError, did_you_mean
from bloodnet.findings import Code, name_list, nearest_id, quoted
from bloodnet.progress import announce
from bloodnet.region.values.blood import blood_group
from bloodnet.reporting.dispatch.alerts import failure_lines, vanished_alerts
from bloodnet.reporting.dispatch.why.explain import Answer, explain
from bloodnet.reporting.labels import Labels
from bloodnet.stock.run import Dispatch
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.regions import find_region, list_regions, stored_products
from bloodnet.store.runs import intact_run, read_run


def why(
    facility: str,
    run: int | str | None = None,
    *,
    product: str | None = None,
    group: str | None = None,
    db: DatabaseName = None,
) -> pd.DataFrame:
    """Say what a facility gets on a morning, and why. It needs only the stored run.

    Args:
        facility: A hospital, a store, a laboratory or a donor site: its id or its name, in any case.
        run: A dispatch's id; or a region's name or "latest", for each product's newest dispatch. By default,
            those of the region that has the facility.
        product: Only this one.
        group: Only this blood group.
        db: The database, as for `run`.

    Returns:
        A row a product and blood group, with the stock, the orders, the risks until the next van, and the
        `explanation` in words. `warnings` lists any product that failed, and says if a run is out of date.

    Raises:
        InputError: There is no such facility, run, product or group, or several regions have the facility.
        SolveError: Every run that was asked about failed.
    """
    return find_answer(facility, run, product, group, db).table()


def find_answer(
    facility: str, run: int | str | None, product: str | None, group: str | None, db: DatabaseName
) -> Answer:
    announce("Reading the runs")
    database = Database(db)
    found, morning = _find_facility(database, str(facility), _mornings(database, run))
    latest_day = max((each.date for each in morning if each.date), default=None)
    runs = _of_product(morning, product)
    with database.reading() as connection:
        newest = catalog.newest_dispatches(connection, runs[0].region)
        products = stored_products(connection, find_region(connection, runs[0].region).region_id)
    planned = [each for each in runs if not each.failed]
    if not planned:
        raise SolveError("\n".join(failure_lines(runs)))

    warnings = failure_lines(runs)
    if product is None and not runs[0].changes:
        warnings += [
            f"NO ORDERS for {name}: it has not been dispatched." for name in products if name not in newest
        ]
    for each in planned:
        warnings += _doubts(each, found, newest.get(each.product))
        if each.date != latest_day:
            warnings.append(f"NO ORDERS for {each.product} on {latest_day}. Its newest are for {each.date}.")
    warnings += [alert.line for name, alert in vanished_alerts(planned).items() if name == found]
    announce("Working out the risks")
    explained = [
        (each, explain(each, [found], groups, morning)[0])
        for each, groups in zip(planned, _groups(planned, group), strict=True)
        if groups and _has_part(each, found)
    ]
    if not explained:
        products = [each.product for each in planned]
        warnings.append(f"{quoted(found)} has no part in the orders for {name_list(products)}.")
    return Answer(found, explained, list(dict.fromkeys(warnings)))


def _has_part(run: Dispatch, facility: str) -> bool:
    """A donor site has none in a component, nor a hospital in the donations."""
    problem = run.checked_tables()[0]
    if facility not in Labels.of_run(run).names:
        return False
    return problem.components.empty or facility in problem.hospitals or bool(_links_at(run, facility))


def _mornings(database: Database, run: int | str | None) -> list[list[Dispatch]]:
    """The runs of each region that may be meant."""
    with database.reading() as connection:

        def newest_ids(region: str) -> list[int]:
            """A product that the region has dropped is passed over."""
            newest = catalog.newest_dispatches(connection, region)
            products = stored_products(connection, find_region(connection, region).region_id)
            kept = [each.run_id for product, each in newest.items() if product in products]
            return sorted(kept or [each.run_id for each in newest.values()])

        named = catalog.resolve_run(connection, "latest" if run is None else run)
        regions = [catalog.region_of(connection, named)]
        if run is None:
            regions = [
                name for name, entry in list_regions(connection).items() if not entry.retired
            ] or regions
        is_an_id = str(run).lstrip("0") == str(named)
        ids = [] if is_an_id else list(filter(None, map(newest_ids, regions)))
        mornings = [[read_run(connection, run_id) for run_id in each] for each in ids or [[named]]]
    if not isinstance(mornings[0][0], Dispatch):
        raise InputError(
            f"Run {named} is a plan for a period, and `why` explains a morning's orders. Make them with "
            "`bloodnet dispatch`, or give the id of a dispatch from `bloodnet runs`."
        )
    return [[each for each in morning if isinstance(each, Dispatch)] for morning in mornings]


def _find_facility(
    database: Database, asked: str, mornings: Sequence[list[Dispatch]]
) -> tuple[str, list[Dispatch]]:
    """Its id, and its region's runs. An id in its own case wins over any other match."""
    known = [(key, name, runs) for runs in mornings for key, name in _names(database, runs).items()]
    if not known:
        raise SolveError("\n".join(line for runs in mornings for line in failure_lines(runs)))

    def plain(text: str) -> str:
        return " ".join(text.casefold().split())

    matches = [(key, runs) for key, name, runs in known if plain(asked) in (plain(key), plain(name))]
    if len(regions := list(dict.fromkeys(runs[0].region for _, runs in matches))) > 1:
        raise InputError(f"{quoted(asked)} is in the regions {name_list(regions)}. Give one's name after it.")
    matches = [each for each in matches if each[0] == asked] or matches
    if len(matches) > 1:
        ids = name_list([key for key, _ in matches])
        raise InputError(f"Several facilities are called {quoted(asked)}. Give one's id: {ids}.")
    if not matches:
        names = list(dict.fromkeys(text for key, name, _ in known for text in (name, key)))
        holding = [name for name in names if plain(asked) and plain(asked) in plain(name)]
        hint = f" Did you mean one of {name_list(holding)}?" if len(holding) > 1 else ""
        hint = hint or nearest_id(holding[0] if holding else asked, names)
        where = name_list([runs[0].region for runs in mornings])
        raise InputError(
            f"There is no facility {quoted(asked)} in {where}.{hint or ' Give its id or its name.'}"
        )
    return matches[0]


def _names(database: Database, runs: Sequence[Dispatch]) -> dict[str, str]:
    """By id. A run that failed may have no facilities, so an earlier one then says whose region it is."""
    networks = [each.network for each in runs if each.network]
    if not networks:
        with database.reading() as connection:
            run_id = catalog.latest_run(connection, Dispatch, runs[0].region, runs[0].product)
            networks = [earlier.given_network()] if (earlier := intact_run(connection, run_id)) else []
    return {
        key: name
        for each in networks
        for key, name in zip(each.facilities.id, each.facilities.name, strict=True)
    }


def _of_product(runs: list[Dispatch], product: str | None) -> list[Dispatch]:
    if product is None:
        return runs
    if chosen := [each for each in runs if each.product.casefold() == product.casefold()]:
        return chosen
    products = [each.product for each in runs]
    where = f"run {runs[0].run_id}" if len(runs) == 1 else "that morning"
    raise InputError(
        f"--product: {where} has no product {quoted(product)}, only {name_list(products)}."
        + did_you_mean(product, products)
    )


def _groups(runs: Sequence[Dispatch], group: str | None) -> list[list[str]]:
    """For each run, those that are meant. AB means AB+ and AB-, and a product with none is told whole."""
    known = [each.checked_tables()[0].groups for each in runs]
    if group is None:
        return known
    asked = (blood_group(group) or group).casefold()

    def is_meant(name: str) -> bool:
        return name.casefold() in (asked, asked.rstrip("+-"), f"{asked}+", f"{asked}-")

    chosen = [[name for name in groups if not name or is_meant(name)] for groups in known]
    if not any(name for groups in chosen for name in groups):
        names = ", ".join(dict.fromkeys(name for groups in known for name in groups if name))
        remedy = f"Give one of {names}." if names else "These orders have no groups, so leave it out."
        raise InputError(f"--group: there is no blood group {quoted(group)}. {remedy}")
    return chosen


def _doubts(run: Dispatch, facility: str, newest: catalog.NewestRun | None) -> Iterator[str]:
    if run.changes:
        yield f"WHAT-IF: run {run.run_id} assumes {', '.join(run.changes)}. These are not orders to follow."
    elif newest and newest.run_id != run.run_id:
        failed = ", which FAILED" * (newest.status == "failed")
        yield f"OUT OF DATE: run {run.run_id} has been replaced by run {newest.run_id}{failed}."
    if note := Labels.of_run(run).past_note():
        yield f"OUT OF DATE: the orders are for {run.date}. {note}"
    for finding in run.findings:
        is_broken_promise = finding.code in (
            Code.FIRM_ORDER_UNMET,
            Code.KEPT_VAN_LOST_BAGS,
            Code.DONORS_NOT_BOOKED,
        )
        if is_broken_promise and finding.subject in ("", facility, *_links_at(run, facility)):
            yield f"{run.product}: {finding.text}" if run.product else finding.text


def _links_at(run: Dispatch, facility: str) -> list[str]:
    ids, links = run.given_network().facilities.id, run.given_network().links
    return list(links.id[(ids[links.head] == facility) | (ids[links.tail] == facility)])
