"""What must be read before any order is carried out, and who is to act on it.

The analyst runs bloodnet, and the store packs the vans. Packers see only their own van's page, so whatever
bears on that van is said there again.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from bloodnet.findings import MOST_OF_A_KIND, Code, Finding, Severity, counted, first_few
from bloodnet.reporting.labels import Labels
from bloodnet.stock.run import Dispatch, donation_names

NOT_ON_THIS_SHEET = "NOT ON THIS SHEET"
# What a page's readers do about a product with no orders.
VAN_REMEDY = "The store must telephone {}, and order and send what is needed by hand."
STORE_REMEDY = VAN_REMEDY.format("each hospital")
SUPPLY_REMEDY = "For that, booked sessions go ahead, and donors and imports must be ordered as usual."
LABORATORY_REMEDY = "For that, the laboratory must work as usual."

# What heads a finding that needs action today. With several products, `{of}` names the finding's own.
_SHORT_AHEAD = "SHORT{of} IN THE COMING DAYS"
# What matters most is first: what a person counts on and will not get, then the nearest lack.
_HEADINGS = {
    Code.OTHER_ORDERS_CHANGED: "OTHER PRODUCTS' ORDERS CHANGED",
    Code.DONATIONS_FAILED: "NOTHING PLANNED FOR THE LABORATORY",
    Code.COMPONENT_FAILED: "MAKE AS USUAL",
    Code.BOOKING_NOT_IN_DIARY: "BOOKINGS MISSING FROM THE DIARY",
    Code.NO_DIARY: "NO DIARY{of}",
    Code.KEPT_VAN_LOST_BAGS: "CHECK A VAN{of} THAT HAS LEFT",
    Code.FIRM_ORDER_UNMET: "FIRM ORDER{of} NOT MET",
    Code.STORE_RUNS_LOW: "STORE RUNNING OUT{of}",
    Code.NO_OPEN_ROUTE: _SHORT_AHEAD,
    Code.SUPPLY_FALLS_BEHIND: _SHORT_AHEAD,
    Code.PLACEHOLDER_URGENT_LINKS: "URGENT LINKS NOT CONFIRMED",
    Code.PLACEHOLDER_BOOKINGS: "DONORS NOT CONFIRMED",
}
_FOR_DONOR_PLANNER = (
    Code.COMPONENT_FAILED,
    Code.BOOKING_NOT_IN_DIARY,
    Code.NO_DIARY,
    Code.PLACEHOLDER_BOOKINGS,
)
_OTHER_HEADING = "CHECK THE ORDERS{of}"
_VANISHED_HEADING = "STOCK MISSING FROM THE COUNT"
# For the analyst's log. An alert has the staff's instructions in its place, once for all products.
_VANISHED_REMEDY = " That shelf is planned as empty. Mend the count, or give it a row of 0 units."
_MOST_FAULTS_PRINTED = 3


class VanishedAlert(NamedTuple):
    name: str  # of the facility
    who: str
    line: str


def action_lines(runs: Sequence[Dispatch]) -> list[str]:
    """The findings that need action today, each with its heading. They head the screen and the sheet.

    A doubtful count is first, since every other line rests on it. The rest go by kind, across the products.
    """
    vanished = list(vanished_alerts(runs).values())
    lines = [alert.line for alert in vanished[:MOST_OF_A_KIND]]
    if others := [alert.name for alert in vanished[MOST_OF_A_KIND:]]:
        lines.append(f"{_VANISHED_HEADING}. The same goes for {', '.join(others)}.")
    urgent = [
        (finding, f" OF {run.product.upper()}" if len(runs) > 1 else "")
        for run in runs
        for finding in run.findings
        if finding.severity is Severity.ACT_TODAY and finding.code is not Code.STOCK_ROWS_VANISHED
    ]
    rank = {code: at for at, code in enumerate(_HEADINGS)}
    for finding, of in sorted(urgent, key=lambda each: rank.get(each[0].code, len(rank))):
        lines.append(f"{_HEADINGS.get(finding.code, _OTHER_HEADING).format(of=of)}. {finding.text}")
    return list(dict.fromkeys(lines))  # what is true of the whole region is said once


def booking_alerts(runs: Sequence[Dispatch]) -> list[str]:
    """Those of `action_lines` that the donor planner must read."""
    starts = tuple(_HEADINGS[code].format(of="") for code in _FOR_DONOR_PLANNER)
    return [line for line in action_lines(runs) if line.startswith(starts)]


def amendment_lines(run: Dispatch) -> list[str]:
    """Who changed this morning's orders, when, what and why; oldest first."""
    return [
        f"AMENDED by {each.who} at {each.amended_at[:16]} UTC, from run {each.amends}: "
        f'{each.what}. Why: "{each.why}"'
        for each in run.amendments
    ]


