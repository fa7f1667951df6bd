"""Which origins are suppliers that blood is ordered from, and which are the service's own donors."""

import re
from typing import NamedTuple

import numpy as np

from bloodnet.findings import Code, Finding, quoted
from bloodnet.model.arrays import Flags
from bloodnet.model.network import Network

_SAYS_IMPORT = re.compile(r"\b(import(s|ed)?|purchase[sd]?|bought|buy|suppliers?)\b", re.IGNORECASE)
_SAYS_DONORS = re.compile(r"\b(donors?|donations?|collect(ions?)?|sessions?|drives?)\b", re.IGNORECASE)
_COLLECTING_KINDS = ("collection_site", "blood_center")
_PROCESSING_KINDS = ("blood_center", "component_lab")


class Source(NamedTuple):
    is_import: bool
    is_sure: bool


def sources(network: Network) -> dict[int, Source]:
    """By each origin's number. Its column `source` decides; where that is blank, the signs are weighed."""
    facilities, links = network.facilities, network.links
    feeds = {
        int(origin): set(facilities.kind[links.head[links.tail == origin]])
        for origin in np.flatnonzero(facilities.is_origin)
    }
    return {
        origin: Source(declared == "import", is_sure=True)
        if (declared := facilities.source[origin])
        else _guessed(
            network, origin, own, set().union(*(feeds[other] for other in feeds if other != origin))
        )
        for origin, own in feeds.items()
    }


def _guessed(network: Network, origin: int, feeds: set[str], others_feed: set[str]) -> Source:
    """`feeds` holds the kinds of facility that its links lead to. Its name alone never makes it an import."""
    name = f"{network.facilities.id[origin]} {network.facilities.name[origin]}"
    link_names = _link_names(network, origin)
    by_name, by_links = _says(_SAYS_IMPORT, name), [_says(_SAYS_IMPORT, link) for link in link_names]
    says_donors = any(_says(_SAYS_DONORS, words) for words in (name, *link_names))
    if "collection_site" in feeds or not feeds:
        return Source(is_import=False, is_sure=not feeds or not (by_name or any(by_links)))
    # Others' blood is collected at a site or a center, and this origin's is not.
    bypasses_collection = feeds.isdisjoint(_COLLECTING_KINDS) and not others_feed.isdisjoint(
        _COLLECTING_KINDS
    )
    by_shape = bypasses_collection or "collection_site" in others_feed
    signs = by_name + all(by_links) + by_shape
    if bypasses_collection or all(by_links) or (by_name and by_shape):
        return Source(is_import=True, is_sure=signs > 1 and not says_donors)
    is_only_supply = not others_feed and not feeds.isdisjoint(_PROCESSING_KINDS)
    return Source(is_import=False, is_sure=not (by_name or any(by_links)) and (says_donors or is_only_supply))


def _link_names(network: Network, origin: int) -> list[str]:
    """Of the links from it. One that is named after its two ends, as a blank one is, says nothing more."""
    ids, links = network.facilities.id, network.links
    own = links.tail == origin
    return [
        link.replace(ids[origin], " ").replace(to, " ") if ids[origin] in link and to in link else link
        for link, to in zip(links.id[own], ids[links.head[own]], strict=True)
    ]


def _says(pattern: re.Pattern[str], name: str) -> bool:
    return bool(pattern.search(name.replace("_", " ")))


def is_import(network: Network) -> Flags:
    """For each facility, whether it is an origin of blood that the service does not collect itself."""
    imports = [origin for origin, source in sources(network).items() if source.is_import]
    return np.isin(np.arange(len(network.facilities.id)), imports)


def source_warnings(network: Network) -> list[Finding]:
    """One for each origin whose source is in doubt."""
    findings = []
    for origin, source in sources(network).items():
        if not source.is_sure:
            name = network.facilities.id[origin]
            taken = "a supplier to order from" if source.is_import else "your own donors, and not a supplier"
            text = (
                f"The origin {quoted(name)} is taken to be {taken}. To settle it, write donors or import "
                "in its row of facilities, in a column source."
            )
            findings.append(Finding(Code.IMPORT_ASSUMED, name, text))
    return findings
