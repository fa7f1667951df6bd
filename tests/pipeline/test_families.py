"""Whole blood and what is made from it are planned, stored and exported together."""

import datetime as dt
import json
import logging

import pandas as pd
import pytest

import bloodnet
from bloodnet.findings import Code, Severity
from bloodnet.pipeline import batches, dispatching
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus, Reason
from tests.docs.test_examples import QUERIES
from tests.regions import LAST_DAY, count, write_tables
from tests.reporting.sheets import words_of_pages
from tests.stock_regions import DIARY, MORNING, history, one_family, separated_stock

BLOOD = "whole blood"
FAMILY = ["platelets", "red cells", BLOOD]
DAY = dt.timedelta(1)


@pytest.fixture
def bank(tmp_path):
    return one_family(tmp_path / "bank")


@pytest.fixture
def seen(monkeypatch):
    """Who is planned together. The orders are by hand: book 10 donors a component, and make up to 8."""
    planned = []

    def policy(given):
        planned.append(names := [each.product.name for each in given.products])
        lines, today = [], given.date
        for each in given.products if BLOOD in names else ():
            if each.component:
                made = Order(OrderKind.PRODUCTION, each.product.name, today, ("test",), "", 8)
                lines.append(made._replace(expiry=today + 5 * DAY, expected_units=7.5))
                continue
            booking = Order(OrderKind.COLLECTION, BLOOD, today + 3 * DAY, ("hall",), "", 10 * len(names[1:]))
            for date, units in zip(each.firm_orders["date"].dt.date, each.firm_orders["units"], strict=True):
                status = OrderStatus.OUTLOOK if date > today else OrderStatus.ORDER
                lines += [booking._replace(date=date, units=units, status=status, reason=Reason.FIRM)] * (
                    units > 0
                )
            lines.append(booking)
        return Orders(tuple(lines))

    monkeypatch.setattr(dispatching, "plan_orders", policy)
    return planned


def outcomes(db):
    return bloodnet.nightly(db=db)[["product", "outcome"]].to_numpy().tolist()


def dispatched(*arguments, **options):
    """Every run, though some fail."""
    with pytest.raises(bloodnet.BloodnetError) as error:
        bloodnet.dispatch(*arguments, **options)
    return error.value.dispatches


def booked(run):
    return run.collections.query("status == 'order'")["units"].tolist()


def top_warning(run, code):
    (warning,) = run.findings_of(code)
    assert warning.severity is Severity.ACT_TODAY
    return warning.text


def test_a_family_is_stored_and_read_back_whole(db, bank, seen):
    runs = bloodnet.dispatch(bank, db=db)
    assert [run.product for run in runs] == FAMILY
    assert seen == [FAMILY]
    totals = [[run.totals[name] for name in ("made", "collected", "trips")] for run in runs]
    assert totals == [[7.5, 0, 0], [7.5, 0, 0], [0, 15, 0]]
    for run in runs:
        stored = bloodnet.show(run.run_id, db=db)
        assert (stored.totals, stored.checked_orders()) == (run.totals, run.checked_orders())
        assert stored.problem.demand_mean.shape == run.problem.demand_mean.shape
    assert bloodnet.verify(db=db)["verified"].all()
    assert outcomes(db) == [[name, "unchanged"] for name in FAMILY]

    def rows(query):
        return bloodnet.sql(query, db=db).astype(object).to_numpy().tolist()

    columns = "link, CAST(date AS text), units, expected_turnout, CAST(book_by AS text)"
    assert rows(f"SELECT {columns} FROM dispatch_collections WHERE status = 'order'") == [
        ["hall", str(MORNING + 3 * DAY), 20, 16, str(MORNING)]
    ]
    assert rows("SELECT product, facility, units, to_facility FROM dispatch_production ORDER BY 1") == [
        [name, "Lab", 8, "Store"] for name in FAMILY[:2]
    ]
    (to_book,) = bloodnet.sql(next(each for each in QUERIES if "book_by" in each), db=db).itertuples()
    assert (to_book.link, to_book.units) == ("hall", 20)


