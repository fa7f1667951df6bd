"""What each study prints, word for word. The figures are from the formulas in tests/small_region.py."""

import re

from tests.small_region import PAST, PLAN, VALE, Region, assert_reads

TOTAL_COST = "Total cost is the money spent, plus penalties and risk, which nobody pays."


def test_sweep(vale):
    def row(value):
        p = Region(risk_aversion=value).plan()
        return (
            f"{value}  {p.collected:.1f}  {p.expected_shortage:.2f}  {p.wasted:.1f}  {p.left_over:.1f}  "
            f"{p.spent:,.0f}  {p.not_spent:,.0f}  {p.objective:,.0f}  {p.risk:.1f}"
        )

    assert_reads(
        vale("sweep", "--vary", "risk_aversion=0,2").out,
        f"""
        Sweep of Vale, for the week from 2024-03-11
        {PAST}
        Figures are per week. Shelves start empty.

        The best plan for each value
        collected  units  units  left  money  penalties  total  risk,
        risk_aversion  or imported  short  wasted  over  spent  and risk  cost  unweighted
        {row(0)}
        {row(2)}
        {TOTAL_COST}
        """,
    )


def test_outages(vale):
    def harm(key):
        p = Region(closed=key).plan()
        added = p.expected_shortage - PLAN.expected_shortage
        short = f"{added:+.1f}" if added else "0"
        return f"{short}  {p.spent - PLAN.spent:+,.0f}  {p.objective - PLAN.objective:+,.0f}"

    # South makes up for north at the same price at the lab, so closing north leaves nobody shorter.
    assert_reads(
        vale("outages").out,
        f"""
        Outages of Vale, for the week from 2024-03-11
        {PAST}
        1 of 3 closures would cut a hospital off.
        Figures are per week. Shelves start empty.

        What each closure changes, worst first
        more units  change in  change in
        closed  short  spending  total cost  hardest hit
        Central Lab  {harm("L")}  CUT OFF: Ash General and 1 other
        South Hall  {harm("S")}  Birch Clinic
        North Hall  {harm("N")}
        {TOTAL_COST}
        """,
    )


def test_backtest(vale):
    scores = VALE.backtest(3)
    names = {
        "uniform-moments": "uniform",
        "uniform-range": "least to most (in use)",
        "empirical": "past values",
        "mean": "supply the average",
    }
    rows = "\n".join(
        f"{names.get(method, method)}  {s.cost / 3:,.0f}  {s.spent / 3:,.0f}  {s.shortage / 3:.2f}  "
        f"{s.surplus / 3:.1f}  {s.fill_rate:.1%}  {s.promised:.1%}  {s.real:.1%}"
        for method, s in scores.items()
    )
    in_use = scores["uniform-range"].cost
    gain = in_use - min(s.cost for s in scores.values())
    # The forecast has no closed form. Its rows are drawn by the same code as these.
    printed = re.sub(r"\w+, forecast .*\n", "", vale("backtest", "--periods", 3).out)
    assert_reads(
        printed,
        f"""
        Backtest of Vale, on 3 past weeks
        The settings that did best: distribution={next(iter(scores))}, by_weekday=no
        Their total cost was {gain / 3:.1f} a week ({gain / in_use:.1%}) below that of yours.
        Figures are per week.

        Each way of fitting demand, cheapest first
        total  money  units  left  demand  stockouts  stockouts
        way of fitting  cost  spent  short  over  met  promised  seen
        {rows}
        {TOTAL_COST}
        """,
    )
