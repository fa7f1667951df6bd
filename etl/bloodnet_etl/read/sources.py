"""Which files and sheets hold a region's tables."""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from pathlib import Path

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, name_list, quoted
from bloodnet.region import limits
from bloodnet.region.declarations import Condition
from bloodnet.region.tables import HISTORY_KEYS, REQUIRED_TABLES, TABLES
from bloodnet.region.values.text import clean, header_key

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
# Often the original from which a .csv or .xlsx file was saved, so read only where there is no such file.
_SECOND_CHOICE_SUFFIXES = (".xls", ".ods")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", *_SECOND_CHOICE_SUFFIXES)
SORTS_FIRST = "0 "  # begins the name of the copy that `init` makes of an export
NO_COUNT_YET = "# Replace this line with the count of stock"  # the one row of the stock.csv that `init` makes
_LONGEST_DRAFT = 1000  # bytes of that file
_UNREAD_WORKBOOKS = (".xlsb", ".numbers")
_ENDINGS = ".csv, .tsv, .txt, .xlsx, .xlsm, .xls or .ods"
# What desktops and file servers leave in a folder.
_HOUSEKEEPING = re.compile(
    r"[.].*|~\$.*|~.*\.tmp|thumbs\.db|desktop\.ini|icon\r|__macosx|@eadir|.*zone\.identifier"
)
_IN_THE_CLOUD = re.compile(r"\.(.+)\.icloud")  # stands for a file that macOS has not downloaded
# It changes when the same files come to be read differently, so that `nightly` loads them once more.
_READER_VERSION = b"reader 3\n"


def table_files(folder: Path, findings: FindingLog) -> dict[str, list[Path]]:
    """The files of each table. A folder of exports is listed oldest first.

    A table that is read only under a condition may have several: that is a fault only if it comes to be read.
    """
    entries = _entries(folder)
    with opening(folder):
        stems = {entry.name: entry.stem for entry in entries if _is_table_file(entry) and not entry.is_dir()}
        # Beside a file called stock, a folder of that name more likely holds its old copies.
        by_fridge = ["stock"] if _named("products", stems) and not _named("stock", stems) else []
        folders = set(map(header_key, (*HISTORY_KEYS, *by_fridge)))
        stems |= {
            entry.name: entry.name
            for entry in entries
            if header_key(entry.name) in folders and (entry.is_dir() or _is_broken_link(entry))
        }
    superseded = _superseded(stems)
    where = clean(str(folder))
    stems = {name: stem for name, stem in stems.items() if name not in superseded}
    chosen = choose(stems, where, "file", findings)
    for name, table in superseded.items():
        if _may_be_read(table, chosen.keys()):
            findings.warn(
                Code.TABLE_IN_ANOTHER_FILE,
                table,
                "Not read, as another file holds the table",
                f"{clean(name)} ({clean(chosen[table])})",
            )
    _warn_of_unread(
        [entry for entry in entries if entry.name not in stems | superseded], chosen.keys(), findings
    )
    if not chosen and (workbooks := [clean(entry.name) for entry in entries if is_workbook(entry)]):
        findings.refuse(
            f"{where}: if the region is the workbook {name_list(workbooks)}, give that file's path."
        )
    files = {
        table: [folder / name for name in _named(table, stems)] for table in chosen if TABLES[table].when
    }
    return {
        table: exports_in(folder / name, findings)
        if stems[name] == name
        else files.get(table, [folder / name])
        for table, name in chosen.items()
    }


def choose(stems: dict[str, str], where: str, noun: str, findings: FindingLog) -> dict[str, str]:
    """The file or sheet of each table that has one, given each one's name without its suffix."""
    found = {table: its_names for table in TABLES if (its_names := _named(table, stems))}
    for table, its_names in found.items():
        if header_key(stems[its_names[0]]) != header_key(table) and _may_be_read(table, found.keys()):
            findings.warn(
                Code.TABLE_UNDER_ANOTHER_NAME,
                table,
                "Tables were found under other names",
                f"{clean(its_names[0])} as {table}",
            )
        if len(its_names) > 1 and (noun == "sheet" or not TABLES[table].when):
            both = name_list([clean(name) for name in its_names])
            findings.refuse(f"{where}: {both} each hold the table {table}. Keep one, and move the rest away.")
    taken = {name for its_names in found.values() for name in its_names}
    unused = {header_key(stem): clean(name) for name, stem in stems.items() if name not in taken}
    _check_unused_names(found.keys(), unused, where, noun, findings)
    return {table: its_names[0] for table, its_names in found.items()}


