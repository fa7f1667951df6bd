"""Stored findings keep their kinds, and those of an earlier release are given theirs."""

import json
from pathlib import Path

import bloodnet
from bloodnet.findings import Code, Finding, Severity
from bloodnet.pipeline.loading import stored_region
from bloodnet.store.database import Database
from bloodnet.store.findings import read_run_findings
from tests.regions import connect, execute
from tests.stock_regions import history, one_store

DUMPS = Path(__file__).parent / "dumps"


def closed_lab(db, folder):
    rows = [*history(), ("Hospice", *history()[1][1:])]
    bank = one_store(folder / "bank", demand_history=rows)
    return bloodnet.dispatch(bank, db=db, product="red cells", close=["Lab"])[0]


def region_findings(db, name="bank"):
    return stored_region(Database(db), name)[1].findings


def test_a_run_and_a_region_give_back_their_findings(db, tmp_path):
    made = closed_lab(db, tmp_path)
    assert bloodnet.show(made.run_id, db=db).findings == made.findings
    assert {(one.code, one.subject, one.severity) for one in made.findings} >= {
        (Code.HISTORY_OF_UNKNOWN_NAME, "demand_history", Severity.WARNING),
        (Code.SHARED_COLLECTION_LINKS, "red cells", Severity.WARNING),
        (Code.SUPPLY_FALLS_BEHIND, "", Severity.ACT_TODAY),
    }
    assert region_findings(db) == made.findings[:1]


def test_an_unknown_code_or_severity_loses_no_warning(db, cli, tmp_path):
    made = closed_lab(db, tmp_path)
    execute(db, "UPDATE warnings SET code = 'new'", """UPDATE regions SET findings = '[["new", 7, null]]'""")
    assert "CHECK THE ORDERS. Supply falls behind demand" in cli("show", 1, "--db", db).out
    assert region_findings(db) == (Finding(Code.EARLIER_RELEASE, "7", made.warnings[0]),)
    execute(db, "UPDATE warnings SET severity = 'x', subject = NULL", "UPDATE regions SET findings = NULL")
    plain = tuple(Finding(Code.EARLIER_RELEASE, "", text) for text in made.warnings)
    assert (bloodnet.show(1, db=db).findings, region_findings(db)) == (plain, plain[:1])


def test_the_upgrade_tells_a_released_warnings_kind_from_its_words(db, kind):
    of_run = [
        Finding(
            Code.SUPPLY_FALLS_BEHIND, "", "Supply falls behind demand on 2025-04-02.", Severity.ACT_TODAY
        ),
        Finding(Code.NO_OPEN_ROUTE, "", "No open route from donors or from a store.", Severity.ACT_TODAY),
        Finding(Code.EARLIER_RELEASE, "", "Left out 2 units of platelets that have no expiry date."),
    ]
    of_regions = {
        "bank": (
            Finding(Code.POSSIBLE_RENAME, "", "One name's history stops as another's starts: A ends."),
            Finding(Code.EARLIER_RELEASE, "platelets", "Left out 2 units of platelets by status."),
        ),
        "north": (
            Finding(Code.DOUBTFUL_NAME, "", "Left out 1 row of demand_history for an unknown demand point."),
            Finding(Code.EARLIER_RELEASE, "products", "Not read, as stock needs a products table."),
        ),
    }
    with connect(db) as connection:
        script = (DUMPS / f"0002-{kind}.sql").read_text(encoding="utf-8")
        (connection.executescript if kind == "sqlite" else connection.execute)(script)
    execute(db, *(f"INSERT INTO warnings VALUES (5, {at}, '{one.text}')" for at, one in enumerate(of_run, 2)))
    for name, findings in of_regions.items():
        texts = json.dumps([one.text for one in findings]).replace("'", "''")
        execute(db, f"UPDATE regions SET warnings = '{texts}' WHERE name = '{name}'")

    bloodnet.upgrade(db=db)
    with Database(db).reading() as connection:
        shared_links, *added = read_run_findings(connection, 5)  # the dump's dispatch of red cells
    assert (shared_links.subject, added) == ("red cells", of_run)
    assert {name: region_findings(db, name) for name in of_regions} == of_regions
