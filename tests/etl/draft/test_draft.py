"""`init --from`: a region drafted around an export. All exports here are synthetic."""

import datetime as dt
import json

import pandas as pd
import pytest
import xlwt

import bloodnet
from bloodnet_etl.fit.stock import stock_problem
from bloodnet_etl.read.region import read_region
from tests.etl.draft.usage import BAGS, DAYS, DEMAND, NORTH, SOUTH, TOTALS, answer, listed, planned
from tests.etl.regions import history, refusal, totals

EXPORTS = {
    "known headers": listed("Hospital,Date,Units", "{0},{1},{2}"),
    "german": listed("Krankenhaus;Ausgabedatum;Menge;Preis", "{0};{1:%d.%m.%Y};{2};12,50"),
    "codes for headers": listed("ID,X1,SHP_DT,QTY_SHP,EXP_DT", "{1:%j}{2},{0},{1},{2},{1:%Y}-08-01"),
    "a title": "Printed:,2025-07-01\n\n" + listed("Empfänger,Wann,Wieviel", "{0},{1},{2}"),
    "a row a bag": listed("Issued,Ship To,Patient,DIN_TXT,Vol", "{1} 09:30,{0},P{2},W000025{2},280", BAGS),
    "bags under another word": listed("Klinik,Datum,Konserve,Alter", "{0},{1},{2},54", BAGS),
    "a patient's name": listed("Name,Given at,Date,Unit No", "P{2},{0},{1},{2}", BAGS),
    "groups across": listed("Site,Issued On,O+,A+,Total", "{0},{1},{2},0,{2}"),
    "hospitals across": history(
        *(f"{d},{d:%a},6,4,10" for d in DAYS), header=f"Datum,Day,{NORTH},{SOUTH},Total"
    ),
    "dates across": history(NORTH + ",6" * 14, SOUTH + ",4" * 14, header="," + ",".join(map(str, DAYS))),
    "a date in parts": listed("Hôpital,Année,Mois,Jour,Qté", "{0},{1.year},{1.month},{1.day},{2}"),
    "bags with no numbers": listed("Hospital,Date,Group", "{0},{1},O+", BAGS),
    "a folder": {
        "1.csv": listed("Clinica,Fecha,Cantidad", "{0},{1},{2}", DEMAND[:20]),
        "2.txt": listed("Hospital\tDate\tQty", "{0}\t{1}\t{2}", DEMAND[10:]),
    },
    "a file a hospital": {
        f"issues_{name}_{part}.csv": listed("Date,Units", "{1},{2}", [r for r in rows if r[0] == name])
        for name in TOTALS
        for part, rows in (("2025-06", DEMAND[:14]), ("July", DEMAND[14:]))
    },
}


@pytest.mark.parametrize("kind", EXPORTS)
def test_two_commands_give_a_plan(draft, region, kind):
    drafted = draft(EXPORTS[kind])
    assert (drafted.questions, drafted.hospitals) == ([], [NORTH, SOUTH])
    assert (
        "Units: 140" in drafted.understood
        and "Dates: 2025-06-10 to 2025-06-23, 14 days" in drafted.understood
    )
    assert planned(region) == TOTALS


def test_an_old_workbook_with_a_sheet_a_hospital(tmp_path, region):
    book = xlwt.Workbook()
    for name in TOTALS:
        sheet = book.add_sheet(name)
        for at, row in enumerate(
            [("Tanggal", "Jumlah"), *((str(d), n) for who, d, n in DEMAND if who == name)]
        ):
            for column, value in enumerate(row):
                sheet.write(at, column, value)
    book.save(export := tmp_path / "usage.xls")
    before = export.read_bytes()
    assert bloodnet.init(region, export) == region
    assert planned(region) == TOTALS and export.read_bytes() == before


