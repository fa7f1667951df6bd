"""A *group set* is one blood group, or a pool of groups that can stand in for one another."""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats
from bloodnet.stock.compatibility import Compatibility


class GroupSets(NamedTuple):
    """Each group alone, and then each pool of several donors' groups."""

    donors: Floats  # [set, group]: 1 for a member
    patients: Floats
    is_pool: Flags  # [set]
    has_substitute: Flags  # its shortage is made up from other groups


def group_sets(compatibility: Compatibility) -> GroupSets:
    donors, patients, _ = compatibility.pools()
    several, alone = donors.sum(axis=1) > 1, np.eye(donors.shape[1])
    return GroupSets(
        np.vstack([alone, donors[several]]),
        np.vstack([alone, patients[several]]),
        np.arange(len(alone) + several.sum()) >= len(alone),
        np.append(compatibility.may_receive.sum(axis=1) > 1, np.zeros(several.sum(), bool)),
    )
