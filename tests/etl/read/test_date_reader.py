"""The reader of date columns and its vote, apart from the tables that use them."""

import numpy as np
import pytest

from bloodnet.findings import Code, FindingLog
from bloodnet.region.tables import TABLES
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.dates import (
    HISTORY_DATES,
    LABEL_DATES,
    STOCK_DATES,
    DateColumn,
    distinct_dates,
    refuse_swapped_by_excel,
    vote_on_order,
)
from bloodnet_etl.read.tables.table import Table

DAY_FIRST, MONTH_FIRST, EITHER = "13/06/2025", "06/14/2025", "01/06/2025"


def column(*texts, rules=STOCK_DATES, place="f.csv"):
    cells = {"date": Cells.of(objects(texts))}
    table = Table(TABLES["calendar"], place, ",", cells, {"date": "date"}, 1, np.arange(len(texts)) + 2)
    return DateColumn(table, "date", rules)


def outcome(columns, **options):
    """The winner, whether it is settled, and the place of the cell that would be asked about."""
    order, is_settled, unclear = vote_on_order(columns, **options)
    return order, is_settled, unclear and unclear[0].place(unclear[1]).removesuffix(', column "date"')


class InJune:
    def __init__(self, is_known=True):
        self.is_known = is_known

    def is_expected(self, column, days, order):
        return (days.astype("M8[M]") == np.datetime64("2025-06")) & self.is_known

    def can_judge(self, order):
        return self.is_known


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ([EITHER, DAY_FIRST], ("dmy", True, None)),
        ([EITHER, MONTH_FIRST], ("mdy", True, None)),
        ([MONTH_FIRST, DAY_FIRST], ("dmy", True, None)),
        (["2025-06-01", "06/06/2025"], ("dmy", False, None)),
        (["2025-06-01", EITHER], ("dmy", False, "f.csv, row 3")),
    ],
)
def test_a_date_that_fits_one_order_votes_for_it(texts, expected):
    assert outcome([column(*texts)]) == expected


def test_each_row_votes_unless_the_dates_are_made_distinct():
    columns = [column(*[DAY_FIRST] * 3), column(MONTH_FIRST, "06/15/2025")]
    assert vote_on_order(columns).order == "dmy"
    assert vote_on_order([distinct_dates(columns)]).order == "mdy"


def test_a_distinct_date_is_placed_at_its_first_cell():
    columns = [column("2025-06-01"), column("2025-06-01", "2025-06-01", EITHER, EITHER, place="g.csv")]
    assert outcome([distinct_dates(columns)]) == ("dmy", False, "g.csv, row 4")


def test_a_clear_majority_can_be_demanded():
    texts = [EITHER, MONTH_FIRST, DAY_FIRST, DAY_FIRST]
    assert outcome([column(*texts)], majority=3) == ("dmy", False, "f.csv, row 2")
    assert outcome([column(*texts, DAY_FIRST)], majority=3) == ("dmy", True, None)


def test_a_single_vote_can_be_doubted_where_it_would_scatter_the_other_dates():
    june = [EITHER, "02/06/2025", "03/06/2025"]
    assert outcome([column(*june, MONTH_FIRST)]) == ("mdy", True, None)
    assert outcome([column(*june, MONTH_FIRST)], doubt_single_vote=True) == ("mdy", False, "f.csv, row 2")
    assert outcome([column(*june, DAY_FIRST)], doubt_single_vote=True) == ("dmy", True, None)


def test_an_ambiguous_date_votes_for_the_order_in_which_it_is_expected():
    assert outcome([column("06/01/2025")], expected=InJune()) == ("mdy", True, None)
    assert outcome([column("02/01/2025")], expected=InJune()) == ("dmy", False, None)
    assert outcome([column("02/01/2025")], expected=InJune(False)) == ("dmy", False, "f.csv, row 2")


def test_an_unclear_vote_asks_for_the_setting():
    findings = FindingLog()
    vote_on_order([column(EITHER)]).refuse_if_unclear(findings)
    assert findings.fault_codes == {Code.DATE_ORDER_UNCLEAR}
    assert '"01/06/2025" may be 2025-06-01 or 2025-01-06' in findings.faults[0]


@pytest.mark.parametrize(
    ("text", "rules", "day", "fault"),
    [
        ("2999-01-01", STOCK_DATES, "2999-01-01", None),
        ("2999-01-01", HISTORY_DATES, "NaT", "is in the future. Check its year."),
        ("Jun 2025", HISTORY_DATES, "2025-06-01", None),
        ("Jun 2025", STOCK_DATES, "NaT", "is a whole month. Write the day, as in 2025-06-30."),
        ("n/a", STOCK_DATES, "NaT", None),
        ("n/a", HISTORY_DATES, "NaT", "is not a date. Write it as in 2025-06-30. Or else."),
        ("0251822359", LABEL_DATES, "2025-07-01", None),
        (MONTH_FIRST, STOCK_DATES, "NaT", "Write all dates in one order."),
    ],
)
def test_the_rules_say_what_a_column_may_hold(text, rules, day, fault):
    findings = FindingLog()
    assert str(column(text, rules=rules).checked_days("dmy", findings, " Or else.")[0]) == day
    assert [line[-len(fault or "") :] for line in findings.faults] == ([fault] if fault else [])


@pytest.mark.parametrize(
    ("converted", "is_likely", "is_refused"),
    [("2025-01-06", True, True), ("2025-01-06", False, False), ("2025-01-16", True, False)],
)
def test_dates_that_excel_may_have_swapped_are_refused(converted, is_likely, is_refused):
    findings = FindingLog()
    refuse_swapped_by_excel(column(DAY_FIRST, converted), "dmy", lambda _: is_likely, findings)
    assert ["may be 2025-06-01" in fault for fault in findings.faults] == [True] * is_refused
