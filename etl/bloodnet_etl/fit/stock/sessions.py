"""What booking donors ahead means for a problem: how far it must look, and whether its diary is there."""

import math

import numpy as np

from bloodnet.findings import Code, Finding, Severity, name_list
from bloodnet.region.donations import Carriers, family_of
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force

LEAST_WEEKS = 3  # of forecast


def forecast_days(whole: Region, name: str) -> int:
    """Whole weeks that reach a week past the last donors' blood. It is the same for all of a family."""
    days = int(settings_in_force(whole.settings, has_stock=True)["horizon"])
    if (whole.links["notice"] > 0).any():
        carriers, facilities = Carriers(whole), whole.facilities
        links = whole.links[np.any([carriers.of[each] for each in family_of(whole, name)], axis=0)]
        if (notice := links["notice"].max()) > 0:
            # A route's days: those of the slowest link out of each tier that holds no stock.
            tiers = facilities[~whole.holds_stock()].set_index("facility")["kind"]
            days += int(notice + links["days"].groupby(links["from"].map(tiers)).max().sum())
    return 7 * max(LEAST_WEEKS, math.ceil(days / 7) + 1)


def diary_warnings(region: Region) -> list[Finding]:
    """The warning, if any, of one product's links that have notice and no firm order at all."""
    links = region.links[(region.links["notice"] > 0) & (region.links["capacity"] != 0)]
    if not (empty := sorted(set(links["link"]) - set(region.firm_orders["link"]))):
        return []
    text = (
        f"Donors are booked ahead on {name_list(empty)}, but firm_orders has no row there, so none are "
        "expected within the notice. The diary was probably not exported. If it is empty, give a row of 0."
    )
    severity = Severity.ACT_TODAY if len(empty) == len(links) else Severity.WARNING
    return [Finding(Code.NO_DIARY, "firm_orders", text, severity)]
