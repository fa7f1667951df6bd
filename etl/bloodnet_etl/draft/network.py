"""The hospitals of an export, and the simplest network for them: donors, one center, and a link to each."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import dropwhile
from typing import NamedTuple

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
from bloodnet_etl.draft.draft import ONE_A_COLUMN, Draft, Link, Rows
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

_LINK_COLUMNS = ("link", "from", "to", "cost_linear", "capacity", "loss")
_STOCK_COLUMNS = (
    *("days", "weekdays", "product", "fixed_cost", "round", "urgent_cost"),
    *("notice", "multiplier", "multiplier_sd"),
)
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


class Supply(NamedTuple):
    """What lies between the donors and the center."""

    kinds: dict[str, str]  # of its facilities
    links: list[Link]
    tables: dict[str, Rows]


def network_tables(
    hospitals: list[str], supply: Supply | None = None, vans: Mapping[str, Link] | None = None
) -> dict[str, Rows]:
    """The tables facilities, links and demand_points, with placeholder costs.

    A draft with stock has a `supply`, and `vans`: more cells for the link to each hospital.
    """
    donors, center = origin_name(hospitals), center_name(hospitals)
    columns = _LINK_COLUMNS + _STOCK_COLUMNS * bool(supply)
    collect = {"link": "collect", "from": donors, "to": center, "cost_linear": PLACEHOLDER_MAKING_COST}
    supply = supply or Supply({}, [collect], {})
    links = supply.links + [
        {"link": f"to {name}", "from": center, "to": name, "cost_linear": PLACEHOLDER_DELIVERY_COST}
        | (vans or {}).get(name, {})
        for name in hospitals
    ]
    penalties = str(PLACEHOLDER_SHORTAGE_PENALTY), str(PLACEHOLDER_SURPLUS_PENALTY)
    return supply.tables | {
        "facilities": [
            ("facility", "kind"),
            (donors, "origin"),
            *supply.kinds.items(),
            (center, "blood_center"),
            *((hospital, "demand_point") for hospital in hospitals),
        ],
        "links": [columns, *(tuple(str(link.get(column, "")) for column in columns) for link in links)],
        "demand_points": [
            ("facility", "shortage_penalty", "surplus_penalty"),
            *((hospital, *penalties) for hospital in hospitals),
        ],
    }


def origin_name(hospitals: Collection[str]) -> str:
    return unique_name("Donors", hospitals)


def center_name(hospitals: Collection[str]) -> str:
    return unique_name("Blood center", hospitals)


def unique_name(name: str, taken: Collection[str]) -> str:
    keys = set(map(id_key, taken))
    while id_key(name) in keys:
        name += " (ours)"
    return name
