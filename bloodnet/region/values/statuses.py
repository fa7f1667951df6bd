"""What a status says: whether a unit was demand, and whether it is there to be given."""

import re
import unicodedata

from bloodnet.region.values.special_units import one_patient_use
from bloodnet.region.values.text import without_accents, word_key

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

# These match the whole of a `word_key`.
_AVAILABLE = re.compile(
    r"avail(able)?(for(issue|use))?|(in|free)?stock|(in)?inventory|on(hand|shelf)|free|ok|usable|issuable"
    r"|indate|ready(for(issue|use))?|un(reserved|allocated|assigned|crossmatched|restricted)|approved"
    r"|allogene?ic|homologous|disponibles?|disponibile|disponivel|verfugbar|frei|beschikbaar|tersedia"
)
_RESERVED = (
    r"reserved?|reservee|reserviert|reservad[oa]|riservat[oa]|gereserveerd|dipesan|allocated|assigned"
    r"|(cross|x)match(ed)?|xm|gekreuzt"
)
_GONE = r"issued|transfused|shipped|ausgegeben|transfundi(ert|d[oa])|transfusee?|trasfus[oa]|uitgegeven"
_QUARANTINED = (
    r"(in|en|em|di)?(quarantined?|quarantane|quarantaine|cuarentena|quarant?ena|quarentena|karantina)"
)
_UNFIT = (
    r"(on|qa|qc)?(hold|held)|recall(ed)?|withdrawn|(b)?locked|rejected|damaged|contaminated|reactive|biohazard"
    r"|discard(ed)?|destroyed|disposed|wasted|expired|outdated|missing|lost|autologous|directed|unusable"
    r"|(un|not)available|notfor(issue|use|transfusion)|donot(issue|use)"
    r"|gesperrt|ruckruf|verworfen|abgelaufen|verfallen|eigenblut|bloquee?|rappelee?|perimee?|detruite?"
    r"|bloquead[oa]|retenid[oa]|retid[oa]|caducad[oa]|vencid[oa]|descartad[oa]|bloccat[oa]|scadut[oa]"
    r"|scartat[oa]|geblokkeerd|verlopen|afgekeurd|ditahan|diblokir|rusak|kadaluw?arsa|kedaluwarsa"
)
_UNAVAILABLE = re.compile("|".join((_RESERVED, _GONE, _QUARANTINED, _UNFIT)))
_IS_UNFIT, _IS_QUARANTINED = re.compile(_UNFIT), re.compile(_QUARANTINED)
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z])")  # but not mL or UoM

# These are searched for in `letter_words`.
_NOT_READY = re.compile(
    r"^(testing|transit|processing|pending)$|\b(in|under|being|en|em) ?(test|transit|process|prufung)"
    r"|\b(un|not (yet )?)(tested|labell?ed|released|screened|received)"
    r"|\b(pending|awaiting) (\w+ )?(test|result|release|label|serolog|screen|qc|nat\b|receipt|delivery)"
    r"|\b(test\w*|results?|release) (pending|outstanding|in progress)|\ben ?route|\bon (order|(its|the) way)"
    r"|\b(inbound|incoming)\b|unterwegs|ungetestet|\ben camino|\ba caminho|onderweg|\bdalam (perjalanan|uji)"
)
_STOP = (
    r"quar[ae]nt|cuarent|karantin|\b(on ?)?hold\b|recall|look ?back|\breject|discard|biohaz|autolog|eigenblut"
    r"|\bwasted?\b|\b(do not|not for) (use|issue|transfus)|\bun(usable|suitable|available|fit)|sperr|ruckruf"
    r"|\bbloquee?s?\b|\bbloquead|\bbloccat|geblokk|diblokir|\brappel|descart|scartat|afgekeurd"
)
_MENTIONS_STOP = re.compile(_STOP)
_HEADS_UNUSABLE = re.compile(
    rf"{_STOP}|\b(?!reserves?\b)({_UNAVAILABLE.pattern}|return|riservat[ei])(e|en|s)?\b"
)
# In a title, these are about the report, or about where the stock is.
_INNOCENT = re.compile(r"issued\W*((on|at|by)\b|\d)|report issued|(stocks?|units|blood|inventory) held", re.I)
_MENTIONS_DOUBT = re.compile(
    rf"{_STOP}|\b({_RESERVED}|{_GONE}|{_QUARANTINED}|{_UNFIT})\b|reservat|cross ?match|\ballocat|\bpatient"
    r"|\brecipient|\bpa[cz]iente?|\bpasien|\breturn|\bleak|\bbroken|\bclot|ha?emoly|\bfail"
    r"|\bdefe[ck]t|\bdestination|\b(transfer|ship) to|\bmrn\b|\bremoved|\brequested|\bon loan"
    r"|\bdefer|excursion|\balarm|\bresearch|\btraining|\brestricted|\bsuspen|\binvestigat|\bpending|\bawait"
    r"|\b(auto|nok|out of)\b|^bad$|\b(not|non|nicht) ?(ok|conform|frei|good|pass|approved|cleared)"
    r"|\btransit\b|\bordered\b|\bdo not\b|\bnot for\b|\ben (attente|cours)|\bpendi?ente|\bin attesa"
)
# A phrase that takes back its own words of doubt. "Do not use" and "not tested" do not.
_DENIAL = re.compile(
    r"\b(excl\w*|except|without|ohne|sans|sin|senza|sem|zonder|tanpa)\b.*"
    r"|\b(released|cleared|removed) from \w+"
    rf"|\b(not?|non|never|nicht|kein\w*|niet|nao|tidak) (on |in )?({_UNAVAILABLE.pattern}|reservation)\b"
    r"|\w+ (cleared|lifted|ended|released)\b(?<!not released)(?<!yet released)(?<!not cleared)"
)
_GOOD_RESULT = re.compile(r"cleared|released|lifted|pass(ed)?|completed?|conform\w*|good|neg\w*|nr|normal")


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
    """Whether a status of stock plainly says that the unit is reserved, quarantined, unfit or gone."""
    return bool(_UNAVAILABLE.fullmatch(word_key(status)))


