"""Write the tables of docs/reference/input-tables.md from the declarations: python -m tests.docs.input_tables

Each lies between two comments, as in <!-- links --> and <!-- end -->. The prose around them is left alone.
"""

import math
import re

from bloodnet.region.declarations import Condition
from bloodnet.region.rules import bounds_text
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import SETTINGS
from tests.regions import ROOT

PAGE = ROOT / "docs/reference/input-tables.md"
MARKED = re.compile(r"<!-- ([\w ]+) -->\n.*?<!-- end -->", re.DOTALL)
ONLY_WITH = {Condition.HAS_STOCK: "with stock", Condition.PRICES_DISTANCES: "with `cost_per_distance`"}


def markdown(headings, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (headings, ["---"] * len(headings), *rows))


def values(column):
    if column.type == "choice":
        return ", ".join(f"`{choice}`" for choice in column.choices)
    if not column.is_number:
        return column.type
    bounds = "0 or more" if column.low == 0 and column.high >= 1e6 else bounds_text(column)
    return ", ".join(
        filter(None, ["whole number" if column.type == "integer" else "number", bounds, column.unit])
    )


def if_blank(column):
    if column.required:
        unless = [ONLY_WITH.get(other, f"with `{other}`") for other in column.unless]
        return "required" + (f", but not {' or '.join(unless)}" if unless else "")
    if column.default is None or isinstance(column.default, str):
        return f"`{column.default}`" if column.default else ""
    return "no limit" if column.default == math.inf else f"{column.default:g}"


def columns_table(noun, columns):
    rows = [
        (
            f"`{c.name}`",
            values(c),
            if_blank(c),
            c.help + (f" Read only {ONLY_WITH[c.when]}." if c.when else ""),
        )
        for c in columns
    ]
    return markdown((noun, "values", "if blank", "meaning"), rows)


def other_headers():
    """Each list of spellings once, with the tables that share it."""
    tables = {}
    for name, columns in (*TABLES.items(), ("a setting's name", SETTINGS.values())):
        for column in columns:
            if spellings := ", ".join([*column.spellings, *(f"*{word}*" for word in column.fallbacks)]):
                tables.setdefault((column.name, spellings), []).append(name)
    rows = [
        (f"`{column}`", ", ".join(names), spellings) for (column, spellings), names in sorted(tables.items())
    ]
    return markdown(("column", "in", "also read as"), rows)


def generated():
    names = [
        (
            f"[{name}](#{name})",
            "always" if table.required else ONLY_WITH.get(table.when, "if it is there"),
            ", ".join(table.spellings),
        )
        for name, table in TABLES.items()
    ]
    return {
        "file names": markdown(("table", "read", "also found as"), names),
        **{name: columns_table("column", table) for name, table in TABLES.items()},
        "all settings": columns_table("setting", SETTINGS.values()),
        "other headers": other_headers(),
    }


def up_to_date(text):
    tables = generated()
    return MARKED.sub(lambda found: f"<!-- {found[1]} -->\n\n{tables[found[1]]}\n<!-- end -->", text)


if __name__ == "__main__":
    PAGE.write_text(up_to_date(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
