"""The costs that a drafted region starts with. Their odd last digit shows that nobody has changed them."""

import pandas as pd

from bloodnet.findings import Code, FindingLog, counted

MAKING = 100.0001
DELIVERING = 10.0001
SHORTAGE = 2000.0001
SURPLUS = 20.0001


def warn_of_placeholders(links: pd.DataFrame, demand_points: pd.DataFrame, findings: FindingLog) -> None:
    for name, table, column, placeholders in (
        ("links", links, "cost_linear", (MAKING, DELIVERING)),
        ("demand_points", demand_points, "shortage_penalty", (SHORTAGE,)),
        ("demand_points", demand_points, "surplus_penalty", (SURPLUS,)),
    ):
        if count := int(table[column].isin(placeholders).sum()):
            findings.warn(
                Code.PLACEHOLDER_COSTS,
                name,
                "Some costs are still placeholders, which end in .0001, so the plan is only a trial. Replace "
                "them with your own",
                f"{column} in {counted(count, 'row')} of {name}",
            )
