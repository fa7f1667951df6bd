"""A column headed Media is a hospital's, unless it holds the means of the others."""

import pytest

from bloodnet_etl.read.region import read_region
from tests.etl.regions import history, totals


@pytest.mark.parametrize(("units", "more"), [(9, {"Media": 180}), (3, {})])
def test_its_numbers_decide(draft, region, units, more):
    draft(history(*(f"2025-06-{day:02},2,4,{units}" for day in range(1, 21)), header="Date,Ash,Elm,Media"))
    assert totals(read_region(region), "facility") == {"Ash": 40, "Elm": 80} | more
