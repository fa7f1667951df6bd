import datetime as dt
import json
import re
import shutil
import subprocess

import pytest

import bloodnet
from bloodnet.store.address import Address
from bloodnet.store.nightly_lock import nightly_lock
from tests.processes import COMMAND
from tests.regions import LAST_DAY, LINKS, count, execute, history, two_labs, write_tables

NEXT_DAY = LAST_DAY + dt.timedelta(1)


@pytest.fixture
def north(db, tmp_path):
    folder = two_labs(tmp_path / "north")
    bloodnet.load(folder, db=db)
    return folder


def outcomes(db, *names):
    return list(bloodnet.nightly(names, db=db)["outcome"])


def test_only_a_change_of_inputs_makes_a_new_plan(db, north):
    assert outcomes(db) == ["planned"]
    assert outcomes(db) == ["unchanged"]
    links = north / "links.csv"
    links.write_text(links.read_text() + "\n")
    bloodnet.run(db=db, changes={"risk_aversion": 5})
    assert outcomes(db) == ["unchanged"]
    write_tables(north, demand_history=history(1, NEXT_DAY))
    assert outcomes(db) == ["planned"]
    assert bloodnet.sql("SELECT run_id, as_of FROM latest_plans", db=db).to_numpy().tolist() == [
        [3, "2025-04-01"]
    ]
    assert bloodnet.show(3, db=db).totals == pytest.approx(bloodnet.run(db=db).totals, rel=1e-7)


@pytest.mark.parametrize(
    ("breakage", "reason"),
    [
        (lambda folder: write_tables(folder, links=[*LINKS, ("x", "Donors", "Nowhere")]), "Nowhere"),
        (lambda folder: write_tables(folder, settings={"name": "elsewhere"}), "now calls itself"),
        (shutil.rmtree, "north"),
    ],
)
def test_a_broken_region_is_recorded_and_stops_no_other(db, north, tmp_path, cli, breakage, reason):
    assert outcomes(db) == ["planned"]
    bloodnet.load(two_labs(tmp_path / "south"), db=db)
    breakage(north)
    said = cli("nightly", "--db", db, status=1)
    assert re.search(f"ERROR north: failed: .*{reason}", said.err)
    latest = "SELECT region, run_id, later_run_failed FROM latest_plans ORDER BY region"
    assert execute(db, latest) == [("north", 1, 1), ("south", 3, 0)]
    assert reason in bloodnet.show(2, db=db).reason
    assert bloodnet.verify(db=db)["verified"].all()

    two_labs(north, settings={"name": "north"})
    assert outcomes(db) == ["planned", "unchanged"]
    assert execute(db, latest) == [("north", 4, 0), ("south", 3, 0)]


def test_log_lines_are_plain_and_timestamped_and_json_stays_apart(db, north, cli):
    stamp = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"
    assert re.fullmatch(f"{stamp} INFO north: planned as run 1: collect .*\n", cli("nightly", "--db", db).out)
    said = cli("nightly", "--db", db, "--json")
    assert json.loads(said.out)[0]["outcome"] == "unchanged"
    assert re.search(f"^{stamp} INFO north: unchanged since run 1", said.err, re.MULTILINE)


def test_stale_history_is_warned_of_every_night(sqlite, tmp_path):
    last = dt.date.today() - dt.timedelta(4)
    for name, allowed in (("strict", 3), ("lenient", 5)):
        folder = two_labs(
            tmp_path / name, demand_history=history(30, last), settings={"max_history_age_days": allowed}
        )
        bloodnet.load(folder, db=sqlite)
    for _ in range(2):
        strict, lenient = (" ".join(warnings) for warnings in bloodnet.nightly(db=sqlite)["warnings"])
        assert f"stale: it ends on {last}" in strict
        assert "stale" not in lenient


@pytest.mark.parametrize(("scale", "sharp"), [(1.03, False), (1.6, True), (0.4, True)])
def test_a_sharp_move_is_warned_of_and_stored(sqlite, tmp_path, scale, sharp):
    bloodnet.run(two_labs(tmp_path / "north"), db=sqlite)
    write_tables(tmp_path / "north", settings={"demand_scale": scale})
    bloodnet.nightly(db=sqlite)
    assert count(sqlite, "run_warnings WHERE warning LIKE '%moved sharply since run 1%'") == sharp


def test_a_weekend_is_no_sharp_move_when_planning_by_weekday(db, tmp_path):
    def night(last):
        weekly = history(60, last, general=lambda day: (8 if day.weekday() > 4 else 30) + day.day % 2)
        bloodnet.load(
            two_labs(tmp_path / "north", demand_history=weekly, settings={"by_weekday": "yes"}), db=db
        )
        return " ".join(bloodnet.nightly(db=db)["warnings"][0])

    friday = dt.date(2025, 3, 21)
    night(friday)
    assert "sharply" in night(friday + dt.timedelta(6))
    assert "sharply" not in night(friday + dt.timedelta(7))


