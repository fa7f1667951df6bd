import datetime as dt
import json
import random
import shutil
from dataclasses import replace

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import bloodnet
from bloodnet.pipeline import batches, dispatching
from bloodnet.store.dispatch_rows import DISPATCH_TABLES, PROBLEM_TABLES
from tests.regions import EXAMPLE_1, count, execute, two_labs, write_tables
from tests.stock_regions import (
    EVERY_TABLE,
    MORNING,
    OPTIONAL_TABLES,
    PLATELETS_ON_HAND,
    PRODUCTS,
    RED_CELLS_ON_HAND,
    history,
    one_family,
    one_store,
    stock,
)

RELEASED_VIEWS = (
    "run_summary",
    "latest_plans",
    "run_link_flows",
    "run_demand",
    "run_facilities",
    "run_paths",
    "run_path_links",
    "run_link_fits",
    "run_warnings",
)


@pytest.fixture
def bank(tmp_path):
    return one_store(tmp_path / "bank")


def assert_same_orders(one, other):
    for name, table in one.result_tables().items():
        pd.testing.assert_frame_equal(table, other.result_tables()[name], check_exact=True)


def test_a_dispatch_is_a_run_in_the_one_sequence(db, bank):
    bloodnet.run(EXAMPLE_1, db=db)
    released = {view: count(db, view) for view in RELEASED_VIEWS}
    platelets, red_cells = bloodnet.dispatch(bank, db=db)
    assert (platelets.run_id, platelets.product, platelets.date) == (2, "platelets", MORNING)
    assert (red_cells.run_id, red_cells.status) == (3, "checked")
    assert list(bloodnet.runs(db=db)["kind"]) == ["plan", "dispatch", "dispatch"]
    assert bloodnet.verify(db=db)["verified"].all()
    assert {view: count(db, view) for view in RELEASED_VIEWS} == released

    stored = bloodnet.show(3, db=db)
    assert_same_orders(stored, red_cells)
    assert (stored.warnings, stored.assumptions) == (red_cells.warnings, red_cells.assumptions)
    assert execute(db, "SELECT product, on_hand FROM latest_dispatches ORDER BY product") == [
        ("platelets", PLATELETS_ON_HAND),
        ("red cells", RED_CELLS_ON_HAND),
    ]
    sent = "SELECT sum(units) FROM dispatch_shipments WHERE run_id = 3"
    assert execute(db, sent) == execute(db, "SELECT sum(sent) FROM dispatch_shelves WHERE run_id = 3")
    assert count(db, "stock_records") == count(db, "dispatch_stock") == len(stock()) - 1


