import json

import distributed
import pandas as pd
import pytest

import bloodnet
from bloodnet.progress import listening
from bloodnet.store.database import Database
from bloodnet.store.studies import latest_replay
from tests.regions import LAST_DAY, two_labs
from tests.stock_regions import PLATELETS_ON_HAND, history, one_store

QUICK = {"days": 3, "product": "platelets", "hospital_days": 2, "store_days": 1}
QUICK_OPTIONS = [part for name, value in QUICK.items() for part in (f"--{name.replace('_', '-')}", value)]
OUTCOMES = ["demand", "short", "expired", "substituted"]


@pytest.fixture(scope="module")
def bank(new_database, tmp_path_factory):
    db = new_database("sqlite")
    bloodnet.load(
        one_store(tmp_path_factory.mktemp("replay") / "bank", demand_history=history(days=56)), db=db
    )
    return db


def test_every_unit_is_accounted_for(bank):
    rows = bloodnet.replay(days=10, product="platelets", db=bank)
    assert rows["policy"].tolist() == ["bloodnet", "days-of-stock"]
    assert (rows["status"] == "replayed").all()
    assert (rows["demand"] == sum(row[-1] for row in history(days=10, products=["platelets"])[1:])).all()
    assert (rows["opening"] == PLATELETS_ON_HAND + 6).all()
    gone = rows["lost"] + rows["expired"] + rows["demand"] - rows["short"]
    assert (rows["opening"] + rows["collected"] - gone == rows["closing"]).all()
    for _, row in rows.iterrows():
        assert pd.DataFrame(row["by_day"])["cost"].sum() == pytest.approx(row["cost"])
        for name in ("by_group", "by_facility", "by_day"):
            assert pd.DataFrame(row[name])[OUTCOMES].sum().tolist() == row[OUTCOMES].tolist()


def test_it_is_a_stored_study_and_no_run(db, tmp_path):
    bloodnet.dispatch(one_store(tmp_path / "bank"), db=db, product="platelets")
    rows = bloodnet.replay(**QUICK | {"product": None}, db=db)
    bloodnet.replay(**QUICK, changes={"holding_cost": 9}, db=db)
    assert rows[["product", "study_id"]].drop_duplicates().to_numpy().tolist() == [
        ["platelets", 1],
        ["red cells", 2],
    ]
    assert len(bloodnet.runs(db=db)) == bloodnet.show(db=db).run_id == 1
    assert bloodnet.verify(db=db)["verified"].all()

    columns = ["product", "policy", "cost", *OUTCOMES]
    stored = bloodnet.sql("SELECT * FROM replay_summary WHERE scenario = '' ORDER BY study_id, policy", db=db)
    assert stored[columns].to_numpy().tolist() == rows[columns].to_numpy().tolist()
    for view in ("replay_groups", "replay_facilities", "replay_days"):
        query = f"SELECT sum(demand) AS units FROM {view} WHERE study_id = 2 AND policy = 'bloodnet'"
        assert bloodnet.sql(query, db=db)["units"][0] == rows["demand"][2]
    with Database(db).reading() as connection:
        latest = latest_replay(connection, "bank", "platelets")
        assert latest_replay(connection, "bank", "plasma") is None
    assert (latest.study_id, latest.totals["last_date"][0]) == (1, LAST_DAY)


def test_each_varied_value_is_replayed_as_if_it_were_set_and_one_that_fails_loses_no_other(bank):
    rows = bloodnet.replay(**QUICK, vary=["shelf_life*=0.5,2"], changes=["expiry_cost=80"], db=bank)
    assert rows["shelf_life*"].tolist() == [0.5, 0.5, 2, 2]
    assert rows["status"].tolist() == ["failed"] * 2 + ["replayed"] * 2
    assert rows["scenario"][2] == "expiry_cost=80, shelf_life*=2"
    alone = bloodnet.replay(**QUICK, changes={"shelf_life": 14, "expiry_cost": 80}, db=bank)
    assert rows["by_day"][2:].tolist() == alone["by_day"].tolist()
    assert alone["by_day"].tolist() != bloodnet.replay(**QUICK, db=bank)["by_day"].tolist()


def test_the_results_are_the_same_however_the_work_is_shared(bank):
    def rows(**how):
        given = QUICK | {"store_days": None}
        return bloodnet.replay(**given, vary={"shortage_penalty*": [1, 9]}, db=bank, **how).drop(
            columns="study_id"
        )

    here = rows()
    pd.testing.assert_frame_equal(rows(workers=2), here, check_exact=True)
    options = {"processes": False, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **options) as cluster:
        pd.testing.assert_frame_equal(rows(scheduler=cluster.scheduler_address), here, check_exact=True)


