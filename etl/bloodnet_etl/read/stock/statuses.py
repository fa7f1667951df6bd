"""Which statuses of a unit count as stock."""

import re

import numpy as np

from bloodnet.findings import names, quoted
from bloodnet.model.arrays import Flags
from bloodnet.region.values.dates import without_accents
from bloodnet.region.values.text import header_key, spreadsheet_error
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.tables.table import Table

# Matched without case, spacing or accents. "count" is what the translations table makes of any other word.
_AVAILABLE = re.compile(
    r"count|avail(able)?(for(issue|use))?|(in|free)?stock|(in)?inventory|on(hand|shelf)|free|ok|usable"
    r"|ready(for(issue|use))?|un(reserved|allocated|assigned|crossmatched)"
    r"|disponibles?|disponibile|disponivel|verfugbar|frei|beschikbaar|tersedia"
)
_TAKEN = re.compile(
    r"reserved?|reserviert|reservad[oa]|allocated|(cross|x)match(ed)?|xm|(in)?quarantined?|quarantane|quarantaine"
    r"|issued|transfused|discard(ed)?|destroyed|disposed|wasted|expired|outdated|(un|not)available"
)


_YES = {"y", "yes", "true", "x", "1"}
_MOST_STATUSES = 100  # a column with more values holds something else


def _key(text: str) -> str:
    return header_key(without_accents(text))


def is_taken(status: str) -> bool:
    """Whether a status plainly says that the unit is not there for the next patient."""
    return bool(_TAKEN.fullmatch(_key(status)))


def not_available(table: Table, reading: Reading) -> Flags:
    """The rows whose status leaves them out. A status that is not known is refused.

    A blank counts where only the exceptions are marked, and is in doubt where other rows say "available".
    """
    if "status" not in table.cells:
        return np.zeros(len(table), bool)
    cells = table.cells["status"]
    available = cells.where(lambda text: _AVAILABLE.fullmatch(_key(text)))
    faults = {
        text: spreadsheet_error(text)
        or f"is a unit with the status {quoted(text)} there to be used? Add to the translations table "
        f"stock.status,{text},count if it is, or stock.status,{text},ignore if it is not."
        for text in cells.texts
        if text and not (_AVAILABLE.fullmatch(_key(text)) or is_taken(text))
    }
    reading.findings.refuse(*table.faults_of_texts("status", faults))
    return ~available if available.any() else ~cells.blank()


def check_unread_statuses(table: Table, unread: dict[str, Cells], reading: Reading) -> None:
    """Under a header that is not known, units that are spoken for would count."""
    for header, cells in unread.items():
        taken = [text for text in cells.texts[:_MOST_STATUSES] if is_taken(text)]
        is_marked = is_taken(header) and any(text.casefold() in _YES for text in cells.texts[:_MOST_STATUSES])
        if is_marked or (taken and "status" not in table.cells):
            what = f"holds statuses ({names(taken)})" if taken else "marks units that are not available"
            reading.findings.refuse(
                f"{table.place}, row {table.header_row}, column {quoted(header)}: {what}, and is not read. "
                f"Add to the columns table: stock,status,{header}; or, to count those units all the same, "
                f"stock,ignore,{header}"
            )
