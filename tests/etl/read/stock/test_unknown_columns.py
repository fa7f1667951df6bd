"""Unknown columns of a count: read if sure, refused in doubt, and otherwise passed."""

import random
import re

import pytest

from tests.etl.read.stock.fridges import HEADER, TWO_PRODUCTS, faults, read, table
from tests.etl.regions import warning_text

BAGS = "Hospital,Unit No,Group,Expiry"
COUNTS = (30, 12, 7, 25, 4, 9)


def bags(header, cells):
    """Bags W100 and up, with a cell each. Every other one has the earlier of two expiries."""
    rows = (f"A,W{100 + at},O+,2025-07-{10 + at % 2},{cell}" for at, cell in enumerate(cells))
    return table(*rows, header=f"{BAGS},{header}")


def lots(header, cells, units="units"):
    pairs = enumerate(zip(COUNTS, cells, strict=True))
    rows = (f"A,O+,2025-07-1{at},{count},{cell}" for at, (count, cell) in pairs)
    return table(*rows, header=f"facility,blood_group,expiry,{units},{header}")


def two_of_six(usual, odd):
    return [odd, usual, usual, odd, usual, usual]


def columns(*rows):
    return table(*(f"stock,{row}" for row in rows), header="table,column,header")


def numbers(region):
    assert not region.stock_faults
    return sorted(filter(None, region.stock["unit_id"]))


def offered(region, header):
    return re.findall(rf"stock,(\w+),{re.escape(header)}", faults(region))


THE_OTHER_FOUR = ["W101", "W102", "W104", "W105"]


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("HOLD_FLG_X,Hold flag", ",0", ",1"),
        ("isRecalled", "FALSE", "TRUE"),
        ("Gesperrt", "nein", "ja"),
        ("Bloqué", "", "x"),
        ("Hold reason", "", "donor phoned"),
        ("Recall date", "", "2025-06-28"),
        ("Reserved until", "", "2025-07-02"),
        ("Autologous", "N", "Y"),
        ("In testing", "no", "yes"),
        ("Usable", "Y", "N"),
        ("Hold,Hold", "N,N", "Y,N"),
        ("Date issued", "1900-01-01", "2025-06-29"),
        ("Tested", "1", "0"),
        ("Status,Available", "In stock,Y", "In stock,"),
        ("Status,QA state", "Available,Approved", "Available,Rejected"),
        ("Status,Unit status", "Available,OK", "Available,On hold"),
        ("Status,Remark", "Available,", "Available,Withdrawn"),
    ],
)
def test_a_column_whose_meaning_is_sure_is_read(tmp_path, header, usual, odd):
    region = read(tmp_path, bags(header, two_of_six(usual, odd)))
    assert numbers(region) == THE_OTHER_FOUR
    assert re.search(r"Left out 2 units of red cells that the column .* rows 2, 5", warning_text(region))