def test_a_dry_run_needs_no_database_and_gives_the_same_orders(bank, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (dry,) = bloodnet.dispatch(bank, dry_run=True, product="Red Cells")
    assert dry.run_id is None
    assert [entry.name for entry in tmp_path.iterdir()] == ["bank"]
    assert_same_orders(dry, bloodnet.dispatch(bank, product="red cells")[0])


def test_a_dry_run_uses_the_stored_history_and_stores_nothing(sqlite, bank):
    whole = bloodnet.dispatch(bank, db=sqlite, product="platelets")[0]
    write_tables(bank, demand_history=history(days=1))
    assert_same_orders(whole, bloodnet.dispatch(bank, dry_run=True, db=sqlite, product="platelets")[0])
    assert count(sqlite, "runs") == 1


def test_row_order_changes_neither_inputs_nor_orders(new_database, bank):
    (first,) = bloodnet.dispatch(bank, db=new_database("sqlite"), product="red cells")
    for file in bank.iterdir():
        header, *rows = file.read_text().splitlines()
        random.Random(1).shuffle(rows)
        file.write_text("\n".join([header, *rows]))
    (second,) = bloodnet.dispatch(bank, db=new_database("sqlite"), product="red cells")
    assert first.inputs_digest == second.inputs_digest
    assert_same_orders(first, second)


NO_GROUPS = {
    "demand_history": [
        ("facility", "date", "units"),
        *((r[0], r[1], r[4]) for r in history()[1:] if r[2:4] == ("red cells", "O+")),
    ],
    "products": PRODUCTS[:2],
    "stock": [("facility", "expiry", "units"), ("Store", MORNING + dt.timedelta(9), 40)],
}
EMPTY = {"stock": [stock()[0], ("Store", "red cells", "O+", MORNING, 0, "")]}


@pytest.mark.parametrize("tables", [OPTIONAL_TABLES, NO_GROUPS, EMPTY], ids=["more", "no groups", "empty"])
def test_an_export_gives_the_same_orders_with_no_history(sqlite, tmp_path, tables):
    (run,) = bloodnet.dispatch(one_store(tmp_path / "bank", **tables), db=sqlite, product="red cells")
    folder = bloodnet.export(run.run_id, tmp_path / "again", db=sqlite)
    assert not (folder / "demand_history.csv").exists()
    assert_same_orders(run, bloodnet.dispatch(folder, dry_run=True, db=sqlite)[-1])


def test_the_export_of_a_what_if_gives_the_same_orders(sqlite, bank, tmp_path):
    changes = ["shelf_life=20", "demand_scale=1.37", "links.collect.capacity*=0.33"]
    (run,) = bloodnet.dispatch(bank, db=sqlite, product="red cells", changes=changes, close=["Clinic"])
    assert_same_orders(run, bloodnet.dispatch(bloodnet.export(1, tmp_path / "again", db=sqlite), True)[0])


def test_the_workbook_and_the_graph_hold_the_shipments(sqlite, bank, tmp_path):
    (run,) = bloodnet.dispatch(bank, db=sqlite, product="red cells")
    header, *rows = openpyxl.load_workbook(bloodnet.export(1, tmp_path / "a.xlsx", db=sqlite))[
        "Shipments"
    ].values
    graph = nx.read_graphml(bloodnet.export(1, tmp_path / "a.graphml", db=sqlite))
    on_graph = sum(units for _, _, units in graph.edges(data="shipped"))
    assert sum(row[header.index("units")] for row in rows) == on_graph == run.shipments["units"].sum() > 0


def test_verify_names_a_changed_order_and_a_changed_count(db, bank):
    bloodnet.dispatch(bank, db=db)
    execute(db, "UPDATE shipment_results SET units = 500 WHERE run_id = 1 AND position = 0")
    execute(db, "UPDATE input_stock SET unit_id = 'W1' WHERE inputs_id = 2 AND position = 0")
    first, second = (" ".join(faults) for faults in bloodnet.verify(db=db)["faults"])
    assert "shipment_results: the row with position 0 was changed" in first
    assert "input_stock: the row with position 0 was changed" in second
    with pytest.raises(bloodnet.DatabaseError, match="has been changed"):
        bloodnet.show(1, db=db)


def test_verify_names_each_emptied_table_of_a_dispatch(sqlite, bank, tmp_path, cli):
    bloodnet.dispatch(one_family(bank, **EVERY_TABLE), db=sqlite, product="red cells")
    bloodnet.amend(reason="gone", keep="van-general", db=sqlite)
    for table in (*PROBLEM_TABLES, *DISPATCH_TABLES):
        damaged = str(shutil.copy(sqlite, tmp_path / f"{table.name}.db"))
        execute(damaged, f"DELETE FROM {table.name}")
        assert f"Table {table.name}: " in cli("verify", "--db", damaged, status=1).out
        assert "red cells" in cli("runs", "--db", damaged).out


@pytest.fixture
def overdrawn(monkeypatch):
    """A planner that sends more red cells than there are."""
    plan_orders = dispatching.plan_orders

    def wrong(problem):
        orders, more = plan_orders(problem), {("red cells", "shipment"): 1000}
        lines = (one._replace(units=one.units + more.get((one.product, one.kind), 0)) for one in orders.lines)
        return replace(orders, lines=tuple(lines))

    monkeypatch.setattr(dispatching, "plan_orders", wrong)


def test_orders_that_fail_their_check_are_a_failed_run_that_nobody_sees(sqlite, bank, overdrawn, cli):
    said = cli("dispatch", bank, "--db", sqlite, "--json", status=1)
    platelets, red_cells = json.loads(said.out)
    assert "No orders for red cells: The orders failed their check" in said.err
    assert (platelets["status"], red_cells["status"], red_cells["shipments"]) == ("checked", "failed", [])
    assert count(sqlite, "dispatch_shipments WHERE product = 'red cells'") == 0
    assert bloodnet.verify(db=sqlite)["verified"].all()
    assert "failed their check" in cli("show", 2, "--db", sqlite).out


def test_verify_catches_orders_that_were_wrong_when_they_were_sealed(sqlite, bank, overdrawn, monkeypatch):
    monkeypatch.setattr(batches, "table_faults", lambda *_: [])
    bloodnet.dispatch(bank, db=sqlite)
    assert list(bloodnet.verify(db=sqlite)["verified"]) == [True, False]


def test_closing_the_lab_collects_nothing_whatever_the_calendar_says(sqlite, tmp_path):
    drive = [("link", "date", "capacity"), ("collect", MORNING, 40)]
    bank = one_store(tmp_path / "bank", calendar=drive, stock=stock(1))
    (usual,) = bloodnet.dispatch(bank, db=sqlite, product="red cells")
    assert usual.totals["collected"] > 0
    for what_if in ({"close": ["Lab"]}, {"changes": ["links.collect.capacity=0"]}):
        (shut,) = bloodnet.dispatch(db=sqlite, product="red cells", **what_if)
        assert (shut.purpose, shut.collections["units"].sum()) == ("what_if", 0)
    assert bloodnet.show(db=sqlite).run_id == 1
    changes = bloodnet.diff(1, 2, db=sqlite).set_index(["section", "id", "column"])
    assert tuple(changes.loc["input", "collect", "capacity"][["before", "after"]]) == (60, 0)
    assert changes.loc["total", "", "collected"]["change"] == -usual.totals["collected"]


def test_a_what_if_that_leaves_later_days_short_says_so_before_its_figures(cli, bank, tmp_path):
    assert "SHORT" not in cli("dispatch", bank, "--dry-run").out
    totals, lack, platelets, *_ = cli("dispatch", bank, "--close", "Lab", "--output", "a.html").out.split(
        "\n\n"
    )
    assert "all products" in totals
    for text in (lack, (tmp_path / "a.html").read_text(encoding="utf-8")):
        assert "SHORT OF RED CELLS IN THE COMING DAYS. Supply falls behind demand" in text
    assert "SHORT IN THE COMING DAYS. Supply falls behind demand" in platelets


def test_a_region_that_gained_several_products_can_still_plan_one(sqlite, bank):
    bloodnet.run(write_tables(bank, settings={"product": "platelets"}), db=sqlite)
    (bank / "settings.csv").unlink()
    assert bloodnet.run(bank, db=sqlite, changes={"product": "red cells"}).product == "red cells"


def test_a_what_if_changes_only_the_product_that_it_names(sqlite, bank):
    changes = [
        "products.platelets.shelf_life=5",
        "expiry_cost*=2",
        "shortage_penalty=900",
        "links.test.days=2",
    ]
    platelets, red_cells = (run.problem for run in bloodnet.dispatch(bank, db=sqlite, changes=changes))
    assert (platelets.product.shelf_life, red_cells.product.shelf_life) == (5, 35)
    assert red_cells.product.expiry_cost == 50
    assert list(red_cells.network.demand_points.shortage_penalty) == [900, 900]
    assert red_cells.network.links.days.max() == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("dispatch", "--set", "distribution=gamma"), "always uses the forecast"),
        (("dispatch", "--set", "as_of=2025-03-01"), "counted on one day"),
        (("dispatch", "--set", "products.plasma.shelf_life=3"), 'products has no "plasma"'),
        (("dispatch", "--set", "links.test.days=1.5"), "whole number"),
        (("dispatch", "--product", "red cell"), 'Did you mean "red cells"'),
        (("dispatch", "--close", "Labs"), 'Did you mean "Lab"'),
        (("run", "--set", "shelf_life=3"), "only `dispatch` and `replay`"),
    ],
)
def test_a_wrong_argument_is_refused_and_stores_nothing(cli, bank, tmp_path, arguments, words):
    assert words in cli(arguments[0], bank, *arguments[1:], status=2).err
    assert not (tmp_path / "bloodnet.db").exists()


def test_a_region_with_no_stock_is_told_what_it_needs(cli, tmp_path):
    assert "shelf_life" in cli("dispatch", two_labs(tmp_path / "north"), status=2).err


def test_a_plan_and_a_dispatch_are_not_compared(cli, bank):
    cli("dispatch", bank, "--product", "platelets")
    cli("run", "--set", "product=platelets")
    assert "Run 1 is a dispatch and run 2 is a plan" in cli("diff", 1, 2, status=2).err


def test_show_says_which_product_it_took(cli, bank):
    cli("dispatch", bank)
    said = cli("show", "--json")
    assert 'Took run 2, the latest of "bank". For platelets, give run 1.' in said.err
    printed = json.loads(said.out)
    assert printed["date"] == MORNING.isoformat()
    assert printed["collections"][0]["route"] == ["collect", "test"]
