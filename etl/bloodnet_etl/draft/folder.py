"""A draft's folder: its copy of the export, its tables, and what the analyst has since typed in them.

A draft with questions is made again once they are answered, since the answers decide its other tables. Its
notes end in a *seal*: a digest of each file and setting as it was drafted. Whatever differs is the analyst's.
"""

import hashlib
import re
import shutil
import tempfile
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog, name_list
from bloodnet.region.csv_files import FORMULAS_AND_IDS, write_csv
from bloodnet.region.rules import parse_value
from bloodnet.region.tables.settings import SETTINGS
from bloodnet.region.values.text import clean, header_key, id_key
from bloodnet_etl.draft.draft import HISTORY, Answer, Draft, Rows
from bloodnet_etl.read.loading import Loader
from bloodnet_etl.read.region import read_region
from bloodnet_etl.read.sources import (
    SORTS_FIRST,
    TEXT_SUFFIXES,
    WORKBOOK_SUFFIXES,
    exports_in,
    opening,
    read_bytes,
)

NOTES = "README.md"
ANSWER_FILES = ("columns.csv", "settings.csv", "translations.csv")
_GO_WITH_LINKS = ("rounds.csv", "components.csv", "bookings.csv")  # they name each other's rows
DRAFTED_FILES = (
    HISTORY,
    "facilities.csv",
    "links.csv",
    *_GO_WITH_LINKS,
    "demand_points.csv",
    "products.csv",
    "stock.csv",
)

_SEAL = re.compile(rb"<!-- as drafted: ([0-9a-f ]*) -->")
_DIGEST_LENGTH = 8
_FACILITY_NOT_ASKED = "0"  # in a seal. Once it was asked, deleting its row says that there is no such column


def copy_exports(export: Path, folder: Path, findings: FindingLog) -> list[Path]:
    """Copy a file, or a folder's exports, to the folder `demand_history`, where later ones can join them."""
    shown = clean(str(export))
    with opening(export):
        if not export.exists():
            raise InputError(f"{shown}: no such file or folder. Check the path.")
        files = exports_in(export, findings) if export.is_dir() else [export]
    findings.raise_faults()
    if not files:
        raise InputError(
            f"{shown}: holds no export. Give a .csv, .xlsx or similar file, or a folder of them."
        )
    (folder / HISTORY).mkdir()
    copies = [folder / HISTORY / (file.name if export.is_dir() else _name_of_copy(file)) for file in files]
    for file, copy in zip(files, copies, strict=True):
        copy.write_bytes(read_bytes(file, clean(str(file))))
    return copies


def _name_of_copy(file: Path) -> str:
    """A name that sorts first, since where exports overlap, the file whose name sorts last wins.

    The reader recognizes a file's format by its content, but skips a name with an unknown suffix.
    """
    return (
        SORTS_FIRST + file.name + ("" if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES else ".csv")
    )


def write_tables(tables: Mapping[str, Rows], folder: Path) -> None:
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows, FORMULAS_AND_IDS)


def seal(folder: Path, draft: Draft, given: Collection[str]) -> str:
    """The last line of an unfinished draft's notes. `given` are the settings that are the analyst's."""
    digests = [_file_digest(folder / name) for name in DRAFTED_FILES if (folder / name).exists()]
    digests += [
        _setting_digest(name, one.text(False)) for name, one in draft.settings.items() if name not in given
    ]
    if not (draft.is_open("facility") or draft.has_no_facility_column):
        digests.append(_FACILITY_NOT_ASKED)
    return f"<!-- as drafted: {' '.join(digests)} -->"


def _sealed(folder: Path) -> Collection[str]:
    found = _SEAL.search((folder / NOTES).read_bytes())
    return found[1].decode().split() if found else ()


def _setting_digest(name: str, value: str) -> str:
    return hashlib.sha256(f"{name}={value}".encode()).hexdigest()[:_DIGEST_LENGTH]


