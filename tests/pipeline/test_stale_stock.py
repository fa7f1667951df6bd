import datetime as dt

import pytest

import bloodnet
from tests.regions import LAST_DAY, write_tables
from tests.stock_regions import MORNING, PRODUCTS, history, one_store, stock

DAYS_LEFT = [
    ("facility", "product", "blood_group", "days_left", "units"),
    *(("Store", p[0], "O+", 4, 30) for p in PRODUCTS[1:]),
]


def outcomes(db):
    return list(bloodnet.nightly(db=db)["outcome"])


def is_stale(bank, db, **options):
    return any(
        words.startswith("The stock is stale") for words in bloodnet.load(bank, db=db, **options).warnings
    )


@pytest.mark.parametrize("shelves", [stock(), DAYS_LEFT], ids=["expiry", "days left"])
def test_stock_that_stays_while_the_history_moves_on_fails_until_it_changes(sqlite, tmp_path, shelves):
    bank = one_store(tmp_path / "bank", stock=shelves)
    assert not is_stale(bank, sqlite)
    write_tables(bank, demand_history=history(MORNING), stock=[shelves[0], *shelves[:0:-1]])
    for options in ({"dry_run": True}, {}, {"replace": True}):
        with pytest.raises(bloodnet.InputError, match=f"stale.*loaded as of {LAST_DAY}"):
            bloodnet.dispatch(bank, db=sqlite, **options)
    assert is_stale(bank, sqlite)
    assert outcomes(sqlite) == outcomes(sqlite) == ["failed", "failed"]
    write_tables(bank, stock=[(*shelves[0], "counted"), *((*row, MORNING) for row in shelves[1:])])
    assert outcomes(sqlite) == ["planned", "planned"]
    write_tables(bank, stock=shelves)
    assert outcomes(sqlite) == ["failed", "failed"]


def test_one_products_counted_does_not_vouch_for_another(sqlite, tmp_path):
    header, red_cells, platelets = DAYS_LEFT
    bank = one_store(
        tmp_path / "bank", stock=[(*header, "counted"), (*red_cells, LAST_DAY), (*platelets, "")]
    )
    bloodnet.load(bank, db=sqlite)
    write_tables(bank, demand_history=history(MORNING))
    assert outcomes(sqlite) == ["failed", "failed"]


@pytest.mark.parametrize("is_first_load", [True, False])
@pytest.mark.parametrize("days_off", [-2, 1])
def test_an_as_of_that_was_mistyped_can_be_corrected(sqlite, tmp_path, days_off, is_first_load):
    bank = one_store(tmp_path / "bank", stock=DAYS_LEFT)
    if not is_first_load:
        bloodnet.load(bank, db=sqlite)
    bloodnet.load(write_tables(bank, settings={"as_of": LAST_DAY + dt.timedelta(days_off)}), db=sqlite)
    (bank / "settings.csv").unlink()
    assert not is_stale(bank, sqlite)
    assert is_stale(write_tables(bank, demand_history=history(MORNING)), sqlite)


def test_an_as_of_that_steps_through_the_history_needs_new_stock(sqlite, tmp_path):
    bank = one_store(tmp_path / "bank", stock=DAYS_LEFT, settings={"as_of": "2025-03-20"})
    assert not is_stale(bank, sqlite)
    assert is_stale(write_tables(bank, settings={"as_of": "2025-03-21"}), sqlite)
