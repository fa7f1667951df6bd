import json
import os
import pty
import subprocess
import sys

import pandas as pd
import pytest

from bloodnet.cli.terminal import escape_controls
from tests.processes import COMMAND
from tests.regions import EXAMPLE_1, LINKS, SAMPLE, one_link, two_labs


def test_help_imports_nothing_heavy():
    timed = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in timed.stderr.splitlines()}
    assert "nightly" in timed.stdout
    assert "typer" in imported
    assert not imported & {"pandas", "sqlalchemy", "scipy", "numpy", "networkx", "highspy", "alembic"}


def test_a_hospital_shows_its_id_only_where_it_shares_its_name(cli, tmp_path):
    for origin, shown in {"Donors": "\nNorth Annex  ", "North Annex": "\nNorth Annex (H)  "}.items():
        facilities = [
            ("facility", "kind", "name"),
            ("O", "origin", origin),
            ("H", "demand_point", "North Annex"),
        ]
        assert shown in cli("run", one_link(tmp_path / "r", facilities=facilities)).out


def test_run_and_show_print_the_same_json(cli):
    printed = json.loads(cli("run", EXAMPLE_1, "--json").out)
    assert printed == json.loads(cli("show", "latest", "--json").out)
    x = 62 / 42
    assert (printed["run_id"], printed["region"], printed["status"]) == (1, "paper-example-1", "optimal")
    assert {"link": "a", "from": "O", "to": "CS1", "waste": 0}.items() <= printed["links"][0].items()
    expected = {
        "demand_low": 0,
        "demand_high": 5,
        "projected_demand": x,
        "expected_shortage": (5 - x) ** 2 / 10,
        "expected_surplus": x**2 / 10,
        "stockout_probability": 1 - x / 5,
        "marginal_cost": 22 * x + 38,
    }
    assert {name: printed["demand_points"][0][name] for name in expected} == pytest.approx(expected)


def test_the_first_screen_holds_what_a_director_needs(cli):
    lines = cli("run", SAMPLE).out.splitlines()
    assert max(map(len, lines)) <= 80
    assert lines.index("Where to collect") <= 25
    assert [line.split()[0] for line in lines[5:8]] == ["Collect", "Deliver", "Shortage"]


def test_a_hospital_that_is_cut_off_is_warned_of_on_standard_error(cli, tmp_path):
    said = cli("run", two_labs(tmp_path / "north", links=LINKS[:-1]), "--json")
    printed = json.loads(said.out)
    assert "Clinic" in said.err
    assert said.err == "".join(f"warning: {warning}\n" for warning in printed["warnings"])
    assert printed["demand_points"][1]["marginal_cost"] is None


def test_check_reports_all_faults_and_writes_nothing(cli, tmp_path):
    folder = two_labs(tmp_path / "north", rename={0.9: 92, 0.95: "most"})
    said = cli("check", folder, "--json", status=2)
    assert len(json.loads(said.out)["faults"]) == len(said.err.splitlines()) == 2
    assert "no faults" in cli("check", two_labs(folder)).out
    assert list(tmp_path.iterdir()) == [folder]


def test_init_overwrites_nothing(cli, tmp_path):
    cli("init", "mine")
    (tmp_path / "mine" / "links.csv").write_text("mine")
    assert "links.csv" in cli("init", "mine", status=2).err
    assert (tmp_path / "mine" / "links.csv").read_text() == "mine"


def test_the_database_comes_from_the_flag_then_the_environment(cli, tmp_path, monkeypatch):
    cli("load", EXAMPLE_1)
    monkeypatch.setenv("BLOODNET_DB", "from env?#%.db")
    cli("load", EXAMPLE_1)
    cli("load", EXAMPLE_1, "--db", "sqlite:///flag.db")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["bloodnet.db", "flag.db", "from env?#%.db"]


@pytest.mark.parametrize(
    "command",
    ["runs", "paths", "diff 1 2", "verify", "sql SELECT(1)", "sweep --vary risk_aversion=0,1",
     "outages --links", "backtest --periods 2", "nightly"],
)  # fmt: skip
def test_every_table_prints_and_goes_to_json_and_files_alike(cli, tmp_path, command):
    cli("run", two_labs(tmp_path / "north"))
    cli("run", "--set", "risk_aversion=3")
    assert cli(*command.split()).out
    rows = json.loads(cli(*command.split(), "--json", "--output", "out.csv").out)
    cli(*command.split(), "--output", "out.xlsx")
    for table in (pd.read_csv("out.csv"), pd.read_excel("out.xlsx", engine="openpyxl")):
        assert (len(table), list(table)) == (len(rows), list(rows[0]))


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run nowhere", "nowhere"),
        ("load nowhere", "nowhere"),
        ("show 9", "1 to 1"),
        ("show ²", "latest"),
        ("show 99999999999999999999", "latest"),
        ("runs --output runs.pdf", ".csv or .xlsx"),
        ("report 1 --output bloodnet.db", ".html"),
        ("run --merge", "path"),
        ("outages --workers 0", "--workers"),
        ("paths --to R11", "R1"),
    ],
)
def test_bad_usage_gets_a_remedy(cli, command, words):
    cli("run", EXAMPLE_1)
    assert words in cli(*command.split(), status=2).err


def test_escape_codes_are_spelt_out():
    assert escape_controls("a\x1b[2Jb\nc\u202ed é") == "a\\x1b[2Jb\\nc\\u202ed é"


def test_a_terminal_gets_progress_and_names_as_text(tmp_path):
    name = "[bold red]x[/] :smile:"
    folder = two_labs(tmp_path / "north", rename={"Clinic": name}, settings={"name": name})
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        [*COMMAND, "run", folder], cwd=tmp_path, stdout=theirs, stderr=theirs, env=environment
    ):
        os.close(theirs)
        screen = b""
        while chunk := read_or_end(ours):
            screen += chunk
    assert b"Storing the run" in screen
    assert screen.count(name.encode()) >= 2


def read_or_end(terminal):
    try:
        return os.read(terminal, 65536)
    except OSError:
        return b""


def test_a_locale_without_a_names_letters_does_not_stop_the_plan(tmp_path):
    folder = two_labs(tmp_path / "north", rename={"Clinic": "병원"})
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    printed = subprocess.check_output([*COMMAND, "run", folder], cwd=tmp_path, env=environment)
    assert rb"\ubcd1\uc6d0" in printed
