"""Which links carry donations, and which carry each product.

Donations go from an origin to the first laboratory that they reach. A link with a blank product on that way
is theirs alone, so that no donor is counted twice.
"""

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Ints, Texts
from bloodnet.model.network import reachable_from
from bloodnet.region.region import Region


class Carriers:
    """`of[name]` marks the rows of `links` that a product, or a kind of donations, may use."""

    def __init__(self, region: Region) -> None:
        self._named: Texts = region.links["product"].to_numpy(object)
        self.is_blank: Flags = self._named == ""
        self._ids: Texts = region.facilities["facility"].to_numpy(object)
        self._tail, self._head = (self._positions(region.links[end]) for end in ("from", "to"))
        kinds = region.facilities["kind"].to_numpy(object)
        self._is_origin, self._is_laboratory = kinds == "origin", kinds == "component_lab"
        self._is_shelf = region.holds_stock() & ~self._is_origin
        self.leaves_origin: Flags = self._is_origin[self._tail]
        self.of = {name: self._way_to_laboratories(name) for name in region.donations}
        self.has_donations: Flags = np.any([np.zeros(len(self._named), bool), *self.of.values()], axis=0)
        self.of |= {name: self._of_product(name) for name in region.products["product"]}

    def laboratories(self, donations: str) -> list[str]:
        """Those that separate these donations."""
        reached = np.unique(self._head[self.of[donations]])
        return sorted(self._ids[reached[self._is_laboratory[reached]]])

    def reaches_a_shelf(self, product: str, facilities: list[str]) -> bool:
        """Whether the product can get to a shelf from any of these."""
        return bool(self._before(self._is_shelf, self.of[product])[np.isin(self._ids, facilities)].any())

    def cut_off(self, product: str) -> Flags:
        """The links that name the product, and that it cannot get to as the way there is the donations'."""
        supplied = self._after(self._is_origin | self._is_laboratory | self._is_shelf, self.of[product])
        has_donors = self._after(self._is_origin, self.has_donations & self.is_blank)
        return np.asarray((self._named == product) & (has_donors & ~supplied)[self._tail])

    def _way_to_laboratories(self, donations: str) -> Flags:
        usable = (self._named == donations) | (self.is_blank & ~self._is_shelf[self._tail])
        usable &= ~self._is_laboratory[self._tail]
        after, before = self._after(self._is_origin, usable), self._before(self._is_laboratory, usable)
        return np.asarray(usable & after[self._tail] & before[self._head])

    def _of_product(self, product: str) -> Flags:
        """Apheresis may share the donations' later links, if it has no other way to a shelf."""
        is_named, theirs = self._named == product, self.is_blank & self.has_donations
        own: Flags = is_named | (self.is_blank & ~theirs)
        if not theirs.any():
            return own
        is_reached = self._after(np.isin(np.arange(len(self._ids)), self._head[is_named]), own)
        is_stranded = is_reached & ~self._before(self._is_shelf, own)
        return np.asarray(own | (theirs & self._after(is_stranded, theirs)[self._tail]))

    def _positions(self, names: "pd.Series[str]") -> Ints:
        return np.asarray(pd.Index(self._ids).get_indexer(pd.Index(names)), np.intp)

    def _after(self, facilities: Flags, links: Flags) -> Flags:
        return reachable_from(facilities, self._tail[links], self._head[links])

    def _before(self, facilities: Flags, links: Flags) -> Flags:
        return reachable_from(facilities, self._head[links], self._tail[links])


def family_of(region: Region, name: str) -> list[str]:
    """The components that are planned together with a product or with donations, and then those donations."""
    donations = name if name in region.donations else region.made_from(name)
    return [*region.components_of(donations), donations] if donations else [name]
