"""`init --stock`: the synthetic region with stock."""

import datetime as dt
import runpy

import pandas as pd
import pytest

import bloodnet
from bloodnet.findings import Code
from bloodnet.pipeline.drafting import write_stock_sample
from bloodnet_etl.fit.stock import stock_problem
from bloodnet_etl.read.region import read_region
from tests.regions import ROOT


def test_it_gives_orders_for_today_and_a_plan_for_each_product(tmp_path):
    today = dt.date.today()
    folder = bloodnet.init(tmp_path / "sample", stock=True)
    dispatches = bloodnet.dispatch(folder, db=tmp_path / "sample.db")
    assert [one.product for one in dispatches] == ["platelets", "red cells"]
    assert all(one.date >= today and len(one.shipments) for one in dispatches)
    assert [text for one in dispatches for text in one.warnings] == []
    run = bloodnet.run(db=tmp_path / "sample.db", changes={"product": "platelets"})
    assert run.status == "optimal"
    with pytest.raises(bloodnet.InputError, match="already holds"):
        bloodnet.init(folder, stock=True)


@pytest.mark.parametrize("day", range(1, 8))
def test_whatever_the_day_the_count_is_fresh_and_weekends_stay_quiet(tmp_path, day):
    as_of = dt.date(2024, 3, day)
    write_stock_sample(tmp_path, as_of)
    region = read_region(tmp_path)
    problem = stock_problem(region, "red cells")[0]
    assert (problem.network.as_of, problem.network.warnings) == (as_of, ())
    assert problem.stock["unit_id"].is_unique and problem.calendar["date"].iloc[0].date() > as_of
    history = region.demand_history
    assert set(history.groupby(history["date"].dt.day_of_week)["units"].sum().nsmallest(2).index) == {5, 6}


@pytest.mark.parametrize("day", range(1, 8))
def test_whatever_the_day_the_first_sheet_has_a_few_full_rounds_and_no_alarm(tmp_path, day):
    write_stock_sample(tmp_path, dt.date(2024, 3, day))
    stock, links = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("stock", "links"))
    held = stock.query("product == 'red cells' and blood_group == 'O-' and available.isna()")
    assert {"Wexbury Store", "Norrowdale Store"} <= set(held["facility"])
    dispatches = bloodnet.dispatch(tmp_path, dry_run=True)
    assert {each.code for one in dispatches for each in one.findings} <= {
        Code.ORDERS_FOR_A_PAST_DAY,
        Code.STALE_HISTORY,
    }
    sent = pd.concat(one.shipments for one in dispatches).merge(links, on=["from", "to"])
    loads = sent.groupby("round")["units"].sum()
    assert 2 <= len(loads) < links["round"].nunique() and loads.mean() >= 10


def test_its_script_still_writes_it(tmp_path):
    """With fewer nights planned, and so with other counts."""
    runpy.run_path(str(ROOT / "sample_data" / "make_stock.py"))["write_region"](tmp_path, planned_days=2)
    for file in tmp_path.iterdir():
        ours, shipped = file.read_text(), (ROOT / "sample_data" / "stock" / file.name).read_text()
        assert ours.split("\n")[0] == shipped.split("\n")[0] if file.name == "counts.csv" else ours == shipped
