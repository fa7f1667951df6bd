"""The setting overlapping_exports."""

import pytest

from bloodnet_etl.read.history import merge_history
from tests.etl.read.test_wards import DOUBT, FIRST, PLAINLY_WARDS, SECOND, bags, files
from tests.etl.regions import daily, history, read, refusal, totals, warning_text

ADD, REPLACE = {"overlapping_exports": "add"}, {"overlapping_exports": "replace"}


@pytest.mark.parametrize(
    ("exports", "units"),
    [*PLAINLY_WARDS, (files(east=FIRST, west=SECOND), 98), (files(a=bags("W10001"), b=bags("W10002")), 2)],
)
def test_wards_are_added_once_however_often_they_are_loaded(tmp_path, exports, units):
    region = read(tmp_path, exports, settings=ADD)
    assert totals(region, "facility") == totals(merge_history(region, region), "facility") == {"A": units}


def test_a_wards_later_export_still_replaces_its_earlier_one(tmp_path):
    later = FIRST.replace(",7\n", ",9\n")
    exports = files(**{"east 2025-06-30": FIRST, "east 2025-07-01 corrected": later, "west June": SECOND})
    assert totals(read(tmp_path, exports, settings=ADD), "facility") == {"A": 100}


def test_a_copy_under_another_name_is_not_added(tmp_path):
    assert "much the same" in refusal(read, tmp_path, files(export_1=FIRST, export_2=FIRST), settings=ADD)


def test_a_ward_that_lags_or_has_left_the_folder_is_told(tmp_path):
    both = read(tmp_path / "1", files(east=FIRST, west=history(*daily([10] * 6 + [None]))), settings=ADD)
    assert "may lack a ward" in warning_text(both)
    assert DOUBT in warning_text(merge_history(both, read(tmp_path / "2", files(east=FIRST), settings=ADD)))


def test_the_later_export_replaces_where_the_setting_says_so(tmp_path):
    region = read(tmp_path, files(ICU=FIRST, Theatre=SECOND), settings=REPLACE)
    assert (totals(region, "facility"), region.warnings) == ({"A": 70}, ())


@pytest.mark.parametrize(
    "names",
    [
        ("0 east 2025-06", "east 2025-07"),
        ("east 250629", "east 250630"),
        ("east 29 June 2025", "east 30 June 2025"),
        ("east 29Jun25", "east 30Jun25"),
        ("east 29-06-25", "east 30-06-25"),
        ("east 20250630T0800", "east 20250630T1700"),
    ],
)
def test_a_ward_is_not_added_to_itself_however_its_exports_are_dated(tmp_path, names):
    exports = files(**{names[0]: FIRST, names[1]: history(*daily([2] * 7)), "west": SECOND})
    assert totals(read(tmp_path, exports, settings=ADD), "facility") == {"A": 14 + 70}


def test_wards_with_one_name_are_not_told_to_set_what_is_set(tmp_path):
    text = warning_text(read(tmp_path, files(**{"list (1)": FIRST, "list (2)": SECOND}), settings=ADD))
    assert "names that differ by a word" in text
    assert "to add" not in text
