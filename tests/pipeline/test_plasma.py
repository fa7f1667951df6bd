"""Plasma is planned by ABO, and listed by its bags' labels. Nobody uses AB, so only a rule sends any."""

import datetime as dt
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import bloodnet
from bloodnet.errors import InputError
from bloodnet.findings import Code
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.stock.validate import table_faults
from tests.stock import problems
from tests.stock_regions import MORNING, history, one_store

SOON, LATE = (MORNING + dt.timedelta(days) for days in (150, 300))
# Each is a bag: its facility, label and expiry.
BAGS = [
    *[("Store", "AB-", LATE)] * 5,
    *[("Store", "AB+", LATE)] * 3,
    *[("Store", "AB", LATE), ("Clinic", "AB-", LATE), ("Clinic", "O-", SOON)],
    *[("Store", "O-", SOON)] * 40,
    *[("Store", "O+", LATE)] * 40,
    *[("General", "A-", LATE)] * 30,
]


def plasma(folder, bags=BAGS, numbered=True, **tables):
    rows = [(*bag, 1, f"W{at:03}" * numbered) for at, bag in enumerate(bags)]
    usual = {
        "products": [("product", "shelf_life", "compatibility"), ("plasma", 365, "plasma")],
        "demand_history": history(products=["plasma"]),
        "stock": [("facility", "blood_group", "expiry", "units", "unit_id"), *rows],
    }
    return one_store(folder, **usual | tables)


def orders(folder, **more):
    return bloodnet.dispatch(plasma(folder, **more), dry_run=True)[0]


def at_clinic(*rows):
    return [("facility", "blood_group", "units"), *(("Clinic", *row) for row in rows)]


def on_its_van(*rows):
    return [("link", "date", "blood_group", "units"), *(("van-clinic", MORNING, *row) for row in rows)]


def to_clinic(run, abo="AB"):
    rows = run.shipments.query("to == 'Clinic'")
    return rows[rows["blood_group"].str.rstrip("+-") == abo].groupby("blood_group")["units"].sum().to_dict()


@pytest.mark.parametrize("rows", [[("AB", 10)], [("AB+", 10)], [("AB+", 6), ("AB-", 4)]])
def test_a_minimum_is_met_with_any_label_and_each_bag_keeps_its_own(tmp_path, rows):
    run = orders(tmp_path, minimum_stock=at_clinic(*rows))
    assert to_clinic(run) == {"AB": 1, "AB+": 3, "AB-": 5}
    assert not run.findings_of(Code.MINIMUM_STOCK_MISSED, Code.STOCK_WITHOUT_GROUP)
    assert any("AB+ or AB- means AB" in text for text in run.assumptions)
    assert all(BAGS[int(bag.unit_id[1:])][1] == bag.blood_group for bag in run.bags.itertuples())
    shelves = run.shelves.set_index(["facility", "blood_group"])[["on_hand", "received", "sent"]]
    assert shelves.loc["Clinic"].loc[["AB+", "AB-"]].to_numpy().tolist() == [[0, 3, 0], [1, 5, 0]]
    assert shelves.loc["Store"].loc[["AB+", "AB-"]].to_numpy().tolist() == [[3, 0, 3], [5, 0, 5]]


def test_the_oldest_go_first_and_no_risk_comes_of_rhd(tmp_path):
    run = orders(tmp_path)
    # The clinic's patients are all O+, and General's A+ patients have a week's A- on the shelf.
    assert to_clinic(run, "O").keys() == {"O-"}
    assert not run.expiring["blood_group"].isin(["O-", "A-"]).any()
    own = run.shelves.query("facility == 'General'").set_index("blood_group")
    assert own.loc["A+", "days_of_stock"] == own.loc["A-", "days_of_stock"] == pytest.approx(30 / 4, rel=0.1)
    shown = DispatchFigures.of(run).shelves.query("facility == 'General'").set_index("blood_group")
    assert shown.index.tolist() == ["A", "AB", "O"] and shown.loc["A", "on_hand"] == 30
    assert run.totals["daily_demand"] == pytest.approx(run.problem.demand_mean[..., :7].sum() / 7)


@pytest.mark.parametrize(
    ("rows", "units"), [([("AB", 7)], 7), ([("AB+", 5), ("AB-", 2)], 7), ([("AB+", 4)], 4)]
)
def test_a_firm_order_is_by_abo(tmp_path, rows, units):
    run = orders(tmp_path, firm_orders=on_its_van(*rows))
    assert sum(to_clinic(run).values()) == units
    assert not run.findings_of(Code.FIRM_ORDER_UNMET, Code.FIRM_ORDER_GROUPS_ADDED_TOGETHER)


