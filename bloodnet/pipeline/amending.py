"""`amend`: change the latest morning's orders, and store who changed what, why, and at what cost."""

import datetime as dt
import getpass
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from bloodnet.analysis.scenario import as_texts
from bloodnet.errors import InputError, SolveError, did_you_mean
from bloodnet.findings import FOLLOW_FROM_ORDERS, FOLLOW_FROM_SUPPLY, Code, name_list, quoted
from bloodnet.model.network import Network
from bloodnet.pipeline.batches import checked_run
from bloodnet.pipeline.dispatching import DispatchHandler, chosen_products
from bloodnet.pipeline.handler import Job
from bloodnet.pipeline.mornings import latest_morning
from bloodnet.progress import announce
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.text import id_key
from bloodnet.reporting.dispatch.amended import AmendedRun
from bloodnet.stock.amending import Change, amend_orders, changed_lines
from bloodnet.stock.amendment_effects import AmendedOrders, with_effects
from bloodnet.stock.amendments import Action, Amendment, AmendmentCost, Request
from bloodnet.stock.fixed_costs import Charge, charges_of
from bloodnet.stock.kept_vans import feeding_links
from bloodnet.stock.run import Dispatch
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName, utc_now
from bloodnet.store.dispatch_rows import DispatchResults
from bloodnet.store.runs import FinishedRun, RunRequest, SealedRun

MOST_UNITS = 10**7
MOST_LETTERS = 1000  # of a reason, or of a person's name


@dataclass(frozen=True)
class AmendedMorning:
    amended: list[AmendedRun]
    earlier: list[Dispatch]  # each product's run before the amendment, failed or not
    skipped: list[str]  # the region's products that have no run for this morning

    @property
    def dispatches(self) -> list[Dispatch]:
        """The whole morning as it now stands."""
        new = {each.run.product: each.run for each in self.amended}
        return [new.get(run.product, run) for run in self.earlier]


def amend(
    region: str | None = None,
    *,
    reason: str,
    product: str | None = None,
    send: Mapping[str, object] | Iterable[str] = (),
    cancel: Iterable[str] = (),
    keep: Iterable[str] = (),
    reopen: Iterable[str] = (),
    by: str | None = None,
    dry_run: bool = False,
    db: DatabaseName = None,
) -> list[Dispatch]:
    """Change the latest morning's orders by the least that will do. Every other line keeps its bags.

    Args:
        region: A loaded region's name. Needless if only one is loaded.
        reason: Why, for the audit trail and the sheet.
        product: Only this product. `send` needs it where the link carries several.
        send: Exactly so many units on a link: `["van Ash=O-:6"]`, or `{"van Ash": "O-:6"}`. With no group, it
            is the total, or a session's donors. Here and below, `LINK@DATE` is today's booking for that day.
        cancel: Links that take nothing today.
        keep: Vans that are packed or gone. No later amendment or dispatch of this morning changes them.
        reopen: Links whose earlier amendments no longer hold, so that their firm orders apply again.
        by: Who decided. By default, the name that you logged in with.
        dry_run: Store nothing.
        db: The database, as for `run`.

    Returns:
        A new dispatch for each product that has any of these links; and, if what is collected or made
        changes, for the donations and all their components. They become the latest.

    Raises:
        InputError: The amendment is impossible, or names no such link. Nothing is changed.
    """
    requests = parse_requests(send, cancel, keep, reopen)
    return [each.run for each in amend_morning(region, requests, reason, product, by, dry_run, db).amended]


def parse_requests(
    send: Mapping[str, object] | Iterable[str],
    cancel: Iterable[str],
    keep: Iterable[str],
    reopen: Iterable[str],
) -> list[Request]:
    texts = [f"{link}={load}" for link, load in send.items()] if isinstance(send, Mapping) else as_texts(send)
    requests = [request for text in texts for request in _send_requests(text)]
    for action, links in ((Action.CANCEL, cancel), (Action.KEEP, keep), (Action.REOPEN, reopen)):
        requests += (Request(action, link) for link in as_texts(links))
    if not requests:
        raise InputError("Say what to change, with --send, --cancel, --keep or --reopen.")
    return requests


