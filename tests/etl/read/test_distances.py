"""The table distances, and the links that it makes."""

import datetime as dt

import pytest

import bloodnet
from bloodnet.analysis.scenario import Scenario, ScenarioBase
from bloodnet.store.inputs import inputs_digest
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.fit.stock import stock_problem
from tests.etl.regions import FACILITIES, daily, history, read, refusal, warning_text

TWO_CENTRES = FACILITIES + "D,blood_center\n"
SUPPLY = "link,from,to,cost_linear\nc,O,C,100\nd,O,D,90\n"
MATRIX = "km,A,B\nC,10,20\nD,30,\n"
COSTS = {"c": 100, "d": 90, "C->A": 5, "C->B": 10, "D->A": 15}


def region(folder, distances=MATRIX, files=None, settings=None, **tables):
    tables = {"facilities": TWO_CENTRES, "links": SUPPLY, "distances": distances} | tables
    return read(folder, files, settings={"cost_per_distance": 0.5} | (settings or {}), **tables)


def costs(network):
    return dict(zip(network.links.id, network.links.cost_linear, strict=True))


@pytest.mark.parametrize(
    "distances",
    [
        MATRIX,
        ",C,D\nA,10,30\nB,20,-\n",
        "Road distances, 2025\n\nFrom / To;a;b;Average\nc;10,0;20,0;15\nd;30,0;n/a;30\n",
        "C,A,B\nC,10,20\nD,30,\n",
        "from,to,distance\nC,A,10\nB,C,20\nD,A,30\nD,A,30\nD,B,\n",
        "Origin,Destination,km\nC,A,10\nA,C,12\nC,B,20\nD,A,30\n",
        ",C,D,A,B\nC,0,,10,20\nD,,0,30,\nA,11,30,0,\nB,20,,,0\n",
    ],
)
def test_each_layout_makes_the_same_links(tmp_path, distances):
    assert costs(fit_network(region(tmp_path, distances))) == COSTS


def test_within_a_tier_a_link_goes_from_row_to_column_and_none_enters_an_origin(tmp_path):
    made = costs(fit_network(region(tmp_path, ",A,B,O\nA,,8,\nC,10,,4\n")))
    assert made == {"c": 102, "d": 90, "A->B": 4, "C->A": 5}


def test_a_pair_in_links_keeps_its_links_however_far_and_each_costs_more(tmp_path):
    links = SUPPLY + "van,D,A,2\nbike,D,A,\n"
    made = costs(fit_network(region(tmp_path, links=links, settings={"max_distance": 10})))
    assert made == {"c": 100, "d": 90, "van": 17, "bike": 15, "C->A": 5}


def test_a_what_if_prices_and_limits_the_distances(tmp_path):
    base = ScenarioBase(region(tmp_path, settings={"max_distance": 10}))
    changed = Scenario.parse(["cost_per_distance*=2", "max_distance=25", "links.C->B.cost_linear*=2"], ())
    assert costs(base.network_for(changed)) == {"c": 100, "d": 90, "C->A": 10, "C->B": 40}


def test_a_stored_region_has_the_routes_and_can_be_priced_again(tmp_path, db):
    region(tmp_path / "hills", settings={"max_distance": 20})
    bloodnet.load(tmp_path / "hills", db=db)
    routes = bloodnet.sql("SELECT upstream, downstream FROM supply_routes WHERE upstream <> 'O'", db=db)
    assert sorted(map(tuple, routes.to_numpy())) == [("C", "A"), ("C", "B")]
    run = bloodnet.run(db=db, changes={"max_distance": 30})
    assert sorted(run.links["link"]) == sorted(COSTS)


def test_link_history_may_name_a_made_link(tmp_path):
    rows = [f"C->A,2025-06-{day},{10 * day},{9 * day},{20 * day}" for day in range(10, 20)]
    link_history = history(*rows, header="link,date,units_in,units_out,cost")
    network = fit_network(region(tmp_path, link_history=link_history))
    assert costs(network)["C->A"] == pytest.approx(2 + 5)
    assert network.links.multiplier[network.links.id == "C->A"] == pytest.approx(0.9)


def test_a_dispatch_has_the_links_their_calendar_and_a_shelf_at_the_centre(tmp_path):
    stocked = region(
        tmp_path,
        demand_history=history(*daily([3] * 30)),
        products="product,shelf_life\nRBC,35\n",
        stock="facility,units,expiry\nC,5,2025-07-20\n",
        calendar="link,date,capacity\nC->B,2025-07-01,0\n",
    )
    problem = stock_problem(stocked, "RBC")[0]
    assert costs(problem.network) == COSTS
    assert problem.calendar["link"].tolist() == ["C->B"]
    assert problem.network.as_of == dt.date(2025, 6, 30) and problem.stock["units"].sum() == 5


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        ("km,A,B\nC,10,far\n", 'distances.csv, row 2, column "B": "far" is not a number'),
        ("km,A,B\nC,-10,5\n", 'row 2, column "A": -10 is negative'),
        ("km,A,B\nC,#N/A,5\n", "spreadsheet error"),
        ("km,A,A\nC,1,5\n", "this header occurs 2 times"),
        ("km,A,B\nC,1,5\n,2,3\n", 'row 3, column "km": is blank'),
        ("from,to,distance\nC,A,10\nC,A,11\n", 'row 3, column "distance": "C" to "A" is already 10'),
        ("start,end,distance\nC,A,10\nC,B,11\n", 'no column "from"'),
        ("from,to,distance\nX,Y,10\n", "gives no distance between two of the region's facilities"),
    ],
)
def test_a_fault_is_refused_with_its_place(tmp_path, distances, message):
    assert message in refusal(region, tmp_path, distances)


def test_two_files_and_an_id_that_is_taken_are_refused(tmp_path):
    assert "another has that id" in refusal(region, tmp_path, links=SUPPLY + "C->A,C,D,1\n")
    assert "each hold the table distances" in refusal(region, tmp_path, files={"distances.txt": MATRIX})


def test_what_may_be_a_slip_is_warned_of(tmp_path):
    warnings = warning_text(region(tmp_path, "km,A,B,Elsewhere\nC,0,20,5\nO,7,,\n"))
    assert '"Elsewhere"' in warnings and "A distance of 0" in warnings and '"O->A"' in warnings


def test_without_its_setting_the_name_may_hold_anything(tmp_path):
    plain = fit_network(read(tmp_path / "plain"))
    files = {"distances.csv": "notes\nnone\n", "distances.txt": MATRIX}
    other = fit_network(read(tmp_path / "other", files))
    assert inputs_digest(other) == inputs_digest(
        plain
    ) and "needs the setting cost_per_distance" in warning_text(other)


def test_a_setting_that_would_do_nothing_is_refused(tmp_path):
    assert "cost_per_distance has no effect" in refusal(fit_network, region(tmp_path, None))
    base = ScenarioBase(read(tmp_path / "unpriced", distances=MATRIX))
    assert "has no effect" in refusal(base.network_for, Scenario.parse(["cost_per_distance=1"], ()))
