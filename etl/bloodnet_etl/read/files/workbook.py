"""Reads a workbook's sheets as grids. The format is recognized by content, as file names often mislead."""

import codecs
import email
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog
from bloodnet.region import limits
from bloodnet.region.values.text import clean
from bloodnet_etl.read.files.charsets import codec_named
from bloodnet_etl.read.files.encoding import EncodingChoice, declared_codec, opening_text, to_utf8
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.files.web_page import HtmlReader
from bloodnet_etl.read.files.worksheet import Unreadable, WorkbookReader
from bloodnet_etl.read.files.xlsx import XlsxReader, part_key
from bloodnet_etl.read.files.xml_formats import SPREADSHEET_ML, OdsReader, SpreadsheetMlReader

_ZIP = b"PK\x03\x04"
# Microsoft's container, and the bare records of Excel 2 to 97 that some report writers leave without it.
_XLS = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
_MARKUP = re.compile(
    r"<(?:[?!]|(?:\w+:)?(?:html|head|body|meta|style|link|table|div|span|font|form|center|br?|p|h\d|workbook)"
    r"[\s/>])",
    re.IGNORECASE,
)
_TABLE_AFTER_TITLE = re.compile(r"[^\n\t,;|]*(?:\n|<br[^>]*>|\s)*<table[^>]*>\s*<t[rhb]", re.IGNORECASE)
_WEB_ARCHIVE = re.compile(r"mime-version:", re.IGNORECASE)
_XML_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*\?>")
_SAVE_AGAIN = "Save it as .xlsx, or as CSV UTF-8."


class Workbook:
    """An .xlsx, .xls or .ods workbook, an XML spreadsheet or a web page.

    `code_page` is for text whose encoding the file does not give. A guessed encoding is logged in `findings`.
    """

    def __init__(
        self, data: bytes, place: str, code_page: str | None = None, findings: FindingLog | None = None
    ) -> None:
        self.place = place
        self._cells_read = 0
        findings = findings or FindingLog()
        with self._reading(place):
            if data.startswith(_ZIP):
                self._reader = _zip_reader(data)
            elif data.startswith(_XLS):
                self._reader = _xls_reader(data, EncodingChoice(place, code_page, findings))
            elif holds_sheets(data):
                self._reader = _markup_reader(data, place, code_page, findings)
            else:
                raise Unreadable(
                    "cannot be read as a workbook; it may be damaged, or be one table as text. "
                    "Save it again as .xlsx, or put each table in a file of its own in one folder."
                )
            self.sheets = self._reader.names()

    def is_empty(self, sheet: str) -> bool:
        with self._reading(self.place):
            return self._reader.is_empty(sheet)

    def grid(self, sheet: str) -> Grid:
        place = f'{self.place}, sheet "{clean(sheet)}"' if sheet else self.place
        with self._reading(place):
            cells = self._reader.sheet(sheet)
            if cells.height * cells.width <= limits.SHEET_CELLS:  # else `columns` says where it reaches to
                self._cells_read += cells.height * cells.width
            if self._cells_read > limits.WORKBOOK_CELLS:
                raise Unreadable(
                    f"with it, the sheets span more than the limit of {limits.WORKBOOK_CELLS:,} cells. "
                    "Save the tables as CSV files."
                )
            return Grid(place, cells.columns(), day_zero=self._reader.day_zero)

    @contextmanager
    def _reading(self, place: str) -> Iterator[None]:
        """Turn any failure of a reader into an InputError that names the place."""
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except Unreadable as error:
            raise InputError(f"{place}: {clean(str(error))}") from None
        except BaseException as error:  # damage shows in many ways, and a panic in calamine is no Exception
            raise InputError(
                f"{self.place}: cannot be read as a workbook; it may be damaged or have a password. "
                "Open it in Excel and save it again as .xlsx."
            ) from error


def holds_sheets(data: bytes) -> bool:
    """Whether a file is for `Workbook`. If not, it is text with separators, whatever its name ends in."""
    if data.startswith((_ZIP, *_XLS)):
        return True
    opening = opening_text(data)
    return any(pattern.match(opening) for pattern in (_MARKUP, _WEB_ARCHIVE, _TABLE_AFTER_TITLE))


def _check_unpacked(size: int) -> None:
    if size > limits.WORKBOOK_UNPACKED_BYTES:
        raise Unreadable(
            f"unpacks to {size:,} bytes, and the limit is {limits.WORKBOOK_UNPACKED_BYTES:,}. "
            "Save its tables as CSV files."
        )


def _zip_reader(data: bytes) -> WorkbookReader:
    archive = zipfile.ZipFile(io.BytesIO(data))
    _check_unpacked(sum(part.file_size for part in archive.infolist()))
    parts = {part_key(name): name for name in archive.namelist()}
    if "xl/workbook.xml" in parts:
        return XlsxReader(data, archive)
    if "content.xml" in parts:
        with archive.open(parts["content.xml"]) as content:
            return OdsReader(content)
    if "xl/workbook.bin" in parts or "index/document.iwa" in parts:
        raise Unreadable(f"this kind of workbook (.xlsb, .numbers) is not read. {_SAVE_AGAIN}")
    raise Unreadable("is a zip archive, and no workbook that can be read. Unpack it, or save it as .xlsx.")


def _xls_reader(data: bytes, encoding: EncodingChoice) -> WorkbookReader:
    from bloodnet_etl.read.files.xls import XlsReader  # late, so that only .xls files load xlrd

    _check_unpacked(len(data))
    return XlsReader(data, encoding)


def _markup_reader(data: bytes, place: str, code_page: str | None, findings: FindingLog) -> WorkbookReader:
    _check_unpacked(len(data))
    label = ""
    if _WEB_ARCHIVE.match(opening_text(data)):
        data, label = _page_in_archive(data)
    opening = opening_text(data)
    text = to_utf8(data, place, code_page, findings, declared=codec_named(label) or declared_codec(data))
    if declaration := _XML_DECLARATION.match(text):
        text = text[declaration.end() :]  # it names the encoding that the text no longer has
    if SPREADSHEET_ML in opening and re.search(r"<(\w+:)?Workbook\b", opening):
        return SpreadsheetMlReader(text)
    if "<office:document" in opening:
        return OdsReader(io.BytesIO(text))
    if declaration and not re.search(r"<html\b", opening, re.IGNORECASE):
        raise Unreadable(f"is XML, but no spreadsheet. Open it in Excel. {_SAVE_AGAIN}")
    return HtmlReader(text.decode())


def _page_in_archive(data: bytes) -> tuple[bytes, str]:
    """The one page with a table in a "single file web page", packed as an e-mail is, and its charset."""
    parts = email.message_from_bytes(data.removeprefix(codecs.BOM_UTF8).lstrip()).walk()
    tables = [
        (page, part.get_content_charset(""))
        for part in parts
        if part.get_content_type() == "text/html"
        and isinstance(page := part.get_payload(decode=True), bytes)
        and b"<table" in page.lower()
        and b"<frameset" not in page.lower()
        and b'target="frSheet"' not in page  # Excel adds a page that only holds the tabs of the sheets
    ]
    if len(tables) != 1:
        raise Unreadable(f"is a web archive with {len(tables)} pages of tables, not one. {_SAVE_AGAIN}")
    return tables[0]
