import os
import signal
import subprocess
from functools import partial

import distributed
import pandas as pd
import psutil
import pytest

import bloodnet
from bloodnet.analysis.workers import open_pool, summarize_each
from bloodnet.progress import listening
from tests.processes import COMMAND, square_or_die, wait_for
from tests.regions import SAMPLE, count

STUDIES = {
    "outages": partial(bloodnet.outages, links=True),
    "sweep": partial(
        bloodnet.sweep, vary={"window": [28, 91], "demand_scale": [0.9, 1.1], "risk_aversion": [0, 1]}
    ),
    "backtest": partial(bloodnet.backtest, periods=2),
}


@pytest.fixture(scope="module")
def loaded(new_database):
    db = new_database("sqlite")
    bloodnet.load(SAMPLE, db=db)
    return db


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as started:
        yield started


def assert_same(one, other):
    assert (one["status"] == "optimal").all()
    pd.testing.assert_frame_equal(
        one.drop(columns="study_id"), other.drop(columns="study_id"), check_exact=True
    )


@pytest.mark.parametrize("study", STUDIES)
def test_workers_and_a_cluster_give_what_one_process_gives(loaded, cluster, study):
    alone = STUDIES[study](db=loaded)
    assert_same(alone, STUDIES[study](db=loaded, workers=2))
    assert_same(alone, STUDIES[study](db=loaded, scheduler=cluster.scheduler_address))


def test_a_cluster_worker_killed_midway_changes_nothing(loaded, cluster):
    alive = [next(iter(cluster.workers.values())).pid]

    def kill_one(_step, done, total):
        if alive and total and 0 < done < total:
            os.kill(alive.pop(), signal.SIGKILL)

    with listening(kill_one):
        shaken = STUDIES["outages"](db=loaded, scheduler=cluster.scheduler_address)
    assert not alive
    assert_same(STUDIES["outages"](db=loaded), shaken)


def test_a_local_worker_killed_midway_changes_nothing(tmp_path):
    with open_pool(2, None) as pool:
        rows = summarize_each("Squaring", partial(square_or_die, tmp_path / "died"), range(40), pool)
    assert (tmp_path / "died").exists()
    assert [row["square"] for row in rows] == [number**2 for number in range(40)]


def test_a_scenario_that_always_kills_its_worker_fails_alone():
    with open_pool(2, None) as pool:
        rows = summarize_each("Squaring", partial(square_or_die, None), range(12), pool)
    assert [row.get("square") for row in rows] == [None if number == 7 else number**2 for number in range(12)]
    assert "worker died" in rows[7]["reason"]


def test_the_network_is_sent_once_a_batch_and_not_once_a_scenario(loaded, monkeypatch):
    from bloodnet.analysis.workers import LocalPool

    sent, submit = [], LocalPool.submit
    monkeypatch.setattr(LocalPool, "submit", lambda *arguments: sent.append(1) or submit(*arguments))
    assert len(bloodnet.outages(db=loaded, links=True, workers=2)) > 10 * len(sent)


def test_ctrl_c_stops_the_workers_and_stores_nothing(sqlite):
    bloodnet.load(SAMPLE, db=sqlite)
    values = ",".join(map(str, range(300)))
    arguments = ["sweep", "--vary", f"risk_aversion={values}", "--vary", f"links.import.capacity={values}"]
    with subprocess.Popen(
        [*COMMAND, *arguments, "--workers", "2", "--db", sqlite],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as sweep:
        helpers = wait_for(lambda: len(found := psutil.Process(sweep.pid).children()) >= 3 and found)
        os.killpg(sweep.pid, signal.SIGINT)
        said = sweep.communicate(timeout=60)[1]
    assert (sweep.returncode, said) == (130, b"")
    wait_for(lambda: all(not one.is_running() or one.status() == psutil.STATUS_ZOMBIE for one in helpers))
    assert count(sqlite, "studies") == 0
