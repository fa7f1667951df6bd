"""Takes a stream out of the container of an .xls file, by Microsoft's [MS-CFB].

xlrd follows each chain of sectors to its end, so it refuses the files of PHPExcel, whose chains run on into
the next stream. Its switch for those lets damage through too. Here, as in Excel, a stream ends at its size.
"""

import struct
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

SIGNATURE = b"\xd0\xcf\x11\xe0"
_HEADER = struct.Struct("<30xHH14xi4xii4xi4x109i")
_ENTRY = struct.Struct("<64sHBxiii36xiI4x")
_STREAM = 2


class _Entry(NamedTuple):
    """Of the directory, which is a tree."""

    name: bytes
    name_bytes: int
    kind: int
    left: int
    right: int
    child: int
    first_sector: int
    size: int


class _Sectors:
    """Equal parts of some bytes. Each may be read once: one that is in two places shows damage."""

    def __init__(self, data: bytes, size: int) -> None:
        self.data, self.size = data, size
        self.following: Sequence[int] = ()
        self._read: set[int] = set()

    def sector(self, number: int) -> bytes:
        if number in self._read or not 0 <= number * self.size < len(self.data):
            raise ValueError(f"sector {number} is missing, or is used twice")
        self._read.add(number)
        return self.data[number * self.size : (number + 1) * self.size]

    def numbers(self, number: int) -> tuple[int, ...]:
        return struct.unpack(f"<{self.size // 4}i", self.sector(number))

    def chain(self, number: int, size: int | None = None) -> bytes:
        """The sectors that hold `size` bytes. With no size, all to the end of the chain."""
        parts: list[bytes] = []
        while number >= 0 and (size is None or len(parts) * self.size < size):
            parts.append(self.sector(number))
            number = self.following[number]
        data = b"".join(parts)
        is_whole = all(len(part) == self.size for part in parts[:-1])
        if not is_whole or len(data) < (len(parts) * self.size if size is None else size):
            raise ValueError("a stream is cut short")
        return data


def stream_named(data: bytes, *names: str) -> bytes:
    """The first of these streams that the file has, with the rest of its last sector."""
    shift, mini_shift, directory, cutoff, mini_table, more_tables, *tables = _HEADER.unpack_from(data)
    sectors = _Sectors(data[1 << shift :], 1 << shift)
    needed = -(-len(sectors.data) * 4 // sectors.size**2)
    while len(tables) < needed and more_tables > 0:
        *listed, more_tables = sectors.numbers(more_tables)
        tables += listed
    sectors.following = [n for table in tables[:needed] if table >= 0 for n in sectors.numbers(table)]
    entries = list(map(_Entry._make, _ENTRY.iter_unpack(sectors.chain(directory))))
    streams, root = _top_streams(entries), entries[0]
    entry = next(streams[name] for name in map(str.lower, names) if name in streams)
    if entry.size >= cutoff:
        with suppress(ValueError):  # the small streams are not needed, but must lie elsewhere
            sectors.chain(root.first_sector, root.size)
        return sectors.chain(entry.first_sector, entry.size)
    mini_sectors = _Sectors(sectors.chain(root.first_sector, root.size), 1 << mini_shift)
    mini_sectors.following = [number for (number,) in struct.iter_unpack("<i", sectors.chain(mini_table))]
    return mini_sectors.chain(entry.first_sector, entry.size)


def _top_streams(entries: list[_Entry]) -> dict[str, _Entry]:
    """By name, in lower case. A workbook that is embedded in this one lies deeper."""
    streams, waiting, seen = {}, [entries[0].child], set()
    while waiting:
        if (at := waiting.pop()) >= 0 and at not in seen:
            seen.add(at)
            entry = entries[at]
            waiting += entry.left, entry.right
            if entry.kind == _STREAM:
                streams[
                    entry.name[: entry.name_bytes].decode("utf-16-le", "replace").rstrip("\0").lower()
                ] = entry
    return streams
