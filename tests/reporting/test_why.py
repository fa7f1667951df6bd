"""What `why` says of orders that are written out here. Its chances are held to closed forms."""

from dataclasses import replace

import pytest
from scipy import stats

from bloodnet.reporting.dispatch.why.explain import Answer, explain
from bloodnet.stock.amendments import Action, AmendedLink, Amendment, AmendmentCost, FixedUnits
from bloodnet.stock.kept_vans import kept_link
from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.orders import Orders
from bloodnet.stock.problem import StockProblem
from tests.small_dispatch import dispatch, dispatch_of
from tests.stock.problems import collection, day, link, planned, problem, random_problem, shipment

SUPPLY = link("Donors", "Store", days=2)
VAN = shipment(["Store>A"], "", 2, 4)


def region(van=(), stock=(("Store", "", 2, 9),), **more):
    return problem(
        [SUPPLY, link("Store", "A", **dict(van)), link("Store", "B")], {"A": 2, "B": 1}, stock, **more
    )


def told(run, facility="A", groups=()):
    (each,) = explain(run, [facility], groups)
    return " ".join([each.summary, *each.lines])


def amended(night, action, *fixed, bags=()):
    links = (AmendedLink("Store>A", action, fixed, bags),)
    said = Amendment(1, "jo", "2025-06-30 06:00:00", "", "Snow", links, AmendmentCost(0, 0, 0, 0))
    return replace(night, amendments=(said,))


def with_firm_text(night):
    return replace(
        night, firm_orders=night.firm_orders.assign(reason=[f"text {at}" for at in night.firm_orders.index])
    )


def test_the_chances_are_those_of_three_days_demand():
    """It holds 2 and gets 4. All expire on the night before the next van."""
    night = region({"weekdays": "Mon Thu"}, [("Store", "", 2, 9), ("A", "", 2, 2)])
    (each,) = explain(dispatch_of(night, VAN._replace(reason="cover")), ["A"])
    demand, row = stats.nbinom(2 * 6, 2 / 3), each.rows.iloc[0]
    expected = {
        **dict.fromkeys(("stockout_probability", "any_stockout_probability"), demand.sf(6)),
        "stockout_probability_without_van": demand.sf(2),
        "one_more_shortage": -demand.sf(6),
        "one_more_expiry": demand.cdf(6),
        "one_fewer_shortage": demand.sf(5),
        "one_fewer_expiry": -demand.cdf(5),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=0.03)
    assert row[["next_van", "supplier", "supplier_has", "reason"]].tolist() == [day(3), "Store", 5, "cover"]
    assert each.summary == "It holds 2 units, uses about 2.0 a day, and gets 4 units today."
    assert each.lines[:2] == [
        "From Store it gets 4 units, arriving today, because patients may need them before the next van.",
        "Its next van after today is due on Thursday 2025-07-03.",
    ]


def test_one_more_o_minus_saves_a_patient_of_any_group():
    night = problem([SUPPLY, link("Store", "A")], {"A": [[0], [1]]}, donors={"O-": 0.1, "A+": 0.9})
    (each,) = explain(dispatch_of(night), ["A"], ["O-"])
    assert each.rows["one_more_shortage"].tolist() == pytest.approx(
        [-stats.nbinom(2, 2 / 3).sf(0)], abs=0.002
    )


@pytest.mark.parametrize(
    ("night", "lines", "cause"),
    [
        (region({"weekdays": "Tue"}), [], "No van runs to it from Store today."),
        (region(stock=[("A", "", 9, 30)]), [], "It holds enough to last until its next van."),
        (region(stock=[]), [], "Store has no unit."),
        (
            region(),
            [shipment(["Store>B"], "", 2, 9)],
            "Store has no unit left: it sends its 9 units elsewhere.",
        ),
        (region(), [], "A van could run, and Store keeps 9 units."),
        (
            with_firm_text(region(firm=[("Store>A", "Mon", "", 0)])),
            [],
            'nothing goes on "Store>A" today: "text 0".',
        ),
        (amended(region(), Action.CANCEL, FixedUnits("", 0)), [], 'was cancelled by jo: "Snow".'),
        (amended(region(), Action.KEEP), [], "It is packed or gone with nothing on it"),
        (amended(region(), Action.REOPEN), [], "That did not plan it again."),
    ],
)
def test_a_hospital_that_gets_nothing_is_told_the_one_true_cause(night, lines, cause):
    (each,) = explain(dispatch_of(night, *lines), ["A"])
    assert each.summary.endswith("gets nothing today.")
    assert cause in each.lines[0]
    assert each.lines[1].startswith("Its next van")


