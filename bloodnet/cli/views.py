"""What a person is shown of each command's table. `--json` and `--output` give all of it."""

import pandas as pd

from bloodnet.cli.tables import print_table, say_how_many_more
from bloodnet.cli.terminal import say
from bloodnet.reporting.figures import number, percent

_ROWS_A_SECTION = 8
_NAMED_BY = {"input": ["table", "id", "column"], "total": ["column"]}
_SECTIONS = {
    "input": "Inputs that changed",
    "total": "Totals",
    "flow": "Link flows",
    "supply": "Supply",
    "risk": "Stockout probability",
}


def runs(table: pd.DataFrame) -> None:
    shown = ["run_id", "region", "purpose", "status", "started_at", "as_of", "objective", "collected"]
    print_table(table[shown].rename(columns={"started_at": "started (UTC)"}))


def paths(table: pd.DataFrame) -> None:
    steps = [
        ", ".join(f"{link} ({alpha:.4g})" for link, alpha in zip(links, alphas, strict=True))
        for links, alphas in zip(table["links"], table["alpha_ap"], strict=True)
    ]
    print_table(
        table[["path", "facility"]].assign(mu=table["mu"].map("{:.4f}".format), **{"links (alpha_ap)": steps})
    )


def diff(table: pd.DataFrame) -> None:
    if table.empty:
        say("The two runs have the same inputs, and no result differs.")
    for count, (section, rows) in enumerate(table.groupby("section", sort=False)):
        shown = rows if section == "total" else rows.head(_ROWS_A_SECTION)
        parts = shown[_NAMED_BY.get(str(section), ["id"])]
        figures = shown[["before", "after"]].map(percent if section == "risk" else _value)
        change = [
            "" if pd.isna(size) else f"{100 * size:+.1f} points" if section == "risk" else number(size, True)
            for size in shown["change"]
        ]
        names = [".".join(filter(None, row)) for row in parts.itertuples(index=False)]
        if count:
            say()
        print_table(pd.DataFrame({_SECTIONS[str(section)]: names, **dict(figures.items()), "change": change}))
        say_how_many_more(len(rows) - len(shown))


def _value(value: object) -> str:
    """A diff's rows come in different units, so each has its own digits."""
    if value is None or value != value:
        return "blank"
    return number(value) if isinstance(value, float) else str(value)


def verify(table: pd.DataFrame) -> None:
    for run_id, faults in zip(table["run_id"], table["faults"], strict=True):
        for fault in faults:
            say(f"Run {run_id}: {fault}")
    if table["verified"].all():
        say(f"Run {table['run_id'][0]} verifies." if len(table) == 1 else f"All {len(table):,} runs verify.")
