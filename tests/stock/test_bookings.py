"""What the planner books and makes. Most regions have a known demand, so that the answer is a sum."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from bloodnet.findings import Code
from bloodnet.stock.donations import whole_yield
from bloodnet.stock.orders import OrderKind, OrderStatus
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.simulation.simulator import Simulator
from bloodnet.stock.validate import order_faults
from tests.stock.problems import DONORS, TODAY, by_group, day, draw_demand, link, problem, whole_blood

LAB, VAN = "Component lab", link("Store", "H")
RELEASE = link(LAB, "Store", days=1)


def plan(*problems):
    morning = StockProblem(problems)
    orders = plan_orders(morning)
    assert order_faults(morning, orders) == []
    return orders


def donors(orders, name, status=OrderStatus.ORDER):
    """By day."""
    found = Counter()
    for order in orders.of_kind(OrderKind.COLLECTION):
        if order.route[0] == name and order.status == status:
            found[(order.date - TODAY).days] += order.units
    return dict(found)


def made(orders, product):
    return orders.of_product(product).setting_out(TODAY, OrderKind.PRODUCTION)


def nights(problems, count, seed=0):
    """Each night's checked orders, and the day that followed."""
    simulator, random = Simulator(StockProblem(tuple(problems)), seed), np.random.default_rng(seed)
    for _ in range(count):
        stocks = simulator.inventories
        orders = plan(*(stocks[p.product.name].problem(p.demand_mean, p.demand_variance) for p in problems))
        yield orders, simulator.step(orders, {p.product.name: draw_demand(random, p) for p in problems})


def hall(name="hall", to="Store", **more):
    return link("Donors", to, name, **{"cost_linear": 100, **more})


def component(name, use, stock=(), *, units=1, cost=0, links=(RELEASE,), **more):
    recipe = [("whole blood", name, units, cost)]
    more = {"dispersion": 0, **more}
    return problem([*links, VAN], {"H": use}, stock, name=name, components=recipe, **more)


# --- Notice and turnout


@pytest.mark.parametrize("notice", [1, 3, 14, 56])
def test_donors_are_booked_for_the_day_that_their_notice_reaches(notice):
    stock = [("H", "", 300, 10 * notice)]
    orders = plan(problem([hall(notice=notice), VAN], {"H": 10}, stock, dispersion=0, shelf_life=365))
    assert donors(orders, "hall") == {notice: 10}
    outlook = donors(orders, "hall", OrderStatus.OUTLOOK)
    assert (min(outlook), max(outlook)) == (notice + 1, notice + 13)
    assert all(8 <= each <= 12 for each in outlook.values())


def test_the_diary_counts_against_what_is_booked_today():
    def booked(diary):
        firm = [("hall", at, "", diary) for at in range(3)]
        return donors(plan(problem([hall(notice=3), VAN], {"H": 10}, dispersion=0, firm=firm)), "hall")

    assert booked(10)[3] == 10
    assert booked(30) == {0: 30}


def test_more_are_booked_where_some_stay_away_and_more_still_where_that_varies():
    def booked(**turnout):
        links = [hall(notice=3, days=1, **turnout), VAN]
        return donors(plan(problem(links, {"H": 40}, [("H", "", 30, 170)], dispersion=1)), "hall")[3]

    all_come, steady, varying = booked(), booked(multiplier=0.5), booked(multiplier=0.5, multiplier_sd=0.15)
    assert 2 * all_come - 1 <= steady < varying - 20


def test_slow_cheap_sessions_carry_the_base_and_quick_ones_the_swings():
    links = [hall("slow", notice=14, days=1), hall("quick", cost_linear=150, notice=1, days=1), VAN]
    diary = [("slow", at, "", 30) for at in range(14)]
    region = problem(links, {"H": 30}, [("H", "", 4, 90)], firm=diary, shelf_life=5, dispersion=4)
    played = list(nights([region], 40))
    slow, quick = (
        np.array(
            [
                sum(o.units for o in orders.bookings(day(at)) if o.route == (name,))
                for at, (orders, _) in enumerate(played)
            ]
        )
        for name in ("slow", "quick")
    )
    assert 0 < quick.sum() < slow.sum() / 4
    assert slow.std() / slow.mean() < 0.15 and quick.std() / quick.mean() > 1
    assert sum(days["red cells"].short.sum() for _, days in played) < 0.01 * 30 * 40


