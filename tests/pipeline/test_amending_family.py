"""`amend` and `why` for whole blood and its components, from the files to the stored runs."""

import datetime as dt

import pytest

import bloodnet
from tests.stock_regions import BOOKED_LINKS, MORNING, one_family, stock

BOOKED_FOR = MORNING + dt.timedelta(3)


@pytest.fixture
def bank(tmp_path):
    """Today's 15 donors, of whom 12 should come, reach the laboratory today. No others do."""
    header, hall, *others = BOOKED_LINKS
    hall = tuple(0 if name == "days" else value for name, value in zip(header, hall, strict=True))
    return one_family(tmp_path / "bank", links=[header, hall, *others], stock=stock())


def made_today(run):
    return run.production["expected_units"][run.production["date"] == MORNING].sum()


def booked(run):
    rows = run.collections[run.collections["date"] == BOOKED_FOR]
    return rows[["units", "status"]].to_numpy().tolist()


def test_a_cancelled_session_makes_nothing_and_moves_no_van(db, bank):
    before = bloodnet.dispatch(bank, db=db)
    after = bloodnet.amend(reason="Power cut", cancel="hall", db=db)
    assert [run.product for run in after] == [run.product for run in before]
    for old, new in zip(before[:-1], after, strict=False):
        assert made_today(old) > 0 == made_today(new)
        assert new.bags.equals(old.bags) and new.amends == old.run_id
        assert (new.production["units"] > 0).all() and new.production["date"].max() > BOOKED_FOR
    assert after[-1].totals["collected"] == 0 and booked(after[-1]) == booked(before[-1])
    assert "No whole blood is expected there today." in bloodnet.why("Lab", db=db)["explanation"][0]
    assert bloodnet.verify(db=db)["verified"].all()


def test_an_amended_booking_outlasts_another_dispatch_and_a_van(db, bank):
    bloodnet.dispatch(bank, db=db)
    *_, donations = bloodnet.amend(reason="Training", send=f"HALL@{BOOKED_FOR}=7", db=db)
    assert booked(donations) == [[7, "order"]] and donations.totals["collected"] == 15
    assert donations.amendments[-1].changed_lines[0].booked_for == str(BOOKED_FOR)
    again = bloodnet.dispatch(bank, db=db)
    assert booked(again[-1]) == [[7, "order"]]
    after = bloodnet.amend(reason="Snow", cancel="van-general", db=db)
    for old, new in zip(again[:-1], after, strict=True):
        assert new.production.equals(old.production)
    with pytest.raises(bloodnet.InputError, match="after the @, write the booking's day"):
        bloodnet.amend(reason="Snow", cancel="hall@soon", db=db)


def test_a_link_from_the_laboratory_limits_what_is_made(db, bank):
    bloodnet.dispatch(bank, db=db)
    link = BOOKED_LINKS[2][0]
    after = bloodnet.amend(reason="One bench", product="red cells", send=f"{link}=4", db=db)
    rows = next(run for run in after if run.product == "red cells").production
    assert rows["units"][rows["date"] == MORNING].sum() == 4
    assert bloodnet.why("General", product="whole blood", db=db).empty