def test_it_says_how_far_along_it_is(bank):
    steps = []
    with listening(lambda *step: steps.append(step)):
        bloodnet.replay(**QUICK, db=bank)
    assert [step[1:] for step in steps if step[0] == "platelets, bloodnet"] == [(0, 3), (1, 3), (2, 3)]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--days", 0], "--days must be a whole number, 1 or more, not 0."),
        (["--days", 50], "Give --days 49 or fewer"),
        (["--seed", -1], "--seed must be a whole number from 0"),
        (["--hospital-days", "nan"], "--hospital-days must be a number of days from 0 to 365"),
        (["--store-days", -1], "--store-days must be"),
        (["--product", "platlets"], 'Did you mean "platelets"?'),
        (["--set", "as_of=2025-06-01"], "a replay ends with the history"),
        (["--vary", "service_level=0.9"], "service_level"),
        (["--vary", "shelf_life=5,0"], "shelf_life=0"),
        (["--vary", "links.vann.capacity=1,2"], 'links has no "vann"'),
        (["--vary", "demand_points.Genral.shortage_penalty=1,2"], 'Did you mean "General"?'),
        (["--vary", f"expiry_cost={','.join(map(str, range(1001)))}"], "the limit is 1,000"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_stored(cli, bank, options, said):
    before = len(bloodnet.sql("SELECT study_id FROM study_inputs", db=bank))
    assert said in cli("replay", "--db", bank, *options, status=2).err
    assert len(bloodnet.sql("SELECT study_id FROM study_inputs", db=bank)) == before


def test_a_region_with_no_stock_is_refused(cli, tmp_path):
    cli("load", two_labs(tmp_path / "north"))
    assert "has no stock" in cli("replay", status=2).err


def test_the_json_has_only_totals_at_the_top_and_the_files_agree_with_it(cli, bank):
    rows = json.loads(cli("replay", "--db", bank, *QUICK_OPTIONS, "--json", "--output", "all.xlsx").out)
    assert [(row["policy"], row["last_date"], row["cost_margin"]) for row in rows] == [
        (policy, str(LAST_DAY), None) for policy in ("bloodnet", "days-of-stock")
    ]
    assert list(rows[0]["by_group"][0]) == ["blood_group", *OUTCOMES, "days_of_stock"]
    cli("replay", "--db", bank, *QUICK_OPTIONS, "--output", "totals.csv")
    sheets = pd.read_excel("all.xlsx", sheet_name=None, engine="calamine")
    assert list(sheets) == ["Results", "Overview", "By group", "By facility", "By day"]
    for table in (
        pd.read_csv("totals.csv"),
        sheets["Results"],
        sheets["By day"].groupby("policy")[["cost"]].sum(),
    ):
        assert table["cost"].tolist() == pytest.approx([row["cost"] for row in rows])


def test_if_every_scenario_fails_so_does_the_command(cli, bank):
    said = cli("replay", "--db", bank, *QUICK_OPTIONS, "--vary", "shelf_life*=0.5", status=1)
    assert "platelets, shelf_life*=0.5, bloodnet failed:" in said.err


def test_with_only_one_policy_left_the_command_fails_too(cli, bank, monkeypatch):
    def too_slow(_, explain):
        raise bloodnet.SolveError("It took too long.")

    monkeypatch.setattr("bloodnet.analysis.replay.plan_orders", too_slow)
    said = cli("replay", "--db", bank, *QUICK_OPTIONS, status=1)
    assert "1 of the 2 rows below failed" in said.out
    assert "It took too long." in said.err


def test_trips_and_urgent_units_are_stored_only_where_the_region_has_them(sqlite, tmp_path):
    bloodnet.load(one_store(tmp_path / "vans"), db=sqlite)
    assert bloodnet.replay(**QUICK, db=sqlite)[["trips", "urgent"]].isna().all(axis=None)
    changes = ["links.van-general.fixed_cost=50", "links.van-general.urgent_cost=200"]
    rows = bloodnet.replay(**QUICK, changes=changes, db=sqlite)
    assert (rows["trips"] > 0).all() and rows["urgent"].notna().all()
    stored = bloodnet.sql("SELECT sum(trips) AS trips FROM replay_summary", db=sqlite)
    assert stored["trips"][0] == rows["trips"].sum()