def is_gone(status: str) -> bool:
    """Whether a status of stock plainly says that the unit has been issued or sent away."""
    return bool(re.fullmatch(_GONE, word_key(status)))


def is_unfit(status: str) -> bool:
    """Whether a status of stock plainly says that the unit may not be given, as "Recalled" does."""
    return bool(_IS_UNFIT.fullmatch(word_key(status)))


def is_not_ready(status: str) -> bool:
    """Whether a status of stock says that the unit is in testing, in quarantine or on its way."""
    return bool(_NOT_READY.search(letter_words(status)) or _IS_QUARANTINED.fullmatch(word_key(status)))


def mentions_stop(text: str) -> bool:
    """Whether a text has a word such as "quarantine" or "hold", which no hospital or product is called."""
    return bool(_MENTIONS_STOP.search(letter_words(text)))


def heads_unusable_units(text: str) -> bool:
    """Whether a title or a heading says that the units under it are not for the next patient.

    >>> [heads_unusable_units(text) for text in ("Quarantined units", "Excluding quarantine", "Issued")]
    [True, False, True]
    """
    words = _DENIAL.sub("", letter_words(_INNOCENT.sub("", text))).strip()
    # A blood reserve is stock, but what is "réservé" is not.
    return bool(_HEADS_UNUSABLE.search(words) or _NOT_READY.search(words)) or "réservé" in text.casefold()


def denies_doubt(text: str) -> bool:
    """Whether a text takes back all its words of doubt.

    >>> [denies_doubt(text) for text in ("Not reserved", "Hold lifted", "Recalled - do not use", "No. held")]
    [True, True, False, False]
    """
    words = letter_words(re.sub(r"(?i)\bno\.", "", text))
    return mentions_doubt(words) and not mentions_doubt(_DENIAL.sub("", words))


def is_all_clear(text: str) -> bool:
    """Whether a status or a result is good news, as "Passed", "Non-reactive" and "Available" are."""
    return is_available(text) or bool(_GOOD_RESULT.fullmatch(letter_words(text))) or denies_doubt(text)


def mentions_doubt(text: str) -> bool:
    """Whether a text has any word that may keep a unit from the next patient. It errs towards yes."""
    words = letter_words(text)
    return bool(_MENTIONS_DOUBT.search(words) or _NOT_READY.search(words) or one_patient_use(text))


def letter_words(text: str) -> str:
    """The runs of letters, in lower case and without accents.

    >>> letter_words("QC_onHold (Zurückgerufen)")
    'qc on hold zuruckgerufen'
    """
    plain = without_accents(text)
    return " ".join(re.findall(r"[^\W\d_]+", _CAMEL_CASE.sub(" ", plain).casefold()))
