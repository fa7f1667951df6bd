"""The words by which a header or a value in a count of stock is known to be harmless, or to be a measure.

A word that is missing here costs the analyst one row in the columns table. A wrong one can cost a patient.
"""

import re

from bloodnet.region.values.products import product_named
from bloodnet.region.values.special_units import special_kinds
from bloodnet.region.values.statuses import (
    denies_doubt,
    is_available,
    is_not_ready,
    letter_words,
    mentions_doubt,
)

# What a harmless header is about. Each pattern matches one whole word.
_VOLUME = r"vol|volumen?|ml|inhalt|weight|gewicht|poids|peso|berat"
_DELIVERY = r"received|receipt|recd|rcvd|arrived|delivered|eingang|reception|recibido|diterima"
_NAMED = (  # the values of these are names or words, and those of the others have digits
    r"donor|donneur|donante|donatore|doador|spender|pendonor|supplier|vendor|source|origin|origen|asal"
    r"|manufacturer|hersteller|fabricante?|lieferant|fournisseur|proveedor|fornitore|fornecedor|leverancier"
    r"|pemasok|entnahmeort|collecte|operator|user|technician|technologist|tech|staff|initials|bearbeiter"
    r"|petugas|region|district|city|country|address|email|weekday|currency|anticoagulant|additive|solution"
)
_SUBJECT = re.compile(
    rf"{_VOLUME}|{_DELIVERY}|{_NAMED}|donation|temp|temperat\w+|suhu|price|cost|value|invoice|po|preis|prix"
    r"|precio|prezzo|preco|prijs|harga|lot|batch|charge|lote|segment|barcode|collection|collected|drawn|bled"
    r"|entnahme\w*|prelevement|extraccion|prelievo|afname\w*|created|modified|updated|entered|printed|druck\w*"
    r"|exported|manufactured|prepared|min|minimum|max|maximum|target|reorder|par|capacity|days|daily|age|hours"
    r"|tage|jours|dias|giorni|dagen|hari|week|month|year|band|life|row|line|seq|phone|hb|ha?emoglobin"
    r"|ha?ematocrit|hct|yield|size"
)
_HEADS_NAMES = re.compile(rf"\b({_NAMED}|site|cent(re|er)|from)\b")
_FILLER = re.compile(
    r"id|no|nr|num|number|code|name|date|time|datetime|timestamp|at|on|of|in|to|per|unit|bag|site|cent(re|er)"
    r"|level|last|left|remaining|until|till|expire|expiry|expiration|outdate|shelf|storage|stock|total|net|old"
    r"|sex|gender|from|fridge|c|g|eur|usd|gbp|datum|fecha|data|tanggal|de|du|bis|verfall"
    r"|standard|average|unitaire|unitario|satuan|hand|since|print|report|inventory|use|nama|centro|darah"
)
_OWN_NUMBER = re.compile(r"((inv|inventory|record|item|sr|s|sl) )?(id|no|nr|n|num)?")
_ATTRIBUTE = re.compile(
    r"leu[ck]o\w*( (reduced|depleted))?|ld|lr|filtered|apheresis|pooled|pathogen reduced"
    r"|kell|antigens?|(rh )?phenotype|rhesusformel|jenis kantong"
    r"|bag type|check (digit|char\w*)|(high )?tit(re|er)|hbs|sickle( neg\w*)?|cpda?|sag ?m|as|cp d|acd( a)?"
)
_EXPIRY = re.compile(r"\bexp|outdate|\b(use|good|valid|best)\b|verfall|haltbar|peremp|caduc|scaden|validad")
_CLEARANCE = re.compile(
    r"\b(releas|clear|tested|screened|approv|valid|verif|label|complete|pass|ok\b|active|present"
    r"|fit\b|freig|liber|getest|vrijgegeven|conform|apto|utili[sz]a|transfusable|idone|layak|lolos)"
)
_COUNT = re.compile(r"\b(qty|quantity|count|counted|units|bags|hand|stock|total|balance|physical|actual)\b")
_MOVED = re.compile(
    rf"((qty|units|stock) )?(opening|{_DELIVERY}|receipts|in|out|issued|issues|used|transfused|shipped"
    r"|discarded|wasted|expired)( (qty|units|stock|balance))?"
)
_VERDICT = re.compile(
    r"result|\btest|serolog|inspect|quality|\b(qc|qa|nat|hiv|hbv|hcv|hbs ?ag|htlv|syphilis)\b|stock type"
)
_STATUS = re.compile(r"\b(stat(us|e|ut|o)|zustand|estado|etat)\b")
_PLACE_WORD = (
    r"shelf|rack|tray|drawer|bin|slot|position|row|fridge|refrigerator|freezer|agitator|incubator|cold|room"
    r"|kuhlschrank|regal|fach|frigo|etagere|nevera|estante|koelkast|rak|kulkas"
)
_PLACE = re.compile(rf"\b({_PLACE_WORD}|location)\b")
_PLAIN_PLACE = re.compile(
    rf"{_PLACE_WORD}|main|top|upper|middle|lower|bottom|left|right|blood|bank|stock|store|[a-gi-prs]"
)
_BAG = re.compile(
    r"bags?|units?|un?|ea|each|pc[se]?|pieces?|doses?|packs?|pools?|stk?|stuck|beutel|poches?|bolsas?|sacc(a|he)"
    r"|zak(ken)?|kantong|kolf|labu|konserven?|unites?|nos|unidad(es?)?|ud"
)
_VOLUME_UNIT = re.compile(r"(ml[st]?|cc|cm[3³]|ltr|(mill?i)?lit(er|re|r[oi])s?|gram(me)?s?|kg|oz)")
_IN_VOLUME = re.compile(
    r"\b(quantit\w+|qty|amounts?|figures|stock|all) (are )?(in )?(ml|cc|(mill?i)?lit(er|re)s)\b"
)
_BOX = re.compile(r"(box(es)?|bx|cases?|cartons?|crates?|kartons?|cajas?|boites?)( of)?")
_UNIT_OF_MEASURE = re.compile(
    r"(\w+ )?(uo ?m|udm|u ?m|b ?un|unit( of measure\w*)?|measure|\w*einheit|me"
    r"|unite|unita|unidade?|eenheid|satuan)( de \w+| di misura)?"
)
# With the names of products, of special kinds and of attributes, these are all that a description holds.
_DESCRIPTIVE = re.compile(
    r"red|blood|cells?|packed|whole|fresh|frozen|concentrates?|concentrado|konzentrat|in|with|added|additive"
    r"|solution|reduced|depleted|adult|dose|pack|unit|ml|refg|rt|res|leu|resleu|e|c|k|x|pas|cp|d|plt|non|not|un"
    r"|cmv|neg|negative|pos|positive|matched|antigen|de|di|globules|rouges|standard|divided|part|split"
)
DESCRIBED = {
    "facility": re.compile(r"\b(facility|hospital|site|customer|location|store|depot) (name|code|id|no)\b"),
    "product": re.compile(r"\b(product|component|item|material|description)\b"),
    "product_code": re.compile(r"\b(product|component|item|material|description)\b"),
    "blood_group": re.compile(r"\b(abo|rh|rhd|group)\b"),
}