def _send_requests(text: str) -> Iterable[Request]:
    """From `LINK=GROUP:UNITS` or `LINK=UNITS`. Commas part several groups."""
    link, _, loads = text.rpartition("=")
    for load in re.split(r",(?!\d{3}\b)", loads):
        group, _, units = (part.strip() for part in load.rpartition(":"))
        if not (link and units.isascii() and units.isdigit() and len(units) < len(str(MOST_UNITS))):
            raise InputError(
                f'--send {quoted(text)}: write LINK=GROUP:UNITS, as in "van Ash=O-:6", or LINK=UNITS for a '
                f"total. The units are a whole number from 0, and under {MOST_UNITS:,}."
            )
        yield Request(Action.SEND, link, group, int(units))


def amend_morning(
    region: str | None,
    requests: Sequence[Request],
    reason: str,
    product: str | None,
    by: str | None,
    dry_run: bool,
    db: DatabaseName,
) -> AmendedMorning:
    """All the products' runs are stored, or none. If another run comes first, it is amended in its turn."""
    who, why = _text("--by", _login_name() if by is None else by), _text("--reason", reason)
    database = Database(db)
    if not dry_run:
        database.upgrade_if_file()
    while True:
        entry, products, newest, earlier = latest_morning(database, region, "amend")
        meant = chosen_products(products, product)
        chosen = _chosen_runs(earlier, meant)
        missed = tuple(
            name for name in meant if name not in {run.product for run in chosen if not run.failed}
        )
        record = Amendment(0, who, utc_now(), "", why, (), AmendmentCost(0, 0, 0, 0), missed_products=missed)
        made = _amended_in_turn(earlier, _requests_by_run(chosen, requests), record)
        if dry_run:
            new = [finished.unstored() for finished, _ in made.values()]
            break
        sealed = [SealedRun(finished) for finished, _ in made.values()]
        announce("Storing the runs")
        with database.writing() as connection:
            if catalog.newest_dispatches(connection, entry.name) == newest:
                new = [each.save(connection, entry.region_id) for each in sealed]
                break
    narrowed = DispatchHandler(database).narrowed
    amended = [
        AmendedRun(run, narrowed(now), *made[run][1].risks) for run, now in zip(made, new, strict=True)
    ]
    planned = {run.product for run in earlier}
    return AmendedMorning(amended, earlier, [name for name in products if name not in planned])


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (ImportError, KeyError, OSError):
        raise InputError("Nothing says who you are. Give your name with --by.") from None


def _text(option: str, given: str) -> str:
    """On one line, and fit for any database."""
    text = " ".join(str(given or "").replace("\0", " ").encode(errors="replace").decode().split())
    if not 0 < len(text) <= MOST_LETTERS:
        raise InputError(f"{option} must say something, in at most {MOST_LETTERS:,} letters.")
    return text


def _chosen_runs(morning: Sequence[Dispatch], products: Sequence[str]) -> list[Dispatch]:
    runs = [run for run in morning if run.product in products]
    if all(run.failed for run in runs):
        failures = [f"Run {run.run_id}, of {run.product}, failed: {run.reason}" for run in runs]
        lack = (
            f"The latest morning has no orders for {name_list(products)}. Make them with `bloodnet dispatch`."
        )
        raise InputError(lack, *failures)
    return runs


