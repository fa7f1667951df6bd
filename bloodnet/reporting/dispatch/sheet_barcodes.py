"""A bag's number as a Code 128 barcode: one small picture, which the page and the workbook both print."""

import base64
import struct
import zlib
from typing import NamedTuple

import numpy as np

from bloodnet.region.values.isbt import donation_number

HEIGHT = 26  # in pixels, of which there are 96 to an inch. The narrowest bar is one: 0.26 mm
_QUIET_ZONE = 10  # the white on each side that Code 128 asks for, in narrowest bars
_DOTS = 4  # of the picture to a pixel, so that a program which smooths pictures leaves the bars sharp
_MOST_CHARACTERS = 40  # no more would fit a page, and the encoder refuses very many
_DONATION_NUMBER_LENGTH = 13
_ISBT_IDENTIFIERS = ("=", "&")  # every barcode on an ISBT 128 label starts with one


class Barcode(NamedTuple):
    png: bytes  # to be stretched to `width` and HEIGHT
    width: int  # in pixels, with its quiet zones

    @property
    def data_url(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"

    @property
    def scale(self) -> tuple[float, float]:
        """What takes the picture to its printed size, across and down."""
        return 1 / _DOTS, HEIGHT / _DOTS


def barcode_text(unit_id: str) -> str:
    """What a bag's barcode holds, or "" for none. It never passes for a scan of an ISBT 128 label.

    >>> [barcode_text(one) for one in ("=W12342512345600", "W1234 25 123456", "W123425123456-02", "=X", "Ü1")]
    ['W123425123456', 'W123425123456', 'W123425123456-02', '', '']
    """
    number = donation_number(unit_id) or ""
    text = number if len(number) == _DONATION_NUMBER_LENGTH else unit_id
    is_plain = text.isascii() and text.isprintable() and len(text) <= _MOST_CHARACTERS
    return text if is_plain and not text.startswith(_ISBT_IDENTIFIERS) else ""


def bag_barcode(unit_id: str, widest: int) -> Barcode | None:
    """None if the number can have none, or if it would be wider than so many pixels."""
    # Imported here, because a command that prints no sheet should not wait for it.
    import zxingcpp

    if not (text := barcode_text(unit_id)):
        return None
    symbol = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.Code128)
    is_white = np.asarray(zxingcpp.write_barcode_to_image(symbol, add_quiet_zones=False))[0] > 0
    margin = np.ones(_QUIET_ZONE, bool)
    is_white = np.concatenate([margin, is_white, margin])
    return Barcode(_png(is_white.repeat(_DOTS)), len(is_white)) if len(is_white) <= widest else None


def _png(is_white: np.ndarray) -> bytes:
    """A picture of one bit a dot, whose few rows are all the same."""
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", len(is_white), _DOTS, 1, 0, 0, 0, 0),
        b"IDAT" + zlib.compress((b"\0" + np.packbits(is_white).tobytes()) * _DOTS),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
