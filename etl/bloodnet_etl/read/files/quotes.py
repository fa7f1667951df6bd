"""One rule for a cell that goes on after its closing quote, where pandas and the csv module differ."""

import re

import numpy as np


def with_plain_quotes(data: bytes, separator: str) -> tuple[bytes, bool]:
    """The text with each such cell written as CSV should be, and whether that could be done for all.

    Spaces after the quote are dropped. With any other text there, the quotes are part of the cell, so that
    "12"3 is never the number 123. If the quotes also hold a separator or a line end, one of them is more
    likely unclosed: that cell is left as it is, to be refused.

    >>> with_plain_quotes(b'"Ash" ,12', ",")
    (b'"Ash",12', True)
    """
    ends = separator.encode() + b"\r\n"
    if b'"' not in data or _all_quotes_enclose_cells(data, ends):
        return data, True
    is_sound = True

    def rewritten(cell: re.Match[bytes]) -> bytes:
        nonlocal is_sound
        quoted, rest = cell.groups()
        if not rest.strip():
            return quoted
        if any(end in quoted for end in ends):
            is_sound = False
            return cell[0]
        return b'"' + (quoted + rest).replace(b'"', b'""') + b'"'

    other = b"[^" + re.escape(ends) + b"]"
    text = re.sub(b"(?<!" + other + b') *+("(?:[^"]++|"")*+")(' + other + b"*+)", rewritten, data)
    return text, is_sound


def _all_quotes_enclose_cells(data: bytes, ends: bytes) -> bool:
    """The quick test that nearly every file passes: quotes open and close in turn, at the edges of cells."""
    text = np.frombuffer(data, np.uint8)
    quotes = np.flatnonzero(text == ord('"'))
    may_adjoin = np.zeros(256, bool)
    may_adjoin[list(ends + b'"')] = True
    before, after = text.take(quotes[::2] - 1, mode="clip"), text.take(quotes[1::2] + 1, mode="clip")
    return bool(may_adjoin[before].all() and may_adjoin[after].all())