@pytest.mark.parametrize(
    ("header", "usual", "odd", "reading"),
    [
        ("ZFLG", "", "*", "on_hold"),
        ("ZFLG", "0", "1", "on_hold"),
        ("ZFLG", "Y", "", "usable"),
        ("Freigabe", "ja", "nein", "usable"),
        ("Released on", "2025-06-20", "", "usable"),
        ("Received", "2025-06-20", "", "usable"),
        ("Comment", "", "label torn", "on_hold"),
        ("Comment", "", "RBC bag punctured", "on_hold"),
        ("Comment", "", "for baby in bed 4", "on_hold"),
        ("No recall", "Y", "N", "usable"),
        ("Date tested", "2025-06-20", "1899-12-30 00:00:00", "usable"),
        ("Thawed", "", "2025-06-29", "on_hold"),
        ("Temperature excursion", "No", "Yes", "on_hold"),
        ("Donor deferred", "", "Y", "on_hold"),
        ("Not before", "", "2025-07-04", "on_hold"),
        (",Supplier", ",Hall", "H,Hall", "on_hold"),
    ],
)
def test_marks_under_any_header_are_refused_until_they_are_read(tmp_path, header, usual, odd, reading):
    stock, name = bags(header, two_of_six(usual, odd)), "column E" if header[0] == "," else header
    assert reading in offered(read(tmp_path, stock), name)
    assert numbers(read(tmp_path, stock, columns=columns(f"{reading},{name}"))) == THE_OTHER_FOUR
    assert len(numbers(read(tmp_path, stock, columns=columns(f"ignore,{name}")))) == 6


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("Sub-location", "Main fridge", "Theatre fridge"),
        ("Sub-location", "Shelf 1", "Quarantine shelf"),
        ("Bin", "A1", "Q1"),
        ("SLOC", "1000", "9000"),
        ("Stage", "3", "7"),
        ("HIV", "neg", "pos"),
        ("Source", "Volunteer", "Autologous"),
        ("Donor type", "V", "D"),
        ("Now at", "A", "B"),
        ("Batch", "Good", "Poor"),
        ("Lot", "L2210", "L2210 RES"),
        ("Donation code", "3", "8"),
        ("Last location", "Fridge", "Theatre"),
        ("Lot state", "Good", "Under review"),
    ],
)
def test_a_second_status_or_place_is_refused_until_it_is_translated(tmp_path, header, usual, odd):
    stock = bags(f"Status,{header}", two_of_six(f"Available,{usual}", f"Available,{odd}"))
    refused = read(tmp_path, stock)
    assert "status" in offered(refused, header)
    assert "rows 2, 5" in faults(refused)
    given = {"columns": columns(f"status,{header}")}
    assert f"stock.status,{usual},count" in faults(read(tmp_path, stock, **given))
    given["translations"] = f"column,value,means\nstock.status,{usual},count\nstock.status,{odd},ignore\n"
    assert numbers(read(tmp_path, stock, **given)) == THE_OTHER_FOUR


def test_no_header_hides_marks_on_some_rows(tmp_path):
    rng = random.Random(5)
    pairs = [
        ("", "X"),
        ("N", "Y"),
        ("true", "false"),
        ("0", "1"),
        ("P", "F"),
        ("", "2025-06-27"),
        ("10", "40"),
    ]
    for usual, odd in pairs * 3:
        header = "Z" + "".join(rng.choices("BCDFGJKWXZ", k=4))
        assert offered(read(tmp_path, bags(header, two_of_six(usual, odd))), header)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Comment", [""] * 6),
        ("Recalled", ["No"] * 6),
        ("ZFLG", ["0"] * 6),
        ("Released", ["Y"] * 6),
        ("Volume (mL)", [280, 280, 300, "", 55, 280]),
        ("Inhalt", two_of_six(280, 300)),
        ("ZVOL", [281, 276, 300, 281, 255, 290]),
        ("Temp °C", two_of_six(4, 5)),
        ("Unit price", two_of_six("150.50", "210.00")),
        ("Donor ID", [f"D{77 * n}" for n in range(6)]),
        ("REF", [f"{9_000_000 + 7919 * n}" for n in range(6)]),
        ("Nr.", range(1, 7)),
        ("POSN", range(6)),
        ("Days to Expire", [10, 11] * 3),
        ("Supplier", two_of_six("North", "South")),
        ("Checked by", two_of_six("ab", "cd")),
        ("Anticoagulant", two_of_six("CPD", "CPDA-1")),
        ("Leukoreduced", two_of_six("Y", "N")),
        ("Kell", two_of_six("neg", "pos")),
        ("Shelf", ["A1", "A2", "B1", "B2", "C1", "C2"]),
        ("Where", two_of_six("Fridge 1", "Fridge 2")),
        ("Rack", two_of_six(1, 3)),
        ("Lot expiry", ["2027-01-31"] * 6),
        ("CMV status", two_of_six("Not tested", "Neg")),
        ("Recall status", ["Not recalled"] * 6),
        ("HIV", ["Non-reactive"] * 6),
        ("Created by", two_of_six("ab", "")),
        ("ZDAT", two_of_six("2025-06-02 08:10", "2025-06-21 17:45")),
        ("Received", ["07/06/2025"] * 6),
        ("Printed", ["2025-07-01"] * 6),
        ("Original expiry", ["2025-07-30"] * 6),
        ("Description", two_of_six("RED CELLS SAGM", "RBC CPDA-1")),
        ("Label group", ["O POS"] * 6),
        ("Previous status", two_of_six("Quarantine", "Reserved")),
        ("Volume,Unit of measure", ["280,mL"] * 6),
    ],
)
def test_a_column_that_plainly_cannot_matter_passes(tmp_path, header, cells):
    assert len(numbers(read(tmp_path, bags(header, cells)))) == 6


