"""The morning sheet's layout: rows of cells, cut into pages of A4.

sheet_workbook.py and assets/sheet.html draw the same pages. Sizes are in pixels, 96 to an inch.
"""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from bloodnet.reporting.dispatch import sheet_barcodes
from bloodnet.reporting.dispatch.sheet_barcodes import Barcode

WIDTH = 630  # what fits between the margins in any spreadsheet program
DATE = re.compile(r"(\d{4}-\d\d-\d\d)")

_DATE_OR_LETTER = re.compile(f"{DATE.pattern}|(.)")
_PAGE_HEIGHT = 930  # within the margins. It fits Letter too
_LINE_SPACING = 1.25
_PADDING = 8  # in a cell, left and right together
_GAP = 4  # under a cell's text
_NARROW_LETTERS, _WIDE_LETTERS = frozenset(" .,:;!'()[]/-·fijlrtI"), frozenset("mwMW@%&→☐")


class Style(NamedTuple):
    points: int = 10  # of Arial
    is_bold: bool = False
    align: str = "left"
    fill: str = ""
    rule: str = ""  # "thin" or "thick" under the cell, or "box" around it
    space_above: int = 0  # such as for handwriting
    is_italic: bool = False


_SHADE, _DARK_SHADE = "#e6eaee", "#c5ced6"
STYLES = {
    "text": Style(),
    "spaced": Style(space_above=12),
    "notice": Style(is_bold=True, space_above=12),
    "caution": Style(is_bold=True, align="center", fill="#ffe0cc", rule="box", space_above=4),
    "alert": Style(is_bold=True, rule="box", space_above=4),
    "title": Style(14, is_bold=True, space_above=4),
    "subtitle": Style(11, is_bold=True, rule="thick", space_above=12),
    "subtitle-note": Style(align="right", rule="thick", space_above=12),
    "heading": Style(is_bold=True, rule="thick", space_above=6),
    "number-heading": Style(is_bold=True, align="right", rule="thick", space_above=6),
    "cell": Style(rule="thin"),
    "strong-cell": Style(is_bold=True, rule="thin"),
    "number-cell": Style(is_bold=True, align="right", rule="thin"),
    "plain-number": Style(align="right", rule="thin"),
    "band": Style(8, is_bold=True, fill=_SHADE),
    "site": Style(8, rule="thin"),
    "site-total": Style(8, is_bold=True, align="right", rule="thin"),
    "day-heading": Style(8, is_bold=True, align="center", rule="thick", space_above=6),
    "day": Style(8, align="center", rule="thin"),
    "day-booked": Style(8, is_bold=True, align="center", rule="thin"),
    "day-to-book": Style(8, is_bold=True, align="center", fill=_DARK_SHADE, rule="thin"),
    "day-outlook": Style(8, align="center", rule="thin", is_italic=True),
    "day-closed": Style(8, align="center", fill=_SHADE, rule="thin"),
    "small": Style(9),
    "small-heading": Style(9, is_bold=True, align="right"),
    "small-number": Style(9, align="right"),
    "small-strong": Style(9, is_bold=True),
    "line": Style(fill=_SHADE),
    "strong-line": Style(11, is_bold=True, fill=_SHADE),
    "bag": Style(9),
    "form": Style(9, space_above=14),
    "strong-form": Style(is_bold=True, space_above=12),
    "small-cell": Style(9, rule="thin"),
    "drop": Style(12, is_bold=True, fill=_DARK_SHADE, rule="thick", space_above=2),
    "drop-note": Style(9, align="right", fill=_DARK_SHADE, rule="thick", space_above=2),
    "gap": Style(1, space_above=8),
}


class Cell(NamedTuple):
    value: str | int
    width: int = WIDTH
    style: str = "text"
    barcode: Barcode | None = None  # under the text

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else f"{self.value:,}"

    @property
    def pieces(self) -> list[str]:
        """Of the text. Every second one is a date, which must stay on one line."""
        return DATE.split(self.text)

    @property
    def lines(self) -> tuple[str, ...]:
        return _wrap(self.text, self.width - _PADDING, STYLES[self.style])

    @property
    def height(self) -> int:
        style = STYLES[self.style]
        line = math.ceil(_size(style) * _LINE_SPACING)
        under = _GAP + (sheet_barcodes.HEIGHT + _GAP if self.barcode else 0)
        return style.space_above + len(self.lines) * line + under


class Row(NamedTuple):
    cells: Sequence[Cell]
    height: int


def row(*cells: Cell) -> Row:
    return Row(cells, max(cell.height for cell in cells))


def text_row(text: str, style: str = "text") -> Row:
    return row(Cell(text, WIDTH, style))


class Block(NamedTuple):
    """Rows that stay on one page."""

    rows: Sequence[Row]
    reminder: Sequence[Row] = ()  # their headings, which go above them if they start a page
    starts_section: bool = False


