"""Service levels through the whole product. One link keeps 80%, so the 9 units that 90% needs take 11.25."""

from dataclasses import replace

import pytest
from pytest import approx

import bloodnet
from bloodnet.pipeline import planning
from tests.regions import one_link, two_labs

POINTS = [("facility", "service_level", "demand_low", "demand_high"), ("H", "90%", 0, 10)]


@pytest.fixture
def region(tmp_path):
    return one_link(tmp_path / "r", demand_points=POINTS)


def test_plans_that_meet_and_miss_a_service_level_verify_from_their_stored_rows(db, region, cli):
    assert bloodnet.run(region, db=db).totals["objective"] == approx(112.5 + 11.25**2)
    short = bloodnet.run(db=db, changes={"links.a.capacity": 5})
    assert short.totals["objective"] == approx(50 + 25)
    assert any('"H" (5 under the 9 units that 90% needs' in warning for warning in short.warnings)
    assert "All 2 runs verify" in cli("verify", "--db", db).out


def test_verify_finds_a_plan_that_missed_its_service_level_for_no_reason(sqlite, region, cli, monkeypatch):
    def too_little(network, *_):
        narrow = replace(network, links=replace(network.links, capacity=network.links.multiplier * 10))
        return replace(bloodnet.solve(narrow), network=network)

    monkeypatch.setattr(planning, "solve", too_little)
    bloodnet.run(region, db=sqlite)
    said = cli("verify", "--db", sqlite, status=1)
    assert 'met more nearly with blood that is at facility "O"' in " ".join((said.out + said.err).split())


def test_a_sweep_varies_the_service_level(sqlite, region):
    bloodnet.run(region, db=sqlite)
    table = bloodnet.sweep(vary={"demand_points.H.service_level": [0.5, 0.99]}, db=sqlite)
    assert list(table["delivered"]) == approx([5, 9.9])


def test_outages_and_backtests_take_service_levels(sqlite, tmp_path):
    points = [("facility", "service_level"), ("General", 0.9), ("Clinic", 0.9)]
    bloodnet.run(two_labs(tmp_path / "r", demand_points=points), db=sqlite)
    outages = bloodnet.outages(db=sqlite).set_index("facility")
    assert outages.loc["West lab", "cut_off"] == "Clinic"
    assert not outages["shortage_cost"].any()
    assert set(outages["status"]) == set(bloodnet.backtest(db=sqlite, periods=2)["status"]) == {"optimal"}


def test_a_what_if_can_put_a_penalty_in_place_of_a_service_level(sqlite, tmp_path):
    """With the penalty alone, the objective 500 − 70 f + 4.2 f² is least at f = 70 / 8.4."""
    points = [("facility", "service_level", "demand_low", "demand_high"), ("H", 0.9, 0, 10)]
    bloodnet.load(one_link(tmp_path / "one", demand_points=points), db=sqlite)
    removed = "demand_points.H.service_level="
    with pytest.raises(bloodnet.InputError, match='leaves "H" with no service_level and no shortage_penalty'):
        bloodnet.run(db=sqlite, changes=[removed])
    run = bloodnet.run(db=sqlite, changes=[removed, "demand_points.H.shortage_penalty=100"])
    assert run.totals["collected"] == pytest.approx(70 / 8.4)
