"""Settles which encoding a file's text has, and warns if it had to guess or to choose."""

import codecs
import re
from dataclasses import dataclass

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.region.tables.settings import CODE_PAGES
from bloodnet.region.values.text import clean
from bloodnet_etl.read.files.charsets import WESTERN, codec_named, decode

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 1 << 16
_NON_ASCII = re.compile(rb"[\x80-\xff]")
_CELL_END = re.compile(rb'[\r\n\t,;"]')
_RESAVE = "Save it again as CSV UTF-8."
_WRITTEN_IN_ASCII = ("iso2022_jp_ext", "replacement")
_TWO_BYTE_CODECS = ("big5hkscs", "cp932", "cp949", "cp950", "euc_jp", "gb18030")
# In UTF-8: the first byte of a Chinese, Japanese or Korean letter, and of one from Greek to Arabic.
_LONG_LETTER, _SHORT_LETTER_NOT_LATIN = re.compile(rb"[\xe0-\xff]"), re.compile(rb"[\xca-\xdf]")

_COMMENT_SCRIPT_OR_META = re.compile(
    rb"<(?:!--.*?(?:-->|\Z)|script\b.*?(?:</script|\Z)|meta[\s/]([^>]*))", re.IGNORECASE | re.DOTALL
)
_ATTRIBUTE = re.compile(r"""([^\s/=]+)\s*=\s*("[^"]*"|'[^']*'|\S*)""")
_CHARSET_IN_CONTENT = re.compile(r"""charset\s*=\s*["']?([^\s;"']+)""")
_XML_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)""")


def to_utf8(
    data: bytes,
    place: str,
    code_page: str | None,
    findings: FindingLog,
    table: str = "",
    declared: str | None = None,
) -> bytes:
    """`code_page` is the setting encoding, and `declared` is the codec that the file itself names."""
    if wide := _wide_encoding(data):
        data, code_page, declared = _decode(data, wide, place).encode(), "utf-8", None
    if data.startswith(codecs.BOM_UTF8):
        data, code_page, declared = data.removeprefix(codecs.BOM_UTF8), "utf-8", None
    sample = data[:_SAMPLE_BYTES]
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", sample)) > len(sample) / 50:
        raise InputError(f"{place}: this is not a text file. {_RESAVE}")
    # Fixed-width exports pad with NUL, and DOS ended a file with Ctrl-Z.
    data = data.replace(b"\0", b"").removesuffix(b"\x1a")
    codec = EncodingChoice(place, code_page, findings, table).codec(data, declared)
    return data if codec == "utf-8" else _decode(data, codec, place).encode()


@dataclass(frozen=True)
class EncodingChoice:
    """Chooses among UTF-8, the encoding that a file names, the setting encoding, and a guess."""

    place: str
    code_page: str | None
    findings: FindingLog
    table: str = ""

    def codec(self, data: bytes, declared: str | None) -> str:
        """One in which the text is valid. Text with none is refused."""
        setting = codec_named(self.code_page) if self.code_page else None
        if declared and declared.startswith("utf"):  # Unicode is known by its bytes
            declared = None
        if data.isascii() and not {declared, setting}.intersection(_WRITTEN_IN_ASCII):
            return "utf-8"
        first_bad = _first_invalid_byte(data, "utf-8")
        if first_bad is None and not data.isascii() and not _is_utf8_by_chance(data, declared, setting):
            return "utf-8"
        if declared and setting and declared != setting:
            codec = self._declared_or_setting(data, declared, setting)
        else:
            codec = (
                declared
                or setting
                or _guess_code_page(data, first_bad or 0, self.place, self.table, self.findings)
            )
        _decode(data, codec, self.place)
        return codec

    def _declared_or_setting(self, data: bytes, declared: str, setting: str) -> str:
        """The file is believed unless it is plainly wrong: many programs call any text Western."""
        if setting == "utf-8" or _first_invalid_byte(data, setting) is not None:
            codec = declared
        elif _first_invalid_byte(data, declared) is not None:
            codec = setting
        elif decode(data, declared) == decode(data, setting):
            return declared
        else:
            first = _NON_ASCII.search(data)
            sample = data[first.start() : first.start() + _SAMPLE_BYTES] if first else b""
            codec = setting if declared == WESTERN and not _looks_western(sample) else declared
        self.findings.warn(
            Code.ENCODING_ASSUMED,
            self.table,
            "A file names another encoding than the setting; if names look wrong, save it as CSV UTF-8",
            f"{self.place} (names {declared}, and was read as {codec})",
        )
        return codec


def declared_codec(markup: bytes) -> str | None:
    """By a page's first meta element with a known label, wherever it is, or else by the XML declaration."""
    for found in _COMMENT_SCRIPT_OR_META.finditer(markup):
        pairs = _ATTRIBUTE.findall((found[1] or b"").decode("latin-1").lower())
        attributes = {name: value.strip("\"'/") for name, value in reversed(pairs)}
        label = attributes.get("charset")
        if not label and attributes.get("http-equiv") == "content-type":
            label = next(iter(_CHARSET_IN_CONTENT.findall(attributes.get("content", ""))), None)
        if label and (codec := codec_named(label)):
            return codec
    declaration = _XML_ENCODING.match(markup)
    return codec_named(declaration[1].decode("latin-1")) if declaration else None


