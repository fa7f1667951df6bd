"""A scenario is a set of changes and closures. This builds the network that a plan solves under one.

Settings are changed before the fit. Links and demand points are changed after it, so `*=` scales fitted
values too. `stock_scenario` does the same for a dispatch.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from bloodnet.analysis.changes import (
    LIMIT_TABLES,
    Change,
    row_ids,
    split_assignment,
    with_demand_changed,
    with_links_changed,
    with_rows_changed,
)
from bloodnet.analysis.closures import Closure
from bloodnet.errors import InputError
from bloodnet.findings import FindingLog, name_list
from bloodnet.model.arrays import Ints
from bloodnet.model.network import Network, SettingValue
from bloodnet.region.declarations import Condition
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet_etl.fit.network import fit_network

_FIT_CACHE_SIZE = 16


@dataclass(frozen=True)
class Scenario:
    changes: tuple[Change, ...] = ()
    close: tuple[Closure, ...] = ()

    @classmethod
    def parse(cls, changes: Mapping[str, object] | Iterable[str], close: Iterable[str]) -> "Scenario":
        """From texts like `K=V` and `K*=V`, or from a mapping of `K` or `K*` to values."""
        pairs = changes.items() if isinstance(changes, Mapping) else map(split_assignment, as_texts(changes))
        findings, parsed = FindingLog(), []
        for key, value in pairs:
            with findings.collecting():
                parsed.append(Change.parse(key, value))
        findings.raise_faults()
        return cls(tuple(parsed), tuple(map(Closure, as_texts(close))))

    def steps(self) -> list[str]:
        """Each change and closure as text, such as `demand_scale=1.1` or `close Lab`."""
        return [*map(str, self.changes), *(f"close {closure}" for closure in self.close)]

    def of_table(self, table: str) -> list[Change]:
        return [change for change in self.changes if change.table == table]

    def changed_settings(self, region: Region) -> dict[str, SettingValue]:
        changed: dict[str, SettingValue] = {}
        for change in self.of_table("settings"):
            in_force = settings_in_force(region.settings, region.has_stock) | changed
            changed[change.key] = change.applied_to(in_force.get(change.key))
        return changed


def as_texts(values: object, most: int | None = None) -> list[str]:
    """One value or the first `most` of several, as a list of texts.

    >>> as_texts("rbc"), as_texts([5, None])
    (['rbc'], ['5', ''])
    """
    many = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return ["" if value is None else str(value) for value in islice(many, most)]


class ScenarioBase:
    """The region that scenarios start from, with a cache of its fitted networks by changed settings."""

    def __init__(self, region: Region) -> None:
        self.name, self._region = region.name, region
        self._fits: dict[tuple[tuple[str, SettingValue], ...], Network] = {}

    @property
    def network(self) -> Network:
        return self.network_for(Scenario())

    def network_for(self, scenario: Scenario) -> Network:
        for change in scenario.changes:
            if change.table in ("firm_orders", "rounds", *LIMIT_TABLES):
                raise InputError(
                    f"{change}: only `dispatch` and `replay` use {change.table.replace('_', ' ')}."
                )
            if change.table == "products" or change.column.when is Condition.HAS_STOCK:
                raise InputError(f"{change}: only `dispatch` and `replay` use {change.column.name}.")
        network = self._with_components(scenario)._fitted(scenario.changed_settings(self._region))
        if changes := scenario.of_table("links"):
            network = with_links_changed(network, changes)
        if changes := scenario.of_table("demand_points"):
            network = with_demand_changed(network, changes)
            _refuse_unserved(network, changes)
        for closure in scenario.close:
            name, when = closure.split([*network.facilities.id, *network.links.id])
            if when is not None:
                raise InputError(
                    f'--close "{closure}": only `dispatch` and `replay` know one day from another. Use one '
                    f'of those, or close it for the whole period: --close "{name}".'
                )
            network = with_links_closed(network, closure.links_in(network))
        return network

    def trimmed_for(self, example: Scenario) -> "ScenarioBase":
        """A base to send to workers for scenarios like `example`. It has no tables unless they must refit."""
        if example.of_table("components") or any(
            change.key != "risk_aversion" for change in example.of_table("settings")
        ):
            return self
        trimmed = ScenarioBase(self._region.with_only())
        trimmed._fits = {(): self._fitted({})}
        return trimmed

    def _with_components(self, scenario: Scenario) -> "ScenarioBase":
        if not (changes := scenario.of_table("components")):
            return self
        components = self._region.components
        for change in changes:
            change.refuse_unless_among(list(components["product"]))
        return ScenarioBase(
            replace(self._region, components=with_rows_changed(components, "product", changes))
        )

    def _fitted(self, changed: dict[str, SettingValue]) -> Network:
        risk_aversion = changed.pop("risk_aversion", None)  # no fit depends on it
        key = tuple(sorted(changed.items()))
        if key not in self._fits:
            if len(self._fits) >= _FIT_CACHE_SIZE:
                self._fits.popitem()
            self._fits[key] = fit_network(
                replace(self._region, settings={**self._region.settings, **changed})
            )
        network = self._fits[key]
        if risk_aversion is None:
            return network
        settings = {**network.settings, "risk_aversion": risk_aversion}
        return replace(network, risk_aversion=float(risk_aversion), settings=settings)


def _refuse_unserved(network: Network, changes: Iterable[Change]) -> None:
    """A hospital that loses its service level, and has no penalty, would be sent nothing."""
    points = network.demand_points
    unserved = np.isnan(points.service_level) & (points.shortage_penalty == 0)
    for change in changes:
        rows = change.rows_in(network)
        if change.value is None and (ids := row_ids(network, change.table)[rows[unserved[rows]]].tolist()):
            raise InputError(
                f"{change}: that leaves {name_list(ids)} with no service_level and no shortage_penalty. "
                f"Add demand_points.{change.row}.shortage_penalty=V."
            )


def with_links_closed(network: Network, links: Ints) -> Network:
    capacity = network.links.capacity.copy()
    capacity[links] = 0
    return replace(network, links=replace(network.links, capacity=capacity))
