"""Why each unit is sent, from the allocation program's own terms. The first of these that holds is given.

    firm        its link has a firm order for its group, or for the total
    minimum     the line shrinks when the program is solved again with no cost for a missed minimum
    rescue      the line shrinks when it is solved again with its old units costed as fresh ones
    rebalance   it is a transfer that the supply plan asked for, or one to a store that is not its usual van
    substitute  most of what it saves is saved for other groups' patients, and it shrinks without that
    cover       otherwise: its own group's patients may need it, there or at the hospitals that it supplies

A *line* is one group on one lane. Only a rescue may be a part of one: its oldest units. A line that is
mostly passed on that morning, for a firm order or a minimum, has that reason too.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, Texts
from bloodnet.stock.distributions import NegativeBinomial
from bloodnet.stock.orders import Reason
from bloodnet.stock.planner.allocation_model import (
    AllocationModel,
    Shipments,
    pools,
    protected_demand,
    shortage_saved,
)
from bloodnet.stock.planner.lp import ABSENT
from bloodnet.stock.planner.marginal_costs import band_of
from bloodnet.stock.planner.params import LEAST_RESCUE, TINY
from bloodnet.stock.planner.supply_transfers import Transfers


class Causes(NamedTuple):
    """What `find_reasons` takes away in turn. The first two are the program's variables."""

    missed_minimum: Ints
    placed: Ints  # [shelf, group, segment, band]
    placed_cost: Floats
    transfers: Transfers


def find_reasons(model: AllocationModel, shipments: Shipments, causes: Causes, shipped: Floats) -> Texts:
    """[lane, group, band], for the program as it was last solved."""
    data, lanes, is_firm = model.data, model.data.lanes, model.schedule.is_firm
    line = shipped.sum(axis=-1)

    def shrinkage(variables: Ints, cost: Floats | float, candidates: Flags) -> Floats:
        """[lane, group]: how many fewer units the candidate lines have, if the variables cost this."""
        if not (candidates & (line >= 0.5)).any() or (variables == ABSENT).all():
            return np.zeros(line.shape)
        without = model.program.what_if(variables, cost).values[shipments.units].sum(axis=-1)
        return np.asarray((line - without) * candidates)

    has_minimum = ((data.shelves.minimum > 0) @ data.shelves.limit_groups)[lanes.target] > 0
    is_minimum = shrinkage(causes.missed_minimum, 0, has_minimum & ~is_firm) >= 0.5

    as_fresh, old = _without_age(model, causes.placed_cost, shipped)
    rescued = shrinkage(causes.placed, as_fresh, old.any(axis=-1) & ~is_firm & ~is_minimum)
    is_rescue = (old > 0) & (old.cumsum(axis=-1) - old / 2 <= rescued[..., None] + TINY)

    for_own, for_others = _saved_for_patients(model, line)
    stands_in = (for_others > for_own) & ~is_firm & ~is_minimum
    dearer = (shipments.cost[:, None] + for_others * stands_in)[..., None]
    is_substitute = shrinkage(shipments.units, dearer, stands_in) >= 0.5

    in_turn = {
        Reason.FIRM: _with_supply(model, line, is_firm)[..., None],
        Reason.MINIMUM: _with_supply(model, line, is_minimum)[..., None],
        Reason.RESCUE: is_rescue,
        Reason.REBALANCE: _is_rebalance(model, causes.transfers)[..., None],
        Reason.SUBSTITUTE: is_substitute[..., None],
    }
    first = np.select(list(in_turn.values()), list(range(len(in_turn))), len(in_turn))
    reasons: Texts = np.array([*in_turn, Reason.COVER], object)[first]
    return reasons


def _with_supply(model: AllocationModel, line: Floats, chosen: Flags) -> Flags:
    """[lane, group]: the chosen lines, and those that are mostly passed on to them this same morning."""
    lanes, on_hand = model.data.lanes, model.by_band(model.lots.is_on_hand).sum(axis=-1)
    while True:
        sent, sent_on_chosen = np.zeros((2, *on_hand.shape))
        np.add.at(sent, lanes.source, line)
        np.add.at(sent_on_chosen, lanes.source, line * chosen)
        passed_on = np.minimum(sent - on_hand, sent_on_chosen)[lanes.target] * (lanes.days == 0)[:, None]
        if not (more := (line > 0) & (2 * passed_on >= line) & ~chosen).any():
            return chosen
        chosen = chosen | more


