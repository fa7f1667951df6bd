"""What would follow at a hospital if its van did not come, or if it had one unit more or one fewer.

Every case meets the same demands, until the hospital's next van. Expiry is that of the hospital's own shelf,
if its units stay there.
"""

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.movements import Movements
from bloodnet.stock.paths import NONE, shelf_positions
from bloodnet.stock.product_data import Lots
from bloodnet.stock.projection import outdating
from bloodnet.stock.until_next_van import Waits

_LOT = ["shelf", "group", "life", "arrival"]


def supplying_lanes(waits: Waits) -> Ints:
    """[shelf]: its usual lane, or NONE. Of several: one that runs today, and then a main one."""
    lanes, sourcing = waits.data.lanes, waits.sourcing
    runs_today = lanes.capacity(waits.data.link_capacity, 1)[:, 0] >= 1
    rising = np.lexsort((sourcing.is_main_lane, runs_today))  # so that the best is written last
    rising = rising[sourcing.is_usual_lane[rising]]
    lane = np.full(waits.data.shape[0], NONE)
    lane[lanes.target[rising]] = rising
    return lane


def alternatives(waits: Waits, lots: Movements, other_use: Floats, is_wanted: Flags) -> dict[str, Floats]:
    """By name, arrays of [demand point, group]. Only the rows that are wanted have a meaning.

    `one_more_*` and `one_fewer_*` are changes in units, over all the hospital's patients, from a unit of that
    group. They are NaN where it holds no stock, or has no unit to give up. `supplier_has` is the units of the
    group that could still be sent by `supplying_lanes`. `other_use` is that of `Waits.risk_today`.
    """
    data, groups = waits.data, range(waits.data.shape[1])
    own_shelf = shelf_positions(data.network)[data.network.demand_points.facility]
    shelves = own_shelf[is_wanted & (own_shelf != NONE)]
    moved, held = lots.moved, _net(lots.moved)
    more, spare = _one_more(waits, held, shelves)
    changes = {"one_more": more, "one_fewer": _one_fewer(lots.received, held, shelves)}

    without_van = _net(lots.unmoved.joined(lots.sent._replace(units=-lots.sent.units)))
    cases = [moved.joined(each.only(each.group == group)) for each in changes.values() for group in groups]
    given, without, *varied = waits.risks([moved, _lots(without_van), *cases], is_wanted)
    shortage = np.reshape([(each.units - given.units).sum(axis=1) for each in varied], (2, len(groups), -1))
    expiry = _added_expiry(waits, moved, list(changes.values()), other_use)

    def by_point(by_shelf: Floats) -> Floats:
        return np.vstack([by_shelf, np.full(len(groups), np.nan)])[own_shelf]

    figures = {"supplier_has": by_point(spare)}
    for ending, risk in (("", given), ("_without_van", without)):
        figures[f"stockout_probability{ending}"], figures[f"expected_shortage{ending}"] = (
            risk.chance,
            risk.units,
        )
        figures[f"any_stockout_probability{ending}"] = np.broadcast_to(risk.any_chance, risk.chance.shape)
        figures[f"any_urgent_probability{ending}"] = np.broadcast_to(
            risk.any_urgent_chance, risk.chance.shape
        )
        figures[f"urgent_probability{ending}"] = risk.urgent_chance
    figures |= {"expected_urgent": given.urgent_units, "expected_urgent_cost": given.urgent_cost}
    for at, (name, change) in enumerate(changes.items()):
        is_possible = by_point(np.abs(change.totals(data.shape))) > 0
        figures[f"{name}_shortage"] = np.where(is_possible, shortage[at].T, np.nan)
        figures[f"{name}_expiry"] = np.where(is_possible, by_point(expiry[at]), np.nan)
    return figures


def _net(lots: Lots) -> pd.DataFrame:
    """A row a lot, oldest first, once what is sent has been taken off. No shelf sends what it lacks."""
    rows = pd.DataFrame(lots._asdict()).groupby(_LOT, as_index=False).sum()
    return rows[rows["units"] > 0]


def _lots(rows: pd.DataFrame) -> Lots:
    return Lots(**{name: rows[name].to_numpy(int if name in _LOT else float) for name in Lots._fields})


def _one_more(waits: Waits, held: pd.DataFrame, shelves: Ints) -> tuple[Lots, Floats]:
    """A unit of each group for each shelf; and what its supplier has left to send, [shelf, group].

    It is the supplier's oldest unit that lasts until the next van, or else its freshest, or else a new one.
    """
    data, lane = waits.data, supplying_lanes(waits)
    source, days = np.append(data.lanes.source, NONE)[lane], np.append(data.lanes.days, 0)[lane]
    wanted = pd.MultiIndex.from_product([shelves, range(data.shape[1])], names=["to", "group"]).to_frame(
        index=False
    )
    to = wanted["to"].to_numpy(int)
    wanted = wanted.assign(shelf=source[to], days=days[to], wait=waits.days[to])
    offered = wanted.merge(held[(held["arrival"] == 0) & (held["variance"] == 0)], on=["shelf", "group"])
    offered = offered[offered["life"] > offered["days"]]
    spare = np.where(source == NONE, np.nan, 0)[:, None] + np.zeros(data.shape)
    np.add.at(
        spare, (offered["to"].to_numpy(int), offered["group"].to_numpy(int)), offered["units"].to_numpy()
    )
    lasting = offered[offered["life"] >= offered["wait"]].groupby(["to", "group"])["life"].min()
    life = lasting.combine_first(offered.groupby(["to", "group"])["life"].max())
    rows = wanted.join(life, on=["to", "group"]).fillna({"life": data.product.shelf_life + 1})
    return _lots(rows.assign(shelf=to, arrival=rows["days"], units=1, variance=0)), spare


def _one_fewer(received: Lots, held: pd.DataFrame, shelves: Ints) -> Lots:
    """Of each group, the freshest unit that a van leaves there, or else the freshest on the shelf."""
    rows = held[held["shelf"].isin(shelves) & (held["units"] >= 1)]
    rows = rows.merge(_net(received)[_LOT].assign(by_van=1), how="left").fillna({"by_van": 0})
    rows = rows[(rows["by_van"] > 0) | ((rows["arrival"] == 0) & (rows["variance"] == 0))]
    last = rows.sort_values(["by_van", "life"]).drop_duplicates(["shelf", "group"], keep="last")
    return _lots(last.assign(units=-1, variance=0))


def _added_expiry(waits: Waits, moved: Lots, changes: list[Lots], other_use: Floats) -> Floats:
    """[change, shelf, group]. A group's expiry does not depend on another's units, so all change at once."""
    data, zones = waits.data, waits.zones
    lives = np.unique(np.concatenate([each.life for each in (moved, *changes)]))
    # A hospital that supplies others is changed apart, or their changes would count as its own.
    parts = [each.only(zones.is_depot[each.shelf] == kind) for each in changes for kind in (False, True)]
    cases = [moved, *(moved.joined(part) for part in parts)]
    units = np.stack(
        [each.units_by(np.searchsorted(lives, each.life), (*data.shape, len(lives))) for each in cases]
    )
    expired = outdating(data, zones, lives, units, other_use).sum(axis=-1)
    added = expired[1:] - expired[0]
    return np.asarray(np.where(zones.is_depot[:, None], added[1::2], added[::2]))
