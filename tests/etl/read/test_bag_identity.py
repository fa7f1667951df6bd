"""Which rows are one bag, in a history and in stock. ST-001 gives A9999 21 123456 the check character 3."""

import pytest

from tests.etl.read.stock import fridges
from tests.etl.regions import history, read, translations

NUMBER = "A999921123456"
MEANS = translations(*(f"product,{code},red cells" for code in ("E5001", "EB002")))


def bags(folder, header, rows):
    """How many bags the rows are, as issues and as stock."""
    export = history(*(f"A,2025-06-30,{row}" for row in rows), header=f"facility,date,{header}")
    issued = read(folder / "history", demand_history=export).demand_history["units"].sum()
    stock = history(*(f"A,2025-07-09,{row}" for row in rows), header=f"facility,expiry,{header}")
    region = fridges.read(folder / "stock", stock, translations=MEANS)
    return issued, sum(shelf[-1] for shelf in fridges.shelves(region))


@pytest.mark.parametrize("other", [f"={NUMBER}00", "A9999 21 123456 01 3", f"{NUMBER}3", NUMBER.lower()])
def test_one_number_in_two_spellings_is_one_bag(tmp_path, other):
    assert bags(tmp_path, "unit_id", [NUMBER, other, "A999921123457"]) == (2, 2)


@pytest.mark.parametrize("endings", ["A B", "A0 B0", "-01 -02", "/1 /2", "E5001VA0 E5001VB0"])
def test_a_laboratorys_own_endings_tell_parts_apart(tmp_path, endings):
    assert bags(tmp_path, "unit_id", [NUMBER + ending for ending in endings.split()]) == (2, 2)


@pytest.mark.parametrize(
    ("header", "one", "other", "count"),
    [
        ("Product code", "E5001VA0", "E5001VB0", 2),
        ("Product code", "E5001VAa", "E5001VAb", 2),
        ("Product code", "EB002V00", "E5001V00", 2),
        ("Product code", "=<E5001V00", "e5001", 1),
        ("Product code", "E5001V00", "E5001000", 1),
        ("Component code", "04210", "04250", 2),
        ("Product code,Division", "E5001,A0", "E5001,B0", 2),
        ("Product code,Aliquot", "E5001,1", "E5001,01", 1),
    ],
)
def test_the_products_and_divisions_of_one_donation(tmp_path, header, one, other, count):
    rows = [f"{NUMBER},red cells,{cells}" for cells in (one, other)]
    export = history(
        *(f"A,2025-06-30,{row}" for row in rows), header=f"facility,date,unit_id,product,{header}"
    )
    columns = "table,column,header\ndemand_history,product,product\n"
    region = read(tmp_path / "history", demand_history=export, columns=columns)
    stock = history(
        *(f"A,2025-07-09,{row}" for row in rows), header=f"facility,expiry,unit_id,product,{header}"
    )
    on_hand = fridges.shelves(fridges.read(tmp_path / "stock", stock))
    assert (region.demand_history["units"].sum(), len(on_hand)) == (count, count)


def test_in_stock_a_row_with_no_code_may_be_a_bag_that_has_one(tmp_path):
    rows = [f"A,2025-07-09,{NUMBER},red cells,{code}" for code in ("E5001V00", "")]
    stock = history(*rows, header="facility,expiry,unit_id,product,product_code")
    assert len(fridges.shelves(fridges.read(tmp_path, stock))) == 1


def test_a_number_that_excel_took_for_a_power_of_ten_is_refused(tmp_path):
    stock = history("A,2025-07-09,1E+46", header="facility,expiry,unit_id")
    assert "rounded" in fridges.faults(fridges.read(tmp_path, stock))
