"""Which sheet holds the demand and which column the hospital; and drafting again with the answers."""

import datetime as dt
import shutil
import subprocess

import pytest

import bloodnet
from bloodnet.pipeline.drafting import write_draft
from tests.etl.draft.exports import write_book
from tests.etl.draft.usage import BAGS, DAYS, DEMAND, NORTH, SOUTH, TOTALS, answer, listed, planned
from tests.etl.regions import history, refusal

ORDERS = [["Hospital", "Date", "Units"], *([who, str(day), units] for who, day, units in DEMAND)]
NOTES = [["Who", "Phone"], ["Night desk", "555 0100"]]


def test_the_sheets_that_were_read_and_left_out_are_named(tmp_path, region):
    count = [["Fridge", "Expiry", "Units"], *[["Main", "2025-07-01", 3]] * 50]
    drafted = write_draft(
        region, write_book(tmp_path / "b.xlsx", {"Count": count, "Use": ORDERS, "Staff": NOTES}), False
    )
    assert drafted.understood[:2] == [
        'Sheets of b.xlsx read: "Use"',
        'Sheets of b.xlsx left out: "Count", "Staff"',
    ]
    assert planned(region) == TOTALS


@pytest.mark.parametrize(
    "other",
    [
        [["Hospital", "Date", "Units"], [NORTH, "2025-06-10", 1]],
        [["Drive", "Held on", "Donors"], *(["Town hall", str(day), 40] for day in DAYS * 5)],
    ],
)
def test_which_of_two_dated_sheets_is_asked(tmp_path, region, other):
    book = write_book(tmp_path / "b.xlsx", {"Other": other, "Use": ORDERS})
    (question,) = write_draft(region, book, False).questions
    assert question.startswith("Which sheet of b.xlsx") and '"Other"' in question and '"Use"' in question
    assert [file.name for file in region.iterdir()] == ["README.md"]
    write_book(book, {"Other": other, "demand_history": ORDERS})
    assert not write_draft(region, book, False).questions and planned(region) == TOTALS


def test_a_summary_beside_one_other_sheet_may_be_the_demand(tmp_path, region):
    trips = [["Date", "Van", "Km"], *([str(day), "Van 1", 80] for day in DAYS)]
    book = write_book(tmp_path / "b.xlsx", {"Summary": ORDERS, "Trips": trips})
    assert write_draft(region, book, False).questions[0].startswith("Which sheet")


def test_sheets_that_are_named_for_measures_are_no_hospitals(tmp_path, region):
    rows = [row[1:] for row in ORDERS[::2]]
    book = write_book(tmp_path / "b.xlsx", {"Requested": rows, "Wasted": rows})
    assert "not all are named for one" in refusal(write_draft, region, book, False)


def by_number(header, row):
    return listed(header, row, [(1 + (who == SOUTH), day, units) for who, day, units in DEMAND])


@pytest.mark.parametrize(
    ("export", "header", "expected"),
    [
        (by_number("Date,zone_id,Units", "{1},{0},{2}"), "zone_id", {"1": 84, "2": 56}),
        (by_number("Date,Kreis,Units", "{1},{0},1\n{1},{0},{2}"), "Kreis", {"1": 98, "2": 70}),
        (by_number("Date,Kreis,Wieviel", "{1},{0},{2}"), "Kreis", {"1": 84, "2": 56}),
        (listed("Hospital No,Date,Unit No,To", "{2},{1},{2},{0[0]}", BAGS), "To", {"N": 84, "S": 56}),
        (listed("Name,Date,Units,Dest", "x{2},{1},{2},{0[0]}"), "Dest", {"N": 84, "S": 56}),
        (
            history(*(f"{d},6,4,{d.day}" for d in DAYS), header="Date,Oak,Elm,Temperature"),
            "one a column\ndemand_history,ignore,Temperature",
            {"Oak": 84, "Elm": 56},
        ),
        (
            history(*(f"{d},6,4,10" for d in DAYS), header="Date,Oak,Elm,Valley"),
            "one a column\ndemand_history,ignore,Valley",
            {"Oak": 84, "Elm": 56},
        ),
        (
            history(*(f"{d},3,2" for d in DAYS * 2), header="Date,Oak,Elm"),
            "one a column",
            {"Oak": 84, "Elm": 56},
        ),
    ],
)
def test_a_doubt_about_the_hospital_is_asked(draft, region, export, header, expected):
    drafted = draft(export)
    assert not drafted.hospitals and "which column holds the hospital?" in drafted.questions[0]
    answer(region / "columns.csv", "facility,\n", f"facility,{header}\n")
    assert not draft(export).questions and planned(region) == expected


@pytest.mark.parametrize("measures", ["Requested,Supplied", "adults,children", "hospital_beds,admissions"])
def test_columns_of_measures_are_no_hospitals(draft, measures):
    drafted = draft(history(*(f"{day},6,4" for day in DAYS), header=f"Date,{measures}"))
    assert drafted.hospitals in ([], ["Hospital"])


def test_rows_of_measures_are_no_hospitals(draft):
    export = history("Requested" + ",6" * 14, "Supplied" + ",4" * 14, header="," + ",".join(map(str, DAYS)))
    assert "which column holds the hospital?" in draft(export).questions[0]


def test_a_pivots_row_numbers_are_no_hospital(draft, region):
    export = history(*(f"{at},{day},6,4" for at, day in enumerate(DAYS, 1)), header="No,Date,101,102")
    assert not draft(export).questions and planned(region) == {"101": 84, "102": 56}


