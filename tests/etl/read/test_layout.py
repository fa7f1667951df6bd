import pytest

from tests.etl.regions import (
    BOUNDS,
    FACILITIES,
    LINKS,
    history,
    one_link,
    read,
    records,
    refusal,
    totals,
    warning_text,
)

ROWS = ("A,2025-06-01,3", "A,2025-06-02,4", "B,2025-06-02,5")
RECORDS = {("A", "2025-06-01", 3), ("A", "2025-06-02", 4), ("B", "2025-06-02", 5)}
WITH_TOTAL = {"facilities": FACILITIES + "Total,demand_point\n", "demand_points": BOUNDS + "Total,1,1,1\n"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "Units issued\nHospital:,All,Date:,2025-07-01\n\n" + history(*ROWS),
            "above the header were left out",
        ),
        (history(*ROWS, "Grand Total,,12"), "Totals rows were left out: demand_history.csv, row 5"),
        (history(*ROWS[:2], "A Total,,7", ROWS[2], "B,Subtotal,5"), "rows 4, 6"),
        (history(*ROWS, "Total,2025-06-02,9"), "Totals rows"),
        (history(*ROWS, ",,12"), "Totals rows"),
        (history(*ROWS, "All hospitals,,12"), "Totals rows"),
        (history(",yyyy-mm-dd,bags/day", *ROWS), "units under the header"),
        ("facility,2025-06-01,2025-06-02\n,Sun,Mon\nA,3,4\nB,,5\n", "units under the header"),
        ("Issues\n" + history(ROWS[0], "Page 1 of 2", "Issues", *ROWS[1:]), "rows 4, 5"),
        ("Issues,Year,2025\n" + history(*ROWS), "above the header"),
        (history(*ROWS, '"Note: no platelets, plasma, or cryo"'), "Notes below"),
        (history(*ROWS[:2], "facility,date,units", ROWS[2]), "Repeated header"),
        (history(*ROWS, "(3 rows affected)"), "Notes below"),
        (history(*ROWS, "B,2025-06-01,"), "no record: demand_history.csv, row 5"),
        (history(*(f"{at},{row}" for at, row in enumerate(ROWS)), header=",facility,date,units"), "column A"),
        (
            history(*(f"{row},x" for row in ROWS), "B,2025-06-02,5,Total", header="facility,date,units,ward"),
            "Totals",
        ),
        ("Facility,1 Jun 2025,2 Jun 2025,Total\nA,3,4,7\nB,,5,5\nTotal,3,9,12\n", "Totals columns"),
        ("Printed,2025-07-01\nRow Labels,2025-06-01,2025-06-02\nA,3,4\nB,,5\n", "above the header"),
        (",Weekday,A,B,Bb\n2025-06-01,Sun,3,,1\n2025-06-02,Mon,4,5,1\n", '"Bb" (Did you mean "B"?)'),
    ],
)
def test_what_surrounds_the_records_is_left_out_and_told(tmp_path, text, words):
    region = read(tmp_path, demand_history=text)
    assert records(region) == RECORDS
    assert words in warning_text(region)


@pytest.mark.parametrize(
    "text",
    [
        history(*ROWS, header=" HOSPITAL ,Issue-Date,Qty (units)"),
        history(ROWS[0], "", ",,", *ROWS[1:]),
        "facility,2025-06-01,2025-06-02\nA,3,4\nB,,5\n",
        "date,A,B\n2025-06-01,3,\n2025-06-02,4,5\n",
    ],
)
def test_clean_files_give_no_warning(tmp_path, text):
    region = read(tmp_path, demand_history=text)
    assert (records(region), region.warnings) == (RECORDS, ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (history(*ROWS, "B,2025-06-01,1,124", header="facility,date,units,note"), "1,124 may be one number"),
        (history(",,000s", *ROWS), '"000s" is not a number'),
        (history(",,units/week", *ROWS), '"units/week" is not a number'),
        (
            "facility,2025-06-01,2025-06-02\nRBC,,\nA,3,4\nPlatelets,,\nA,1,1\n",
            'row 5: "A" is already in row 3',
        ),
        ("date,A,B\n2025-06-01,3,4\n\ndate,A,B\n2025-06-01,1,1\n", "under another heading"),
        (
            history(f"{ROWS[0]},Red cells", f"{ROWS[0]},Platelets", header="facility,date,units,Type"),
            "demand_history,product,Type",
        ),
        (history(*ROWS, ",,13"), 'row 5, column "facility": is blank'),
        (history(*ROWS, "units,date,facility", "6,2025-06-03,A"), '"A" is not a number'),
        (history(*ROWS, "facility,date,units", header="facility,date,unts"), "the header is below it"),
        (history(*ROWS, header="facility,date,unts"), "demand_history,units,unts"),
        ("facility,2025-06-01,2025-06-31\nA,3,4\nB,1,5\n", 'row 1, column "2025-06-31"'),
        ("facility,2025-06-01,2025-06-02\nA,3,4\nB,1,x\n", 'row 3, column "2025-06-02": "x"'),
        ("facility,2025-06-01,2025-06-01\nA,3,4\n", "occurs 2 times"),
        ("facility,2025-06-01,,2025-06-03\nA,3,4,5\n", "no header"),
        ("facility,Jan 2024,Feb 2024\nA,3,4\nfacility,Jan 2025,Feb 2025\nA,5,6\n", "not a number"),
        ("date,A,A\n2025-06-01,3,4\n", "occurs 2 times"),
    ],
)
def test_unclear_layouts_are_refused(tmp_path, text, words):
    assert words in refusal(read, tmp_path, demand_history=text)