def test_a_maximum_is_by_abo(tmp_path):
    run = orders(tmp_path / "a", maximum_stock=at_clinic(("O+", 2)))
    assert sum(to_clinic(run, "O").values()) == 1  # beside the O- that it has
    with pytest.raises(InputError, match="at most 4 of AB, but minimum_stock asks for 6"):
        orders(tmp_path / "b", maximum_stock=at_clinic(("AB-", 4)), minimum_stock=at_clinic(("AB+", 6)))


def test_a_share_typed_for_one_rhd_is_not_its_whole_groups(tmp_path):
    run = orders(tmp_path, blood_groups=[("blood_group", "donor_share"), ("O-", 0.1)])
    assert run.problem.donor_share == pytest.approx([4 / 12, 0, 8 / 12], abs=0.01)


def test_the_check_adds_up_labels_but_lets_none_be_swapped(tmp_path):
    problem, tables = orders(tmp_path, minimum_stock=at_clinic(("AB", 10))).checked_tables()

    def faults(**changed):
        return " ".join(table_faults(replace(problem, **changed), tables))

    assert "would have 10 AB" in faults(maximum_stock=problem.minimum_stock.assign(units=9))
    assert "given 9 AB" in faults(firm_orders=problems.firm_table([("van-clinic", f"{MORNING:%a}", "AB", 8)]))
    assert "lacks 5 AB-" in faults(stock=problem.stock.replace({"blood_group": {"AB-": "AB+"}}))


@pytest.mark.parametrize("numbered", [True, False])
def test_an_amended_morning_keeps_its_bags_and_can_be_printed(cli, sqlite, tmp_path, numbered):
    folder = plasma(tmp_path / "bank", numbered=numbered)
    bloodnet.dispatch(folder, db=sqlite)
    (first,) = bloodnet.amend(reason="Trauma", send="van-clinic=AB+:2,AB-:2", db=sqlite)
    (second,) = bloodnet.amend(reason="Trauma", send="van-clinic=AB:7", db=sqlite)
    assert [sum(to_clinic(run).values()) for run in (first, second)] == [4, 7]
    assert Counter(to_clinic(first)) < Counter(to_clinic(second))
    bloodnet.amend(reason="Gone", keep="van-clinic", db=sqlite)
    (again,) = bloodnet.dispatch(folder, db=sqlite)
    assert again.bags.query("to == 'Clinic'").equals(second.bags.query("to == 'Clinic'"))

    assert bloodnet.why("Clinic", group="AB", db=sqlite)[["blood_group", "received"]].to_numpy().tolist() == [
        ["AB", 7]
    ]
    cli("verify", "--db", sqlite)
    cli("sheet", "--output", tmp_path / "sheet.html", "--db", sqlite)
    assert "AB- (neg)" in (tmp_path / "sheet.html").read_text("utf-8")


@pytest.mark.parametrize("seed", range(3))
def test_swapping_labels_changes_no_order(tmp_path, seed):
    random, places = np.random.default_rng(seed), ["Store"] * 4 + ["General", "Clinic"]
    lots = [
        (random.choice(places), random.choice(["O", "O", "A", "AB"]), MORNING + dt.timedelta(int(life)))
        for life in random.choice([2, 9, 200], 90)
    ]

    def by_abo(name):
        bags = [(place, abo + random.choice(["+", "-"]), expiry) for place, abo, expiry in lots]
        run = orders(tmp_path / name, bags=bags, minimum_stock=at_clinic(("AB", 3)))
        rows = run.shipments.assign(abo=run.shipments["blood_group"].str.rstrip("+-"))
        sent = rows.groupby(["link", "abo", "expiry"])["units"].sum().to_dict()
        return sent, run.collections.to_dict("records"), run.warnings

    assert by_abo("one") == by_abo("other")


def test_a_shelf_that_may_hold_none_need_not_be_counted(sqlite, tmp_path):
    def findings(bags, **tables):
        (run,) = bloodnet.dispatch(plasma(tmp_path, bags, **tables), db=sqlite)
        return {each.code for each in run.findings_of(Code.NO_STOCK_ROW, Code.STOCK_ROWS_VANISHED)}

    elsewhere = [bag for bag in BAGS if bag[0] != "Clinic"]
    assert findings(BAGS) == set()
    assert findings(elsewhere) == {Code.NO_STOCK_ROW, Code.STOCK_ROWS_VANISHED}
    assert findings(elsewhere, maximum_stock=at_clinic(("", 0))) == set()
