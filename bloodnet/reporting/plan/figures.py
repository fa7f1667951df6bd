"""A plan's figures and rankings, each worked out once for the terminal, the workbook and the page."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bloodnet.model.run import COSTS, ONE_POINT, Run
from bloodnet.reporting.formats import NEGLIGIBLE, share, zero_if_negligible
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.origins import is_import

COST_NAMES = dict(zip(COSTS, ("operating", "discarding", "risk", "shortage", "surplus"), strict=True))
SPENDING_PARTS = ("operating_cost", "discard_cost")
PENALTY_PARTS = ("shortage_cost", "surplus_cost", "risk_cost")


@dataclass(frozen=True)
class PlanFigures:
    """Units and money for one period."""

    collected: float  # from donors; the stored total of that name has the imports in it too
    imported: float
    delivered: float
    demand: float
    shortage: float
    below_target: float  # how far supply is under what the service levels need
    waste: float  # lost on the way
    left_over: float
    spending: float
    penalties_and_risk: float
    total_cost: float

    @classmethod
    def of(cls, run: Run) -> "PlanFigures":
        totals, sources = run.totals, collection_by_site(run)
        return cls(
            collected=float(sources["units"][~sources["is_import"]].sum()),
            imported=float(sources["units"][sources["is_import"]].sum()),
            delivered=totals["delivered"],
            demand=totals["expected_demand"],
            shortage=zero_if_negligible(totals["expected_shortage"], totals["expected_demand"]),
            below_target=float(run.certified_plan().below_target.sum()),
            waste=totals["wasted"],
            left_over=left_over(totals),
            spending=spending(totals),
            penalties_and_risk=penalties_and_risk(totals),
            total_cost=totals["objective"],
        )

    @property
    def waste_share(self) -> float:
        return share(self.waste, self.collected + self.imported)

    @property
    def left_over_share(self) -> float:
        return share(self.left_over, self.delivered)

    @property
    def shortage_share(self) -> float:
        return share(self.shortage, self.demand)


def spending(totals: Any) -> Any:
    """The money that is really paid. `totals` is one run's, or a table with a row a scenario."""
    return sum(totals[name] for name in SPENDING_PARTS)


def penalties_and_risk(totals: Any) -> Any:
    """The rest of the objective, which steers the plan but is paid to nobody."""
    return sum(totals[name] for name in PENALTY_PARTS)


def left_over(totals: Any) -> Any:
    """The units that the hospitals can expect not to use.

    For a supply v and a demand d, E(v − d)⁺ = v − E(d) + E(d − v)⁺.

    >>> left_over({"delivered": 12.0, "expected_demand": 10.0, "expected_shortage": 0.5})
    2.5
    """
    units = totals["delivered"] - totals["expected_demand"] + totals["expected_shortage"]
    return zero_if_negligible(units, totals["expected_demand"])


def hospitals(run: Run) -> pd.DataFrame:
    """`run.demand_points` with each one's `name`, those with the most units short first."""
    points = run.demand_points
    shortage = zero_if_negligible(points["expected_shortage"], points["expected_demand"])
    named = points.assign(name=points["facility"].map(Labels.of_run(run).names), expected_shortage=shortage)
    return named.sort_values(["expected_shortage", "stockout_probability"], ascending=False, kind="stable")


def collection_by_site(run: Run) -> pd.DataFrame:
    """What enters the network, by `origin` and `site` (display names), with `units` and `is_import`.

    Donors' blood has one row a site, and no origin. It comes before the imports, and the most comes first.
    """
    network, names = run.certified_plan().network, Labels.of_run(run).names
    from_origin = network.facilities.is_origin[network.links.tail]
    links = run.links.assign(is_import=is_import(network)[network.links.tail])[from_origin]
    links = _in_use(links.assign(origin=links["from"].where(links["is_import"], "")), run)
    sites = links.groupby(["is_import", "origin", "to"], sort=False)["flow"].sum().reset_index(name="units")
    sites = sites.assign(origin=sites["origin"].map(names), site=sites["to"].map(names))
    sites = sites.sort_values(["is_import", "units"], ascending=[True, False], kind="stable")
    return sites[["origin", "site", "units", "is_import"]]


def routes_in_use(run: Run) -> pd.DataFrame:
    """`run.links` that carry blood on from a site, with `from_name` and `to_name`, busiest first."""
    network, names = run.certified_plan().network, Labels.of_run(run).names
    links = _in_use(run.links[~network.facilities.is_origin[network.links.tail]], run)
    named = links.assign(from_name=links["from"].map(names), to_name=links["to"].map(names))
    # Links in series carry the same but for rounding, which should not decide their order.
    return named.sort_values("flow", key=lambda flow: -(flow / flow.max()).round(9), kind="stable")


def _in_use(links: pd.DataFrame, run: Run) -> pd.DataFrame:
    return links[links["flow"] > NEGLIGIBLE * run.totals["collected"]]


def bottlenecks(run: Run) -> pd.DataFrame:
    """`run.links` that are full, with what one more unit of capacity `saves` in a period, most first."""
    return _confirmed(run, "capacity")


def losses_worth_cutting(run: Run) -> pd.DataFrame:
    """`run.links` whose loss was cut and solved again, with the `units_saved` and what that `saves`.

    The cut is one unit in a hundred of the link's flow, or all of its loss where that is less.
    They are ranked by `saves_a_unit` = `saves` / `units_saved`.
    """
    links = _confirmed(run, "loss")
    units_saved = links["flow"] * (1 - links["multiplier"]).clip(upper=ONE_POINT)
    links = links.assign(units_saved=units_saved, saves_a_unit=links["saves"] / units_saved)
    return links.sort_values("saves_a_unit", ascending=False, kind="stable")


def _confirmed(run: Run, kind: str) -> pd.DataFrame:
    """The links with a confirmed saving from more capacity or less loss, as `saves`, most first."""
    links = run.links.rename(columns={f"{kind}_worth_confirmed": "saves"})
    return links[links["saves"] > 0].sort_values("saves", ascending=False, kind="stable")


def by_stockout_probability(run: Run) -> pd.DataFrame:
    """The demand points in the order of the workbook's sheet and of a CSV file."""
    keys = ["stockout_probability", "expected_shortage"]
    return run.demand_points.sort_values(keys, ascending=False, kind="stable")
