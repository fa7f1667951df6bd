import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.script import ScriptDirectory
from pytest_alembic.tests import (  # noqa: F401 (pytest collects them from here)
    test_model_definitions_match_ddl,
    test_single_head_revision,
    test_up_down_consistency,
    test_upgrade,
)

import bloodnet
from bloodnet.store import database, migration
from bloodnet.store.address import Address
from bloodnet.store.connections import make_engine
from bloodnet.store.schema import metadata
from tests.regions import EXAMPLE_1, ROOT, connect, contents, count, execute, two_labs
from tests.stock_regions import one_family, one_store
from tests.store.make_dumps import write_north

DUMPS = Path(__file__).parent / "dumps"
REVISIONS = [
    script.revision for script in ScriptDirectory.from_config(migration.alembic_config()).walk_revisions()
]


@pytest.fixture
def alembic_engine(db):
    return make_engine(Address.parse(db), "migrate")


@pytest.fixture
def alembic_config():
    return {"script_location": str(ROOT / "alembic")}


def test_the_code_expects_the_newest_revision():
    assert REVISIONS[0] == database.SCHEMA_REVISION


def test_the_check_constraints_match_too(db):
    """Alembic's own comparison passes them over."""
    bloodnet.upgrade(db=db)
    with database.Database(db).reading() as connection:
        for name, table in metadata.tables.items():
            declared = {check.name for check in table.constraints if isinstance(check, sa.CheckConstraint)}
            assert {check["name"] for check in sa.inspect(connection).get_check_constraints(name)} == declared


@pytest.fixture(params=REVISIONS)
def upgraded(request, db, kind):
    """A filled database of each revision, brought up to date. Gives the number of dispatches in it."""
    script = (DUMPS / f"{request.param}-{kind}.sql").read_text(encoding="utf-8")
    with connect(db) as connection:
        (connection.executescript if kind == "sqlite" else connection.execute)(script)
    bloodnet.upgrade(db=db)
    return {"0001": 0, "0002": 1}.get(request.param, 5)


def test_a_filled_database_of_each_schema_opens_whole(db, upgraded, tmp_path):
    assert list(bloodnet.verify(db=db)["verified"]) == [True] * (4 + upgraded)
    statuses = ["optimal", "optimal", "optimal", "failed", *["checked"] * upgraded]
    assert list(bloodnet.runs(db=db)["status"]) == statuses
    assert bloodnet.show(1, db=db).totals["objective"] == pytest.approx(204.24, abs=0.005)
    assert (count(db, "study_scenarios"), count(db, "demand_records WHERE region = 'north'")) == (4, 20)
    assert bloodnet.run("north", db=db).totals == pytest.approx(bloodnet.show(2, db=db).totals)
    bloodnet.run(two_labs(tmp_path / "north"), db=db, merge=True)
    bloodnet.report(3, tmp_path / "old.html", db=db)
    bloodnet.dispatch(one_store(tmp_path / "bank"), db=db, product="platelets", merge=True)
    assert list(bloodnet.verify(db=db)["verified"]) == [True] * (7 + upgraded)


def test_a_morning_of_any_schema_is_explained_and_amended_and_keeps_its_orders(db, upgraded, tmp_path):
    if not upgraded:
        bloodnet.dispatch(one_store(tmp_path / "bank"), db=db, product="red cells")
    before = bloodnet.show("bank", db=db)
    to_general = before.bags[before.bags["link"] == "van-general"]
    assert bloodnet.why("General", "bank", db=db)["received"].sum() >= to_general["units"].sum() > 0
    (after,) = bloodnet.amend("bank", reason="A taxi.", send="van-clinic=A+:1", product="red cells", db=db)
    assert after.amends == before.run_id
    assert (
        after.bags[after.bags["link"] == "van-general"].to_numpy().tolist() == to_general.to_numpy().tolist()
    )
    assert count(db, "dispatch_amendments WHERE why = 'A taxi.'") == 1
    assert bloodnet.verify(db=db)["verified"].all()


def test_a_morning_from_before_vans_were_priced_has_what_was_true_then(db, kind):
    with connect(db) as connection:
        script = (DUMPS / f"0002-{kind}.sql").read_text(encoding="utf-8")
        (connection.executescript if kind == "sqlite" else connection.execute)(script)
    columns = {
        view: list(_columns(db, view))
        for view in ("dispatch_summary", "latest_dispatches", "dispatch_shelves", "dispatch_collections")
    }
    bloodnet.upgrade(db=db)
    assert {view: _columns(db, view)[: len(names)] for view, names in columns.items()} == columns
    run = bloodnet.show("bank", db=db)
    assert (run.totals["expected_urgent"], run.totals["expected_urgent_cost"]) == (0, 0)
    assert (run.totals["made"], len(run.production)) == (0, 0)
    assert (
        count(db, "dispatch_collections WHERE book_by = date AND link = 'collect'")
        == len(run.collections)
        > 0
    )
    assert run.totals["trips"] == run.shipments["link"].nunique() == count(db, "dispatch_trips") > 0
    urgent = run.shelves[["urgent_probability", "expected_urgent", "expected_urgent_cost"]]
    assert (set(urgent.to_numpy().ravel()), set(run.shelves["next_van"])) == ({0}, {None})


def _columns(db, view):
    with connect(db) as connection:
        return [column[0] for column in connection.execute(f"SELECT * FROM {view}").description]


