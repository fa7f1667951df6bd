"""The column loss, and what keeps it from being taken for the multiplier."""

import pytest

from bloodnet.analysis.scenario import Scenario, ScenarioBase
from tests.etl.regions import one_link, read, refusal, warning_text


def multipliers(folder, header, *rows):
    lines = "".join(f"l{at},O,C,{row}\n" for at, row in enumerate(rows))
    region = read(folder, links=f"link,from,to,{header}\n{lines}")
    return region.links["multiplier"].fillna(1).tolist(), warning_text(region)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("loss", ["0.07", "0.005", ""]),
        ("Loss rate", ["7%", "0.5%", "0"]),
        ("Loss %", ["7", "0.5", ""]),
        ("Loss (%)", ["7%", "0.5 %", "0%"]),
        ("loss_pct", ["7", "0.5%", "0"]),
        ("multiplier,loss", ["0.93,7%", ",0.005", "1,"]),
    ],
)
def test_a_loss_gives_the_very_multiplier_that_one_would_type(tmp_path, header, rows):
    assert multipliers(tmp_path, header, *rows) == ([0.93, 0.995, 1], "")


def test_small_plain_numbers_under_a_percent_header_are_never_read_in_silence(tmp_path):
    values, warnings = multipliers(tmp_path, "Loss %", "0.08", "0.02")
    assert values == [0.92, 0.98] and '"0.08" as 8%' in warnings
    assert '"0.5" may be 0.5% or 50%' in refusal(multipliers, tmp_path, "Loss %", "0.5", "0.1")
    assert multipliers(tmp_path, "multiplier,Loss %", "0.995,0.5", ",0.1") == ([0.995, 0.999], "")


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("loss", "8", "For 8%, write 0.08 or 8%"),
        ("loss", "1", "a loss of 1 is all that enters"),
        ("Loss %", "100", "a loss of 1 is all that enters"),
        ("loss", "-0.1", "is negative"),
        ("multiplier,loss", "0.97,8%", "a loss of 8% is a multiplier of 0.92, and the row gives 0.97"),
        ("multiplier,loss", "0.995,0.001", "a loss of 0.1% is a multiplier of 0.999"),
        ("multiplier", "8", "If 8% is lost, write 8% in a column called loss"),
        ("Wastage %", "8", "links,loss,Wastage % to read it as that"),
        ("Transit loss", "8%", "links,loss,Transit loss to read it as that"),
    ],
)
def test_no_hint_turns_a_loss_into_a_multiplier(tmp_path, header, cells, message):
    fault = refusal(read, tmp_path, links=one_link(header, cells))
    assert message in fault and "links,multiplier" not in fault


def test_following_the_hint_reads_a_percentage(tmp_path):
    columns = "table,column,header\nlinks,loss,Wastage %\n"
    assert read(tmp_path, links=one_link("Wastage %", "8"), columns=columns).links["multiplier"][0] == 0.92


def test_a_rounded_loss_agrees_with_its_multiplier(tmp_path):
    assert multipliers(tmp_path, "multiplier,loss", "0.967,3%") == ([0.967], "")


def test_either_is_warned_of_where_it_looks_like_the_other(tmp_path):
    assert "(0.08 loses 92%)" in multipliers(tmp_path, "multiplier", "0.08")[1]
    assert "goes in the column multiplier" in multipliers(tmp_path, "loss", "0.92")[1]
    assert multipliers(tmp_path, "multiplier,loss", "0.08,0.92") == ([0.08], "")


@pytest.mark.parametrize("cells", [["12", "0.5"], ["high", "low"], ["$0.30", "$0.20"]])
def test_beside_a_multiplier_another_column_called_loss_is_left_out(tmp_path, cells):
    values, warnings = multipliers(tmp_path, "multiplier,Loss", *(f"0.9,{cell}" for cell in cells))
    assert values == [0.9, 0.9] and "loss holds shares" in warnings


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (["links.in.loss=7%"], [0.93, 1]),
        (["links.*.loss*=0.5"], [0.95, 1]),
        (["links.in.multiplier=0.8", "links.in.loss*=0.5"], [0.9, 1]),
        (["links.*.loss=0.5", "links.a.multiplier*=0.5"], [0.5, 0.25]),
    ],
)
def test_a_what_if_changes_the_loss(tmp_path, changes, expected):
    base = ScenarioBase(read(tmp_path, links="link,from,to,loss\nin,O,C,10%\na,C,A,\n"))
    assert base.network_for(Scenario.parse(changes, ())).links.multiplier.tolist() == expected


@pytest.mark.parametrize("change", ["links.in.loss=1", "links.in.loss*=11", "links.in.loss=8"])
def test_a_what_if_cannot_lose_everything(tmp_path, change):
    base = ScenarioBase(read(tmp_path, links="link,from,to,loss\nin,O,C,10%\na,C,A,\n"))
    assert "loss" in refusal(lambda: base.network_for(Scenario.parse([change], ())))