def test_monthly_exports_with_no_hospital_column_are_one_hospitals(draft, region):
    drafted = draft({f"2025-{month:02}.csv": f"Month,Units\n2025-{month:02},30\n" for month in (1, 2, 3)})
    assert planned(region) == {"Hospital": 90} and "Period: a plan covers one month" in drafted.understood


def test_each_run_warns_of_the_placeholders_that_are_left(draft, region):
    def warning():
        return " ".join(text for text in bloodnet.check(region) if "placeholders" in text)

    draft(EXPORTS["known headers"])
    settings = bloodnet.read_network(region).settings
    assert (settings["fit"], settings["distribution"]) == ("forecast", "gamma")
    assert "cost_linear in 3 rows of links; shortage_penalty in 2 rows" in warning()
    answer(region / "links.csv", ".0001", "")
    assert "cost_linear" not in warning() and "shortage_penalty" in warning()
    answer(region / "demand_points.csv", ".0001", "")
    assert not warning()


@pytest.mark.parametrize(
    ("export", "file", "blank", "filled"),
    [
        (listed("Hospital,Date,QTY_A,QTY_B", "{0},{1},99,{2}"), "columns", "units,\n", "units,QTY_B\n"),
        (
            listed("Hospital,Date,Qty,Prod No", "{0},{1},{2},11\n{0},{1},1,27"),
            "translations",
            "11,\nproduct,27,\n",
            "11,red cells\nproduct,27,ignore\n",
        ),
        (
            listed("Hospital,Date,Qty,Estado", "{0},{1},{2},1\n{0},{1},1,2"),
            "translations",
            "1,\nstatus,2,\n",
            "1,count\nstatus,2,ignore\n",
        ),
        (
            history(*(f"{who},{45808 + day.day},{n}" for who, day, n in DEMAND), header="Hospital,When,Qty"),
            "columns",
            "date,\n",
            "date,When\n",
        ),
        (listed("Hospital,Date,N,Age", "{0},{1},{2},50"), "columns", "units,\n", "units,N\n"),
        (
            listed("Hospital,Order date,Issue date,Qty", "{0},2025-01-01,{1},{2}").replace(
                "2025-01-01", "2025-01-02", 3
            ),
            "columns",
            "date,\n",
            "date,Issue date\n",
        ),
        (listed("Hospital,Date,Ref", "{0},{1},{2}", BAGS), "columns", "unit_id,\n", "unit_id,Ref\n"),
        (
            listed("Hospital,Date,Qty,Status", "{0},{1},{2},Issued\n{0},{1},9,ZX"),
            "translations",
            "ZX,\n",
            "ZX,ignore\n",
        ),
        (
            listed("Hospital,Date,Qty,Status", "{0},{1},{2},Issued\n{0},{1},{2},Transfused"),
            "translations",
            "Issued,\nstatus,Transfused,\n",
            "Issued,count\nstatus,Transfused,ignore\n",
        ),
        (
            listed("Hospital,Date,Qty,Prod", "{0},{1},{2},E0336V00\n{0},{1},1,E3077V00"),
            "translations",
            "E0336,\nproduct,E3077,\n",
            "E0336,red cells\nproduct,E3077,ignore\n",
        ),
    ],
)
def test_what_cannot_be_told_is_a_row_to_complete_and_stops_a_run(draft, region, export, file, blank, filled):
    drafted = draft(export)
    assert len(drafted.questions) == 1 and drafted.questions[0].startswith(f"{file}.csv")
    assert f"{file}.csv, row" in refusal(bloodnet.check, region)
    answer(region / f"{file}.csv", blank, filled)
    assert planned(region) == TOTALS


def test_dates_that_allow_both_orders_are_asked_about(draft, region):
    drafted = draft(history(*(f"A,{day:02}/06/2025,5" for day in (1, 2, 3, 5))))
    assert "1 June 2025 or 6 January 2025" in drafted.questions[0]
    assert not any(line.startswith("Dates") for line in drafted.understood)
    assert "date_order" in refusal(bloodnet.check, region)
    answer(region / "settings.csv", "date_order,", "date_order,dmy")
    assert bloodnet.read_network(region).as_of == dt.date(2025, 6, 5)