def test_a_hospital_whose_rows_are_all_left_out_is_not_listed(draft, region):
    export = listed("Hospital,Date,Units,Status", "{0},{1},{2},Issued") + f"Bin,{DAYS[0]},2,ZZ\n"
    draft(export)
    answer(region / "translations.csv", "ZZ,\n", "ZZ,ignore\n")
    assert draft(export).hospitals == [NORTH, SOUTH] and planned(region) == TOTALS


def test_drafting_again_keeps_what_the_analyst_changed_and_no_finished_draft_is_touched(draft, region):
    export = listed("Hospital,Date,Units,Status", "{0},{1},{2},ZQ\n{0},{1},1,Cancelled")
    draft(export)
    answer(region / "translations.csv", "ZQ,\n", "ZQ,count\n")
    answer(region / "settings.csv", "fit,forecast", "fit,range")
    answer(region / "links.csv", ".0001", "")
    answer(region / "demand_history" / "0 export.csv", f"{DAYS[0]},6,", f"{DAYS[0]},16,")
    links = (region / "links.csv").read_bytes()
    assert not draft(export).questions and (region / "links.csv").read_bytes() == links
    assert (
        planned(region) == {NORTH: 94, SOUTH: 56} and bloodnet.read_network(region).settings["fit"] == "range"
    )
    assert "already holds" in refusal(draft, export)


def test_the_exports_copy_may_be_given_as_the_export(draft, region):
    draft(listed("Hospital,Date,Units,Status", "{0},{1},{2},ZQ\n{0},{1},1,Cancelled"))
    answer(region / "translations.csv", "ZQ,\n", "ZQ,count\n")
    assert not write_draft(region, region / "demand_history", False).questions and planned(region) == TOTALS


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_names_still_match_when_a_spreadsheet_has_saved_the_draft_twice(draft, region, tmp_path):
    names = ["=2*3", "+31", "-east", "@home", "0042", "1E3"]
    draft(history(*(f"{name},{day},2" for name in names for day in DAYS)))
    utf8 = "Text - txt - csv (StarCalc):44,34,76"
    command = [
        "soffice",
        f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
        "--headless",
        f"--infilter={utf8}",
    ]
    for _ in range(2):
        files = list(region.glob("*.csv"))
        subprocess.run(
            [*command, "--convert-to", f"csv:{utf8}", "--outdir", tmp_path / "saved", *files], check=True
        )
        shutil.copytree(tmp_path / "saved", region, dirs_exist_ok=True)
    assert planned(region) == dict.fromkeys(names, 28)


def numbered_days(header):
    """A form of June 2025 with the days across, filled in from the 10th to the 23rd."""
    days = range(1, 31)
    return [
        [header, *days],
        *([who, *(n if 10 <= day <= 23 else "" for day in days)] for who, n in ((NORTH, 6), (SOUTH, 4))),
    ]


def month_sheets(header, row):
    """The same demand, from 24 May to 6 June."""
    days = [day - dt.timedelta(17) for day in DAYS]
    rows = [(who, day, n) for day in days for who, n in ((NORTH, 6), (SOUTH, 4))]
    return {
        name: [header, *(row(*one) for one in rows if one[1].month == month)]
        for name, month in (("May 2025", 5), ("June 2025", 6))
    }


BY_HOSPITAL = sorted(DEMAND)
LAYOUTS = {
    "days across": {"June 2025": numbered_days("Klinik")},
    "days under their month": {"Use": [["", "June 2025"], *numbered_days("Hospital")]},
    "groups under products": {
        "Use": [
            ["Klinik", "Datum", "RBC", "", "FFP", ""],
            ["", "", "O+", "A+", "O+", "A+"],
            *([who, str(day), n, 0, 0, 0] for who, day, n in DEMAND),
        ]
    },
    "products under hospitals": {
        "Use": [
            ["Datum", NORTH, "", SOUTH, ""],
            ["", "RBC", "FFP", "RBC", "FFP"],
            *([str(day), 6, 0, 4, 0] for day in DAYS),
        ]
    },
    "a name on its first row": {
        "Use": [
            ["Klinik", "Datum", "Menge"],
            *([who * (day == DAYS[0]), str(day), n] for who, day, n in BY_HOSPITAL),
        ]
    },
    "a name above its rows": {
        "Use": [
            ["Date", "Units"],
            *(row for who, day, n in BY_HOSPITAL for row in [[who]] * (day == DAYS[0]) + [[str(day), n]]),
        ]
    },
    "a sheet a month": month_sheets(["Klinik", "Datum", "Menge"], lambda who, day, n: [who, str(day), n])
    | {"Summary": [["Klinik", "May 2025", "June 2025"], [NORTH, 48, 36], [SOUTH, 32, 24]], "Staff": NOTES},
    "numbered days in a sheet a month": month_sheets(
        ["Tanggal", "Rumah Sakit", "Jumlah kantong"], lambda who, day, n: [day.day, who, n]
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layouts_of_reports_are_drafted(tmp_path, region, layout):
    drafted = write_draft(region, write_book(tmp_path / "b.xlsx", LAYOUTS[layout]), True)
    assert not drafted.questions and planned(region) == TOTALS


def test_a_changed_table_that_the_answers_no_longer_fit_is_asked_about(draft, region):
    export = listed("Hospital,Date,Units,Product", "{0},{1},{2},E5001V00\n{0},{1},1,E5002V00")
    draft(export, stock=True)
    answer(region / "products.csv", ",35,", ",42,")
    answer(region / "translations.csv", "E5001,", "E5001,red cells")
    answer(region / "translations.csv", "E5002,", "E5002,platelets")
    assert 'You changed "products.csv"' in draft(export, stock=True).questions[0]
    (region / "products.csv").unlink()
    assert not draft(export, stock=True).questions
    assert planned(region) == {NORTH: 84 + 14, SOUTH: 56 + 14}
