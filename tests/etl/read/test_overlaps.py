"""Two exports of the same days count once, whether they lie in one folder or are loaded night after night."""

import datetime as dt
import random
from collections import Counter

import pytest

import bloodnet
from bloodnet.region.values.dates import latest_today
from bloodnet_etl.fit.network import fit_network
from tests.etl.regions import (
    A_FROM_HISTORY,
    LAST_DAY,
    daily,
    exports,
    fit,
    history,
    loaded_in_turn,
    read,
    refusal,
    totals,
    translations,
    warning_text,
    write,
)

BAGS = "facility,date,unit_id,group,status"
RETURNS = translations("status,Returned,ignore")
MONTHS, WEEKS = {"period": "month", "missing": "zero"}, {"period": "week", "missing": "zero"}
SUNDAY = dt.date(2025, 6, 29)


@pytest.fixture(params=["in one folder", "night after night"])
def both(request, tmp_path):
    def read_both(*texts, **tables):
        tables["demand_points"] = A_FROM_HISTORY
        if request.param == "in one folder":
            return read(tmp_path, exports(*texts), **tables)
        return loaded_in_turn(tmp_path, *({"demand_history": text, **tables} for text in texts))

    return read_both


def grouped(*groups):
    rows = [row for group in groups for row in daily([5, 6], more=f",{group}")]
    return history(*rows, header="facility,date,units,group")


def monthly(day, units=100, months=range(1, 7)):
    """A day of 0 is the month's last."""
    dates = (dt.date(2024, m, day) if day else dt.date(2024, m + 1, 1) - dt.timedelta(1) for m in months)
    return history(*(f"A,{date},{units}" for date in dates))


def weekly(last, units=(70, 71, 72, 73), header="date"):
    return history(*daily(units, last=last, step=7), header=f"facility,{header},units")


def test_respelt_groups_replace_each_other(both):
    region = both(grouped("O+", "A-"), grouped("0 Rh(D) positiv", "A-Negative"))
    assert totals(region, "blood_group") == {"O+": 11, "A-": 11}


@pytest.mark.parametrize(
    ("later", "words"),
    [(("G1", "G2"), "blood_group,G1,O+"), (("O+", "G2"), '"G2"'), (("O", "A"), "Give RhD in both")],
)
def test_groups_that_cannot_be_matched_are_refused(both, later, words):
    assert words in refusal(both, grouped("O+", "A-"), grouped(*later))


def test_translated_codes_match_the_groups_that_they_stand_for(both):
    codes = translations("blood_group,G1,O pos", "blood_group,G2,A-")
    region = both(grouped("O+", "A-"), grouped("G1", "G2"), translations=codes)
    assert totals(region, "blood_group") == {"O+": 11, "A-": 11}


@pytest.mark.parametrize("groups", [("O+", "A-"), ("O", "AB"), ("unknown", "O+")])
def test_an_export_for_each_group_adds_up(both, groups):
    assert totals(both(*map(grouped, groups)), "facility") == {"A": 22}


@pytest.mark.parametrize(("earlier", "later"), [(1, 0), (0, 1), (15, 1), (1, 15)])
def test_months_dated_another_way_replace_each_other(both, earlier, later):
    region = both(monthly(earlier), monthly(later, 200, range(4, 9)), settings=MONTHS)
    assert sorted(totals(region, "date").values()) == [100] * 3 + [200] * 5
    assert fit_network(region).as_of == dt.date(2024, 8, 31)


@pytest.mark.parametrize("earlier", [range(1, 7), [6]])
def test_so_does_a_single_month(both, earlier):
    region = both(monthly(1, months=earlier), monthly(0, 200, [6]), settings=MONTHS)
    assert totals(region, "facility") == {"A": 100 * len(earlier) + 100}


def test_one_file_may_not_date_a_month_twice(tmp_path):
    rows = monthly(1) + monthly(0).partition("\n")[2]
    assert "2024-01-01 and 2024-01-31" in refusal(fit, tmp_path, demand_history=rows, settings=MONTHS)