def test_a_firm_line_quotes_the_last_word():
    night = with_firm_text(
        region(firm=[("Store>A", "Mon", "", 2), ("Store>A", 0, "", 4), ("Store>A", 1, "", 1)])
    )
    van = VAN._replace(reason="firm")
    assert 'because a person ordered them ("text 1").' in told(dispatch_of(night, van))
    packed = kept_link(night, "Store>A", [van], dispatch_of(night, van).bags)
    kept = told(dispatch_of(amended(night, Action.KEEP, bags=packed.bags), van))
    assert 'was kept by jo: "Snow". It is packed or gone with 4 units' in kept
    assert 'ordered them ("text 1").' in kept
    sent = told(dispatch_of(amended(night, Action.SEND, FixedUnits("", 4)), van))
    assert 'ordered them (jo: "Snow")' in sent


def test_one_unit_that_arrives_tomorrow():
    words = told(dispatch_of(region({"days": 1}), VAN._replace(units=1, reason="rescue")))
    assert "and gets 1 unit on Tuesday 2025-07-01." in words
    assert "because the unit is old" in words


def test_a_run_with_no_status_for_its_collections():
    run = dispatch_of(region(), collection(["Donors>Store"], 7))
    run.collections["status"] = None
    assert "It supplies 7 units today." in told(run, "Donors")


def test_a_run_with_no_reasons_invents_none():
    assert "arriving today. This run stored no reasons" in told(dispatch_of(region(), VAN))


def test_a_hospital_that_holds_no_stock():
    words = told(dispatch_of(region(no_shelf=["B"]), VAN), "B")
    assert words.startswith("It holds no stock, and uses about 1.0 a day. Its units are fetched from Store")
    assert "After today's vans, Store has 5 units." in words


def test_a_store_and_its_donors():
    words = told(dispatch_of(region(), VAN, collection(["Donors>Store"], 7)), "Store")
    assert words.startswith("It holds 9 units, sends 4 units, and is left with 5 units.")
    assert "Its hospitals use about 3.0 a day. It sends 4 to A." in words
    assert "it expects about 7 on Wednesday 2025-07-02." in words
    assert "It collects 7 units today." in words


def test_a_donor_session():
    links = [
        link("Donors", "Hall", capacity=7, weekdays="Mon"),
        link("Hall", "Store", days=2),
        link("Store", "A"),
    ]
    night = with_firm_text(problem(links, {"A": 2}, [("Store", "", 9, 9)], firm=[("Donors>Hall", 0, "", 7)]))
    run = dispatch_of(night, collection(["Donors>Hall", "Hall>Store"], 7)._replace(reason="firm"))
    assert told(run, "Hall").startswith(
        'It collects 7 units today. A firm order fixes "Donors>Hall" at 7 units in all today: "text 0". '
        '7 units: a firm order ("text 0"), to be ready at Store on Wednesday '
        '2025-07-02. "Donors>Hall" is full, at its capacity of 7. Store holds 9 units'
    )
    row = Answer("Hall", [(run, *explain(run, ["Hall"]))], []).table().iloc[0]
    assert row[["collected", "status", "capacity", "ready_on"]].tolist() == [7, "firm", 7, day(2)]
    assert "South Hall" not in told(dispatch(), "N")


@pytest.mark.parametrize("seed", range(6))
def test_any_facility_of_any_network_is_told_the_same_alone_as_in_a_report(seed):
    night = random_problem(seed)
    run = dispatch_of(night, *OrderUpTo(DaysOfStock(2, 3))(StockProblem((night,))).lines)
    ids = night.network.facilities.id.tolist()
    together = dict(zip(ids, explain(run, ids), strict=True))
    for facility, each in together.items():
        answer = Answer(facility, [(run, each)], [])
        assert "nan" not in answer.table()["explanation"][0]
    assert explain(run, ["H0"])[0].lines == together["H0"].lines


