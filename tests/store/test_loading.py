import datetime as dt
from pathlib import Path

import pytest

import bloodnet
from tests.regions import (
    DEMAND_POINTS,
    FACILITIES,
    LAST_DAY,
    LINKS,
    contents,
    count,
    execute,
    history,
    two_labs,
    write_tables,
)

HEADER = ("facility", "date", "units")


def records(db):
    rows = bloodnet.sql("SELECT facility, date, units FROM demand_records", db=db)
    return {(facility, date): units for facility, date, units in rows.to_numpy()}


def test_loading_twice_changes_nothing(db, tmp_path):
    folder = two_labs(tmp_path / "north")
    bloodnet.load(folder, db=db)
    before = contents(db)
    bloodnet.load(folder, db=db)
    assert contents(db) | {"regions": None} == before | {"regions": None}
    assert records(db) == {
        (
            name,
            str(day),
        ): units
        for name, day, units in history()[1:]
    }


def test_a_new_export_corrects_and_extends_the_stored_history(db, tmp_path):
    folder = two_labs(tmp_path / "north")
    bloodnet.load(folder, db=db)
    expected = records(db) | {("General", "2025-03-31"): 25.5, ("General", "2025-04-01"): 21}
    write_tables(
        folder, demand_history=[HEADER, ("General", "2025-03-31", 25.5), ("General", "2025-04-01", 21)]
    )
    network = bloodnet.load(folder, db=db)
    assert records(db) == expected
    assert network.as_of == dt.date(2025, 4, 1)
    assert list(network.demand_points.observations) == [31, 30]


def test_a_run_by_name_needs_no_files_and_gives_the_same_inputs(db, sample):
    from_files = bloodnet.run(sample, db=db)
    sample.rename(sample.with_name("gone"))
    from_database = bloodnet.run("synthetic-sample", db=db)
    assert from_database.inputs_digest == from_files.inputs_digest
    assert from_database.totals == from_files.totals
    assert from_database.warnings == from_files.warnings


def test_the_same_name_from_another_path_needs_merge_or_replace(db, tmp_path):
    bloodnet.run(two_labs(tmp_path / "a" / "north"), db=db)
    other = two_labs(tmp_path / "b" / "north", demand_history=history(10, LAST_DAY + dt.timedelta(10)))
    with pytest.raises(bloodnet.InputError, match=r"--merge.*--replace"):
        bloodnet.load(other, db=db)
    bloodnet.load(other, db=db, merge=True)
    assert len(records(db)) == 80
    bloodnet.load(other, db=db, replace=True)
    assert len(records(db)) == 20
    assert list(bloodnet.verify(db=db)["verified"]) == [True]


@pytest.mark.parametrize(
    "fault",
    [
        {"links": [*LINKS, ("x", "Donors", "Nowhere", 1, "", 1, 1, 0)]},
        # Found only in fitting: a hospital with neither bounds nor history.
        {
            "facilities": [*FACILITIES, ("New", "demand_point")],
            "demand_points": [*DEMAND_POINTS, ("New", 1, 1)],
        },
    ],
)
def test_bad_files_leave_the_database_as_it_was(db, tmp_path, fault):
    bloodnet.run(two_labs(tmp_path / "north"), db=db)
    before = contents(db)
    with pytest.raises(bloodnet.InputError):
        bloodnet.run(two_labs(tmp_path / "north", demand_history=history(40), **fault), db=db)
    assert contents(db) == before


def test_bad_files_create_no_database(sqlite, tmp_path):
    with pytest.raises(bloodnet.InputError):
        bloodnet.run(two_labs(tmp_path / "north", demand_history=history(clinic=lambda _: None)), db=sqlite)
    assert not Path(sqlite).exists()


def test_history_outlives_a_facility_that_is_taken_out_for_a_while(db, tmp_path):
    folder = tmp_path / "north"
    first = bloodnet.run(two_labs(folder), db=db)
    (folder / "demand_history.csv").unlink()
    write_tables(folder, facilities=FACILITIES[:-1], links=LINKS[:-1], demand_points=DEMAND_POINTS[:-1])
    assert list(bloodnet.run(folder, db=db).demand_points["facility"]) == ["General"]
    write_tables(folder, facilities=FACILITIES, links=LINKS, demand_points=DEMAND_POINTS)
    assert bloodnet.run(folder, db=db).inputs_digest == first.inputs_digest


def test_blood_groups_and_products_are_stored_apart(db, tmp_path):
    rows = [(*row, product, group) for row in history()[1:] for product in ("RBC", "FFP") for group in "AO"]
    tables = {"demand_history": [(*HEADER, "product", "blood_group"), *rows], "settings": {"product": "RBC"}}
    bloodnet.load(two_labs(tmp_path / "north", **tables), db=db)
    stored = execute(
        db, "SELECT product, blood_group, count(*) FROM demand_records GROUP BY 1, 2 ORDER BY 1, 2"
    )
    assert stored == [("FFP", "A", 60), ("FFP", "O", 60), ("RBC", "A", 60), ("RBC", "O", 60)]
    mean = sum(units for name, _, units in history()[1:] if name == "General") / 30
    assert bloodnet.run(db=db).demand_points["expected_demand"][0] == pytest.approx(2 * mean)


def test_regions_are_kept_apart(db, tmp_path):
    bloodnet.load(two_labs(tmp_path / "north"), db=db)
    bloodnet.load(two_labs(tmp_path / "south", demand_history=history(9)), db=db, replace=True)
    assert count(db, "demand_records WHERE region = 'north'") == 60
    with pytest.raises(bloodnet.InputError, match='Name one of "north", "south"'):
        bloodnet.run(db=db)
    with pytest.raises(bloodnet.InputError, match='Did you mean "north"'):
        bloodnet.run("nort", db=db)
