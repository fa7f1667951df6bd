"""What each command prints, word for word. The figures are from the formulas in tests/small_region.py."""

import re

import pytest

from tests.small_region import PLAN, VALE, Region, saving, shown, squeezed

SOUTH_CLOSED = Region(closed="S").plan()
CAUTIOUS = Region(risk_aversion=2).plan()


@pytest.fixture
def vale(cli, tmp_path):
    """The command, with the region planned as run 1."""
    VALE.write(tmp_path / "vale")
    cli("run", "vale")
    return cli


def assert_reads(printed, expected):
    """The gap is rounding error, and differs from one computer to the next."""
    assert squeezed(re.sub(r"gap [-+.e\d]+", "gap GAP", printed)) == squeezed(expected)


def headline(p):
    return f"""Certified optimal (gap GAP)

    Collect   {shown(p.collected)} units, to deliver {shown(p.delivered)}
    Cost      {shown(p.objective)}: operating {shown(p.operating_cost)}, discarding {shown(p.discard_cost)}, \
risk {shown(p.risk_cost)},
              and expected penalties for shortage {shown(p.shortage_cost)} and surplus {shown(p.surplus_cost)}
    Waste     {shown(p.wasted)} units, {p.wasted / p.collected:.1%} of those collected
    Shortage  {shown(p.expected_shortage)} units expected, {p.expected_shortage / 125:.1%} of demand"""


THE_PLAN = f"""
    Run 1: Vale, plan for the week from 2024-03-11
    {headline(PLAN)}

    Most at risk (2 of 2)  demand  supply  shortage  stockout probability
    Birch Clinic (B)  12.0 to 38.0  {PLAN.B.supply:.1f}  {PLAN.B.shortage:.2f}  {PLAN.B.chance:.1%}
    Ash General (A)  60.0 to 140.0  {PLAN.A.supply:.1f}  {PLAN.A.shortage:.2f}  {PLAN.A.chance:.1%}

    Where to invest  saves a week
    north  capacity 110 to 111  {saving(Region(north_capacity=111)):.1f}
    to-ash  loss 2.0% to 1.0%  {saving(VALE.with_less_loss("to-ash")):.1f}
    north  loss 5.0% to 4.0%  {saving(VALE.with_less_loss("north")):.1f}
"""


def test_no_two_figures_of_the_plan_look_alike():
    totals = [value for value in vars(PLAN).values() if isinstance(value, float)]
    figures = [shown(value) for value in (*totals, *vars(PLAN.A).values(), *vars(PLAN.B).values())]
    assert len(set(figures)) == len(figures)


def test_run_and_show(cli, tmp_path):
    VALE.write(tmp_path / "vale")
    assert_reads(cli("run", "vale").out, THE_PLAN)
    assert_reads(cli("show", 1).out, THE_PLAN)


def test_a_what_if(vale):
    p = SOUTH_CLOSED

    def against(name, relative=True):
        before, after = getattr(PLAN, name), getattr(p, name)
        share = f" ({after / before - 1:+.1%})" if relative else ""
        return f"{shown(before)}  {shown(after)}  {shown(after - before, '+')}{share}"

    printed = vale("run", "--close", "S")
    assert_reads(
        printed.out,
        f"""
        Run 2: Vale, what-if for the week from 2024-03-11
        With close S
        {headline(p)}

        Against the latest plan  run 1  what-if  change
        units collected  {against("collected")}
        units wasted  {against("wasted")}
        expected shortage  {against("expected_shortage", relative=False)}
        cost  {against("objective")}

        Most at risk (2 of 2)  demand  supply  shortage  stockout probability
        Birch Clinic (B)  12.0 to 38.0  0  25.0  100.0%
        Ash General (A)  60.0 to 140.0  {p.A.supply:.1f}  {p.A.shortage:.1f}  {p.A.chance:.1%}
        """,
    )
    assert printed.err == (
        'warning: 1 hospital is sure to run short because a capacity binds: "B" '
        '(link "north" is full at 110).\n'
    )


def test_runs(vale):
    vale("run", "--close", "S")
    assert_reads(
        vale("runs").out,
        f"""
        run_id  region  purpose  status  started (UTC)  as_of  objective  collected
        1  Vale  plan  optimal  TIME  2024-03-10  {PLAN.objective:,.0f}  {PLAN.collected:.1f}
        2  Vale  what_if  optimal  TIME  2024-03-10  {SOUTH_CLOSED.objective:,.0f}  110.0
        """,
    )