def paragraphs(texts: Sequence[str], style: str = "text") -> list[Block]:
    return [Block([text_row(text, style)]) for text in texts]


def under(heading: Sequence[Row], blocks: Sequence[Block], again: Sequence[Row]) -> list[Block]:
    """The blocks with a heading, which is never left alone on a page. Later pages have `again` instead."""
    first, *others = blocks
    later = [block._replace(reminder=[*again, *block.reminder]) for block in others]
    return [Block([*heading, *first.rows], first.reminder), *later]


class Field(NamedTuple):
    heading: str
    width: int  # a table's fields add up to WIDTH
    style: str = "cell"


def table(fields: Sequence[Field], rows: Sequence[Sequence[str | int]]) -> list[Block]:
    """Nothing, if it has no rows."""
    headings = row(
        *(
            Cell(text, width, "number-" * (STYLES[style].align == "right") + "heading")
            for text, width, style in fields
        )
    )
    body = [
        Block([row(*(Cell(value, *field[1:]) for value, field in zip(values, fields, strict=True)))])
        for values in rows
    ]
    return under([headings], body, [headings]) if body else []


@dataclass(frozen=True)
class Part:
    """What starts on a new page."""

    tab: str  # neighbours of the same tab share a worksheet
    title: str
    blocks: Sequence[Block]
    alerts: Sequence[str] = ()  # above the title, each in a box
    caution: str = ""  # under the title on each of its pages


class Page(NamedTuple):
    tab: str
    rows: Sequence[Row]


class MorningSheet(NamedTuple):
    title: str
    head: Sequence[Row]  # of every page
    pages: Sequence[Page]


def pages_of(part: Part, head: Sequence[Row]) -> list[Page]:
    """Each has the part's title, and says which of its pages it is, so that a lost one is noticed."""

    def top(suffix: str) -> list[Row]:
        return [
            text_row(part.title + suffix, "title"),
            *[text_row(part.caution, "caution")] * bool(part.caution),
        ]

    room = _PAGE_HEIGHT - _height([*head, *top(" (page 10 of 10)")])
    alerts = paragraphs(part.alerts, "alert")
    # If it takes no more paper, sections get pages of their own; or else at least none is split.
    ways = (_cut([*alerts, *part.blocks], room, share) for share in (math.inf, 1, 0))
    bodies = min(ways, key=len)
    pages = []
    for count, body in enumerate(bodies, 1):
        above = len(alerts) * (count == 1)
        title = top(f" (page {count} of {len(bodies)})" * (len(bodies) > 1))
        pages.append(Page(part.tab, [*body[:above], *title, *body[above:]]))
    return pages


def _cut(blocks: Sequence[Block], room: int, share: float) -> list[list[Row]]:
    """A section starts a new page unless this share of it fits on the last."""
    bodies: list[list[Row]] = [[]]
    left = room
    for at, block in enumerate(blocks):
        rows = block.rows
        needed = share * _section_height(blocks[at:]) if block.starts_section else 0
        if bodies[-1] and max(_height(rows), needed) > left:
            rows, left = [*block.reminder, *rows], room
            bodies.append([])
        bodies[-1] += rows
        left -= _height(rows)
    return bodies


def _section_height(blocks: Sequence[Block]) -> int:
    """Of the one that starts at the first block."""
    rest = itertools.takewhile(lambda block: not block.starts_section, blocks[1:])
    return sum(_height(block.rows) for block in (blocks[0], *rest))


def _height(rows: Sequence[Row]) -> int:
    return sum(each.height for each in rows)


def _size(style: Style) -> float:
    return style.points * 96 / 72


@lru_cache(maxsize=1 << 10)
def _wrap(text: str, width: int, style: Style) -> tuple[str, ...]:
    """A spreadsheet does not make a row taller to fit, so this errs toward more lines."""
    room = width / _size(style) / (1.08 if style.is_bold else 1)
    lines = []
    for paragraph in text.split("\n"):
        line, used = "", 0.0
        for word in re.findall(r"[^ ]+ *| +", paragraph):
            # Only a word that is longer than a whole line is cut.
            for piece in [word] if _ems(word.rstrip()) <= room else filter(None, _DATE_OR_LETTER.split(word)):
                if line and used + _ems(piece.rstrip()) > room:
                    lines.append(line.rstrip())
                    line, used = "", 0.0
                line, used = line + piece, used + _ems(piece)
        lines.append(line)
    return tuple(lines)


def _ems(text: str) -> float:
    return sum(map(_letter_ems, text))


@lru_cache(maxsize=1 << 10)
def _letter_ems(letter: str) -> float:
    """About the width of a letter of Arial, as a share of its size."""
    if letter in _NARROW_LETTERS or letter.isspace():
        return 0.33
    if letter in _WIDE_LETTERS or letter > "\u052f":  # past Latin, Greek and Cyrillic
        return 1.0
    return 0.75 if letter.isupper() else 0.58
