"""Splits CSV, TSV and other delimited text into a `Grid`.

The csv module takes rows of any length, and pandas takes the regular middle of a large file faster.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.region import limits
from bloodnet_etl.read.files.grid import Cells, Codes, Grid, objects

SEPARATORS = "\t;|,"  # a tie goes to the first: commas are the likeliest to be part of a cell
_SEPARATOR_LINE = re.compile(rb'"?sep=([\t;|,])"?[\t;,]*(\r\n|\r|\n)', re.IGNORECASE)
_CHUNK_ROWS = 20_000
_EDGE_BYTES = 30_000  # at each end of a large file, these are split by the csv module
_LONGEST_CELL = 2**31 - 1  # the most that the csv module allows on Windows


class _RowBlock(NamedTuple):
    """Some consecutive rows, and how many cells each has."""

    columns: list[Cells]
    lengths: Codes


def read_delimited(data: bytes, place: str) -> Iterator[Grid]:
    """A grid for each separator that the UTF-8 text may have, the likeliest first."""
    _check_size(place, max(data.count(b"\n"), data.count(b"\r")), 1)
    if declared := _SEPARATOR_LINE.match(data):
        # Excel does not show that line, so it does not count as a row.
        data, separators = data[declared.end() :], [declared[1].decode()]
    else:
        separators = _likely_separators(data)
    for separator in separators:
        text, is_well_formed = _with_standard_quotes(data, separator)
        blocks = _split_large_file(text, place, separator) if is_well_formed else None
        yield _stacked(blocks or list(_split_with_csv(text, place, separator)), place, separator)


def _likely_separators(data: bytes) -> list[str]:
    """Ranked by how many of the first rows each splits into the same number of cells."""
    lines = [line[:20_000].decode(errors="ignore") for line in data[:1_000_000].splitlines()[:200]]

    def agreement(separator: str) -> int:
        widths = Counter(len(next(csv.reader([line], delimiter=separator), ())) for line in lines)
        return max((rows for width, rows in widths.items() if width > 1), default=0)

    scores = {separator: agreement(separator) for separator in SEPARATORS}
    return sorted(filter(scores.get, scores), key=lambda separator: -scores[separator]) or [","]


def _check_size(place: str, rows: int, width: int) -> None:
    if rows > limits.FILE_ROWS or rows * width > limits.FILE_CELLS:
        raise InputError(
            f"{place}: a file may have {limits.FILE_ROWS:,} rows and {limits.FILE_CELLS:,} cells, and this "
            "has more. Leave out the oldest history, or columns that are not used."
        )


def _split_large_file(data: bytes, place: str, separator: str) -> list[_RowBlock] | None:
    """Split the middle with pandas. None if the file is small, or its middle is not regular.

    Titles and totals are at the ends, so the middle of a large file is nearly always regular.
    """
    start, end = data.find(b"\n", _EDGE_BYTES) + 1, data.rfind(b"\n", 0, -_EDGE_BYTES) + 1
    if not 0 < start < end:
        return None
    try:
        head, tail = (list(_split_with_csv(edge, place, separator)) for edge in (data[:start], data[end:]))
    except InputError:  # perhaps only the cut fell inside quotes
        return None
    middle = _split_with_pandas(data[start:end], place, separator)
    return [*head, middle, *tail] if middle else None


def _split_with_pandas(data: bytes, place: str, separator: str) -> _RowBlock | None:
    """pandas is several times faster, but pads and joins rows in silence. None if it may have."""
    separators = data.count(separator.encode())
    _check_size(place, 1, separators)
    try:
        frame = pd.read_csv(
            io.BytesIO(data),
            sep=separator,
            header=None,
            dtype=object,  # not "category", which is quicker but turns 007 into 7
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except (pd.errors.ParserError, pd.errors.EmptyDataError):
        return None
    columns = [Cells.of(column.to_numpy()) for _, column in frame.items()]
    if b'"' in data:
        for column in columns:
            if any("\n" in value or "\r" in value for value in column.values):
                return None
            separators -= np.array([value.count(separator) for value in column.values])[column.codes].sum()
    if separators != len(frame) * (len(columns) - 1):
        return None
    return _RowBlock(columns, np.full(len(frame), len(columns), np.int32))


def _split_with_csv(data: bytes, place: str, separator: str) -> Iterator[_RowBlock]:
    rows = _rows(data, place, separator)
    height = 0
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        lengths = np.fromiter(map(len, chunk), np.int32)
        height += len(chunk)
        _check_size(place, height, int(lengths.max()))
        yield _RowBlock([Cells.of(objects(column)) for column in zip_longest(*chunk, fillvalue="")], lengths)


def _stacked(blocks: list[_RowBlock], place: str, separator: str) -> Grid:
    lengths = np.concatenate([np.empty(0, np.int32), *(block.lengths for block in blocks)])
    width = int(lengths.max(initial=0))
    _check_size(place, len(lengths), width)
    for columns, its_lengths in blocks:
        columns += [Cells(np.zeros_like(its_lengths), objects([""]), objects([""]))] * (width - len(columns))
    joined = [Cells.joined(parts) for parts in zip(*(block.columns for block in blocks), strict=True)]
    return Grid(place, joined, separator, lengths)


def _rows(data: bytes, place: str, separator: str) -> Iterator[list[str]]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    csv.field_size_limit(_LONGEST_CELL)  # a column that is not read may hold a map's outline
    done = 0
    try:
        for row in csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True):
            yield row
            done += 1
    except csv.Error:
        raise InputError(
            f'{place}, row {done + 1}: a cell opens with a quote (") and does not end with one. '
            "Close the quote, or remove it."
        ) from None


def _with_standard_quotes(data: bytes, separator: str) -> tuple[bytes, bool]:
    """Rewrite each cell that goes on after its closing quote, since pandas and csv read it differently.

    Returns the text, and whether every such cell could be rewritten.

    Spaces after the quote are dropped. With any other text there, the quotes are part of the cell, so that
    "12"3 is never the number 123. If the quotes also hold a separator or a line end, one of them is more
    likely unclosed: that cell is left as it is, to be refused.

    >>> _with_standard_quotes(b'"Ash" ,12', ",")
    (b'"Ash",12', True)
    """
    ends = separator.encode() + b"\r\n"
    if b'"' not in data or _all_quotes_enclose_cells(data, ends):
        return data, True
    is_well_formed = True

    def rewritten(cell: re.Match[bytes]) -> bytes:
        nonlocal is_well_formed
        quoted, rest = cell.groups()
        if not rest.strip():
            return quoted
        if any(end in quoted for end in ends):
            is_well_formed = False
            return cell[0]
        return b'"' + (quoted + rest).replace(b'"', b'""') + b'"'

    other = b"[^" + re.escape(ends) + b"]"
    text = re.sub(b"(?<!" + other + b') *+("(?:[^"]++|"")*+")(' + other + b"*+)", rewritten, data)
    return text, is_well_formed


def _all_quotes_enclose_cells(data: bytes, ends: bytes) -> bool:
    """The quick test that nearly every file passes: quotes open and close in turn, at the edges of cells."""
    text = np.frombuffer(data, np.uint8)
    quotes = np.flatnonzero(text == ord('"'))
    may_adjoin = np.zeros(256, bool)
    may_adjoin[list(ends + b'"')] = True
    before, after = text.take(quotes[::2] - 1, mode="clip"), text.take(quotes[1::2] + 1, mode="clip")
    return bool(may_adjoin[before].all() and may_adjoin[after].all())
