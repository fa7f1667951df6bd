import numpy as np

from bloodnet.stock.planner.allocator import Allocation
from bloodnet.stock.planner.params import DEFAULT_PARAMS
from bloodnet.stock.planner.rounding import round_shipments
from bloodnet.stock.planner.schedule import schedule_on
from bloodnet.stock.product_data import product_data
from bloodnet.stock.sourcing import find_sourcing
from tests.stock.problems import link, problem


def rounded(planned, stock, **capacities):
    links = [link(*name.split(">"), capacity=capacities.get(name[-1], np.inf)) for name in planned]
    data = product_data(problem(links, {"A": 3, "B": 2, "C": 1}, stock))
    moves = np.array(list(planned.values()), float)[:, None, None]
    schedule = schedule_on(
        data, find_sourcing(data), np.empty(0, int), np.empty((0, 1), bool), DEFAULT_PARAMS
    )
    allocation = Allocation(moves, np.array([1]), np.full(moves.shape, ""), np.zeros((*data.shape, 1)))
    shipments = round_shipments(schedule, data.stock, allocation, data.link_capacity, DEFAULT_PARAMS)
    return [(list(planned)[each.lane], each.life, each.units) for each in shipments]


def test_parts_of_units_become_whole_within_stock_and_capacity():
    planned = {"Store>A": 1.6, "Store>B": 1.7, "Store>C": 0.7}
    stock = [("Store", "", 0, 1), ("Store", "", 4, 3)]
    assert rounded(planned, stock, B=1.7) == [
        ("Store>A", 1, 1),
        ("Store>A", 5, 1),
        ("Store>B", 5, 1),
        ("Store>C", 5, 1),
    ]
    assert sum(units for *_, units in rounded(planned, stock)) == 4


def test_no_unit_goes_round_in_a_circle():
    stock = [(place, "", 4, 1) for place in "AB"]
    assert rounded({"A>B": 2, "B>A": 1, "B>C": 2}, stock) == [("A>B", 5, 1), ("B>C", 5, 2)]
    assert rounded({"A>B": 0.5, "B>C": 0.5, "C>A": 0.5}, stock) == []
