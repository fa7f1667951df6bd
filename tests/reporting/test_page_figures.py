"""The figures in the report's text and charts, against the closed form in tests/small_region.py."""

import html
import re

import pytest

import bloodnet
from tests.small_region import HISTORY, NAMES, PLAN, VALE, WINDOW, Region, saving, shown


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Of the plan, and of a what-if with South Hall closed."""
    folder = tmp_path_factory.mktemp("report")
    db = folder / "plans.db"
    plan = bloodnet.run(VALE.write(folder / "vale", currency="EUR"), db=db)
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
    assert words(pages[0], "answer").startswith(
        "Vale · run 1 · certified optimal Blood supply plan for the week from 2024-03-11 "
        "That week is already past: this rests on data up to 2024-03-10. "
        f"Collect {shown(p.collected)} units for an expected demand of 125.0. "
        f"Demand varies, so expect {shown(p.left_over)} units to be left over at the hospitals. "
        f"Birch Clinic is most at risk, with {shown(p.B.shortage)} units short on average. "
        f"Collect {shown(p.collected)} units Deliver {shown(p.delivered)} units"
    )
    for figure in (
        f"Shortage {shown(p.expected_shortage)} units expected, {p.expected_shortage / 125:.1%} of demand",
        f"Waste {shown(p.wasted)} units lost on the way, {p.wasted / p.collected:.1%}",
        f"Left over {shown(p.left_over)} units",
        f"Spending {shown(p.spent)} EUR",
        f"Penalties {shown(p.not_spent)} EUR",
        f"Total cost {shown(p.objective)} EUR",
        "Figures are per week, and money is in EUR. The plan starts with empty shelves.",
        "There is no earlier plan of this region to compare with.",
    ):
        assert figure in words(pages[0], "answer")


def test_a_what_if_against_the_plan(pages):
    p, text = Region(closed="S").plan(), words(pages[1], "answer")
    assert "This is a what-if, not the plan. It assumes: close S." in text
    assert f"units collected {shown(PLAN.collected)} {shown(p.collected)}" in text
    assert f"money spent (EUR) {shown(PLAN.spent)} {shown(p.spent)} {shown(p.spent - PLAN.spent)}" in text
    assert f"total cost (EUR) {shown(PLAN.objective)} {shown(p.objective)} +" in text
    assert (
        f"Supply moved most at Birch Clinic ({shown(-PLAN.B.supply)}), "
        f"Ash General ({shown(p.A.supply - PLAN.A.supply)})."
    ) in text


def test_hospitals(pages):
    text = words(pages[0], "hospitals")
    birch = f"Birch Clinic 25.0 {PLAN.B.supply:.1f} {PLAN.B.shortage:.2f} {PLAN.B.chance:.1%}"
    ash = f"Ash General 100.0 {PLAN.A.supply:.1f} {PLAN.A.shortage:.2f} {PLAN.A.chance:.1%}"
    assert text.index(birch) < text.index(ash)
    for row, key in ((birch, "B"), (ash, "A")):
        seen = sum(units > getattr(PLAN, key).supply for units in HISTORY[key][-WINDOW:]) / WINDOW
        assert f"{row} {seen:.1%} " in text


def test_sites_and_routes(pages):
    text = words(pages[0], "moves")
    assert f"Site Units North Hall 110.0 South Hall {PLAN.flow['south']:.1f} " in text
    assert f"Central Lab Ash General {PLAN.flow['to-ash']:.1f} {PLAN.waste['to-ash']:.2f} " in text


def test_money_spent_comes_before_the_penalties(pages):
    costs = {
        "Operating": PLAN.operating_cost,
        "Discarding": PLAN.discard_cost,
        "Surplus": PLAN.surplus_cost,
        "Shortage": PLAN.shortage_cost,
        "Risk": PLAN.risk_cost,
    }
    assert bars(pages[0], "money") == [
        (name, cost / PLAN.objective, f"{shown(cost)} · {cost / PLAN.objective:.1%}")
        for name, cost in costs.items()
    ]


def test_where_to_invest(pages):
    text = words(pages[0], "money")
    assert f"north 110 {shown(saving(Region(north_capacity=111)))} " in text
    worth = {
        key: saving(VALE.with_less_loss(key)) / (PLAN.flow[key] / 100) for key in ("to-ash", "south", "north")
    }
    assert text.endswith(" ".join(f"{key} {PLAN.waste[key]:.2f} {worth[key]:.1f}" for key in worth))


def test_outages(pages):
    drawn = bars(pages[0], "outages")
    extra = {key: Region(closed=key).plan().objective - PLAN.objective for key in "LSN"}
    assert [bar[:2] for bar in drawn] == [(NAMES[key], extra[key] / extra["L"]) for key in "LSN"]
    assert drawn[0][2] == (
        f"+{shown(extra['L'])} · {shown(125 - PLAN.expected_shortage)} more units short · "
        f"spending {shown(-PLAN.spent)} · CUT OFF: Ash General and 1 other"
    )


def test_backtest(pages):
    drawn, scores = bars(pages[0], "backtest"), VALE.backtest(3)
    dearest = float(drawn[-1][2].split(" · ")[0].replace(",", ""))
    for method, name in {
        "uniform-range": "least to most (in use)",
        "mean": "supply the average",
    }.items():
        s, [(_, length, note)] = scores[method], [bar for bar in drawn if bar[0] == name]
        assert note == f"{shown(s.cost / 3)} · stockouts promised {s.promised:.1%}, seen {s.real:.1%}"
        assert length.expected == pytest.approx(s.cost / 3 / dearest, abs=1e-3)
