"""Stock that may be counted twice: a bag in two rows, rows that look alike, or a shelf in two files."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, counted, name_list, quoted
from bloodnet.model.arrays import Flags, Texts
from bloodnet.region.values.text import means_blank, spreadsheet_error
from bloodnet_etl.read.files.grid import Cells, Codes, objects
from bloodnet_etl.read.tables.added_rows import totals_by_value
from bloodnet_etl.read.tables.bags import bag_id_key, bag_numbers, donation_parts
from bloodnet_etl.read.tables.profile import MOST_CATEGORIES
from bloodnet_etl.read.tables.table import Table

_ROUNDED_NUMBER = re.compile(r"\d([.,]\d+e\+?|e\+)\d+", re.IGNORECASE)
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


def bag_keys(table: Table, ids: Texts) -> Texts:
    """A key that the rows of one bag share: its id and its part of the donation. "" if it has no id."""
    keys = _id_keys(ids)
    numbered = bag_numbers([replace(table, cells=table.cells | {"unit_id": keys})]) >= 0
    return np.where(numbered, keys.all_texts() + "\t" + donation_parts(table).all_texts(), "")


def _bags(rows: pd.DataFrame) -> "pd.Series[str]":
    """The column `bag`. A row with no product code may be any bag of its donation, so is taken for one."""
    bags, has_code = rows["bag"], rows["product_code"] != ""
    if has_code.all() or not has_code.any():
        return bags
    coded = bags.where(has_code).groupby(bags.str.partition("\t")[0]).transform("min")
    return bags.where(has_code | coded.isna(), coded)


def repeated_bags(rows: pd.DataFrame, is_counted: Flags) -> tuple[Flags, Flags]:
    """Two sets of rows to leave out: (doubtful, duplicate).

    A bag is doubtful if its rows disagree on its group, or if one of them does not count. All but one of any
    bag's rows are duplicates. `rows` has the columns of the clean table and `bag`, and `is_counted` marks
    those that would count on their own.
    """
    doubtful, duplicate = np.zeros((2, len(rows)), bool)
    rows = rows.assign(bag=_bags(rows))
    repeated = ((rows["bag"] != "") & rows["bag"].duplicated(keep=False)).to_numpy()
    if repeated.any():
        again = rows.assign(is_counted=is_counted)[repeated]
        by_bag = again.groupby("bag")
        doubtful[repeated] = ~by_bag["is_counted"].transform("all") | (
            by_bag["blood_group"].transform("nunique") > 1
        )
        # Whatever the order of the rows, the most cautious stays: coming, earliest to expire, fewest units.
        order = ["status", "expiry", "units", "available", "facility", "unit_id"]
        ranked = again.sort_values(order, ascending=[name not in ("status", "available") for name in order])
        duplicate[ranked.index[ranked["bag"].duplicated()]] = True
    return doubtful, duplicate


def check_added_counts(table: Table, rows: pd.DataFrame, is_counted: Flags, findings: FindingLog) -> None:
    """Check rows with no bag number that agree in every column that is read, and so are added up.

    They may be two fridges, or one shelf counted twice. `rows` are the table's values.
    """
    added = is_counted & (rows["bag"] == "").to_numpy()
    if table.row_is_a_unit or not added.any():
        return
    table, rows = table.take(added), rows[added]
    cells = table.cells | table.written
    key = pd.DataFrame({name: cells[name].codes for name in cells if name not in ("units", "counted")})
    if not (again := key.duplicated().to_numpy()).any():
        return

    def splits(codes: Codes) -> bool:
        return bool((again & ~key.assign(_=codes).duplicated().to_numpy()).any())

    splitting = [
        (header, column)
        for header, column in zip(table.unused_headers, table.unused, strict=True)
        if splits(column.codes)
    ]
    if (
        not splitting
        and "counted" in cells
        and not cells["counted"].blank().any()
        and splits(cells["counted"].codes)
    ):
        findings.refuse(
            f"{table.lines(again)}, column {quoted(table.headers['counted'])}: the same shelf is counted at "
            "another time too. Keep only the last count."
        )
    elif not splitting:
        what = "Rows of stock for the same shelf and expiry were added together; remove any that are doubles"
        findings.warn(Code.ROWS_ADDED_TOGETHER, table.name, what, table.lines(again))
    for header, column in splitting:
        if header and len(column.texts) <= MOST_CATEGORIES:
            totals = totals_by_value(column, rows["units"].to_numpy())
            findings.warn(
                Code.UNKNOWN_COLUMN_SPLITS_UNITS,
                table.name,
                "Rows of stock that only an unknown column tells apart were added together; if it holds "
                "products, statuses or the day of the count, say so in the columns table, and if not, ignore "
                "it there",
                f"{table.place}, column {quoted(header)}: {totals}",
            )


def joined_files(by_place: Mapping[str, pd.DataFrame], product: str, findings: FindingLog) -> pd.DataFrame:
    """One product's rows from all files, each bag once. `by_place` has each file's `ProductCount.read`."""
    rows = pd.concat([part.assign(place=place) for place, part in by_place.items()], ignore_index=True)
    is_counted = rows["is_counted"].to_numpy(bool)
    if len(by_place) > 1:
        _check_shared_shelves(rows[is_counted & (rows["units"] > 0)], product, findings)
        # A store lists a bag as issued, and the hospital that has it lists it as available.
        shelves = rows["bag"] + "\t" + rows["facility"]
        rows = rows[~rows["is_gone"] | shelves.isin(shelves[is_counted])].reset_index(drop=True)
        is_counted = rows["is_counted"].to_numpy(bool)
        if (out := np.logical_or(*repeated_bags(rows, is_counted)) & is_counted).any():
            units = counted(int(rows["units"][out].sum()), "unit")
            what = f"Left out {units} of {product} whose bag is in another file too"
            findings.warn(Code.BAG_LISTED_TWICE, product, what, name_list(sorted(set(rows["unit_id"][out]))))
        is_counted = is_counted & ~out
    return _with_split_bags_numbered(rows[is_counted].drop(columns=["bag", "place", "is_counted", "is_gone"]))


def _check_shared_shelves(rows: pd.DataFrame, product: str, findings: FindingLog) -> None:
    """Files that hold the same group at one facility are added only where their bags show them to differ."""
    shared = rows[rows.groupby(["facility", "blood_group"])["place"].transform("nunique") > 1]
    for facility, its_rows in shared.groupby("facility"):
        places = name_list(sorted(set(its_rows["place"])))
        if (its_rows["bag"] == "").any() or its_rows["bag"].duplicated().any():
            findings.refuse(
                f"{places} each count {product} at {quoted(str(facility))}, so its units may be counted "
                "twice. Keep only the newest count; or, if they are different fridges, put them in one file."
            )
        else:
            findings.warn(
                Code.STOCK_FILES_ADDED_TOGETHER,
                "stock",
                "Files with different bags of one facility were added together",
                places,
            )


def _with_split_bags_numbered(rows: pd.DataFrame) -> pd.DataFrame:
    """With a number after the id of each part of a split bag, as in W1/2.

    Only a name or another column may tell the parts apart. Written out and read again, they would be one bag.
    """
    ids = rows["unit_id"].to_numpy(object)
    keys = pd.Series(_id_keys(ids).codes, rows.index)
    if not (shared := keys.duplicated(keep=False) & (ids != "")).any():
        return rows
    parts = rows[shared].sort_values(list(rows.columns))
    numbers = parts.groupby(keys[shared]).cumcount() + 1
    return rows.assign(unit_id=rows["unit_id"].mask(shared, parts["unit_id"] + "/" + numbers.astype(str)))


def _id_keys(ids: Texts) -> Cells:
    return Cells.of(objects(map(bag_id_key, ids)))
