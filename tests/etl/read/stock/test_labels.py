"""What a bag's label says: whom it is for, and whether it is a special unit."""

import pytest

from bloodnet.findings import Code
from tests.etl.read.stock.fridges import PRODUCTS, faults, read, table
from tests.etl.regions import warning_text

BAGS = "Hospital,Unit No,Expiry"
WITH_IRRADIATED = PRODUCTS + "irradiated red cells,28\n"


def bags(header, *cells):
    return table(
        *(f"A,W{at},2025-07-10,{cell}" for at, cell in enumerate(cells, 1)), header=f"{BAGS},{header}"
    )


def translations(*rows):
    return table(*rows, header="column,value,means")


def products(region):
    assert not region.stock_faults
    rows = region.stock[region.stock["units"] > 0]
    return dict(zip(rows["unit_id"], rows["product"], strict=True))


def codes(region):
    return {finding.code for finding in region.findings}


@pytest.mark.parametrize(
    ("header", "usual", "odd", "given"),
    [
        ("Product,Product code", "red cells,E0382V00", "red cells,E0382100", []),
        ("Product,Article", "red cells,E0382V00", "red cells,=<E0382X00", []),
        ("Product code", "E0382V00", "E0382200", ["product,E0382,red cells"]),
        ("ISBT code", "E0382V00", "E0382R00", []),
        ("Group", "5100", "5300", ["blood_group,5300,O+"]),
        ("Product", "red cells", "RBC autologous", ["product,RBC autologous,red cells"]),
    ],
)
def test_a_bag_for_one_patient_or_for_none_is_left_out(tmp_path, header, usual, odd, given):
    more = {"translations": translations(*given)} if given else {}
    region = read(tmp_path, bags(header, usual, odd, usual), **more)
    assert list(products(region)) == ["W1", "W3"]
    assert "Left out 1 unit of red cells whose label restricts their use: stock.csv, row 3" in warning_text(
        region
    )


def test_the_code_is_kept_for_the_pick_list(tmp_path):
    for header in ("Product,Product code", "Product,Article"):
        assert read(tmp_path, bags(header, "red cells,E0382V00")).stock["product_code"].tolist() == [
            "E0382V00"
        ]
    assert read(tmp_path, bags("Product", "red cells")).stock["product_code"].tolist() == [""]


SPECIAL = [
    ("Irradiated", "N", "Y"),
    ("Date irradiated", "", "2025-06-25"),
    ("Attributes", "", "IRR"),
    ("Description", "RED CELLS SAGM", "RED CELLS SAGM IRRADIATED"),
]


@pytest.mark.parametrize(("header", "usual", "odd"), [*SPECIAL, ("CMV", "POS", "NEG"), ("Washed", "", "x")])
def test_special_units_join_ordinary_ones_only_with_a_warning(tmp_path, header, usual, odd):
    region = read(tmp_path, bags(header, usual, odd))
    assert products(region) == {"W1": "red cells", "W2": "red cells"}
    (warning,) = (finding for finding in region.findings if finding.code is Code.SPECIAL_UNITS_JOINED)
    assert "stock.csv, row 3 (1 unit)" in warning.text


@pytest.mark.parametrize(("header", "usual", "odd"), SPECIAL)
def test_special_units_go_to_their_own_product_where_there_is_one(tmp_path, header, usual, odd):
    stock = bags(f"Product,{header}", f"red cells,{usual}", f"red cells,{odd}")
    region = read(tmp_path, stock, products=WITH_IRRADIATED)
    assert products(region) == {"W1": "red cells", "W2": "irradiated red cells"}
    assert Code.SPECIAL_UNITS_JOINED not in codes(region)


def test_an_ordinary_unit_never_passes_for_a_special_one(tmp_path):
    stock = bags("Product,Text", "irradiated red cells,RBC non-irradiated")
    assert products(read(tmp_path, stock, products=WITH_IRRADIATED)) == {"W1": "red cells"}
    stock = bags("Product,Irradiated", "irradiated red cells,Y", "irradiated red cells,N")
    assert products(read(tmp_path, stock, products=WITH_IRRADIATED))["W2"] == "red cells"
    assert list(
        products(read(tmp_path, stock, products="product,shelf_life\nirradiated red cells,28\n"))
    ) == ["W1"]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Irradiated", "due"),
        ("Irradiated", "Negative"),
        ("Irradiation date", "1900-01-01"),
        ("Supplier", "Gamma Biologicals"),
        ("Entered by", "IRR"),
    ],
)
def test_only_a_sure_mark_makes_a_unit_special(tmp_path, header, cell):
    region = read(tmp_path, bags(f"Product,{header}", f"red cells,{cell}"), products=WITH_IRRADIATED)
    assert products(region) == {"W1": "red cells"}
    assert (Code.SPECIAL_UNITS_JOINED in codes(region)) == (cell == "due")


@pytest.mark.parametrize(
    ("header", "cell"), [("Irradiation required", "Y"), ("Note", "irradiate before issue")]
)
def test_a_unit_that_is_still_to_be_irradiated_is_asked_about(tmp_path, header, cell):
    stock = bags(f"Product,{header}", f"red cells,{cell}", "red cells,")
    assert f'column "{header}"' in faults(read(tmp_path, stock, products=WITH_IRRADIATED))


def test_a_file_that_is_named_after_special_units(tmp_path):
    files = {"stock.csv": None, "stock/RBC irradiated.csv": bags("Supplier", "North")}
    assert Code.SPECIAL_UNITS_JOINED in codes(read(tmp_path, files=files))
    assert products(read(tmp_path, files=files, products=WITH_IRRADIATED)) == {"W1": "irradiated red cells"}


def test_no_remedy_turns_ordinary_units_into_special_ones(tmp_path):
    region = read(tmp_path, bags("Product", "RBC"), products=WITH_IRRADIATED)
    assert "product,RBC,red cells" in faults(region)
    assert "product,NAME,irradiated red cells" in faults(region, "irradiated red cells")


@pytest.mark.parametrize(
    ("header", "cells"), [("Lot No", ("E2401100", "E2401200")), ("Ref no", ("B2401100", "B2401200"))]
)
def test_a_lot_number_is_no_product_code(tmp_path, header, cells):
    assert len(products(read(tmp_path, bags(header, *cells)))) == 2


def test_a_translated_code_goes_to_its_special_product_as_in_the_history(tmp_path):
    stock, given = bags("Product,Irradiated", "RC1,N", "RC1,Y"), translations("product,RC1,red cells")
    region = read(tmp_path, stock, products=WITH_IRRADIATED, translations=given)
    assert products(region) == {"W1": "red cells", "W2": "irradiated red cells"}


def test_a_translation_joins_them_and_the_warning_stays(tmp_path):
    stock = bags("Product", "red cells", "RBC irradiated")
    region = read(tmp_path, stock, translations=translations("product,RBC irradiated,red cells"))
    assert products(region) == {"W1": "red cells", "W2": "red cells"}
    assert Code.SPECIAL_UNITS_JOINED in codes(region)


def test_codes_that_nothing_explains_are_told_until_they_are_translated(tmp_path):
    stock = bags("Product,Product code", "red cells,E0382V00", "red cells,E0379V00", "red cells,E0379VA0")
    assert '("E0379", "E0382")' in warning_text(read(tmp_path, stock))
    given = translations("product,E0382,red cells", "product,E0379,irradiated red cells")
    region = read(tmp_path, stock, products=WITH_IRRADIATED, translations=given)
    assert sorted(products(region).values()) == ["irradiated red cells"] * 2 + ["red cells"]
    assert Code.PRODUCT_CODES_JOINED not in codes(region)
