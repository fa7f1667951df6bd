import datetime as dt

import pytest

from bloodnet.reporting.labels import Labels


@pytest.mark.parametrize(
    ("period", "as_of", "last_day"),
    [
        ("day", "2024-01-31", "2024-02-01"),
        ("week", "2024-01-31", "2024-02-07"),
        ("month", "2024-01-31", "2024-02-29"),
    ],
)
def test_a_period_is_past_only_after_its_last_day(period, as_of, last_day):
    labels = Labels("Vale", "", period, dt.date.fromisoformat(as_of), "", {})
    last_day = dt.date.fromisoformat(last_day)
    assert labels.past_note(today=last_day) == ""
    assert labels.past_note(today=last_day + dt.timedelta(days=1)).startswith(
        f"That {period} is already past"
    )


def test_a_plan_with_no_date_is_never_past():
    assert Labels("Vale", "", "day", None, "", {}).past_note() == ""