def test_no_digest_moves_so_an_upgrade_plans_nothing_again(db, upgraded, tmp_path):
    sources = {"paper-example-1": EXAMPLE_1, "north": write_north(tmp_path / "north")}
    sources |= {"bank": one_store(tmp_path / "bank")} if upgraded else {}
    sources |= {"family": one_family(tmp_path / "family")} if upgraded > 1 else {}
    # After a failure a plan is always stored again, so take that one away.
    execute(db, "DELETE FROM runs WHERE status = 'failed'")
    execute(
        db, *(f"UPDATE regions SET source = '{path}' WHERE name = '{name}'" for name, path in sources.items())
    )
    for _ in ("as loaded", "read again"):
        rows = bloodnet.nightly(db=db)
        rows = rows[rows["product"] != "platelets"]  # the dumps hold no dispatch of those
        assert dict(zip(rows["region"], rows["outcome"], strict=True)) == dict.fromkeys(sources, "unchanged")
        execute(db, "UPDATE regions SET fingerprint = ''")


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Turns this bloodnet into a later one, whose new revision does what is given."""

    def release(*statements):
        scripts = shutil.copytree(ROOT / "alembic", tmp_path / "alembic")
        head = ["import sqlalchemy as sa", "from alembic import op", "revision = '9999'"]
        lines = [
            *head,
            f"down_revision = '{REVISIONS[0]}'",
            "def upgrade():",
            *(f"    {s}" for s in statements),
        ]
        (scripts / "versions" / "9999_next.py").write_text("\n".join(lines))
        monkeypatch.setattr(migration, "shipped", lambda _: scripts)
        monkeypatch.setattr(database, "SCHEMA_REVISION", "9999")

    return release


REBUILD_RUNS = (
    "with op.batch_alter_table('runs', recreate='always') as t: t.add_column(sa.Column('note', sa.Text))"
)


def test_rebuilding_a_table_keeps_children_views_and_triggers_and_makes_a_backup(sqlite, next_release):
    bloodnet.run(EXAMPLE_1, db=sqlite)
    execute(
        sqlite,
        "CREATE TABLE notes (run_id integer REFERENCES runs ON DELETE CASCADE, note text)",
        "INSERT INTO notes VALUES (1, 'approved')",
        "CREATE VIEW mine AS SELECT r.run_id, s.region FROM runs r JOIN run_summary s USING (run_id)",
        "CREATE VIEW long_broken AS SELECT * FROM gone",
        "CREATE TRIGGER noting AFTER INSERT ON runs BEGIN INSERT INTO notes VALUES (new.run_id, 'new'); END",
    )
    before = contents(sqlite)
    next_release(REBUILD_RUNS)
    with pytest.raises(bloodnet.DatabaseError, match="bloodnet db upgrade"):
        bloodnet.runs(db=sqlite)
    bloodnet.run(EXAMPLE_1, db=sqlite)
    assert execute(sqlite, "SELECT * FROM notes") == [(1, "approved"), (2, "new")]
    assert count(sqlite, "mine") == 2
    assert list(bloodnet.verify(db=sqlite)["verified"]) == [True, True]
    assert contents(f"{sqlite}.schema-{REVISIONS[0]}.bak") == before


@pytest.mark.parametrize(
    ("statement", "reason"),
    [
        ("op.execute('DELETE FROM runs')", "without their parents"),
        ("with op.batch_alter_table('regions') as t: t.drop_column('loaded_at')", "break these views.*mine"),
    ],
)
def test_an_upgrade_that_would_do_harm_is_undone(sqlite, next_release, statement, reason):
    bloodnet.run(EXAMPLE_1, db=sqlite)
    execute(sqlite, "CREATE VIEW mine AS SELECT loaded_at FROM regions")
    before = contents(sqlite)
    next_release(statement)
    with pytest.raises(bloodnet.DatabaseError, match=reason):
        bloodnet.upgrade(db=sqlite)
    assert contents(sqlite) == before
    assert execute(sqlite, "SELECT * FROM alembic_version") == [(REVISIONS[0],)]


def test_an_older_server_is_upgraded_only_when_asked(new_database, next_release):
    db = new_database("postgresql")
    bloodnet.run(EXAMPLE_1, db=db)
    next_release("op.add_column('runs', sa.Column('note', sa.Text))")
    with pytest.raises(bloodnet.DatabaseError, match="bloodnet db upgrade"):
        bloodnet.run(EXAMPLE_1, db=db)
    bloodnet.upgrade(db=db)
    assert bloodnet.run(EXAMPLE_1, db=db).run_id == 2


@pytest.mark.parametrize("arguments", [("run", EXAMPLE_1), ("runs",), ("nightly",), ("db", "upgrade")])
def test_a_newer_database_is_refused_untouched(db, cli, arguments):
    bloodnet.run(EXAMPLE_1, db=db)
    execute(db, "UPDATE alembic_version SET version_num = '9999'")
    before = contents(db)
    assert "newer bloodnet" in cli(*arguments, "--db", db, status=1).err
    assert contents(db) == before


def test_the_plain_alembic_command_works_in_a_checkout(db, monkeypatch):
    monkeypatch.setenv("BLOODNET_DB", db)
    subprocess.run([Path(sys.executable).with_name("alembic"), "upgrade", "head"], cwd=ROOT, check=True)
    assert "up to date" in bloodnet.upgrade(db=db)
