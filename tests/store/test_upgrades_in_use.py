"""Upgrading a released database that people have built on."""

import stat
from pathlib import Path

import psycopg
import pytest

import bloodnet
from bloodnet.store.database import SCHEMA_REVISION
from tests.regions import EXAMPLE_1, connect, execute

DUMPS = Path(__file__).parent / "dumps"
GRANTS = (
    "SELECT table_name, privilege_type FROM information_schema.table_privileges WHERE grantee = 'analyst'"
)


@pytest.fixture
def released(site):
    with psycopg.connect(site.planner) as planner:
        planner.execute((DUMPS / "0001-postgresql.sql").read_text(encoding="utf-8"))
    return site


def views_of(site):
    return {name for (name,) in site.admin("SELECT viewname FROM pg_views WHERE schemaname = 'public'")}


def test_grants_and_analysts_own_views_survive(released):
    views = views_of(released)
    released.admin(
        f"GRANT SELECT ON {', '.join(views)} TO analyst", "CREATE SCHEMA analyst AUTHORIZATION analyst"
    )
    grants = set(released.admin(GRANTS))
    with psycopg.connect(released.analyst, autocommit=True) as analyst:

        def own_rows():
            return {view: sorted(map(str, analyst.execute(f"SELECT * FROM my_{view}"))) for view in views}

        analyst.execute("SET DateStyle = ISO")
        for view in views:
            analyst.execute(f"CREATE VIEW my_{view} AS SELECT * FROM {view}")
        analyst.execute("CREATE MATERIALIZED VIEW kept AS SELECT * FROM latest_plans")
        before = own_rows()
        assert SCHEMA_REVISION in bloodnet.upgrade(db=released.planner)
        assert own_rows() == before
        analyst.execute("REFRESH MATERIALIZED VIEW kept")
    assert len(before["run_summary"]) == 4
    assert grants <= set(released.admin(GRANTS))


def test_after_an_administrators_upgrade_the_planner_and_the_analysts_can_use_what_is_new(released):
    old = views_of(released)
    released.admin("ALTER DEFAULT PRIVILEGES FOR ROLE planner GRANT SELECT ON TABLES TO analyst")
    bloodnet.upgrade(db=released.planner.replace("planner@", "postgres@"))
    assert released.admin("SELECT DISTINCT tableowner FROM pg_tables WHERE schemaname = 'public'") == [
        ("planner",)
    ]
    assert bloodnet.run("north", db=released.planner).status == "optimal"
    assert set() < views_of(released) - old <= {name for name, _ in released.admin(GRANTS)}


def test_the_new_tables_go_beside_the_old_ones_whatever_the_search_path(released):
    released.admin("CREATE SCHEMA planner AUTHORIZATION planner")
    bloodnet.upgrade(db=released.planner)
    assert released.admin("SELECT * FROM information_schema.tables WHERE table_schema = 'planner'") == []


def test_a_role_that_does_not_own_the_tables_cannot_upgrade(released):
    released.admin(
        "GRANT ALL ON ALL TABLES IN SCHEMA public TO analyst", "GRANT ALL ON SCHEMA public TO analyst"
    )
    with pytest.raises(bloodnet.DatabaseError, match=r"must be owner.*another user"):
        bloodnet.upgrade(db=released.analyst)
    assert released.admin("SELECT * FROM alembic_version") == [("0001",)]


@pytest.fixture
def released_file(sqlite):
    with connect(sqlite) as connection:
        connection.executescript((DUMPS / "0001-sqlite.sql").read_text(encoding="utf-8"))
    return sqlite


def test_the_backup_of_a_private_file_is_private(released_file):
    Path(released_file).chmod(0o640)
    bloodnet.load(EXAMPLE_1, db=released_file, merge=True)
    assert stat.S_IMODE(Path(f"{released_file}.schema-0001.bak").stat().st_mode) == 0o640


@pytest.mark.parametrize("command", [bloodnet.run, bloodnet.outages])
def test_a_command_that_writes_upgrades_a_file_though_it_reads_first(released_file, command):
    with pytest.raises(bloodnet.DatabaseError, match="db upgrade"):
        bloodnet.dispatch("north", dry_run=True, db=released_file)
    command("north", db=released_file)
    assert bloodnet.verify(db=released_file)["verified"].all()


def test_a_studys_released_columns_keep_their_places(released_file):
    columns = list(bloodnet.outages("north", db=released_file))
    assert columns[18:21] == ["reason", "scenario", "study_id"]


def test_an_analysts_own_indexes_and_tables_survive(released_file):
    own = "SELECT name FROM sqlite_master WHERE name IN ('stock', 'by_day', 'by_start') ORDER BY name"
    execute(
        released_file,
        "CREATE TABLE stock (units int)",
        "CREATE INDEX by_day ON runs (substr(started_at, 1, 10))",
        "CREATE INDEX by_start ON runs (started_at)",
    )
    bloodnet.upgrade(db=released_file)
    assert execute(released_file, own) == [("by_day",), ("by_start",), ("stock",)]