def test_single_days_stay_days_in_a_monthly_plan(both):
    days = [history(f"A,2024-01-{day},3") for day in ("30", "31")] + [history("A,2024-02-01,3")]
    assert list(totals(both(*days, settings=MONTHS), "date")) == ["2024-01-30", "2024-01-31", "2024-02-01"]


@pytest.mark.parametrize(
    ("texts", "settings"),
    [
        ((history(*daily([3] * 60, last=dt.date(2024, 6, 30))), monthly(1)), MONTHS),
        ((monthly(1), history(*daily([3] * 20, last=dt.date(2024, 6, 30)))), MONTHS),
        ((history(*daily([10] * 28, last=SUNDAY)), weekly(SUNDAY)), WEEKS),
        ((history(*daily([10] * 28, last=SUNDAY)), weekly(SUNDAY, header="Week ending")), {}),
        ((weekly(SUNDAY), weekly(SUNDAY - dt.timedelta(6))), WEEKS),
        ((weekly(SUNDAY), weekly(SUNDAY + dt.timedelta(1), [70])), WEEKS),
    ],
)
def test_periods_that_cannot_be_matched_are_refused(both, texts, settings):
    said = refusal(both, *texts, settings=settings)
    assert "two exports date one" in said and "--replace" in said


def test_corrections_a_week_apart_are_no_weekly_totals(both):
    region = both(history(*daily([10] * 28, last=SUNDAY)), weekly(SUNDAY, [11, 12]), settings=WEEKS)
    assert totals(region, "facility") == {"A": 283}


@pytest.mark.parametrize(
    "text",
    [
        weekly(dt.date(2025, 6, 23), header="Week starting"),
        weekly(dt.date(2025, 6, 23), header="WEEK_COMMENCING"),
        weekly(dt.date(2025, 6, 23), header="W/C"),
        weekly(dt.date(2025, 6, 23)).replace("A,", "A,w/c "),
        weekly(SUNDAY, header="Week ending"),
        "facility,Week starting,units\nA,2025-W25,72\nA,2025-W26,73\n",
        "Issues by week commencing\nfacility,2025-06-16,2025-06-23\nA,72,73\n",
        "Week beginning,A\n2025-06-16,72\n2025-06-23,73\n",
    ],
)
def test_the_week_after_the_last_whole_one_is_planned(tmp_path, text):
    assert fit(tmp_path, demand_history=text, settings={"period": "week"}).as_of == SUNDAY


def test_a_week_that_has_not_ended_is_left_out(tmp_path):
    rows = weekly(latest_today() - dt.timedelta(2), header="week starting")
    network = fit(tmp_path, demand_history=rows, settings=WEEKS)
    assert network.as_of == latest_today() - dt.timedelta(3)
    assert "has not ended was left out: demand_history.csv, row 5" in warning_text(network)


@pytest.mark.parametrize(
    "later",
    [weekly(dt.date(2025, 6, 23), [80, 81], "Week starting"), history("A,2025-W25,80", "A,2025-W26,81")],
)
def test_weeks_held_by_their_first_day_move_to_their_last(both, later):
    region = both(weekly(dt.date(2025, 6, 16)), later, later, settings=WEEKS)
    assert totals(region, "date") == {
        "2025-06-01": 70,
        "2025-06-08": 71,
        "2025-06-15": 72,
        "2025-06-22": 80,
        "2025-06-29": 81,
    }


def bags(*rows):
    return history(*(f"A,2025-06-{row}" for row in rows), header=BAGS)


def test_a_bag_returned_since_the_last_export_stops_counting(both):
    region = both(
        bags("01,W1,O-,Issued", "02,W2,O+,Issued"),
        bags("01,W1,O-,Returned", "02,W2,O+,Issued"),
        translations=RETURNS,
    )
    assert totals(region, "blood_group") == {"O+": 1}


def test_a_bag_moved_to_another_date_and_group_counts_once(both):
    region = both(bags("01,W1,A+,", "01,W2,O-,", "02,W3,O+,"), bags("01,W1,A+,", "02,W3,O+,", "03,W2,O+,"))
    assert totals(region, "blood_group") == {"A+": 1, "O+": 2}


