import filecmp
import json
import subprocess
import sys

import pandas as pd
import pytest

import bloodnet
from bloodnet.errors import SolveError
from bloodnet.model.plan import Certificate
from bloodnet.solver import methods
from tests.regions import EXAMPLE_2, EXAMPLE_3, ROOT, SAMPLE, count, execute, one_link


def test_a_plan_that_fails_its_certificate_is_stored_as_failed_without_flows(db, cli, monkeypatch):
    bloodnet.run(EXAMPLE_2, db=db)
    monkeypatch.setattr(methods, "certify", lambda *_: Certificate(0.0, 0.3, 0.0))
    said = cli("run", "--db", db, "--json", status=1)
    printed = json.loads(said.out)
    assert (printed["status"], printed["objective"], printed["links"]) == ("failed", None, [])
    assert "not proven cheapest" in said.err
    assert "not proven cheapest" in execute(db, "SELECT reason FROM run_summary WHERE run_id = 2")[0][0]
    assert count(db, "run_link_flows WHERE run_id = 2") == count(db, "run_paths WHERE run_id = 2") == 0
    assert execute(db, "SELECT run_id, later_run_failed FROM latest_plans") == [(1, 1)]
    with pytest.raises(SolveError, match="no plan"):
        bloodnet.report(2, db=db)


def test_eulers_method_is_stored_under_its_name(sqlite):
    run = bloodnet.run(EXAMPLE_2, db=sqlite, method="euler")
    assert run.totals["objective"] == pytest.approx(218.83, abs=0.005)
    assert execute(sqlite, "SELECT method FROM run_summary") == [("euler",)]


def test_eulers_refusal_stores_nothing(cli, tmp_path):
    assert "capacit" in cli("run", one_link(tmp_path / "r", capacity=3), "--method", "euler", status=2).err
    assert not (tmp_path / "bloodnet.db").exists()


def test_too_many_paths_or_an_unknown_method_store_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("bloodnet.model.paths.MOST_PATHS", 23)
    for method, fault in (("euler", "too many paths"), ("simplex", "no method")):
        with pytest.raises(bloodnet.InputError, match=fault):
            bloodnet.run(EXAMPLE_3, db=tmp_path / "new.db", method=method)
    assert not (tmp_path / "new.db").exists()


def test_paths_give_mu_and_alpha(sqlite):
    bloodnet.load(EXAMPLE_3, db=sqlite)
    assert len(bloodnet.paths(db=sqlite)) == 24
    paths = bloodnet.paths(db=sqlite, to="R3")
    (path,) = (row for row in paths.itertuples() if row.links == ["1", "3", "7", "9", "11", "17"])
    before = [1, 0.97, 0.97, 0.97 * 0.92, 0.97 * 0.92 * 0.98, 0.97 * 0.92 * 0.98]
    assert (len(paths), path.alpha_ap, path.mu) == (
        8,
        pytest.approx(before),
        pytest.approx(before[-1] * 0.98),
    )


def test_a_network_can_be_built_from_dataframes():
    network = bloodnet.build_network(
        pd.DataFrame({"facility": ["O", "H"], "kind": ["origin", "demand_point"]}),
        pd.DataFrame(
            {"from": ["O"], "to": ["H"], "multiplier": [0.8], "cost_linear": [10], "cost_quadratic": [1]}
        ),
        pd.DataFrame({"facility": ["H"], "shortage_penalty": [100], "demand_low": [0], "demand_high": [10]}),
    )
    assert bloodnet.solve(network).links["flow"][0] == pytest.approx(70 / 8.4)


def test_solve_and_report_stay_functions_whatever_is_imported_first():
    script = "import bloodnet.solver.qp_solver, bloodnet.reporting.files, bloodnet as b; "
    script += "print(callable(b.solve), callable(b.report))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True True\n"


def test_every_public_name_exists():
    assert all(getattr(bloodnet, name) for name in bloodnet.__all__)


def test_the_sample_region_is_what_its_script_writes(tmp_path):
    subprocess.run([sys.executable, ROOT / "sample_data" / "make_region.py", tmp_path], check=True)
    written = [file.name for file in tmp_path.iterdir()]
    assert sorted(filecmp.cmpfiles(tmp_path, SAMPLE, written, shallow=False)[0]) == sorted(
        file.name for file in SAMPLE.glob("*.csv")
    )


def test_the_sample_region_is_believable(sqlite):
    run = bloodnet.run(SAMPLE, db=sqlite)
    tests = run.links[run.links["link"].str.startswith("test ")]
    assert tests["waste"].sum() / tests["flow"].sum() == pytest.approx(0.017, abs=0.002)
    assert (run.links["flow"] == run.links["capacity"]).any()
    assert run.demand_points["stockout_probability"].between(0.01, 0.15).all()
    assert len(run.warnings) <= 1
