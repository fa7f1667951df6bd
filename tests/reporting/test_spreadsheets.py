"""What a spreadsheet cannot hold is refused or kept as text. It is never changed in silence."""

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import bloodnet
from bloodnet.reporting.spreadsheets import write_table


def read_back(values, file):
    write_table(pd.DataFrame({"x": pd.Series(values, dtype=object)}), file)
    return [cell for (cell,) in CalamineWorkbook.from_path(file).get_sheet_by_index(0).to_python()[1:]]


def test_odd_text_comes_back_as_it_was(tmp_path):
    texts = [
        "<r>a & <b</r>",
        "_x0041_",
        "bell\x07",
        " padded ",
        "two\nlines",
        "007",
        "mailto:x",
        "é" * 32_767,
    ]
    assert read_back(texts, tmp_path / "out.xlsx") == texts


def test_a_number_that_excel_would_change_is_written_as_text(tmp_path):
    numbers = [999_999_999_999_999, 1_234_567_890_123_456_789, -(10**15) - 1, 1.5e308, np.int64(7)]
    expected = [999_999_999_999_999, "1234567890123456789", "-1000000000000001", "1.5e+308", 7]
    assert read_back(numbers, tmp_path / "out.xlsx") == expected


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (lambda: pd.DataFrame({"note": ["short", "x" * 32_768]}), 'row 3, column "note".* 32,767 characters'),
        (lambda: pd.DataFrame({"note": ["🩸" * 16_384]}), 'row 2, column "note"'),
        (lambda: pd.DataFrame({"x" * 32_768: [1]}), "row 1"),
        (lambda: pd.DataFrame(np.zeros((1, 16_385))), "16,385 columns"),
        (lambda: pd.DataFrame(np.zeros((1_048_576, 1))), "1,048,576 rows"),
    ],
)
def test_a_table_that_does_not_fit_is_refused_and_the_old_file_stays(tmp_path, table, reason):
    file = tmp_path / "out.xlsx"
    file.write_text("old")
    with pytest.raises(bloodnet.InputError, match=f"{reason}.*Write a .csv"):
        write_table(table(), file)
    assert file.read_text() == "old"


def test_a_csv_file_holds_what_a_sheet_cannot(tmp_path):
    write_table(pd.DataFrame({"note": ["x" * 40_000], "bag": [2**62]}), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == f"note,bag\n{'x' * 40_000},{2**62}\n"


def test_bytes_that_are_no_letter_are_spelt_out(tmp_path):
    assert read_back(["caf\udce9"], tmp_path / "out.xlsx") == ["caf\\udce9"]
