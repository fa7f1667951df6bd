"""Refuse, before any work is done, a place that results cannot or must not be written to."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet_etl.read.files.workbook import Workbook
from bloodnet_etl.read.sources import choose, is_workbook, read_bytes, table_files


def check_target(path: Path, *suffixes: str) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}. End the name in {' or '.join(suffixes)}.")
    nearest = next(folder for folder in path.absolute().parents if os.path.exists(folder))
    if os.path.isdir(path) or not nearest.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder, or lies under a file. Choose another place.")
    # A link may be a region's table by its own name, or lead to one.
    if _is_input(path.absolute()) or _is_input(Path(os.path.realpath(path))):
        raise InputError(f"Will not write {path}: a region is read from there. Choose another name or place.")


def _is_input(file: Path) -> bool:
    """Whether the file is a region's workbook, or would be read as one of a region's tables."""
    with suppress(InputError):
        if is_workbook(file) and "facilities" in _tables(Workbook(read_bytes(file, ""), "").sheets):
            return True
    if _tables([file.stem]):
        return _is_region(file.parent)
    return bool(_tables([file.parent.name]) & HISTORY_KEYS.keys()) and _is_region(file.parent.parent)


def _tables(names: Iterable[str]) -> set[str]:
    return set(choose({name: name for name in names}, "", "", FindingLog()))


def _is_region(folder: Path) -> bool:
    try:
        return "facilities" in table_files(folder, FindingLog())
    except InputError:
        return False
