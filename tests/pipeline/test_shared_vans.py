"""Products that share a van with a fixed cost are planned together."""

import datetime as dt

import pytest

import bloodnet
from bloodnet.pipeline import batches, dispatching
from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.paid_vans import planned_together
from bloodnet.stock.policy import orders_by_product
from bloodnet.stock.problem import StockProblem
from tests.regions import LAST_DAY, count, write_tables
from tests.stock.problems import link, problem
from tests.stock_regions import LINKS, PRODUCTS, history, one_store, stock

SHARING, ALL = ["plasma", "red cells"], ["plasma", "platelets", "red cells"]


def counted(o_positive=30):
    rows = stock(o_positive)
    return [*rows, *((row[0], "plasma", *row[2:]) for row in stock() if row[1] == "red cells")]


@pytest.fixture
def bank(tmp_path):
    """Plasma and red cells each have a link on one round. Platelets travel free."""
    links = [(*LINKS[0], "product", "round"), *((*row, "", "") for row in LINKS[1:])]
    links += [(f"{name} van", "Store", "Clinic", 1, "", 1, "", "", name, "North") for name in SHARING]
    return one_store(
        tmp_path / "bank",
        links=links,
        rounds=[("round", "fixed_cost"), ("North", 80)],
        products=[*PRODUCTS, ("plasma", *PRODUCTS[1][1:])],
        demand_history=history(products=ALL),
        stock=counted(),
    )


@pytest.fixture
def seen(monkeypatch):
    """Each problem that is planned. The rule stands in for the planner, since it is quicker."""
    problems = []

    def policy(given):
        problems.append(given)
        return OrderUpTo(DaysOfStock(3, 2, 0.3))(given)

    monkeypatch.setattr(dispatching, "plan_orders", policy)
    return problems


def names(*problems):
    return [[each.product.name for each in one.products] for one in problems]


def outcomes(db):
    rows = bloodnet.nightly(db=db)
    return rows.sort_values("product")["outcome"].tolist()


def test_products_share_only_what_is_paid_for_and_do_so_through_one_another():
    def product(name, *paid):
        links = [
            link("Store", "H", "free", round="Idle"),
            *(link("Store", "H", n, fixed_cost=5) for n in paid),
        ]
        return problem(links, {"H": 1}, rounds={"Idle": 0}, name=name)

    products = [product("a", "x"), product("b", "y"), product("c", "z"), product("d", "x", "y"), product("e")]
    assert sorted(map(sorted, planned_together(products))) == [["a", "b", "d"], ["c"], ["e"]]


def test_a_dispatch_plans_them_together_and_lists_the_products_in_order(bank, seen):
    assert [run.product for run in bloodnet.dispatch(bank, dry_run=True)] == ALL
    assert names(*seen) == [SHARING, ["platelets"]]


def test_one_product_is_planned_and_stored_with_its_companions(sqlite, bank, seen):
    (alone,) = bloodnet.dispatch(bank, db=sqlite, product="Red Cells")
    assert (names(*seen), count(sqlite, "runs")) == ([SHARING], 2)
    assert bloodnet.show(db=sqlite).run_id == alone.run_id
    assert alone.shipments.equals(bloodnet.dispatch(db=sqlite)[-1].shipments)
    bloodnet.dispatch(db=sqlite, product="platelets")
    assert names(seen[-1]) == [["platelets"]]


def test_nightly_plans_them_all_again_if_one_changed(sqlite, bank, seen):
    bloodnet.dispatch(bank, db=sqlite)
    assert outcomes(sqlite) == ["unchanged"] * 3
    write_tables(bank, stock=counted(31))
    assert outcomes(sqlite) == ["planned", "unchanged", "planned"]
    assert names(*seen[2:]) == [SHARING]
    assert outcomes(sqlite) == ["unchanged"] * 3


def test_a_fault_in_a_companions_stock_stops_no_other(sqlite, bank, seen):
    expired = [(*row[:3], LAST_DAY - dt.timedelta(30), *row[4:]) for row in counted() if row[1] == "plasma"]
    write_tables(bank, stock=[*stock(), *expired])
    assert [run.status for run in bloodnet.dispatch(bank, db=sqlite, product="red cells")] == ["checked"]
    assert outcomes(sqlite) == ["failed", "planned", "unchanged"]


@pytest.mark.parametrize("step", ["plan_orders", "project"])
def test_nor_does_a_bug_that_one_sets_off(sqlite, bank, seen, monkeypatch, step):
    module = batches if step == "project" else dispatching
    sound = getattr(module, step)

    def faulty(first, *others):
        is_plasma = any(each.product.name == "plasma" for each in getattr(first, "products", [first]))
        return 1 / 0 if is_plasma else sound(first, *others)

    monkeypatch.setattr(module, step, faulty)
    with pytest.raises(
        bloodnet.SolveError, match="No orders for plasma: Unexpected ZeroDivisionError"
    ) as error:
        bloodnet.dispatch(bank, db=sqlite)
    assert [run.status for run in error.value.dispatches] == ["failed", "checked", "checked"]
    assert outcomes(sqlite) == ["failed", "unchanged", "planned"]


def test_the_sound_products_still_share_their_vans_or_else_a_warning_says_so(seen):
    three = StockProblem(tuple(problem([link("Store", "H")], {"H": 1}, name=name) for name in "abc"))

    def failing(when):
        return lambda given: 1 / 0 if when(*names(given)) else dispatching.plan_orders(given)

    assert not orders_by_product(failing(lambda each: "a" in each), three)["b"].findings["b"]
    assert names(seen[-1]) == [["b", "c"]]
    (warning,) = orders_by_product(failing(lambda each: len(each) > 1), three)["b"].findings["b"]
    assert "could not be planned together" in warning.text


@pytest.mark.parametrize("command", [bloodnet.dispatch, bloodnet.nightly])
def test_if_one_is_amended_meanwhile_all_are_planned_again_with_that(
    sqlite, bank, seen, monkeypatch, command
):
    bloodnet.dispatch(bank, db=sqlite)
    write_tables(bank, stock=counted(31))
    bloodnet.load(bank, db=sqlite)
    policy = dispatching.plan_orders

    def overtaken(given):
        monkeypatch.setattr(dispatching, "plan_orders", policy)
        bloodnet.amend(reason="broken", cancel="van-general", product="red cells", db=sqlite)
        return policy(given)

    monkeypatch.setattr(dispatching, "plan_orders", overtaken)
    command(db=sqlite)
    amended = [[len(each.amendments) for each in one.products] for one in seen[2:] if len(one.products) > 1]
    assert amended == [[0, 0], [0, 1], [0, 1]]  # once more for each product that is stored
    latest = bloodnet.runs(db=sqlite).query("product == 'red cells'")["run_id"].max()
    assert "van-general" not in set(bloodnet.show(int(latest), db=sqlite).shipments["link"])


def test_amending_a_round_by_its_name_lists_its_drops(bank, seen, tmp_path):
    bloodnet.dispatch(bank, db=tmp_path / "bank.db")
    with pytest.raises(bloodnet.InputError, match=r'each of its drops: "plasma van", "red cells van"\.'):
        bloodnet.amend(cancel="north", reason="Broke down", db=tmp_path / "bank.db")
