"""What each command prints, word for word. The figures are from the formulas in tests/small_region.py."""

import re

from tests.small_region import PAST, PLAN, VALE, Region, assert_reads, saving, shown, squeezed

SOUTH_CLOSED = Region(closed="S").plan()
CAUTIOUS = Region(risk_aversion=2).plan()


CERTIFIED = f"""{PAST}
    Certified optimal for one week that starts with empty shelves.
    To plan from the stock in your fridges, use `bloodnet dispatch`."""
AT_RISK = """Hospitals at risk, most units short first
    hospital  demand  supply  units short  chance of running short  in history"""
IN_HISTORY = "In history: the share of past weeks in which demand was above this supply."


def headline(p):
    operating, discard, risk = map(shown, (p.operating_cost, p.discard_cost, p.risk_cost))
    shortage, surplus = map(shown, (p.shortage_cost, p.surplus_cost))
    return f"""Collect  {shown(p.collected)} units
    Deliver  {shown(p.delivered)} units, for an expected demand of 125.0
    Shortage  {shown(p.expected_shortage)} units expected, {p.expected_shortage / 125:.1%} of demand
    Waste  {shown(p.wasted)} units lost on the way, {p.wasted / p.collected:.1%} of those sent
    Left over  {shown(p.left_over)} units expected at hospitals, {p.left_over / p.delivered:.1%} of those \
delivered
    Spending  {shown(p.spent)} (operating {operating}, discarding {discard})
    Penalties  {shown(p.not_spent)} (shortage {shortage}, surplus {surplus}, risk {risk})
    Total cost  {shown(p.objective)} (of which only the spending is money paid out)"""


def against(p):
    """The table that compares a plan with run 1."""

    def row(name):
        before, after = getattr(PLAN, name), getattr(p, name)
        share = f" ({after / before - 1:+.1%})" if after < 10 * before else ""
        return f"{shown(before)}  {shown(after)}  {shown(after - before, '+')}{share}"

    return f"""run 1  run 2  change
    units collected  {row("collected")}
    units short  {row("expected_shortage")}
    units wasted  {row("wasted")}
    units left over  {row("left_over")}
    money spent  {row("spent")}
    penalties and risk  {row("not_spent")}
    total cost  {row("objective")}"""


def loss(link):
    """One point less loss saves a hundredth of the link's flow."""
    worth = saving(VALE.with_less_loss(link)) / (0.01 * PLAN.flow[link])
    return f"{link}  {PLAN.waste[link]:.2f}  {worth:.1f}"