def test_donors_are_booked_for_a_firm_order_on_a_later_link():
    links = [hall(to="Hall", notice=3), link("Hall", "Store", "van"), VAN]
    firm = [("van", "Mon Tue Wed Thu Fri Sat Sun", "", 20), *(("hall", at, "", 20) for at in range(3))]
    assert donors(plan(problem(links, {"H": 20}, firm=firm)), "hall") == {0: 20, 3: 20}


# --- Sessions with a fixed cost


def test_of_drives_that_differ_only_in_their_fixed_cost_the_cheapest_opens():
    costs = (2400, 600, 300, 1200, 900, 1500)
    orders = plan(
        problem([*(hall(str(cost), fixed_cost=cost) for cost in costs), VAN], {"H": 10}, dispersion=0)
    )
    (opened,) = (
        order for order in orders.lines if order.date == TODAY and order.kind == OrderKind.COLLECTION
    )
    assert opened.route == ("300",)
    assert opened.units == pytest.approx(np.sqrt(2 * 300 * 10 / 0.5), rel=0.2)  # the economic order quantity


def test_a_fixed_cost_does_not_make_a_short_lived_product_be_collected_to_expire():
    region = problem([hall(fixed_cost=300, days=1), VAN], {"H": 6}, [("H", "", 2, 12)], shelf_life=5)
    days = [each["red cells"] for _, each in nights([region], 21)]
    assert sum(each.expired.sum() for each in days) < 0.2 * 6 * 21
    assert sum(each.collected > 0 for each in days) < 21 / 2


def test_the_outlook_of_many_drives_has_no_long_gap():
    drives = [hall(f"drive {at}", capacity=60, fixed_cost=500, notice=2) for at in range(6)]
    orders = plan(problem([*drives, VAN], {"H": 20}, [("H", "", 30, 60)], dispersion=0))
    days = sorted({(order.date - TODAY).days for order in orders.of_kind(OrderKind.COLLECTION)})
    assert np.diff([2, *days, 15]).max() <= 4  # a drive lasts three days


@pytest.mark.parametrize(
    ("capacity", "fixed_cost", "opens"), [(5, 90, 5), (5, 110, 0), (50, 90, 5), (50, 110, 0)]
)
def test_a_session_opens_only_if_its_donors_save_its_fixed_cost(capacity, fixed_cost, opens):
    """Five units are needed today, and none later. Each is 20 cheaper at the drive, which saves 100."""
    links = [hall(cost_linear=120), hall("drive", capacity=capacity, fixed_cost=fixed_cost), VAN]
    orders = plan(problem(links, {"H": [5] + [0] * 20}, dispersion=0))
    assert [donors(orders, name).get(0, 0) for name in ("drive", "hall")] == [opens, 5 - opens]


def test_of_two_drives_one_is_filled_and_the_other_stays_shut():
    drives = [hall(name, capacity=40, fixed_cost=500, notice=7) for name in ("east", "west")]
    orders = plan(problem([*drives, VAN], {"H": 15}, [("H", "", 30, 105)], dispersion=0))
    assert sorted(donors(orders, name).get(7, 0) for name in ("east", "west")) == [0, 40]
    later = [
        units for name in ("east", "west") for units in donors(orders, name, OrderStatus.OUTLOOK).values()
    ]
    assert set(later) == {40} and abs(sum(later) - 13 * 15) <= 40


def test_a_hall_that_is_paid_for_takes_a_few_called_donors_too():
    def called(diary):
        links = [
            hall(to="Hall", notice=3),
            hall("call", "Hall", blood_group="O-", capacity=2),
            link("Hall", "Store", fixed_cost=5000),
            VAN,
        ]
        stock, mix = [("H", "O+", 30, 200)], {"O-": 0.01, "O+": 0.99}
        firm = [("hall", 0, "", diary)]
        region = problem(links, {"H": [[1], [10]]}, stock, donors=mix, dispersion=0, firm=firm)
        return donors(plan(region), "call").get(0, 0)

    assert (called(10), called(0)) == (2, 0)


# --- Components