def test_no_van_comes_for_a_top_up_and_the_next_is_the_one_that_the_policy_expects():
    night = region({"fixed_cost": 60, "urgent_cost": 45}, [("Store", "", 20, 90), ("A", "", 20, 9)])
    plan = planned(night, lambda _: Orders(next_vans={"red cells": {"A": day(4)}}))
    run = replace(dispatch_of(night), tables=plan.tables)
    (each,) = explain(run, ["A"])
    text, row, demand = " ".join(each.lines), each.rows.iloc[0], stats.nbinom(2 * 8, 2 / 3)
    assert "A trip from Store costs 60 whatever it brings" in text
    assert "Its next van after today is due on Friday 2025-07-04." in text
    assert "a unit can be fetched from Store at 45." in text
    assert "holds enough" not in text
    assert row["urgent_probability"] == pytest.approx(demand.sf(9), abs=0.04)
    assert row["expected_urgent_cost"] == pytest.approx(
        45 * demand.expect(lambda n: (n - 9).clip(0)), rel=0.15
    )
    assert row["stockout_probability"] == 0
    assert "After the vans it keeps 90 units, for urgent calls from 1 hospital" in told(run, "Store")

    (shared,) = explain(run, ["A"], morning=[run, dispatch_of(night, shipment(["Store>A"], "", 20, 1))])
    assert "Its van runs today for other products." in shared.lines


def test_a_round_that_goes_anyway_costs_only_the_stop():
    links = [SUPPLY, *(link("Store", name, fixed_cost=10, round="north") for name in "AB")]
    night = problem(links, {"A": 2, "B": 1}, [("Store", "", 2, 9)], rounds={"north": 100})
    assert 'A trip on the round "north" costs 110 ' in told(dispatch_of(night), "B")
    assert 'The round "north" goes today, but a stop there costs 10 ' in told(dispatch_of(night, VAN), "B")


def test_a_maximum_is_told_only_where_it_binds():
    full, roomy = (told(dispatch_of(region(maximums=[("A", "", most)]), VAN)) for most in (4, 5))
    assert "It has no room for more, as its maximum stock is 4 units in all." in full
    assert "maximum" not in roomy
    none = told(dispatch_of(region({"urgent_cost": 45}, maximums=[("A", "", 0)])))
    assert "Its maximum stock is 0, so it is sent none." in none
    assert "next van" not in none


def test_one_groups_maximum_leaves_room_for_the_others():
    stock = [("Store", "O+", 20, 9), ("A", "O-", 20, 2)]
    links, donors = [SUPPLY, link("Store", "A")], {"O+": 0.5, "O-": 0.5}
    text = told(dispatch_of(problem(links, {"A": 2}, stock, donors=donors, maximums=[("A", "O-", 2)])))
    assert "It has no room for more O- (its maximum is 2)." in text


def test_a_store_keeps_nothing_for_a_hospital_that_never_uses_the_product():
    links = [SUPPLY, *(link("Store", name, urgent_cost=45) for name in "AB")]
    night = problem(links, {"A": 2, "B": 0}, [("Store", "", 20, 9)])
    assert "for urgent calls from 1 hospital " in told(dispatch_of(night), "Store")


def test_each_hospitals_risk_without_its_van_is_as_if_the_others_still_came():
    links = [SUPPLY, *(link("Store", name, urgent_cost=45, weekdays="Mon Thu") for name in "AB")]
    night = problem(links, {"A": 2, "B": 2}, [("Store", "", 20, 87)])
    run = dispatch_of(night, *(shipment([f"Store>{name}"], "", 20, 40) for name in "AB"))
    for each in explain(run, ["A", "B"]):  # Three days' demand falls on the 7 units that the store keeps.
        without = each.rows["stockout_probability_without_van"].item()
        assert without == pytest.approx(stats.nbinom(2 * 6, 2 / 3).sf(7), abs=0.04)
