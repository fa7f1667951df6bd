import datetime as dt
import time

import networkx as nx
import pandas as pd
import pytest
import sqlalchemy as sa

import bloodnet
from bloodnet.store.database import Database
from tests.regions import EXAMPLE_2, EXAMPLE_3, LAST_DAY, LINKS, SAMPLE, count, execute, history, two_labs
from tests.stock_regions import OPTIONAL_TABLES, one_family, one_store

VIEWS = {
    "run_summary": "run_id",
    "latest_plans": "run_id",
    "run_link_flows": "run_id, link",
    "run_demand": "run_id, facility",
    "run_facilities": "run_id, facility",
    "run_paths": "run_id, path",
    "run_path_links": "run_id, path, position",
    "run_link_fits": "run_id, link",
    "run_warnings": "run_id, position",
    "study_scenarios": "study_id, position",
    "study_inputs": "study_id",
    "demand_records": "region, facility, date, product, blood_group",
    "dispatch_summary": "run_id",
    "latest_dispatches": "run_id",
    "dispatch_production": "run_id, date, route, blood_group",
    "dispatch_shipments": "run_id, link, blood_group, expiry",
    "dispatch_bags": "run_id, link, blood_group, expiry",
    "dispatch_trips": "run_id, link",
    "dispatch_amendments": "run_id",
    "dispatch_firm_orders": "run_id, link",
    "dispatch_collections": "run_id, date",
    "dispatch_shelves": "run_id, facility, blood_group",
    "dispatch_expiring": "run_id, facility, blood_group, expiry",
    "dispatch_stock": "run_id, facility, expiry",
    "dispatch_warnings": "run_id, position",
    "dispatch_assumptions": "run_id, position",
    "replay_summary": "study_id, policy",
    "replay_groups": "study_id, policy, blood_group",
    "replay_facilities": "study_id, policy, facility",
    "replay_days": "study_id, policy, date",
    "stock_records": "facility, product, expiry",
    "supply_routes": "region, upstream, downstream",
}


def test_the_views_hold_the_papers_second_example(db):
    bloodnet.run(EXAMPLE_2, db=db)
    x = 100 * (100 - 44) / (16 * 100 + 2425)
    summary = bloodnet.sql("SELECT * FROM run_summary", db=db).iloc[0]
    assert summary["objective"] == pytest.approx(218.83, abs=0.005)
    assert summary["risk_cost"] == pytest.approx(2 * x**2)
    assert summary["discard_cost"] == pytest.approx(0.5 * x**2)
    assert summary["shortage_cost"] == pytest.approx(100 * (5 - 0.8 * x) ** 2 / 10)
    assert execute(db, "SELECT facility, mu, flow FROM run_paths") == [("R1", 0.8, pytest.approx(x))]
    steps = execute(db, "SELECT position, link, alpha_ap FROM run_path_links ORDER BY position")
    assert steps == [(1, "a", 1), (2, "b", 1), (3, "c", 1), (4, "d", 0.8), (5, "e", 0.8), (6, "f", 0.8)]
    assert execute(db, "SELECT link, waste FROM run_link_flows WHERE waste > 0") == [
        ("c", pytest.approx(0.2 * x))
    ]
    assert execute(db, "SELECT stockout_probability FROM run_demand") == [(pytest.approx(1 - 0.8 * x / 5),)]


def test_paths_add_up_to_the_link_flows_in_sql(db):
    bloodnet.run(EXAMPLE_3, db=db)
    sums = execute(
        db,
        """SELECT max(f.flow), sum(s.alpha_ap * p.flow) FROM run_link_flows f
           JOIN run_path_links s USING (run_id, link) JOIN run_paths p USING (run_id, path)
           GROUP BY f.link""",
    )
    assert len(sums) == 20
    assert [summed for _, summed in sums] == pytest.approx([flow for flow, _ in sums], rel=1e-7)


