"""`init --stock`: the synthetic region with stock."""

import datetime as dt
import runpy

import pandas as pd
import pytest

import bloodnet
from bloodnet.pipeline.drafting import write_stock_sample
from bloodnet.stock.paths import daily_capacity
from bloodnet_etl.fit.stock import stock_problem
from bloodnet_etl.read.region import read_region
from tests.regions import ROOT


def test_it_gives_calm_orders_for_today_and_a_plan_for_each_product(tmp_path):
    today = dt.date.today()
    folder = bloodnet.init(tmp_path / "sample", stock=True)
    *products, donations = dispatches = bloodnet.dispatch(folder, db=tmp_path / "sample.db")
    assert [one.product for one in dispatches] == ["plasma", "platelets", "red cells", "whole blood"]
    assert all(one.date >= today and len(one.production) for one in products)
    assert {"firm", "outlook"} <= set(donations.collections["status"])
    assert [text for one in dispatches for text in one.warnings] == []
    sent = pd.concat(one.shipments for one in products).merge(pd.read_csv(folder / "links.csv"), on="link")
    assert sent.groupby("round")["units"].sum().mean() >= 10
    run = bloodnet.run(db=tmp_path / "sample.db", changes={"product": "platelets"})
    assert run.status == "optimal"
    with pytest.raises(bloodnet.InputError, match="already holds"):
        bloodnet.init(folder, stock=True)


@pytest.mark.parametrize("day", range(21, 28))
def test_whatever_the_day_the_count_is_fresh_and_the_diary_fits_the_sessions(tmp_path, day):
    """The week of Thanksgiving, which was Thursday the 28th."""
    as_of = dt.date(2024, 11, day)
    write_stock_sample(tmp_path, as_of)
    region = read_region(tmp_path)
    red, donations = (stock_problem(region, name)[0] for name in ("red cells", "whole blood"))
    assert (red.network.as_of, red.network.warnings, donations.network.warnings) == (as_of, (), ())
    assert red.stock["unit_id"].is_unique and donations.calendar["date"].min().date() > as_of
    assert [fit.link for fit in donations.network.link_fits] == ["whole blood Bellmarsh"]
    links, capacity = donations.network.links, daily_capacity(donations, 0, 14)
    for row in donations.firm_orders.itertuples():
        at, ahead = list(links.id).index(row.link), (row.date.date() - red.date).days
        assert 0 <= ahead < links.notice[at] and row.units <= capacity[at, ahead]
    assert capacity[list(links.id).index("whole blood Norrowdale"), 27 - day] == 0
    units = region.demand_history.groupby("date")["units"].sum()
    assert set(units.groupby(units.index.day_of_week).sum().nsmallest(2).index) == {5, 6}
    assert units["2024-11-11"] == units["2024-11-10"]  # Veterans Day, and the Sunday before it


def test_its_script_still_writes_it(tmp_path):
    """With one night planned, and so with another count and diary."""
    runpy.run_path(str(ROOT / "sample_data" / "make_stock.py"))["write_region"](tmp_path, nights=1)
    for file in tmp_path.iterdir():
        ours, shipped = file.read_text(), (ROOT / "sample_data" / "stock" / file.name).read_text()
        is_planned = file.stem in ("counts", "bookings")
        assert ours.split("\n")[0] == shipped.split("\n")[0] if is_planned else ours == shipped
