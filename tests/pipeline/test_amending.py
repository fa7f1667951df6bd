"""`amend`, from the files to the audit trail."""

import json
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import bloodnet
from bloodnet.pipeline import amending, dispatching
from bloodnet.store.dispatch_rows import DispatchResults
from tests.regions import contents, count, write_tables
from tests.stock_regions import LINKS, MORNING, history, one_store, stock


def numbered(rows):
    """A row for each bag that is on hand."""
    (*header,), *lots = rows
    bags = [(*lot[:4], 1, "") for lot in lots if not lot[5] for _ in range(lot[4])]
    return [(*header, "unit_id"), *((*bag, f"W{at:03}") for at, bag in enumerate(bags))]


@pytest.fixture
def bank(tmp_path):
    minimum = [("facility", "product", "blood_group", "units"), ("Clinic", "red cells", "A+", 3)]
    return one_store(tmp_path / "bank", stock=numbered(stock()), minimum_stock=minimum)


def bags(run, link):
    return sorted(run.bags["unit_id"][run.bags["link"] == link])


def lines(run, link):
    return run.shipments[run.shipments["link"] == link].to_numpy().tolist()


def red_cells(runs):
    return next(run for run in runs if run.product == "red cells")


def test_a_cancelled_van_changes_no_other_and_is_audited(db, bank):
    before = bloodnet.dispatch(bank, db=db)
    after = bloodnet.amend(reason="It'); broke\ndown", cancel="VAN-GENERAL", by="the store", db=db)
    assert [(run.run_id, run.amends) for run in after] == [(3, 1), (4, 2)]
    for old, new in zip(before, after, strict=True):
        assert lines(old, "van-general") and not lines(new, "van-general")
        assert (lines(new, "van-clinic"), bags(new, "van-clinic")) == (
            lines(old, "van-clinic"),
            bags(old, "van-clinic"),
        )
        assert new.collections.equals(old.collections)
        assert new.inputs_digest == old.inputs_digest
        assert bloodnet.show(new.run_id, db=db).amendments == new.amendments

    trail = bloodnet.sql("SELECT * FROM dispatch_amendments WHERE product = 'red cells'", db=db).iloc[0]
    assert list(trail[["who", "what", "why"]]) == ["the store", "cancel van-general", "It'); broke down"]
    assert trail["added_spending"] == pytest.approx(-4 * len(bags(red_cells(before), "van-general")))
    assert trail["added_shortage"] > 0
    assert sorted(bloodnet.sql("SELECT run_id FROM latest_dispatches", db=db)["run_id"]) == [3, 4]
    assert bloodnet.verify(db=db)["verified"].all()

    def vans_of(bag):
        query = f"SELECT link, replaced FROM dispatch_bags WHERE unit_id = '{bag}' ORDER BY run_id"
        return bloodnet.sql(query, db=db).to_numpy().tolist()

    assert vans_of(bags(red_cells(before), "van-clinic")[0]) == [["van-clinic", 1], ["van-clinic", 0]]
    assert vans_of(bags(red_cells(before), "van-general")[0]) == [["van-general", 1]]


def test_the_command_prints_only_what_changed_and_marks_the_sheet(cli, bank, tmp_path):
    cli("dispatch", bank)
    asked = ("amend", "--product", "red cells", "--reason", "hip list", "--send", "van-clinic=O neg:2")
    assert "Nothing was changed" in cli(*asked, "--dry-run").err
    out = cli(*asked, "--output", "sheet.html").out
    assert "Run 3 amends run 2" in out and "van-clinic, O-: add W0" in out
    assert "van-general" not in out and "platelets" not in out
    sheet = (tmp_path / "sheet.html").read_text()
    assert all(words in sheet for words in ("AMENDED", "hip list", "platelets"))
    assert "hip list" in cli("why", "Clinic").out

    one_product = cli(
        "amend", "--reason", "why", "--cancel", "van-general", "--product", "red cells", "--dry-run"
    )
    assert '"van-general" also carries platelets' in one_product.err

    made = json.loads(cli("amend", "--reason", "gone", "--keep", "van-clinic", "--json").out)
    assert made[0].keys() == json.loads(cli("dispatch", "--dry-run", "--json").out)[0].keys()
    assert [(run["amends"], [each["why"] for each in run["amendments"]]) for run in made] == [
        (1, ["gone"]),
        (3, ["hip list", "gone"]),
    ]


