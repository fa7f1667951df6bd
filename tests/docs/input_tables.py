"""Write the tables of docs/input-tables.md from the declarations: python -m tests.docs.input_tables

Each lies between two comments, as in <!-- links --> and <!-- end -->. The prose around them is left alone.
"""

import math
import re
from collections import defaultdict

from bloodnet.region.declarations import Condition
from bloodnet.region.rules import bounds_text
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import SETTINGS
from tests.regions import ROOT

PAGE = ROOT / "docs/input-tables.md"
MARKED = re.compile(r"<!-- ([\w ]+) -->\n.*?<!-- end -->", re.DOTALL)
ONLY_WITH = {Condition.HAS_STOCK: "with stock", Condition.PRICES_DISTANCES: "with `cost_per_distance`"}
MARKS = {None: "", Condition.HAS_STOCK: "†"}


def markdown(headings, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (headings, ["---"] * len(headings), *rows))


def marked_name(column):
    name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
    return name + MARKS[column.when]


def allowed_values(column):
    if column.type == "choice":
        return ", ".join(f"`{choice}`" for choice in column.choices)
    if not column.is_number:
        return column.type
    unbounded = column.low == 0 and column.high >= 1e6
    noun = f"whole {column.unit}" if column.type == "integer" else column.unit or "number"
    return noun if unbounded else f"{noun}, {bounds_text(column)}"


def if_blank(column):
    if column.unless:
        unless = (ONLY_WITH.get(other, f"with `{other}`") for other in column.unless)
        return f"optional {' or '.join(unless)}"
    if column.required or column.default in (None, ""):
        return ""
    if isinstance(column.default, str):
        return f"default `{column.default}`"
    return "default no limit" if column.default == math.inf else f"default {column.default:g}"


def columns_table(noun, columns):
    rows = [
        (marked_name(c), "; ".join(filter(None, [allowed_values(c), if_blank(c)])), c.help) for c in columns
    ]
    return markdown((noun, "values", "meaning"), rows)


def other_headers():
    """Each column's spellings, with the tables named only where not all that have the column take them."""
    tables_with, tables_taking = defaultdict(list), defaultdict(list)
    for table, columns in (*TABLES.items(), ("settings", SETTINGS.values())):
        for column in columns:
            spellings = [*column.spellings, *(f"*{word}*" for word in column.fallbacks)]
            tables_with[column.name].append(table)
            for spelling in spellings:
                tables_taking[column.name, spelling].append(table)
    rows = defaultdict(list)
    for (name, spelling), tables in tables_taking.items():
        only_in = "" if tables == tables_with[name] else f" in {', '.join(tables)}"
        rows[f"`{name}`{only_in}"].append(spelling)
    return markdown(("column", "also read as"), [(name, ", ".join(rows[name])) for name in sorted(rows)])


def generated():
    names = [
        (
            f"[{name}](#{name})",
            "always" if table.required else ONLY_WITH.get(table.when, "if present"),
            ", ".join(table.spellings),
        )
        for name, table in TABLES.items()
    ]
    return {
        "file names": markdown(("table", "read", "also found as"), names),
        **{name: columns_table("column", table) for name, table in TABLES.items() if name != "bookings"},
        "all settings": columns_table("setting", SETTINGS.values()),
        "other headers": other_headers(),
    }


def up_to_date(text):
    tables = generated()
    return MARKED.sub(lambda found: f"<!-- {found[1]} -->\n\n{tables[found[1]]}\n<!-- end -->", text)


if __name__ == "__main__":
    PAGE.write_text(up_to_date(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