@pytest.mark.parametrize(
    ("filled", "expected"), [("demand_history,facility,Q\n", {"N": 84, "S": 56}), ("", {"Hospital": 140})]
)
def test_without_the_hospitals_the_draft_waits_for_an_answer(draft, region, filled, expected):
    export = listed("P,Q,Date,Units", "x{2},{0[0]},{1},{2}")
    assert not draft(export).hospitals and not draft(export).hospitals
    assert sorted(file.name for file in region.iterdir()) == ["README.md", "columns.csv"]
    answer(region / "columns.csv", "demand_history,facility,\n", "demand_history,facility,Z\n")
    assert 'no header "Z"' in refusal(draft, export)
    answer(region / "columns.csv", "demand_history,facility,Z\n", filled)
    assert not draft(export).questions and planned(region) == expected


def test_an_unknown_code_page_is_asked_for(draft, region):
    export = listed("병원,일자,수량", "{0},{1},{2}").replace(NORTH, "서울병원").encode("cp949")
    assert "encoding" in draft(export).questions[0]
    answer(region / "settings.csv", "encoding,", "encoding,949")
    assert "서울병원" in draft(export).hospitals and sum(planned(region).values()) == 140


def test_plain_statuses_and_the_names_of_one_product_are_drafted_and_told(draft, region):
    row = "{0},{1},{2},E0336V00,RBC LR,Issued\n{0},{1},1,E0332V00,RBC irradiated,Issued\n"
    row += "{0},{1},9,E0336V00,RBC LR,Expired"
    export = (
        listed("Hospital,Date,Qty,Product code,Descr,Fate_", row)
        + f"{NORTH},{DAYS[0]},500,E3077V00,Apheresis PLT,Issued\n"
    )
    drafted = draft(export)
    assert "Products: platelets 500, red cells 140, irradiated red cells 28" in drafted.understood
    assert 'left out: "Expired" (252 units)' in " ".join(drafted.assumed)
    assert bloodnet.read_network(region).product == "red cells"


@pytest.mark.parametrize(("plasma", "red_cells"), [("FFP", "RBC"), ("GFP", "Erythrozyten")])
def test_each_product_with_a_column_of_its_own_is_drafted(draft, region, plasma, red_cells):
    drafted = draft(listed(f"Hospital,Date,{plasma},{red_cells}", "{0},{1},9,{2}"), stock=True)
    assert (drafted.questions, drafted.products) == ([], [red_cells, plasma])
    assert totals(read_region(region), "product") == {red_cells: 140, plasma: 9 * len(DEMAND)}


def test_rows_with_only_a_volume_are_counted_once_the_analyst_says_so(draft, region):
    export = listed("Hospital,Date,Vol ml", "{0},{1},280", BAGS)
    assert "one a row" in draft(export).questions[0]
    answer(region / "columns.csv", "units,\n", "units,one a row\n")
    assert draft(export).questions == []
    assert planned(region) == TOTALS


def test_a_hospital_that_takes_only_other_products_has_no_demand(draft, region):
    export = (
        listed("Hospital,Date,Unit No,Product", "{0},{1},{2},RBC", BAGS) + f"Burns,{DAYS[3]},999999,FFP\n"
    )
    assert 'other products but no RBC: "Burns"' in " ".join(draft(export).warnings)
    assert bloodnet.read_network(region).demand_points.high[0] == 0


@pytest.mark.parametrize(
    ("units", "missing"),
    [
        ([1, None, 2, None, None, 1, 4] * 2, "zero"),
        ([1, None, 0, None, None, 1, 4] * 2, "skip"),
        ([40, 50, 45, 40, None, None, 50] * 2, "zero"),
        ([40, 50, None, *[45] * 11], "skip"),
        ([40, None, None, None, 50, None, None, None, None, 45, None, None, None, 40], None),
    ],
)
def test_what_a_gap_means(draft, region, units, missing):
    drafted = draft(history(*(f"A,{day},{n}" for day, n in zip(DAYS, units, strict=True) if n is not None)))
    assert read_region(region).settings.get("missing") == missing
    assert "no record" in " ".join(drafted.assumed if missing else drafted.questions)