THE_PLAN = f"""
    Run 1: Vale, plan for the week from 2024-03-11
    {CERTIFIED}

    {headline(PLAN)}

    {AT_RISK}
    Birch Clinic  25.0  {PLAN.B.supply:.1f}  {PLAN.B.shortage:.2f}  {PLAN.B.chance:.1%}  {PLAN.B.seen:.1%}
    Ash General  100.0  {PLAN.A.supply:.1f}  {PLAN.A.shortage:.2f}  {PLAN.A.chance:.1%}  {PLAN.A.seen:.1%}
    {IN_HISTORY}

    Where to collect
    site  units
    North Hall  110.0
    South Hall  {PLAN.flow["south"]:.1f}

    Routes in use, busiest first
    from  to  units sent  units lost
    Central Lab  Ash General  {PLAN.flow["to-ash"]:.1f}  {PLAN.waste["to-ash"]:.2f}
    North Hall  Central Lab  104.5  0
    South Hall  Central Lab  {PLAN.flow["south-lab"]:.1f}  0
    Central Lab  Birch Clinic  {PLAN.B.supply:.1f}  0

    Where to invest in capacity
    link  full at  one more unit is worth
    north  110  {saving(Region(north_capacity=111)):.1f}

    Where to invest in losing less
    link  units lost a week  each unit saved is worth
    {loss("to-ash")}
    {loss("south")}
    {loss("north")}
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

    printed = vale("run", "--close", "S")
    assert_reads(
        printed.out,
        f"""
        Run 2: Vale, what-if for the week from 2024-03-11
        What if: close S
        {CERTIFIED}

        Against the latest plan
        {against(p)}

        {AT_RISK}
        Birch Clinic  25.0  0  25.0  100.0%  100.0%
        Ash General  100.0  {p.A.supply:.1f}  {p.A.shortage:.1f}  {p.A.chance:.1%}  {p.A.seen:.1%}
        {IN_HISTORY}

        The what-if in full
        {headline(p)}

        Where to collect
        site  units
        North Hall  110.0

        Routes in use, busiest first
        from  to  units sent  units lost
        North Hall  Central Lab  104.5  0
        Central Lab  Ash General  104.5  {p.waste["to-ash"]:.2f}
        """,
    )
    assert printed.err == (
        'warning: 1 hospital is sure to run short because a capacity binds: "B" '
        '(link "north" is full at 110).\n'
    )


def test_runs(vale):
    def figures(p):
        return "TIME  2024-03-11  " + "  ".join(
            map(shown, (p.collected, p.expected_shortage, p.spent, p.objective))
        )

    vale("run", "--close", "S")
    assert_reads(
        vale("runs").out,
        f"""
        units to  units  money  total
        run  region  kind  made (UTC)  for  collect  short  spent  cost
        1  Vale  plan  {figures(PLAN)}
        2  Vale  what-if  {figures(SOUTH_CLOSED)}
        """,
    )


def test_diff(vale):
    def moved(figure):
        before, after = figure(PLAN), figure(CAUTIOUS)
        return f"{shown(before)}  {shown(after)}  {shown(after - before, '+')}"

    def flows(*links):
        return "\n".join(f"{link}  {moved(lambda p, link=link: p.flow[link])}" for link in links)

    def chance(key):
        before, after = getattr(PLAN, key).chance, getattr(CAUTIOUS, key).chance
        return f"{before:.1%}  {after:.1%}  {100 * (after - before):+.1f} points"

    vale("run", "--set", "risk_aversion=2")
    assert_reads(
        vale("diff", 1, 2).out,
        f"""
        Run 1: Vale, for the week from 2024-03-11.
        Run 2: Vale, for the week from 2024-03-11. What if: risk_aversion=2.

        Inputs that changed
        input  run 1  run 2  change
        settings.risk_aversion  0.5  2  +1.50

        Totals
        {against(CAUTIOUS)}

        Parts of the total cost
        run 1  run 2  change
        risk  {moved(lambda p: p.risk_cost)}
        shortage penalty  {moved(lambda p: p.shortage_cost)}
        spent on operating  {moved(lambda p: p.operating_cost)}
        surplus penalty  {moved(lambda p: p.surplus_cost)}
        spent on discarding  {moved(lambda p: p.discard_cost)}

        Units sent
        link  run 1  run 2  change
        {flows("south", "south-lab", "to-ash", "to-birch")}

        Supply
        hospital  run 1  run 2  change
        Ash General  {moved(lambda p: p.A.supply)}
        Birch Clinic  {moved(lambda p: p.B.supply)}

        Chance of running short
        hospital  run 1  run 2  change
        Birch Clinic  {chance("B")}
        Ash General  {chance("A")}
        """,
    )
    assert vale("diff", 1, 1).out == "The two runs have the same inputs, and no result differs.\n"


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


def test_regions_and_retire(vale, tmp_path):
    assert (
        vale("retire", "Vale").out == 'Retired "Vale". Its runs stay, and loading it again brings it back.\n'
    )
    assert squeezed(vale("regions").out) == [
        "history  latest",
        "region  loaded (UTC)  ends  run  state  source",
        f"Vale  TIME  2024-03-10  1  retired  {tmp_path / 'vale'}",
    ]


def test_nightly(vale):
    assert_reads(
        vale("nightly").out,
        f"TIME INFO Vale: unchanged since run 1: collect {shown(PLAN.collected)} units, "
        f"cost {shown(PLAN.objective)}",
    )


def test_sql(vale):
    query = "SELECT link, round(flow, 3) AS units FROM run_link_flows WHERE link LIKE '%th' ORDER BY link"
    assert_reads(vale("sql", query).out, f"link  units\nnorth  110\nsouth  {PLAN.flow['south']:.3f}")