def test_every_command_takes_the_run_of_the_donations(sqlite, bank, seen, cli, tmp_path):
    said = json.loads(cli("dispatch", bank, "--db", sqlite, "--json").out)
    assert [(row["route"], row["units"]) for row in said[0]["production"]] == [(["test"], 8)]
    assert bloodnet.show("latest", db=sqlite).product == bloodnet.show("bank", db=sqlite).product != BLOOD
    assert bloodnet.regions(db=sqlite)["latest_run"].tolist() == [2]
    assert f"For {BLOOD}, give run 3." in cli("show", "--db", sqlite).err
    for command in (["runs"], ["show", 3], ["report", 3, "--output", tmp_path / "page.html"]):
        cli(*command, "--db", sqlite)
    for name in ("run.xlsx", "run.graphml"):
        cli("export", 3, tmp_path / name, "--db", sqlite)
    bloodnet.dispatch(db=sqlite, product=BLOOD, changes=["links.hall.multiplier_sd=0.2"])
    assert "links.hall.multiplier_sd" in cli("diff", 3, 6, "--db", sqlite).out
    cli("diff", 2, 3, "--db", sqlite)


@pytest.mark.parametrize("product", FAMILY)
def test_one_product_is_returned_alone_but_stored_with_its_family(sqlite, bank, seen, product):
    (run,) = bloodnet.dispatch(bank, db=sqlite, product=product)
    assert (run.product, run.run_id, seen) == (product, 3, [FAMILY])
    assert sorted(bloodnet.runs(db=sqlite)["product"]) == FAMILY


def test_one_product_says_when_the_others_orders_changed_with_it(sqlite, bank, seen):
    bloodnet.dispatch(bank, db=sqlite)
    (same,) = bloodnet.dispatch(db=sqlite, product="platelets")
    assert not same.findings_of(Code.OTHER_ORDERS_CHANGED)
    write_tables(bank, firm_orders=[DIARY[0], ("hall", MORNING, 9), *DIARY[2:]])
    (run,) = bloodnet.dispatch(bank, db=sqlite, product="platelets")
    assert top_warning(run, Code.OTHER_ORDERS_CHANGED).startswith(f'The orders of "{BLOOD}" are')


def test_nightly_logs_the_bookings_and_keeps_an_amendment(sqlite, bank, seen, caplog):
    bloodnet.load(bank, db=sqlite)
    with caplog.at_level(logging.INFO, "bloodnet.nightly"):
        assert outcomes(sqlite) == [[name, "planned"] for name in FAMILY]
    assert ", book 20 donors" in caplog.text
    assert ", make about 8 units and send 0 units" in caplog.text
    bloodnet.amend(reason="They are there.", keep="hall", db=sqlite)
    assert outcomes(sqlite) == [[name, "unchanged"] for name in FAMILY]
    write_tables(bank, stock=[*separated_stock(), ("Store", "platelets", "O+", MORNING, 1, "")])
    assert outcomes(sqlite) == [[name, "planned"] for name in FAMILY]
    newest = bloodnet.show(int(bloodnet.runs(db=sqlite)["run_id"].max()), db=sqlite)
    assert [each.why for each in newest.amendments] == ["They are there."]


def test_a_fault_in_one_components_stock_leaves_the_bookings_as_they_were(sqlite, bank, seen):
    expired = ("Store", "platelets", "O+", LAST_DAY - 30 * DAY, 9, "")
    write_tables(bank, stock=[*separated_stock("platelets"), expired])
    platelets, red_cells, blood = dispatched(bank, db=sqlite)
    assert (platelets.status, platelets.problem, red_cells.status) == ("failed", None, "checked")
    assert (seen, booked(blood), count(sqlite, "dispatch_production")) == ([FAMILY], [20], 1)
    said = top_warning(blood, Code.COMPONENT_FAILED)
    assert '"platelets" has no orders, so the laboratory should make it as usual' in said
    assert "still allow for its usual use" in said
    write_tables(bank, stock=separated_stock())
    assert outcomes(sqlite) == [[name, "planned"] for name in FAMILY]
    assert not bloodnet.show(6, db=sqlite).findings_of(Code.COMPONENT_FAILED)


def test_a_fault_in_the_count_of_donations_leaves_the_components_their_shipments(sqlite, bank):
    """By the real planner."""
    write_tables(bank, stock=[*separated_stock(BLOOD), ("Lab", BLOOD, "", "", -20, MORNING)])
    *components, blood = dispatched(bank, db=sqlite)
    assert (blood.status, blood.problem) == ("failed", None)
    for run in components:
        assert (len(run.shipments) > 0, len(run.production)) == (True, 0)
        top_warning(run, Code.DONATIONS_FAILED)


def failing(monkeypatch, module, step, when):
    sound = getattr(module, step)

    def faulty(first, *others):
        names = [each.product.name for each in getattr(first, "products", [first])]
        return 1 / 0 if when(names) else sound(first, *others)

    monkeypatch.setattr(module, step, faulty)