def exports_in(folder: Path, findings: FindingLog) -> list[Path]:
    """The table files in a folder of exports, in natural order of their names: 2 comes before 10."""
    _check_link(folder, clean(folder.name))
    exports = []
    for entry in _entries(folder):
        place = f"{folder.name}/{entry.name}"
        if header_key(entry.stem) == "readme":
            continue
        if _is_table_file(entry):
            exports.append(entry)
        elif fault := _unread_fault(entry, place):
            findings.refuse(fault)
        else:
            findings.warn(
                Code.FILE_TYPE_NOT_READ,
                "",
                f"Not read, as an export is a file whose name ends in {_ENDINGS}",
                clean(place),
            )
    return exports


def fingerprint(path: Path) -> str:
    """A hash of the names and contents of the files that `read_region` would read."""
    if is_folder(path):
        findings = FindingLog()
        found = table_files(path, findings)
        # A second file for one table is not read, but it does change what reading gives.
        root, faults = path, "\n".join(findings.faults).replace(clean(str(path)), "")
    else:
        found, root, faults = {"facilities": [path]}, path.parent, ""
    digest = hashlib.sha256(_READER_VERSION + faults.encode())
    for table, files in found.items():
        for file in files:
            name = file.relative_to(root).as_posix()
            try:
                contents = hashlib.sha256(read_bytes(file, clean(name))).hexdigest()
            except InputError:
                if TABLES[table].when is None:
                    raise
                contents = "unreadable"  # reading says whether that matters
            digest.update(f"{name!a} {contents}\n".encode())
    return digest.hexdigest()


def awaits_count(region: Path) -> bool:
    """Whether the folder's stock.csv is still as it was drafted, and so is no export that came out empty."""
    with suppress(OSError), (region / "stock.csv").open("rb") as file:
        return file.read(_LONGEST_DRAFT).splitlines()[1:] == [NO_COUNT_YET.encode()]
    return False


def is_folder(region: Path) -> bool:
    """True if the region is a folder, and False if it is a workbook. Anything else is refused."""
    shown = clean(str(region))
    with opening(region):
        if region.is_dir():
            return True
        _check_link(region, shown)
        if not region.exists():
            raise InputError(f"{shown}: no such folder or workbook. Check the path.")
    if not is_workbook(region):
        raise InputError(
            f"{shown}: a region is a folder of tables, or one .xlsx, .xls or .ods workbook. Give one."
        )
    return False


def is_workbook(path: Path) -> bool:
    """By its name. `holds_sheets` goes by its content."""
    return _suffix(path) in WORKBOOK_SUFFIXES


def read_bytes(path: Path, place: str) -> bytes:
    with opening(place):
        _check_link(path, place)
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{place}: is not an ordinary file. Put the table in one.")
        if size > limits.FILE_BYTES:
            raise InputError(
                f"{place}: has {size:,} bytes, and the limit is {limits.FILE_BYTES:,}. "
                "Leave out the oldest history, or split it into a folder of exports."
            )
        return path.read_bytes()


@contextmanager
def opening(place: object) -> Iterator[None]:
    """Turn an OSError into an InputError that names the place."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{clean(str(place))}: cannot be read ({error.strerror}). Check the path and its permissions, "
            "and close the file if it is open in Excel."
        ) from None


def _is_broken_link(path: Path) -> bool:
    return os.path.islink(path) and not os.path.exists(path)  # noqa: PTH114


def _check_link(path: Path, place: str) -> None:
    if _is_broken_link(path):
        raise InputError(
            f"{place}: is a link to {clean(str(path.readlink()))}, which is not there. Connect that drive, "
            "or mend the link."
        )


def _suffix(path: Path) -> str:
    return path.suffix.lower().rstrip()


def _named(table: str, stems: dict[str, str]) -> list[str]:
    """The files or sheets with the table's name; failing that, those with another spelling of it."""
    for spellings in ((table,), TABLES[table].spellings):
        if found := [name for name, stem in stems.items() if header_key(stem) in map(header_key, spellings)]:
            return found
    return []