def test_only_the_rows_that_would_be_on_hand_are_judged(tmp_path):
    cells = two_of_six("Available,,", "Issued,Ward 4,2025-06-29")
    region = read(tmp_path, bags("Status,Sent to,Sent on", cells))
    assert numbers(region) == THE_OTHER_FOUR
    assert 'Unknown columns were left out: stock.csv, "Sent to", "Sent on"' in warning_text(region)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("ZFLG", "Y"),
        ("Released", "N"),
        ("Where", "Quarantine"),
        ("Patient", "MRN 4"),
        ("Lot status", "Q"),
        ("QC", "N"),
        ("Destination", "B"),
        ("HBsAg", "POS"),
        ("Getestet", "nein"),
        ("Due", "2025-07-01 18:00"),
        ("Label group", "A POS"),
    ],
)
def test_bad_news_on_every_row_is_no_constant_to_pass_over(tmp_path, header, cell):
    assert f'column "{header}"' in faults(read(tmp_path, bags(header, [cell] * 6)))


def test_a_refusal_shows_no_value_and_offers_nothing_that_its_words_rule_out(tmp_path):
    region = read(tmp_path, bags("Note", two_of_six("", "hold for bed 12")))
    assert offered(region, "Note") == ["on_hold"]
    assert "bed 12" not in faults(region)


def test_several_columns_may_be_read_as_one(tmp_path):
    stock = bags("F1,F2,S1,S2", ["x,,OK,OK", ",x,OK,OK", ",,Held,OK", ",,OK,Lost", ",,OK,OK"])
    given = columns("on_hold,F1", "on_hold,F2", "status,S1", "status,S2")
    assert numbers(read(tmp_path, stock, columns=given)) == ["W104"]


@pytest.mark.parametrize("header", ["Reserved", "On hold", "Units on hold", "XMQ", "Damaged qty"])
@pytest.mark.parametrize("cells", [[3, 0, "", 25, 0, 1], [1, 0, 0, 1, 0, 0]])
def test_a_part_of_the_count_that_is_held_back(tmp_path, header, cells):
    stock = lots(header, cells)
    ways = offered(read(tmp_path, stock), header)
    assert "held_units" in ways
    assert "units" not in ways
    region = read(tmp_path, stock, columns=columns(f"held_units,{header}"))
    assert region.stock["units"].sum() == sum(COUNTS) - sum(filter(None, cells))


@pytest.mark.parametrize("header", ["Physical count", "Usable", "Available qty", "IST"])
def test_a_second_count_that_may_be_the_true_one(tmp_path, header):
    stock = lots(header, [28, 12, 7, 20, 4, 9])
    assert "units" in offered(read(tmp_path, stock), header)
    assert read(tmp_path, stock, columns=columns(f"units,{header}")).stock["units"].sum() == 80


@pytest.mark.parametrize(
    ("units", "header", "cells"),
    [
        ("Balance", "In quarantine", [3, 0, 0, 1, 0, 0]),
        ("Available units", "Physical count", [28, 12, 7, 20, 4, 9]),
        ("Qty", "Received", [28, 12, 7, 20, 4, 9]),
        ("Qty", "Committed", COUNTS),
    ],
)
def test_counts_that_may_take_something_away(tmp_path, units, header, cells):
    assert "may be a second count" in faults(read(tmp_path, lots(header, cells, units)))


def test_held_units_beyond_the_count_are_refused(tmp_path):
    assert "more than the row's units" in faults(read(tmp_path, lots("held_units", [0, 13, 0, 0, 0, 0])))


