"""What a person is shown of each command's table. `--json` and `--output` give all of it."""

import pandas as pd

from bloodnet.cli.tables import print_table
from bloodnet.cli.terminal import say


def paths(table: pd.DataFrame) -> None:
    steps = [
        ", ".join(f"{link} ({alpha:.4g})" for link, alpha in zip(links, alphas, strict=True))
        for links, alphas in zip(table["links"], table["alpha_ap"], strict=True)
    ]
    print_table(
        table[["path", "facility"]].assign(mu=table["mu"].map("{:.4f}".format), **{"links (alpha_ap)": steps})
    )


def verify(table: pd.DataFrame) -> None:
    for run_id, faults in zip(table["run_id"], table["faults"], strict=True):
        for fault in faults:
            say(f"Run {run_id}: {fault}")
    if table["verified"].all():
        say(f"Run {table['run_id'][0]} verifies." if len(table) == 1 else f"All {len(table):,} runs verify.")
