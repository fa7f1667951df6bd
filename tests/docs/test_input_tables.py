"""docs/input-tables.md says what the declarations say."""

import pytest

from bloodnet.region import limits
from tests.docs.input_tables import MARKED, PAGE, generated, up_to_date

TEXT = PAGE.read_text(encoding="utf-8")


def test_each_table_and_setting_is_as_declared():
    assert set(MARKED.findall(TEXT)) == set(generated())
    assert up_to_date(TEXT) == TEXT, "run: python -m tests.docs.input_tables"


@pytest.mark.parametrize("limit", [name for name in vars(limits) if name.isupper()])
def test_each_limit_is_stated(limit):
    assert f"| {getattr(limits, limit):,} |" in TEXT.split("\n## Limits\n")[1]
