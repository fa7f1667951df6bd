"""What can go wrong at night, done to real processes."""

import datetime as dt
import multiprocessing
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import sqlalchemy as sa

import bloodnet
from bloodnet.store.database import Database
from tests.processes import COMMAND, command, obey_file_permissions, one_clear_line, run_until_call
from tests.regions import EXAMPLE_1, LAST_DAY, SAMPLE, connect, contents, count, execute, history, two_labs
from tests.stock_regions import PRODUCTS, one_store, stock

PASSWORD = "s3cret-Pa55"


def killed_at_each_moment(prepare, action, moments=14):
    """Yields a database after each kill. The kills are spread over all of the action's database work."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["bloodnet.pipeline.dispatching", "bloodnet.store.migration", "psycopg"])

    def attempt(fatal_call):
        db, calls = prepare(), context.Value("i", 0, lock=False)
        process = context.Process(target=run_until_call, args=(action, db, fatal_call, calls))
        process.start()
        process.join()
        return db, process.exitcode, calls.value

    _, status, calls = attempt(None)
    assert status == 0
    for fatal_call in sorted({*range(1, calls, calls // moments), calls - 3, calls}):
        db, status, _ = attempt(fatal_call)
        assert status == -signal.SIGKILL
        yield db


def test_a_killed_first_migration_leaves_all_of_the_schema_or_none(kind, new_database):
    sizes = set()
    for db in killed_at_each_moment(lambda: new_database(kind), ("upgrade",), moments=6):
        with sa.create_engine(Database(db).address.url, poolclass=sa.NullPool).connect() as connection:
            found = sa.inspect(connection)
            sizes.add(len(found.get_table_names() + found.get_view_names()))
        assert bloodnet.run(EXAMPLE_1, db=db).status == "optimal"
    assert len(sizes) == 2
    assert 0 in sizes


def test_a_killed_load_or_run_leaves_all_of_it_or_none(kind, new_database, tmp_path):
    def prepare():
        db = new_database(kind)
        bloodnet.load(two_labs(tmp_path / "north"), db=db)
        two_labs(
            tmp_path / "north", rename={0.9: 0.8}, demand_history=history(30, LAST_DAY + dt.timedelta(5))
        )
        return db

    states = set()
    for db in killed_at_each_moment(prepare, ("run", tmp_path / "north")):
        ((multiplier,),) = execute(db, "SELECT multiplier FROM links WHERE link = 'east'")
        sizes = (count(db, table) for table in ("demand_history", "runs", "network_links", "link_results"))
        states.add((multiplier, *sizes))
        assert bloodnet.verify(db=db)["verified"].all()
    assert states == {(0.9, 60, 0, 0, 0), (0.8, 70, 0, 0, 0), (0.8, 70, 1, 5, 5)}


def test_a_killed_dispatch_leaves_all_of_it_or_none(kind, new_database, tmp_path):
    bank = one_store(tmp_path / "bank", products=PRODUCTS[:2], stock=stock()[:7])

    def prepare():
        db = new_database(kind)
        bloodnet.load(bank, db=db)
        return db

    states = set()
    for db in killed_at_each_moment(prepare, ("dispatch",), moments=3):
        states.add(tuple(count(db, table) for table in ("runs", "input_stock", "dispatch_totals")))
        assert bloodnet.verify(db=db)["verified"].all()
    assert states == {(0, 0, 0), (1, 6, 1)}


def test_eight_runs_at_once_on_a_new_database_all_succeed(db):
    arguments = [*COMMAND, "run", EXAMPLE_1, "--db", db]
    processes = [
        subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) for _ in range(8)
    ]
    assert [(process.communicate()[1], process.returncode)[1] for process in processes] == [0] * 8
    verdicts = bloodnet.verify(db=db)
    assert list(verdicts["run_id"][verdicts["verified"]]) == list(range(1, 9))
    assert count(db, "networks") == 1


def test_a_reader_with_an_open_transaction_does_not_stop_the_night(db, tmp_path):
    bloodnet.run(two_labs(tmp_path / "north"), db=db)
    two_labs(tmp_path / "north", rename={0.9: 0.8})
    with connect(db) as reader:
        reader.execute("BEGIN")
        for view in ("run_link_flows", "supply_routes", "demand_records"):
            reader.execute(f"SELECT * FROM {view}").fetchone()
        assert command("nightly", "--db", db, timeout=100).returncode == 0
    assert count(db, "runs") == 2


def test_a_full_disk_loses_nothing(sqlite):
    bloodnet.run(EXAMPLE_1, db=sqlite)
    before = contents(sqlite)

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    one_clear_line(command("run", SAMPLE, "--db", sqlite, preexec_fn=fill_disk), "disk space", "plans.db")
    assert contents(sqlite) == before
    assert bloodnet.run(SAMPLE, db=sqlite).run_id == 2


@pytest.mark.parametrize("locked", ["file", "folder"])
def test_a_read_only_database_can_be_read_and_is_left_as_it_was(sqlite, locked):
    bloodnet.run(EXAMPLE_1, db=sqlite)
    file = Path(sqlite)
    before = file.read_bytes()
    (file if locked == "file" else file.parent).chmod(0o555)
    one_clear_line(command("run", EXAMPLE_1, "--db", file, preexec_fn=obey_file_permissions), "read-only")
    assert command("verify", "--db", file, preexec_fn=obey_file_permissions).stdout == "Run 1 verifies.\n"
    assert (list(file.parent.iterdir()), file.read_bytes()) == ([file], before)


@pytest.mark.parametrize("arguments", [("run", EXAMPLE_1), ("runs",), ("nightly",), ("db", "upgrade")])
def test_a_file_that_is_no_database_is_left_alone(tmp_path, arguments):
    file = tmp_path / "notes.db"
    file.write_text("facility,kind\n" * 100)
    one_clear_line(command(*arguments, "--db", file), "not a database", "--db")
    assert file.read_text() == "facility,kind\n" * 100


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://me:{password}@127.0.0.1:{port}/blood",
        "postgres://me@127.0.0.1:{port}/blood?password={password}",
        "host=127.0.0.1 port={port} user=me dbname=blood password={password}",
    ],
)
def test_a_server_that_is_down_gets_one_line_without_the_password(address, dead_port):
    done = command("run", EXAMPLE_1, "--db", address.format(password=PASSWORD, port=dead_port))
    one_clear_line(done, "//me@", "127.0.0.1", str(dead_port), "/blood", "server is running")
    assert PASSWORD not in done.stdout + done.stderr


def test_no_password_is_stored_or_logged(new_database, cli, tmp_path):
    plain = new_database("postgresql")
    db = sa.make_url(plain).set(password=PASSWORD).render_as_string(hide_password=False)
    said = [cli("db", "upgrade", "--db", db), cli("run", two_labs(tmp_path / "north"), "--db", db)]
    (tmp_path / "north" / "links.csv").unlink()
    said += [cli("nightly", "--db", db, status=1), cli("sql", "SELECT nothing", "--db", db, status=2)]
    assert PASSWORD not in str([said, contents(plain)])


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_output_that_cannot_be_written_gets_one_line(sqlite):
    bloodnet.run(EXAMPLE_1, db=sqlite)
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*COMMAND, "runs", "--db", sqlite], stdout=full, stderr=subprocess.PIPE, text=True
        )
    one_clear_line(done, "No space left")


@pytest.mark.parametrize("name", ["run", "dispatch"])
def test_a_closed_pipe_does_not_keep_the_file_from_being_written(name, tmp_path):
    bank = one_store(tmp_path / "bank", products=PRODUCTS[:2], stock=stock()[:7])
    arguments = [*COMMAND, name, bank, "--output", "out.csv"]
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert "General" in (tmp_path / "out.csv").read_text(encoding="utf-8")


def test_another_programs_tables_are_left_alone(db, cli):
    execute(db, "CREATE TABLE links (url text)", "INSERT INTO links VALUES ('mine')")
    assert "another program's" in cli("run", EXAMPLE_1, "--db", db, status=1).err
    assert execute(db, "SELECT * FROM links") == [("mine",)]
