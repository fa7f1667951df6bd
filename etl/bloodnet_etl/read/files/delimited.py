"""CSV, TSV and text files to a grid."""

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
from bloodnet_etl.read.files.quotes import with_plain_quotes

SEPARATORS = "\t;|,"  # a tie goes to the first: commas are the likeliest to be part of a cell
_SEPARATOR_LINE = re.compile(rb'"?sep=([\t;|,])"?[\t;,]*(\r\n|\r|\n)', re.IGNORECASE)
_CHUNK_ROWS = 20_000
_EDGE_BYTES = 30_000
_LONGEST_CELL = 2**31 - 1  # the most that the csv module allows on Windows


class Block(NamedTuple):
    """Some consecutive rows, and how many cells each has."""

    columns: list[Cells]
    lengths: Codes


def read_delimited(data: bytes, place: str) -> Iterator[Grid]:
    """The UTF-8 text split by each separator that it may have, the likeliest first."""
    _check_size(place, max(data.count(b"\n"), data.count(b"\r")), 1)
    if declared := _SEPARATOR_LINE.match(data):
        # Excel does not show that line, so it does not count as a row.
        data, separators = data[declared.end() :], [declared[1].decode()]
    else:
        separators = _likely_separators(data)
    for separator in separators:
        text, is_sound = with_plain_quotes(data, separator)
        blocks = _split_large(text, place, separator) if is_sound else None
        yield _stacked(blocks or list(_split_any(text, place, separator)), place, separator)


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


def _split_large(data: bytes, place: str, separator: str) -> list[Block] | None:
    """Titles and totals are at the ends, so the middle of a large file is nearly always regular."""
    start, end = data.find(b"\n", _EDGE_BYTES) + 1, data.rfind(b"\n", 0, -_EDGE_BYTES) + 1
    if not 0 < start < end:
        return None
    try:
        head, tail = (list(_split_any(edge, place, separator)) for edge in (data[:start], data[end:]))
    except InputError:  # perhaps only the cut fell inside quotes
        return None
    middle = _split_regular(data[start:end], place, separator)
    return [*head, middle, *tail] if middle else None


def _split_regular(data: bytes, place: str, separator: str) -> Block | None:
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
    return Block(columns, np.full(len(frame), len(columns), np.int32))


def _split_any(data: bytes, place: str, separator: str) -> Iterator[Block]:
    rows = _rows(data, place, separator)
    height = 0
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        lengths = np.fromiter(map(len, chunk), np.int32)
        height += len(chunk)
        _check_size(place, height, int(lengths.max()))
        yield Block([Cells.of(objects(column)) for column in zip_longest(*chunk, fillvalue="")], lengths)


def _stacked(blocks: list[Block], place: str, separator: str) -> Grid:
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
