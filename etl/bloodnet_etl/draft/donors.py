"""Where the blood of a draft with stock comes from. An export says nothing of donors, so all is a guess.

The diary is of standing orders, which do not go stale. A standing order also forbids booking more on its
day, so they are for only some of a session's days, and cover about two thirds of the use.
"""

from collections.abc import Mapping, Sequence
from math import ceil

import pandas as pd

from bloodnet.findings import name_list
from bloodnet.region.region import Region
from bloodnet.region.tables.network import (
    PLACEHOLDER_APHERESIS_COST,
    PLACEHOLDER_COMPONENT_COST,
    PLACEHOLDER_DRIVE_DONOR_COST,
    PLACEHOLDER_MAKING_COST,
    PLACEHOLDER_POOL_COST,
    PLACEHOLDER_REASON,
    PLACEHOLDER_SESSION_COST,
)
from bloodnet.region.values.products import RED_CELLS
from bloodnet.region.values.text import id_key
from bloodnet_etl.draft.draft import Draft, Link, Rows
from bloodnet_etl.draft.network import Supply, center_name, origin_name, unique_name
from bloodnet_etl.draft.product_meanings import Product

_PLATELETS = "platelets"
# What one donation gives, and what making a unit costs. A pool of platelets takes four donations.
_COMPONENTS = {
    RED_CELLS: (1, PLACEHOLDER_COMPONENT_COST),
    _PLATELETS: (0.25, PLACEHOLDER_POOL_COST),
    "plasma": (1, PLACEHOLDER_COMPONENT_COST),
}
_TURNOUT, _TURNOUT_SD = 0.85, 0.08
_CENTER_NOTICE, _CENTER_DAYS, _REGULAR_DAYS = 2, "Mon-Sat", "Mon Wed Fri"
_DRIVE_NOTICE, _DRIVE_DAYS, _REGULAR_DRIVE = 14, "Tue Thu", "Tue"
# Sizes, in days of use.
_CENTER_ROOM, _DRIVE_SIZE = 3, 1.75
_LEAST_ROOM = 20  # donors. A drive is left out if it would have under half as many
_APHERESIS_SHARE = 0.5  # of the platelets, at the least
_RECENT_DAYS = 56


def draft_supply(stocked: Sequence[str], region: Region | None, draft: Draft) -> Supply:
    """With no `region`, the use is not known, and nobody is booked."""
    ordinary = {
        one.family: name
        for name in reversed(stocked)
        if (one := Product.named(name)).family in _COMPONENTS and not one.kinds
    }
    use = {family: _daily_use(name, region) for family, name in ordinary.items()}
    is_separated = RED_CELLS in ordinary and len(ordinary) > 1
    service = _Service(draft.hospitals, is_separated)
    if RED_CELLS in ordinary:
        given = _donations_name(draft) if is_separated else ordinary[RED_CELLS]
        service.add_session(given, PLACEHOLDER_MAKING_COST, use[RED_CELLS], use[RED_CELLS])
        service.add_drive(given, use[RED_CELLS])
    for family in (family for family in _COMPONENTS if family in ordinary and family != RED_CELLS):
        lacking = use[family] - _COMPONENTS[family][0] * use.get(RED_CELLS, 0)
        if family == _PLATELETS or lacking > 0 or not is_separated:
            own = max(lacking, _APHERESIS_SHARE * use[family] * (family == _PLATELETS))
            service.add_session(ordinary[family], PLACEHOLDER_APHERESIS_COST, own, use[family])
    supply = service.finished([name for name in stocked if name not in ordinary.values()])
    if is_separated:
        made = {ordinary[family]: row for family, row in _COMPONENTS.items() if family in ordinary}
        supply.tables["components"] = _components(given, made)
        draft.assumed.append(
            f"A laboratory makes {name_list(list(made))} from {given}. The yields and costs are placeholders "
            "(components.csv)."
        )
    if "bookings" in supply.tables:
        draft.assumed.append(
            "The donors are only a guess, sized to the export's demand. Each session's days, capacity, "
            "notice and turnout are placeholders (links.csv), and so is the diary (bookings.csv)."
        )
    return supply


