from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bloodnet_etl.fit.network import fit_network, history_end
from bloodnet_etl.fit.stock import stock_as_of, stock_problem, stock_products
from tests.etl.fit.stock_regions import AS_OF, ROWS, day, history, link, lot, noisy_history, stock_region
from tests.etl.regions import refusal, warning_text

TWO_PRODUCTS = {
    "products": [*ROWS["products"], {"product": "plt", "shelf_life": 5, "shortage_penalty": 7000}],
    "links": [
        *ROWS["links"],
        link("apheresis", "O", "S", product="plt", cost_linear=500, days=2, weekdays="Mon"),
    ],
    "demand_history": [*history(last=-2), *history({"A": {"O+": 4}}, product="PLT")],
    "stock": [*ROWS["stock"], lot(product="plt", expiry=3)],
    "calendar": [{"link": "apheresis", "date": day(3), "until": day(4), "capacity": 0}],
}


def problem(product="rbc", **changes):
    return stock_problem(stock_region(**changes), product)[0]


def assert_same(one, other):
    for name in ("blood_groups", "stock", "minimum_stock", "calendar"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), check_exact=True)
    assert (one.product, one.date, one.horizon) == (other.product, other.date, other.horizon)
    np.testing.assert_equal(one.network.tables(), other.network.tables())
    assert np.array_equal(one.demand_mean, other.demand_mean)
    assert np.array_equal(one.demand_variance, other.demand_variance)


def busy_region(**more):
    return stock_region(
        {"demand_scale": 1.3, "holidays": "GB-ENG"},
        demand_history=[row | {"units": row["units"] / 3} for row in noisy_history()],
        blood_groups=[
            {"blood_group": g, "donor_share": s} for g, s in {"O+": 0.4, "A+": 0.3, "O-": 0.1}.items()
        ],
        stock=[lot(unit_id=f"W{n}", units=1, expiry=9 + n % 3) for n in range(6)]
        + [lot("", available=day(3))],
        minimum_stock=[
            {"facility": f, "product": "rbc", "blood_group": g, "units": 2} for f in "BA" for g in ("O-", "")
        ],
        calendar=[{"link": name, "date": day(2), "until": day(2), "capacity": 0} for name in ("b", "a")],
        demand_forecast=[{"facility": "A", "product": "rbc", "date": day(2), "units": 40 / 3}],
        **more,
    )


def test_the_order_of_rows_changes_nothing():
    ordered, assumed = stock_problem(busy_region(), "rbc")
    for seed in (1, 2):
        shuffled, its_assumed = stock_problem(busy_region(shuffle=seed), "rbc")
        assert_same(ordered, shuffled)
        assert (assumed, ordered.network.warnings) == (its_assumed, shuffled.network.warnings)


def written_out(problem):
    """The problem as a region with no history."""
    tables = {
        name: table.assign(product="rbc").to_dict("records") for name, table in problem.tables().items()
    }
    tables["blood_groups"] = [row for row in tables["blood_groups"] if row["blood_group"]]
    return stock_region({"as_of": problem.network.as_of.isoformat()}, demand_history=[], **tables)


def random_region(seed):
    """Each table records groups in a detail of its own, and may be empty."""
    random = np.random.default_rng(seed)

    def groups():
        written = [[""], ["O", "A"], ["O+", "O-", "A+", "AB-"], ["O+", "A", "", "B-"]][random.integers(4)]
        return [group for group in written if random.random() < 0.8]

    def number():
        return float(random.choice([0, 1 / 3, 5, 40]))

    used = {facility: {group: number() for group in groups() or [""]} for facility in "AB"}
    typed = {"demand_low": 1, "demand_high": 1 + number()} if random.random() < 0.3 else {}
    return stock_region(
        {"demand_scale": 0.7, "missing": "zero"},
        demand_points=[ROWS["demand_points"][0] | typed, ROWS["demand_points"][1]],
        demand_history=noisy_history(seed, daily=used, days=random.choice([1, 20])),
        stock=[lot(group, int(number()), available=day(int(random.integers(4)))) for group in groups()],
        blood_groups=[
            {
                "blood_group": group,
                "donor_share": random.choice([np.nan, 0.3]),
                "patient_share": random.choice([np.nan, 0.2]),
            }
            for group in groups()
            if group
        ],
        demand_forecast=[
            {"facility": "A", "product": "rbc", "date": day(2), "blood_group": group, "units": number()}
            for group in groups()
        ],
    )


@pytest.mark.parametrize("seed", [None, *range(12)])
def test_a_problem_is_whole_and_gives_itself_back_when_written_as_a_region(seed):
    found = stock_problem(busy_region() if seed is None else random_region(seed), "rbc")[0]
    assert found.blood_groups["donor_share"].sum() == pytest.approx(1, abs=1e-12)
    assert set(found.stock["blood_group"]) <= {"", *found.groups}
    assert (found.demand_mean >= 0).all() and (found.demand_variance >= 0).all()
    assert_same(found, stock_problem(written_out(found), "rbc")[0])


def test_as_of_is_the_last_date_of_any_product_or_the_setting():
    region = stock_region(**TWO_PRODUCTS)
    assert stock_products(region) == ["plt", "rbc"]
    assert (
        stock_as_of(region) == history_end(region) == stock_problem(region, "RBC")[0].network.as_of == AS_OF
    )
    assert stock_as_of(replace(region, settings={"as_of": "2025-06-01"})).isoformat() == "2025-06-01"
    assert "column counted" in refusal(stock_as_of, stock_region(demand_history=[]))