def _requests_by_run(
    runs: Sequence[Dispatch], requests: Sequence[Request]
) -> list[tuple[Dispatch, list[Request]]]:
    """Each product that has any of the links, with its requests in its own spelling of links and groups."""
    by_run: dict[Dispatch, list[Request]] = {run: [] for run in runs if not run.failed}
    requests = [_dated(each, list(by_run)) for each in requests]
    for request in _with_feeders(requests, list(by_run)):
        link, carriers = _find_link(request, list(by_run))
        failed = [run for run in runs if run.failed]
        if request.action is Action.SEND and len(carriers + failed) > 1:
            products = name_list([run.product for run in carriers + failed])
            raise InputError(f"--send: {quoted(link)} may carry {products}. Name one with --product.")
        for run in carriers:
            own = request._replace(link=link, blood_group=_find_group(request.blood_group, run))
            for other in (
                each for each in by_run[run] if (each.link, each.date) == (link, own.date) and each != own
            ):
                if other.action is not own.action or other.blood_group == own.blood_group or own.date:
                    why = "" if request in requests else ", as a van that is kept has bags that came by it"
                    raise InputError(f"--{other} and --{own} contradict each other{why}. Give one of them.")
            by_run[run] += [own] * (own not in by_run[run])
    return [(run, _in_plan_groups(own, run)) for run, own in by_run.items() if own]


def _dated(request: Request, runs: Sequence[Dispatch]) -> Request:
    """With the date of `LINK@DATE` split off, unless a link's own id has that @."""
    link, _, when = (part.strip() for part in request.link.rpartition("@"))
    if not link or any(id_key(request.link) in map(id_key, run.given_network().links.id) for run in runs):
        return request
    today = runs[0].checked_tables()[0].date
    days = {"today": today, "tomorrow": today + dt.timedelta(1)}
    try:
        date = days.get(when.casefold()) or dt.date.fromisoformat(when)
    except ValueError:
        raise InputError(
            f"--{request.action} {quoted(request.link)}: after the @, write the booking's day, as in "
            f"@{days['tomorrow']}."
        ) from None
    return request._replace(link=link, date=None if date == today else date)


def _in_plan_groups(requests: Sequence[Request], run: Dispatch) -> list[Request]:
    """Of plasma, AB+ and AB- both mean AB, and add up."""
    units: Counter[Request] = Counter()
    for each in requests:
        group = run.checked_tables()[0].group_of(each.blood_group)
        units[each._replace(blood_group=group, units=0)] += each.units
    return [request._replace(units=count) for request, count in units.items()]


def _with_feeders(requests: Sequence[Request], runs: Sequence[Dispatch]) -> list[Request]:
    """A van can be packed only once those that bring its bags have arrived, so they are kept too."""
    every, orders = list(requests), {run: run.checked_orders().lines for run in runs}
    for request in every:  # which grows
        link, carriers = _find_link(request, runs)
        for run in carriers if request.action is Action.KEEP and not request.date else ():
            feeders = feeding_links(run.checked_tables()[0], link, orders[run], run.bags)
            every += [each for name in sorted(feeders) if (each := Request(Action.KEEP, name)) not in every]
    return every


def _find_link(request: Request, runs: Sequence[Dispatch]) -> tuple[str, list[Dispatch]]:
    """The link's id, and the runs whose product may take it."""
    networks = {run: run.given_network() for run in runs}
    known = sorted({link for network in networks.values() for link in network.links.id.tolist()})
    alike = (
        [request.link] if request.link in known else [k for k in known if id_key(k) == id_key(request.link)]
    )
    if len(alike) == 1:
        return alike[0], [run for run, network in networks.items() if alike[0] in network.links.id]
    hint = _links_meant(request.link, networks.values()) or did_you_mean(request.link, known)
    products = name_list([run.product for run in runs])
    raise InputError(f"--{request.action}: there is no link {quoted(request.link)} for {products}.{hint}")


def _links_meant(name: str, networks: Iterable[Network]) -> str:
    """People know a van by its round, or by the hospital that it goes to."""
    key, on_round, leading_there = id_key(name), set[str](), set[str]()
    for network in networks:
        links, places = network.links, network.facilities
        for link, head, its_round in zip(links.id, links.head, links.round, strict=True):
            if its_round and key == id_key(its_round):
                on_round.add(link)
            if key in (id_key(places.id[head]), id_key(places.name[head])):
                leading_there.add(link)
    hint = f" That facility is reached by {name_list(sorted(leading_there))}." if leading_there else ""
    if on_round:
        hint += f" For the round, name each of its drops: {', '.join(map(quoted, sorted(on_round)))}."
    return hint


