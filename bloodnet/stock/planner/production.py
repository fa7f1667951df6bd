"""What the laboratories make: the rows that join a component to its donations.

    Σ made of a group at a laboratory ≤ yield × the donations of that group that reach it

So a donation is worth what its components are worth together. What is not worth its cost is not made.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.donations import Separation
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.lp import ABSENT, Solution
from bloodnet.stock.planner.params import AVOID
from bloodnet.stock.planner.sessions import Sessions
from bloodnet.stock.planner.supply_model import SupplyModel


class Made(NamedTuple):
    """Today's, by [route, group]. Units are not yet whole."""

    units: Floats
    is_scarce: Flags  # more would be made, if more donors came


class Production(NamedTuple):
    separation: Separation
    route: Ints  # [production route]
    variable: Ints  # [production route, group, day], with the sessions' shares
    rows: Ints  # [laboratory, group, bucket]

    def today(self, model: SupplyModel, solution: Solution) -> Made:
        separation = self.separation
        made = Made(
            *(np.zeros((len(model.data.routes), model.data.shape[1]), kind) for kind in (float, bool))
        )
        made.units[self.route] = solution.values[self.variable[..., 0]].clip(0)
        worth = -solution.duals[self.rows[separation.laboratory[self.route], :, 0]]
        made.is_scarce[self.route] = worth > AVOID * model.sourcing.costs.scale
        return made

    def donor_worth(self, model: SupplyModel, solution: Solution, donors: Floats) -> Floats:
        """[donors' group]. `donors` is [route, day]."""
        separation, donations = self.separation, self.separation.donations
        arriving = separation.arriving(donors * (donations.data.route_group == NONE)[:, None])
        price = -solution.duals[self.rows[..., model.buckets.of(np.arange(donations.data.days))]]
        return np.asarray(
            (separation.groups.T @ price * arriving * separation.yields(arriving)).sum(axis=(0, 2))
        )


def define_production(model: SupplyModel, own: Sessions, donors: Sessions) -> Production:
    """`own` has each route's total, which is split here by group."""
    program, buckets, separation = model.program, model.buckets, model.sourcing.separation
    assert separation
    route, donations = np.flatnonzero(separation.laboratory != NONE), separation.donations
    totals, of_day = np.unique(own.variable[route], return_inverse=True)
    credit = _early_credit(model, donors, separation.laboratory[route])
    cost = -credit @ (own.variable[route, :1] == totals)
    by_group = program.variables(
        cost[:, None] * np.ones(model.data.shape[1]), where=totals[:, None] != ABSENT
    )
    is_split = program.equations(0, where=totals != ABSENT)
    program.add(is_split, totals, -1)
    program.add(is_split[:, None], by_group)
    variable = by_group[of_day.reshape(len(route), model.data.days)].swapaxes(1, 2)

    # [laboratory, group, donors' group, day]
    yields = separation.groups[..., None] * separation.yields(separation.likely)[:, None]
    bucket = buckets.of(np.arange(donations.data.days))
    on_the_way = np.zeros((*yields.shape[:2], len(buckets) + 1))
    np.add.at(on_the_way.T, bucket, (yields * separation.arriving(0 * donors.share)[:, None]).sum(axis=2).T)
    rows = program.rows(upper=on_the_way, where=np.arange(len(buckets) + 1) < len(buckets))
    program.add(
        rows[separation.laboratory[route]][..., buckets.of(np.arange(model.data.days))],
        variable,
        own.share[route, None],
    )

    routes, days = donations.data.routes, donations.data.days
    session, day = np.nonzero(
        donors.share * (np.arange(days) + routes.days[:, None] < days) * separation.is_in_time[:, None]
    )
    laboratory, arrives = routes.target[session], day + routes.days[session]
    given = np.einsum("sgd,sd->sg", yields[laboratory, :, :, arrives], donations.data.route_yield[session])
    program.add(
        rows[laboratory, :, bucket[arrives]],
        donors.variable[session, day, None],
        -given * donors.share[session, day, None],
    )
    return Production(separation, route, variable, rows)


def _early_credit(model: SupplyModel, donors: Sessions, laboratory: Ints) -> Floats:
    """[laboratory], for a unit that is made today: a few nights' holding.

    A donation that is not used is lost, and the later ones that the plan counts on may not come. There is no
    credit where it would call for more donors today.
    """
    routes = donors.offer.data.routes
    is_open = (donors.variable[:, 0] != ABSENT) & ~donors.is_firm[:, 0] & (routes.days == 0)
    credit = model.params.early_making_nights * model.data.product.holding_cost
    return np.where(np.isin(laboratory, routes.target[is_open]), 0.0, credit)
