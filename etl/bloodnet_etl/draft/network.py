"""The hospitals of an export, and the simplest network for them: donors, one center, and a link to each."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import dropwhile

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import first_few, name_list, quoted
from bloodnet.region.tables.network import (
    PLACEHOLDER_DELIVERY_COST,
    PLACEHOLDER_MAKING_COST,
    PLACEHOLDER_SHORTAGE_PENALTY,
    PLACEHOLDER_SURPLUS_PENALTY,
)
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.dates import month_number
from bloodnet.region.values.text import header_key, id_key, spreadsheet_error
from bloodnet_etl.draft.draft import ONE_A_COLUMN, Draft, Rows
from bloodnet_etl.draft.samples import (
    HOSPITAL_WORDS,
    MEASURE_WORDS,
    plain_words,
    product_family,
    sounds_like_hospital,
)
from bloodnet_etl.read.tables.config_tables import has_ignored_status, translate_names
from bloodnet_etl.read.tables.profile import HALF
from bloodnet_etl.read.tables.table import Table, sheet_and_file_names

_UNNAMED = "Hospital"
_GENERAL_WORD = re.compile(
    r"\d+|[qw]\d\d?|v\d|(sheet|tabelle|feuil|hoja|export|book|table|part|week)\d*|demand|history|issue[ds]|usage"
    r"|report|data|blood|units|daily|weekly|monthly|final|copy|new|old|to|of"
)


def draft_hospitals(tables: Sequence[Table], draft: Draft) -> None:
    """List those with demand. Names that differ only in case or spacing are one, spelt as in most rows."""
    rows = Counter[str]()
    translations = draft.translator()
    tables = [translate_names(t.take(~has_ignored_status(t, translations)), translations) for t in tables]
    unnamed = [table for table in tables if "facility" not in table.headers and table.across != "facility"]
    for cells in (table.cells["facility"] for table in tables if table not in unnamed):
        counts = np.bincount(cells.codes, minlength=len(cells.texts))
        for text, count in zip(cells.texts, counts, strict=True):
            rows[text] += int(count)
    is_settled = any(header.value == ONE_A_COLUMN for _, header in draft.columns)
    measures = list(filter(_names_no_hospital, filter(None, rows)))
    if len(measures) > HALF * len(rows) and not is_settled and any(t.across == "facility" for t in tables):
        raise InputError(
            f"The export's columns for {name_list(measures)} would be taken for hospitals. Keep only those "
            "that hold the demand, and give the export a column for the hospital."
        )
    spellings: dict[str, str] = {}
    for name in [*(name for name, _ in rows.most_common()), *_implied_hospitals(unnamed, draft)]:
        if name and not spreadsheet_error(name):
            spellings.setdefault(id_key(name), name)
    if not spellings:
        raise InputError(
            "The export has no row that counts as demand and names a hospital. Check its statuses."
        )
    draft.hospitals = sorted(spellings.values(), key=str.casefold)


def _implied_hospitals(tables: Sequence[Table], draft: Draft) -> list[str]:
    """The hospitals of the tables that have no facility column, from the names of their files or sheets."""
    found = [next(filter(None, map(_hospital_in, sheet_and_file_names(table.place))), "") for table in tables]
    hospitals = list({header_key(name): name for name in found}.values())
    if len(hospitals) > 1:
        others = [t.place for t, name in zip(tables, found, strict=True) if _names_no_hospital(name)]
        if others:
            raise InputError(
                "The exports have no column for the hospital, and not all are named for one: "
                f"{first_few(others, len(others), '; ')}. Name each after its hospital, keep only the one "
                "with the demand, or export a table that has the hospital, product and group as columns."
            )
        draft.assumed.append("With no column for the hospital, each file or sheet is named after its own.")
    elif hospitals:
        name = hospitals[0] if sounds_like_hospital(hospitals[0]) else _UNNAMED
        hospitals = [name]
        draft.assumed.append(
            f"With no column for the hospital, all rows are one hospital's, here called {quoted(name)}."
        )
    return hospitals


def _names_no_hospital(name: str) -> bool:
    is_a_measure = not MEASURE_WORDS.sub("", plain_words(name)).strip()
    return is_a_measure or bool(product_family(name) or blood_group(name))


def _hospital_in(name: str) -> str:
    """A file's or sheet's name without the dates and general words at its ends.

    >>> [_hospital_in(name) for name in ("issues_St Ann_2025-06", "Clinic 2 June", "Sheet1")]
    ['St Ann', 'Clinic 2', '']
    """
    words = re.findall(r"[^\W_]+(?:['’]\w+)?", name)

    def is_general(at: int) -> bool:
        word = words[at].casefold()
        is_its_number = (
            at and word.isdigit() and len(word) < 4 and HOSPITAL_WORDS.search(words[at - 1].casefold())
        )
        return not is_its_number and bool(_GENERAL_WORD.fullmatch(word) or month_number(word))

    kept = list(dropwhile(is_general, reversed(list(dropwhile(is_general, range(len(words)))))))
    return " ".join(words[at] for at in reversed(kept))


def network_tables(hospitals: list[str], stocked: list[str] | None = None) -> dict[str, Rows]:
    """The tables facilities, links and demand_points, with placeholder costs.

    Each `stocked` product has its own link from the donors, and the links then have the columns for stock.
    """
    donors, center = _unique_name("Donors", hospitals), center_name(hospitals)
    making, delivering = str(PLACEHOLDER_MAKING_COST), str(PLACEHOLDER_DELIVERY_COST)
    links: Rows = [
        ("link", "from", "to", "cost_linear", "capacity", "loss", "days", "weekdays", "product"),
        *(
            (f"collect {product}".strip(), donors, center, making, "", "", "", "", product)
            for product in stocked or [""]
        ),
        *((f"to {hospital}", center, hospital, delivering, "", "", "", "", "") for hospital in hospitals),
    ]
    penalties = str(PLACEHOLDER_SHORTAGE_PENALTY), str(PLACEHOLDER_SURPLUS_PENALTY)
    return {
        "facilities": [
            ("facility", "kind"),
            (donors, "origin"),
            (center, "blood_center"),
            *((hospital, "demand_point") for hospital in hospitals),
        ],
        "links": links if stocked else [row[:-3] for row in links],
        "demand_points": [
            ("facility", "shortage_penalty", "surplus_penalty"),
            *((hospital, *penalties) for hospital in hospitals),
        ],
    }


def center_name(hospitals: Collection[str]) -> str:
    return _unique_name("Blood center", hospitals)


def _unique_name(name: str, taken: Collection[str]) -> str:
    keys = set(map(id_key, taken))
    while id_key(name) in keys:
        name += " (ours)"
    return name
