"""What a draft makes of an export's products. The ISBT 128 codes here are made up."""

import pytest

import bloodnet
from bloodnet_etl.read.region import read_region
from tests.etl.draft.exports import read_csv
from tests.etl.draft.usage import DAYS, DEMAND, NORTH, SOUTH, TOTALS, answer, listed, planned
from tests.etl.regions import history, refusal, totals


def two_products(header, north, south):
    """North has only one product, and South only another."""
    rows = (f"{who},{day},{units},{north if who == NORTH else south}" for who, day, units in DEMAND)
    return history(*rows, header=f"Hospital,Date,Units,{header}")


def products(region):
    return {name: tuple(rest) for name, *rest in read_csv(region / "products.csv")[1:]}


def demand(region):
    return totals(read_region(region), "product")


@pytest.mark.parametrize(
    ("header", "ordinary", "special", "expected"),
    [
        ("Product", "RBC", "RBC washed", {"RBC": ("35", "red_cells"), "RBC washed": ("14", "red_cells")}),
        ("Product", "PLT", "PLT CMV neg", {"PLT": ("5", "platelets"), "PLT CMV neg": ("5", "platelets")}),
        ("Product,Text", "RBC,RBC", "RBC,RBC neonatal", {"RBC neonatal": ("35", "exact")}),
        ("Product code,Text", "K1,RBC", "K2,RBC phenotyped", {"phenotyped red cells": ("35", "exact")}),
        (
            "Product,Product code",
            "RBC,E9001V00",
            "RBC irr,E9002V00",
            {"irradiated red cells": ("28", "red_cells")},
        ),
        (
            "Code,Text,Irradiated",
            "E9001V00,RBC,N",
            "E9002V00,RBC,Y",
            {"irradiated red cells": ("28", "red_cells")},
        ),
        (
            "Code,Text,Attributes",
            "E9001V00,PLT,",
            "E9002V00,PLT,Washed",
            {"washed platelets": ("1", "platelets")},
        ),
        (
            "Bestrahlt",
            "nein",
            "ja",
            {"red cells": ("35", "red_cells"), "irradiated red cells": ("28", "red_cells")},
        ),
    ],
)
def test_special_units_are_a_product_of_their_own(draft, region, header, ordinary, special, expected):
    drafted = draft(two_products(header, ordinary, special), stock=True)
    assert not drafted.questions and expected.items() <= products(region).items()
    assert demand(region) == dict(zip(drafted.products, (84, 56), strict=True))
    assert f'"{list(expected)[-1]}" is a product of its own' in " ".join(drafted.assumed)


@pytest.mark.parametrize(
    ("header", "plain", "treated"),
    [
        ("Product code", "E9001VB0", "E9002V00"),
        ("Product", "Packed cells", "Irradiated RBC"),
        ("Product,Product code", "RBC,E9001V00", "RBC,E9002VA0"),
        ("Product,Irradiated", "Packed cells,N", "Packed cells,Y"),
    ],
)
def test_a_hospital_that_had_only_irradiated_bags_gets_only_those(draft, region, header, plain, treated):
    draft(two_products("Product code,Text", "E9001V00,Packed cells", "E9002V00,Irradiated RBC"), stock=True)
    bags = [
        f"Blood center,{day}{at:05},2025-07-{day},{cells}"
        for day, cells in ((11, plain), (12, treated))
        for at in range(200)
    ]
    (region / "stock.csv").write_text(history(*bags, header=f"Location,Unit No,Expiry,{header}"))
    sent = {
        (row.to, row.expiry.day)
        for dispatch in bloodnet.dispatch(region, dry_run=True, changes={"horizon": 2})
        for row in dispatch.shipments.itertuples()
    }
    assert sent == {(NORTH, 11), (SOUTH, 12)}


def test_the_advice_on_joining_works(draft, region):
    drafted = draft(two_products("Product", "RBC", '"RBC, irradiated"'), stock=True)
    row = 'product,"RBC, irradiated",RBC'
    assert row in " ".join(drafted.assumed)
    (region / "translations.csv").write_text(f"column,value,means\n{row}\n")
    for file in (region / "products.csv", region / "links.csv"):
        file.write_text(
            "".join(line for line in file.read_text().splitlines(True) if "irradiated" not in line)
        )
    assert demand(region) == {"RBC": 140} and planned(region) == TOTALS


