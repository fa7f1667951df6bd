"""Converts a text file's bytes to UTF-8, and warns if it had to guess their encoding."""

import codecs
import re

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.region.tables.settings import CODE_PAGES
from bloodnet.region.values.text import clean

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


def to_utf8(data: bytes, place: str, code_page: str | None, findings: FindingLog, table: str = "") -> bytes:
    """`code_page`, if given, is the encoding of text that turns out not to be Unicode."""
    if wide := _wide_encoding(data):
        data = _decode(data, wide, place).encode()
    if data.startswith(codecs.BOM_UTF8):
        data, code_page = data.removeprefix(codecs.BOM_UTF8), "utf-8"
    sample = data[:_SAMPLE_BYTES]
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", sample)) > len(sample) / 50:
        raise InputError(f"{place}: this is not a text file. {_RESAVE}")
    # Fixed-width exports pad with NUL, and DOS ended a file with Ctrl-Z.
    data = data.replace(b"\0", b"").removesuffix(b"\x1a")
    if data.isascii():
        return data
    try:
        data.decode()
    except UnicodeDecodeError as error:
        code_page = code_page or _guess_code_page(data, error.start, place, table, findings)
        return _decode(data, code_page, place).encode()
    return data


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
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].count(b"\n") + 1
        raise InputError(f"{place}, row {row}: the text is not valid {encoding}. {_RESAVE}") from None


def _guess_code_page(data: bytes, first_bad: int, place: str, table: str, findings: FindingLog) -> str:
    """The code page, where the text is plainly Western or Cyrillic. Others look too much alike."""
    start = max(data.rfind(b"\n", 0, first_bad) + 1, first_bad - 1000)
    sample = data[start : start + _SAMPLE_BYTES]
    cell = next(cell for cell in _CELL_END.split(sample) if not _is_utf8(cell))
    row = data.count(b"\n", 0, start) + 1
    if _looks_cyrillic(sample):
        code_page = "cp1251"
    elif _looks_western(sample):
        code_page = "cp1252"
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
    if code_page == "cp1252" and any(re.search(rb"[\xc3\xe2]", c) and _is_utf8(c) for c in cells):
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
    is_valid = "\ufffd" not in sample.decode("cp1252", "replace")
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
