"""The longest names that are read fit every index, on both databases."""

import random

import pytest

import bloodnet
from bloodnet.region.rules import parse_value
from bloodnet.region.tables.common import FACILITY
from tests.regions import count, history, two_labs, write_tables


def name(letters, seed):
    """Of four bytes a letter, and random, so that PostgreSQL cannot compress it."""
    return "".join(map(chr, random.Random(seed).sample(range(0x20000, 0x2A6D0), letters)))


def test_the_longest_names_load_and_run(db, tmp_path):
    general, lab, product, group = (name(220, seed) for seed in range(4))
    _, *rows = history(10)
    rows = [(general if at == "General" else at, *rest, product, group) for at, *rest in rows]
    folder = two_labs(tmp_path / "north", rename={"General": general, "East lab": lab, "east-general": ""})
    header = ("facility", "date", "units", "product", "blood_group")
    write_tables(folder, demand_history=[header, *rows], settings={"name": product})
    assert not bloodnet.run(folder, db=db).failed
    assert count(db, "demand_series") == 2


def test_one_more_letter_is_refused():
    with pytest.raises(bloodnet.InputError, match="Shorten it to 220 characters"):
        parse_value(FACILITY, name(221, 0))


def test_check_names_the_row_of_a_name_that_is_too_long(tmp_path):
    with pytest.raises(bloodnet.InputError, match=r"facilities.csv.*row 6.*880 bytes"):
        bloodnet.check(two_labs(tmp_path / "north", rename={"Clinic": name(221, 0)}))
