"""An overview as a workbook's sheet. Figures stay numbers, so that Excel can add them up."""

from functools import cache
from typing import Any

from bloodnet.reporting.cells import write_cell
from bloodnet.reporting.formats import decimals_for
from bloodnet.reporting.overview import Column, Headline, Listing, Overview, Paragraph, Style

# The other sheets have every row.
_MOST_ROWS = 5000
_MOST_DECIMALS = 10
_NARROWEST, _WIDEST = 14, 45
_FIXED_FORMATS = {"tenths": "#,##0.0", "share": "0.0%", "points": "+0.0%;-0.0%;0", "exact": "General"}


class OverviewSheet:
    def __init__(self, book: Any, name: str) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(name), 0
        self.widths: dict[int, int] = {}
        self.title = book.add_format({"bold": True, "font_size": 13})

    def write(self, overview: Overview) -> None:
        for block in overview:
            if isinstance(block, Paragraph):
                self._paragraph(block)
            elif isinstance(block, Headline):
                self._headline(block)
            else:
                self._listing(block)
            self.row += 1
        for column, width in self.widths.items():
            self.sheet.set_column(column, column, min(max(width + 2, _NARROWEST), _WIDEST))
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def _line(self, text: str, *look: Any) -> None:
        if text:
            write_cell(self.sheet, self.row, 0, text, *look)
            self.row += 1

    def _paragraph(self, paragraph: Paragraph) -> None:
        self._line(paragraph.title, self.title)
        for line in paragraph.lines:
            self._line(line)

    def _headline(self, headline: Headline) -> None:
        self._line(headline.title, self.title)
        bold, indented = self.book.add_format({"bold": True}), self.book.add_format({"indent": 1})
        for figure in headline.figures:
            look = self.book.add_format({"bold": True, "num_format": _number_format([figure.value])})
            write_cell(self.sheet, self.row, 0, figure.label, bold)
            write_cell(self.sheet, self.row, 1, figure.value, look)
            write_cell(self.sheet, self.row, 2, figure.detail, indented)
            self.row += 1

    def _listing(self, listing: Listing) -> None:
        self._line(listing.title, self.title)
        for place, column in enumerate(listing.columns):
            self._column(place, column)
        self.row += 1 + min(len(listing), _MOST_ROWS)
        if len(listing) > _MOST_ROWS:
            self._line(
                f"These are the first {_MOST_ROWS:,} of {len(listing):,}. The other sheets have them all."
            )
        self._line(listing.note)

    def _column(self, place: int, column: Column) -> None:
        values = column.plain_values(_MOST_ROWS)
        numbers = [value for value in values if isinstance(value, int | float)]
        side = {"align": "right"} if numbers else {"align": "left", "indent": int(place > 0)}
        heading = self.book.add_format({"bold": True, "bottom": 1, "text_wrap": True, **side})
        shared = _number_format(numbers, column.style)
        look = cache(lambda digits: self.book.add_format({"num_format": digits, **side}))
        write_cell(self.sheet, self.row, place, column.heading[:1].upper() + column.heading[1:], heading)
        for row, value in enumerate(values, self.row + 1):
            digits = _number_format([value], column.style) if "mixed" in column.style else shared
            write_cell(self.sheet, row, place, value, look(digits))
        lengths = [len(column.heading), *map(len, column.cells(_MOST_ROWS))]
        self.widths[place] = max(self.widths.get(place, 0), *lengths)


def _number_format(numbers: list[Any], style: Style = "plain") -> str:
    """Excel's format that shows these numbers with the digits that the terminal gives them."""
    if style in _FIXED_FORMATS:
        return _FIXED_FORMATS[style]
    largest = max((abs(number) for number in numbers if isinstance(number, float)), default=0)
    decimals = min(decimals_for(largest), _MOST_DECIMALS) if largest else 0
    digits = f"#,##0.{'0' * decimals}".rstrip(".")
    return f"+{digits};-{digits};0" if "change" in style else digits
