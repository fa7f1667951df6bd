"""A column with values and no header is known by its letter."""

from tests.etl.read.stock.fridges import faults, read, shelves, table
from tests.etl.regions import warning_text

STOCK = table(
    "A,O+,Available,2025-07-10,5",
    "B,O+,Reserved,2025-07-10,2",
    header="facility,blood_group,,expiry,units",
)


def test_one_that_holds_statuses_is_refused_by_its_letter(tmp_path):
    assert "stock,ignore,column C" in faults(read(tmp_path, STOCK))


def test_the_columns_table_reads_it(tmp_path):
    region = read(tmp_path, STOCK, columns="table,column,header\nstock,status,column C\n")
    assert shelves(region) == [("A", "O+", "2025-07-10", 5)]


def test_the_columns_table_ignores_it(tmp_path):
    region = read(tmp_path, STOCK, columns="table,column,header\nstock,ignore,Column C\n")
    assert [shelf[-1] for shelf in shelves(region)] == [5, 2]
    assert "no header" not in warning_text(region)
