"""Vans in the database and its views. The round costs 40, and its drops 5 at General and 8 at Clinic."""

import pandas as pd

import bloodnet
from tests.docs.test_examples import QUERIES
from tests.stock_regions import MORNING, VANS, one_store

ORDERS = [
    ("link", "date", "product", "units"),
    ("van-general", MORNING, "red cells", 6),
    ("van-general", MORNING, "platelets", 2),
    ("van-clinic", MORNING, "red cells", 1),
    ("van-clinic", MORNING, "platelets", 0),
    ("back", MORNING, "", 0),
]


def test_a_van_that_products_share_is_paid_once(db, tmp_path):
    runs = bloodnet.dispatch(one_store(tmp_path / "bank", **VANS, firm_orders=ORDERS), db=db)
    columns = "product, link, round, units, link_fixed_cost, round_fixed_cost"
    assert bloodnet.sql(f"SELECT {columns} FROM dispatch_trips ORDER BY 1, 2", db=db).to_numpy().tolist() == [
        ["platelets", "van-general", "town", 2, 5, 40],
        ["red cells", "van-clinic", "town", 1, 8, 40],
        ["red cells", "van-general", "town", 6, 5, 40],
    ]
    query = next(query for query in QUERIES if "AS van_cost" in query)
    assert bloodnet.sql(query, db=db)["van_cost"].tolist() == [40 + 5 + 8]
    assert bloodnet.sql("SELECT trips FROM latest_dispatches", db=db)["trips"].tolist() == [1, 1]
    assert set(bloodnet.sql("SELECT round FROM dispatch_shipments", db=db)["round"]) == {"town"}
    for run in runs:
        stored = bloodnet.show(run.run_id, db=db)
        assert (stored.totals, stored.problem.round_costs) == (run.totals, {"town": 40})
        pd.testing.assert_frame_equal(stored.shelves, run.shelves, check_dtype=False)
    assert bloodnet.verify(db=db)["verified"].all()


def test_a_diff_names_each_changed_cost_and_maximum(sqlite, tmp_path):
    bloodnet.dispatch(one_store(tmp_path / "bank", **VANS), db=sqlite, product="red cells")
    wider = [VANS["maximum_stock"][0], ("General", "red cells", "", 600)]
    changes = ["rounds.town.fixed_cost=50", "links.back.fixed_cost=9", "links.van-clinic.urgent_cost*=2"]
    bank = one_store(tmp_path / "bank", **VANS | {"maximum_stock": wider})
    bloodnet.dispatch(bank, db=sqlite, product="red cells", changes=changes)
    rows = bloodnet.diff(2, 4, db=sqlite).query("section == 'input'")
    assert sorted(rows[["table", "id", "column", "before", "after"]].to_numpy().tolist()) == [
        ["links", "back", "fixed_cost", 0, 9],
        ["links", "van-clinic", "urgent_cost", 150, 300],
        ["maximum_stock", "General", "units", 500, 600],
        ["rounds", "town", "fixed_cost", 40, 50],
    ]
