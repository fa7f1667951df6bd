"""What the name of an encoding means to a browser, by the WHATWG Encoding standard.

The names come from webencodings. Python's codecs lack some letters that browsers read, which are added here.
"""

import codecs
import re
from contextlib import suppress
from functools import cache, partial

import webencodings

WESTERN = "cp1252"
_WIDER_CODECS = {"gbk": "gb18030", "iso2022_jp": "iso2022_jp_ext"}
# Browsers do not know these names, but the setting encoding, old workbooks and report writers use them.
_OTHER_CODE_PAGES = re.compile(r"cp(?:437|[789]\d\d)|mac-\w+|johab")
# From what Python's codec reads to what a browser does.
_SIGNS_IN_BROWSERS = {
    "big5hkscs": str.maketrans("•､‾∼♁☉¥¢£", "‧﹑¯～⊕⊙￥￠￡"),
    "koi8-u": str.maketrans("╝╬", "ўЎ"),
    **dict.fromkeys(("euc_jp", "iso2022_jp_ext"), str.maketrans("〜‖−¢£¬", "～∥－￠￡￢")),
}
_MISSING_SIGN = {"gb18030": (b"\x80", "€"), "big5hkscs": (b"\xa3\xe1", "€"), "cp1255": (b"\xca", "\u05ba")}
_JIS_ROW = 94
_SHIFT_JIS_ROW = 188


def codec_named(label: str) -> str | None:
    """Python's codec for a label. None if the label is unknown.

    >>> [codec_named(label) for label in ("ISO-8859-1", "x-sjis", "windows-936", "cp850", "base64")]
    ['cp1252', 'cp932', 'gb18030', 'cp850', None]
    """
    if not (encoding := webencodings.lookup(label)):
        try:
            name = codecs.lookup(re.sub(r"(?i)^(?:windows-?)?(?=\d+$)", "cp", label)).name
        except (LookupError, ValueError):
            return None
        if not (encoding := webencodings.lookup(name.replace("_", "-")) or webencodings.lookup(name)):
            return name if _OTHER_CODE_PAGES.fullmatch(name) else None
    codec: str = WESTERN if encoding.name == "x-user-defined" else encoding.codec_info.name
    return _WIDER_CODECS.get(codec, codec)


def decode(data: bytes, codec: str) -> str:
    """The text that a browser shows. Where that has a replacement character, raises UnicodeDecodeError."""
    if codec == "replacement":  # stands for the encodings that browsers no longer read
        raise UnicodeDecodeError(codec, data, 0, 1, "not read")
    text = data.decode(codec, _error_handler(codec))
    return text.translate(_SIGNS_IN_BROWSERS[codec]) if codec in _SIGNS_IN_BROWSERS else text


@cache
def _error_handler(codec: str) -> str:
    codecs.register_error(name := f"bloodnet.{codec}", partial(_missing_letter, codec))
    return name


def _missing_letter(codec: str, error: UnicodeError) -> tuple[str, int]:
    """The letter that the codec stopped at, and where the next one starts."""
    assert isinstance(error, UnicodeDecodeError)
    at, pair = error.start, error.object[error.start : error.start + 2]
    if re.fullmatch(r"cp874|cp125\d", codec) and pair[0] < 0xA0:
        return chr(pair[0]), at + 1
    if codec in _MISSING_SIGN and pair.startswith(_MISSING_SIGN[codec][0]):
        code, sign = _MISSING_SIGN[codec]
        return sign, at + len(code)
    with suppress(ValueError):
        if codec == "cp950":
            return pair.decode("big5hkscs"), at + 2
        if first := {"euc_jp": 0xA1, "iso2022_jp_ext": 0x21}.get(codec):
            return _windows_jis_letter(*(byte - first for byte in pair)), at + 2
    raise error


def _windows_jis_letter(row: int, cell: int = -1) -> str:
    """A letter of JIS X 0208 with Windows' additions, such as ① and 髙, which only cp932 has."""
    if not (0 <= row < _JIS_ROW and 0 <= cell < _JIS_ROW):
        raise ValueError("no such letter")
    lead, trail = divmod(row * _JIS_ROW + cell, _SHIFT_JIS_ROW)
    pair = lead + (0x81 if lead < 0x1F else 0xC1), trail + (0x40 if trail < 0x3F else 0x41)
    return bytes(pair).decode("cp932")
