"""Warns of whatever a draft made up, until the analyst has changed it."""

from bloodnet.findings import Code, FindingLog, Severity, counted, name_list
from bloodnet.region.region import Region
from bloodnet.region.tables.network import (
    PLACEHOLDER_APHERESIS_COST,
    PLACEHOLDER_COMPONENT_COST,
    PLACEHOLDER_DELIVERY_COST,
    PLACEHOLDER_DRIVE_DONOR_COST,
    PLACEHOLDER_DROP_COST,
    PLACEHOLDER_MAKING_COST,
    PLACEHOLDER_POOL_COST,
    PLACEHOLDER_REASON,
    PLACEHOLDER_ROUND_COST,
    PLACEHOLDER_SESSION_COST,
    PLACEHOLDER_SHORTAGE_PENALTY,
    PLACEHOLDER_SURPLUS_PENALTY,
    PLACEHOLDER_URGENT_COST,
)

_DONOR_COSTS = (PLACEHOLDER_MAKING_COST, PLACEHOLDER_DRIVE_DONOR_COST, PLACEHOLDER_APHERESIS_COST)
_COSTS = (
    ("links", "cost_linear", (*_DONOR_COSTS, PLACEHOLDER_DELIVERY_COST)),
    ("demand_points", "shortage_penalty", (PLACEHOLDER_SHORTAGE_PENALTY,)),
    ("demand_points", "surplus_penalty", (PLACEHOLDER_SURPLUS_PENALTY,)),
    ("links", "fixed_cost", (PLACEHOLDER_DROP_COST, PLACEHOLDER_SESSION_COST)),
    ("rounds", "fixed_cost", (PLACEHOLDER_ROUND_COST,)),
    ("components", "cost", (PLACEHOLDER_COMPONENT_COST, PLACEHOLDER_POOL_COST)),
)


def warn_of_placeholders(region: Region, findings: FindingLog) -> None:
    for table, column, placeholders in _COSTS:
        if count := int(getattr(region, table)[column].isin(placeholders).sum()):
            findings.warn(
                Code.PLACEHOLDER_COSTS,
                table,
                "Some costs are still placeholders, which end in .0001, so the plan is only a trial. Replace "
                "them with your own",
                f"{column} in {counted(count, 'row')} of {table}",
            )
    # A wrong cost wastes money, but a wrong urgent link leaves a patient waiting. So the staff are told too.
    if hospitals := sorted(set(region.links["to"][region.links["urgent_cost"] == PLACEHOLDER_URGENT_COST])):
        findings.warn(
            Code.PLACEHOLDER_URGENT_LINKS,
            "links",
            "A dispatch keeps less at a hospital that can fetch a unit in time for its patient, at any hour. "
            "That is only a guess while urgent_cost in links is a placeholder, and a wrong guess can harm a "
            "patient. The analyst must give the real cost, or blank it where a unit would come too late, for",
            name_list(hospitals),
            Severity.ACT_TODAY,
        )
    diary = region.firm_orders
    if sessions := sorted(set(diary["link"][diary["reason"] == PLACEHOLDER_REASON])):
        findings.warn(
            Code.PLACEHOLDER_BOOKINGS,
            "bookings",
            "A dispatch counts on the donors in the diary, and books fewer for them. Those whose reason is "
            f"{PLACEHOLDER_REASON} were made up, and will not come. The analyst must list the real ones in "
            "bookings, for",
            name_list(sessions),
            Severity.ACT_TODAY,
        )