def test_a_later_count_moves_as_of_and_the_days_between_are_not_zero():
    found, assumed = stock_problem(stock_region({"missing": "zero"}, stock=[lot(counted=day(9))]), "")
    assert found.date == day(10)
    assert found.demand_mean.sum(axis=1) == pytest.approx(np.full((2, 21), [[20], [4]]), rel=1e-4)
    assert "taken as unreported" in " ".join(one.text for one in assumed)


@pytest.mark.parametrize("counts", [(-1, -1), (0, 1)])
def test_a_count_before_as_of_is_refused(counts):
    message = refusal(
        problem, stock=[lot(facility=f, counted=day(n)) for f, n in zip("AS", counts, strict=True)]
    )
    assert f"counted on {day(counts[0])}" in message and '"A"' in message


def test_units_in_doubt_are_left_out_with_a_warning():
    doubtful = [
        lot(units=2, expiry=0),
        lot(units=3, expiry=40),
        lot("", 4),
        lot(units=5, expiry=2, available=day(3)),
    ]
    kept = [lot(units=50, expiry=1, available=day(-4)), lot("", 7, expiry=35, available=day(2))]
    found = problem(stock=doubtful + kept)
    assert found.stock[["blood_group", "units"]].to_numpy().tolist() == [["", 7], ["O+", 50]]
    assert found.stock["available"].dt.date.tolist() == [day(2), day(1)]
    for words in (
        "7 units of stock that expire",
        "3 units of stock whose expiry",
        "4 units of stock whose blood",
    ):
        assert words in warning_text(found.network)
    assert "Export the stock again" in refusal(problem, stock=[lot(expiry=0)] * 2 + [lot()])


def test_a_hospital_with_no_row_is_warned_of_and_a_row_of_0_says_empty():
    assert not problem().network.warnings
    assert 'no row for "B"' in warning_text(problem(stock=ROWS["stock"][:2]).network)


def test_routes_that_take_days_with_nothing_on_its_way_are_warned_of():
    links = [ROWS["links"][0] | {"days": 2}, *ROWS["links"][1:]]
    assert "nothing on its way" in warning_text(problem(links=links).network)
    assert not problem(links=links, stock=[*ROWS["stock"], lot(available=day(1))]).network.warnings


def test_each_product_has_its_own_links_penalty_stock_and_demand():
    red, platelets = problem(**TWO_PRODUCTS), problem("plt", **TWO_PRODUCTS)
    assert red.network.links.id.tolist() == ["a", "b", "in"] and red.calendar.empty
    assert platelets.network.links.days.tolist() == [0, 2, 0, 0] and len(platelets.calendar) == 1
    assert red.network.demand_points.shortage_penalty.tolist() == [1000, 3000]
    assert platelets.network.demand_points.shortage_penalty.tolist() == [7000, 7000]
    assert platelets.demand_mean[:, :, 0].tolist() == [[4], [0]] and platelets.stock["units"].tolist() == [10]
    assert 'only other products at "B"' in warning_text(platelets.network)
    assert 'same links as "plt": "in"' in warning_text(red.network)
    assert 'Did you mean "plt"' in refusal(problem, "plts", **TWO_PRODUCTS)


def test_blank_costs_are_in_proportion_to_the_cheapest_unit():
    points = [{"facility": "A"}, {"facility": "B", "shortage_penalty": 3000}]
    found, assumed = stock_problem(stock_region(demand_points=points), "rbc")
    # The cheapest unit costs 90 / 0.9 + 100.
    assert found.network.demand_points.shortage_penalty.tolist() == [2000, 3000]
    assert list(vars(found.product).values())[3:] == [40, 30, 0.6]
    assert 'shortage_penalty is blank for "A", so it is taken as 2000: 10 times' in " ".join(
        one.text for one in assumed
    )
    typed = [ROWS["products"][0] | {"substitution_penalty": 0, "expiry_cost": 1, "holding_cost": 2}]
    found, assumed = stock_problem(stock_region(products=typed), "rbc")
    assert list(vars(found.product).values())[3:] == [0, 1, 2] and "blank" not in " ".join(
        one.text for one in assumed
    )


def test_where_links_cost_nothing_the_penalty_sets_the_scale():
    assert (
        problem(links=[link("in", "O", "S"), link("a", "S", "A"), link("b", "S", "B")]).product.expiry_cost
        == 15
    )


def test_link_history_fills_a_blank_multiplier():
    counts = [{"link": "a", "date": day(-back), "units_in": 50, "units_out": 49} for back in range(5)]
    assert problem(link_history=counts).network.links.multiplier.tolist() == [0.98, 1, 0.9]


def test_a_longer_period_is_refused():
    assert "Set it to day" in refusal(problem, settings={"period": "week"})


def test_run_takes_one_products_links_and_nothing_of_days():
    assert "Give the setting product" in refusal(fit_network, stock_region(**TWO_PRODUCTS))
    red, platelets = (
        fit_network(
            stock_region({"product": name}, **TWO_PRODUCTS | {"demand_history": history(product=name)})
        )
        for name in ("rbc", "plt")
    )
    assert red.links.id.tolist() == ["in", "a", "b"] and "horizon" not in red.settings
    assert not {"days", "weekdays"} & set(platelets.table("links"))
    assert platelets.demand_points.shortage_penalty.tolist() == [7000, 7000]
    assert 'no shortage_penalty for "A", "B"' in refusal(
        fit_network, stock_region(demand_points=[{"facility": "A"}, {"facility": "B"}])
    )


def test_a_products_faults_stop_that_product_alone():
    region = replace(stock_region(**TWO_PRODUCTS), stock_faults={"plt": ("stock.csv is too old.",)})
    assert refusal(stock_problem, region, "PLT") == "stock.csv is too old."
    assert stock_problem(region, "rbc")[0].network.product == "rbc"
