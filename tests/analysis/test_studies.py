import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest

import bloodnet
from tests.regions import (
    EXAMPLE_2,
    EXAMPLE_3,
    LAST_DAY,
    LINKS,
    count,
    execute,
    history,
    one_link,
    two_labs,
)


def test_a_sweep_follows_the_papers_closed_form(db, cli):
    bloodnet.load(EXAMPLE_2, db=db)
    vary = [
        "--vary",
        "demand_points.R1.shortage_penalty=100,500,4000",
        "--vary",
        "links.c.multiplier=0.2,60%",
    ]
    rows = json.loads(cli("sweep", *vary, "--db", db, "--json").out)
    cells = [(row["demand_points.R1.shortage_penalty"], row["links.c.multiplier"]) for row in rows]
    assert cells == [(penalty, alpha) for penalty in (100, 500, 4000) for alpha in (0.2, 0.6)]
    closed_form = [max(0, (5 * a * (p - 14) - 120) / (a**2 * (p + 50) + 65)) for p, a in cells]
    assert [row["collected"] for row in rows] == pytest.approx(closed_form)
    assert execute(db, "SELECT collected FROM study_scenarios ORDER BY position") == [
        (r["collected"],) for r in rows
    ]
    assert count(db, "runs") == 0


def test_varying_risk_aversion_traces_a_frontier(sqlite):
    bloodnet.load(EXAMPLE_3, db=sqlite)
    rows = bloodnet.sweep(vary={"risk_aversion": [0, 1, 5]}, db=sqlite)
    assert (rows["risk"].diff()[1:] < 0).all()
    assert ((rows["objective"] - rows["risk_cost"]).diff()[1:] > 0).all()
    np.testing.assert_allclose(rows["risk_cost"], rows["risk_aversion"] * rows["risk"])


