"""Which files and sheets hold a region's tables."""

import hashlib
import re
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

from bloodnet.errors import InputError
from bloodnet.findings import Findings, names, quoted
from bloodnet.region import limits
from bloodnet.region.tables import HISTORY_KEYS, REQUIRED_TABLES, TABLES
from bloodnet.region.values.text import clean, header_key

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_UNREAD_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")


@contextmanager
def opening(place: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{clean(str(place))}: cannot be read ({error.strerror}). Check the path and its permissions, "
            "and close the file if it is open in Excel."
        ) from None


def read_bytes(path: Path, place: str) -> bytes:
    with opening(place):
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{place}: is not an ordinary file. Put the table in one.")
        if size > limits.FILE_BYTES:
            raise InputError(
                f"{place}: has {size:,} bytes, and the limit is {limits.FILE_BYTES:,}. "
                "Leave out the oldest history, or split it into a folder of exports."
            )
        return path.read_bytes()


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def is_folder(region: Path) -> bool:
    """Whether the region is a folder or a workbook. Anything else is refused."""
    shown = clean(str(region))
    with opening(region):
        if region.is_dir():
            return True
        if not region.exists():
            raise InputError(f"{shown}: no such folder or workbook. Check the path.")
    if not is_workbook(region):
        raise InputError(f"{shown}: a region is a folder of tables or one .xlsx workbook. Give one of those.")
    return False


def choose(stems: dict[str, str], where: str, noun: str, findings: Findings) -> dict[str, str]:
    """The file or sheet of each table that has one, given each one's name without its suffix."""
    chosen = {}
    for table in TABLES:
        found = [name for name, stem in stems.items() if header_key(stem) == header_key(table)]
        if not found:
            spellings = set(map(header_key, TABLES[table].spellings))
            found = [name for name, stem in stems.items() if header_key(stem) in spellings]
            if found:
                findings.warn("Tables were found under other names", f"{clean(found[0])} as {table}")
        if len(found) > 1:
            both = names([clean(name) for name in found])
            findings.refuse(f"{where}: {both} each hold the table {table}. Keep one, and move the rest away.")
        if found:
            chosen[table] = found[0]
    unused = {header_key(stem): clean(name) for name, stem in stems.items() if name not in chosen.values()}
    _look_for_strays(chosen.keys(), unused, where, noun, findings)
    return chosen


def _look_for_strays(
    chosen: Set[str], unused: dict[str, str], where: str, noun: str, findings: Findings
) -> None:
    """Refuse a missing table, and name the unread files or sheets that look meant to be read."""
    for table in HISTORY_KEYS:
        for stem, name in unused.items():
            if table in chosen and stem.startswith(header_key(table)) and stem != header_key(table):
                findings.warn(f"Not read; several exports go in a folder called {table}", name)
    for table in (table for table in TABLES if table not in chosen):
        near = [stem for stem in unused if header_key(table) in stem] or get_close_matches(
            header_key(table), unused, 1, 0.8
        )
        if table in REQUIRED_TABLES:
            hint = f" If {quoted(unused[near[0]])} is that table, rename it." if near else ""
            columns = ", ".join(column.name for column in TABLES[table] if column.required)
            name = f"{table}.csv" if noun == "file" else table
            findings.refuse(
                f"{where}: no {table} table. Add a {noun} {name} with the columns {columns}.{hint}"
            )
        elif near and not TABLES[table].when:
            findings.warn("Not read, as the name is not quite a table's", f"{unused[near[0]]} (for {table})")


def table_files(folder: Path, findings: Findings) -> dict[str, list[Path]]:
    """The files of each table. A folder of exports is listed oldest first."""
    entries = _entries(folder)
    histories = set(map(header_key, HISTORY_KEYS))
    with opening(folder):
        stems = {entry.name: entry.stem for entry in entries if _is_table_file(entry) and not entry.is_dir()}
        stems |= {
            entry.name: entry.name
            for entry in entries
            if header_key(entry.name) in histories and entry.is_dir()
        }
    where = clean(str(folder))
    chosen = choose(stems, where, "file", findings)
    for entry in entries:
        if entry.suffix.lower() in _UNREAD_SUFFIXES and header_key(entry.stem) in map(
            header_key, TABLES.keys() - chosen
        ):
            findings.refuse(_unread_format(entry.name))
    if not chosen and (workbooks := [clean(entry.name) for entry in entries if is_workbook(entry)]):
        findings.refuse(f"{where}: if the region is the workbook {names(workbooks)}, give that file's path.")
    return {
        table: _exports(folder / name, findings) if stems[name] == name else [folder / name]
        for table, name in chosen.items()
    }


def _entries(folder: Path) -> list[Path]:
    """Without hidden files and the lock files of Excel and LibreOffice."""
    with opening(folder):
        entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$"))]
    return sorted(entries, key=_natural_order)


def _natural_order(path: Path) -> tuple[Sequence[str | int], str]:
    parts = re.split(r"(\d+)", path.stem.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], path.name


def _is_table_file(path: Path) -> bool:
    return path.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES


def _unread_format(place: str) -> str:
    return f"{clean(place)}: this kind of workbook is not read. Save it as .xlsx, or as CSV UTF-8."


def _exports(folder: Path, findings: Findings) -> list[Path]:
    exports = []
    for entry in _entries(folder):
        place = f"{folder.name}/{entry.name}"
        if header_key(entry.stem) == "readme":
            continue
        if _is_table_file(entry):
            exports.append(entry)
        elif entry.suffix.lower() in _UNREAD_SUFFIXES:
            findings.refuse(_unread_format(place))
        elif entry.name.lower() not in ("thumbs.db", "desktop.ini"):
            findings.warn("Not read, as only .csv, .tsv, .txt and .xlsx files are exports", clean(place))
    return exports


def fingerprint(path: Path) -> str:
    """A hash of the names and contents of the files that `read_region` would read."""
    if is_folder(path):
        findings = Findings()
        files = [file for found in table_files(path, findings).values() for file in found]
        # A second file for one table is not read, but it does change what reading gives.
        root, faults = path, "\n".join(findings.faults).replace(clean(str(path)), "")
    else:
        files, root, faults = [path], path.parent, ""
    digest = hashlib.sha256(faults.encode())
    for file in files:
        name = file.relative_to(root).as_posix()
        contents = hashlib.sha256(read_bytes(file, clean(name))).hexdigest()
        digest.update(f"{name!a} {contents}\n".encode())
    return digest.hexdigest()
