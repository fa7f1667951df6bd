"""What a status says: whether a unit was demand, and whether it is there to be given."""

import re
import unicodedata

from bloodnet.region.values.text import word_key

# The stems are in the languages of the month names.
_NO_DEMAND = re.compile(
    r"\b(expir|outdate|out of date|discard|dispos(ed|al)|destr[ou]|wast(e|age)|cancel|void|return|reject"
    r"|recall|quarantin|not (issued|transfused|used)|unused"
    r"|perime|annul|retour|detruit|abgelaufen|verfall|verw[oe]rf|vernicht|storn|zuruck|ruckgabe"
    r"|caduc|vencid|descart|desech|anulad|devuel|devol|scadut|scartat|eliminat|restitui"
    r"|verlopen|vernietig|geannuleerd|kadaluw?arsa|kedaluwarsa|(di)?batal|dikembalikan|retur|(di)?musnah)"
)
_DEMAND = re.compile(
    r"(re-?)?issued?|transfused|shipped|delivered|dispatched|used|requested|ordered|completed?"
)

# These two match a `word_key`. "count" is what the translations table makes of any other word.
_AVAILABLE = re.compile(
    r"count|avail(able)?(for(issue|use))?|(in|free)?stock|(in)?inventory|on(hand|shelf)|free|ok|usable"
    r"|indate|ready(for(issue|use))?|un(reserved|allocated|assigned|crossmatched)"
    r"|disponibles?|disponibile|disponivel|verfugbar|frei|beschikbaar|tersedia"
)
_UNAVAILABLE = re.compile(
    r"reserved?|reserviert|reservad[oa]|allocated|(cross|x)match(ed)?|xm|(in)?quarantined?|quarantane|quarantaine"
    r"|issued|transfused|discard(ed)?|destroyed|disposed|wasted|expired|outdated|(un|not)available"
)


def is_no_demand(status: str) -> bool:
    """Whether a status plainly says that a unit was not used: expired, discarded, cancelled or returned."""
    plain = unicodedata.normalize("NFKD", status.casefold()).encode("ascii", "ignore").decode()
    return bool(_NO_DEMAND.search(plain.replace("_", " ")))


def is_demand(status: str) -> bool:
    """Whether a status plainly says that a unit was asked for or used."""
    return bool(_DEMAND.fullmatch(status.casefold()))


def is_available(status: str) -> bool:
    """Whether a status of stock plainly says that the unit is there for the next patient."""
    return bool(_AVAILABLE.fullmatch(word_key(status)))


def is_unavailable(status: str) -> bool:
    """Whether a status of stock plainly says that the unit is reserved, quarantined or gone."""
    return bool(_UNAVAILABLE.fullmatch(word_key(status)))