def test_both_databases_hold_the_same_to_the_last_bit(new_database, monkeypatch, tmp_path):
    for module in ("planning", "studies", "dispatching", "amending"):
        monkeypatch.setattr(f"bloodnet.pipeline.{module}.utc_now", lambda: "2025-07-01 02:00:00")
    databases = [new_database(kind) for kind in ("sqlite", "postgresql")]
    for db in databases:
        bloodnet.run(SAMPLE, db=db)
        bloodnet.run(db=db, changes={"distribution": "gamma"}, close=["Dunmarrow General"])
        bloodnet.sweep(vary={"risk_aversion": [0, 2]}, db=db)
        bloodnet.dispatch(one_store(tmp_path / "bank", firm_orders=OPTIONAL_TABLES["firm_orders"]), db=db)
        bloodnet.amend("bank", cancel=["van-general"], reason="Van broke down", db=db)
        bloodnet.replay("bank", days=2, product="platelets", hospital_days=2, store_days=1, db=db)
        bloodnet.dispatch(one_family(tmp_path / "service"), db=db)
        with Database(db).reading() as connection:
            assert set(sa.inspect(connection).get_view_names()) == set(VIEWS)
    for view, key in VIEWS.items():
        one, other = (
            bloodnet.sql(f"SELECT * FROM {view}", db=db).sort_values(key.split(", "), ignore_index=True)
            for db in databases
        )
        assert len(one), view
        pd.testing.assert_frame_equal(one, other, check_exact=True)


def test_times_are_utc_whatever_the_zone(db, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setenv("TZ", "America/Los_Angeles")
        time.tzset()
        before = dt.datetime.now(dt.UTC).replace(tzinfo=None, microsecond=0)
        bloodnet.run(EXAMPLE_2, db=db)
        after = dt.datetime.now(dt.UTC).replace(tzinfo=None)
    time.tzset()
    ((stored,),) = execute(db, "SELECT started_at FROM run_summary")
    assert before <= dt.datetime.fromisoformat(str(stored)) <= after


def test_reloading_alters_no_earlier_run(db, tmp_path):
    first = bloodnet.run(two_labs(tmp_path / "north"), db=db)
    bloodnet.run(two_labs(tmp_path / "north", rename={"General": "Royal", 0.9: 0.5}), db=db, replace=True)
    again = bloodnet.show(1, db=db)
    pd.testing.assert_frame_equal(again.links, first.links)
    pd.testing.assert_frame_equal(again.demand_points, first.demand_points)
    assert again.plan.objective == first.plan.objective


def test_an_unchanged_network_is_stored_once(db, tmp_path):
    for night in range(3):
        bloodnet.run(
            two_labs(tmp_path / "north", demand_history=history(30, LAST_DAY + dt.timedelta(night))), db=db
        )
    assert (count(db, "inputs"), count(db, "networks"), count(db, "network_links")) == (3, 1, 5)


def test_supply_routes_match_networkx_on_a_network_with_a_cycle(db, tmp_path):
    transfers = [
        ("ew", "East lab", "West lab", 1, "", 1, 1, 0),
        ("we", "West lab", "East lab", 1, "", 1, 1, 0),
    ]
    shut = ("shut", "General", "Clinic", 1, 0, 1, 1, 0)
    bloodnet.load(two_labs(tmp_path / "north", links=[*LINKS, *transfers, shut]), db=db)
    graph = nx.DiGraph([link[1:3] for link in [*LINKS[1:], *transfers]])
    expected = sorted((start, end) for start in graph for end in nx.descendants(graph, start))
    assert sorted(execute(db, "SELECT upstream, downstream FROM supply_routes")) == expected


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE links SET multiplier = 92",
        "UPDATE links SET to_facility = 'Nowhere'",
        "UPDATE link_results SET flow = -1",
        "UPDATE runs SET status = 'failed'",
        "DELETE FROM runs",
        "DELETE FROM network_links",
    ],
)
def test_keys_and_checks_are_enforced(db, statement):
    bloodnet.run(EXAMPLE_2, db=db)
    with pytest.raises(bloodnet.DatabaseError, match="constraint"), Database(db).writing() as connection:
        connection.exec_driver_sql(statement)


def test_names_that_look_like_sql_stay_text(db, tmp_path):
    name = 'x\'); DROP TABLE runs; -- %s :a \\N "é"'
    bloodnet.run(two_labs(tmp_path / "north", rename={"General": name}, settings={"name": name}), db=db)
    assert bloodnet.run(name, db=db).demand_points["facility"][0] == name
    assert bloodnet.verify(db=db)["verified"].all()
