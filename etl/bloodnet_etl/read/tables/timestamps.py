"""A million timestamps fall on a few hundred dates, and only those need reading."""

import re

import numpy as np
import pandas as pd

from bloodnet_etl.read.files.grid import Cells, objects

MANY = 5000
_TIME = re.compile(
    r"(?:[ 01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?(?P<zone>Z| ?[-+]\d\d(?::?\d\d)?)?"
)


def one_time_a_day(cells: Cells) -> Cells:
    """The column with one timestamp in place of all those that differ from it only in their time of day."""
    if len(cells.texts) < MANY:
        return cells
    texts = cells.texts.tolist()
    hours = [max(text.find(":") - 2, 0) for text in texts]
    day = pd.factorize(objects([text[:at] for text, at in zip(texts, hours, strict=True)]))[0]
    time, times = pd.factorize(objects([text[at:] for text, at in zip(texts, hours, strict=True)]))
    # What is left of each time is its zone; or all of it, if it is no time.
    left = pd.factorize(objects(plain["zone"] or " " if (plain := _TIME.fullmatch(t)) else t for t in times))[
        0
    ]
    alike = pd.factorize(day * len(times) + left[time])[0].astype(np.int32)
    first = np.flatnonzero(~pd.Index(alike).duplicated())
    return Cells(alike[cells.codes], cells.values[first], cells.texts[first])