@pytest.mark.parametrize(("units", "is_told"), [([5, 6], False), ([1, 2], True)])
def test_a_translated_name_replaces_the_one_that_it_stands_for(both, units, is_told):
    region = both(
        history(*daily([5, 6])), history(*daily(units, "H1")), translations=translations("facility,H1,A")
    )
    assert totals(region, "facility") == {"A": sum(units)}
    assert ("under another name" in warning_text(region)) == is_told


def test_exports_of_bags_for_each_abo_group_add_up(both):
    region = both(bags("01,W1,A+,", "01,W2,A-,"), bags("01,W3,O+,", "01,W4,O-,", "01,W5,O+,"))
    assert totals(region, "facility") == {"A": 5}


def test_a_group_that_a_later_export_drops_from_a_date_is_kept_and_told(both):
    later = history(
        "A,2025-06-29,5,O+", "A,2025-06-29,5,A-", "A,2025-06-30,12,O+", header="facility,date,units,group"
    )
    assert '1 time, first "A" A- on 2025-06-30' in warning_text(both(grouped("O+", "A-"), later))


def test_a_bag_entered_late_wipes_out_no_weeks(both):
    earlier = bags(*(f"{day:02},W{day}{n},O+," for day in range(1, 21) for n in "xyz"))
    region = both(earlier, bags("02,W99,A+,", *(f"21,W21{n},O+," for n in "xyz")))
    assert totals(region, "blood_group") == {"O+": 63, "A+": 1}
    assert "must hold whole days" in warning_text(region)


def test_a_day_cut_between_two_exports_of_bags_has_both_parts(tmp_path):
    files = exports(bags("01,W1,O+,", "02,W2,O+,"), bags("02,W3,O+,"), bags("02,W4,O+,", "03,W5,O+,"))
    assert list(totals(read(tmp_path, files), "date").values()) == [1, 3, 1]


def test_an_export_that_starts_in_the_middle_of_a_day_is_told(both):
    region = both(history(*daily([40, 40, 40])), history(*daily([15, 40])))
    assert "2025-06-29 (15 units, not 40)" in warning_text(region)


@pytest.mark.parametrize("seed", range(3))
def test_rolling_exports_of_a_changing_ledger_give_the_ledger(both, seed):
    """Each night exports the last week. Meanwhile bags are returned, struck off, moved and retyped."""
    draw, ledger, texts = random.Random(seed), {}, []
    spellings = {
        "O+": ["O+", "O Pos", "5100"],
        "A-": ["A-", "A Rh neg", "0600"],
        "B+": ["B+", "BPOS", "7300"],
    }
    for night in range(9):
        today = LAST_DAY + dt.timedelta(night)
        for n in range(12):
            ledger[f"W{night}{n:02}"] = ["AB"[n % 2], today, draw.choice(list(spellings)), "Issued"]
        recent = [bag for bag, row in ledger.items() if (today - row[1]).days < 4]
        returned, struck, moved, retyped = draw.sample(recent, 4)
        ledger[returned][3], ledger[moved][:2], ledger[retyped][2] = "Returned", ("B", today), "B+"
        del ledger[struck]
        rows = [
            f"{where},{date},{bag},{spellings[group][night % 3]},{status}"
            for bag, (where, date, group, status) in ledger.items()
            if (today - date).days < 7
        ]
        texts.append(history(*rows, header=BAGS))
    truth = Counter(
        (where, str(date), group) for where, date, group, status in ledger.values() if status == "Issued"
    )
    assert totals(both(*texts, translations=RETURNS), "facility", "date", "blood_group") == truth


def test_stored_weeks_that_move_leave_no_row_behind(tmp_path, db):
    for header in ("date", "Week starting"):
        rows = weekly(dt.date(2025, 6, 23), [70, 71, 72, 73][: 4 if header == "date" else 2], header)
        folder = write(tmp_path / "r", demand_points=A_FROM_HISTORY, demand_history=rows, settings=WEEKS)
        network = bloodnet.load(folder, db=db)
    stored = bloodnet.sql("SELECT date FROM demand_records ORDER BY date", db=db)["date"]
    assert [str(date)[:10] for date in stored] == ["2025-06-08", "2025-06-15", "2025-06-22", "2025-06-29"]
    assert network.as_of == SUNDAY
