"""Codes and old names, in the files and in the stored history."""

import datetime as dt
import re
from dataclasses import replace

import pytest

import bloodnet
from bloodnet.region.histories import renamed
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.read.history import merge_history
from tests.etl.regions import (
    A_FROM_HISTORY,
    BOUNDS,
    FACILITIES,
    LAST_DAY,
    LINKS,
    daily,
    history,
    loaded_in_turn,
    read,
    refusal,
    totals,
    translations,
    warning_text,
    write,
)

PRODUCTS = "facility,date,units,product"
MAY = LAST_DAY - dt.timedelta(30)
UNITS = [50 + day % 7 for day in range(30)]


def of_products(*series):
    return history(
        *(row for name, units, last in series for row in daily(units, last=last, more=f",{name}")),
        header=PRODUCTS,
    )


def advised_row(region):
    return re.search(r"add the row (.*?) to translations", warning_text(region))[1]


def test_codes_of_one_product_are_added_and_ignored_rows_are_dropped(tmp_path):
    rows = history(
        "H1,2025-06-01,3,E1",
        "h1,2025-06-01,4,e2",
        "A,2025-06-01,x,TEST",
        "Lab,2025-06-01,9,E1",
        header=PRODUCTS,
    )
    table = translations(
        "facility,H1,a",
        "facility,Lab,ignore",
        "product,E1,red cells",
        "Product,E2,Red Cells",
        "product,TEST,IGNORE",
    )
    region = read(tmp_path, demand_history=rows, translations=table)
    assert (totals(region, "facility", "product"), region.warnings) == ({("A", "red cells"): 7}, ())


def test_translated_names_may_head_the_columns(tmp_path):
    table = translations("facility,H1,A", "blood_group,G1,O+", "blood_group,G2,A+")
    assert totals(
        read(tmp_path, demand_history="date,H1,B\n2025-06-01,3,4\n", translations=table), "facility"
    ) == {"A": 3, "B": 4}
    region = read(tmp_path, demand_history="facility,date,G1,G2\nA,2025-06-01,3,4\n", translations=table)
    assert totals(region, "blood_group") == {"O+": 3, "A+": 4}


def test_a_name_that_was_changed_twice(tmp_path):
    table = translations("facility,First,Second", "facility,Second,A")
    assert totals(
        read(tmp_path, demand_history=history("First,2025-06-01,3"), translations=table), "facility"
    ) == {"A": 3}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["produkt,a,b"], 'Did you mean "product"'),
        (["status,Issued,yes"], "means count or ignore"),
        (["product,a,b", "product,A,c"], 'already means "b", in row 2'),
        (["product,a,b", "product,b,a"], "in a circle"),
        (["product,a,"], 'column "means": is blank'),
    ],
)
def test_faults_in_the_table(tmp_path, rows, words):
    assert words in refusal(read, tmp_path, translations=translations(*rows))


def test_a_file_that_only_shares_the_name_is_left_out(tmp_path):
    assert "translations was not read" in warning_text(
        read(tmp_path, translations="english,welsh\nblood,gwaed\n")
    )


def test_the_setting_product_may_be_an_old_name(tmp_path):
    region = read(
        tmp_path,
        demand_points=A_FROM_HISTORY,
        demand_history=of_products(("RBC", UNITS, MAY), ("Red cells", UNITS, LAST_DAY), ("FFP", [1], MAY)),
        translations=translations("product,RBC,Red cells"),
        settings={"product": "RBC"},
    )
    assert fit_network(region).demand_points.observations[0] == 60


RENAMED_NETWORK = {
    "facilities": FACILITIES.replace("A,", '"Ash, General",'),
    "links": LINKS.replace("C,A", 'C,"Ash, General"'),
    "demand_points": BOUNDS.replace("A,", '"Ash, General",'),
}


