"""ISBT 128. The expected values are those of ICCBBA's ST-001, version 6.2.2."""

import pandas as pd
import pytest

from bloodnet.region.translations import Translations
from bloodnet.region.values.blood import blood_group, says_no_group
from bloodnet.region.values.isbt import (
    description_code,
    donation_number,
    is_product_code,
    restricted_group,
    restricted_use,
)


@pytest.mark.parametrize(
    "text",
    [
        "A999921123456",
        "=A99992112345600",
        "A9999 21 123456",
        "A999 921 123 456 3",
        "a9999-21-123456",
        "A9999 21 123456 01 [3]",
        "A999921123456633",
    ],
)
def test_a_donation_number_is_the_same_however_it_is_written(text):
    assert donation_number(text) == "A999921123456"  # figure 2


def test_a_facility_may_have_letters_and_after_the_identifier_may_begin_with_a_digit():
    assert donation_number("ABC12 21 123456") == "ABC1221123456"
    assert donation_number("=512342112345600") == "5123421123456"
    others = ["5123421123456", "G15172460012", "G1517246001230000", "Hospital 1234567890"]
    assert [donation_number(text) for text in others] == [None] * 4


@pytest.mark.parametrize(
    ("text", "described"),
    [
        *(
            (text, "E0424")
            for text in ("E0424", "E0424V", "E0424VBa", "=<E0424V00", "<e0424v00", "E0424 V 00")
        ),
        ("EB123V00", "EB123"),
        ("E1A2BVA0", "E1A2B"),
        ("F0012000", "F0012"),
        ("S12954A0", "S1295"),
        ("=<T1295003", "T1295"),
        ("X0004V00", "X0004"),
        ("YA001100", "YA001"),
        ("CRA12V00", "CRA12"),
        ("dax12v00", "DAX12"),
        ("=<A1234", "A1234"),
    ],
)
def test_product_codes_of_every_kind(text, described):
    assert is_product_code(text)
    assert description_code(text) == described


@pytest.mark.parametrize(
    "text", ["FRESH", "EXCHANGE", "FFP24", "FFP25000", "FRIDGE01", "PLT01100", "A1234", "B1234567", "E12345"]
)
def test_words_and_other_codes_are_no_product_codes(text):
    assert not is_product_code(text)


def test_only_allogeneic_types_of_collection_are_for_any_patient():
    table_7 = "0VRSTPrsA1XDd2LEQ3456FC78BHJG"
    assert [kind for kind in table_7 if not restricted_use(f"EA123{kind}B0")] == list("0VPC7")
    assert {restricted_use(f"E0424{kind}00") for kind in "A1X8x"} == {"autologous"}
    assert {restricted_use(f"E0424{kind}00") for kind in "Dd23L"} == {"directed"}
    assert restricted_use("E0424Z00") == "of an unknown type of collection"
    assert (
        restricted_use("RBC (E0424100)")
        == restricted_use("CGR autologue")
        == restricted_use("AutoRBC")
        == "autologous"
    )
    assert not any(map(restricted_use, ("E0424", "T1295003", "RBC E0424V00", "non-directed RBC")))


@pytest.mark.parametrize(
    ("group", "row"),
    [
        ("O-", "95 91 92 93 94 96 97 98"),
        ("O+", "51 47 48 49 50 52 53 54"),
        ("A-", "06 02 03 04 05 07 08 09"),
        ("AB+", "84 80 81 82 83 85 86 87"),
        ("B", "77 B2 B3 B4 B5 B7 B8 B9"),
    ],
)
def test_a_blood_groups_code_gives_its_use(group, row):
    ordinary, *others = (f"{gg}E0" for gg in row.split())
    assert (blood_group(ordinary), restricted_group(ordinary)) == (group, None)
    uses = ["directed", "for emergency use only", "directed", "directed", *["autologous"] * 3]
    assert [restricted_group(code) for code in others] == uses
    assert not any(map(blood_group, others))


def test_special_messages_pools_and_what_excel_leaves():
    assert all(restricted_group(f"=%M{letter}00") for letter in "abdfqrx")
    assert restricted_group("H600") == "of a rare Bombay group"
    assert (restricted_group("800"), blood_group("600"), blood_group("=%D000")) == ("autologous", "A-", "O")
    assert says_no_group("=%0000")
    assert says_no_group("G000")


def test_a_row_for_a_description_code_serves_each_full_code_without_its_own():
    rows = [
        ("product", "E0424", "red cells"),
        ("product", "E0424VA0", "halves"),
        ("facility", "E0424", "East"),
    ]
    translations = Translations(pd.DataFrame(rows))
    names = [translations.name("product", code) for code in ("=<E0424V00", "E0424VA0", "E0425V00")]
    assert names == ["red cells", "halves", "E0425V00"]
    assert translations.means("facility", "E0424V00") is None
