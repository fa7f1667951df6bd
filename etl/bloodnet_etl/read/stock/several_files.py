"""One product's stock from several files. Two counts of one fridge must not pass for two fridges."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, counted, names, quoted
from bloodnet_etl.read.stock.bags import repeats, told_apart


def joined_files(by_place: Mapping[str, pd.DataFrame], product: str, findings: FindingLog) -> pd.DataFrame:
    """`by_place` has each file's rows as `Shelves` reads them, with the column `bag`."""
    rows = pd.concat([part.assign(place=place) for place, part in by_place.items()], ignore_index=True)
    if len(by_place) > 1:
        _check_shared_shelves(rows[rows["units"] > 0], product, findings)
        out = np.logical_or(*repeats(rows, np.ones(len(rows), bool)))
        if out.any():
            units = counted(int(rows["units"][out].sum()), "unit")
            what = f"Left out {units} of {product} whose bag is in another file too"
            findings.warn(Code.BAG_LISTED_TWICE, product, what, names(sorted(set(rows["unit_id"][out]))))
        rows = rows[~out]
    return told_apart(rows.drop(columns=["bag", "place"]))


def _check_shared_shelves(rows: pd.DataFrame, product: str, findings: FindingLog) -> None:
    """Files that hold the same group at one facility are added only where their bags show them to differ."""
    shared = rows[rows.groupby(["facility", "blood_group"])["place"].transform("nunique") > 1]
    for facility, its_rows in shared.groupby("facility"):
        places = names(sorted(set(its_rows["place"])))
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
