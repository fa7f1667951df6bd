from itertools import pairwise

import numpy as np
import pytest

import bloodnet
from benchmarks.networks import awkward_network
from bloodnet.analysis import worth
from bloodnet.solver.methods import solve
from tests.networks import with_links
from tests.regions import FACILITIES, LINKS, execute, one_link, two_labs


def test_diff_names_the_changed_input_and_its_effects(sqlite, tmp_path):
    bloodnet.run(one_link(tmp_path / "r"), db=sqlite)
    bloodnet.run(db=sqlite, changes={"links.a.capacity": 5})
    rows = bloodnet.diff(1, 2, db=sqlite).set_index(["section", "column"])
    assert rows.loc["input"].to_numpy()[:, :4].tolist() == [["links", "a", None, 5]]
    best = 70 / 8.4
    assert rows["change"]["total", "objective"] == pytest.approx(4.2 * (5 - best) ** 2)
    assert rows["change"]["flow", "flow"] == pytest.approx(5 - best)
    assert rows["after"]["risk", "stockout_probability"] == pytest.approx(0.6)
    assert bloodnet.diff(1, 1, db=sqlite).empty


def test_diff_puts_the_largest_first_and_sees_rows_come_and_go(sqlite, tmp_path, cli):
    bloodnet.run(two_labs(tmp_path / "north"), db=sqlite)
    links = [LINKS[0], ("east", "Donors", "East lab", 0.91, "", 30, 0.5, 0.1), *LINKS[2:4], LINKS[5]]
    bloodnet.run(
        two_labs(tmp_path / "north", links=links, facilities=[*FACILITIES, ("Abroad", "origin")]), db=sqlite
    )
    rows = bloodnet.diff(1, 2, db=sqlite)
    inputs = rows[rows["section"] == "input"]
    assert inputs[["id", "after"]].to_numpy().tolist() == [
        ["Abroad", "added"],
        ["west-general", "removed"],
        ["east", 30],
        ["east", 0.91],
    ]
    assert rows["change"][rows["section"] == "flow"].abs().is_monotonic_decreasing
    assert "links.east.cost_linear" in cli("diff", 1, 2, "--db", sqlite).out


def test_worths_match_their_closed_forms(db, tmp_path):
    bloodnet.run(one_link(tmp_path / "r", capacity=5), db=db)
    (stored,) = execute(
        db,
        "SELECT capacity_worth, capacity_worth_confirmed, loss_worth, loss_worth_confirmed"
        " FROM run_link_flows",
    )

    def cost(flow, kept=0.8):
        return 10 * flow + flow**2 + 5 * (10 - kept * flow) ** 2

    slope_in_flow, slope_in_kept = 70 - 8.4 * 5, 10 * (10 - 0.8 * 5) * 5
    assert stored == pytest.approx(
        (slope_in_flow, cost(5) - cost(6), 0.01 * slope_in_kept, cost(5) - cost(5, 0.81))
    )


def test_a_capacity_that_does_not_bind_has_no_worth(sqlite, tmp_path):
    assert bloodnet.run(one_link(tmp_path / "r", capacity=9), db=sqlite).links["capacity_worth"].isna().all()


def test_easing_one_of_two_equal_capacities_in_series_is_worth_nothing(sqlite, tmp_path):
    tables = {
        "facilities": [("facility", "kind"), ("O", "origin"), ("M", "blood_center"), ("H", "demand_point")],
        "links": [("from", "to", "capacity", "cost_quadratic"), ("O", "M", 3, 1), ("M", "H", 3, 1)],
    }
    links = bloodnet.run(one_link(tmp_path / "r", **tables), db=sqlite).links
    assert list(links["capacity_worth_confirmed"]) == [0, 0]


def test_capacities_in_series_do_not_hide_the_one_that_is_worth_easing(sqlite, tmp_path, monkeypatch):
    chain = ["O", *"ABCDEF", "H"]
    tables = {
        "facilities": [("facility", "kind"), ("O", "origin"), *((name, "blood_center") for name in "ABCDEF")]
        + [(name, "demand_point") for name in "HK"],
        "links": [
            ("from", "to", "capacity", "cost_linear"),
            *((*ends, 3, 1) for ends in pairwise(chain)),
            ("O", "K", 1, 1),
        ],
        "demand_points": [
            ("facility", "shortage_penalty", "demand_low", "demand_high"),
            ("H", 5000, 9, 9),
            ("K", 100, 9, 9),
        ],
    }
    solved = []
    monkeypatch.setattr(worth, "solve", lambda *args, **more: solved.append(1) or solve(*args, **more))
    links = bloodnet.run(one_link(tmp_path / "r", **tables), db=sqlite).links.set_index("link")
    assert links.loc["O->K", "capacity_worth_confirmed"] == pytest.approx(99)
    assert list(links["capacity_worth_confirmed"].drop("O->K")) == [0] * 7
    assert len(solved) == 1


@pytest.mark.parametrize("seed", range(12))
def test_a_capacity_that_is_said_to_save_nothing_does_save_nothing(seed):
    network = awkward_network(seed, orders=0, smooth=False, size=7)
    network = with_links(network, capacity=np.minimum(network.links.capacity, 2))
    plan = solve(network)
    confirmed = worth.link_worths(plan)["capacity_worth_confirmed"]
    for link in np.flatnonzero(confirmed >= 0):
        eased = with_links(network, capacity=network.links.capacity + (np.arange(len(confirmed)) == link))
        assert plan.objective - solve(eased).objective == pytest.approx(confirmed[link], abs=1e-7)
