"""Sizes that are refused, with the limit that the manual gives."""

import itertools
from pathlib import Path

import pytest

import bloodnet
from bloodnet.errors import InputError
from bloodnet_etl.fit.stock import stock_problem
from bloodnet_etl.fit.stock.past import PastDays
from tests.etl.fit.stock_regions import day, history, stock_region

DOCS = Path(__file__).parents[2] / "docs"
FIVE_KEYS = ("demand_scale", "risk_aversion", "links.*.capacity", "links.*.cost_linear", "links.*.days")


@pytest.mark.parametrize("vary", [[f"{key}={'1,' * 20}" for key in FIVE_KEYS], "endless"])
@pytest.mark.parametrize(
    ("study", "page", "limit"), [("sweep", "network-planning", "100,000"), ("replay", "replay", "1,000")]
)
def test_too_much_varied_is_refused_before_the_database_is_opened(study, page, limit, vary, tmp_path):
    vary = {"demand_scale": itertools.count(1)} if vary == "endless" else vary
    with pytest.raises(InputError, match=f"the limit is {limit}\\."):
        getattr(bloodnet, study)(vary=vary, db=tmp_path / "none.db")
    assert f"up to {limit}" in (DOCS / f"{page}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("row", [{"units": 4e12}, {"units": 5, "variance": 1e40}])
def test_a_demand_past_the_limit_is_refused_by_its_hospital(row):
    forecast = [{"facility": "B", "date": day(3), "product": "rbc", **row}]
    with pytest.raises(InputError, match='demand of "B" is too large: the limit is 1,000,000,000 units'):
        stock_problem(stock_region(demand_forecast=forecast), "")


def test_a_replay_names_the_day_and_the_hospital_of_a_huge_demand():
    rows = [
        row | {"units": 1e8} if (row["facility"], row["date"]) == ("B", day(-2)) else row for row in history()
    ]
    with pytest.raises(InputError, match=rf'{day(-2)}.*at most 200,000 a day. "B" has the most'):
        list(PastDays(stock_region(demand_history=rows), "", 5).each_day(0))
