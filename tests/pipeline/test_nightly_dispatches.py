import datetime as dt

import pytest

import bloodnet
from bloodnet.pipeline import batches, dispatching
from bloodnet.stock.problem import ProductProblem
from tests.regions import LAST_DAY, count, execute, write_tables
from tests.stock_regions import (
    LINKS,
    MORNING,
    one_store,
    stock,
)


@pytest.fixture
def bank(tmp_path):
    return one_store(tmp_path / "bank")


def outcomes(db, **options):
    rows = bloodnet.nightly(db=db, **options)
    return dict(zip(rows["product"], rows["outcome"], strict=True))


def test_nightly_dispatches_each_product_only_when_it_changed(db, bank, tmp_path):
    bloodnet.load(bank, db=db)
    rows = bloodnet.nightly(db=db, reports=tmp_path / "out")
    assert list(rows["outcome"]) == ["planned", "planned"]
    assert {str(file) for file in (tmp_path / "out").iterdir()} >= {*rows["report"], *rows["sheet"]}
    assert f"The orders are for {MORNING}, which has passed" in " ".join(rows["warnings"][0])
    assert outcomes(db) == {"platelets": "unchanged", "red cells": "unchanged"}
    write_tables(bank, stock=stock(31))
    assert outcomes(db) == {"platelets": "unchanged", "red cells": "planned"}


def test_a_product_that_fails_at_night_stops_no_other(sqlite, bank):
    bloodnet.dispatch(bank, db=sqlite)
    expired = [
        (*row[:3], LAST_DAY - dt.timedelta(30), *row[4:]) if row[1] == "platelets" else row
        for row in stock(31)
    ]
    write_tables(bank, stock=expired)
    assert outcomes(sqlite) == {"platelets": "failed", "red cells": "planned"}
    latest = "SELECT product, later_run_failed FROM latest_dispatches ORDER BY product"
    assert execute(sqlite, latest) == [("platelets", 1), ("red cells", 0)]
    with pytest.raises(bloodnet.InputError, match="No orders for platelets") as refused:
        bloodnet.dispatch(bank, db=sqlite)
    assert [run.status for run in refused.value.dispatches] == ["failed", "checked"]
    write_tables(bank, stock=stock(31))
    assert outcomes(sqlite) == {"platelets": "planned", "red cells": "unchanged"}


@pytest.mark.parametrize("step", ["scenario_problem", "plan_orders", "DispatchResults"])
def test_a_bug_that_one_product_sets_off_stops_no_other(sqlite, bank, monkeypatch, step):
    """While it is fitted, planned or stored."""
    module = batches if step == "DispatchResults" else dispatching
    sound = getattr(module, step)

    def faulty(first, *others):
        problems = [each for each in getattr(first, "products", [first]) if isinstance(each, ProductProblem)]
        if "platelets" not in (*others[:1], *(each.product.name for each in problems)):
            return sound(first, *others)
        return "no results" if step == "DispatchResults" else 1 / 0

    bloodnet.load(bank, db=sqlite)
    monkeypatch.setattr(module, step, faulty)
    assert outcomes(sqlite) == {"platelets": "failed", "red cells": "planned"}
    assert list(bloodnet.runs(db=sqlite)["status"]) == ["failed", "checked"]


def test_a_product_that_failed_is_not_hidden_by_a_later_one(db, bank, cli, monkeypatch):
    bloodnet.load(bank, db=db)
    with monkeypatch.context() as patched:
        patched.setattr(
            batches, "table_faults", lambda problem, _: ["No."] * (problem.product.shelf_life == 7)
        )
        bloodnet.nightly(db=db)
    assert "For platelets, give run 1, which FAILED." in cli("show", "--db", db).err
    assert bloodnet.regions(db=db)[["latest_run", "status"]].values.tolist() == [[1, "failed"]]
    bloodnet.nightly(db=db)
    assert bloodnet.regions(db=db)[["latest_run", "status"]].values.tolist() == [[3, "checked"]]


def test_nightly_says_when_a_region_loses_its_stock_and_makes_a_plan_the_latest_run(sqlite, tmp_path):
    bank = one_store(tmp_path / "bank", settings={"product": "platelets"})
    (bank / "products.csv").rename(tmp_path / "products.csv")
    bloodnet.run(bank, db=sqlite)
    (tmp_path / "products.csv").rename(bank / "products.csv")
    assert outcomes(sqlite) == {"platelets": "planned", "red cells": "planned"}
    (bank / "products.csv").unlink()
    (night,) = bloodnet.nightly(db=sqlite).itertuples()
    assert (night.outcome, bloodnet.show(db=sqlite).kind) == ("planned", "plan")
    assert night.warnings[0].startswith('No more orders are made for "platelets", "red cells"')


def test_files_that_cannot_be_read_fail_every_product(sqlite, bank):
    bloodnet.load(bank, db=sqlite)
    write_tables(bank, links=[*LINKS, ("x", "Store", "Nowhere")])
    assert outcomes(sqlite) == {"platelets": "failed", "red cells": "failed"}
    assert count(sqlite, "run_summary") == 0


@pytest.mark.parametrize("command", [bloodnet.dispatch, bloodnet.nightly])
def test_a_product_is_stored_before_the_next_is_planned(sqlite, bank, monkeypatch, command):
    plan_orders = dispatching.plan_orders

    def interrupted(problem):
        if any(each.product.name == "red cells" for each in problem.products):
            raise KeyboardInterrupt
        return plan_orders(problem)

    bloodnet.load(bank, db=sqlite)
    monkeypatch.setattr(dispatching, "plan_orders", interrupted)
    with pytest.raises(KeyboardInterrupt):
        command(db=sqlite)
    assert bloodnet.runs(db=sqlite)[["product", "status"]].values.tolist() == [["platelets", "checked"]]
