"""Records whose rows can be proved unchanged.

A record is a header row and its child rows. Its digest is a SHA-256 of their content and of the digest of the
record that it rests on: run on inputs, inputs on network. Beside the digest lies a CRC-32 of each row, which
proves nothing but lets a changed or missing row be named. Released databases hold both, so the bytes that go
into them can never change; a table or a last column added later leaves them alone while it is empty.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bloodnet.store.rows import (
    Rows,
    TableRows,
    Values,
    content_columns,
    fetch,
    insert,
    owner_ids,
    plain_values,
)

_CHECKSUM = "<u4"


@dataclass(frozen=True)
class Seal:
    digest: str
    checksums: dict[str, bytes]  # by table, four to a row

    @classmethod
    def of(cls, rows: Rows, parent_digest: str) -> "Seal":
        digest = hashlib.sha256(parent_digest.encode())
        checksums = {}
        for table, content in rows.items():
            if content:
                lines = _lines(content)
                digest.update(b"\n".join([table.name.encode(), *lines, b""]))
                checksums[table.name] = np.fromiter(map(zlib.crc32, lines), _CHECKSUM).tobytes()
        return cls(digest.hexdigest(), checksums)

    def columns(self) -> dict[str, str]:
        packed = {name: base64.b64encode(sums).decode() for name, sums in self.checksums.items()}
        return {"digest": self.digest, "checksums": json.dumps(packed)}

    @classmethod
    def from_columns(cls, digest: str, checksums: str) -> "Seal":
        try:
            packed = json.loads(checksums).items()
            sums = {name: np.frombuffer(base64.b64decode(text), _CHECKSUM).tobytes() for name, text in packed}
        except (ValueError, TypeError, AttributeError):
            sums = {}
        return cls(str(digest), sums)

    def row_checksums(self, table: sa.Table) -> list[int]:
        return np.frombuffer(self.checksums.get(table.name, b""), _CHECKSUM).tolist()  # type: ignore[no-any-return]


def _lines(content: TableRows) -> list[bytes]:
    """Each row as `ascii` writes its tuple, without the nulls at its end.

    >>> _lines(TableRows([np.array([0, 1]), np.array(["é", None]), np.array([np.nan, np.nan])]))
    [b"(0, '\\\\xe9')", b'(1,)']
    """
    lengths = np.zeros(len(content), int)
    for length, values in enumerate(content.columns, 1):
        lengths[np.not_equal(values, None) if values.dtype == object else ~np.isnan(values)] = length  # type: ignore[call-overload]
    parts = []
    for at, values in enumerate(content.columns[: lengths.max()]):
        texts = _texts(values, b", %a" if at else b"(%a")
        texts[lengths <= at] = b""
        parts.append(texts.tolist())
    ends = np.array([b"()", b",)", b")"], object)[np.minimum(lengths, 2)]
    return list(map(b"".join, zip(*parts, ends.tolist(), strict=True)))


def _texts(values: Values, form: bytes) -> Values:
    """Each value put in the form. Writing a float is slow, so each distinct number is written once."""
    if values.dtype == object:
        which, distinct = np.arange(len(values)), values
    else:
        which, bits = pd.factorize(values.view(np.int64))  # as floats, −0 would be taken for 0
        distinct = bits.view(values.dtype)
    # A line end within a text is escaped, so none but these is left.
    written = b"\n".join([form] * len(distinct)) % tuple(plain_values(distinct))
    return np.array(written.split(b"\n"), object)[which]


@dataclass(frozen=True)
class Record:
    """A record's rows as they are, with the seal that was stored and the one they give now."""

    rows: Rows
    sealed: Seal
    now: Seal

    @property
    def intact(self) -> bool:
        return self.sealed == self.now


def write_record(
    connection: sa.Connection,
    rows: Rows,
    ids: Mapping[str, Any],
    seal: Seal,
    unsealed: Mapping[sa.Table, Mapping[str, Values]] | None = None,
) -> None:
    """The first table of `rows` is the header. `unsealed` has the other tables' unsealed columns."""
    header, *parts = rows
    content = dict(zip(content_columns(header), rows[header][0], strict=True)) if rows[header] else {}
    connection.execute(header.insert(), {**owner_ids(header, ids), **content, **seal.columns()})
    for table in parts:
        insert(connection, table, ids, rows[table], **(unsealed or {}).get(table, {}))


def read_record(
    connection: sa.Connection, tables: Sequence[sa.Table], ids: Mapping[str, Any], parent_digest: str
) -> Record:
    header = tables[0]
    stored = connection.execute(
        sa.select(header.c.digest, header.c.checksums).filter_by(**owner_ids(header, ids))
    ).first()
    rows = {
        table: fetch(connection, table, ids) if content_columns(table) else TableRows() for table in tables
    }
    return Record(rows, Seal.from_columns(*stored or ("", "")), Seal.of(rows, parent_digest))
