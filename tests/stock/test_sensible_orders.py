"""Orders that a manager would not laugh at, on random regions, with paid vans and without.

The regions are synthetic. Each has ordinary costs, and stock that is often in the wrong place.
"""

import itertools

import numpy as np
import pytest
from scipy import stats

from bloodnet.stock.compatibility import Compatibility
from tests.stock.problems import DONORS, TODAY, by_group, day, link, planned, problem

PRODUCTS = {
    "red_cells": {"shelf_life": 35, "holding_cost": 0.5},
    "platelets": {"shelf_life": 5, "holding_cost": 2},
    "plasma": {"shelf_life": 730, "holding_cost": 0.02},
}
PATIENTS = DONORS | {"O-": 0.1, "O+": 0.35, "AB+": 0.05, "A+": 0.3}
# Plasma is planned by ABO alone.
BY_ABO = [
    {abo: shares[f"{abo}+"] + shares[f"{abo}-"] for abo in ("O", "A", "B", "AB")}
    for shares in (DONORS, PATIENTS)
]
SEEDS = range(24)


def random_region(seed, compatibility, days_in_stock=None):
    """Two or three stores that can send to one another, and one that is nobody's usual supplier."""
    random, product = np.random.default_rng(seed), PRODUCTS[compatibility]
    donors, patients = BY_ABO if compatibility == "plasma" else (DONORS, PATIENTS)
    stores, is_paid = [f"Store{at}" for at in range(random.integers(2, 4))], seed % 2
    use = {f"H{at}": np.clip(random.lognormal(1, 1.2), 0.2, 40) for at in range(6)} | {"Clinic": 0.2}
    links = [
        link(one, other, cost_linear=4, fixed_cost=80 * is_paid)
        for one, other in itertools.permutations(stores, 2)
    ]
    for at, store in enumerate(stores):
        most = round(1.5 * sum(list(use.values())[at :: len(stores)])) + 1
        days = int(random.integers(1, 3))
        links.append(link("Donors", store, cost_linear=random.uniform(100, 160), days=days, capacity=most))
    for at, name in enumerate(use):
        van = {"fixed_cost": 25, "round": f"Round {at % len(stores)}", "urgent_cost": 300} if is_paid else {}
        weekdays = "Mon Thu" if random.random() < 0.3 else ""
        links.append(link(stores[at % len(stores)], name, cost_linear=5, weekdays=weekdays, **van))
        if random.random() < 0.4:
            links.append(link("Spare", name, cost_linear=8, fixed_cost=40 * is_paid))

    total, life, stock = sum(use.values()), product["shelf_life"], []
    for place, (group, share) in itertools.product([*stores, "Spare", *use], donors.items()):
        if days_in_stock:
            mean = (
                (place in stores)
                * days_in_stock
                * sum(list(use.values())[stores.index(place) :: len(stores)] if place in stores else [0])
                * share
            )
            stock.append((place, group, life - 60, round(mean)))
            continue
        days = random.choice([0, 1, 3, 25]) * (place != "Clinic")
        for expiry in random.choice([1, 2, life // 2, life - 2], 2):
            stock.append((place, group, expiry, random.poisson(days * use.get(place, total / 3) * share / 2)))
    return problem(
        links,
        {name: by_group(units, patients) for name, units in use.items()},
        stock,
        donors=donors,
        shelves=[*stores, "Spare"],
        rounds={f"Round {at}": 90 for at in range(len(stores))},
        compatibility=compatibility,
        dispersion=2,
        **product,
    )


def most_demand(mean, chance):
    """The demand that is passed with this chance, where the variance is twice the mean."""
    return stats.nbinom(mean, 0.5).isf(chance)


@pytest.fixture(scope="module", params=SEEDS)
def morning(request):
    region = random_region(request.param, list(PRODUCTS)[request.param // 2 % 3])
    return region, planned(region).tables


def test_no_group_crosses_both_ways_between_two_stores(morning):
    lines = set(morning[1].shipments[["from", "to", "blood_group"]].itertuples(index=False, name=None))
    assert not lines & {(to, sender, group) for sender, to, group in lines}


def test_no_hospital_is_sent_more_than_it_could_use_before_the_expiry(morning):
    region, tables = morning
    may_receive = Compatibility(region.product.compatibility, region.groups).may_receive
    use = dict(zip(region.hospitals, region.demand_mean[..., 0] @ may_receive, strict=True))
    for (to, group), lines in tables.shipments.groupby(["to", "blood_group"]):
        for expiry in set(lines["expiry"]) if to in use else ():
            mean = use[to][region.groups.index(group)] * ((expiry - TODAY).days + 1)
            assert lines["units"][lines["expiry"] <= expiry].sum() <= most_demand(mean, 0.01) + 1, (to, group)


def test_no_store_is_sent_more_than_the_region_could_use_before_the_expiry(morning):
    region, tables = morning
    may_receive = Compatibility(region.product.compatibility, region.groups).may_receive
    use, sent = region.demand_mean[..., 0].sum(axis=0) @ may_receive, tables.shipments
    for (group, expiry), lines in sent[sent["to"].str.startswith("Store")].groupby(["blood_group", "expiry"]):
        mean = use[region.groups.index(group)] * ((expiry - TODAY).days + 1)
        assert lines.groupby("to")["units"].sum().max() <= most_demand(mean, 0.01) + 1


@pytest.mark.parametrize("seed", range(12))
def test_plasma_stays_at_the_store_and_is_not_collected_while_there_is_plenty(seed):
    region = random_region(seed, "plasma", days_in_stock=41)
    _, tables, _ = planned(region)
    clinic = tables.shipments["units"][tables.shipments["to"] == "Clinic"].sum()
    # A paid van comes at least every 21 days. A free one comes again within 3, and may bring no unit that is
    # unlikely to be needed before the van after next. Each may add one unit of each other group.
    next_van = tables.shelves.set_index("facility")["next_van"]["Clinic"].iloc[0]
    is_paid = region.network.links.fixed_cost.any()
    most = most_demand(0.2 * 21, 0.01) if is_paid else most_demand(0.2 * 2 * (next_van - TODAY).days, 0.001)
    assert clinic <= most + 3
    # A rare group may be short, so what is used may be replaced. The donors could give half as much again.
    collected = (
        tables.collections.groupby("date")["units"].sum().reindex([day(at) for at in range(7)], fill_value=0)
    )
    assert collected.mean() <= 1.25 * region.demand_mean[..., 0].sum()
