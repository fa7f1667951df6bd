"""Issues of special units, and of bags that were for one patient."""

import pytest

from bloodnet.findings import Code
from tests.etl.read.stock.fridges import PRODUCTS
from tests.etl.regions import history, loaded_in_turn, read, totals, translations

WITH_IRRADIATED = PRODUCTS + "irradiated red cells,28\n"


def issues(folder, header, *rows, means=(), products=PRODUCTS, **tables):
    """Each row is a hospital and its other cells, and is one bag."""
    bags = (f"2025-06-30,G1517256001{at:02},{row}" for at, row in enumerate(rows))
    export = history(*bags, header=f"date,unit_id,facility,{header}")
    tables |= {"translations": translations(*(f"product,{row}" for row in means)) if means else None}
    return read(folder, demand_history=export, products=products, **tables)


def said(region, code):
    return "\n".join(finding.text for finding in region.findings if finding.code is code)


def test_a_translation_that_joins_special_units_names_who_gets_them(tmp_path):
    rows = ("A,EK bestrahlt", "A,EK bestrahlt", "B,EK bestrahlt", "B,EK", "B,EK")
    region = issues(tmp_path, "product", *rows, means=["EK,red cells", "EK bestrahlt,red cells"])
    assert totals(region, "product") == {"red cells": 5}
    text = said(region, Code.SPECIAL_UNITS_JOINED)
    assert 'plan the product irradiated red cells, and translate "EK bestrahlt" to it' in text
    assert text.endswith('3 units, and only such units went to "A".')


@pytest.mark.parametrize(
    ("header", "special", "ordinary"),
    [
        ("Irradiated", "Y", "N"),
        ("Date irradiated", "2025-06-28", ""),
        ("Attributes", "IRR", "LR"),
        ("Text", "RBC irradiated", "RBC not irradiated"),
        ("Remarks", "irradiated please", "urgent"),
    ],
)
def test_another_column_marks_special_units(tmp_path, header, special, ordinary):
    rows = [f"A,red cells,{special}"] * 2 + [f"{name},red cells,{ordinary}" for name in "AB"]
    joined = issues(tmp_path, f"product,{header}", *rows)
    assert 'mostly such units went to "A".' in said(joined, Code.SPECIAL_UNITS_JOINED)
    apart = issues(tmp_path, f"product,{header}", *rows, products=WITH_IRRADIATED)
    assert totals(apart, "product") == {"irradiated red cells": 2, "red cells": 2}
    assert not said(apart, Code.SPECIAL_UNITS_JOINED)


def test_an_ignored_description_still_shows_what_a_code_is(tmp_path):
    rows = ("A,E5001V00,Washed red cells", "B,E5002V00,Red cells")
    columns = "table,column,header\ndemand_history,ignore,Text\n"
    means = ["E5001,red cells", "E5002,red cells"]
    region = issues(tmp_path, "product,Text", *rows, means=means, columns=columns)
    assert 'washed red cells, and translate "E5001V00" to it' in said(region, Code.SPECIAL_UNITS_JOINED)


def test_wards_and_results_that_are_not_negative_mark_nothing(tmp_path):
    rows = ("A,red cells,Neonatal ICU,pos", "A,red cells,X-ray,", "B,red cells,Theatre,untested")
    assert not said(issues(tmp_path, "product,Ward,CMV", *rows), Code.SPECIAL_UNITS_JOINED)


def test_codes_are_doubted_only_where_hospitals_differ_in_them(tmp_path):
    means = ["E5001,red cells", "E5002,red cells"]
    apart = issues(tmp_path, "product", "A,E5001V00", "A,E5001VA0", "B,E5002V00", means=means)
    assert '"E5001" at "A"' in said(apart, Code.PRODUCT_CODES_JOINED)
    mixed = issues(tmp_path, "product", "A,E5001V00", "A,E5002V00", "B,E5002V00", means=means)
    assert not said(mixed, Code.PRODUCT_CODES_JOINED)


