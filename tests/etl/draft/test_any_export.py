"""Whatever the export, an answered draft has the true demand, and gives a plan and orders."""

import datetime as dt
from collections import Counter

import pytest

import bloodnet
from bloodnet.pipeline.drafting import write_draft
from bloodnet_etl.read.region import read_region
from tests.etl.draft.exports import LAST_DAY, PRODUCTS, random_export, write_csv
from tests.etl.regions import refusal

MOST_ROUNDS = 5  # the sheet, the hospital, the other columns, the codes and the shelf lives
MEANT = {name: product for product, (_, _, names) in PRODUCTS.items() for name in (product, *names)}


@pytest.mark.parametrize("seed", range(16))
def test_an_answered_draft_is_right_and_passes_check_run_and_dispatch(tmp_path, seed):
    export, region = random_export(seed, tmp_path), tmp_path / "region"
    for _ in range(MOST_ROUNDS):
        if not (draft := write_draft(region, export.path, stock=True)).questions:
            break
        refusal(bloodnet.read_network, region)  # a blank is never a guess
        export.answer(region, draft.questions)
    assert not draft.questions
    tables = read_region(region)
    stocked = list(tables.products["product"])
    demand = Counter()
    for row in tables.demand_history.itertuples():
        demand[row.facility, MEANT[row.product or stocked[0]]] += row.units
    assert +demand == export.demand
    asked = " ".join(draft.product_questions)
    assert all(name in stocked or name in asked for name in draft.products)
    assert {product for _, product in export.demand} - {"fibrin glue"} <= {MEANT[name] for name in stocked}

    assert bloodnet.run(region, db=tmp_path / "runs.db").status == "optimal"
    groups = ["O+", "A-"] if export.has_groups else [""]
    count = [
        ("Blood center", name, group, LAST_DAY + dt.timedelta(4), 20) for name in stocked for group in groups
    ]
    write_csv(region / "stock.csv", [("facility", "product", "blood_group", "expiry", "units"), *count])
    bloodnet.check(region)
    dispatches = bloodnet.dispatch(region, dry_run=True, db=tmp_path / "runs.db", changes={"horizon": 2})
    assert sorted(dispatch.product for dispatch in dispatches) == sorted([*stocked, *tables.donations])
