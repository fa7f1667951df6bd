"""What bloodnet does with a finding or a fault of each kind."""

from dataclasses import replace

import pytest

import bloodnet
from bloodnet.findings import Code, Finding, FindingLog
from bloodnet.reporting.dispatch.overview import all_warnings
from tests.regions import history, two_labs
from tests.stock_regions import LINKS, PRODUCTS, one_store, stock


def test_places_with_the_same_words_share_a_finding_and_a_subject_only_if_it_is_the_same():
    log = FindingLog()
    log.warn(Code.TOTALS_LEFT_OUT, "links", "Totals", "a.csv")
    log.warn(Code.SHORT_ROWS, "stock", "Short", "b.csv")
    log.warn(Code.TOTALS_LEFT_OUT, "stock", "Totals", "b.csv")
    log.warn(Code.SHORT_ROWS, "stock", "Short", "c.csv")
    assert list(log) == [
        Finding(Code.TOTALS_LEFT_OUT, "", "Totals: a.csv; b.csv."),
        Finding(Code.SHORT_ROWS, "stock", "Short: b.csv; c.csv."),
    ]


def test_the_code_of_a_fault_survives_being_collected():
    log = FindingLog()
    with log.collecting():
        raise bloodnet.InputError("Which code page?", codes=[Code.ENCODING_UNCLEAR])
    with pytest.raises(bloodnet.InputError) as raised:
        log.raise_faults()
    assert raised.value.codes == {Code.ENCODING_UNCLEAR}


def faults(command, *arguments, **options):
    with pytest.raises(bloodnet.InputError) as raised:
        command(*arguments, **options)
    return raised.value.faults


@pytest.mark.parametrize(("header", "is_repeated"), [("Clinnic", True), ("Remarks of the ward", False)])
def test_a_refusal_repeats_an_unknown_column_only_if_it_looks_like_a_hospital(tmp_path, header, is_repeated):
    pivot = [("date", "General", header), *((day, 20, 2) for _, day, _ in history(10)[1:11])]
    refusal, *notes = faults(bloodnet.check, two_labs(tmp_path / "north", demand_history=pivot))
    assert '"Clinic" has no bounds' in refusal
    assert [note.startswith("Note: Columns that name no facility") for note in notes] == [True] * is_repeated


def test_a_refusal_repeats_the_warnings_on_names_and_translations_and_no_others(tmp_path):
    rows = [("Hospice" if name == "Clinic" else name, *rest) for name, *rest in history()]
    north = two_labs(
        tmp_path / "north",
        demand_history=[*rows, ("Total", "", 99)],
        translations=[("column", "value", "means"), ("facility", "Old", "Nowhere")],
    )
    _, translated, unknown, unmatched = faults(bloodnet.check, north)
    assert translated.startswith("Note: Names are translated to a facility that the region does not have")
    assert unknown.startswith("Note: Left out 30 rows of demand_history for an unknown demand point")
    assert unmatched.startswith("Note: A demand point may have its history under another name")


def test_a_dispatch_without_stock_repeats_only_why_products_was_not_read(tmp_path, sqlite):
    rows = [*history(), ("Total", "", 99)]
    north = two_labs(tmp_path / "north", demand_history=rows, products=[("product",), ("plasma",)])
    assert len(bloodnet.check(north)) > 1
    refusal, why = faults(bloodnet.dispatch, north, db=sqlite)
    assert "has no stock" in refusal
    assert why.startswith("Not read, as stock needs a products table")


def test_a_what_if_that_fills_a_blank_drops_only_that_assumption(tmp_path, sqlite):
    bank = one_store(tmp_path / "bank", products=[row[:2] for row in PRODUCTS])
    usual, what_if = (
        bloodnet.dispatch(bank, dry_run=True, db=sqlite, product="platelets", changes=changes)[0].assumptions
        for changes in ({}, {"holding_cost": 1})
    )
    (dropped,) = set(usual) - set(what_if)
    assert dropped.startswith("holding_cost is blank")


def test_a_link_named_after_its_product_says_whose_the_warning_is(cli, tmp_path):
    names = {"test red cells": "red cells", "agitate": "platelets"}
    header, collect, test, *vans = LINKS
    links = [(*header, "product"), *((*row, "") for row in (collect, *vans))]
    links += [(name, *test[1:], product) for name, product in names.items()]
    on_hand = [row[:-1] for row in stock() if row[2]]
    told = cli("dispatch", one_store(tmp_path / "bank", links=links, stock=on_hand), "--dry-run").err
    assert 'warning: Some links take days ("test red cells")' in told
    assert 'warning: platelets: Some links take days ("agitate")' in told


def test_any_warning_that_names_its_product_gets_no_prefix(tmp_path):
    one, other = bloodnet.dispatch(one_store(tmp_path / "bank"), dry_run=True, db=tmp_path / "no.db")
    runs = [
        replace(run, findings=(Finding(Code.TOO_FEW_FLOWS, link, f"Too few flows: {link}."),))
        for run, link in ((one, f"test {one.product}"), (other, "agitate"))
    ]
    assert all_warnings(runs) == [
        f"Too few flows: test {one.product}.",
        f"{other.product}: Too few flows: agitate.",
    ]
