from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bloodnet.region.tables import TABLES
from bloodnet_etl.read.region import read_region, region_from_frames
from bloodnet_etl.read.sources import fingerprint
from tests.etl.regions import (
    BOUNDS,
    FACILITIES,
    LINKS,
    history,
    one_link,
    read,
    records,
    refusal,
    warning_text,
    write,
)


def test_every_table_has_its_declared_columns(tmp_path):
    region = read(tmp_path, links="to,from\nC,O\n")
    for table in ("facilities", "links", "demand_points", "demand_history", "link_history"):
        assert list(getattr(region, table).columns) == [column.name for column in TABLES[table].kept_columns]
    assert region.links["link"].tolist() == ["O->C"]
    assert region.links[["multiplier", "capacity", "cost_linear"]].isna().all(axis=None)
    assert region.demand_history["date"].dtype == "datetime64[s]"


def test_ids_stay_text(tmp_path):
    ids = ["007", "7", "7.0", "NA", "None", "nan", "1e3"]
    region = read(tmp_path, facilities=FACILITIES + "".join(f"{name},origin\n" for name in ids))
    assert region.facilities["facility"].tolist()[4:] == ids


def test_the_name_is_the_setting_or_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path / "north.v2"))
    assert read_region(Path()).name == "north.v2"
    assert read(Path(), settings={"name": "007"}).name == "007"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"facilities": FACILITIES + "A,origin\n"}, 'row 6, column "facility": "A" is already in row 4'),
        ({"facilities": FACILITIES + "D,blod center\n"}, 'Did you mean "blood_center"'),
        ({"facilities": FACILITIES + "D,demand_point\n"}, '"D" has no row in demand_points.csv'),
        ({"facilities": FACILITIES + "#N/A,origin\n"}, "spreadsheet error"),
        ({"facilities": FACILITIES.replace("origin", "lab")}, "no facility is an origin"),
        ({"links": LINKS + "x,C,O\n"}, "no link may enter"),
        ({"links": LINKS + "x,C,C\n"}, "also where the link starts"),
        ({"links": LINKS + "x,c,A\n"}, 'no facility "c". Did you mean "C"?'),
        ({"links": "from,to\nO,C\nO,C\n"}, '"O->C" is already in row 2'),
        ({"links": "from,to\n"}, "no rows"),
        ({"links": None}, "no links table"),
        ({"links": one_link("cost_power", "2")}, "without cost_exponent"),
        ({"links": one_link("cost_power,cost_exponent", "2,0.5")}, "0.5 is not 1 or more"),
        ({"demand_points": BOUNDS + "C,1,1,1\n"}, "of kind blood_center"),
        ({"demand_points": BOUNDS.replace("100", "")}, 'column "shortage_penalty": is blank'),
        ({"demand_points": BOUNDS.replace("1,5", "1,")}, "without demand_high"),
        ({"settings": "setting,value\nwindow,7\nWindow,8\n"}, "already in row 2"),
        ({"settings": {"window": 0}}, "(window)"),
        ({"settings": {"period": "year"}}, "day, week, month"),
    ],
)
def test_each_rule_gives_one_fault(tmp_path, tables, words):
    fault = refusal(read, tmp_path, **tables)
    assert words in fault
    assert "\n" not in fault


def test_all_faults_come_together(tmp_path):
    faults = refusal(
        read,
        tmp_path,
        links=one_link("multiplier,capacity", "92,x"),
        demand_points="",
        demand_history=history("A,soon,-1"),
        settings={"windw": 3},
    )
    assert len(faults.splitlines()) == 6


def test_thousands_of_one_fault_are_counted(tmp_path):
    links = "link,from,to\n" + "".join(f"{at},O,Z{at}\n" for at in range(3000))
    faults = refusal(read, tmp_path, links=links).splitlines()
    assert faults[10:] == ['links.csv, column "to": and 2,990 more like that.']


def test_file_names_in_any_case_and_other_files_ignored(tmp_path):
    files = {"Demand-Points.TXT": BOUNDS, "~$links.xlsx": b"\0", "._links.csv": b"\0", "notes.csv": b"\0"}
    assert read(tmp_path, files, demand_points=None).warnings == ()


