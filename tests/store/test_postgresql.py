"""PostgreSQL as an IT department sets it up: roles, schemas, timeouts and poolers."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import bloodnet
from bloodnet.store.address import Address
from bloodnet.store.database import Database
from bloodnet.store.nightly_lock import nightly_lock
from tests.docs.test_examples import blocks
from tests.processes import wait_for
from tests.regions import EXAMPLE_1, ROOT, history, two_labs


def test_keywords_and_a_service_lead_to_the_server(site, postgres_server, cli, tmp_path, monkeypatch):
    place = [f"host={postgres_server.folder}", "port=5432", f"dbname={site.name}", "user=planner"]
    (tmp_path / "services").write_text("\n".join(["[blood]", *place, ""]))
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    for address in (" ".join(place), "service=blood"):
        cli("run", EXAMPLE_1, "--db", address)
    assert site.admin("SELECT count(*) FROM runs") == [(2,)]
    assert [file.name for file in tmp_path.iterdir()] == ["services"]


def test_another_programs_tables_in_public_do_not_block_a_schema_of_our_own(site):
    site.admin(
        'CREATE SCHEMA "Blood Plans" AUTHORIZATION planner',
        "CREATE TABLE facilities (id int)",
        "CREATE TABLE alembic_version AS SELECT '0001' AS version_num",
    )
    site.configure('search_path = "Blood Plans", public')
    assert bloodnet.run(EXAMPLE_1, db=site.planner).status == "optimal"
    assert site.admin('SELECT count(*) FROM "Blood Plans".runs') == [(1,)]
    assert site.admin("SELECT * FROM alembic_version") == [("0001",)]


def test_a_schema_that_comes_earlier_on_the_path_does_not_hide_ours(site):
    bloodnet.run(EXAMPLE_1, db=site.planner)
    site.admin(
        "CREATE SCHEMA planner AUTHORIZATION planner",
        "SET ROLE planner",
        "CREATE TABLE planner.runs AS SELECT 'marathon' AS kind",
    )
    assert bloodnet.run(EXAMPLE_1, db=site.planner).run_id == 2
    assert bloodnet.sql("SELECT * FROM runs", db=site.planner).to_numpy().tolist() == [["marathon"]]


def test_a_role_may_have_only_the_views(site):
    bloodnet.run(EXAMPLE_1, db=site.planner)
    site.admin("GRANT SELECT ON latest_plans TO analyst")
    assert list(bloodnet.sql("SELECT run_id FROM latest_plans", db=site.analyst)["run_id"]) == [1]
    with pytest.raises(bloodnet.InputError, match=r"permission denied.*lists the grants"):
        bloodnet.sql("SELECT * FROM runs", db=site.analyst)
    with pytest.raises(bloodnet.DatabaseError, match="Have the privilege granted"):
        bloodnet.run(EXAMPLE_1, db=site.analyst)


@pytest.mark.parametrize(
    ("setting", "option", "remedy"),
    [
        ("search_path = nowhere", "", "No schema on the role's search_path"),
        ("default_transaction_read_only = on", "", "user that may write"),
        ("work_mem = '4MB'", "&currentSchema=blood", "Take that option out"),
    ],
)
def test_a_set_up_that_cannot_work_is_explained(site, setting, option, remedy):
    site.configure(setting)
    with pytest.raises(bloodnet.DatabaseError, match=remedy):
        bloodnet.upgrade(db=site.planner + option)


def test_the_roles_display_styles_and_the_sort_order_change_nothing(site, sqlite, tmp_path):
    site.configure(
        "DateStyle = 'German'",
        "IntervalStyle = 'iso_8601'",
        "bytea_output = 'escape'",
        "client_encoding = 'LATIN1'",
        "extra_float_digits = -5",
        "standard_conforming_strings = off",
        "default_transaction_isolation = 'serializable'",
    )
    north = two_labs(tmp_path / "north", rename={"Clinic": "aŁ\\n", "West lab": "_west", "east": "Z"})
    for db in (site.planner, sqlite):
        bloodnet.load(north, db=db)
    assert bloodnet.run(db=site.planner).inputs_digest == bloodnet.run(db=sqlite).inputs_digest
    assert bloodnet.verify(db=site.planner)["verified"].all()
    query = "SELECT date '2025-03-04', interval '90 minutes', 'A'::bytea, 1 / 3::float8"
    assert bloodnet.sql(query, db=site.planner).to_numpy().tolist() == [
        ["2025-03-04", "1:30:00", "41", 1 / 3]
    ]
    with pytest.raises(bloodnet.InputError, match="infinity"):
        bloodnet.sql("SELECT date 'infinity'", db=site.planner)


def test_the_roles_timeouts_stop_an_analysts_query_but_not_a_load(site):
    bloodnet.upgrade(db=site.planner)
    site.configure(
        *(f"{name}_timeout = '700ms'" for name in ("statement", "lock", "idle_in_transaction_session"))
    )

    def write(seconds):
        with Database(site.planner).writing():
            time.sleep(seconds)

    with ThreadPoolExecutor() as threads:
        slow = threads.submit(write, 1.5)
        wait_for(site.locks)
        write(0)
        slow.result()
    with pytest.raises(bloodnet.DatabaseError, match="statement_timeout"):
        bloodnet.sql("SELECT pg_sleep(5)", db=site.planner)


def test_idle_timeouts_of_the_server_and_the_pooler_do_not_free_the_nightly_lock(site, start_pooler):
    site.configure("idle_session_timeout = '2s'", "idle_in_transaction_session_timeout = '400ms'")
    pooled = start_pooler(idle_seconds=2).address(site.name, "planner")
    with nightly_lock(Address.parse(pooled), on_wait=pytest.fail):
        time.sleep(3)
        assert len(site.locks()) == 1


def test_a_nightly_lock_that_is_cut_is_a_warning(site, caplog):
    with nightly_lock(Address.parse(site.planner), on_wait=pytest.fail):
        site.admin(f"SELECT pg_terminate_backend({site.locks()[0][0]})")
        wait_for(lambda: "nightly lock was cut" in caplog.text)


def test_behind_a_pooler_all_works_and_nothing_is_left_on_its_connections(site, start_pooler, tmp_path):
    pooler = start_pooler()
    db = pooler.address(site.name, "planner")
    for level in (30, 40, 50):
        corrected = history(general=lambda day, level=level: level + day.day % 5)
        bloodnet.load(two_labs(tmp_path / "north", demand_history=corrected), db=db)
    assert [bloodnet.nightly(db=db)["outcome"][0] for _ in range(2)] == ["planned", "unchanged"]
    assert site.locks() == []
    assert bloodnet.sql("SELECT * FROM pg_prepared_statements", db=db).empty
    assert bloodnet.verify(db=db)["verified"].all()
    with pytest.raises(bloodnet.DatabaseError, match="set it on the role"):
        bloodnet.runs(db=f"{db}&options=-csearch_path%3Dpublic")


def test_the_manuals_set_up_and_grants_are_enough(site, postgres_server, tmp_path):
    set_up, read_only = (body for *_, body in blocks(ROOT / "docs/operations.md", "sql"))
    planner, analyst, loader = (
        postgres_server.address(site.name, f"blood_{role}") for role in ("planner", "analyst", "loader")
    )
    site.admin(f"REVOKE TEMPORARY ON DATABASE {site.name} FROM PUBLIC", set_up, read_only)
    bloodnet.run(two_labs(tmp_path / "north"), db=planner)
    site.admin(
        "CREATE ROLE blood_loader LOGIN IN ROLE blood_analyst",
        "ALTER ROLE blood_loader SET search_path = bloodnet",
        "GRANT INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA bloodnet TO blood_loader",
    )
    two_labs(tmp_path / "north", demand_history=history(general=lambda day: day.day))
    assert list(bloodnet.nightly(db=loader)["outcome"]) == ["planned"]
    assert list(bloodnet.verify(db=analyst)["verified"]) == [True, True]
    with pytest.raises(bloodnet.DatabaseError, match="permission denied"):
        bloodnet.run(db=analyst)