def is_harmless(header: str) -> bool:
    """Whether every word of a header is known, and it is about the donor, the price, the volume or the like.

    >>> [is_harmless(text) for text in ("Donor ID", "Volume (mL)", "Donor deferred", "Temperature OK")]
    [True, True, False, False]
    """
    phrase = letter_words(header)
    rest = [word for word in phrase.split() if not _FILLER.fullmatch(word)]
    is_numbering = bool(_OWN_NUMBER.fullmatch(phrase)) and bool(phrase or header == "#")
    return is_numbering or (bool(rest) and all(map(_SUBJECT.fullmatch, rest)))


def heads_names(header: str) -> bool:
    """Whether a harmless header is one whose values may be words, as "Supplier" is and "Lot" is not."""
    return bool(_HEADS_NAMES.search(letter_words(header)))


def heads_operator(header: str) -> bool:
    """Whether a header such as "Checked by" says who did something."""
    return letter_words(header).endswith("ed by")


def heads_clerk(header: str) -> bool:
    """Whether a header says who typed the record. A blank there is no sign that something was left undone."""
    return bool(re.fullmatch(r"(last )?(created|modified|updated|entered) by", letter_words(header)))


def heads_reference(header: str) -> bool:
    """Whether a header such as "Order no" is that of a number which several bags may share."""
    return bool(re.search(r" (id|no|nr|number|ref)$", letter_words(header))) and not heads_status_or_place(
        header
    )


def heads_attribute(header: str) -> bool:
    """Whether a header is a quality that an ordinary unit may have or lack, such as "Leukoreduced"."""
    return is_attribute(re.sub(r"(?i)\b(is|flag|y|n)\b", "", letter_words(header)))


def is_attribute(text: str) -> bool:
    return bool(_ATTRIBUTE.fullmatch(letter_words(text)))


def is_description(text: str) -> bool:
    """Whether every word of a text describes a product, so that it makes no remark on the bag.

    >>> [is_description(text) for text in ("RED CELLS SAGM, irradiated", "RBC bag punctured", "irradiate")]
    [True, False, False]
    """

    def describes_unit(word: str) -> bool:
        is_kind = special_kinds(word) and word != "irradiate"
        return bool(_DESCRIPTIVE.fullmatch(word) or is_kind or product_named(word) or is_attribute(word))

    is_telling = product_named(text) or special_kinds(text) or is_attribute(text)
    return bool(is_telling) and all(map(describes_unit, letter_words(text).split()))


