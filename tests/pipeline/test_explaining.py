"""`why` finds its facility and runs in the database, and says when they are not the ones to follow."""

import datetime as dt
import json
import shutil

import pytest

import bloodnet
from bloodnet.errors import InputError
from tests.regions import write_tables
from tests.stock_regions import FACILITIES, LINKS, MORNING, one_store, stock

NO_TRANSFERS = [row for row in LINKS if row[0] != "back"]
NAMED = [(*row, {"facility": "name", "General": "St Mary's"}.get(row[0], "")) for row in FACILITIES]


def said(result):
    return " ".join(result.out.split())


def told(facility, group=None):
    return bloodnet.why(facility, group=group)["explanation"][0]


def test_the_latest_morning_is_explained_without_its_files(cli, tmp_path):
    runs = bloodnet.dispatch(one_store(tmp_path / "north", facilities=NAMED))
    cli("dispatch", "--close", "Lab", "--product", "platelets")
    shutil.rmtree(tmp_path / "north")
    rows = bloodnet.why("st  MARY'S")
    sent = {run.run_id: run.shipments.query("to == 'General'")["units"].sum() for run in runs}
    assert rows.groupby("run_id")["received"].sum().to_dict() == sent
    (row,) = json.loads(cli("why", "general", "--product", "Red Cells", "--group", "o pos", "--json").out)
    assert (row["facility"], row["blood_group"], row["on_hand"]) == ("General", "O+", 2)
    assert row["explanation"] in said(cli("why", "General", 2, "--group", "O+"))
    assert said(cli("why", "Lab", 3)).startswith("WHAT-IF: run 3 assumes close Lab.")

    for options, fault in [
        ({"facility": "Genral"}, 'Did you mean "General"'),
        ({"facility": "mary"}, 'Did you mean "St Mary\'s"'),
        ({"product": "platelet"}, 'Did you mean "platelets"'),
        ({"run": 2, "product": "platelets"}, "run 2 has no product"),
        ({"group": "B-"}, "Give one of A\\+, O\\+, O-"),
        ({"run": 99}, "There is no run"),
    ]:
        with pytest.raises(InputError, match=fault):
            bloodnet.why(**{"facility": "General"} | options)


def test_a_firm_total_is_no_capacity(cli, tmp_path):
    firm = [
        ("link", "date", "product", "blood_group", "units", "reason"),
        ("van-general", MORNING, "red cells", "", 1, "only one"),
        ("van-general", MORNING, "red cells", "O-", 1, ""),
        ("collect", MORNING, "red cells", "", 20, "drive"),
        ("collect", MORNING + dt.timedelta(1), "red cells", "", 25, "church"),
    ]
    cli(
        "dispatch",
        one_store(tmp_path / "north", firm_orders=firm, links=NO_TRANSFERS),
        "--product",
        "red cells",
    )
    hospital, session = told("General", "A+"), told("Lab")
    assert (
        "gets no A+ today, though it is sent other groups. "
        'A firm order fixes "van-general" at 1 unit in all today: "only one". Its next van'
    ) in hospital
    assert 'fixes "collect" at 20 units in all today: "drive".' in session
    assert "could take 60" in session and "A firm order books 25 units" in session


def test_a_line_that_an_amendment_changed_is_not_put_down_to_the_planner(cli, tmp_path):
    north = one_store(tmp_path / "north", links=NO_TRANSFERS)
    cli("dispatch", north, "--product", "red cells")
    cli("amend", "--product", "red cells", "--send", "van-clinic=A+:17", "--reason", "Trauma", "--by", "jo")
    words = told("General", "A+")
    assert 'amended by jo (send van-clinic=A+:17): "Trauma". By that, it gets' in words
    assert "fewer A+. Its next van" in words

    cli("amend", "--cancel", "van-general", "--reason", "Broke")
    cli("amend", "--reopen", "van-general", "--reason", "Mended")
    words = told("General")
    assert '"Broke". By that' in words and '"Mended". That did not plan it again. Its next van' in words
    cli("dispatch", north, "--product", "red cells")
    assert not any(word in told("General") for word in ("Trauma", "Broke", "Mended"))


def test_a_failed_or_replaced_run_is_said_first(cli, tmp_path):
    north = one_store(tmp_path / "north")
    cli("dispatch", north, "--product", "platelets")
    assert "NO ORDERS for red cells: it has not been dispatched." in said(cli("why", "Clinic"))
    write_tables(north, stock=[*stock(), ("Store", "platelets", "O+", "soon", 1, "")])
    cli("dispatch", north, status=2)
    assert said(cli("why", "Clinic")).startswith("NO ORDERS for platelets. Its run failed")
    assert set(bloodnet.why("Clinic")["product"]) == {"red cells"}
    assert "Its run failed" in cli("why", "Clinic", "--product", "platelets", status=1).err
    assert "run 1 has been replaced by run 2, which FAILED" in said(cli("why", "Clinic", 1))


def test_of_several_regions_it_takes_the_one_that_has_the_facility(cli, tmp_path):
    cli("run", one_store(tmp_path / "north", facilities=NAMED, settings={"product": "platelets"}))
    assert "is a plan for a period" in cli("why", "General", status=2).err
    for region in ("north", one_store(tmp_path / "south")):
        cli("dispatch", region, "--product", "platelets")
    assert set(bloodnet.why("St Mary's")["region"]) == {"north"}
    assert set(bloodnet.why("General", "latest")["region"]) == {"south"}
    assert 'in the regions "north", "south"' in cli("why", "General", status=2).err
