"""The figures in the report's text and charts, against the closed form in tests/small_region.py."""

import html
import re

import pytest

import bloodnet
from tests.small_region import PLAN, VALE, Region, saving, shown


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Of the plan, and of a what-if with South Hall closed."""
    folder = tmp_path_factory.mktemp("report")
    db = folder / "plans.db"
    plan = bloodnet.run(VALE.write(folder / "vale"), db=db)
    bloodnet.outages(db=db)
    bloodnet.backtest(periods=3, db=db)
    what_if = bloodnet.run(close=["S"], db=db)
    return [
        bloodnet.report(run.run_id, folder / "plan.html", db=db).read_text(encoding="utf-8")
        for run in (plan, what_if)
    ]


def words(page, section):
    markup = re.search(f'<section id="{section}">(.*?)</section>', page, re.DOTALL)[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", re.sub("</?strong>", "", markup))).split())


def bars(page, name):
    """Each bar's name, its share of the full width, and its figure and note."""
    chart = re.search(f'<figure class="chart" id="chart-{name}">(.*?)</figure>', page)[1]
    found = []
    for bar in re.findall("<li .*?</li>", chart):
        name, *notes = map(html.unescape, re.findall(">([^<]+)<", bar))
        length = float(re.search("width:(.*?)%", bar)[1]) / 100
        found.append((name, pytest.approx(length, abs=1e-4), " · ".join(notes)))
    return found


def test_the_answer(pages):
    p = PLAN
    assert words(pages[0], "answer") == (
        "Vale · run 1 · certified optimal Blood supply plan for the week from 2024-03-11 "
        f"Collect {shown(p.collected)} units to deliver {shown(p.delivered)}. "
        "Expected demand is 125.0; the rest is the margin for a busy week. "
        f"Birch Clinic is the most at risk, with a {p.B.chance:.1%} chance of running short. "
        f"Collect {shown(p.collected)} units a week Deliver {shown(p.delivered)} to 2 hospitals "
        f"Waste {shown(p.wasted)} {p.wasted / p.collected:.1%} of units collected "
        f"Expected cost {shown(p.objective)} with risk and penalties "
        f"Expected shortage {shown(p.expected_shortage)} {p.expected_shortage / 125:.1%} of demand "
        "There is no earlier plan of this region to compare with."
    )


def test_a_what_if_against_the_plan(pages):
    p = Region(closed="S").plan()
    assert (
        f"Units collected: {shown(p.collected - PLAN.collected)} ({p.collected / PLAN.collected - 1:+.1%}). "
        f"Expected cost: +{shown(p.objective - PLAN.objective)} ({p.objective / PLAN.objective - 1:+.1%}). "
        f"Expected shortage: +{shown(p.expected_shortage - PLAN.expected_shortage)}. "
        f"Supply moved most at Birch Clinic ({shown(-PLAN.B.supply)}), "
        f"Ash General ({shown(p.A.supply - PLAN.A.supply)})."
    ) in words(pages[1], "answer")


def test_hospitals(pages):
    assert (
        "Hospital Demand range Planned supply Supply against range Expected shortage Stockout probability "
        f"Birch Clinic B 12.0–38.0 {PLAN.B.supply:.1f} {PLAN.B.shortage:.1f} {PLAN.B.chance:.1%} "
        f"Ash General A 60.0–140.0 {PLAN.A.supply:.1f} {PLAN.A.shortage:.1f} {PLAN.A.chance:.1%} "
    ) in words(pages[0], "hospitals")


def test_money(pages):
    costs = {
        "Operating": PLAN.operating_cost,
        "Surplus": PLAN.surplus_cost,
        "Shortage": PLAN.shortage_cost,
        "Risk": PLAN.risk_cost,
        "Discarding": PLAN.discard_cost,
    }
    assert bars(pages[0], "money") == [
        (name, cost / PLAN.objective, f"{shown(cost)} · {cost / PLAN.objective:.1%}")
        for name, cost in costs.items()
    ]


def test_where_to_invest(pages):
    text = words(pages[0], "money")
    assert f"north capacity 110 to 111 {shown(saving(Region(north_capacity=111)))} " in text
    assert text.endswith(
        f"to-ash loss 2.0% to 1.0% {shown(saving(VALE.with_less_loss('to-ash')))} "
        f"north loss 5.0% to 4.0% {shown(saving(VALE.with_less_loss('north')))} "
        f"south loss 10.0% to 9.0% {shown(saving(VALE.with_less_loss('south')))}"
    )


def test_outages(pages):
    drawn = bars(pages[0], "outages")
    extra = {key: Region(closed=key).plan().objective - PLAN.objective for key in "LSN"}
    assert [(name, length) for name, length, _ in drawn] == [(key, extra[key] / extra["L"]) for key in "LSN"]
    assert drawn[0][2].endswith(f"{shown(125 - PLAN.expected_shortage)} more units short · cuts off")


def test_backtest(pages):
    assert bars(pages[0], "backtest") == [
        (
            method,
            s.cost / max(other.cost for other in VALE.backtest(3).values()),
            f"{shown(s.cost)} · stockouts {s.real:.1%}, promised {s.promised:.1%}",
        )
        for method, s in VALE.backtest(3).items()
    ]
