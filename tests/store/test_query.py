import pytest

import bloodnet
from tests.regions import EXAMPLE_1, contents


@pytest.fixture(scope="module")
def filled(kind, new_database):
    db = new_database(kind)
    bloodnet.run(EXAMPLE_1, db=db)
    return db


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM path_steps",
        "DROP VIEW latest_plans",
        "CREATE TABLE mine (x int)",
        "CREATE TEMP TABLE mine (x int)",
        "SELECT 1; DELETE FROM path_steps",
        "COMMIT; DELETE FROM path_steps",
        "SELECT 1; COMMIT; BEGIN READ WRITE; DELETE FROM path_steps; COMMIT",
        "WITH gone AS (DELETE FROM path_steps RETURNING 1) SELECT * FROM gone",
        "WITH x AS (SELECT 1) DELETE FROM path_steps",
        "SELECT * INTO mine FROM runs",
        "SELECT set_config('transaction_read_only', 'off', false)",
        "PRAGMA query_only = OFF",
        "PRAGMA journal_mode = DELETE",
        "ATTACH '{folder}/other.db' AS other",
        "VACUUM INTO '{folder}/other.db'",
        "COPY runs TO '{folder}/runs.csv'",
        "SELECT * FROM no_such_view",
        "SELEKT 1",
        "SELECT nothing_here",
        "SELECT '\udcff'",
        "",
    ],
)
def test_what_would_write_or_cannot_run_is_refused(filled, query, tmp_path):
    before = contents(filled)
    with pytest.raises(bloodnet.InputError):
        bloodnet.sql(query.format(folder=tmp_path), db=filled)
    assert contents(filled) == before
    assert not list(tmp_path.iterdir())


def test_a_query_is_taken_as_it_is_typed(filled):
    query = "-- a note\nSELECT 'DELETE; :x 100%' AS text, link FROM run_link_flows WHERE link LIKE 'a%';"
    assert bloodnet.sql(query, db=filled).to_numpy().tolist() == [["DELETE; :x 100%", "a"]]


def test_json_columns_can_be_taken_apart(filled):
    query = "SELECT key FROM run_summary, json_each({}) WHERE key = 'period'"
    settings = "CAST(settings AS json)" if filled.startswith("postgresql") else "settings"
    assert list(bloodnet.sql(query.format(settings), db=filled)["key"]) == ["period"]


def test_repeated_column_names_lose_no_value(filled):
    assert bloodnet.sql("SELECT 1 AS x, 2 AS x", db=filled).to_dict("records") == [{"x": 1, "x_2": 2}]


def test_sums_and_averages_are_plain_numbers(filled, cli):
    query = "SELECT sum(position) AS total, avg(position) AS mean, max(NULL + 1) AS none FROM run_path_links"
    assert cli("sql", query, "--db", filled, "--json").out == '[{"total": 21, "mean": 3.5, "none": null}]\n'


@pytest.mark.parametrize(
    "command",
    ["runs", "show 1", "diff 1 2", "export 1 out", "verify", "sql SELECT(1)", "paths", "report 1", "outages",
     "nightly", "run", "backtest", "sweep --vary risk_aversion=1"],
)  # fmt: skip
def test_a_command_with_nothing_to_load_creates_no_database(cli, tmp_path, command):
    assert "no bloodnet database" in cli(*command.split(), status=1).err
    assert not list(tmp_path.iterdir())
