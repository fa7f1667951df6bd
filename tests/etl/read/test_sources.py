"""Odd names, links and other programs' files in a region's folder."""

import os

import pytest

from bloodnet.pipeline.targets import check_target
from bloodnet_etl.read.sources import fingerprint
from tests.etl.read.stock import fridges
from tests.etl.regions import LINKS, daily, history, read, records, refusal, warning_text, write

HISTORY = history(*daily([3]))
with_links = pytest.mark.skipif(os.name == "nt", reason="Windows lets few accounts make links")


def test_what_other_programs_leave_is_passed_over(tmp_path):
    left = [".~lock.links.csv#", "~$links.xlsx", "._links.csv", "Thumbs.db", "__MACOSX/a.csv", "~WRL01.tmp"]
    files = {f"{folder}{name}": b"\0" for name in left for folder in ("", "demand_history/")}
    region = read(tmp_path, files | {"demand_history/june.CSV": HISTORY})
    assert (len(records(region)), region.warnings) == (1, ())


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such names")
@pytest.mark.parametrize("name", ["june.csv ", "a\nb\x1b[2J.csv", "[june] *?%20'\".csv", "²٣.csv"])
def test_odd_names(tmp_path, name):
    assert len(records(read(tmp_path, {f"demand_history/{name}": HISTORY}))) == 1
    before = fingerprint(tmp_path)
    assert refusal(read, tmp_path, {f"demand_history/{name}": ""}).isprintable()
    assert fingerprint(tmp_path) != before


def test_an_original_beside_the_file_saved_from_it(tmp_path):
    region = read(tmp_path, {"links.xls": "from,to\n", "routes.csv": LINKS}, links=None)
    assert len(region.links) == 3
    assert "Not read, as another file holds the table: links.xls (routes.csv)" in warning_text(region)


@pytest.mark.parametrize("name", ["demand_history.csv.gz", "demand_history.lnk", "demand_history.csv/part-0"])
def test_what_only_bears_a_tables_name_is_told(tmp_path, name):
    assert f"{name.partition('/')[0]} (for demand_history)" in warning_text(read(tmp_path, {name: HISTORY}))


@pytest.mark.parametrize("name", [".settings.csv.icloud", "demand_history/.june.csv.icloud"])
def test_a_file_that_is_only_in_the_cloud(tmp_path, name):
    assert "only in iCloud" in refusal(read, tmp_path, {name: b""})


def test_a_second_download_of_the_stock_is_told(tmp_path):
    assert "in a folder called stock: stock (1).csv" in warning_text(
        fridges.read(tmp_path, files={"stock (1).csv": ""})
    )


@with_links
@pytest.mark.parametrize("name", ["demand_history", "settings.csv"])
@pytest.mark.parametrize("target", ["share/gone", "itself"])
def test_a_link_that_leads_nowhere_is_not_a_missing_table(tmp_path, name, target):
    (tmp_path / name).symlink_to(name if target == "itself" else target)
    assert refusal(read, tmp_path).startswith(f"{name}: is a link to ")


@with_links
def test_a_linked_table_is_read_and_never_written_over(tmp_path):
    region = write(tmp_path / "north")
    (tmp_path / "export.csv").write_text(HISTORY)
    (region / "demand_history.csv").symlink_to(tmp_path / "export.csv")
    assert len(records(read(region))) == 1
    assert "a region is read from there" in refusal(check_target, region / "demand_history.csv", ".csv")