@pytest.mark.parametrize(
    ("column", "no", "yes", "kind"),
    [
        ("Irradiated", "N", "Y", "irradiated"),
        ("Irradiation date", "", "2025-06-01", "irradiated"),
        ("CMV", "Pos", "Neg", "CMV-negative"),
        ("Special requirements", "", "Washed", "washed"),
    ],
)
def test_a_column_of_marks_parts_a_product(draft, region, column, no, yes, kind):
    assert not draft(two_products(f"Product,{column}", f"RBC,{no}", f"RBC,{yes}"), stock=True).questions
    assert demand(region) == {"RBC": 84, f"{kind} red cells": 56} and list(products(region)) == list(
        demand(region)
    )


def test_without_stock_the_notes_begin_with_marks_that_a_run_does_not_part(draft):
    assert '"Washed" marks washed units' in draft(two_products("Product,Washed", "RBC,N", "RBC,Y")).assumed[0]


def test_marks_that_cannot_part_a_product_stop_the_draft(draft, region):
    export = two_products("Product,Washed", "RBC,0", "RBC,1")  # a 1 may be one of the row's units
    assert '"Washed" marks washed units' in draft(export, stock=True).questions[0]
    assert "columns.csv, row" in refusal(bloodnet.check, region)
    answer(region / "columns.csv", "ignore,\n", "ignore,Washed\n")
    assert not draft(export, stock=True).questions and demand(region) == {"RBC": 140}


def test_a_neonatal_ward_marks_no_units(draft):
    assert not draft(two_products("Product,Ward", "RBC,Surgery", "RBC,Neonatal")).questions


def test_codes_are_asked_about_and_the_answers_decide_the_other_tables(draft, region):
    export = two_products("Product", "E9001V00", "E9002VA0")
    (question,) = draft(export, stock=True).questions
    assert '"E9001", "E9002"' in question and "need a name of their own" in question
    answer(
        region / "translations.csv",
        "E9001,\nproduct,E9002,\n",
        "E9001,platelets\nproduct,E9002,irradiated platelets\n",
    )
    assert not draft(export, stock=True).questions
    assert list(products(region)) == ["platelets", "irradiated platelets"]
    assert bloodnet.read_network(region).product == "platelets"


def test_bags_for_one_patient_are_no_demand(draft, region):
    row = "{0},{1},{2},E9001V00,RBC\n{0},{1},1,E9001100,RBC"
    drafted = draft(listed("Hospital,Date,Units,Product code,Text", row))
    assert "autologous" in " ".join(drafted.assumed) and demand(region) == {"red cells": 140}


@pytest.mark.parametrize(
    ("name", "title", "units", "expected"),
    [
        ("2025_FFP.csv", "", "Units", "plasma"),
        ("export.csv", "Thrombozytenkonzentrate 2025\n\n", "Units", "platelets"),
        ("export.csv", "", "Platelets issued", "platelets"),
        ("IrradiatedRBC.csv", "", "Units", "irradiated red cells"),
        ("Childrens pediatric hospital.csv", "", "Units", "red cells"),
    ],
)
def test_with_no_column_the_product_is_in_a_name_or_title(draft, region, name, title, units, expected):
    assert not draft(title + listed(f"Hospital,Date,{units}", "{0},{1},{2}"), name, stock=True).questions
    assert list(products(region)) == [expected]


def test_exports_of_different_products_with_no_column_for_it_are_refused(draft):
    export = listed("Hospital,Date,Units", "{0},{1},{2}")
    assert "may hold several" in refusal(draft, {"plt.csv": export, "rbc.csv": export}, "exports")
    assert "may hold several" in refusal(draft, "Plasma\n\n" + export, "plt.csv", stock=True)


def test_an_unknown_name_is_asked_about_and_holds_up_no_other_product(draft, region):
    drafted = draft(listed("Hospital,Date,Units,Product", "{0},{1},9,Kleber\n{0},{1},{2},FFP"), stock=True)
    assert not drafted.questions and 'What is "Kleber"?' in drafted.product_questions[0]
    assert list(products(region)) == ["FFP"] and bloodnet.read_network(region).product == "FFP"