@pytest.mark.parametrize("network", [{}, RENAMED_NETWORK])
@pytest.mark.parametrize("new_days", [1, 30])
def test_a_renamed_hospital_is_told_with_the_row_that_joins_it(tmp_path, network, new_days):
    old = history(*daily(UNITS, last=LAST_DAY - dt.timedelta(new_days)))
    new = history(*daily(UNITS[:new_days], '"Ash, General"'))
    nights = [{"demand_history": old}, {"demand_history": new, **network}]
    for folder, loads in (
        (tmp_path / "stored", nights),
        (tmp_path / "file", [{**nights[1], "demand_history": old + new.partition("\n")[2]}]),
    ):
        loads[-1]["translations"] = translations(advised_row(loaded_in_turn(folder, *loads)))
        joined = loaded_in_turn(folder, *loads)
        assert list(totals(joined, "facility").values()) == [sum(UNITS) + sum(UNITS[:new_days])]
        assert joined.warnings == ()


def test_a_hospital_renamed_in_the_network_alone_is_refused_with_the_row_that_mends_it(tmp_path):
    network = RENAMED_NETWORK | {"demand_points": A_FROM_HISTORY.replace("A,", '"Ash, General",')}
    region = read(tmp_path, demand_history=history(*daily(UNITS)), **network)
    assert 'add the row facility,A,"Ash, General"' in refusal(fit_network, region)


def test_two_demand_points_may_be_one_hospital(tmp_path):
    region = read(tmp_path, demand_history=history(*daily(UNITS, last=MAY), *daily(UNITS, "B")))
    assert 'take "A" out of the network, and add the row facility,A,B' in warning_text(region)


def test_clinics_that_order_now_and_then_are_no_renames(tmp_path):
    rows = history(
        *daily([2, 1, 2, 1], last=LAST_DAY - dt.timedelta(9), step=10), *daily([1, 2], "B", step=8)
    )
    assert read(tmp_path, demand_history=rows).warnings == ()


@pytest.mark.parametrize("last", [MAY, LAST_DAY - dt.timedelta(1)])
def test_a_renamed_product_is_told_also_where_its_days_are_sent_again(tmp_path, last):
    nights = [
        {"demand_history": of_products(series), "settings": {"product": "RBC"}}
        for series in (("RBC", (UNITS * 2)[:-1], last), ("Red cells", UNITS, LAST_DAY))
    ]
    assert advised_row(loaded_in_turn(tmp_path, *nights)) == "product,Red cells,RBC"


def test_a_product_whose_whole_history_is_sent_under_a_new_name_is_told(tmp_path):
    series = ("P1", UNITS[:-1], LAST_DAY - dt.timedelta(1)), ("Q7", UNITS, LAST_DAY)
    nights = [{"demand_history": of_products(one), "settings": {"product": "P1"}} for one in series]
    assert advised_row(loaded_in_turn(tmp_path, *nights)) == "product,Q7,P1"


def test_a_hospital_that_is_a_day_late_is_not_taken_for_another(tmp_path):
    rows = history(*daily(UNITS, last=LAST_DAY - dt.timedelta(1)), *daily(UNITS[:20], "Elm"))
    assert "translations" not in warning_text(read(tmp_path, demand_history=rows))


def test_a_name_that_is_translated_to_itself_is_no_old_name(tmp_path):
    rows = history(*daily(UNITS, last=MAY), *daily(UNITS, "B"))
    assert read(tmp_path, demand_history=rows, translations=translations("facility,A,A")).warnings == ()


def test_a_status_that_is_newly_ignored_tells_which_stored_dates_it_cannot_correct(tmp_path):
    header = "facility,date,units,status"
    region = loaded_in_turn(
        tmp_path,
        {"demand_history": history(*daily([1, 2, 3], more=",Moved"), header=header)},
        {
            "demand_history": history(*daily([3], more=",Moved"), header=header),
            "translations": translations("status,Moved,ignore"),
        },
    )
    assert totals(region, "facility") == {"A": 3}
    assert '"Moved", 2025-06-28 to 2025-06-29' in warning_text(region)


