"""docs/reference/input-tables.md says what the declarations say."""

import math
from pathlib import Path

import pytest

from bloodnet.region import limits
from bloodnet.region.declarations import Column
from bloodnet.region.rules import bounds_text
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import SETTINGS

PAGE = Path(__file__).parents[2] / "docs/reference/input-tables.md"


def row(column: Column) -> str:
    if column.type == "choice":
        values = ", ".join(f"`{choice}`" for choice in column.choices)
    elif column.type in ("number", "integer"):
        values = f"{column.type}, {bounds_text(column)}"
    else:
        values = column.type
    if column.required or column.default is None:
        blank = "required" if column.required else ""
    elif isinstance(column.default, str):
        blank = f"`{column.default}`"
    else:
        blank = "no limit" if column.default == math.inf else f"{column.default:g}"
    spellings = ", ".join([*column.spellings, *(f"*{name}*" for name in column.fallbacks)])
    return f"| `{column.name}` | {values} | {blank} | {column.help} | {spellings} |"


def section(heading: str) -> str:
    return PAGE.read_text(encoding="utf-8").split(f"\n## {heading}\n")[1].split("\n## ")[0]


@pytest.mark.parametrize(
    ("heading", "columns"), [*TABLES.items(), ("All settings", tuple(SETTINGS.values()))]
)
def test_each_column_and_setting_has_its_row(heading, columns):
    assert [line for line in section(heading).splitlines() if line.startswith("| `")] == list(
        map(row, columns)
    )


def test_each_other_name_of_a_table_is_given():
    assert all(name in section("File names") for table in TABLES.values() for name in table.spellings)


@pytest.mark.parametrize("limit", [name for name in vars(limits) if name.isupper()])
def test_each_limit_is_stated(limit):
    assert f"| {getattr(limits, limit):,} |" in section("Limits")