def test_an_unknown_name_that_is_all_a_hospital_takes_must_be_answered(draft, region):
    export = two_products("Product", "RBC", "Konserve")
    assert 'what is "Konserve"?' in draft(export, stock=True).questions[0]
    assert "products.csv, row 3" in refusal(bloodnet.check, region)
    (region / "translations.csv").write_text("column,value,means\nproduct,Konserve,red cells\n")
    assert not draft(export, stock=True).questions and demand(region) == {"red cells": 140}


def test_columns_that_may_count_the_same_units_are_asked_about(draft, region):
    export = listed("Hospital,Date,RBC ordered,RBC issued,FFP", "{0},{1},{2},3,1")
    assert '"RBC ordered", "RBC issued"' in draft(export).questions[0]
    answer(
        region / "translations.csv",
        "ordered,\nproduct,RBC issued,\n",
        "ordered,red cells\nproduct,RBC issued,ignore\n",
    )
    assert not draft(export).questions and demand(region) == {"red cells": 140, "FFP": len(DEMAND)}


def test_a_day_with_a_record_of_another_product_is_no_gap(draft, region):
    rare = "".join(f"{NORTH},{DAYS[at]},8,RBC irradiated\n" for at in (0, 3, 4, 9))
    draft(listed("Hospital,Date,Units,Product", "{0},{1},{2},RBC") + rare, stock=True)
    assert read_region(region).settings["missing"] == "zero"


def test_without_stock_a_hospital_of_other_products_does_not_stop_a_run(draft, region):
    drafted = draft(two_products("Product", "RBC", "FFP"))
    assert not drafted.questions and f'"{SOUTH}"' in " ".join(drafted.assumed)
    assert planned(region) == {NORTH: 84}


def test_a_product_that_cannot_be_forecast_is_told_of_and_stops_no_other(draft, region):
    weekly = "".join(f"Day unit,{day},2,RBC washed,Issued\n" for day in DAYS[::7])
    draft(export := listed("Hospital,Date,Units,Product,Status", "{0},{1},{2},RBC,ZQ") + weekly, stock=True)
    answer(region / "translations.csv", "ZQ,\n", "ZQ,count\n")
    answer(region / "settings.csv", "missing,zero", "missing,skip")
    drafted = draft(export, stock=True)
    assert '"RBC washed" cannot be forecast' in drafted.product_questions[0]
    (region / "stock.csv").write_text("facility,expiry,units\nBlood center,2025-07-09,30\n")
    bloodnet.check(region)
    assert list(products(region)) == ["RBC"] and planned(region) == TOTALS


def test_the_advice_on_dispatching_an_unknown_product_works(draft, region):
    draft(listed("Hospital,Date,Units,Product", "{0},{1},2,Kleber\n{0},{1},{2},Washed PLT"), stock=True)
    for file, row in (
        ("products.csv", "Kleber,90,exact"),
        ("links.csv", "make,Donors,Blood center,50,,,,,Kleber"),
    ):
        (region / file).write_text(f"{(region / file).read_text()}{row}\n")
    (region / "stock.csv").write_text("facility,product,units\nBlood center,Kleber,0\n")
    dispatches = bloodnet.dispatch(region, dry_run=True, changes={"horizon": 2})
    assert [len(dispatch.collections) > 0 for dispatch in dispatches] == [True, True]


def test_a_product_of_a_weekly_clinic_is_dispatched(draft, region):
    weekly = "".join(f"Day unit,{day},2,RBC washed\n" for day in DAYS[::7])
    drafted = draft(listed("Hospital,Date,Units,Product", "{0},{1},{2},RBC") + weekly, stock=True)
    assert list(products(region)) == ["RBC", "RBC washed"] and "Day unit" in drafted.hospitals
    (region / "stock.csv").write_text("facility,product,expiry,units\nBlood center,RBC washed,2025-07-01,9\n")
    assert len(bloodnet.dispatch(region, dry_run=True, changes={"horizon": 2})) == 2


def test_special_units_may_have_their_own_columns_of_groups(draft, region):
    draft(listed("Hospital,Date,RBC O+,RBC A+,RBC irr O+,RBC irr A+", "{0},{1},{2},0,1,0"), stock=True)
    assert demand(region) == {"RBC": 140, "RBC irr": len(DEMAND)}
