"""What differs on Windows, imitated: the libraries' own Windows code runs, on this machine."""

import concurrent.futures.process
import ntpath
import os
import sys
from types import SimpleNamespace

import pytest

import bloodnet
from bloodnet.analysis import workers
from bloodnet.store import nightly_lock
from bloodnet.store.address import Address
from tests.regions import EXAMPLE_1


def pretend(monkeypatch, modules, real, **differences):
    for module in modules:
        monkeypatch.setattr(module, real.__name__, SimpleNamespace(**vars(real) | differences))


def test_arguments_arrive_as_they_were_typed(cli, monkeypatch, tmp_path):
    names = ("typer.core", "typer._click.utils", "click.core", "click.utils")
    pretend(monkeypatch, [sys.modules[n] for n in names if n in sys.modules], os, name="nt", path=ntpath)
    cli("load", EXAMPLE_1, "--db", "pa$$word.db")
    assert (tmp_path / "pa$$word.db").exists()
    assert "%PATH%" in cli("sql", 'SELECT 1 AS "%PATH%"', "--db", "pa$$word.db").out


def test_more_workers_than_windows_allows_become_as_many_as_it_does(monkeypatch):
    pretend(monkeypatch, [workers, concurrent.futures.process], sys, platform="win32")
    with workers.open_pool(64, None) as pool:
        assert pool.width == 61


def test_a_command_works_with_no_console(cli, monkeypatch):
    with monkeypatch.context() as windowless:
        windowless.setattr(sys, "stdout", None)
        windowless.setattr(sys, "stderr", None)
        cli("run", EXAMPLE_1)
    assert len(bloodnet.runs()) == 1


def test_the_nightly_lock_keeps_a_second_run_out(sqlite, monkeypatch):
    pretend(monkeypatch, [nightly_lock], sys, platform="win32")
    monkeypatch.setattr(nightly_lock, "WAIT_FOR_TURN_SECONDS", 0)
    address = Address.parse(sqlite)
    for _ in range(2):
        with (
            nightly_lock.nightly_lock(address, on_wait=pytest.fail),
            pytest.raises(bloodnet.DatabaseError, match="still going"),
            nightly_lock.nightly_lock(address, on_wait=lambda: None),
        ):
            pass
