import hashlib
import math
import random
import zlib

import numpy as np
import pytest
import sqlalchemy as sa

from bloodnet.store.database import Database
from bloodnet.store.rows import TableRows, fetch, insert, to_rows
from bloodnet.store.schema.base import Day, key, optional
from bloodnet.store.seal import Seal

TEXTS = ["", "a", "None", "é", "서울", "it's", "a \"b\" 'c'", "two\nlines", "%a", "x, None)", "\\"]
FLOATS = [0.0, -0.0, 1.0, 0.1, 1e16, 1e-5, 5e-324, -1.7976931348623157e308, math.inf]
TABLE = sa.Table(
    "things",
    sa.MetaData(),
    key("position"),
    optional("size"),
    optional("days", sa.Integer, null_means=0),
    optional("name", sa.Text, null_means=""),
    optional("date", Day),
)


def plain_seal(rows):
    """The rule that released databases were sealed by, a row at a time."""
    lines = []
    for row in rows:
        while row and row[-1] is None:
            row = row[:-1]
        lines.append(ascii(row).encode())
    digest = hashlib.sha256(b"parent" + b"".join(line + b"\n" for line in [b"things", *lines])).hexdigest()
    return digest, [zlib.crc32(line) for line in lines]


def seal(content):
    sealed = Seal.of({TABLE: content}, "parent")
    return sealed.digest, sealed.row_checksums(TABLE)


def some(draw, choices, count):
    """Often the same value throughout."""
    return draw.choices(draw.sample(choices, draw.choice([1, 2, len(choices)])), k=count)


def test_columns_are_sealed_as_their_rows_would_be():
    draw = random.Random(1)
    for _ in range(500):
        count = draw.randint(1, 8)
        kinds = [
            (float, [*FLOATS, draw.random(), None]),
            (np.int64, [0, 1, -1, 2**63 - 1, -(2**63)]),
            (object, [*TEXTS, None]),
            (object, [None, None, 1, 1.0, math.nan, b"blob", "1"]),  # as changed by hand
        ]
        drawn = [
            (kind, some(draw, values, count)) for kind, values in draw.choices(kinds, k=draw.randint(1, 5))
        ]
        content = TableRows([np.array(values, kind) for kind, values in drawn])
        assert seal(content) == plain_seal(zip(*(values for _, values in drawn), strict=True))


@pytest.mark.parametrize("count", [1, 2, 249, 250, 1000])
def test_rows_come_back_as_they_were_sealed(kind, new_database, count):
    draw = random.Random(count)
    choices = {
        "size": {0.1: 0.1, 2.0: 2.0, 1e-300: 1e-300, -0.0: 0.0, math.inf: None, math.nan: None},
        "days": {0: None, 3: 3, 7.0: 7, True: 1, math.nan: None},
        "name": {**{text: text or None for text in TEXTS}, math.nan: None},
        "date": {np.datetime64("2025-02-28"): "2025-02-28", np.datetime64("NaT", "D"): None},
    }
    with Database(new_database(kind)).writing() as connection:
        TABLE.create(connection)
        for _ in range(8):
            drawn = {name: some(draw, list(stored.items()), count) for name, stored in choices.items()}
            content = to_rows(TABLE, {name: [given for given, _ in pairs] for name, pairs in drawn.items()})
            expected = list(
                zip(range(count), *([s for _, s in pairs] for pairs in drawn.values()), strict=True)
            )
            connection.execute(TABLE.delete())
            insert(connection, TABLE, {}, content)
            found = fetch(connection, TABLE, {})
            assert list(found) == expected
            assert seal(content) == seal(found) == plain_seal(expected)