def test_a_facility_may_be_called_total(tmp_path):
    region = read(tmp_path, demand_history=history(*ROWS, "Total,2025-06-02,1", "Total,,13"), **WITH_TOTAL)
    assert records(region) == RECORDS | {("Total", "2025-06-02", 1)}


@pytest.mark.parametrize("totals", ["Total,3,5,7\n", "Total,1,1,1\nTotal,4,6,8\n"])
def test_but_totals_may_not_pass_for_its_demand(tmp_path, totals):
    pivot = f"facility,2025-06-01,2025-06-02,2025-06-03\nA,1,2,3\nB,2,3,4\n{totals}"
    assert "sum of the others" in refusal(read, tmp_path, demand_history=pivot, **WITH_TOTAL)


def test_a_totals_row_of_links_is_left_out_but_half_a_link_is_not(tmp_path):
    assert len(read(tmp_path, links=LINKS + "Total,,\n").links) == 3
    assert 'column "to": is blank' in refusal(read, tmp_path, links=LINKS + "Total,O,\n")


@pytest.mark.parametrize(
    "header", ["capcity", "Capacity per week", "Capacity (000s)", "Cost", "Wastage", "multiplier.1"]
)
def test_a_header_that_is_nearly_a_column_is_refused(tmp_path, header):
    assert f'column "{header}": no such column. Did you mean' in refusal(
        read, tmp_path, links=one_link(header, "1")
    )


@pytest.mark.parametrize("header", ["Capacity (units/day)", "Daily capacity", "capacity_per_day"])
def test_a_header_may_name_the_period_that_is_planned(tmp_path, header):
    links = one_link(header, "7")
    assert read(tmp_path, links=links).links["capacity"].tolist() == [7]
    assert "no such column" in refusal(read, tmp_path, links=links, settings={"period": "week"})


def test_a_stand_in_for_the_regions_own_header_is_told(tmp_path):
    columns = "table,column,header\ndemand_history,units,QTY_ORD\n"
    region = read(tmp_path, demand_history=history(*ROWS, header="facility,date,Qty"), columns=columns)
    assert '"Qty" as units' in warning_text(region)


def test_an_unknown_column_is_told(tmp_path):
    assert '"Distance km"' in warning_text(read(tmp_path, links=one_link("Distance km", "1")))


def test_the_columns_table_can_leave_a_column_out(tmp_path):
    region = read(
        tmp_path, links=one_link("Cost centre", "x"), columns="table,column,header\nlinks,ignore,cost centre"
    )
    assert region.warnings == ()


def test_two_headers_for_one_column_need_a_choice(tmp_path):
    rows = history("A,2025-06-01,3,4", header="facility,date,units,quantity")
    assert "each mean units" in refusal(read, tmp_path, demand_history=rows)
    region = read(tmp_path, demand_history=rows, columns="table,column,header\nDemand History,Units,QUANTITY")
    assert records(region) == {("A", "2025-06-01", 4)}


def test_a_name_is_the_id_only_where_there_is_no_other(tmp_path):
    rows = history("Saint Anne,A,2025-06-01,3", header="Hospital name,Hospital ID,date,units")
    region = read(tmp_path, demand_history=rows, facilities=FACILITIES.replace("facility,kind", "Name,Type"))
    assert records(region) == {("A", "2025-06-01", 3)}


@pytest.mark.parametrize(
    ("row", "words"), [("link,to,X", 'no table "link"'), ("links,too,X", 'no column "too"')]
)
def test_faults_in_the_columns_table(tmp_path, row, words):
    assert words in refusal(read, tmp_path, columns=f"table,column,header\n{row}\n")


def test_a_row_a_unit_with_no_bag_numbers(tmp_path):
    rows = history(*["A,2025-06-30,280"] * 3, header="facility,date,Quantity")
    region = read(
        tmp_path, demand_history=rows, columns="table,column,header\ndemand_history,units,one a row\n"
    )
    assert records(region) == {("A", "2025-06-30", 3)}
    assert "added" not in warning_text(region)


def test_an_unknown_column_of_products_in_another_language_is_told(tmp_path):
    rows = history(f"{ROWS[0]},Hématies", f"{ROWS[0]},Plaquettes", header="facility,date,units,Nature")
    assert '"Hématies" 3, "Plaquettes" 3' in warning_text(read(tmp_path, demand_history=rows))


def test_products_across(tmp_path):
    region = read(tmp_path, demand_history="Date,Hospital,Red cells,FFP,Total\n2025-06-30,A,5,2,7\n")
    assert totals(region, "product") == {"Red cells": 5, "FFP": 2}
