"""The same bag in two rows of stock."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import FindingLog, quoted
from bloodnet.model.arrays import Flags, Texts
from bloodnet.region.values.text import id_key, means_blank, spreadsheet_error
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.bags import bag_numbers, product_codes
from bloodnet_etl.read.tables.table import Table

_ROUNDED_NUMBER = re.compile(r"\d[.,]\d+e\+?\d+", re.IGNORECASE)
_ROUNDED = "is a bag number that a spreadsheet has rounded. Use the export as it was before Excel opened it."


def read_unit_ids(table: Table, findings: FindingLog) -> Texts:
    """Each row's bag number; "" where it has none."""
    if "unit_id" not in table.cells:
        return np.full(len(table), "", object)
    cells = table.cells["unit_id"]
    faults = {
        text: spreadsheet_error(text) or f"{quoted(text)} {_ROUNDED}"
        for text in cells.texts
        if _ROUNDED_NUMBER.fullmatch(text) or spreadsheet_error(text)
    }
    findings.refuse(*table.faults_of_texts("unit_id", faults))
    return objects("" if means_blank(text) else text for text in cells.texts)[cells.codes]


def _plain(ids: Texts) -> Cells:
    return Cells.of(objects(map(id_key, ids)))


def bags_of(table: Table, ids: Texts) -> Texts:
    """A text that the rows of one bag share, or "". A bag is its id with its product code as written."""
    plain, codes = _plain(ids), product_codes(table)
    numbered = bag_numbers([replace(table, cells=table.cells | {"unit_id": plain})]) >= 0
    return np.where(numbered, plain.all_texts() + "\t" + objects(map(id_key, codes.texts))[codes.codes], "")


def repeats(rows: pd.DataFrame, counts: Flags) -> tuple[Flags, Flags]:
    """The rows of each bag whose rows disagree on whether or how it counts; and all but one row of any bag.

    `rows` has the columns of the clean table, and `bag`. `counts` marks those that would count on their own.
    """
    doubtful, further = np.zeros((2, len(rows)), bool)
    repeated = ((rows["bag"] != "") & rows["bag"].duplicated(keep=False)).to_numpy()
    if repeated.any():
        again = rows.assign(counts=counts)[repeated]
        by_bag = again.groupby("bag")
        doubtful[repeated] = ~by_bag["counts"].transform("all") | (
            by_bag["blood_group"].transform("nunique") > 1
        )
        # Whatever the order of the rows, the one that promises least stays.
        order = ["expiry", "units", "available", "facility", "unit_id"]
        ranked = again.sort_values(order, ascending=[name != "available" for name in order])
        further[ranked.index[ranked["bag"].duplicated()]] = True
    return doubtful, further


def told_apart(rows: pd.DataFrame) -> pd.DataFrame:
    """With a number after the id of each part of a split bag, as in W1/2.

    The clean table has no product codes. Written out and read again, the parts would pass for one bag.
    """
    ids = rows["unit_id"].to_numpy(object)
    keys = pd.Series(_plain(ids).codes, rows.index)
    if not (shared := keys.duplicated(keep=False) & (ids != "")).any():
        return rows
    parts = rows[shared].sort_values(list(rows.columns))
    numbers = parts.groupby(keys[shared]).cumcount() + 1
    return rows.assign(unit_id=rows["unit_id"].mask(shared, parts["unit_id"] + "/" + numbers.astype(str)))