def test_names_stay_text_and_never_clash_with_the_drafts_own(draft, region):
    drafted = draft(history("=1+1,2025-06-01,3", "donors,2025-06-01,4", "DONORS,2025-06-02,4"))
    assert drafted.hospitals == ["=1+1", "donors"] and planned(region) == {"=1+1": 3, "donors": 8}
    assert not pd.read_csv(region / "facilities.csv")["facility"].str.startswith("=").any()


def test_with_stock_an_unfilled_count_is_no_empty_shelf(draft, region):
    draft(listed("Hospital,Date,Qty,Product,ABO", "{0},{1},{2},RBC,O\n{0},{1},1,Platelets,A"), stock=True)
    products = read_region(region).products
    assert dict(zip(products["product"], products["shelf_life"], strict=True)) == {"RBC": 35, "Platelets": 5}
    assert "has no rows of stock" in refusal(stock_problem, read_region(region), "RBC")
    answer(region / "stock.csv", "units\n", "units\nBlood center,RBC,O,2025-07-10,30\n")
    assert stock_problem(read_region(region), "RBC")[0].stock["units"].sum() == 30


@pytest.mark.parametrize(
    ("export", "stock", "message"),
    [
        ("", False, "holds no table of demand"),
        ("Hospital,Date,Units\n", False, "holds no table of demand"),
        ("Dear colleague\nhere it is\n", False, "holds no table of demand"),
        ({"notes.pdf": "x"}, False, "holds no export"),
        (
            {"RBC.csv": "Date,Units\n2025-06-01,3\n", "FFP.csv": "Date,Units\n2025-06-01,3\n"},
            False,
            "may hold several",
        ),
        (history("A,2025-01,3", "A,2025-02,3"), True, "stock is planned day by day"),
    ],
)
def test_what_is_no_export_is_refused_and_nothing_is_written(draft, region, export, stock, message):
    assert message in refusal(draft, export, stock=stock) and not region.exists()


def test_nothing_is_overwritten(draft, region, tmp_path):
    region.mkdir()
    (region / "Links.xlsx").write_text("mine")
    assert "already holds Links.xlsx" in refusal(draft, EXPORTS["known headers"])
    assert [file.name for file in region.iterdir()] == ["Links.xlsx"]
    assert "never changed" in refusal(bloodnet.init, region, region)
    assert "no such file" in refusal(bloodnet.init, tmp_path / "new", tmp_path / "absent.csv")


def test_an_export_that_is_in_its_place_stays_there(region):
    region.mkdir()
    (region / "demand_history.csv").write_text(EXPORTS["known headers"])
    bloodnet.init(region, region / "demand_history.csv")
    assert planned(region) == TOTALS and not (region / "demand_history").exists()


def test_the_command_says_what_it_understood(cli, tmp_path):
    (tmp_path / "issues.csv").write_text(EXPORTS["german"])
    said = cli("init", "north", "--from", tmp_path / "issues.csv").out
    assert '  Columns left out: "Preis"\n' in said and said.endswith("Plan it with: bloodnet run north\n")
    assert (
        json.loads(cli("init", "other", "--from", tmp_path / "issues.csv", "--json").out)["questions"] == []
    )


@pytest.mark.parametrize("name", ["2025-06-24.csv", "a.csv"])
def test_a_later_export_corrects_the_first_whatever_its_name(draft, region, name):
    draft(EXPORTS["known headers"], name="usage.dat")
    (region / "demand_history" / name).write_text(history(f"{NORTH},{DAYS[-1]},16"))
    assert planned(region) == {NORTH: 94, SOUTH: 56}
