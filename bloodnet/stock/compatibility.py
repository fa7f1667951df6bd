"""Whose blood may stand in for whose, and how a day's patients are served from one shelf."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Ints

# For each patient's group, the donors' groups that may stand in, best first. These simplify the tables of
# Australian Red Cross Lifeblood, LifeServe and NHSBT. An RhD-negative patient never gets RhD-positive cells.
_RED_CELLS = {
    **{"O+": "O-", "A-": "O-", "A+": "A- O+ O-", "B-": "O-", "B+": "B- O+ O-"},
    **{"AB-": "A- B- O-", "AB+": "AB- A+ B+ A- B- O+ O-"},
    **{"A": "O", "B": "O", "AB": "A B O"},
}
_PLATELETS = {
    **{"O-": "A- B- AB-", "O+": "O- A+ B+ AB+ A- B- AB-", "A-": "AB- B- O-", "A+": "A- AB+ AB- B+ O+ B- O-"},
    **{"B-": "AB- A- O-", "B+": "B- AB+ AB- A+ O+ A- O-", "AB-": "A- B- O-", "AB+": "AB- A+ B+ A- B- O+ O-"},
    **{"O": "A B AB", "A": "AB B O", "B": "AB A O", "AB": "A B O"},
}
_PLASMA = {
    # Plasma is planned by ABO. Only the runs that earlier releases stored have groups with RhD.
    **{
        "O-": "O+ A- A+ B- B+ AB- AB+",
        "O+": "O- A+ A- B+ B- AB+ AB-",
        "A-": "A+ AB- AB+",
        "A+": "A- AB+ AB-",
    },
    **{"B-": "B+ AB- AB+", "B+": "B- AB+ AB-", "AB-": "AB+", "AB+": "AB-"},
    **{"O": "A B AB", "A": "AB", "B": "AB"},
}
SUBSTITUTES = {
    compatibility: {patient: tuple(donors.split()) for patient, donors in table.items()}
    for compatibility, table in {
        "red_cells": _RED_CELLS,
        "platelets": _PLATELETS,
        "plasma": _PLASMA,
        "exact": {},
    }.items()
}


class Issued(NamedTuple):
    """What serving a day's patients comes to, in units. Each is [..., group]."""

    taken: Ints  # from the shelf, by the donor's group
    substituted: Ints  # by the patient's group
    short: Ints


class Pools(NamedTuple):
    """A pool is the donors who may serve some group, with all the patients who have no other donors.

    Somebody goes short whenever a pool's patients need more than its donors' units. Each is [pool, group].

    >>> pools = Compatibility("red_cells", ["O-", "O+"]).pools()
    >>> pools.named_for.tolist(), pools.is_last_resort.tolist()
    ([[True, False], [False, True]], [True, False])
    """

    donors: Flags
    patients: Flags
    named_for: Flags  # the patients who may be given every one of its donors

    @property
    def is_last_resort(self) -> Flags:
        """[pool]: nothing stands in for it, and it stands in for all, as O- red cells do."""
        return np.asarray((self.donors[:, None] <= self.donors).all(axis=(1, 2)))


class Compatibility:
    """One product's table of substitutes, for a region's groups.

    A group that the table lacks serves only itself.

    >>> table = Compatibility("red_cells", ["O-", "O+", "A+"])
    >>> table.substitutes
    [[], [0], [1, 0]]
    >>> table.issue(np.array([2, 1, 0]), np.array([1, 0, 3])).short.tolist()
    [0, 0, 1]
    """

    def __init__(self, name: str, groups: Sequence[str]) -> None:
        position = {group: at for at, group in enumerate(groups)}
        self.substitutes = [
            [position[donor] for donor in SUBSTITUTES[name].get(patient, ()) if donor in position]
            for patient in groups
        ]
        # RhD-negative patients have fewer choices, so they choose first.
        usual = [abo + rhd for rhd in ("-", "", "+") for abo in ("O", "A", "B", "AB")]
        # Every (patient, donor) of two groups, in the order in which they are tried.
        self.pairs = [
            (position[patient], donor)
            for patient in usual
            if patient in position
            for donor in self.substitutes[position[patient]]
        ]
        self.may_receive = np.eye(len(groups), dtype=bool)  # [patient, donor]
        for patient, donor in self.pairs:
            self.may_receive[patient, donor] = True

    def pools(self) -> Pools:
        donors = np.unique(self.may_receive, axis=0)
        patients = np.asarray((self.may_receive[None] <= donors[:, None]).all(axis=2))
        return Pools(donors, patients, np.asarray((self.may_receive[None] == donors[:, None]).all(axis=2)))

    def issue(self, on_hand: Ints, demand: Ints) -> Issued:
        """Give every patient their own group, and then those left a substitute. Both are [..., group]."""
        left = np.moveaxis(np.maximum(on_hand - demand, 0), -1, 0).copy()
        lacking = np.maximum(demand - on_hand, 0)
        short = np.moveaxis(lacking, -1, 0).copy()
        is_lacking = short.reshape(len(short), -1).any(axis=1).tolist()
        for patient, donor in (pair for pair in self.pairs if is_lacking[pair[0]]):
            given = np.minimum(short[patient], left[donor])
            short[patient] -= given
            left[donor] -= given
        short = np.moveaxis(short, 0, -1)
        return Issued(on_hand - np.moveaxis(left, 0, -1), lacking - short, short)
