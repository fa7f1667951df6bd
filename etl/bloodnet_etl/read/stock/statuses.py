"""Which statuses of a unit count as stock."""

import re

import numpy as np

from bloodnet.findings import names, quoted
from bloodnet.model.arrays import Flags
from bloodnet.region.values.dates import without_accents
from bloodnet.region.values.text import header_key, spreadsheet_error
from bloodnet_etl.read.stock.reading import Reading, says_nothing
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


_MARKER = re.compile(
    r"(units|qty|is)?(reserved|allocated|assigned|(cross|x)matched|quarantined?)(for|to|until|units|qty|patient)?"
)
_NO = re.compile(r"no?|f|false|0([.,]0*)?", re.IGNORECASE)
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


def check_unread_statuses(table: Table, reading: Reading) -> None:
    """Under a header that is not known, the statuses of units that are spoken for would be passed over."""
    if "status" in table.cells:
        return
    for header, cells in zip(table.unused_headers, table.unused, strict=True):
        taken = [text for text in cells.texts[:_MOST_STATUSES] if is_taken(text)]
        if header and taken and not _is_marker(header):
            reading.findings.refuse(
                f"{table.place}, row {table.header_row}, column {quoted(header)}: holds statuses "
                f"({names(taken)}), and is not read. Add to the columns table: stock,status,{header}; or, to "
                f"count those units all the same, stock,ignore,{header}"
            )


def _is_marker(header: str) -> bool:
    return is_taken(header) or bool(_MARKER.fullmatch(_key(header)))


def marked_rows(table: Table) -> dict[str, Flags]:
    """For each column with a header such as "Reserved for" or "Crossmatched", the rows that it marks."""
    if "avail" in _key(table.headers.get("units", "")):
        return {}  # the count already leaves them out
    return {
        header: cells.where(lambda text: not (says_nothing(text) or _NO.fullmatch(text)))
        for header, cells in zip(table.unused_headers, table.unused, strict=True)
        if _is_marker(header)
    }