def test_one_that_is_impossible_says_why_and_changes_nothing(sqlite, bank):
    bloodnet.load(bank, db=sqlite)
    with pytest.raises(bloodnet.InputError, match="no orders to amend"):
        bloodnet.amend(reason="why", cancel="back", db=sqlite)
    bloodnet.dispatch(db=sqlite)
    before, of_red_cells = contents(sqlite), {"product": "red cells"}
    refusals = {
        "Only 9 could go, as Store has only 9": {"send": {"van-clinic": "O-:10"}, **of_red_cells},
        "takes at most 60": {"send": "collect=61", **of_red_cells},
        "Name one with --product": {"send": "van-clinic=O-:1"},
        'no blood group "B-"': {"send": "van-clinic=B-:1", **of_red_cells},
        "write LINK=GROUP:UNITS": {"send": "van-clinic=O-:1.5"},
        "over its total": {"send": "van-clinic=O-:3, 2", **of_red_cells},
        'Did you mean "van-clinic"': {"cancel": ["van-general", "van-clinik"]},
        'reached by "van-clinic"': {"cancel": "Clinic"},
        "contradict": {"cancel": "back", "keep": "back"},
        "Say what to change": {},
        "--reason must say something": {"cancel": "back", "reason": " "},
        'no product "plasma"': {"cancel": "back", "product": "plasma"},
    }
    for words, asked in refusals.items():
        with pytest.raises(bloodnet.InputError, match=words):
            bloodnet.amend(**{"reason": "why", **asked}, db=sqlite)
    assert contents(sqlite) == before


def test_neither_nightly_nor_dispatch_undoes_it_until_the_next_morning(sqlite, bank):
    bloodnet.dispatch(bank, db=sqlite)
    amended = red_cells(bloodnet.amend(reason="why", cancel="van-clinic", keep="van-general", db=sqlite))
    assert list(bloodnet.nightly(db=sqlite)["outcome"]) == ["unchanged"] * 2

    # A late export, with which the planner would send General nothing.
    more = [
        ("General", "red cells", group, MORNING.replace(day=28), 1, "", f"X{group}{at}")
        for group in ("O+", "A+", "O-")
        for at in range(40)
    ]
    write_tables(bank, stock=[*numbered(stock()), *more])
    assert "planned" in list(bloodnet.nightly(db=sqlite)["outcome"])
    for run in (bloodnet.show("bank", db=sqlite), red_cells(bloodnet.dispatch(bank, db=sqlite))):
        assert (bags(run, "van-general"), bags(run, "van-clinic")) == (bags(amended, "van-general"), [])
        assert (run.amends, len(run.amendments)) == (None, 1)
    assert count(sqlite, "dispatch_amendments") == 2

    write_tables(bank, demand_history=history(MORNING), stock=numbered(stock(31)))
    next_morning = red_cells(bloodnet.dispatch(bank, db=sqlite))
    assert next_morning.amendments == () and bags(next_morning, "van-clinic")


def test_a_van_that_has_left_is_not_refilled_and_a_recalled_bag_on_it_is_named(sqlite, bank):
    bloodnet.dispatch(bank, db=sqlite)
    kept = red_cells(bloodnet.amend(reason="gone", keep="van-general", db=sqlite))
    recalled, booked_in, *others = bags(kept, "van-general")
    rows = (("General", *row[1:]) if row[-1] == booked_in else row for row in numbered(stock()))
    write_tables(bank, stock=[row for row in rows if row[-1] != recalled])
    for _ in range(2):
        run = red_cells(bloodnet.dispatch(bank, db=sqlite))
        assert bags(run, "van-general") == others
        assert any(f'packed or gone with "{recalled}", which' in warning for warning in run.warnings)


def test_keeping_a_van_keeps_the_one_that_brought_its_bags(cli):
    cli("init", "bank", "--stock")
    counted = pd.read_csv("bank/stock.csv")
    counted[~counted["facility"].str.startswith("Norrowdale")].to_csv("bank/stock.csv", index=False)
    bags = red_cells(bloodnet.dispatch("bank", product="red cells")).bags
    van = bags["link"][bags["arrives_from"] == "Wexbury Store"].iloc[0]
    assert f"now fixed: {van}, shuttle north" in " ".join(
        cli("amend", "--keep", van, "--reason", "gone").out.split()
    )
    assert (
        "Reopen that van too" in cli("amend", "--reopen", "shuttle north", "--reason", "back", status=2).err
    )


