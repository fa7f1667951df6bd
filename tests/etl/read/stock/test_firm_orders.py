"""The morning that is planned is Tuesday 2025-07-01."""

import pandas as pd
import pytest

from bloodnet.findings import Code, Severity
from bloodnet_etl.read.region import read_region
from tests.etl.read.stock.fridges import HEADER, SOUND, TWO_PRODUCTS, faults, read, table
from tests.etl.regions import translations, warning_text

COLUMNS = "link,date,weekdays,blood_group,units,reason"


def with_orders(folder, *rows, header=COLUMNS, **tables):
    return read(folder, firm_orders=table(*rows, header=header), **tables)


def of_two_products(folder, *rows):
    stock = table(f"{SOUND},red cells", "A,O+,2025-07-03,2,platelets", header=f"{HEADER},product")
    links = "link,from,to,product\nin,O,C,red cells\na,C,A,\nb,C,B,\n"
    header = "link,date,product,units"
    return with_orders(folder, *rows, header=header, stock=stock, products=TWO_PRODUCTS, links=links)


def orders(region):
    assert not region.stock_faults
    return {
        (row.link, row.weekdays or f"{row.date:%m-%d}", row.blood_group, row.units)
        for row in region.firm_orders.itertuples()
    }


def codes(region):
    return {finding.code for finding in region.findings}


def test_an_order_is_read_as_people_write_it(tmp_path):
    region = with_orders(
        tmp_path,
        "A,02/07/2025,Wednesday,0,neg,4,hip list",
        "b,-,mon & thursday,Universal,,3,",
        "b,n/a,working days,All,,9,",
        "in,,daily,,,0,",
        "Total,,,,,16,",
        header="Route,Date,Day,ABO,Rh,Qty,Notes",
        settings={"date_order": "dmy"},
        translations=translations("blood_group,Universal,O-"),
    )
    assert orders(region) == {
        ("a", "07-02", "O-", 4),
        ("b", "Mon Thu", "O-", 3),
        ("b", "workdays", "", 9),
        ("in", "Mon Tue Wed Thu Fri Sat Sun", "", 0),
    }
    assert set(region.firm_orders["reason"]) == {"hip list", ""}


def test_vans_and_bookings_make_one_table(tmp_path):
    bookings = table("in,2025-07-03,11", header="session,day,attending")
    columns = "table,column,header\nfirm_orders,units,attending\n"
    region = with_orders(tmp_path, "a,Mon,2,", header="link,day,O+,O-", bookings=bookings, columns=columns)
    assert orders(region) == {("a", "Mon", "O+", 2), ("in", "07-03", "", 11)}
    clash = faults(with_orders(tmp_path, "in,2025-07-03,,,12,", columns=columns))
    assert "bookings.csv, row 2" in clash and "in firm_orders.csv, row 2" in clash


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("firm_orders.csv", "customer,invoice\nAcme,17\n"),
        ("firm_orders.csv", ""),
        ("firm_orders.numbers", "x"),
        ("bookings.csv", "id,date,qty\n17,2025-07-02,3\n"),
        ("bookings.csv", "name,date,link,units\nBob,2025-07-02,https://x.example/1,2\n"),
        ("bookings.xlsx", b"PK\x03\x04 cut short"),
    ],
)
def test_a_file_that_only_shares_the_name_is_left_out(tmp_path, name, content):
    region = read(tmp_path, files={name: content})
    assert orders(region) == set()
    assert "Not read" in warning_text(region) and name in warning_text(region)


@pytest.mark.parametrize(
    ("name", "severity"), [("firm_orders", Severity.ACT_TODAY), ("bookings", Severity.WARNING)]
)
def test_only_firm_orders_that_are_left_out_are_an_alarm(tmp_path, name, severity):
    region = read(tmp_path, files={f"{name}.csv": "hospital,date,units\nA,2025-07-01,3\n"})
    assert [each.severity for each in region.findings if each.code is Code.NOT_THE_TABLE] == [severity]