def _without_age(model: AllocationModel, placed_cost: Floats, shipped: Floats) -> tuple[Floats, Floats]:
    """The queues' costs if the old units that are shipped were safe where they lie; and those units."""
    lanes, bands = model.data.lanes, np.arange(len(model.bands))
    fresh = np.maximum(band_of(model.bands, model.prices.fresh_life), 0)[:, None, None, None]
    as_fresh = np.take_along_axis(placed_cost, np.maximum(fresh, bands), axis=-1)
    is_old = (placed_cost - as_fresh).max(axis=2) >= LEAST_RESCUE * model.sourcing.costs.scale
    old = shipped * is_old[lanes.source]  # [lane, group, band]
    is_sender, is_receiver = np.zeros((2, *is_old.shape), bool)
    np.logical_or.at(is_sender, lanes.source, old > 0)
    np.logical_or.at(is_receiver, lanes.target, old > 0)
    # At a quiet hospital even a fresh unit may expire.
    is_given_up = is_sender & ~model.sourcing.zones.is_depot[:, None, None]
    as_fresh = np.where(is_given_up[:, :, None], np.minimum(as_fresh, 0), as_fresh)
    return np.where((is_sender | is_receiver)[:, :, None], as_fresh, placed_cost), old


def _is_rebalance(model: AllocationModel, transfers: Transfers) -> Flags:
    """[lane, group]."""
    data, sourcing, lanes, zones = model.data, model.sourcing, model.data.lanes, model.sourcing.zones
    of_lanes = zones.of_shelf[np.column_stack([lanes.source, lanes.target])]
    of_transfers = np.column_stack([transfers.source, transfers.target])
    pairs, pair = np.unique(np.vstack([of_lanes, of_transfers]), axis=0, return_inverse=True)
    planned = np.zeros((len(pairs), data.shape[1]))
    np.add.at(planned, pair[len(lanes) :], transfers.units)
    is_planned = planned[pair[: len(lanes)]] >= 0.5
    is_to_store = ~data.shelves.has_patients[lanes.target]
    return np.asarray((is_planned | is_to_store[:, None]) & ~sourcing.is_usual_lane[:, None])


def _saved_for_patients(model: AllocationModel, line: Floats) -> Floats:
    """[2, lane, group]: what each line's middle unit saves for its own group's patients, and for the others.

    It saves each pool the penalty × P(the pool's demand reaches it). Its own group's part is what that would
    be with no other patients, plus the substitutes that it spares them.
    """
    data, lanes, (donors, patients) = model.data, model.data.lanes, pools(model.data)
    held, own = model.stock.sum(axis=-1), np.eye(data.shape[1])
    np.add.at(held, lanes.target, line)
    np.subtract.at(held, lanes.source, line)
    lane, group = np.nonzero(line)
    shelf, days = lanes.target[lane], model.protection_interval
    ahead = (held[shelf] - own[group] * (line[lane, group, None] + 1) / 2).clip(0)  # [line, group]

    of_pools = NegativeBinomial(*(each[shelf] for each in protected_demand(model, days, donors, patients)))
    of_own = NegativeBinomial(*(each[shelf, group, None] for each in protected_demand(model, days, own, own)))
    # With no other patients, it would be sent none of the other groups either.
    alone = np.where(own[group], ahead, np.minimum(ahead, model.stock.sum(axis=-1)[shelf]))
    saved = shortage_saved(model)[shelf] * donors.T[group]
    for_all = (saved * of_pools.survival(ahead @ donors.T)).sum(axis=1)
    for_own = np.minimum((saved * of_own.survival(alone @ donors.T)).sum(axis=1), for_all)
    spared = of_own.survival((ahead * own[group]).sum(axis=1, keepdims=True))[:, 0]
    by_line = np.zeros((2, *line.shape))
    by_line[:, lane, group] = for_own + model.prices.substitution[shelf, group] * spared, for_all - for_own
    return by_line
