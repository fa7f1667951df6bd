import itertools
from pathlib import Path

import numpy as np
import pytest

from bloodnet.stock.compatibility import SUBSTITUTES, Compatibility
from tests.stock.problems import DONORS

GROUPS = list(DONORS)


def antigens(group):
    return set(group.replace("O", "").replace("-", ""))


def test_red_cells_never_bring_an_antigen_that_the_patient_lacks():
    for groups in (GROUPS, ["O", "A", "B", "AB"]):
        expected = [[antigens(donor) <= antigens(patient) for donor in groups] for patient in groups]
        assert Compatibility("red_cells", groups).may_receive.tolist() == expected


def test_plasma_never_brings_an_antibody_to_the_patients_cells():
    for groups in (GROUPS, ["O", "A", "B", "AB"]):
        expected = [[antigens(patient) - {"+"} <= antigens(donor) for donor in groups] for patient in groups]
        assert Compatibility("plasma", groups).may_receive.tolist() == expected


def test_platelets_are_limited_only_by_rhd():
    expected = [["+" in patient or "-" in donor for donor in GROUPS] for patient in GROUPS]
    assert Compatibility("platelets", GROUPS).may_receive.tolist() == expected


@pytest.mark.parametrize("name", SUBSTITUTES)
def test_an_unknown_group_serves_only_itself(name):
    assert Compatibility(name, ["O-", "Bombay", ""]).substitutes == [[], [], []]


def test_rhd_negative_patients_choose_first_whatever_the_order_of_the_groups():
    issued = Compatibility("red_cells", ["O+", "A-", "O-"]).issue(np.array([0, 0, 3]), np.array([2, 1, 1]))
    assert (issued.short.tolist(), issued.substituted.tolist()) == ([1, 0, 0], [1, 1, 0])
    assert issued.taken.tolist() == [0, 0, 3]


@pytest.mark.parametrize("name", SUBSTITUTES)
def test_no_shortage_is_less_than_a_pools(name):
    table, random = Compatibility(name, GROUPS), np.random.default_rng(1)
    on_hand, demand = random.poisson(1.5, (2, 500, 8))
    issued = table.issue(on_hand, demand)
    assert (issued.taken.sum(axis=1) + issued.short.sum(axis=1) == demand.sum(axis=1)).all()
    for donors, patients, _ in zip(*table.pools(), strict=True):
        assert (issued.short @ patients >= demand @ patients - on_hand @ donors).all()
    for patient, donor in itertools.product(range(8), repeat=2):
        if table.may_receive[patient, donor]:
            assert not ((issued.short[:, patient] > 0) & (issued.taken < on_hand)[:, donor]).any()


def test_the_manual_gives_these_tables():
    page = (Path(__file__).parents[2] / "docs/how-dispatch-works.md").read_text(encoding="utf-8")
    for group in (*GROUPS, "O", "A", "B", "AB"):
        cells = (
            ", ".join(SUBSTITUTES[name].get(group, ["none"])) for name in ("red_cells", "platelets", "plasma")
        )
        assert f"| {group} | {' | '.join(cells)} |" in page