def test_a_product_renamed_at_one_hospital_is_told(tmp_path):
    rows = of_products(("RBC", UNITS, MAY), ("EK", UNITS, LAST_DAY)) + "\n".join(
        daily(UNITS * 2, "B", more=",RBC")
    )
    assert advised_row(read(tmp_path, demand_history=rows, settings={"product": "RBC"})) == "product,EK,RBC"


def test_a_planned_product_that_stops_is_told_but_is_not_joined_to_another(tmp_path):
    rows = of_products(("RBC", UNITS, MAY), ("Platelets", UNITS, LAST_DAY))
    said = warning_text(read(tmp_path, demand_history=rows, settings={"product": "RBC"}))
    assert '"RBC" (2025-05-31, not 2025-06-30)' in said and "translations" not in said


def test_a_new_product_code_is_told(tmp_path):
    rows = of_products(("E0336V00", UNITS, LAST_DAY), ("E0382V00", [2], LAST_DAY))
    region = read(
        tmp_path,
        demand_history=rows,
        settings={"product": "RBC"},
        translations=translations("product,E0336V00,RBC"),
    )
    assert 'are not planned: "E0382V00"' in warning_text(region)


def test_days_stored_under_both_names_count_once_when_they_are_joined(tmp_path):
    region = loaded_in_turn(
        tmp_path,
        {"demand_history": of_products(("RBC", UNITS[:20], LAST_DAY - dt.timedelta(10)))},
        {"demand_history": of_products(("Red cells", UNITS[10:], LAST_DAY))},
        {"translations": translations("product,RBC,Red cells")},
    )
    assert totals(region, "product") == {"Red cells": sum(UNITS)}
    assert "now count once" in warning_text(region)


def test_stored_codes_with_their_own_units_are_added_and_told(tmp_path):
    region = loaded_in_turn(
        tmp_path,
        {"demand_history": of_products(("E1", UNITS, LAST_DAY), ("E2", [1] * 30, LAST_DAY))},
        {"translations": translations("product,E1,RBC", "product,E2,RBC")},
    )
    assert totals(region, "product") == {"RBC": sum(UNITS) + 30}
    assert '"E1", "E2", on 30 dates' in warning_text(region)


def test_a_group_stored_under_an_old_spelling_is_replaced(tmp_path):
    header = "facility,date,units,group"
    stored = read(tmp_path, demand_history=history(*daily([5, 6, 7], more=",O+"), header=header))
    rows = stored.demand_history
    stored = replace(
        stored, demand_history=rows.assign(blood_group=renamed(rows["blood_group"], lambda _: "O-Positive"))
    )
    loaded = read(tmp_path, demand_history=history(*daily([9], more=",O+"), header=header))
    assert totals(merge_history(stored, loaded), "blood_group") == {"O+": 20}


def test_a_translation_reaches_the_stored_history_and_can_be_taken_back(tmp_path, db):
    def load(*rows, **tables):
        folder = write(
            tmp_path / "r",
            demand_points=A_FROM_HISTORY,
            settings={"product": "RBC"},
            translations=translations(*rows),
            **tables,
        )
        bloodnet.load(folder, db=db)
        found = bloodnet.sql(
            "SELECT product, sum(units) AS units FROM demand_records GROUP BY product", db=db
        )
        return dict(found.to_numpy().tolist()), bloodnet.run("r", db=db).demand_points["demand_high"][0]

    codes = of_products(("E1", [5, 5], LAST_DAY), ("E2", [2, 2], LAST_DAY))
    assert load("product,E1,RBC", "product,E2,RBC", demand_history=codes) == ({"RBC": 14}, 7)
    (tmp_path / "r" / "demand_history.csv").unlink()
    assert load("product,E1,RBC", "product,E2,ignore") == ({"RBC": 10}, 5)
    assert load("product,E1,FFP", "product,E2,RBC") == ({"FFP": 10, "RBC": 4}, 2)
    resent = of_products(("RBC", [3, 3], LAST_DAY))
    assert load("product,E1,FFP", "product,E2,RBC", demand_history=resent) == ({"FFP": 10, "RBC": 6}, 3)