def kinds_headed(header: str) -> tuple[str, ...]:
    """The kinds of special unit that a column such as "CMV" marks. "Irradiation required" marks none."""
    if re.search(r"requ|need|\b(due|by|before|to|for|irradiate|wash)\b", letter_words(header)):
        return ()
    return special_kinds(header) or special_kinds(f"{header} negative")


def heads_delivery(header: str) -> bool:
    """Whether a header may be the day on which a supplier sent the unit, or on which it came."""
    return bool(
        re.fullmatch(rf"(date (of )?)?({_DELIVERY}|issued?|ship(ped)?)( (date|on|at))?", letter_words(header))
    )


def heads_day_of_bag(header: str) -> bool:
    """Whether a header is a day in a bag's own past, and not that of the report."""
    return heads_delivery(header) or bool(
        re.search(r"collect|donat|draw|bled|manufact", letter_words(header))
    )


def heads_expiry(header: str) -> bool:
    return bool(_EXPIRY.search(letter_words(header)))


def heads_clearance(header: str) -> bool:
    """Whether a header such as "Released" is one under which a yes is the good news."""
    is_good = _CLEARANCE.search(letter_words(header)) or is_available(header)
    is_denied = re.search(r"\b(not?|non)\b", letter_words(header)) or is_not_ready(header)
    return (bool(is_good) and not is_denied) or denies_doubt(header)


def heads_count(header: str) -> bool:
    """Whether a header is a count of what is there, and not of what is held back."""
    return bool(_COUNT.search(letter_words(header)) or any(map(is_available, letter_words(header).split())))


def is_already_deducted(header: str, units_header: str, is_net: bool) -> bool:
    """Whether the count that is read has allowed for this column, as a closing balance has for issues."""
    is_closing = re.search(r"closing|balance", letter_words(units_header))
    is_moved = (is_net or is_closing) and _MOVED.fullmatch(letter_words(header))
    return bool(is_moved) or (is_net and mentions_doubt(header))


def heads_test(header: str) -> bool:
    """Whether a header such as "QC" is one under which a no may mean not passed, or not done."""
    return bool(re.fullmatch(r"qc|qa|tests?|inspect\w+|checked", letter_words(header)))


def heads_verdict(header: str) -> bool:
    """Whether a header is a status or a test, under which even one value throughout may be bad news."""
    phrase = letter_words(header)
    return bool(_STATUS.search(phrase) or _VERDICT.search(phrase)) and not heads_expiry(header)


def heads_status(header: str) -> bool:
    return bool(_STATUS.search(letter_words(header)))


def heads_status_or_place(header: str) -> bool:
    return heads_status(header) or bool(_PLACE.search(letter_words(header)))


def is_plain_place(text: str, header: str) -> bool:
    """Whether a text only numbers a place on the shelves, as "Fridge 2" does, or "B4" under "Rack"."""
    parts = letter_words(text).split()
    is_a_place = _PLACE.search(letter_words(text)) or re.fullmatch(
        rf"({_PLACE_WORD})( no)?", letter_words(header)
    )
    return bool(is_a_place) and all(map(_PLAIN_PLACE.fullmatch, parts))


def describes(header: str, name: str) -> bool:
    """Whether a header is about the same thing as the column `name`, as "Hospital name" is about facility."""
    return bool(DESCRIBED[name].search(letter_words(header)))


def heads_volume(header: str) -> bool:
    return bool(re.search(rf"\b({_VOLUME})\b", letter_words(header)))


def heads_unit_of_measure(header: str) -> bool:
    return bool(_UNIT_OF_MEASURE.fullmatch(letter_words(header)))


def is_bag(text: str) -> bool:
    """Whether a unit of measure counts bags."""
    return bool(_BAG.fullmatch(letter_words(text))) and not any(map(str.isdigit, text))


def is_volume(text: str, is_measure: bool) -> bool:
    """Whether a text is a unit of volume or weight. L and "100 mL" are so only if the column `is_measure`."""
    unit = text.casefold().rstrip(".").lstrip("0123456789 " * is_measure)
    return bool(_VOLUME_UNIT.fullmatch(unit)) or (is_measure and unit in ("l", "g", "dl", "cl"))


def says_in_volume(title: str) -> bool:
    """Whether a title says that the quantities are volumes."""
    return bool(_IN_VOLUME.search(letter_words(title)))


def is_box(text: str) -> bool:
    return bool(_BOX.fullmatch(letter_words(text))) and not re.fullmatch(
        r"\D+ ?\d+", re.sub(r"(?i) of \d+", "", text)
    )
