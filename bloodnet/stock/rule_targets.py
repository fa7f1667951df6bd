"""How much the days-of-stock rule keeps on each shelf.

    target = usual daily use × (days + wait), in whole units, and at least the minimum stock

`wait` allows for the days on the road, and for the days with no van or no donors. A store's use is that of
the hospitals that it supplies.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.stock.groups import Compatibility
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.suppliers import WEEK, Suppliers

RARE_USE = 0.1  # units a day. A hospital that uses less of a group stocks a substitute for it


class RuleDays(NamedTuple):
    hospital_days: float
    store_days: float | None  # None where no shelf supplies another


def usual_use(demand_mean: Floats) -> Floats:
    """[demand point, group]: an average day of the forecast's first two weeks."""
    use: Floats = demand_mean[..., : 2 * WEEK].mean(axis=-1)
    return use


class Usage:
    """What the rule knows on one morning, whatever its days are. Its arrays are [shelf, group], a day.

    Args:
        problem: Any night's, for its product and groups.
        day: Of the suppliers' week, from 0.
        demand_mean: That morning's forecast.
    """

    def __init__(self, problem: StockProblem, suppliers: Suppliers, day: int, demand_mean: Floats) -> None:
        self.suppliers, self.day, use = suppliers, day, usual_use(demand_mean)
        self.compatibility = Compatibility(problem.product.compatibility, problem.groups)
        self.mix = problem.blood_groups["donor_share"].to_numpy(float)
        self.of_region = use.sum(axis=0)  # [group]
        self.own = self._as_stocked(suppliers.at_shelves(use))
        self.of_supplied = suppliers.with_supplied(self.own) - self.own

    def targets(self, days: RuleDays) -> tuple[Floats, Floats]:
        """What each shelf keeps for its own patients and minimums; and that with what it keeps for others."""
        minimum = self.suppliers.minimum
        wait = self.suppliers.wait[:, self.day, None]
        own = np.maximum(np.floor(self.own * (days.hospital_days + wait) + 0.5), minimum[:, :-1])
        for_others = np.floor(self.of_supplied * ((days.store_days or 0) + wait) + 0.5)
        for shelf in np.flatnonzero(own.sum(axis=1) < minimum[:, -1]):
            use = self.own[shelf] + self.of_supplied[shelf] + 1e-9 * self.mix
            more = (minimum[shelf, -1] - own[shelf].sum()) * use.cumsum() / use.sum()
            own[shelf] += np.diff(np.round(more), prepend=0)
        return own, own + for_others

    def _as_stocked(self, use: Floats) -> Floats:
        """A rare group's use goes to its best substitute that is stocked, or else to a more common one."""
        use, order = use.copy(), np.lexsort((self.mix, self.compatibility.may_receive.sum(axis=0))).tolist()
        for at, group in enumerate(order):
            substitutes = self.compatibility.substitutes[group]
            wider = [donor for donor in substitutes if donor in order[at:]]
            taker = np.full(len(use), max(wider, key=lambda donor: self.mix[donor], default=group))
            for donor in reversed(substitutes):
                taker[use[:, donor] >= RARE_USE] = donor
            rare = np.flatnonzero((use[:, group] < RARE_USE) & (taker != group))
            use[rare, taker[rare]] += use[rare, group]
            use[rare, group] = 0
        return use
