"""A Dask cluster that is unreachable, secured, or installed differently. Each one is started here."""

import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import dask
import pytest

import bloodnet
from bloodnet.analysis import cluster
from bloodnet.analysis.workers import open_pool, summarize_each
from tests.processes import square
from tests.regions import ROOT

SERVE = """
import asyncio, sys, distributed
{change}
async def serve():
    async with distributed.{kind}({arguments}, host="127.0.0.1", dashboard_address="127.0.0.1:0") as server:
        print(server.address, server.http_server.port, flush=True)
        await asyncio.sleep(600)
asyncio.run(serve())"""
NO_BLOODNET = "sys.modules['bloodnet'] = None"


@contextmanager
def serving(kind, arguments, change=""):
    script = SERVE.format(kind=kind, arguments=arguments, change=change)
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, cwd=ROOT
    ) as process:
        try:
            address, dashboard_port = process.stdout.readline().split()
            yield SimpleNamespace(address=address, dashboard_port=dashboard_port, process=process)
        finally:
            process.kill()


@pytest.fixture(scope="module")
def scheduler():
    with serving("Scheduler", "port=0, dashboard=False", NO_BLOODNET) as started:
        yield started


def worker(scheduler, change):
    return serving("Worker", f"{scheduler.address!r}, nthreads=1", change)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(cluster, "WAIT_FOR_CLUSTER_SECONDS", 2)
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKERS_SECONDS", 1)


def squares(address):
    with open_pool(1, address) as pool:
        return [row["square"] for row in summarize_each("Squaring", square, range(4), pool)]


def test_the_scheduler_needs_no_bloodnet_and_a_workers_other_library_is_a_warning(scheduler, caplog):
    other_scipy = (
        "import importlib.metadata as m; real = m.version; "
        "m.version = lambda name: '0.1' if name == 'scipy' else real(name)"
    )
    with worker(scheduler, other_scipy) as started:
        assert squares(scheduler.address) == [0, 1, 4, 9]
        with pytest.raises(bloodnet.InputError, match="is a Dask worker"):
            squares(started.address)
    assert caplog.text.count("A worker has") == caplog.text.count("A worker has scipy 0.1") == 1


@pytest.mark.parametrize(
    ("change", "detail"),
    [(NO_BLOODNET, "bloodnet"), ("import bloodnet.version as v; v.__version__ = '0.0.1'", "one has 0.0.1")],
)
def test_a_worker_without_the_same_bloodnet_is_refused(scheduler, change, detail):
    refusal = pytest.raises(bloodnet.BloodnetError, match=f"need the same bloodnet.*{detail}")
    with worker(scheduler, change), refusal:
        squares(scheduler.address)


def test_a_cluster_with_no_worker_is_given_up_on(scheduler, impatient):
    with pytest.raises(bloodnet.BloodnetError, match=r"Nothing was solved.*no worker"):
        squares(scheduler.address)


def test_a_port_where_no_scheduler_answers_is_given_up_on(scheduler, impatient, dead_port):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for port in (scheduler.dashboard_port, silent.getsockname()[1], dead_port):
            with pytest.raises(bloodnet.BloodnetError, match=r"No Dask scheduler answers.*dashboard"):
                squares(f"tcp://127.0.0.1:{port}")


def test_a_scheduler_that_freezes_is_given_up_on(impatient):
    with (
        serving("Scheduler", "port=0, dashboard=False") as frozen,
        pytest.raises(bloodnet.BloodnetError, match="Nothing was solved"),
        open_pool(1, frozen.address) as pool,
    ):
        frozen.process.send_signal(signal.SIGSTOP)
        summarize_each("Squaring", square, range(4), pool)


def test_a_browsers_address_is_bad_usage(scheduler):
    with pytest.raises(bloodnet.InputError, match="tcp://HOST:PORT"):
        squares(f"http://127.0.0.1:{scheduler.dashboard_port}/status")


def certificate(file):
    make = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    key = file.with_suffix(".key")
    subprocess.run(
        [*make, "-subj", "/CN=test", "-out", file, "-keyout", key], check=True, capture_output=True
    )
    roles = {role: {"cert": str(file), "key": str(key)} for role in ("client", "scheduler", "worker")}
    return {"distributed.comm.tls.ca-file": str(file)} | {
        f"distributed.comm.tls.{r}": v for r, v in roles.items()
    }


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_a_secured_cluster_works_with_its_certificate_and_says_so_without(tmp_path):
    right, wrong = certificate(tmp_path / "right.pem"), certificate(tmp_path / "wrong.pem")
    missing = right | {"distributed.comm.tls.ca-file": str(tmp_path / "gone.pem")}
    secure = f"import dask; dask.config.set({right!r})"
    with ExitStack() as running:
        started = running.enter_context(
            serving("Scheduler", "port=0, dashboard=False, protocol='tls'", secure)
        )
        running.enter_context(worker(started, secure))
        with dask.config.set(right):
            assert squares(started.address) == [0, 1, 4, 9]
        for settings in ({}, wrong, missing):
            with dask.config.set(settings), pytest.raises(bloodnet.BloodnetError, match="the certificates"):
                squares(started.address)
        with pytest.raises(bloodnet.BloodnetError, match="needs tls://"):
            squares(started.address.replace("tls:", "tcp:"))
