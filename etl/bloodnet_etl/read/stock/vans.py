"""Reads what vans cost: the table `rounds`, and the columns `fixed_cost`, `round` and `urgent_cost` of links.

Only a dispatch uses them, so a fault in them never stops `run`.
"""

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, name_list, quoted
from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.values.text import header_key, id_key, is_total, means_blank
from bloodnet_etl.read.files.grid import objects
from bloodnet_etl.read.stock.manual_tables import without_totals
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import read_texts, refuse_blanks, refuse_repeats


def holds_rounds(table: Table, links: Table) -> bool:
    """Ward rounds too may have a name and a cost, but no link names one. Our own headers are proof enough."""
    if "round" not in links.cells or links.cells["round"].where(means_blank).all():
        return False
    is_plain = all(header_key(header) == header_key(name) for name, header in table.headers.items())
    named = set(map(id_key, links.cells["round"].texts)) - {""}
    return is_plain or not named.isdisjoint(map(id_key, table.cells["round"].texts))


def read_vans(
    links: Table, rounds: Table | None, reader: StockReader
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The region's links with their three columns filled in, and the rounds if there are any."""
    clean = reader.region.links.assign(
        fixed_cost=reader.optional_numbers(links, "fixed_cost"), urgent_cost=_urgent_costs(links, reader)
    )
    if rounds is None:
        if "round" in links.cells and not links.cells["round"].where(means_blank).all():
            what = "A column of links was left out, as no table rounds, with round and fixed_cost, was read"
            place = f"{links.place}, {quoted(links.headers['round'])}"
            reader.findings.warn(Code.ROUNDS_NOT_READ, "links", what, place)
        return clean, []
    rounds = without_totals(rounds, rounds.cells["round"].where(is_total), reader.findings)
    costs = _read_rounds(rounds, reader)
    known = [name for name in costs["round"] if name]
    named = reader.matched(links, "round", known)
    unknown = (named == "") & ~links.cells["round"].where(means_blank)
    if known:
        reader.refuse_unknown(links, "round", unknown, known, "round")
    else:
        reader.refuse(
            links, "round", unknown, f"is not in {rounds.place}. Add it there, with its fixed_cost."
        )
    if not reader.findings.faults and (idle := ~costs["round"].isin(named).to_numpy()).any():
        what = "No link names these rounds, so their vans never go"
        reader.findings.warn(Code.ROUND_WITHOUT_LINKS, "rounds", what, rounds.lines(idle))
    clean["round"] = pd.array(named, dtype="str")
    _warn_of_several_starts(clean, links, reader.findings)
    return clean, [costs]


def _read_rounds(table: Table, reader: StockReader) -> pd.DataFrame:
    refuse_blanks(table, "round", reader.findings)
    names, first = read_texts(table, table.declared["round"], reader.findings), dict[str, str]()
    names = objects(first.setdefault(id_key(name), name) for name in names)
    refuse_repeats(table, "round", names, "Give each round one row, for all products.", reader.findings)
    return pd.DataFrame({"round": names, "fixed_cost": reader.numbers(table, "fixed_cost")})


def _urgent_costs(table: Table, reader: StockReader) -> Floats:
    region, costs = reader.region, reader.optional_numbers(table, "urgent_cost")
    shelves, hospitals = region.facilities["facility"][region.holds_stock()], region.demand_points["facility"]
    can_fetch: Flags = (region.links["from"].isin(shelves) & region.links["to"].isin(hospitals)).to_numpy()
    if (idle := (costs > 0) & ~can_fetch).any():
        what = "urgent_cost was left out where a link does not lead from a shelf to a demand point"
        reader.findings.warn(Code.URGENT_COST_LEFT_OUT, "links", what, table.lines(idle))
    return np.where(can_fetch, costs, np.nan)


def _warn_of_several_starts(links: pd.DataFrame, table: Table, findings: FindingLog) -> None:
    """A van may go on from where it has stopped. Two separate starts are likelier two vans of one name."""
    for name, own in links[links["round"] != ""].groupby("round"):
        if len(starts := sorted(set(own["from"]) - set(own["to"]))) > 1:
            findings.warn(
                Code.ROUND_WITH_SEVERAL_STARTS,
                "links",
                "A round is paid once a day, though its links leave from different places. If it is more "
                "than one van, give each its own round",
                f"{table.lines(links.index.isin(own.index))} ({quoted(str(name))} from {name_list(starts)})",
            )