@pytest.mark.parametrize(
    ("units", "header", "cells"),
    [
        ("Available units", "Reserved", [3, 0, 0, 1, 0, 0]),
        ("Closing balance", "Opening,Issued", ["2,1"] * 6),
        ("Qty", "Min level", [5] * 6),
        ("Qty", "Bag size", ["450 ml"] * 6),
        ("Qty", "Total volume", [280 * count for count in COUNTS]),
        ("Qty", "UoM", two_of_six("Bag", "EA")),
    ],
)
def test_counts_that_take_nothing_away(tmp_path, units, header, cells):
    assert read(tmp_path, lots(header, cells, units)).stock["units"].sum() == sum(COUNTS)


def test_a_net_count_is_no_reason_to_pass_over_marks_or_reservations_in_a_balance(tmp_path):
    region = read(tmp_path, lots("Recalled", two_of_six("no", "yes"), "Available units"))
    assert region.stock["units"].sum() == sum(COUNTS) - 30 - 25
    assert offered(read(tmp_path, lots("Reserved", [3, 0, 0, 2, 0, 0], "Closing balance")), "Reserved")


@pytest.mark.parametrize("cells", [two_of_six("unit", "ml"), ["cc"] * 6, two_of_six("EA", "L"), ["Box"] * 6])
@pytest.mark.parametrize("header", ["MEINS", "Unit"])
def test_a_quantity_that_is_not_in_bags(tmp_path, cells, header):
    region = read(tmp_path, lots(header, cells))
    assert "is not a count of bags" in faults(region)
    assert not offered(region, header)


def test_a_volume_or_days_are_never_offered_as_units(tmp_path):
    for header, cells in (("Quantity (mL)", (280, 310, 265)), ("TBV", (10, 11, 12))):
        rows = (f"A,O+,2025-07-1{at},{cell}" for at, cell in enumerate(cells))
        region = read(tmp_path, table(*rows, header=f"facility,blood_group,expiry,{header}"))
        assert region.stock["units"].tolist() == [1, 1, 1]


def test_one_bag_with_its_volume_for_a_quantity(tmp_path):
    rows = ("A,W000025000001,O+,2025-07-10,1", "A,W000025000002,O+,2025-07-10,60", "A,,O+,2025-07-10,9")
    region = read(tmp_path, table(*rows, header=BAGS + ",Qty"))
    assert 'row 3, column "Qty": "60" is too many for one bag' in faults(region)
    assert not offered(region, "Qty")


@pytest.mark.parametrize(
    "cells", [("07/04/2025", "07/05/2025"), ("2025-06-28", "2025-06-29"), ("45842", "45843")]
)
def test_dates_where_no_expiry_is_read(tmp_path, cells):
    stock = table(*(f"A,O+,{cell},2" for cell in cells), header="facility,blood_group,GT,units")
    assert "expiry" in offered(read(tmp_path, stock), "GT")


@pytest.mark.parametrize("day", ["2025-07-01 15:00", "2025-07-03"])
def test_a_release_that_is_still_to_come(tmp_path, day):
    stock = bags("Release date", two_of_six("2025-06-20", day))
    assert offered(read(tmp_path, stock), "Release date") == ["available", "ignore"]


def test_two_days_counts_under_an_unknown_header(tmp_path):
    stock = table("A,O+,2025-07-10,9,2025-06-29", "A,O+,2025-07-10,7,2025-06-30", header=HEADER + ",Stand")
    assert offered(read(tmp_path, stock), "Stand") == ["counted", "ignore"]


def test_an_earlier_second_expiry(tmp_path):
    stock = bags("Expiry after opening", ["2025-07-02", "2025-07-11"] * 3)
    assert "expiry" in offered(read(tmp_path, stock), "Expiry after opening")


def test_donation_numbers_under_any_header_are_the_bags_numbers(tmp_path):
    rows = ["A,O+,2025-07-10,W000025000001", "A,O+,2025-07-10,W000025000002"]
    region = read(tmp_path, table(*rows, rows[0], header="facility,blood_group,expiry,INV"))
    assert numbers(region) == ["W000025000001", "W000025000002"]


def test_groups_across_with_a_column_of_reservations(tmp_path):
    assert 'column "Reserved"' in faults(read(tmp_path, "facility,O+,A+,Reserved\nA,5,6,2\nB,1,2,0\n"))


