"""A private PostgreSQL, and a private PgBouncer, run from the programs installed on this machine.

Each listens only on a socket in a temporary folder, so a server that is already running is never touched.
"""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

# A zone far from UTC, rounded floats and local dates: none may show in any result.
SETTINGS = """
timezone = 'Pacific/Auckland'
extra_float_digits = 0
datestyle = 'SQL, DMY'
fsync = off
listen_addresses = ''
"""


class NotInstalled(Exception):
    """The message says how to get the missing program."""


@dataclass(frozen=True)
class Server:
    folder: Path

    def address(self, database="postgres", user="postgres"):
        return f"postgresql://{user}@/{database}?host={self.folder}&port=5432"

    def execute(self, *statements, database="postgres"):
        """As the administrator."""
        with psycopg.connect(self.address(database), autocommit=True) as admin:
            for statement in statements:
                cursor = admin.execute(statement)
            return cursor.fetchall() if cursor.description else None


def postgresql_program(name):
    """Debian keeps the server's programs off the PATH, in a folder for each version."""
    versions = sorted(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3])
    )
    initdb = shutil.which("initdb") or (versions and versions[-1])
    if not initdb:
        raise NotInstalled(
            "no PostgreSQL to test on: run `sudo apt-get install postgresql`, or put its initdb on the PATH"
        )
    return Path(initdb).resolve().with_name(name)


@contextmanager
def postgresql():
    initdb, postgres = postgresql_program("initdb"), postgresql_program("postgres")
    with _own_folder() as folder:
        data = folder / "data"
        plain = ["--auth=trust", "--username=postgres", "--encoding=UTF8", "--locale=C", "--no-sync"]
        subprocess.run(
            [initdb, *plain, data], cwd=folder, stdout=subprocess.DEVNULL, check=True, **_account()
        )
        with (data / "postgresql.conf").open("a") as file:
            file.write(SETTINGS)
        with _serving([postgres, "-D", data, "-k", folder, "-p", "5432"], folder, signal.SIGQUIT) as server:
            yield server


@contextmanager
def pgbouncer(server, idle_seconds=0):
    """A pooler in front of `server`, which may give each transaction a different connection.

    With `idle_seconds`, it cuts a transaction that is silent for that long.
    """
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if not program:
        raise NotInstalled("no PgBouncer to test on: run `sudo apt-get install pgbouncer`")
    with _own_folder() as folder:
        (folder / "users").write_text('"postgres" ""\n"planner" ""\n')
        (folder / "pooler.ini").write_text(
            f"[databases]\n* = host={server.folder} port=5432\n"
            f"[pgbouncer]\nunix_socket_dir = {folder}\nlisten_port = 5432\npool_mode = transaction\n"
            f"auth_type = trust\nauth_file = {folder}/users\n"
            f"server_round_robin = 1\nidle_transaction_timeout = {idle_seconds}\n"
        )
        for file in folder.iterdir():
            file.chmod(0o644)
        with _serving([program, folder / "pooler.ini"], folder, signal.SIGTERM) as pooler:
            yield pooler


def _account():
    """Neither program agrees to run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def _memory_folder():
    """A server ends up with some 50,000 files, which a disk can take minutes to delete."""
    memory = Path("/dev/shm")
    return memory if memory.is_dir() and shutil.disk_usage(memory).free > 4e9 else None


@contextmanager
def _own_folder():
    # Not under pytest's own folder: a socket's path must be short, and open to the server's account.
    with tempfile.TemporaryDirectory(prefix="pg", dir=_memory_folder()) as folder:
        os.chown(folder, _account().get("user", -1), -1)
        yield Path(folder)


@contextmanager
def _serving(command, folder, stop):
    """`stop` is the signal on which the program ends without waiting for its clients."""
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, **_account())
    try:
        server, deadline = Server(folder), time.monotonic() + 60
        while not _answers(server):
            assert process.poll() is None and time.monotonic() < deadline, (folder / "log").read_text()
            time.sleep(0.05)
        yield server
    finally:
        process.send_signal(stop)
        process.wait()


def _answers(server):
    try:
        server.execute("SELECT 1")
    except psycopg.OperationalError:
        return False
    return True