@pytest.mark.parametrize("name", ["Links.tsv", "demand_history/1.csv"])
def test_two_files_for_one_table_are_refused(tmp_path, name):
    assert "each hold the table" in refusal(read, tmp_path, {name: LINKS}, demand_history=history())


@pytest.mark.parametrize("name", ["setings.csv", "demand_history (1).csv"])
def test_a_file_that_looks_meant_to_be_read_is_named(tmp_path, name):
    assert name in warning_text(read(tmp_path, {name: ""}, demand_history=history()))


def test_a_table_in_an_old_format_is_not_passed_over(tmp_path):
    assert "Save it as .xlsx" in refusal(read, tmp_path, {"settings.xlsb": b""})


def test_paths_that_are_no_region(tmp_path):
    write(tmp_path, links=None)
    (tmp_path / "links.csv").symlink_to("gone.csv")
    assert "links.csv: is a link to gone.csv" in refusal(read_region, tmp_path)
    assert "no such folder" in refusal(read_region, tmp_path / "gone")
    assert "a region is a folder" in refusal(read_region, tmp_path / "facilities.csv")


def test_the_fingerprint_follows_just_the_files_that_are_read(tmp_path):
    first = fingerprint(write(tmp_path / "a"))
    assert fingerprint(write(tmp_path / "b", {"notes.txt": "x", "~$links.xlsx": "x"})) == first
    changes = [
        {"links.csv": LINKS + "\n"},
        {"links.tsv": LINKS},
        {"demand_history/1.csv": ""},
        {"demand_history/2.csv": ""},
    ]
    others = {fingerprint(write(tmp_path / str(at), files)) for at, files in enumerate(changes)}
    assert len(others - {first}) == len(changes)


def frames():
    return {
        "facilities": pd.DataFrame({"facility": ["O", 101], "kind": ["origin", "Hospital"]}).set_index(
            "facility"
        ),
        "links": pd.DataFrame(
            {"from": "O", "to": [101, 101], "link": ["a", None], "capacity": [1.234, np.nan]}
        ),
        "demand_points": pd.DataFrame(
            {"facility": [101.0], "shortage_penalty": pd.array([5], "Int64")}, index=[9]
        ),
        "demand_history": pd.DataFrame({101: [3, None]}, pd.date_range("2025-06-01", periods=2, name="date")),
    }


def test_frames_are_read_like_files_and_left_alone():
    tables = frames()
    region = region_from_frames("north", tables, {"window": 7, "by_weekday": True, "risk_aversion": 1.125})
    assert region.links["link"].tolist() == ["a", "O->101"]
    assert region.links["capacity"][0] == 1.234
    assert records(region) == {("101", "2025-06-01", 3)}
    assert region.settings == {"window": 7, "by_weekday": "yes", "risk_aversion": 1.125}
    assert all(tables[name].equals(frame) for name, frame in frames().items())


def test_frames_are_checked_like_files():
    tables = frames() | {"link_histroy": pd.DataFrame()}
    tables["links"]["multiplier"] = [92, np.inf]
    faults = refusal(region_from_frames, "north", tables, {"windw": 7})
    for words in ('"link_history"', '"window"', 'row 2, column "multiplier": 92', '"inf" is not a number'):
        assert words in faults


def test_a_region_s_own_tables_read_back_as_frames(tmp_path):
    region = read(tmp_path, demand_history=history("A,2025-06-01,3"))
    names = ("facilities", "links", "demand_points", "demand_history", "link_history")
    again = region_from_frames("north", {name: getattr(region, name) for name in names}, region.settings)
    for name in names:
        pd.testing.assert_frame_equal(getattr(again, name), getattr(region, name))


@pytest.mark.parametrize(("typed", "meant"), [("0", "O"), ("Q3", "R3"), ("7", "007")])
def test_the_nearest_of_very_short_ids_is_offered(tmp_path, typed, meant):
    facilities = FACILITIES + "R3,blood_center\n007,blood_center\n"
    fault = refusal(read, tmp_path, facilities=facilities, links=f"from,to\n{typed},C\n")
    assert f'Did you mean "{meant}"?' in fault