def opening_text(data: bytes) -> str:
    """The start of a file as text, decoded well enough to recognize its format."""
    encoding = _wide_encoding(data) or "utf-8-sig"
    return data[:_SAMPLE_BYTES].decode(encoding, "replace").lstrip("\ufeff \t\r\n")


def _wide_encoding(data: bytes) -> str | None:
    """The name of the encoding if it is UTF-16 or UTF-32."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the NUL beside each Latin letter and digit.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(data: bytes, encoding: str, place: str) -> str:
    try:
        return decode(data, encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].count(b"\n") + 1
        what = "in an encoding that is not read" if encoding == "replacement" else f"not valid {encoding}"
        raise InputError(f"{place}, row {row}: the text is {what}. {_RESAVE}") from None


def _first_invalid_byte(data: bytes, codec: str) -> int | None:
    try:
        decode(data, codec)
    except UnicodeDecodeError as error:
        return error.start
    return None


def _is_utf8_by_chance(data: bytes, declared: str | None, setting: str | None) -> bool:
    """A few East Asian letters may be valid UTF-8 too: 医院 in cp936 is ҽԺ.

    The setting is not meant for every file, so beside it Latin letters in UTF-8 are taken as such.
    """
    codec = declared or setting
    return (
        codec in _TWO_BYTE_CODECS
        and not _LONG_LETTER.search(data)
        and bool(declared or _SHORT_LETTER_NOT_LATIN.search(data))
        and _first_invalid_byte(data, codec) is None
    )


def _guess_code_page(data: bytes, first_bad: int, place: str, table: str, findings: FindingLog) -> str:
    """The code page, where the text is plainly Western or Cyrillic. Others look too much alike."""
    start = max(data.rfind(b"\n", 0, first_bad) + 1, first_bad - 1000)
    sample = data[start : start + _SAMPLE_BYTES]
    cell = next(cell for cell in _CELL_END.split(sample) if not _is_utf8(cell))
    row = data.count(b"\n", 0, start) + 1
    if _looks_cyrillic(sample):
        code_page = "cp1251"
    elif _looks_western(sample):
        code_page = WESTERN
    else:
        readings = ", ".join(
            f"{page} for {quoted(clean(text))}"
            for page in CODE_PAGES
            if "\ufffd" not in (text := cell.decode(page, "replace")[:12])
        )
        raise InputError(
            f"{place}, row {row}: the text is not UTF-8, and its code page is unclear. {_RESAVE} "
            f"Or give the setting encoding: {readings or 'a code page such as cp1250'}.",
            codes=[Code.ENCODING_UNCLEAR],
        )
    cells = _CELL_END.split(data[max(0, start - _SAMPLE_BYTES) : start + _SAMPLE_BYTES])[1:-1]
    # A few pairs of a code page's letters are valid UTF-8 by chance, but not two Latin letters of it.
    if code_page == WESTERN and any(re.search(rb"[\xc3\xe2]", c) and _is_utf8(c) for c in cells):
        raise InputError(f"{place}, row {row}: this row is not UTF-8, but others are. Retype it. {_RESAVE}")
    findings.warn(
        Code.ENCODING_ASSUMED,
        table,
        f"Text that is not UTF-8 was read as {code_page}; if names look wrong, give the setting encoding",
        f"{place} ({quoted(clean(cell.decode(code_page, 'replace')))})",
    )
    return code_page


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def _looks_western(sample: bytes) -> bool:
    """Accented letters come singly or in pairs, among plain ones."""
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    is_valid = "\ufffd" not in sample.decode(WESTERN, "replace")
    return is_valid and in_runs <= len(_NON_ASCII.findall(sample)) / 4


def _looks_cyrillic(sample: bytes) -> bool:
    """Whole words, cased as words are, with a language's share of vowels."""
    words = re.findall(r"[\u0400-\u04ff]{3,}", sample.decode("cp1251", "replace"))
    letters = "".join(words).lower()
    if len(letters) < 0.7 * len(_NON_ASCII.findall(sample)):
        return False
    cased = all(word.islower() or word.istitle() or word.isupper() for word in words)
    vowels = sum(map(letters.count, "аеёиоуыэюяіїє"))
    return cased and 0.3 <= vowels / len(letters) <= 0.6 and any(map(str.istitle, words))