def test_a_pool_is_whole_and_of_one_group():
    means, counts = np.array([0.5, 3, 9, 80]), np.arange(300)
    pools = stats.poisson.pmf(counts, means[:, None]) @ (counts // 4)
    assert whole_yield(0.25, means) * means == pytest.approx(pools, abs=0.005)


@pytest.mark.parametrize(("plasma_use", "drawn", "imported"), [(10, 10, 0), (0, 0, 10)])
def test_a_donation_is_worth_what_its_components_are_worth_together(plasma_use, drawn, imported):
    """It costs 100, and each product can be imported for 70."""
    links = [RELEASE, hall("import", cost_linear=70, days=1)]
    red, plasma = (
        component(name, use, [("H", "", 30, use)], links=links)
        for name, use in (("red cells", 10), ("plasma", plasma_use))
    )
    orders = plan(red, plasma, whole_blood([hall(to=LAB)], [red, plasma]))
    assert donors(orders, "hall").get(0, 0) == drawn
    assert donors(orders.of_product("red cells"), "import").get(0, 0) == imported


@pytest.mark.parametrize(("price", "drawn", "by_apheresis"), [(250, 20, 5), (700, 40, 0)])
def test_apheresis_is_used_where_it_costs_less_than_more_whole_blood(price, drawn, by_apheresis):
    """Red cells need 20 donations, which give half the platelets. One more costs 2 × 100 + 100 = 300."""
    red = component("red cells", 20, [("H", "", 30, 20)], cost=30)
    links = [RELEASE, hall("apheresis", cost_linear=price, days=1)]
    platelets = component("platelets", 10, [("H", "", 1, 10)], units=0.25, cost=20, links=links, shelf_life=1)
    orders = plan(red, platelets, whole_blood([hall(to=LAB)], [red, platelets]))
    assert donors(orders, "hall")[0] == pytest.approx(drawn, abs=2)
    assert donors(orders, "apheresis").get(0, 0) == by_apheresis


def test_only_the_plasma_that_is_needed_is_made():
    red = component("red cells", by_group(40), donors=DONORS, dispersion=1.5)
    abo = {"O": 0.44, "A": 0.39, "B": 0.12, "AB": 0.05}
    stock = [("Store", group, 600, 500) for group in ("O", "A", "B")]
    more = {"donors": abo, "shelf_life": 730, "compatibility": "plasma", "dispersion": 1.5}
    plasma = component("plasma", by_group(10, abo), stock, cost=25, **more)
    orders = plan(red, plasma, whole_blood([hall(to=LAB, capacity=60)], [red, plasma], donors=DONORS))
    assert [order.blood_group for order in made(orders, "plasma")] == ["AB"]
    assert made(orders, "plasma")[0].expected_units == pytest.approx(60 * 0.05, abs=0.05)
    assert sum(order.expected_units for order in made(orders, "red cells")) == pytest.approx(60, abs=2)


def test_donations_on_their_way_are_made_on_the_day_that_they_arrive_and_are_that_old():
    red = component("red cells", 10)
    on_the_way = [(LAB, "", 34, 8, 0)]
    (order,) = made(plan(red, whole_blood([hall(to=LAB, days=1)], [red], on_the_way)), "red cells")
    assert (order.units, order.expected_units, order.expiry) == (8, pytest.approx(8), day(34))


def test_a_drive_that_is_too_far_for_platelets_does_not_stop_the_others_being_made():
    red = component("red cells", 40, [("H", "", 30, 200)])
    platelets = component("platelets", 5, units=0.25, shelf_life=5)
    sessions = [hall(to=LAB, capacity=22), hall("far", LAB, days=5)]
    orders = plan(red, platelets, whole_blood(sessions, [red, platelets]))
    assert sum(order.expected_units for order in made(orders, "platelets")) == pytest.approx(5, abs=0.5)


def test_a_narrow_link_out_of_the_laboratory_wastes_no_needed_donation():
    red = component("red cells", by_group(50), donors=DONORS, links=[RELEASE | {"capacity": 45}])
    orders = plan(red, whole_blood([hall(to=LAB, capacity=40)], [red], donors=DONORS))
    assert sum(order.expected_units for order in made(orders, "red cells")) == pytest.approx(40, abs=1)


@pytest.mark.parametrize(("days_of_stock", "is_made"), [(2, True), (30, False)])
def test_firm_donors_are_used_before_they_must_be_and_a_surplus_is_reported(days_of_stock, is_made):
    red = component("red cells", 40, [("Store", "", 34, 40 * days_of_stock)], cost=30)
    firm = [("hall", "Mon Tue Wed Thu Fri Sat Sun", "", 60)]
    orders = plan(red, whole_blood([hall(to=LAB)], [red], firm=firm))
    assert sum(order.expected_units for order in made(orders, "red cells")) == pytest.approx(
        60 * is_made, abs=1
    )
    assert [each.code for each in orders.findings["whole blood"]] == [Code.DONATIONS_NOT_USED] * (not is_made)


def test_a_component_may_pass_a_second_laboratory():
    red = component("red cells", 10, links=[link(LAB, f"{LAB} 2"), link(f"{LAB} 2", "Store", days=1)])
    (order,) = made(plan(red, whole_blood([hall(to=LAB)], [red])), "red cells")
    assert order.route == (f"{LAB}>{LAB} 2", f"{LAB} 2>Store")


def test_donations_that_lack_a_component_say_so():
    red, plasma = component("red cells", 10), component("plasma", 2)
    (finding,) = plan(plasma, whole_blood([hall(to=LAB)], [red, plasma])).findings["whole blood"]
    assert finding.code is Code.COMPONENT_NOT_PLANNED and '"red cells"' in finding.text


@pytest.mark.parametrize("is_component", [False, True])
@pytest.mark.parametrize("can_call", [False, True])
def test_a_rare_group_that_drives_the_collections_is_named_with_its_cost(is_component, can_call):
    """5 O- a day take 50 donors, where patients need 20 units. The other 210 a week cost 100 or more each."""
    mix, use = {"O-": 0.1, "O+": 0.9}, [[5], [15]]
    stock = [("H", "O-", 30, 25), ("H", "O+", 30, 75)]
    sessions = [hall(), *[hall("call", cost_linear=120, blood_group="O-")] * can_call]
    if is_component:
        red = component("red cells", use, stock, donors=mix)
        orders = plan(red, whole_blood([each | {"to": LAB} for each in sessions], [red], donors=mix))
    else:
        orders = plan(problem([*sessions, VAN], {"H": use}, stock, donors=mix, dispersion=0))
    found = [each for own in orders.findings.values() for each in own]
    assert [each.code for each in found] == [Code.RARE_GROUP_DRIVES_COLLECTIONS] * (not can_call)
    if found:
        numbers = [
            int(word.replace(",", "")) for word in found[0].text.replace(".", "").split() if word[0].isdigit()
        ]
        assert found[0].subject == "O-"
        assert numbers == pytest.approx([10, 350, 140, 210, 210 * (100 if is_component else 125)], rel=0.15)


def random_service(seed):
    """Up to two laboratories and stores, with every new rule somewhere."""
    random = np.random.default_rng(seed)

    def sometimes(**values):
        return {name: random.choice(each).item() for name, each in values.items() if random.random() < 0.5}

    def session(name, to):
        terms = sometimes(
            notice=[1, 2, 9], capacity=[3, 20, 60], fixed_cost=[30, 900], weekdays=["Mon Thu", "Tue Sat Sun"]
        )
        turnout = {"multiplier": 0.8, **sometimes(multiplier_sd=[0.1])} if random.random() < 0.7 else {}
        return hall(name, to, **terms, **turnout)

    def onward(tail, head):
        return link(
            tail,
            head,
            **sometimes(
                days=[1, 2],
                capacity=[4, 30],
                fixed_cost=[50],
                multiplier=[0.95],
                cost_quadratic=[0.2],
                weekdays=["Mon Tue Wed Fri"],
            ),
        )

    labs, stores = (
        [f"{LAB} {at}" for at in range(random.integers(1, 3))],
        ["S0", "S1"][: random.integers(1, 3)],
    )
    mix = {"O-": 0.1, "O+": 0.5, "A+": 0.4}
    drawn = [session(f"hall {at}", "Hall") for at in range(2)] + [session("drive", labs[-1])]
    drawn += [session("call", "Hall") | {"blood_group": "O-"}, *(onward("Hall", lab) for lab in labs)]
    products = []
    for name, units, life in [("red cells", 1, 35), ("platelets", 0.25, 5), ("small bags", 2, 9)][
        : 1 + seed % 3
    ]:
        links = [onward(lab, store) for lab in labs for store in stores] + [
            link(store, f"H{store}") for store in stores
        ]
        links += [session(f"own {name}", random.choice([stores[0], labs[0]]).item())] * (
            random.random() < 0.5
        )
        use = {f"H{store}": by_group(units * random.uniform(2, 25), mix) for store in stores}
        stock = [(store, group, 3, random.integers(1, 30)) for store in stores for group in mix]
        recipe = [("whole blood", name, units, 20)]
        products.append(
            problem(
                links, use, stock, donors=mix, shelves=stores, name=name, shelf_life=life, components=recipe
            )
        )
    diary = [("hall 0", at, "", random.integers(25)) for at in range(random.integers(4))]
    return [*products, whole_blood(drawn, products, donors=mix, firm=diary)]


@pytest.mark.parametrize("seed", range(9))
def test_any_service_gets_orders_that_pass_the_check_night_after_night(seed):
    assert len(list(nights(random_service(seed), 3, seed))) == 3