def test_the_translation_of_a_code_wins_over_the_name_beside_it(tmp_path):
    rows = [f"A,red cells,E500{digit}V00" for digit in "1223"]
    means = ["E5002,irradiated red cells", "E5003,ignore"]
    region = issues(tmp_path, "product,Label", *rows, means=means, products=WITH_IRRADIATED)
    assert totals(region, "product") == {"irradiated red cells": 2, "red cells": 1}


@pytest.mark.parametrize(
    ("header", "restricted", "ordinary"),
    [
        ("product", "E5001100", "E5001V00"),
        ("product,Label", "red cells,E5001200", "red cells,E5001000"),
        ("product,blood_group", "red cells,6400", "red cells,6200"),
        ("product,Donation type", "red cells,Autologous", "red cells,Volunteer"),
        ("product,Directed,Reason", "red cells,yes,", "red cells,no,autologous stem cell transplant"),
    ],
)
def test_a_bag_for_one_patient_is_no_demand(tmp_path, header, restricted, ordinary):
    region = issues(tmp_path, header, f"A,{restricted}", f"B,{ordinary}", means=["E5001,red cells"])
    assert totals(region, "facility") == {"B": 1}
    assert "left out of demand: demand_history.csv, row 2" in said(region, Code.DEMAND_FOR_ONE_PATIENT)


def test_a_row_of_its_own_counts_such_a_bag_with_a_warning(tmp_path):
    region = issues(tmp_path, "product", "A,E5001100", means=["E5001100,red cells"])
    assert totals(region, "product") == {"red cells": 1}
    assert "count as demand" in said(region, Code.DEMAND_FOR_ONE_PATIENT)


def test_stored_totals_are_cleared_when_their_units_become_another_products(tmp_path):
    rows = ("A,2025-06-30,red cells,Y,3", "B,2025-06-30,red cells,Y,2", "B,2025-06-30,red cells,N,7")
    export = history(*rows, header="facility,date,product,Irradiated,units")
    nights = ({"demand_history": export, "products": products} for products in (PRODUCTS, WITH_IRRADIATED))
    region = loaded_in_turn(tmp_path, *nights)
    assert totals(region, "product") == {"irradiated red cells": 5, "red cells": 7}
    assert not said(region, Code.ROWS_ADDED_TOGETHER)


def test_a_day_with_only_autologous_issues_had_no_demand(tmp_path):
    export = history("A,2025-06-29,4,N", "A,2025-06-30,2,Y", header="facility,date,units,Autologous")
    assert totals(read(tmp_path, demand_history=export), "date") == {"2025-06-29": 4, "2025-06-30": 0}


def test_a_count_of_special_units_does_not_mark_its_whole_row(tmp_path):
    export = history(
        "A,2025-06-30,red cells,12,1,1", header="facility,date,product,units,Irradiated,Directed"
    )
    region = read(tmp_path, demand_history=export, products=WITH_IRRADIATED)
    assert totals(region, "product") == {"red cells": 12}
    assert '"Irradiated"' in said(region, Code.SPECIAL_UNITS_JOINED)
    assert '"Directed"' in said(region, Code.DEMAND_FOR_ONE_PATIENT)


def test_a_code_that_ordinary_units_share_is_not_to_be_translated(tmp_path):
    rows, means = ("A,E5001V00,neg", "B,E5001V00,pos"), ["E5001,red cells"]
    text = said(issues(tmp_path, "product,CMV", *rows, means=means), Code.SPECIAL_UNITS_JOINED)
    assert "plan the product CMV-negative red cells: 1 unit" in text
    products = PRODUCTS + "CMV-negative red cells,35\n"
    apart = issues(tmp_path, "product,CMV", *rows, means=means, products=products)
    assert totals(apart, "product") == {"CMV-negative red cells": 1, "red cells": 1}


@pytest.mark.parametrize(
    ("header", "text"), [("Transplant type", "Autologous"), ("Delivery", "Dedicated"), ("Location", "X-ray")]
)
def test_what_is_said_of_the_patient_or_the_journey_marks_no_unit(tmp_path, header, text):
    region = issues(tmp_path, f"product,{header}", f"A,red cells,{text}", products=WITH_IRRADIATED)
    assert totals(region, "product") == {"red cells": 1}