def test_diff(vale):
    def moved(figure):
        before, after = figure(PLAN), figure(CAUTIOUS)
        return f"{shown(before)}  {shown(after)}  {shown(after - before, '+')}"

    def totals(*names):
        return "\n".join(f"{name}  {moved(lambda p, name=name: getattr(p, name))}" for name in names)

    def flows(*links):
        return "\n".join(f"{link}  {moved(lambda p, link=link: p.flow[link])}" for link in links)

    def chance(key):
        before, after = getattr(PLAN, key).chance, getattr(CAUTIOUS, key).chance
        return f"{key}  {before:.1%}  {after:.1%}  {100 * (after - before):+.1f} points"

    vale("run", "--set", "risk_aversion=2")
    assert_reads(
        vale("diff", 1, 2).out,
        f"""
        Inputs that changed  before  after  change
        settings.risk_aversion  0.5  2.00  +1.50

        Totals  before  after  change
        {totals("objective", "risk_cost", "shortage_cost", "operating_cost", "surplus_cost", "discard_cost")}
        {totals("collected", "delivered", "expected_shortage", "wasted")}

        Link flows  before  after  change
        {flows("south", "south-lab", "to-ash", "to-birch")}

        Supply  before  after  change
        A  {moved(lambda p: p.A.supply)}
        B  {moved(lambda p: p.B.supply)}

        Stockout probability  before  after  change
        {chance("B")}
        {chance("A")}
        """,
    )
    assert vale("diff", 1, 1).out == "The two runs have the same inputs, and no result differs.\n"


def test_sweep(vale):
    def row(value):
        p = Region(risk_aversion=value).plan()
        return (
            f"{value}  {p.objective:,.0f}  {p.collected:.1f}  {p.wasted:.1f}  {p.expected_shortage:.2f}  "
            f"{p.operating_cost:,.0f}  {p.risk:.1f}"
        )

    assert_reads(
        vale("sweep", "--vary", "risk_aversion=0,2").out,
        f"""
        risk_aversion  objective  collected  wasted  expected_shortage  operating_cost  risk
        {row(0)}
        {row(2)}
        """,
    )


def test_outages(vale):
    def harm(key):
        p = Region(closed=key).plan()
        added = p.expected_shortage - PLAN.expected_shortage
        return f"{key}  {p.objective - PLAN.objective:,.0f}" + (f"  {added:.1f}" if added else "")

    # South can make up for north at the same price at the lab, so closing north leaves nobody shorter.
    lines = squeezed(vale("outages").out)
    assert lines[:3] == [
        "closed  extra_cost  added_shortage  hardest_hit",
        f"{harm('L')}  CUT OFF: A; B",
        f"{harm('S')}  B; A",
    ]
    assert [line.rsplit("  ", 1)[0] for line in lines[3:]] == [harm("N")]


def test_backtest(vale):
    scores = VALE.backtest(3)
    rows = "\n".join(
        f"{method}  {s.cost:,.0f}  {s.shortage:.1f}  {s.surplus:.1f}  {s.fill_rate:.1%}  {s.promised:.1%}  "
        f"{s.real:.1%}"
        for method, s in scores.items()
    )
    assert_reads(
        vale("backtest", "--periods", 3).out,
        f"""
        method  cost  shortage  surplus  fill_rate  promised stockout rate  real rate
        {rows}

        Periods scored: 3.
        The settings that did best: distribution={next(iter(scores))}, by_weekday=no
        """,
    )


def test_paths_and_how_columns_line_up(vale):
    # mu is the product of a path's multipliers, and alpha_ap of those before the link.
    assert vale("paths").out.split("\n") == [
        "path  facility      mu  links (alpha_ap)",
        f"   1  A         {0.95 * 0.98:.4f}  north (1), north-lab (0.95), to-ash (0.95)",
        f"   2  A         {0.9 * 0.98:.4f}  south (1), south-lab (0.9), to-ash (0.9)",
        "   3  B         0.9500  north (1), north-lab (0.95), to-birch (0.95)",
        "   4  B         0.9000  south (1), south-lab (0.9), to-birch (0.9)",
        "",
    ]


def test_the_commands_that_say_one_line(vale):
    for command, line in {
        "init new": "Wrote a synthetic region to new. Plan it with: bloodnet run new",
        "check vale": "vale: no faults, 0 warnings.",
        "load vale": "Loaded Vale: 6 facilities, 6 links, 2 demand points, as of 2024-03-10.",
        "verify": "Run 1 verifies.",
        "report 1": "Wrote the report to plan.html",
        "export 1 plan.xlsx": "Wrote plan.xlsx",
    }.items():
        assert vale(*command.split()).out == line + "\n"
    assert re.fullmatch(r".*bloodnet\.db is up to date \(schema \d{4}\)\.\n", vale("db", "upgrade").out)


def test_nightly(vale):
    assert_reads(
        vale("nightly").out,
        f"TIME INFO Vale: unchanged since run 1: collect {shown(PLAN.collected)} units, "
        f"cost {shown(PLAN.objective)}",
    )


def test_sql(vale):
    query = "SELECT link, round(flow, 3) AS units FROM run_link_flows WHERE link LIKE '%th' ORDER BY link"
    assert_reads(vale("sql", query).out, f"link  units\nnorth  110\nsouth  {PLAN.flow['south']:.3f}")
