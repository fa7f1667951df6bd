"""The costs of vans, their rounds, and urgent links. O is the origin, C the store, and A and B hospitals."""

import pytest

from bloodnet.findings import Code
from bloodnet.store.inputs import inputs_digest
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.fit.stock import stock_problem
from tests.etl.read.stock.fridges import faults, read, table
from tests.etl.regions import warning_text

NORTH = "round,fixed_cost\nnorth,400\n"


def links(columns="", inward="", a="", b="", more=""):
    return f"link,from,to,cost_linear,{columns}\nin,O,C,9,{inward}\na,C,A,2,{a}\nb,C,B,3,{b}\n{more}"


def vans(region):
    assert not region.stock_faults
    return region.links[["fixed_cost", "round", "urgent_cost"]].fillna(0).to_numpy().tolist()


def digests(region):
    return inputs_digest(fit_network(region)), inputs_digest(stock_problem(region, "")[0])


def test_vans_are_read_as_people_write_them(tmp_path):
    written = links(
        "Cost per trip,Van round,Urgent Cost (EUR)", "€80,-,n/a", '"€1,250.50",NORTH ,-', ",7.0,€150"
    )
    region = read(tmp_path, links=written, rounds="Round name,Cost\nNorth,€400\n7,0\nTotal,€400\n")
    assert vans(region) == [[80, "", 0], [1250.5, "North", 0], [0, "7", 150]]
    assert stock_problem(region, "")[0].round_costs == {"North": 400, "7": 0}


@pytest.mark.parametrize(
    ("written", "rounds", "fault"),
    [
        (links("round", a="nort"), NORTH, 'links.csv, row 3, column "round": no round "nort". Did you mean'),
        (links("round", a="north"), "round,fixed_cost\n", '"north" is not in rounds.csv'),
        (
            links("round", a="north"),
            NORTH + "North,9\n",
            'row 3, column "round": "north" is already in row 2',
        ),
        (links("round", a="north"), NORTH + "south,\n", 'rounds.csv, row 3, column "fixed_cost": is blank'),
        (links("round", a="north"), NORTH + ",5\n", 'rounds.csv, row 3, column "round": is blank'),
        (links("round", a="north"), "round,fixed_cost\nnorth,-4\n", 'rounds.csv, row 2, column "fixed_cost"'),
        (links("fixed_cost", b="-5"), None, 'links.csv, row 4, column "fixed_cost"'),
        (links("urgent_cost", b="-5"), None, 'links.csv, row 4, column "urgent_cost"'),
        (links("fixed_cost", "40", "6O", "50"), None, 'links.csv, row 3, column "fixed_cost"'),
    ],
)
def test_a_fault_stops_a_dispatch_with_its_place_but_never_a_plan(tmp_path, written, rounds, fault):
    region = read(tmp_path / "vans", links=written, **{"rounds": rounds} if rounds else {})
    assert fault in faults(region)
    assert inputs_digest(fit_network(region)) == digests(read(tmp_path / "plain", links=links()))[0]


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        ({"links": links("round", "1", "2", "after lunch")}, Code.ROUNDS_NOT_READ),
        ({"links": links("round", a="2"), "rounds": "round,ward\n2,Oak\n"}, Code.ROUNDS_NOT_READ),
        ({"links": links("round", a="2"), "rounds": "name,cost\nOak ward,4\n"}, Code.NOT_THE_TABLE),
        ({"rounds": "ward,consultant\nOak,Dr Rao\n"}, Code.NOT_THE_TABLE),
        ({"rounds": NORTH + "north,free\n"}, Code.NOT_THE_TABLE),
        ({"links": links("fixed_cost", "yes", "by contract", "50")}, Code.COLUMNS_WITH_WRONG_VALUES),
        ({"links": links("urgent_cost", a="20%")}, Code.COLUMNS_WITH_WRONG_VALUES),
        ({"links": links("urgent_cost", inward="150")}, Code.URGENT_COST_LEFT_OUT),
        ({"links": links("maximum_stock", a="3")}, Code.UNKNOWN_COLUMNS),
        ({"maximum_stock": "item,shelf\ngloves,4\n"}, Code.NOT_THE_TABLE),
        ({"maximum_stock": "site,item,max\nA,gloves,40\n"}, Code.NOT_THE_TABLE),
        ({"maximum_stock": "site,max\nPharmacy,40\n"}, Code.NOT_THE_TABLE),
    ],
)
def test_what_only_shares_a_name_is_left_out_with_a_warning(tmp_path, tables, code):
    region = read(tmp_path / "own", **{"links": links()} | tables)
    assert region.findings_of(code)
    assert digests(region) == digests(read(tmp_path / "plain", links=links()))


def test_vans_change_the_inputs_of_a_dispatch_and_not_of_a_plan(tmp_path):
    written = links("fixed_cost,round,urgent_cost", a="5,north,150")
    plan, dispatch = digests(read(tmp_path / "vans", links=written, rounds=NORTH))
    plain_plan, plain_dispatch = digests(read(tmp_path / "plain", links=links()))
    assert (plan == plain_plan, dispatch == plain_dispatch) == (True, False)


def test_a_round_that_no_link_names_is_no_input(tmp_path):
    region = read(tmp_path, links=links("round", a="north"), rounds=NORTH + "south,9\n")
    assert "never go: rounds.csv, row 3" in warning_text(region)
    assert stock_problem(region, "")[0].round_costs == {"north": 400}


@pytest.mark.parametrize(("b", "warns"), [("", True), ("north", False)])
def test_a_van_starts_at_one_place_and_may_go_on_from_a_stop(tmp_path, b, warns):
    region = read(tmp_path, links=links("round", a="north", b=b, more="on,B,A,1,north\n"), rounds=NORTH)
    assert ('links.csv, rows 3, 5 ("north" from "B", "C")' in warning_text(region)) == warns
    assert bool(region.findings_of(Code.ROUND_WITH_SEVERAL_STARTS)) == warns


def test_the_constant_that_is_fitted_to_invoices_is_no_cost_of_a_trip(tmp_path):
    invoices = [f"a,2025-06-{day},{day},{150 + 2 * day}" for day in range(10, 31)]
    history = table(*invoices, header="link,date,units_in,cost")
    region = read(tmp_path, links="link,from,to\nin,O,C\na,C,A\nb,C,B\n", link_history=history)
    network = stock_problem(region, "")[0].network
    assert network.link_fits[0].fixed_cost == pytest.approx(150)
    assert not network.links.fixed_cost.any()
