import os
import shutil
import socket
import sys
import uuid
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest
from hypothesis import settings

from tests import servers
from tests.regions import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_database_from_the_environment(monkeypatch):
    monkeypatch.delenv("BLOODNET_DB", raising=False)


@contextmanager
def skipped_unless_installed():
    try:
        yield
    except servers.NotInstalled as missing:
        (pytest.fail if os.environ.get("REQUIRE_POSTGRESQL") else pytest.skip)(str(missing))


@pytest.fixture(scope="session")
def postgres_server():
    with skipped_unless_installed(), servers.postgresql() as server:
        yield server


@pytest.fixture
def start_pooler(postgres_server):
    with ExitStack() as running:

        def start(**options):
            with skipped_unless_installed():
                return running.enter_context(servers.pgbouncer(postgres_server, **options))

        yield start


@pytest.fixture(scope="session")
def new_database(request, tmp_path_factory):
    """Makes the address of an empty database of a kind: sqlite or postgresql."""

    def make(kind):
        if kind == "sqlite":
            return str(tmp_path_factory.mktemp("db") / "plans.db")
        server, name = request.getfixturevalue("postgres_server"), f"test_{uuid.uuid4().hex}"
        server.execute(f"CREATE DATABASE {name}")
        return server.address(name)

    return make


@pytest.fixture(scope="session", params=["sqlite", "postgresql"])
def kind(request):
    return request.param


@pytest.fixture
def db(kind, new_database):
    """An empty database, once of each kind."""
    return new_database(kind)


@pytest.fixture
def sqlite(new_database):
    return new_database("sqlite")


@pytest.fixture
def dead_port():
    """Ours, so that nothing else can be listening on it."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def sample(tmp_path):
    """A copy of the sample region, free to edit."""
    return shutil.copytree(ROOT / "sample_data" / "region", tmp_path / "sample")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in an empty folder."""
    from bloodnet.cli.main import main

    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["bloodnet", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        assert (ended.value.code or 0) == status, err
        return SimpleNamespace(out=out, err=err)

    return call
