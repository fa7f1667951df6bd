from functools import partial

from bloodnet.stock.planner.params import Params
from bloodnet.stock.planner.plan import plan_orders
from tests.pins.record import planner_nights, rule_days


def test_the_pin_repeats_itself_and_notices_other_orders():
    assert planner_nights(4) == planner_nights(4)
    assert planner_nights(4) != planner_nights(4, policy=partial(plan_orders, params=Params(single_days=1)))
    assert rule_days(4) == rule_days(4) != rule_days(5)
