"""A SQLite file among other programs, other accounts and read-only disks."""

import shutil
import signal
import sqlite3
import subprocess
import sys
from functools import partial
from pathlib import Path, PureWindowsPath

import pytest

import bloodnet
from bloodnet.store.connections import IDENTIFYING_TABLE, file_uri
from bloodnet.store.database import SCHEMA_REVISION, Database
from bloodnet.store.schema import metadata
from tests.processes import command, obey_file_permissions, one_clear_line
from tests.regions import EXAMPLE_1, connect, count, execute, two_labs


def files_in(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_table_that_identifies_our_databases_exists():
    assert IDENTIFYING_TABLE in metadata.tables


@pytest.mark.parametrize(
    "theirs",
    [
        "CREATE TABLE facilities (a)",
        "CREATE TABLE Links (a)",
        "CREATE VIEW runs AS SELECT 1",
        "CREATE TABLE latest_plans (a)",
        f"CREATE TABLE alembic_version AS SELECT '{SCHEMA_REVISION}' AS version_num",
    ],
)
def test_another_programs_file_is_refused_and_left_byte_for_byte(sqlite, theirs):
    execute(sqlite, theirs)
    before = files_in(Path(sqlite).parent)
    with pytest.raises(bloodnet.DatabaseError, match="to itself"):
        bloodnet.run(EXAMPLE_1, db=sqlite)
    assert files_in(Path(sqlite).parent) == before


def test_a_database_with_an_odd_name_is_one_database_through_a_link_too(tmp_path):
    file = tmp_path / "a b#1?%41é\udce9.db"
    (tmp_path / "link.db").symlink_to(file)
    assert [bloodnet.run(EXAMPLE_1, db=db).run_id for db in (tmp_path / "link.db", file)] == [1, 2]
    assert {entry.name for entry in tmp_path.iterdir()} == {file.name, "link.db"}


def test_a_folder_whose_name_is_not_text_is_refused_in_a_line(db, tmp_path):
    with pytest.raises(bloodnet.InputError, match="Rename the file or folder"):
        bloodnet.load(two_labs(tmp_path / "caf\udce9" / "north"), db=db)


def test_a_windows_path_is_opened_unless_it_is_on_a_network_share():
    assert file_uri(PureWindowsPath(r"C:\blood bank\#1.db")) == "file:///C:/blood%20bank/%231.db"
    with pytest.raises(bloodnet.DatabaseError, match="network share"):
        file_uri(PureWindowsPath(r"\\files\blood\plans.db"))


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_ctrl_c_is_heard_while_another_program_keeps_the_file_locked(sqlite, journal):
    bloodnet.upgrade(db=sqlite)
    waiter = f"""
import signal
from bloodnet.store.database import Database
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.alarm(1)
with Database({sqlite!r}).writing(): pass"""
    with connect(sqlite) as other:
        other.executescript(f"PRAGMA journal_mode = {journal}; BEGIN EXCLUSIVE")
        ended = subprocess.run([sys.executable, "-c", waiter], capture_output=True, timeout=60, check=False)
    assert ended.returncode == -signal.SIGINT


def test_a_read_only_copy_is_read_with_what_is_still_in_its_log(sqlite, tmp_path):
    bloodnet.upgrade(db=sqlite)
    with connect(sqlite) as open_elsewhere:
        open_elsewhere.execute("SELECT * FROM runs")
        bloodnet.run(EXAMPLE_1, db=sqlite)
        for suffix in ("", "-wal"):
            Path(shutil.copy(sqlite + suffix, tmp_path)).chmod(0o444)
    tmp_path.chmod(0o555)
    before = files_in(tmp_path)
    done = command("verify", "--db", tmp_path / "plans.db", preexec_fn=obey_file_permissions)
    assert (done.stdout, files_in(tmp_path)) == ("Run 1 verifies.\n", before)


def test_a_nightly_lock_that_another_account_left_does_not_stop_the_night(sqlite):
    bloodnet.load(EXAMPLE_1, db=sqlite)
    lock = Path(f"{sqlite}.nightly-lock")
    assert command("nightly", "--db", sqlite, umask=0o077).returncode == 0
    assert lock.stat().st_mode & 0o444 == 0o444
    lock.chmod(0o444)
    assert command("nightly", "--db", sqlite, preexec_fn=obey_file_permissions).returncode == 0
    lock.chmod(0)
    one_clear_line(command("nightly", "--db", sqlite, preexec_fn=obey_file_permissions), str(lock), "Delete")


def test_the_log_is_moved_into_the_file_only_while_no_writer_can_commit(sqlite, monkeypatch):
    """That rules out SQLite's WAL-reset bug among our own connections. The log must stay short too."""
    bloodnet.upgrade(db=sqlite)
    execute(sqlite, "CREATE TABLE bulk (content)")
    file, log, writers_shut_out = Path(sqlite), Path(f"{sqlite}-wal"), []

    with connect(sqlite) as other:
        other.executescript("PRAGMA busy_timeout = 0; SELECT * FROM bulk")

        class Watched(sqlite3.Connection):
            def execute(self, statement):
                if "wal_checkpoint" in statement:
                    with pytest.raises(sqlite3.OperationalError, match="locked"):
                        other.execute("BEGIN IMMEDIATE")
                    writers_shut_out.append(True)
                return super().execute(statement)

        monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Watched))
        for _ in range(4):
            with Database(sqlite).writing() as connection:
                connection.exec_driver_sql("INSERT INTO bulk VALUES (zeroblob(5000000))")
                size_before_commit = file.stat().st_size
            assert file.stat().st_size == size_before_commit
            assert log.stat().st_size < 6_000_000
    assert (len(writers_shut_out), count(sqlite, "bulk")) == (3, 4)
