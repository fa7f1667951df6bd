"""What a person is shown of a sweep, an outage scan and a backtest."""

from pathlib import Path

import pandas as pd

from bloodnet.cli.tables import View, emit, print_table, say_how_many_more
from bloodnet.cli.terminal import say, warn
from bloodnet.errors import SolveError

_WORST_OUTAGES = 20
_FAILURES_TOLD = 5
_A_TIE = 1e-6


def sweep_view(table: pd.DataFrame) -> None:
    keys = table.iloc[:, : list(table.columns).index("status")]
    varied = keys.map(
        lambda value: "" if pd.isna(value) else f"{value:.12g}" if isinstance(value, float) else value
    )
    figures = table[["objective", "collected", "wasted", "expected_shortage", "operating_cost", "risk"]]
    print_table(pd.concat([varied, figures, _failures(table)], axis=1))


def outages_view(table: pd.DataFrame) -> None:
    worst = table.head(_WORST_OUTAGES)
    closed = (
        worst["facility"].fillna("link " + worst["link"].astype("str"))
        if "link" in worst
        else worst["facility"]
    )
    hurt = [
        f"CUT OFF: {cut_off}" if isinstance(cut_off, str) else hit
        for cut_off, hit in zip(worst["cut_off"], worst["hardest_hit"], strict=True)
    ]
    shown = worst[["extra_cost", "added_shortage"]].assign(hardest_hit=hurt)
    print_table(pd.concat([closed.rename("closed"), shown, _failures(worst)], axis=1))
    rest = table.iloc[_WORST_OUTAGES:]
    cutting = rest["cut_off"].notna().sum()
    say_how_many_more(len(rest), f", of which {cutting:,} cut a demand point off" if cutting else "")


def backtest_view(table: pd.DataFrame) -> None:
    shown = table[
        ["method", "cost", "shortage", "surplus", "fill_rate", "promised_stockout_rate", "stockout_rate"]
    ]
    titles = {"promised_stockout_rate": "promised stockout rate", "stockout_rate": "real rate"}
    print_table(pd.concat([shown.rename(columns=titles), _failures(table)], axis=1))
    fitted = table[(table["status"] == "optimal") & (table["method"] != "mean")]
    if fitted.empty:
        return
    best = fitted[fitted["cost"] <= fitted["cost"].min() * (1 + _A_TIE)]
    say()
    say(f"Periods scored: {best['periods'].iloc[0]:.0f}.")
    if len(best) == len(fitted) > 1:
        say("No way of fitting did better than another: bounds are typed, or penalties or capacities decide.")
    else:
        for count, settings in enumerate(best["scenario"]):
            say(f"{'and as well' if count else 'The settings that did best'}: {settings}")


def emit_study(table: pd.DataFrame, as_json: bool, output: Path | None, view: View) -> None:
    emit(table, as_json, output, view)
    failed = table[table["status"] == "failed"]
    shown = failed.head(_FAILURES_TOLD)
    warn(
        f"{scenario} failed: {why}" for scenario, why in zip(shown["scenario"], shown["reason"], strict=True)
    )
    if len(failed) > len(shown):
        warn([f"{len(failed) - len(shown):,} more scenarios failed."])
    if len(failed) == len(table) > 0:
        raise SolveError("Every scenario failed.")


def _failures(table: pd.DataFrame) -> pd.DataFrame:
    """The status column, where it has something to say."""
    return table[["status"] if (table["status"] == "failed").any() else []]
