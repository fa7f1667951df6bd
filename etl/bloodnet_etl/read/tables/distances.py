"""The table distances, as a matrix or a list, to one row a pair, turned the way that blood goes."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, code_of_unknown, nearest, quoted, some
from bloodnet.model.arrays import Flags, Texts
from bloodnet.model.network import KINDS
from bloodnet.region.networks import made_links
from bloodnet.region.region import clean_table
from bloodnet.region.tables.settings import IGNORE
from bloodnet.region.translations import Translations
from bloodnet.region.values.numbers import number_text
from bloodnet.region.values.text import id_key
from bloodnet_etl.read.files.grid import objects
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.values import refuse_blanks

_NO_ROAD = {"", "-", "–", "—", "--", "x", "n/a", "na", "n.a.", "null", "none", "inf", "∞"}
_TIERS = {kind: tier for tier, kind in enumerate(KINDS)}


def read_distances(
    tables: Sequence[Table],
    network: Mapping[str, pd.DataFrame],
    translations: Translations,
    numbers: NumberReader,
    findings: FindingLog,
) -> pd.DataFrame:
    """The clean table. `network` has the clean facilities and links."""
    facilities = network["facilities"]
    tiers = dict(zip(facilities["facility"], facilities["kind"].map(_TIERS), strict=True))
    if not tables or not tiers:
        return clean_table("distances")
    table = tables[0].take(~tables[0].cells["distance"].where(lambda text: text.casefold() in _NO_ROAD))
    rows = pd.DataFrame({end: _ids(table, end, tiers, translations, findings) for end in ("from", "to")})
    tail, head = (rows[end].map(tiers).to_numpy(float) for end in ("from", "to"))
    # No link enters an origin, whose tier is 0. An unknown facility's is NaN.
    usable = (tail + head > 0) & (rows["from"] != rows["to"]).to_numpy()
    table, rows, backwards = table.take(usable), rows[usable], (tail > head)[usable]
    if not len(table):
        findings.refuse(f"{table.place}: gives no distance between two of the region's facilities. Add some.")
        return clean_table("distances")
    rows = rows.assign(distance=numbers.read(table, table.declared["distance"]))
    _refuse_conflicts(table, rows, findings)
    if (zero := (rows["distance"] == 0).to_numpy()).any():
        what = "A distance of 0 makes a link that costs nothing; where there is no road, leave the cell blank"
        findings.warn(Code.ZERO_DISTANCE, table.name, what, table.lines(zero))
    distances = _turned(rows, backwards)
    _check_made_links(made_links(network["links"], distances), network["links"], tiers, table.place, findings)
    return distances


def _ids(
    table: Table, end: str, known: Mapping[str, int], translations: Translations, findings: FindingLog
) -> Texts:
    """The facility that each record names; "" for one that the region does not have."""
    refuse_blanks(table, end, findings)
    cells, alike = table.cells[end], {id_key(name): name for name in known}
    meant = objects(translations.name("facility", text) for text in cells.texts)
    ids = objects(name if name in known else alike.get(id_key(name), "") for name in meant)
    if unknown := [name for name in meant[ids == ""] if name not in ("", IGNORE)]:
        listed = some((f"{quoted(name)}{nearest(name, known)}" for name in unknown), len(unknown))
        code = code_of_unknown(unknown, known, Code.DISTANCES_OF_UNKNOWN_FACILITY)
        findings.warn(
            code,
            table.name,
            "Distances that name no facility of the region were left out",
            f"{table.place}, {listed}",
        )
    return ids[cells.codes]


def _refuse_conflicts(table: Table, rows: pd.DataFrame, findings: FindingLog) -> None:
    first = rows.groupby(["from", "to"])["distance"].transform("first").to_numpy()

    def fault(at: int) -> str:
        tail, head, _ = rows.iloc[at]
        return f"{quoted(tail)} to {quoted(head)} is already {number_text(first[at])}. Keep one distance."

    findings.refuse(*table.faults("distance", np.abs(rows["distance"].to_numpy() - first) > 0, fault))


def _turned(rows: pd.DataFrame, backwards: Flags) -> pd.DataFrame:
    """From the earlier tier to the later. Of two distances for a pair, the one in that direction wins."""
    turned = rows[backwards].rename(columns={"from": "to", "to": "from"})
    both = pd.concat([rows[~backwards], turned]).drop_duplicates(["from", "to"])
    return both.astype({"from": "str", "to": "str"}).sort_values(["from", "to"], ignore_index=True)


def _check_made_links(
    made: pd.DataFrame, links: pd.DataFrame, tiers: Mapping[str, int], place: str, findings: FindingLog
) -> None:
    for link in made["link"][made["link"].isin(links["link"]) | made["link"].duplicated()]:
        findings.refuse(f"{place}: makes the link {quoted(link)}, and another has that id. Rename the other.")
    processing = _TIERS["blood_center"], _TIERS["component_lab"]
    skips = (made["from"].map(tiers) < min(processing)) & (made["to"].map(tiers) > max(processing))
    if skips.any() and set(processing) & set(tiers.values()):
        findings.warn(
            Code.DISTANCES_BYPASS_TESTING,
            "distances",
            "Distances make links that go around the blood centers and laboratories; leave those cells "
            "blank if blood must be tested first",
            f"{place}, {some(map(quoted, made['link'][skips]), int(skips.sum()))}",
        )