def vanished_finding(facility: str, name: str, product: str, units: int, day: str) -> Finding:
    """`day` is that of the last count that listed the shelf. It is empty if that count had none."""
    count = f"the count of {day}" if day else "an earlier count"
    text = f"{name} had {counted(units, 'unit')} of {product} at {count}, and none is listed there now."
    return Finding(Code.STOCK_ROWS_VANISHED, facility, text + _VANISHED_REMEDY, Severity.ACT_TODAY)


def vanished_alerts(runs: Sequence[Dispatch]) -> dict[str, VanishedAlert]:
    """By facility, one for each whose rows have gone from the count, whatever the number of products."""
    found: dict[str, list[tuple[Dispatch, Finding]]] = {}
    for run in runs:
        for finding in run.findings:
            if finding.code is Code.STOCK_ROWS_VANISHED and not run.failed:
                found.setdefault(finding.subject, []).append((run, finding))
    return {
        facility: _vanished_alert(own[0][0], facility, [finding for _, finding in own])
        for facility, own in found.items()
    }


def _vanished_alert(run: Dispatch, facility: str, findings: Sequence[Finding]) -> VanishedAlert:
    name, facilities = Labels.of_run(run).names.get(facility, facility), run.given_network().facilities
    who = "the store" if facility in facilities.id[facilities.kind == "demand_point"] else "the analyst"
    facts = " ".join(finding.text.removesuffix(_VANISHED_REMEDY) for finding in findings)
    line = (
        f"{_VANISHED_HEADING}. {facts} These orders assume that it has none. Before a van leaves for it or "
        f"from it, {who} must telephone {name} and ask. If it has stock, the van waits for a new sheet from "
        "the analyst. If not, the van goes, and the analyst adds a row of 0 units."
    )
    return VanishedAlert(name, who, line)


def failure_lines(runs: Sequence[Dispatch]) -> list[str]:
    """Why each product that failed has no orders. Products that share a reason share a line."""
    by_reason: dict[str, list[Dispatch]] = {}
    for run in runs:
        if run.failed:
            by_reason.setdefault(str(run.reason), []).append(run)
    lines = []
    for reason, failed in by_reason.items():
        faults = reason.split("\n")
        why = first_few(faults, len(faults), " ", _MOST_FAULTS_PRINTED)
        whose = "Its run" if len(failed) == 1 and failed[0].product else "The runs"
        lines.append(f"NO ORDERS for {_products(failed)}. {whose} failed: {why}")
    return lines


def failure_alerts(runs: Sequence[Dispatch], remedy: str = STORE_REMEDY) -> list[str]:
    """Who must do what for the products that failed. Empty if none did."""
    kinds = donation_names(runs)
    remedies = {
        False: remedy,
        True: "Sessions that are booked go ahead, and the donor planner must book as usual.",
    }
    return [
        f"NO ORDERS for {_products(failed)}. {words} "
        "The analyst must mend the failure, and print a new sheet."
        for is_donations, words in remedies.items()
        if (failed := [run for run in runs if run.failed and (run.product in kinds) == is_donations])
    ]


def _products(runs: Collection[Dispatch]) -> str:
    return ", ".join(run.product or "any product" for run in runs)


def past_alerts(labels: Labels) -> list[str]:
    remedy = "The store must not pick from this sheet. The analyst must print one from the latest stock."
    return [f"{note} {remedy}"] if (note := labels.past_note()) else []


def skipped_alerts(products: Sequence[str]) -> list[str]:
    """For the region's products that a sheet was not asked to hold."""
    if not products:
        return []
    return [
        f"{NOT_ON_THIS_SHEET}: {', '.join(products)}. The store must get those orders from the analyst, "
        "or else order by hand."
    ]


def dropped_alerts(products: Sequence[str]) -> list[str]:
    if not products:
        return []
    return [
        f"NO ORDERS for {', '.join(products)}, which the table products no longer has. The analyst must "
        "check that this is meant. If it is not, the store must order by hand."
    ]


def replaced_alert(run: Dispatch, later_id: int) -> str:
    return (
        f"OUT OF DATE: {run.product} has a later run, {later_id}. The store must not pick from this sheet. "
        "The analyst must print the latest."
    )
