"""The tables of the network: the checks between facilities, links and demand points; and the distances."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, code_of_unknown, first_few, nearest, nearest_id, quoted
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
from bloodnet_etl.read.tables.typed_columns import refuse_blanks, refuse_repeats

_ReadTable = tuple[Table, pd.DataFrame]

_NO_ROAD = {"", "-", "–", "—", "--", "x", "n/a", "na", "n.a.", "null", "none", "inf", "∞"}
_TIERS = {kind: tier for tier, kind in enumerate(KINDS)}


def check_network(read: dict[str, _ReadTable], findings: FindingLog) -> None:
    """Refuse repeated and unknown ids. Rules that need a table that is not in `read` are skipped."""
    for name, column, remedy in (
        ("facilities", "facility", "Give each facility one row and an id of its own."),
        ("links", "link", "Give each link one row, and an id of its own in the column link."),
        ("demand_points", "facility", "Give each demand point one row."),
    ):
        if name in read:
            refuse_repeats(read[name][0], column, column_texts(read[name][1], column), remedy, findings)
    if "facilities" not in read or not len(read["facilities"][0]):
        return
    table, facilities = read["facilities"]
    # Reversed, so that a repeated id keeps its first kind and causes no further fault.
    kinds = dict(
        zip(column_texts(facilities, "facility")[::-1], column_texts(facilities, "kind")[::-1], strict=True)
    )
    kinds.pop("", None)
    if not {"origin", ""} & set(kinds.values()):
        findings.refuse(
            f"{table.place}: no facility is an origin. Add one, with a link to each collection site."
        )
    if "links" in read:
        _check_links(*read["links"], kinds, findings)
    if "demand_points" in read and len(read["demand_points"][0]):
        _check_demand_points(read["demand_points"], read["facilities"], kinds, findings)


def column_texts(frame: pd.DataFrame, column: str) -> Texts:
    return np.asarray(frame[column], dtype=object)


def name_links(links: pd.DataFrame) -> None:
    """Give each link with no id the id "FROM->TO", in place."""
    unnamed = (links["link"] == "") & (links["from"] != "") & (links["to"] != "")
    links.loc[unnamed, "link"] = links["from"][unnamed] + "->" + links["to"][unnamed]


def _kinds_of(table: Table, column: str, ids: Texts, kinds: dict[str, str], findings: FindingLog) -> Texts:
    """The kind of each facility named, "" where it is not known."""
    kind = objects(map(kinds.get, ids))
    unknown = pd.isna(kind)
    kind[unknown] = ""

    def fault(at: int) -> str:
        return f"no facility {quoted(ids[at])}.{nearest_id(ids[at], kinds) or ' Add it to facilities.'}"

    findings.refuse(*table.faults(column, unknown & (ids != ""), fault))
    return kind


def _check_links(table: Table, links: pd.DataFrame, kinds: dict[str, str], findings: FindingLog) -> None:
    tails, heads = column_texts(links, "from"), column_texts(links, "to")
    _kinds_of(table, "from", tails, kinds, findings)
    into_origin = _kinds_of(table, "to", heads, kinds, findings) == "origin"
    entered = "is an origin, and no link may enter one. Swap from and to, or change its kind."
    findings.refuse(*table.faults("to", into_origin, lambda at: f"{quoted(heads[at])} {entered}"))
    loops = (tails == heads) & (heads != "")
    looped = "is also where the link starts. Correct one end, or remove the row."
    findings.refuse(*table.faults("to", loops, lambda at: f"{quoted(heads[at])} {looped}"))


def _check_demand_points(
    points: _ReadTable, facilities: _ReadTable, kinds: dict[str, str], findings: FindingLog
) -> None:
    table, ids = points[0], column_texts(points[1], "facility")
    kind = _kinds_of(table, "facility", ids, kinds, findings)
    findings.refuse(
        *table.faults(
            "facility",
            (kind != "demand_point") & (kind != ""),
            lambda at: (
                f"{quoted(ids[at])} is of kind {kind[at]}. Make it a demand_point, or remove this row."
            ),
        )
    )
    all_ids = column_texts(facilities[1], "facility")
    unlisted = (column_texts(facilities[1], "kind") == "demand_point") & ~pd.Index(all_ids).isin([*ids, ""])
    findings.refuse(
        *facilities[0].faults(
            "facility",
            unlisted,
            lambda at: f"the demand point {quoted(all_ids[at])} has no row in {table.place}. Add one.",
        )
    )


def read_distances(
    tables: Sequence[Table],
    network: Mapping[str, pd.DataFrame],
    translations: Translations,
    numbers: NumberReader,
    findings: FindingLog,
) -> pd.DataFrame:
    """A matrix or a list of distances as a clean table: a row a pair, in the direction that blood flows.

    `network` has the clean facilities and links.
    """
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
    distances = _in_flow_direction(rows, backwards)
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
        listed = first_few((f"{quoted(name)}{nearest(name, known)}" for name in unknown), len(unknown))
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


def _in_flow_direction(rows: pd.DataFrame, backwards: Flags) -> pd.DataFrame:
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
            f"{place}, {first_few(map(quoted, made['link'][skips]), int(skips.sum()))}",
        )
