"""Lets `run`, which knows one product, plan a component: its donations' links become the product's own."""

from typing import Any

import numpy as np

from bloodnet.findings import Code, FindingLog, name_list
from bloodnet.region.region import Region

# The power of the flow that each cost multiplies.
_POWERS = {
    **dict.fromkeys(("cost_linear", "discard_per_wasted_unit", "discard_linear", "risk_linear"), 1),
    **dict.fromkeys(("cost_quadratic", "discard_quadratic", "risk_quadratic"), 2),
}


def with_donations_as_product(region: Region, links: dict[str, Any], findings: FindingLog) -> dict[str, Any]:
    """The columns of the links, with the donations counted in units of the one product of `region`.

    With the yield y, f units are f / y donations. So a capacity becomes y times as large, and a cost c·fⁿ
    becomes c / yⁿ · fⁿ. A multiplier could not hold the yield, which may be above 1.
    """
    if not region.has_stock or not len(region.components):
        return links
    made_from, product, units, cost = region.components.iloc[0]
    theirs = (region.links["product"] == made_from).to_numpy()
    scale = np.where(theirs, units, 1.0)
    powers = _POWERS | {"cost_power": np.nan_to_num(links["cost_exponent"], nan=1.0), "capacity": -1}
    scaled = {name: np.asarray(links[name], float) / scale**power for name, power in powers.items()}

    # Making is paid on what reaches a laboratory. If apheresis shares such a link, on what leaves an origin.
    laboratories = region.facilities["facility"][region.facilities["kind"] == "component_lab"]
    is_last = theirs & region.links["to"].isin(laboratories).to_numpy()
    goes_on = region.links["to"][theirs & ~is_last].isin(region.links["from"][theirs]).all()
    made = np.nan_to_num(links["multiplier"], nan=1.0) * (
        is_last if goes_on else theirs & region.leaves_origin()
    )
    scaled["cost_linear"] = np.nan_to_num(scaled["cost_linear"]) + np.nan_to_num(cost) * made

    what = (
        f"{product} is planned alone, so it bears the whole cost of its {made_from}. These links count the "
        f"{product} that the donations give, at {units:g} each, and their costs include making it"
    )
    findings.warn(Code.PLANNED_FROM_DONATIONS, product, what, name_list(list(region.links["link"][theirs])))
    return links | scaled
