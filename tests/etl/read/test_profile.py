"""The profile of a column, apart from what its callers decide."""

import pytest

from bloodnet.region.values.blood import blood_group, is_full_group
from bloodnet.region.values.dates import is_bag_date, is_date, is_written_date
from bloodnet.region.values.isbt import is_donation_number, is_product_code
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.products import product_named
from bloodnet.region.values.statuses import is_unavailable
from bloodnet.region.values.workdays import names_weekdays
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.profile import ColumnProfile, one_of, with_digits


def profile(*texts, **options):
    return ColumnProfile("Header", Cells.of(objects(map(str, texts))), **options)


def test_values_count_once_and_rows_count_each_time():
    column = profile("O+", "O+", "O+", "see note", "", "")
    assert (column.rows, column.filled_rows, column.distinct) == (6, 4, 3)
    assert column.filled_share == 4 / 6
    assert (column.value_share(blood_group), column.row_share(blood_group)) == (0.5, 0.75)
    assert column.any_value(blood_group) and not column.every_value(blood_group)


@pytest.mark.parametrize("texts", [(), ("", "")])
def test_a_blank_is_of_no_kind(texts):
    column, anything = profile(*texts), lambda _: True
    assert column.value_share(anything) == column.row_share(anything) == column.filled_share == 0
    assert not column.any_value(anything) and not column.every_value(anything)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (is_date, ["2025-06-30", "45838"]),
        (is_written_date, ["2025-06-30"]),
        (is_bag_date, ["2025-06-30", "45838", "025181"]),
        (is_number, ["45838", "025181", "1,5"]),
        (blood_group, ["A", "O neg"]),
        (is_full_group, ["O neg"]),
        (product_named, ["RBC"]),
        (is_product_code, ["E0336V00"]),
        (is_unavailable, ["Réservé"]),
        (is_donation_number, ["W1234 25 123456"]),
        (with_digits(9), ["W1234 25 123456"]),
        (names_weekdays, ["Mon-Fri"]),
        (one_of({"stann"}), ["St Ann"]),
    ],
)
def test_each_kind_finds_its_values(kind, expected):
    numbers = ("2025-06-30", "45838", "025181", "1,5", "E0336V00", "W1234 25 123456")
    assert profile(*numbers, "A", "O neg", "RBC", "Réservé", "Mon-Fri", "St Ann").matching(kind) == expected


def test_each_class_has_one_example():
    examples = profile("RBC", "FFP", "other", "Red cells").examples(product_named)
    assert examples == {"red cells": "Red cells", "plasma": "FFP"}


def test_only_the_measures_of_values_are_sampled():
    column = profile("x", "y", "O+", "A-", sample_size=2)
    assert (column.value_share(blood_group), column.row_share(blood_group)) == (0, 0.5)


def test_a_kind_is_tested_once_for_each_distinct_value():
    tested = []
    column = profile(*["a", "b"] * 1000)
    column.row_count(tested.append)
    column.row_share(tested.append)
    assert tested == ["a", "b"]


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        (range(10001, 10006), True),
        (range(1000003, 9000000, 999983), True),
        (range(1, 61), True),
        (range(1, 21), False),
        (range(100000, 900000, 50000), False),
        ([10001, 10002, 10003] * 2, False),
    ],
)
def test_serial_numbers_differ_from_counts(numbers, expected):
    assert profile(*numbers).holds_serial_numbers == expected
