"""The hospitals that an export names, or that its files and sheets are named after."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import names, quoted
from bloodnet.region.values.dates import month_number
from bloodnet.region.values.groups import blood_group
from bloodnet.region.values.text import header_key, id_key, spreadsheet_error
from bloodnet_etl.draft.clues import HOSPITAL, product_family, sounds_like_hospital
from bloodnet_etl.draft.draft import Draft
from bloodnet_etl.read.tables.table import Table, sheet_and_file_names

UNNAMED = "Hospital"
_NO_NAME = re.compile(
    r"\d+|[qw]\d\d?|v\d|(sheet|tabelle|feuil|hoja|export|book|table|part|week)\d*|demand|history|issue[ds]|usage"
    r"|report|data|blood|units|daily|weekly|monthly|final|copy|new|old|to|of"
)


def draft_hospitals(tables: Sequence[Table], draft: Draft) -> None:
    """Names that differ only in case or spacing are one hospital, spelt as most rows spell it."""
    rows = Counter[str]()
    unnamed = [table for table in tables if "facility" not in table.headers and table.across != "facility"]
    for cells in (table.cells["facility"] for table in tables if table not in unnamed):
        counts = np.bincount(cells.codes, minlength=len(cells.texts))
        for text, count in zip(cells.texts, counts, strict=True):
            rows[text] += int(count)
    spellings: dict[str, str] = {}
    for name in [*(name for name, _ in rows.most_common()), *_owners(unnamed, draft)]:
        if name and not spreadsheet_error(name):
            spellings.setdefault(id_key(name), name)
    draft.hospitals = sorted(spellings.values(), key=str.casefold)


def _owners(tables: Sequence[Table], draft: Draft) -> list[str]:
    """Whose demand the tables with no facility column hold."""
    found = [next(filter(None, map(_hospital_in, sheet_and_file_names(table.place))), "") for table in tables]
    owners = list({header_key(name): name for name in found}.values())
    if len(owners) > 1:
        if others := [name for name in owners if product_family(name) or blood_group(name)]:
            raise InputError(
                f"The exports have no column for the hospital, and are named for products or blood groups "
                f"({names(others)}), which would be taken for hospitals. Draft a region from one of them, or "
                "export a table that has the hospital, product and group as columns."
            )
        draft.assumed.append("With no column for the hospital, each file or sheet is named after its own.")
    elif owners:
        owners = [owners[0] if sounds_like_hospital(owners[0]) else UNNAMED]
        draft.assumed.append(
            f"With no column for the hospital, all rows are one hospital's, here called {quoted(owners[0])}."
        )
    return owners


def _hospital_in(name: str) -> str:
    """A file's or sheet's name without the dates and general words at its ends.

    >>> [_hospital_in(name) for name in ("issues_St Ann_2025-06", "Clinic 2 June", "Sheet1")]
    ['St Ann', 'Clinic 2', '']
    """
    words = re.findall(r"[^\W_]+(?:['’]\w+)?", name)

    def is_general(at: int) -> bool:
        word = words[at].casefold()
        is_its_number = at and word.isdigit() and len(word) < 4 and HOSPITAL.search(words[at - 1].casefold())
        return not is_its_number and bool(_NO_NAME.fullmatch(word) or month_number(word))

    kept = list(dropwhile(is_general, reversed(list(dropwhile(is_general, range(len(words)))))))
    return " ".join(words[at] for at in reversed(kept))
