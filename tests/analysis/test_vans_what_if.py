"""Changes to the vans' costs, and closures of urgent links. The planned morning is 2025-06-30."""

import pytest

from bloodnet.analysis.scenario import Scenario, ScenarioBase
from bloodnet.analysis.stock_scenario import changed_region, scenario_problem
from bloodnet.errors import InputError
from tests.etl.fit.stock_regions import link, stock_region

VANS = {
    "links": [
        link("in", "O", "S", cost_linear=90),
        link("a", "S", "A", fixed_cost=10, round="north", urgent_cost=150),
        link("b", "S", "B", round="south", urgent_cost=200),
    ],
    "rounds": [{"round": "north", "fixed_cost": 400}, {"round": "south", "fixed_cost": 300}],
}


def what_if(changes=(), close=(), tables=VANS):
    scenario = Scenario.parse(changes, close)
    return scenario_problem(changed_region(stock_region(**tables), scenario), "rbc", scenario)[0]


def test_each_cost_can_be_changed():
    changes = ["rounds.North.fixed_cost=€50", "rounds.*.fixed_cost*=2", "links.*.fixed_cost*=3"]
    problem = what_if([*changes, "links.*.urgent_cost=70", "links.b.urgent_cost=0"])
    assert problem.round_costs == {"north": 100, "south": 600}
    assert problem.network.links.id.tolist() == ["a", "b", "in"]
    assert problem.network.links.fixed_cost.tolist() == [30, 0, 0]
    assert problem.network.links.urgent_cost.tolist() == [70, 0, 0]


@pytest.mark.parametrize(
    ("change", "tables", "fault"),
    [
        ("rounds.nort.fixed_cost=5", VANS, 'rounds has no "nort". Did you mean "north"'),
        ("rounds.*.fixed_cost=5", {}, "rounds has no"),
        ("rounds.north.fixed_cost=-5", VANS, "rounds.north.fixed_cost=-5: "),
        ("links.in.urgent_cost=5", VANS, "does not lead from a shelf to a demand point"),
        ("links.b.fixed_cost*=2", VANS, "there is no fixed_cost to multiply"),
    ],
)
def test_a_change_that_would_do_nothing_is_refused(change, tables, fault):
    with pytest.raises(InputError, match=fault):
        what_if([change], tables=tables)


@pytest.mark.parametrize(
    "change", ["rounds.north.fixed_cost=5", "links.a.fixed_cost=5", "links.a.urgent_cost=5"]
)
def test_a_plan_has_no_vans_to_change(change):
    with pytest.raises(InputError, match="only `dispatch` and `replay` use"):
        ScenarioBase(stock_region(**VANS)).network_for(Scenario.parse([change], ()))


@pytest.mark.parametrize(
    ("changes", "close", "costs"),
    [
        ([], ["a"], [0, 200]),
        ([], ["S"], [0, 0]),
        ([], ["B@today"], [150, 0]),
        ([], ["S@2025-06-01..tomorrow"], [0, 0]),
        ([], ["S@tomorrow"], [150, 200]),
        (["links.a.capacity=0"], [], [150, 200]),
    ],
)
def test_a_closure_of_the_planned_day_ends_urgent_deliveries(changes, close, costs):
    assert what_if(changes, close).network.links.urgent_cost[:2].tolist() == costs


def test_a_link_can_join_or_leave_a_round():
    problem = what_if(["links.a.round=SOUTH", "links.b.round=", "rounds.south.fixed_cost=7"])
    assert problem.network.links.round.tolist() == ["south", "", ""]
    assert problem.round_costs == {"south": 7}
    assert what_if(["links.*.round=north"]).network.links.round.tolist() == ["north", "north", ""]


def test_stock_limits_can_be_set_and_scaled():
    changes = ["maximum_stock.A.units=9", "maximum_stock.B.units=4", "maximum_stock.*.units*=1.5"]
    problem = what_if([*changes, "minimum_stock.A:O neg.units=5", "minimum_stock.A:O-.units=2"])
    assert problem.maximum_stock.to_numpy().tolist() == [["A", "", 13], ["B", "", 6]]
    assert problem.minimum_stock[["facility", "units"]].to_numpy().tolist() == [["A", 2]]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        (["links.a.round=west"], 'rounds has no "west"'),
        (["links.a.round*=2"], "cannot be multiplied"),
        (["maximum_stock.O.units=2"], 'no facility "O" holds stock'),
        (["maximum_stock.A:Q.units=2"], '"Q" is no blood group'),
        (["maximum_stock.A.units*=2"], "no such row to multiply"),
        (["minimum_stock.A.units=2.5"], "whole"),
        (["minimum_stock.A:O-.units=3", "maximum_stock.A.units=2"], "at most 2 in all"),
    ],
)
def test_a_wrong_round_or_limit_is_refused(changes, fault):
    with pytest.raises(InputError, match=fault):
        what_if(changes)
