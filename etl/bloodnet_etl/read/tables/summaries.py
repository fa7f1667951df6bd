"""Tells a hospital called Media from a row of means, where no region lists the hospitals: by its numbers."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.region.histories import key_numbers
from bloodnet.region.values.numbers import read_numbers
from bloodnet.region.values.text import id_key, is_summary, may_be_name_or_summary, without_summary_words
from bloodnet_etl.read.files.grid import Cells, Grid
from bloodnet_etl.read.tables.profile import NEARLY_ALL
from bloodnet_etl.read.tables.shape import Shape

_STATISTICS = ("sum", "mean", "median", "min", "max")
_ROUNDING = 0.5001
_ROWS_TRIED = 40  # of each label


def summaries_among_names(grid: Grid, shape: Shape, rows: Flags) -> Flags:
    """Those of `rows` that have a summary's label in place of a facility."""
    names = grid.columns[shape.position["facility"]]
    doubtful = names.where(may_be_name_or_summary) & rows
    summaries = names.where(is_summary) & ~doubtful
    if not doubtful.any() or not shape.counts:
        return summaries
    counts = np.transpose([amounts(grid.columns[at]) for at in shape.counts])
    labels = [at for name, at in shape.position.items() if name != "facility" and at not in shape.counts]
    keys = row_keys(np.zeros(grid.height, np.intp), [grid.columns[at] for at in (*labels, *shape.date_parts)])
    plain = rows & ~doubtful & ~summaries
    known = set(map(id_key, names.take(plain).texts)) - {""}
    # A subtotal covers the rows since the last summary.
    block = np.cumsum(plain & ~np.roll(plain, 1), dtype=np.intp)
    for name in names.take(doubtful).texts:
        own = np.flatnonzero(doubtful & names.where(name.__eq__))
        fits = np.array([_fits(counts, row, plain & (keys == keys[row]), block) for row in own[:_ROWS_TRIED]])
        if id_key(without_summary_words(name)) in known or _is_summary(fits.sum(axis=0)):
            summaries[own] = True
    return summaries


def summarizes(own: Floats, others: Floats) -> bool:
    """Whether some numbers are one statistic of the rows of `others`, such as their mean."""
    return _is_summary(_agreement(own, others))


def amounts(cells: Cells) -> Floats:
    """Each cell's number, with whichever decimal mark it allows; NaN where it holds none."""
    point, comma, _ = read_numbers(cells.texts)
    return np.where(np.isnan(point), comma, point)[cells.codes]


def row_keys(sections: Ints, columns: Iterable[Cells]) -> Ints:
    """A number that rows share if they are in one section and agree in these columns."""
    frame = pd.DataFrame({str(at): column.codes for at, column in enumerate(columns)} | {"section": sections})
    return key_numbers(frame, list(frame.columns))


def _fits(counts: Floats, row: int, peers: Flags, block: Ints) -> Ints:
    """The `_agreement` of a row with all its peers, and then with those just above it."""
    return np.hstack(
        [_agreement(counts[row], counts[rows]) for rows in (peers, peers & (block == block[row]))]
    )


def _agreement(own: Floats, others: Floats) -> Ints:
    """For each statistic, how many of the numbers agree with it (first row), of how many (second row)."""
    if not len(others):
        return np.zeros((2, len(_STATISTICS) + 1), np.intp)
    expected = np.array([getattr(pd.DataFrame(others), name)() for name in _STATISTICS])
    # Any small hospital has zeros, and in a list of bags every row has a 1.
    compared = np.maximum(own, expected) > 1 + _ROUNDING
    agree = compared & (np.abs(own - expected) <= _ROUNDING)
    # Nobody else has fractions of a unit, so these are means of some kind.
    fractions = int((own % 1 > 0).any() and not (others % 1 > 0).any())
    return np.array([[*agree.sum(axis=1), fractions], [*compared.sum(axis=1), fractions]])


def _is_summary(agreement: Ints) -> bool:
    agree, compared = agreement
    return bool(((compared > 0) & (agree >= NEARLY_ALL * compared)).any())