def test_firm_orders_that_cannot_be_opened_stop_the_dispatch(tmp_path):
    assert "firm_orders.xlsx" in faults(read(tmp_path, files={"firm_orders.xlsx": b"PK\x03\x04 cut short"}))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["ni,2025-07-01,,,4,"], 'row 2, column "link": no link "ni". Did you mean "in"?'),
        (["a,2025-07-01,,Q+,4,"], '"Q+" is no blood group'),
        (["a,2025-07-01,,other,4,"], '"other" is no blood group'),
        (["a,2025-07-01,,,2.5,"], 'row 2, column "units"'),
        (["a,2025-07-01,,,,"], 'column "units": is blank'),
        (["a,,,,4,"], "no date and no weekdays"),
        (["a,pending,Mon,,4,"], '"pending" is not a date'),
        (["a,,often,,4,"], "or leave it blank and give a date"),
        (["a,2025-07-01,Mon,,4,"], "is not the weekday of the row's date"),
        (["a,2025-06-02,Mon Thu,,4,"], "is not the weekday of the row's date"),
        (["a,02/07/2025,,,4,"], "date_order"),
        (
            ["a,2025-07-01,,O-,4,", "a,2025-07-01,,O neg,5,"],
            "order of 4 O- on 2025-07-01, in firm_orders.csv",
        ),
        (["a,2025-07-01,,,4,hip list", "a,2025-07-01,,,4,trauma"], "never added together"),
        (["in,2025-07-01 09:00,,,5,", "in,2025-07-01 14:00,,,5,"], "never added together"),
        (["a,2025-07-01,,,4,hip list - CANCELLED"], "called off"),
        (["a,,Tue,,4,every 2 weeks"], "may limit the order"),
        (["a,,Tue,,4,until 1 June"], "may limit the order"),
        (["a,,workdays,,4,", "a,,Fri Sat,,5,"], "4 in all on Fri"),
        (["a,,Mon,,5,", "a,,Mon Thu,O+,4,", "a,,daily,O-,2,"], "on Mon is 5, but its groups add up to 6"),
    ],
)
def test_a_row_that_is_not_clear_is_refused(tmp_path, rows, words):
    assert words in faults(with_orders(tmp_path, *rows))


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("until", "2025-07-04", "range of days"),
        ("status", "Cancelled", "called off"),
        ("status", "Under review", "called off"),
        ("outcome", "Rejected", "called off"),
        ("cancelled", "yes", "called off"),
        ("cancelled by", "Ann", "called off"),
        ("active", "N", "called off"),
        ("go", "N", "yes or no"),
        ("expires", "2025-06-01", "range of days"),
        ("start_date", "2025-09-01", "range of days"),
        ("required by", "2025-07-04", "firm_orders,date,required by"),
        ("frequency", "2", "how often"),
        ("pattern", "fortnightly", "how often"),
        ("O+", "2", "not the sum of its row"),
        ("kind", "O neg", "holds blood groups"),
        ("kind", "platelets", "holds products"),
        ("rh", "neg", "no ABO groups"),
    ],
)
def test_a_column_that_would_change_the_order_is_not_passed_over(tmp_path, header, cell, words):
    assert words in faults(
        with_orders(tmp_path, f"a,2025-07-01,4,{cell}", header=f"link,date,units,{header}")
    )


def test_harmless_columns_and_reasons_pass(tmp_path):
    header = (
        "link,date,units,notes,id,order no,entered by,created on,phone,status,cancelled,active,approved by"
    )
    rest = "1,45839,J,2025-06-20,01632 960123"
    rows = (
        f"a,2025-07-01,4,monthly clinic,{rest},Approved,no,Y,Ann",
        f"b,2025-07-01,0,list cancelled,{rest},Confirmed,,yes,Ann",
        f"a,2025-06-24,4,,{rest},Rejected,yes,N,",
    )
    assert orders(with_orders(tmp_path, *rows, header=header)) == {
        ("a", "07-01", "", 4),
        ("b", "07-01", "", 0),
    }


