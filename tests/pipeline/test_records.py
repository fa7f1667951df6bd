import json

import pytest

import bloodnet
from tests.regions import LAST_DAY, count, history, two_labs


@pytest.fixture
def north_and_south(db, tmp_path):
    for name in ("north", "south"):
        bloodnet.run(two_labs(tmp_path / name), db=db)
    bloodnet.run("north", db=db, changes={"demand_scale": 2})


def test_a_regions_name_is_its_latest_run_and_latest_says_which_it_took(db, north_and_south, cli):
    named = cli("show", "north", "--db", db, "--json")
    assert (json.loads(named.out)["run_id"], "Took" in named.err) == (1, False)
    assert 'Took run 2, the latest of "south"' in cli("show", "--db", db).err
    assert 'Did you mean "north"' in cli("show", "nort", "--db", db, status=2).err


def test_a_retired_region_is_passed_over_until_it_is_loaded_again(db, north_and_south, tmp_path, cli):
    cli("retire", "south", "--db", db)
    listed = bloodnet.regions(db=db)[["region", "history_end", "latest_run", "retired"]]
    assert listed.to_numpy().tolist() == [
        ["north", str(LAST_DAY), 1, False],
        ["south", str(LAST_DAY), 2, True],
    ]
    assert list(bloodnet.nightly(db=db)["region"]) == ["north"]
    assert bloodnet.show(db=db).run_id == 1
    assert "Took" not in cli("show", "--db", db).err
    assert (bloodnet.show("south", db=db).run_id, count(db, "runs")) == (2, 3)
    assert list(bloodnet.nightly(["south"], db=db)["outcome"]) == ["unchanged"]

    two_labs(tmp_path / "south", demand_history=history(31))
    assert list(bloodnet.nightly(["south"], db=db)["outcome"]) == ["planned"]
    assert list(bloodnet.nightly(db=db)["region"]) == ["north", "south"]


def test_with_every_region_retired_a_night_has_nothing_to_do(sqlite, tmp_path, cli):
    bloodnet.load(two_labs(tmp_path / "north"), db=sqlite)
    bloodnet.retire("north", db=sqlite)
    assert "Every region is retired" in cli("nightly", "--db", sqlite).out
    bloodnet.load(tmp_path / "north", db=sqlite)
    assert not bloodnet.regions(db=sqlite)["retired"].any()


def test_the_list_of_runs_and_the_nights_log_name_the_currency(cli, tmp_path):
    cli("load", two_labs(tmp_path / "north", settings={"currency": "EUR"}))
    assert cli("nightly").out.endswith(" EUR\n")
    assert cli("runs").out.endswith(" EUR\n")
