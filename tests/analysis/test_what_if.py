import json

import numpy as np
import pytest

import bloodnet
from tests.regions import DEMAND_POINTS, EXAMPLE_2, LINKS, SAMPLE, count, execute, history, one_link, two_labs


@pytest.fixture
def north(sqlite, tmp_path):
    bloodnet.run(two_labs(tmp_path / "north", rename={"west": "w.e=st"}), db=sqlite)
    return sqlite


def test_a_what_if_is_stored_and_compared_but_is_never_the_latest_plan(db, cli):
    bloodnet.run(EXAMPLE_2, db=db)
    printed = json.loads(
        cli("run", "--db", db, "--set", "demand_points.R1.shortage_penalty=500", "--json").out
    )
    assert printed["links"][0]["flow"] == pytest.approx(100 * (500 - 44) / (16 * 500 + 2425))
    assert (printed["purpose"], printed["against"]["run_id"]) == ("what_if", 1)
    assert execute(db, "SELECT changes FROM run_summary WHERE run_id = 2") == [
        ('["demand_points.R1.shortage_penalty=500"]',)
    ]
    assert execute(db, "SELECT run_id FROM latest_plans") == [(1,)]
    assert bloodnet.show("latest", db=db).run_id == 1
    assert "Against the latest plan" in cli("show", 2, "--db", db).out
    assert bloodnet.run(db=db).inputs_digest == bloodnet.show(1, db=db).inputs_digest


@pytest.mark.parametrize(
    ("changes", "edit"),
    [
        (["links.w.e=st.multiplier=50%"], {"rename": {0.95: 0.5}}),
        (["links.east.cost_linear*=2", "links.east.cost_linear*=3"], {"rename": {"east": "east", 10: 60}}),
        (["window=14", "distribution=gamma"], {"settings": {"window": 14, "distribution": "gamma"}}),
        (["risk_aversion*=3", "as_of=2025-03-20"], {"settings": {"risk_aversion": 3, "as_of": "2025-03-20"}}),
        (
            ["demand_points.*.shortage_penalty*=2"],
            {"demand_points": [DEMAND_POINTS[0], ("General", 1800, 20), ("Clinic", 1000, 30)]},
        ),
        (
            ["demand_points.Clinic.demand_low=2", "demand_points.Clinic.demand_high=6", "demand_scale=2"],
            {
                "demand_points": [
                    (*DEMAND_POINTS[0], "demand_low", "demand_high"),
                    (*DEMAND_POINTS[1], "", ""),
                    (*DEMAND_POINTS[2], 2, 6),
                ],
                "settings": {"demand_scale": 2},
            },
        ),
        (
            ["links.*.cost_power=0.1", "links.*.cost_exponent=1.5"],
            {
                "links": [
                    (*LINKS[0], "cost_power", "cost_exponent"),
                    *((*link, 0.1, 1.5) for link in LINKS[1:]),
                ]
            },
        ),
    ],
)
def test_a_change_gives_the_plan_that_editing_the_files_gives(north, tmp_path, changes, edit):
    edited = bloodnet.solve(
        bloodnet.read_network(two_labs(tmp_path / "edited", demand_history=history(), **edit))
    )
    np.testing.assert_allclose(bloodnet.run(db=north, changes=changes).links["flow"], edited.flow, rtol=1e-7)


def test_multiplying_applies_to_what_was_fitted(sqlite):
    fitted = bloodnet.run(SAMPLE, db=sqlite).network.links
    changed = bloodnet.run(db=sqlite, changes=["links.*.cost_linear*=2"]).network.links
    np.testing.assert_array_equal(changed.cost_linear, 2 * fitted.cost_linear)
    np.testing.assert_array_equal(changed.cost_quadratic, fitted.cost_quadratic)


def test_a_blank_lifts_a_capacity(sqlite, tmp_path):
    run = bloodnet.run(one_link(tmp_path / "r", capacity=3), db=sqlite, changes=["links.a.capacity="])
    assert run.links["flow"][0] == pytest.approx(70 / 8.4)


def test_closing_a_facility_closes_its_links(north):
    run = bloodnet.run(db=north, close=["West lab"])
    assert list(run.links["link"][run.links["flow"] > 0]) == ["east", "east-general"]
    assert "Clinic" in " ".join(run.warnings)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("links.east.multiplier=92", "92%"),
        ("links.east.multiplier*=1.5", '"east"'),
        ("links.east.cost_linear=-1", "-1"),
        ("links.east.cost_linear*=nan", "nan"),
        ("links.east.cost_linear*=1e308", "cost_linear"),
        ("links.east.cost_power=2", "cost_exponent"),
        ("links.east.capacity*=2", "no capacity"),
        ("links.eastt.capacity=5", 'Did you mean "east"'),
        ("links.east.capasity=5", 'Did you mean "capacity"'),
        ("links.east.to=Clinic", "cannot"),
        ("links.capacity=5", "links.ID.COLUMN"),
        ("demand_points.Clinic.demand_high=9", "demand_low"),
        ("demand_points.Clinic.shortage_penalty=", "blank"),
        ("demand_points.General.demand_high*=0", "demand_low"),
        ("period=week", "period"),
        ("name=other", "name"),
        ("windw=5", 'Did you mean "window"'),
        ("window*=0.5", "45.5"),
        ("distribution*=2", "number"),
        ("distribution=poisson", "gamma"),
        ("risk_aversion", "K=V"),
    ],
)
def test_a_bad_change_is_refused_and_stores_nothing(north, cli, change, words):
    assert words in cli("run", "--db", north, "--set", change, status=2).err
    assert count(north, "runs") == 1


def test_closing_an_unknown_facility_offers_the_nearest(north):
    with pytest.raises(bloodnet.InputError, match='Did you mean "West lab"'):
        bloodnet.run(db=north, close=["Westlab"])


def test_a_what_if_says_when_the_region_has_changed_too(north, tmp_path):
    def warned():
        return "has changed since its latest plan" in " ".join(
            bloodnet.run(db=north, close=["East lab"]).warnings
        )

    assert not warned()
    bloodnet.load(two_labs(tmp_path / "north", rename={900: 800}), db=north)
    assert warned()


def test_a_what_if_may_supply_a_setting_but_not_break_a_working_region(north, tmp_path):
    unfit = {"settings": {"as_of": "2020-01-01"}}
    mended = {"db": north, "changes": {"as_of": "2025-03-31"}}
    with pytest.raises(bloodnet.InputError, match="no whole day"):
        bloodnet.run(two_labs(tmp_path / "north", **unfit), **mended)
    assert bloodnet.run("north", db=north).status == "optimal"
    assert bloodnet.run(two_labs(tmp_path / "new", **unfit), **mended).status == "optimal"
