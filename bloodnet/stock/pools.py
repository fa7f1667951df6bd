"""Groups that are counted together, so that stock allows for substitutes."""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags
from bloodnet.stock.compatibility import Compatibility
from bloodnet.stock.problem import ProductProblem


class Pools(NamedTuple):
    """As `Compatibility.pools`. Each is [pool, group].

    >>> pools = Pools.of_table(Compatibility("red_cells", ["O-", "O+"]))
    >>> pools.named_for.tolist(), pools.is_last_resort.tolist()
    ([[True, False], [False, True]], [True, False])
    """

    donors: Flags
    patients: Flags
    named_for: Flags  # the patients who may be given every one of its donors
    is_last_resort: Flags  # [pool]: nothing stands in for it, and it stands in for all, as O- red cells do

    @classmethod
    def of(cls, problem: ProductProblem) -> "Pools":
        return cls.of_table(Compatibility(problem.product.compatibility, problem.groups))

    @classmethod
    def of_table(cls, table: Compatibility) -> "Pools":
        donors, patients = table.pools()
        named_for = np.asarray((table.may_receive[None] == donors[:, None]).all(axis=2))
        return cls(donors, patients, named_for, np.asarray((donors[:, None] <= donors).all(axis=(1, 2))))