def test_a_broken_van_stays_cancelled_for_a_product_that_is_dispatched_later(cli, bank):
    cli("dispatch", bank, "--product", "red cells")
    assert "platelets has no orders" in cli("amend", "--cancel", "van-general", "--reason", "It broke").err
    for _ in range(2):
        (platelets,) = bloodnet.dispatch(product="platelets")
        assert ([each.why for each in platelets.amendments], lines(platelets, "van-general")) == (
            ["It broke"],
            [],
        )
    bloodnet.amend(reason="Mended", reopen="van-general")
    assert lines(bloodnet.dispatch(product="platelets")[0], "van-general")


def test_a_line_keeps_its_bags_when_the_morning_is_dispatched_again(sqlite, bank):
    before = red_cells(bloodnet.dispatch(bank, db=sqlite))
    of_group = before.bags[before.bags["blood_group"] == "A+"].sort_values("unit_id")
    assert of_group["link"].unique().tolist() == ["van-clinic", "van-general"]
    write_tables(bank, calendar=[("link", "date", "capacity"), ("van-clinic", MORNING, 0)])
    after = red_cells(bloodnet.dispatch(bank, db=sqlite))
    were, are = (run.bags.query("link == 'van-general' and blood_group == 'A+'") for run in (before, after))
    assert are["unit_id"].tolist() == were["unit_id"].tolist()


def test_two_amendments_at_once_lose_neither(db, bank):
    bloodnet.dispatch(bank, db=db)
    command = [sys.executable, "-m", "bloodnet", "amend", "--db", db, "--reason", "at once", "--cancel"]
    running = [
        subprocess.Popen([*command, link], stdout=subprocess.DEVNULL)
        for link in ("van-general", "van-clinic")
    ]
    assert [each.wait() for each in running] == [0, 0]
    latest = bloodnet.show(db=db)
    assert (len(latest.amendments), lines(latest, "van-general"), lines(latest, "van-clinic")) == (2, [], [])


@pytest.mark.parametrize(
    ("module", "step", "command"),
    [
        (amending, "amend_orders", lambda db: bloodnet.amend(reason="second", keep="van-general", db=db)),
        (dispatching, "plan_orders", lambda db: bloodnet.dispatch(db=db)),
    ],
    ids=["amend", "dispatch"],
)
def test_an_amendment_that_is_stored_while_another_run_is_made_still_holds(
    db, bank, monkeypatch, module, step, command
):
    bloodnet.dispatch(bank, db=db)
    original = getattr(module, step)

    def overtaken(*arguments):
        monkeypatch.setattr(module, step, original)
        bloodnet.amend(reason="first", cancel="van-clinic", db=db)
        return original(*arguments)

    monkeypatch.setattr(module, step, overtaken)
    for run in command(db):
        assert (run.amendments[0].why, lines(run, "van-clinic")) == ("first", [])


def test_verify_finds_an_amendment_that_the_stored_orders_do_not_honour(sqlite, bank, monkeypatch):
    before = red_cells(bloodnet.dispatch(bank, db=sqlite))
    sealed = amending.SealedRun

    def with_earlier_orders(finished):
        return sealed(replace(finished, results=DispatchResults(finished.results.problem, before.tables)))

    monkeypatch.setattr(amending, "SealedRun", with_earlier_orders)
    bloodnet.amend(reason="why", cancel="van-clinic", product="red cells", db=sqlite)
    assert 'Link "van-clinic" is given' in bloodnet.verify(3, db=sqlite)["faults"][0][0]


def test_a_trip_that_products_share_is_saved_once_and_only_when_none_needs_it(db, tmp_path):
    header, *rows = LINKS
    links = [(*header, "fixed_cost"), *((*row, 9 * (row[0] == "van-general")) for row in rows)]
    before = bloodnet.dispatch(one_store(tmp_path / "bank", links=links), db=db)
    fares = [4 * run.shipments["units"][run.shipments["link"] == "van-general"].sum() for run in before]
    assert all(fares)

    def spending(**options):
        runs = bloodnet.amend(reason="Snow", cancel="van-general", dry_run=True, db=db, **options)
        return sum(run.amendments[-1].cost.added_spending for run in runs)

    assert spending(product=before[0].product) == pytest.approx(-fares[0])
    assert spending() == pytest.approx(-sum(fares) - 9)
