"""The rules that tie facilities, links and demand points together."""

import numpy as np
import pandas as pd

from bloodnet.findings import FindingLog, nearest_id, quoted
from bloodnet.model.arrays import Texts
from bloodnet_etl.read.files.grid import objects
from bloodnet_etl.read.tables.table import Table

Read = tuple[Table, pd.DataFrame]


def texts(frame: pd.DataFrame, column: str) -> Texts:
    return np.asarray(frame[column], dtype=object)


def name_links(links: pd.DataFrame) -> None:
    unnamed = (links["link"] == "") & (links["from"] != "") & (links["to"] != "")
    links.loc[unnamed, "link"] = links["from"][unnamed] + "->" + links["to"][unnamed]


def check_network(read: dict[str, Read], findings: FindingLog) -> None:
    """`read` holds the tables that could be read; the rules that need another are passed over."""
    for name, column, remedy in (
        ("facilities", "facility", "Give each facility one row and an id of its own."),
        ("links", "link", "Give each link one row, and an id of its own in the column link."),
        ("demand_points", "facility", "Give each demand point one row."),
    ):
        if name in read:
            refuse_repeats(read[name][0], column, texts(read[name][1], column), remedy, findings)
    if "facilities" not in read or not len(read["facilities"][0]):
        return
    table, facilities = read["facilities"]
    # Reversed, so that a repeated id keeps its first kind and causes no further fault.
    kinds = dict(zip(texts(facilities, "facility")[::-1], texts(facilities, "kind")[::-1], strict=True))
    kinds.pop("", None)
    if not {"origin", ""} & set(kinds.values()):
        findings.refuse(
            f"{table.place}: no facility is an origin. Add one, with a link to each collection site."
        )
    if "links" in read:
        _check_links(*read["links"], kinds, findings)
    if "demand_points" in read and len(read["demand_points"][0]):
        _check_demand_points(read["demand_points"], read["facilities"], kinds, findings)


def refuse_repeats(table: Table, column: str, ids: Texts, remedy: str, findings: FindingLog) -> None:
    repeated = pd.Index(ids, dtype=object).duplicated() & (ids != "")

    def fault(at: int) -> str:
        return f"{quoted(ids[at])} is already in row {table.rows[np.argmax(ids == ids[at])]}. {remedy}"

    findings.refuse(*table.faults(column, repeated, fault))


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
    tails, heads = texts(links, "from"), texts(links, "to")
    _kinds_of(table, "from", tails, kinds, findings)
    into_origin = _kinds_of(table, "to", heads, kinds, findings) == "origin"
    entered = "is an origin, and no link may enter one. Swap from and to, or change its kind."
    findings.refuse(*table.faults("to", into_origin, lambda at: f"{quoted(heads[at])} {entered}"))
    loops = (tails == heads) & (heads != "")
    looped = "is also where the link starts. Correct one end, or remove the row."
    findings.refuse(*table.faults("to", loops, lambda at: f"{quoted(heads[at])} {looped}"))


def _check_demand_points(points: Read, facilities: Read, kinds: dict[str, str], findings: FindingLog) -> None:
    table, ids = points[0], texts(points[1], "facility")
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
    all_ids = texts(facilities[1], "facility")
    unlisted = (texts(facilities[1], "kind") == "demand_point") & ~pd.Index(all_ids).isin([*ids, ""])
    findings.refuse(
        *facilities[0].faults(
            "facility",
            unlisted,
            lambda at: f"the demand point {quoted(all_ids[at])} has no row in {table.place}. Add one.",
        )
    )