def _find_group(text: str, run: Dispatch) -> str:
    problem = run.checked_tables()[0]
    groups, is_plasma = problem.groups, problem.product.compatibility == "plasma"
    for name in (text, blood_group(text)):
        if name is not None and ((problem.group_of(name) if is_plasma else name) in groups or not text):
            return name
    has = f"It has {', '.join(groups)}" if groups != [""] else "It has no groups, so write LINK=UNITS"
    raise InputError(f"--send: {run.product} has no blood group {quoted(text)}. {has}.")


def _amended_in_turn(
    morning: Sequence[Dispatch], requests: Iterable[tuple[Dispatch, list[Request]]], record: Amendment
) -> dict[Dispatch, tuple[FinishedRun, AmendedOrders]]:
    """A trip that products share is paid for by the first that needs it, and saved by the last to leave.

    A change in what is collected or made touches the whole family: the donations, and their components.
    """
    planned = [run for run in morning if not run.failed]
    charges = {run: charges_of(run.checked_tables()[0], run.checked_orders().lines) for run in planned}
    changes: dict[Dispatch, Change] = {}
    for run, own in requests:
        del charges[run]
        said = replace(record, what="; ".join(map(str, own)))
        change = changes[run] = _change(run, own, said, set[Charge]().union(*charges.values()))
        charges[run] = charges_of(change.data.problem, change.orders.lines)

    amended: dict[Dispatch, AmendedOrders] = {}
    for name in dict.fromkeys(change.earlier.family for change in changes.values()):
        family = [run for run in planned if run.checked_tables()[0].family == name]
        causes = [changes[run] for run in family if run in changes and changes[run].changes_supply]
        if causes and name in (run.product for run in family):
            what = "; ".join(dict.fromkeys(each.data.problem.amendments[-1].what for each in causes))
            said = replace(record, what=what)
            changes |= {run: _change(run, (), said, set()) for run in family if run not in changes}
        family = [run for run in family if run in changes]
        amended.update(zip(family, with_effects([changes[run] for run in family]), strict=True))
    return {run: (_finished(run, amended[run]), amended[run]) for run in planned if run in amended}


def _change(run: Dispatch, requests: Sequence[Request], record: Amendment, paid: set[Charge]) -> Change:
    announce(f"Amending the orders for {run.product}")
    assert run.run_id
    record = replace(record, amends=run.run_id)
    before = replace(run.checked_orders(), findings={run.product: run.findings_of(*FOLLOW_FROM_SUPPLY)})
    try:
        return amend_orders(run.checked_tables()[0], before, run.bags, requests, record, paid)
    except InputError as error:
        raise InputError(
            *(f"{run.product}: {fault}" for fault in error.faults), "Nothing was changed."
        ) from None


def _finished(run: Dispatch, amended: AmendedOrders) -> FinishedRun:
    *carried, last = amended.problem.amendments
    # What a van left without is still lacking once it is kept.
    kept = [each.link for each in last.links if each.action is Action.KEEP]
    lacking = [finding for finding in run.findings_of(Code.FIRM_ORDER_UNMET) if finding.subject in kept]
    findings = (*(each for each in run.findings if each.code not in FOLLOW_FROM_ORDERS), *lacking)
    request = RunRequest(Dispatch.kind, run.region, last.amended_at, run.product)
    finished = checked_run(Job(request, amended.problem, findings, run.assumptions, run), amended.orders)
    if not isinstance(finished.results, DispatchResults):
        raise SolveError(f"{run.product}: {finished.reason} Nothing was changed.")
    tables = finished.results.tables
    expiry = float(tables.shelves["expected_expiry"].sum()) - run.totals["expected_expiry"]
    changed = changed_lines(amended.problem, run.checked_tables()[1], tables)
    last = replace(last, cost=last.cost._replace(added_expiry=expiry), changed_lines=changed)
    results = DispatchResults(replace(amended.problem, amendments=(*carried, last)), tables)
    return replace(finished, results=results, findings=tuple(dict.fromkeys(finished.findings)))
