"""A plan's report in a browser."""

import re
import shutil
from types import SimpleNamespace

import pytest

import bloodnet
from benchmarks.networks import synthetic_network
from bloodnet.reporting.region_files import write_region
from tests.regions import EXAMPLE_3, FACILITIES, LINKS, SAMPLE, one_link, two_labs
from tests.reporting.pages import drawn, hovers, spills

NAMES = {
    "General": "</script><script>window.obeyed=1</script>",
    "Clinic": "<img src=x onerror=window.obeyed=1>",
    "West lab": "<b>W</b> &amp; %{x}",
    "East lab": '<a href="x">E</a>',
    "west": "{{ 7 * 7 }}<i>",
}


@pytest.fixture(scope="module")
def full(new_database, tmp_path_factory):
    db, folder = new_database("sqlite"), tmp_path_factory.mktemp("report")
    region = shutil.copytree(SAMPLE, folder / "region")
    bloodnet.run(region, db=db)
    with (region / "settings.csv").open("a") as settings:
        settings.write("demand_scale,1.1\n")
    run = bloodnet.run(region, db=db)
    bloodnet.outages(db=db)
    bloodnet.sweep(vary={"demand_scale": [0.9, 1, 1.1], "distribution": ["uniform", "gamma"]}, db=db)
    bloodnet.backtest(periods=2, db=db)
    shutil.rmtree(region)
    return SimpleNamespace(run=run, file=bloodnet.report("latest", folder / "plan.html", db=db))


def listed(page):
    return page.locator("#hospital-table tbody tr:not([hidden]) td:first-child").all_inner_texts()


def test_the_page_has_its_parts_in_order_and_every_chart_is_drawn(visit, full):
    page = visit(full.file)
    parts = [part.get_attribute("id") for part in page.locator("section, footer").all()]
    assert parts == ["answer", "flow", "hospitals", "moves", "money", "studies", "audit"]
    trends = ["trend-collected", "trend-shortage", "trend-spending", "trend-total-cost"]
    assert drawn(page) == ["sankey", "map", "money", *trends, "outages", "backtest", "sweep"]
    answer = page.inner_text("#answer")
    assert f"Collect {full.run.totals['collected']:.1f} units" in answer
    assert "Since the previous plan (run 1" in answer
    assert page.inner_text("#studies").count("on data to 2025-06-30") == 3
    assert full.run.inputs_digest in page.inner_text("#audit")


def test_the_sankey_carries_all_that_is_collected(visit, full):
    bands = [re.fullmatch("(.*) → (.*): (.*) units", text) for text in hovers(visit(full.file), ".band")]
    from_origins = [float(band[3]) for band in bands if band[1] in ("Donors", "Imports")]
    assert sum(from_origins) == pytest.approx(full.run.totals["collected"], rel=1e-3)
    assert "waste" in {band[2] for band in bands}


def test_the_page_is_small_and_whole_without_its_script(browser, full):
    assert full.file.stat().st_size < 150_000
    page = browser.new_page(java_script_enabled=False)
    page.goto(full.file.as_uri())
    assert (len(drawn(page)), len(listed(page))) == (10, 40)
    assert not page.get_by_label("Find a hospital").is_visible()


def test_sorting_and_search(visit, full):
    page, points = visit(full.file), full.run.demand_points

    def order(column, ascending):
        return list(points.sort_values(column, ascending=ascending)["facility"])

    assert listed(page) == order("expected_shortage", False)
    for ascending in (False, True):
        page.get_by_role("button", name="Supply").click()
        assert listed(page) == order("projected_demand", ascending)
    page.get_by_role("button", name="Hospital").click()
    page.fill("#hospital-table input", "CORV")
    assert listed(page) == ["Corvale Maternity", "Corvale Orthopedic", "Corvale Regional"]


def test_nothing_spills_over_on_a_phone_or_on_paper(visit, full):
    assert spills(visit(full.file)) == []


def test_names_stay_text(visit, sqlite, tmp_path):
    placed = [(*FACILITIES[0], "latitude", "longitude")]
    placed += [(NAMES.get(name, name), kind, n, n * n) for n, (name, kind) in enumerate(FACILITIES[1:])]
    settings = {"name": "</title><u>north"}
    bloodnet.run(two_labs(tmp_path / "r", rename=NAMES, facilities=placed, settings=settings), db=sqlite)
    bloodnet.outages(db=sqlite, links=True)
    bloodnet.sweep(vary={f"links.{NAMES['west']}.capacity": [1, 2]}, db=sqlite)
    bloodnet.run(db=sqlite, close=[NAMES["East lab"]])
    page = visit(bloodnet.report(2, tmp_path / "plan.html", db=sqlite))
    assert page.evaluate("window.obeyed") is None
    assert page.locator("main img, main a, main b, main i, main u").count() == 0
    assert sorted(listed(page)) == sorted([NAMES["General"], NAMES["Clinic"]])
    assert NAMES["West lab"] in page.text_content("#chart-sankey")
    assert NAMES["East lab"] in page.text_content("#chart-outages")
    assert NAMES["west"] in page.text_content("#chart-sweep")
    assert "what-if, not the plan" in page.inner_text("#answer")
    assert NAMES["West lab"] in hovers(page, ".sites path")


def test_three_hospitals_with_no_coordinates(visit, sqlite, tmp_path):
    bloodnet.run(EXAMPLE_3, db=sqlite)
    page = visit(bloodnet.report(1, tmp_path / "plan.html", db=sqlite))
    assert (drawn(page), len(listed(page))) == (["sankey", "money"], 3)


def test_a_plan_with_no_flow_and_one_with_a_cycle(visit, sqlite, tmp_path):
    bloodnet.run(one_link(tmp_path / "shut", capacity=0), db=sqlite)
    assert "moves no blood" in visit(bloodnet.report(1, tmp_path / "1.html", db=sqlite)).inner_text("#flow")
    back = [
        ("hub", "General", "West lab", 0.9, "", 1, 0, 0),
        ("over", "East lab", "West lab", 0.9, 1, 0, 0, 0),
    ]
    bloodnet.run(two_labs(tmp_path / "loop", links=[*LINKS[:2], *LINKS[3:], *back]), db=sqlite)
    assert "sankey" in drawn(visit(bloodnet.report(2, tmp_path / "2.html", db=sqlite)))


def test_3600_hospitals_are_grouped_and_can_all_be_found(visit, sqlite, tmp_path):
    (tmp_path / "big").mkdir()
    write_region(synthetic_network(3600), tmp_path / "big", "big")
    run = bloodnet.run(tmp_path / "big", db=sqlite)
    page = visit(bloodnet.report(1, tmp_path / "plan.html", db=sqlite))
    assert 7 <= page.locator(".node").count() <= 56
    assert len(listed(page)) == 100
    safest = run.demand_points.sort_values("expected_shortage")["facility"].iloc[0]
    page.fill("#hospital-table input", safest)
    assert safest in listed(page)
    page.fill("#hospital-table input", "")
    page.click("#hospital-table button")
    assert page.locator("#hospital-table tbody tr:not([hidden])").count() == 3600