def start_nightly(db):
    return subprocess.Popen([*COMMAND, "nightly", "--db", db], stdout=subprocess.PIPE, text=True)


def test_overlapping_calls_take_turns_and_plan_once(db, north):
    with nightly_lock(Address.parse(db), on_wait=pytest.fail):
        calls = [start_nightly(db), start_nightly(db)]
        assert all("waiting" in call.stdout.readline() for call in calls)
    said = sorted(call.communicate()[0].split()[3] for call in calls)
    assert said == ["planned", "unchanged"]
    assert ([call.returncode for call in calls], count(db, "runs")) == ([0, 0], 1)


def test_a_killed_call_blocks_nobody(db, north, tmp_path):
    hang = "import bloodnet.pipeline.nightly as s, time; "
    hang += "s._region_rows = lambda *_: (print(flush=True), time.sleep(99))"
    with subprocess.Popen(
        [COMMAND[0], "-c", f"{hang}; s.nightly(db={db!r})"], stdout=subprocess.PIPE
    ) as stuck:
        assert stuck.stdout.readline()
        waiting = start_nightly(db)
        assert "waiting" in waiting.stdout.readline()
        stuck.kill()
    assert "planned" in waiting.communicate(timeout=60)[0]


def test_reports_stay_inside_their_folder(sqlite, tmp_path):
    bloodnet.load(two_labs(tmp_path / "north", settings={"name": "../North / East"}), db=sqlite)
    bloodnet.nightly(db=sqlite, reports=tmp_path / "pages")
    assert list(tmp_path.rglob("*.html")) == [tmp_path / "pages" / "North-East-run-1.html"]


def test_an_unknown_name_is_bad_usage(db, north, cli):
    assert 'Did you mean "north"' in cli("nightly", "nort", "--db", db, status=2).err


def test_rows_that_are_left_out_are_told_even_if_the_plan_is_unchanged(db, north):
    bloodnet.nightly(db=db)
    write_tables(north, demand_history=[*history(), ("Generall", LAST_DAY, 500)])
    (row,) = bloodnet.nightly(db=db).itertuples()
    assert (row.outcome, "Generall" in " ".join(row.warnings)) == ("unchanged", True)
    (north / "demand_history.csv").unlink()
    assert "no demand_history" in bloodnet.nightly(db=db)["warnings"][0][0]


def test_a_report_that_cannot_be_written_costs_no_plan(sqlite, tmp_path, cli):
    for name in ("north", "south"):
        bloodnet.load(two_labs(tmp_path / name), db=sqlite)
    (tmp_path / "taken").touch()
    assert cli("nightly", "--db", sqlite, "--reports", "taken", status=1).err.count("has no report") == 2
    assert count(sqlite, "latest_plans WHERE later_run_failed = 0") == 2


def test_a_forgotten_as_of_is_stale_history_and_a_damaged_plan_is_told(sqlite, tmp_path):
    today = dt.date.today()
    settings = {"max_history_age_days": 3, "as_of": today - dt.timedelta(9)}
    bloodnet.run(
        two_labs(tmp_path / "north", demand_history=history(40, today), settings=settings), db=sqlite
    )
    execute(sqlite, "UPDATE link_results SET flow = 0")
    warnings = " ".join(bloodnet.nightly(db=sqlite)["warnings"][0])
    assert "Remove the setting as_of" in warnings
    assert "Run 1 has been changed" in warnings


@pytest.mark.parametrize(("days_ago", "is_stale"), [(7, False), (8, True)])
def test_old_history_is_warned_of_by_default(sqlite, tmp_path, days_ago, is_stale):
    last = dt.date.today() - dt.timedelta(days_ago)
    bloodnet.load(two_labs(tmp_path / "north", demand_history=history(30, last)), db=sqlite)
    assert ("is stale" in " ".join(bloodnet.nightly(db=sqlite)["warnings"][0])) == is_stale


def test_a_link_is_followed_to_where_it_points_tonight(sqlite, tmp_path):
    current = tmp_path / "current"
    current.symlink_to(two_labs(tmp_path / "march"))
    bloodnet.run(current, db=sqlite)
    current.unlink()
    current.symlink_to(two_labs(tmp_path / "april", demand_history=history(30, NEXT_DAY)))
    assert outcomes(sqlite) == ["planned"]
    assert bloodnet.show(db=sqlite).network.as_of == NEXT_DAY