def test_a_doubt_stops_every_product_of_its_file(tmp_path):
    rows = ("A,O+,2025-07-10,5,red cells,x", "A,O+,2025-07-02,2,platelets,")
    region = read(tmp_path, table(*rows, header=HEADER + ",product,FRG"), products=TWO_PRODUCTS)
    assert set(region.stock_faults) == {"red cells", "platelets"}


def test_a_blank_status_is_in_doubt_beside_another_products(tmp_path):
    rows = ("A,O+,2025-07-10,5,red cells,Available", "A,O+,2025-07-02,2,platelets,")
    region = read(tmp_path, table(*rows, header=HEADER + ",product,status"), products=TWO_PRODUCTS)
    assert region.stock["units"].sum() == 5


@pytest.mark.parametrize(
    "files",
    [
        {"stock.csv": "Quarantined units\n" + bags("Kell", ["neg"])},
        {"stock.csv": "Recalled units - do not use\n" + bags("Kell", ["neg"])},
        {"stock.csv": "Status: Allocated\n" + bags("Kell", ["neg"])},
        {"stock.csv": None, "stock/blocked_stock.csv": bags("Kell", ["neg"])},
        {"stock.csv": bags("Kell", ["neg"]) + "ON HOLD,,,,\nA,W7,O+,2025-07-10,neg\n"},
        {
            "stock.csv": None,
            "stock/A.csv": bags("Kell", ["neg"]),
            "stock/In transit.csv": table("B,O+,2025-07-10,4"),
        },
    ],
)
def test_a_title_a_heading_or_a_name_that_says_that_units_cannot_be_given(tmp_path, files):
    assert re.search("its name or title|may head units", faults(read(tmp_path, files=files)))


@pytest.mark.parametrize("title", ["Stock held, excluding quarantine", "Blood reserves, issued 30/06/2025"])
def test_a_title_that_says_no_such_thing(tmp_path, title):
    assert numbers(read(tmp_path, f'"{title}"\n' + bags("Kell", ["neg"]))) == ["W100"]


def test_a_title_is_translated_as_a_status(tmp_path):
    given = "column,value,means\nstock.status,in transit on,coming\n"
    region = read(tmp_path, "In transit on 30/06/2025\n" + bags("Kell", ["neg"]), translations=given)
    assert region.stock["status"].tolist() == ["coming"]


def test_a_title_that_says_millilitres(tmp_path):
    assert "every quantity in bags" in faults(
        read(tmp_path, "All quantities in mL\n" + lots("Kell", [""] * 6))
    )


@pytest.mark.parametrize(
    ("row", "left"),
    [
        ("A,W100,O+,2025-07-10,Recalled", []),
        ("C,W100,O+,2025-07-10,Quarantined", []),
        ("C,W100,O+,2025-07-10,QA hold 2", []),
        ("A,W100,O+,2025-07-10,Issued", []),
        ("C,W100,O+,2025-07-10,Issued", ["W100"]),  # the store sent it to the hospital that has it
    ],
)
def test_a_bag_that_another_file_rules_out(tmp_path, row, left):
    files = {"stock/all.csv": bags("Status", ["OK"]), "stock/more.csv": table(row, header=BAGS + ",Status")}
    given = "column,value,means\nstock.status,QA hold 2,ignore\n"
    assert numbers(read(tmp_path, files={"stock.csv": None} | files, translations=given)) == left


def test_only_a_yes_or_a_past_date_makes_a_row_usable(tmp_path):
    given = {"columns": columns("usable,FRG")}
    assert numbers(read(tmp_path, bags("FRG", ["Y", "2025-06-20", "2025-07-09", ""]), **given)) == [
        "W100",
        "W101",
    ]
    assert "neither a yes nor a date" in faults(read(tmp_path, bags("FRG", ["Y", "TBC"]), **given))


def test_a_quarantine_fridge_that_is_translated_to_its_hospital(tmp_path):
    stock = table("A,W1,O+,2025-07-10", "A,W2,O+,2025-07-10", "A quarantine,W3,O+,2025-07-10", header=BAGS)
    assert "facility,A quarantine,ignore" in warning_text(read(tmp_path, stock))
    translations = "column,value,means\nfacility,A quarantine,A\n"
    assert numbers(read(tmp_path, stock, translations=translations)) == ["W1", "W2"]
