"""Two exports for one hospital's days: another ward's is never taken for a correction in silence."""

import pytest

from tests.etl.read.layouts import workbook
from tests.etl.regions import daily, history, loaded_in_turn, read, refusal, warning_text

FIRST, SECOND = history(*daily([1, 2, 3, 4, 5, 6, 7])), history(*daily([10] * 7))
DOUBT = "If it is another ward's"


def files(**texts):
    return {f"demand_history/{name}.csv": text for name, text in texts.items()}


def of_ward(ward, units):
    return history(*daily(units, more=f",{ward}"), header="facility,date,units,Department")


def bags(*numbers):
    return history(*daily(numbers), header="facility,date,unit_id")


PLAINLY_WARDS = [
    (files(ICU_2025_06=FIRST, Theatre_2025_06=SECOND), 98),
    (files(ward_1=FIRST, ward_2=FIRST), 56),
    (files(Ward_3_2025_06=FIRST, Ward_4_2025_06=SECOND), 98),
    (files(ward_3_20250630=FIRST, ward_4_20250630=SECOND), 98),
    (files(export_1=of_ward("East", [1, 2]), export_2=of_ward("West", [4, 8])), 15),
    (files(east=bags("W10001", "W10002"), west=bags("W10003", "W10004")), 4),
    ({"demand_history.xlsx": workbook({"Maternity": FIRST, "Surgery": SECOND, "Total": FIRST})}, 98),
]


@pytest.mark.parametrize("exports", [exports for exports, _ in PLAINLY_WARDS])
def test_what_are_plainly_two_wards_are_refused(tmp_path, exports):
    assert "set overlapping_exports to add" in refusal(read, tmp_path, exports)


def test_a_column_of_wards_shows_it_even_if_it_is_ignored(tmp_path):
    exports = files(a=of_ward("East", [1]), b=of_ward("West", [1]))
    columns = "table,column,header\ndemand_history,ignore,Department\n"
    assert '"east" and "west"' in refusal(read, tmp_path, exports, columns=columns)


@pytest.mark.parametrize("units", [[5], [5, 6], [5, 6, 7, 8, 9, 10, 11]])
def test_other_numbers_for_the_same_days_are_told(tmp_path, units):
    first, second = history(*daily(units)), history(*daily([2] * len(units)))
    assert DOUBT in warning_text(read(tmp_path, files(east=first, west=second)))
    assert DOUBT in warning_text(
        loaded_in_turn(tmp_path, {"demand_history": first}, {"demand_history": second})
    )


def test_also_where_the_earlier_export_has_other_hospitals(tmp_path):
    everyone = history(*daily([5] * 7), *daily([5] * 40, "B"))
    assert '7 of 7 totals of "A"' in warning_text(read(tmp_path, files(a=everyone, b=SECOND)))


@pytest.mark.parametrize(
    "exports",
    [
        files(ICU_1=FIRST, ICU_2=FIRST.replace(",7\n", ",9\n")),
        files(Blood_Service_export=FIRST, Blood_Service_report=FIRST),
        files(june=FIRST, june_correction=history(*daily([9]))),
        files(a=history(*daily([4, 2, None])), b=history(*daily([5, 6]))),
        files(a=bags("W10001", "W10002"), b=bags("W10001", "W10004")),
    ],
)
def test_corrections_and_rolling_exports_pass(tmp_path, exports):
    assert DOUBT not in warning_text(read(tmp_path, exports))


def test_a_late_row_in_the_next_months_sheet_does_not_replace_the_day(tmp_path):
    sheets = {"May": history("A,2025-05-31,9"), "June": history("A,2025-05-31,1", "A,2025-06-01,7")}
    assert "Keep each date in one sheet" in refusal(read, tmp_path, {"demand_history.xlsx": workbook(sheets)})