def _files_of(path: Path) -> list[Path]:
    return exports_in(path, FindingLog()) if path.is_dir() else [path] * path.exists()


def _file_digest(path: Path) -> str:
    digest = hashlib.sha256()
    for file in _files_of(path):
        digest.update(ascii(file.name).encode() + read_bytes(file, clean(file.name)))
    return digest.hexdigest()[:_DIGEST_LENGTH]


def _is_changed(folder: Path, name: str) -> bool:
    return bool(_files_of(folder / name)) and _file_digest(folder / name) not in _sealed(folder)


def changed_files(folder: Path, export: Path) -> list[str]:
    """Those of `DRAFTED_FILES` that the analyst has changed or added, or now gives as the export."""
    whole = export.resolve()
    return [
        name
        for name in DRAFTED_FILES
        if _is_changed(folder, name) or whole.is_relative_to((folder / name).resolve())
    ]


def faults_of_kept(folder: Path, new: Path, kept: Collection[str]) -> list[str]:
    """What a run would refuse in the `new` draft, once the tables that were `kept` take their places."""
    if not (tables := set(kept) - {HISTORY}):
        return []
    with tempfile.TemporaryDirectory() as both:
        shutil.copytree(new, both, dirs_exist_ok=True)
        for name in _staying(tables):
            Path(both, name).unlink(missing_ok=True)
            for file in _files_of(folder / name):
                shutil.copyfile(file, Path(both, name))
        try:
            read_region(Path(both))
        except InputError as error:
            return [
                f"You changed {name_list(sorted(tables))}, which your answers may no longer fit. Mend what "
                "follows, or delete a file to have it drafted again.",
                *error.faults,
            ]
    return []


def _staying(kept: Collection[str]) -> set[str]:
    return {*kept, *_GO_WITH_LINKS * ("links.csv" in kept)}


def make_way(folder: Path, new: Path, kept: Collection[str]) -> None:
    """Remove an unfinished draft's files, for those in `new`. Of the `kept` ones, remove the new."""
    kept = _staying(kept)
    for name in (*ANSWER_FILES, *DRAFTED_FILES):
        for file in _files_of((new if name in kept else folder) / name):
            file.unlink()


def read_answers(folder: Path) -> Draft:
    """The analyst's answers in an unfinished draft. What was left blank is asked for again."""
    draft, sealed = Draft(), _sealed(folder)
    # Any code page will do to find the one that the settings name.
    settings = _rows(folder, "latin-1", "settings", "setting", "value")
    rows = partial(
        _rows, folder, next((value for name, value in settings if name == "encoding" and value), None)
    )
    for name, value in rows("settings", "setting", "value"):
        if value and _setting_digest(name, value) not in sealed:
            draft.settings[name] = Answer(
                str(parse_value(SETTINGS[name], value)) if name in SETTINGS else value
            )
    columns = rows("columns", "table", "column", "header")
    for table, column, header in columns:
        if header_key(table) != header_key(HISTORY):
            draft.other_columns.append((table, column, header))
        elif header:
            draft.columns.append((column.casefold(), Answer(header)))
    was_asked = _FACILITY_NOT_ASKED not in sealed if sealed else bool(_files_of(folder / "columns.csv"))
    draft.has_no_facility_column = was_asked and all(column != "facility" for _, column, _ in columns)
    translations = rows("translations", "column", "value", "means")
    draft.translations = {
        (column.casefold(), value): Answer(means) for column, value, means in translations if means
    }
    if _is_changed(folder, "products.csv"):
        lives = rows("products", "product", "shelf_life")
        draft.shelf_lives = {id_key(name): days for name, days in lives if days}
    return draft


def _rows(folder: Path, code_page: str | None, table: str, *columns: str) -> Rows:
    if not (file := folder / f"{table}.csv").exists():
        return []
    findings = FindingLog()
    (read,) = Loader(findings, code_page).from_file(file, file.name, table)
    findings.raise_faults()
    return list(zip(*(read.cells[column].all_texts() for column in columns), strict=True))
