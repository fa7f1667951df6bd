"""The manual's examples, run as they stand."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

import bloodnet
from tests.regions import ROOT, SAMPLE, write_tables
from tests.stock_regions import one_family

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def blocks(page, *languages):
    found = FENCE.findall(page.read_text(encoding="utf-8"))
    return [(language, title, body) for language, title, body in found if language in languages]


def run_session(cli, session):
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, *expected = step.replace("\\\n", " ").splitlines()
        program, *arguments = shlex.split(command)
        assert program == "bloodnet"
        refused = any(line.startswith("error:") for line in expected)
        said = cli(*arguments, status=2 * refused)
        printed = " ".join((said.out + said.err).split())
        assert [line for line in expected if " ".join(line.split()) not in printed] == [], printed


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "console", "python")], ids=lambda page: page.name
)
def test_a_pages_examples_run(page, cli, tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    names = {}
    for language, title, body in blocks(page, "csv", "console", "python"):
        if language == "console":
            run_session(cli, body)
        elif language == "python":
            exec(body, names)
        elif title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, encoding="utf-8")


@pytest.fixture(scope="module")
def nights(new_database, tmp_path_factory):
    """On both databases: plans in two months, one made twice; a what-if; a failure; a study; dispatches."""
    databases = [new_database(kind) for kind in ("sqlite", "postgresql")]
    for db in databases:
        region = shutil.copytree(SAMPLE, tmp_path_factory.mktemp("nights") / "region")
        for as_of in ("2025-05-31", "2025-06-01", "2025-06-01"):
            bloodnet.run(write_tables(region, settings={"as_of": as_of}), db=db)
        bloodnet.run(db=db, close=["Corvale Lab"])
        bloodnet.outages(db=db)
        (region / "links.csv").unlink()
        bloodnet.load(one_family(region.with_name("bank")), db=db)
        bloodnet.nightly(db=db)
    return databases


QUERIES = [body for _, _, body in blocks(ROOT / "docs/outputs-and-sql.md", "sql")]


@pytest.mark.parametrize("query", QUERIES, ids=range(1, len(QUERIES) + 1))
def test_a_documented_query_gives_the_same_answer_on_both_databases(nights, query):
    def rows(db):
        table = bloodnet.sql(query, db=db).drop(columns=["started_at", "reason"], errors="ignore")
        return table.sort_values(list(table), ignore_index=True)

    one, other = map(rows, nights)
    assert len(one)
    pd.testing.assert_frame_equal(one, other, rtol=1e-12)


def test_the_query_on_why_shows_cost_equal_to_saving(nights):
    (row,) = bloodnet.sql(next(query for query in QUERIES if "AS saving" in query), db=nights[0]).itertuples()
    assert row.marginal_cost == pytest.approx(row.saving)


def test_the_query_on_waste_counts_each_day_once(nights):
    by_month = bloodnet.sql(next(query for query in QUERIES if "AS month" in query), db=nights[0])
    links = bloodnet.show(3, db=nights[0]).links
    tested = links[links["link"].str.startswith("test ")]
    assert by_month["units"][by_month["month"] == "2025-06"].sum() == pytest.approx(tested["waste"].sum())


def test_the_schedulers_entries_run(cli, tmp_path):
    cli("load", SAMPLE, "--db", "bloodnet.db")
    text = (ROOT / "docs/operations.md").read_text(encoding="utf-8")
    entries = re.findall(r"[/\\]bloodnet(?:\.exe)? (nightly [^>\n]*)", text)
    assert len(entries) == 3
    for entry in entries:
        assert "report in" in cli(*re.sub(r"/srv/blood/|C:\\blood\\", "", entry).split()).out