def _may_be_read(table: str, chosen: Set[str]) -> bool:
    """Whether a region with the `chosen` tables reads this one. If not, its name is free for other uses."""
    when = TABLES[table].when
    return when is None or (when is Condition.HAS_STOCK and {"products", "stock"} <= chosen)


def _check_unused_names(
    chosen: Set[str], unused: dict[str, str], where: str, noun: str, findings: FindingLog
) -> None:
    """Refuse a missing table, and name the unread files or sheets that look meant to be read."""
    for table in (table for table in chosen if _may_be_read(table, chosen)):
        for stem, name in unused.items():
            more = stem.removeprefix(header_key(table))
            if more in (stem, ""):
                continue
            if table in HISTORY_KEYS:
                findings.warn(
                    Code.FURTHER_EXPORT_NOT_READ,
                    table,
                    f"Not read; several exports go in a folder called {table}",
                    name,
                )
            elif table == "stock":  # as a browser saves a newer download, "stock (1).csv"
                what = "Not read; if it is the newer count, it must replace the table stock"
                findings.warn(
                    Code.FURTHER_EXPORT_NOT_READ,
                    table,
                    f"{what}, and if it is another fridge's, both go in a folder called stock",
                    name,
                )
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
        elif near and _may_be_read(table, chosen | {"stock"}):
            findings.warn(
                Code.NEARLY_A_TABLE_NAME,
                table,
                "Not read, as the name is not quite a table's",
                f"{unused[near[0]]} (for {table})",
            )


def _superseded(stems: dict[str, str]) -> dict[str, str]:
    """Each .xls or .ods file whose table another file holds too, with that table."""
    second = {name: stem for name, stem in stems.items() if _suffix(Path(name)) in _SECOND_CHOICE_SUFFIXES}
    first = {name: stem for name, stem in stems.items() if name not in second}
    return {name: table for table in TABLES if _named(table, first) for name in _named(table, second)}


def _warn_of_unread(entries: list[Path], chosen: Set[str], findings: FindingLog) -> None:
    """Report whatever has a table's name but cannot be read as one: an archive, a shortcut, a folder."""
    missing = {header_key(t): t for t in TABLES if t not in chosen and _may_be_read(t, chosen | {"stock"})}
    for entry in entries:
        if header_key(entry.name) == "stock" and "stock" in chosen and _may_be_read("stock", chosen):
            findings.warn(
                Code.TABLE_IN_ANOTHER_FILE,
                "stock",
                "Not read, as another file holds the table",
                f"the folder {clean(entry.name)}",
            )
        in_cloud = _IN_THE_CLOUD.fullmatch(entry.name)
        if table := missing.get(header_key((in_cloud[1] if in_cloud else entry.name).partition(".")[0])):
            if not TABLES[table].later and (fault := _unread_fault(entry, entry.name)):
                findings.refuse(fault)
            else:
                what = f"Not read, as a table is a file whose name ends in {_ENDINGS}"
                findings.warn(Code.FILE_TYPE_NOT_READ, table, what, f"{clean(entry.name)} (for {table})")


def _unread_fault(entry: Path, place: str) -> str | None:
    if _IN_THE_CLOUD.fullmatch(entry.name):
        return f"{clean(place)}: stands for a file that is only in iCloud. Keep the folder downloaded."
    if _suffix(entry) in _UNREAD_WORKBOOKS:
        return f"{clean(place)}: this kind of workbook is not read. Save it as .xlsx, or as CSV UTF-8."
    return None


def _entries(folder: Path) -> list[Path]:
    """Without hidden files, lock files and the like."""
    with opening(folder):
        entries = [
            entry
            for entry in folder.iterdir()
            if not _HOUSEKEEPING.fullmatch(entry.name.lower()) or _IN_THE_CLOUD.fullmatch(entry.name)
        ]
    return sorted(entries, key=_natural_order)


def _natural_order(path: Path) -> tuple[Sequence[str | int], str]:
    parts = re.split(r"(\d+)", path.stem.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], path.name


def _is_table_file(path: Path) -> bool:
    return _suffix(path) in TEXT_SUFFIXES + WORKBOOK_SUFFIXES