def test_a_failed_scenario_loses_no_others(db, cli, tmp_path):
    bloodnet.load(two_labs(tmp_path / "north"), db=db)
    said = cli("sweep", "--vary", "links.east.multiplier*=1,2,0.5", "--vary", "window=7,14", "--db", db)
    assert "failed" in said.out
    assert "links.east.multiplier*=2, window=7 failed" in said.err
    stored = execute(db, "SELECT status FROM study_scenarios ORDER BY position")
    assert [status for (status,) in stored] == ["optimal"] * 2 + ["failed"] * 2 + ["optimal"] * 2


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (["links.eastt.capacity=1,2"], "east"),
        (["links.east.multiplier=0.5,92"], "92"),
        (["window=7", "window=9"], "twice"),
        (["period=day,week"], "period"),
        ([f"links.east.{name}={','.join(map(str, range(50)))}" for name in LINKS[0][4:7]], "125,000"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_starts(sqlite, tmp_path, vary, words):
    bloodnet.load(two_labs(tmp_path / "north"), db=sqlite)
    with pytest.raises(bloodnet.InputError, match=words):
        bloodnet.sweep(vary=vary, db=sqlite)
    assert count(sqlite, "studies") == 0


def test_outages_match_regions_written_without_the_facility(db, tmp_path):
    whole = bloodnet.run(two_labs(tmp_path / "north"), db=db).plan
    rows = bloodnet.outages(db=db)
    assert list(rows["facility"]) == ["West lab", "East lab"]
    for row in rows.itertuples():
        left = [link for link in LINKS if row.facility not in link]
        without = bloodnet.solve(bloodnet.read_network(two_labs(tmp_path / "less", links=left)))
        assert row.extra_cost == pytest.approx(without.objective - whole.objective)
        assert row.added_shortage == pytest.approx(
            without.expected_shortage.sum() - whole.expected_shortage.sum()
        )
    assert rows["hardest_hit"][0] == "Clinic; General"
    assert execute(db, "SELECT facility, cut_off FROM study_scenarios WHERE cut_off IS NOT NULL") == [
        ("West lab", "Clinic")
    ]


def test_closing_the_only_link_costs_the_whole_shortage(sqlite, tmp_path):
    bloodnet.load(one_link(tmp_path / "r"), db=sqlite)
    assert bloodnet.outages(db=sqlite).empty
    (row,) = bloodnet.outages(db=sqlite, links=True).itertuples()
    assert (row.link, row.objective, row.expected_shortage, row.cut_off) == ("a", 500, 5, "H")


def one_hospital(folder, units, last=LAST_DAY, **tables):
    """Each unit costs 10, a unit short 100 and one left over 20, so the best stockout rate is 30 / 120."""
    days = [last - dt.timedelta(back) for back in reversed(range(len(units)))]
    usual = {
        "links": [("link", "from", "to", "cost_linear"), ("a", "O", "H", 10)],
        "demand_points": [("facility", "shortage_penalty", "surplus_penalty"), ("H", 100, 20)],
        "demand_history": [
            ("facility", "date", "units"),
            *(("H", *row) for row in zip(days, units, strict=True)),
        ],
    }
    return one_link(folder, **usual | tables)


def test_a_backtest_scores_as_the_newsvendors_formula_does(db, tmp_path):
    units = np.random.default_rng(1).poisson(30, 40)
    bloodnet.load(one_hospital(tmp_path / "r", units, settings={"window": 21}), db=db)
    rows = bloodnet.backtest(periods=10, db=db).set_index("method")
    supplies = {
        "uniform-range": lambda past: past.min() + 0.75 * np.ptp(past),
        "uniform-moments": lambda past: past.mean() + 0.5 * 3**0.5 * past.std(ddof=1),
        "uniform-range-weekday": lambda past: past[::7].min() + 0.75 * np.ptp(past[::7]),
        "mean": np.mean,
    }
    for method, rule in supplies.items():
        supply, real = np.array([rule(units[day - 21 : day]) for day in range(30, 40)]), units[30:]
        short, left = np.maximum(real - supply, 0).sum(), np.maximum(supply - real, 0).sum()
        expected = {
            "cost": 10 * supply.sum() + 100 * short + 20 * left,
            "shortage": short,
            "surplus": left,
            "fill_rate": 1 - short / real.sum(),
            "stockout_rate": np.mean(real > supply + 1e-9),
        }
        assert rows.loc[method, list(expected)].to_dict() == pytest.approx(expected), method
    assert rows["promised_stockout_rate"]["normal"] == pytest.approx(0.25, rel=1e-4)
    assert rows["cost"].is_monotonic_increasing
    assert count(db, "study_scenarios") == len(rows)


def test_no_later_day_leaks_into_a_plan(sqlite, tmp_path):
    """Two futures after one past: whatever the last day brings, in demand or loss, its plan is the same."""

    def supplied(last_units, last_out):
        invoices = [("a", LAST_DAY - dt.timedelta(back), 50, 45 if back else last_out) for back in range(20)]
        units = [*np.random.default_rng(2).poisson(30, 30), last_units]
        link_history = [("link", "date", "units_in", "units_out"), *invoices]
        bloodnet.load(one_hospital(tmp_path / "r", units, link_history=link_history), db=sqlite, replace=True)
        rows = bloodnet.backtest(periods=1, db=sqlite).set_index("method").sort_index()
        penalties = 100 * rows["shortage"] + 20 * rows["surplus"]
        return pd.DataFrame(
            {"supply": last_units - rows["shortage"] + rows["surplus"], "links": rows["cost"] - penalties}
        )

    quiet = supplied(0, 50)
    pd.testing.assert_frame_equal(quiet, supplied(90, 5))
    np.testing.assert_allclose(quiet["links"], 10 * quiet["supply"] / 0.9)


def test_a_demand_point_is_left_out_where_it_has_no_past_or_no_record(sqlite, tmp_path):
    def clinic(day):
        return {LAST_DAY - dt.timedelta(2): 1000, LAST_DAY - dt.timedelta(1): 1000}.get(day)

    rows = history(general=lambda _: 20, clinic=clinic)
    bloodnet.load(two_labs(tmp_path / "north", demand_history=rows, settings={"missing": "skip"}), db=sqlite)
    row = bloodnet.backtest(periods=3, db=sqlite).iloc[0]
    assert row["shortage"] / (1 - row["fill_rate"]) == pytest.approx(3 * 20 + 1000)


def test_a_backtest_needs_history(sqlite):
    bloodnet.load(EXAMPLE_3, db=sqlite)
    with pytest.raises(bloodnet.InputError, match="demand_history"):
        bloodnet.backtest(db=sqlite)


def test_a_factor_is_not_passed_off_as_a_value(sqlite):
    bloodnet.load(EXAMPLE_3, db=sqlite)
    rows = bloodnet.sweep(vary={"risk_aversion*": "12"}, db=sqlite)
    assert (list(rows["risk_aversion*"]), "risk_aversion" in rows) == ([12], False)
    assert rows["risk_cost"][0] == pytest.approx(12 * 0.7 * rows["risk"][0])


def test_a_backtest_names_no_winner_in_a_tie(cli, tmp_path):
    typed = [("facility", "shortage_penalty", "demand_low", "demand_high"), ("H", 100, 4, 6)]
    cli("load", one_hospital(tmp_path / "r", [5] * 20, demand_points=typed))
    assert "No way of fitting did better" in cli("backtest", "--periods", 2).out


def test_a_backtest_fits_invoices_beside_links_that_distances_make(sqlite, tmp_path):
    """A unit costs 10 on the invoiced link, of which 0.9 arrives, and then 8 km × 0.5 on the road."""
    invoices = [("a", LAST_DAY - dt.timedelta(back), 50, 45) for back in range(20)]
    tables = {
        "facilities": [("facility", "kind"), ("O", "origin"), ("C", "storage"), ("H", "demand_point")],
        "links": [("link", "from", "to", "cost_linear"), ("a", "O", "C", 10)],
        "distances": [("from", "to", "distance"), ("C", "H", 8)],
        "settings": [("setting", "value"), ("cost_per_distance", 0.5)],
        "link_history": [("link", "date", "units_in", "units_out"), *invoices],
    }
    bloodnet.load(one_hospital(tmp_path / "r", [28, 32] * 15, **tables), db=sqlite)
    rows = bloodnet.backtest(periods=1, db=sqlite)
    supply = 32 - rows["shortage"] + rows["surplus"]
    penalties = 100 * rows["shortage"] + 20 * rows["surplus"]
    np.testing.assert_allclose(rows["cost"] - penalties, supply * (10 / 0.9 + 4))
