"""Which statuses of a unit count as stock."""

import re

import numpy as np

from bloodnet.findings import quoted
from bloodnet.model.arrays import Flags
from bloodnet.region.values.products import is_available, is_unavailable
from bloodnet.region.values.text import means_blank, spreadsheet_error, word_key
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.tables.table import Table

_MARKER = re.compile(
    r"(units|qty|is)?(reserved|allocated|assigned|(cross|x)matched|quarantined?)(for|to|until|units|qty|patient)?"
)
_FATE = re.compile(
    r"(date(of)?)?(issued?|transfus(ed|ion)|discard(ed)?|dispos(ed|al)|reserv(ed|ation)|crossmatch(ed)?)"
    r"(date|datetime|on|at|to)?|(patient|recipient)(name|id|no|number|mrn)?"
)
_NET_COUNT = re.compile(r"avail|closing|balance")  # such a count already leaves out what other columns give
_EARLIER = re.compile(r"prev|prior|former|^old|last")
_NO = re.compile(r"no?|f|false|0([.,]0*)?", re.IGNORECASE)
_MOST_STATUSES = 100  # a column with more values holds something else


def not_available(table: Table, reading: Reading) -> Flags:
    """The rows whose status leaves them out. A status that is not known is refused.

    A blank counts where only the exceptions are marked, and is in doubt where other rows say "available".
    """
    if "status" not in table.cells:
        return np.zeros(len(table), bool)
    cells = table.cells["status"]
    available = cells.where(is_available)
    faults = {
        text: spreadsheet_error(text)
        or f"is a unit with the status {quoted(text)} there to be used? Add to the translations table "
        f"stock.status,{text},count if it is, or stock.status,{text},ignore if it is not."
        for text in cells.texts
        if text and not (is_available(text) or is_unavailable(text))
    }
    reading.findings.refuse(*table.faults_of_texts("status", faults))
    return ~available if available.any() else ~cells.blank()


def is_marker(header: str) -> bool:
    return is_unavailable(header) or bool(_MARKER.fullmatch(word_key(header)))


def marked_rows(table: Table) -> dict[str, Flags]:
    """For each unknown column that says which units are spoken for or gone, the rows that it marks."""
    if _NET_COUNT.search(word_key(table.headers.get("units", ""))):
        return {}
    marked = {}
    for column in table.unknown_columns():
        header, cells = column.header, column.cells
        if is_marker(header):
            marked[header] = cells.where(_says_yes)
        elif "status" in table.cells:
            if column.distinct <= _MOST_STATUSES and not _EARLIER.search(word_key(header)):
                marked[header] = cells.where(is_unavailable)
        # Filled for every bag, "Date issued" is the day that its supplier sent it.
        elif _FATE.fullmatch(word_key(header)) and not (filled := cells.where(_says_yes)).all():
            marked[header] = filled
    return marked


def _says_yes(text: str) -> bool:
    return not (means_blank(text) or _NO.fullmatch(text))