class _Service:
    """Gathers the sessions, and then joins their sites to the blood center."""

    def __init__(self, hospitals: Sequence[str], has_lab: bool) -> None:
        self._hospitals, self._has_lab = hospitals, has_lab
        self._sessions: list[Link] = []
        self._diary: Rows = []

    def add_session(self, product: str, cost: float, regular_use: float, whole_use: float) -> None:
        """At the donor center. Where less than a donor a day is needed, they are asked when needed."""
        link = self._link(f"collect {product}", "Donor center", product, cost)
        if regulars := round(regular_use / _TURNOUT):
            room = max(ceil(_CENTER_ROOM * whole_use / _TURNOUT), _LEAST_ROOM)
            link |= {"capacity": room, "weekdays": _CENTER_DAYS, "notice": _CENTER_NOTICE}
            self._book(link, _REGULAR_DAYS, regulars)
        self._sessions.append(link)

    def add_drive(self, product: str, use: float) -> None:
        if 2 * (regulars := round(_DRIVE_SIZE * use / _TURNOUT)) >= _LEAST_ROOM:
            link = self._link(f"drive for {product}", "Mobile drive", product, PLACEHOLDER_DRIVE_DONOR_COST)
            link |= {"capacity": 2 * regulars, "weekdays": _DRIVE_DAYS, "notice": _DRIVE_NOTICE}
            self._book(link, _REGULAR_DRIVE, regulars)
            self._sessions.append(link | {"fixed_cost": PLACEHOLDER_SESSION_COST})

    def finished(self, others: Sequence[str]) -> Supply:
        """The `others`, such as special units, are simply asked for."""
        center = center_name(self._hospitals)
        kinds = {str(link["to"]): "collection_site" for link in self._sessions}
        lab = unique_name("Laboratory", self._hospitals) if self._has_lab else center
        links = list(self._sessions)
        for site, product in ((link["to"], link["product"]) for link in self._sessions):
            links.append({"link": f"{product} from {site}", "from": site, "to": lab, "product": product})
        if self._has_lab:
            kinds[lab] = "component_lab"
            links.append({"link": f"from {lab}", "from": lab, "to": center})
        links += [
            self._link(f"collect {name}", "", name, PLACEHOLDER_MAKING_COST) | {"to": center}
            for name in others
        ]
        diary: Rows = [("link", "date", "weekdays", "units", "reason"), *self._diary]
        return Supply(kinds, links, {"bookings": diary} if self._diary else {})

    def _link(self, name: str, site: str, product: str, cost: float) -> Link:
        ends = {"from": origin_name(self._hospitals), "to": unique_name(site, self._hospitals)}
        return {"link": name, **ends, "cost_linear": cost, "product": product}

    def _book(self, link: Link, weekdays: str, donors: int) -> None:
        link |= {"multiplier": _TURNOUT, "multiplier_sd": _TURNOUT_SD}
        self._diary.append((str(link["link"]), "", weekdays, str(donors), PLACEHOLDER_REASON))


def _daily_use(product: str, region: Region | None) -> float:
    """Over the export's last weeks."""
    if region is None or region.demand_history.empty:
        return 0.0
    history = region.demand_history
    age = (history["date"].max() - history["date"]) // pd.Timedelta(days=1)
    names = [name for name in history["product"].unique() if not name or id_key(name) == id_key(product)]
    units = history["units"][history["product"].isin(names) & (age < _RECENT_DAYS)].sum()
    return float(units / min(age.max() + 1, _RECENT_DAYS))


def _donations_name(draft: Draft) -> str:
    """Hospitals may be sent whole blood too, which is then another product."""
    names = [*draft.products, *(text for column, text in draft.translations if column == "product")]
    is_taken = any(Product.named(name).family == "whole blood" for name in names)
    return "donations" if is_taken else "whole blood"


def _components(donations: str, made: Mapping[str, tuple[float, float]]) -> Rows:
    rows = ((donations, name, str(units), str(cost)) for name, (units, cost) in made.items())
    return [("made_from", "product", "yield", "cost"), *rows]