@pytest.mark.parametrize(("header", "row"), [("link,units", "a,4"), ("link,units,date", "a,4,2025-06-20")])
def test_a_delivery_date_is_read_once_the_columns_table_says_so(tmp_path, header, row):
    """On a van that takes a day, it is not the day on which the units set out."""
    row, header, remedy = f"{row},2025-07-02", f"{header},Delivery date", "firm_orders,date,Delivery date"
    assert remedy in faults(with_orders(tmp_path, row, header=header)).splitlines()[0]
    region = with_orders(
        tmp_path, row, header=header, columns=f"table,column,header\n{remedy}\nfirm_orders,ignore,date\n"
    )
    assert orders(region) == {("a", "07-02", "", 4)}


def test_rhd_beside_no_abo_group_is_not_the_total(tmp_path):
    region = with_orders(tmp_path, "a,Mon,O,pos,4", "b,Mon,,neg,4", header="link,weekdays,abo,rh,units")
    assert '"RhD neg" is no blood group' in faults(region)


def test_a_row_for_each_donor_is_not_taken_for_a_repeat(tmp_path):
    rows, header = ("in,2025-07-01,1,Ann", "in,2025-07-01,1,Bo"), "link,date,units,who"
    assert "never added together" in faults(with_orders(tmp_path, *rows, header=header))
    repeated = with_orders(tmp_path, rows[0], rows[0], header=header)
    assert orders(repeated) == {("in", "07-01", "", 1)}
    assert Code.REPEATED_ORDERS_COUNTED_ONCE in codes(repeated)


def test_a_blank_product_is_the_links_own_or_with_no_units_all(tmp_path):
    rows = of_two_products(tmp_path, "in,2025-07-01,,9", "a,2025-07-01,,0").firm_orders
    assert set(zip(rows["link"], rows["product"], strict=True)) == {
        ("in", "red cells"),
        ("a", "red cells"),
        ("a", "platelets"),
    }
    unclear = of_two_products(tmp_path, "a,2025-07-01,,3")
    assert all("carries several" in faults(unclear, product) for product in ("red cells", "platelets"))


def test_a_fault_stops_only_its_own_product(tmp_path):
    region = of_two_products(tmp_path, "in,2025-07-01,platelets,9", "a,2025-07-01,red cells,3")
    assert list(region.stock_faults) == ["platelets"]
    assert '"in" does not carry platelets' in faults(region, "platelets")
    assert region.firm_orders["units"].tolist() == [3]


def test_a_faulty_row_that_has_passed_is_dropped_quietly(tmp_path):
    past = ("gone,2025-06-30,,,4,", "a,2025-06-29,,Q,4,", "a,2025-06-28,,,lots,", "a,2025-06-27,,,1,")
    region = with_orders(tmp_path, *past, "a,2025-06-27,,,2,", "a,2025-06-26,,,7,")
    assert orders(region) == {("a", "06-26", "", 7)}
    assert region.warnings == read(tmp_path / "without").warnings


def test_a_count_after_the_history_makes_more_days_past(tmp_path):
    stock = table(f"{SOUND},2025-07-02", header=f"{HEADER},counted")
    assert orders(with_orders(tmp_path, "gone,2025-07-02,,,4,", stock=stock)) == set()
    assert "no link" in faults(with_orders(tmp_path, "gone,2025-07-03,,,4,", stock=stock))


def test_a_past_date_that_may_be_swapped_is_named(tmp_path):
    assert "(2025-02-07, or 2025-07-02)" in warning_text(with_orders(tmp_path, "a,2025-02-07,,,4,"))
    diary = (f"a,{day.date()},,,4," for day in pd.date_range("2025-01-03", "2025-07-11", freq="7D"))
    assert Code.PAST_ORDER_MAY_BE_SWAPPED not in codes(with_orders(tmp_path, *diary))


def test_both_may_be_sheets_of_the_regions_workbook(tmp_path):
    with_orders(tmp_path, "a,,Mon,,4,", bookings="link,date,donors\nin,2025-07-03,11\n")
    with pd.ExcelWriter(tmp_path / "region.xlsx") as workbook:
        for file in tmp_path.glob("*.csv"):
            pd.read_csv(file).to_excel(workbook, sheet_name=file.stem.replace("_", " ").title(), index=False)
    assert orders(read_region(tmp_path / "region.xlsx")) == {("a", "Mon", "", 4), ("in", "07-03", "", 11)}