def test_a_component_that_cannot_be_planned_is_dropped_and_the_rest_stay_together(bank, seen, monkeypatch):
    failing(monkeypatch, dispatching, "plan_orders", lambda names: "platelets" in names)
    platelets, red_cells, blood = dispatched(bank, True)
    assert (platelets.status, len(red_cells.production), booked(blood)) == ("failed", 1, [10])
    assert set(map(tuple, seen)) == {("red cells", BLOOD)}
    assert "may be too few" in top_warning(blood, Code.COMPONENT_FAILED)


@pytest.mark.parametrize(
    ("module", "step", "when"),
    [
        (dispatching, "plan_orders", lambda names: BLOOD in names),
        (dispatching, "plan_orders", lambda names: len(names) == 3),
        (batches, "project", lambda names: BLOOD in names),
    ],
)
def test_if_the_donations_fail_the_components_say_that_nothing_is_made(
    sqlite, bank, seen, monkeypatch, tmp_path, module, step, when
):
    failing(monkeypatch, module, step, when)
    *components, blood = dispatched(bank, db=sqlite)
    assert (blood.status, bloodnet.regions(db=sqlite)["status"].tolist()) == ("failed", ["failed"])
    assert [BLOOD] not in seen
    for run in components:
        assert (run.status, len(run.production)) == ("checked", 0)
        assert "Nothing could be planned for the laboratory" in top_warning(run, Code.DONATIONS_FAILED)


def test_donations_are_never_planned_alone(bank, seen, monkeypatch):
    failing(monkeypatch, dispatching, "plan_orders", lambda names: names != [BLOOD])
    assert ([run.status for run in dispatched(bank, True)], seen) == (["failed"] * 3, [])


@pytest.mark.parametrize(("rows", "is_lacking"), [([], True), ([("hall", MORNING + 3 * DAY, 0)], False)])
def test_a_booking_that_never_reached_the_diary_is_named(sqlite, bank, seen, rows, is_lacking):
    bloodnet.dispatch(bank, db=sqlite)
    stock = [*separated_stock(BLOOD), ("Store", "platelets", "O+", MORNING + DAY, 1, "")]
    write_tables(bank, demand_history=history(MORNING), stock=stock, firm_orders=[*DIARY, *rows])
    for _ in ("the next morning", "and again"):
        blood = bloodnet.dispatch(bank, db=sqlite)[-1]
        texts = [each.text for each in blood.findings_of(Code.BOOKING_NOT_IN_DIARY)]
        lack = f'Run 3 ordered bookings that firm_orders lacks: 20 donors for "hall" on {MORNING + 3 * DAY}.'
        assert [text.startswith(lack) for text in texts] == [True] * is_lacking


def test_the_export_of_any_member_gives_the_whole_familys_orders(sqlite, bank, tmp_path):
    """By the real planner."""
    runs = bloodnet.dispatch(bank, db=sqlite)
    (amended,) = bloodnet.amend(reason="Gone.", keep="van-general", product="red cells", db=sqlite)
    folders = [
        bloodnet.export(run.run_id, tmp_path / str(run.run_id), db=sqlite) for run in (amended, runs[-1])
    ]
    for folder in folders:
        for run, again in zip(runs, bloodnet.dispatch(folder, True, db=sqlite), strict=True):
            pd.testing.assert_frame_equal(run.problem.stock, again.problem.stock)
            for name, table in run.result_tables().items():
                pd.testing.assert_frame_equal(table, again.result_tables()[name], check_dtype=False)


@pytest.mark.parametrize(("broken", "left"), [("platelets", FAMILY[1:]), (BLOOD, FAMILY[:2])])
def test_the_export_of_a_family_that_lacked_a_member_can_be_read(
    sqlite, bank, seen, tmp_path, monkeypatch, broken, left
):
    sound = dispatching.scenario_problem

    def faulty(region, product, *more):
        return 1 / 0 if product == broken else sound(region, product, *more)

    with monkeypatch.context() as patched:
        patched.setattr(dispatching, "scenario_problem", faulty)
        (run,) = bloodnet.dispatch(bank, db=sqlite, product="red cells")
    again = bloodnet.dispatch(bloodnet.export(run.run_id, tmp_path / "again", db=sqlite), True, db=sqlite)
    assert [each.product for each in again] == left


def test_a_components_sheet_has_its_donations(cli, bank, seen, tmp_path):
    path = tmp_path / "today.html"
    for command in (("dispatch", bank, "--product", "platelets"), ("show", "latest"), ("sheet",)):
        cli(*command, "--output", path)
        summary, *_, laboratory = words_of_pages(path)
        assert "Donors to book today: whole blood 20." in summary and "AT MOST 8" in laboratory
        assert ("NOT ON THIS SHEET: red cells." in summary) == (command != ("sheet",))
