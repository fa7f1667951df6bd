"""Put the morning's sheet in its place, so that no older one is left there looking current."""

import datetime as dt
import os
import re
import stat
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from bloodnet.errors import BloodnetError, reason_for
from bloodnet.reporting.dispatch.sheet import write_sheet
from bloodnet.stock.run import Dispatch
from bloodnet.store.database import utc_now
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import FinishedRun, RunRequest

# Added to the name of a sheet that must no longer be used. It then opens with no double click.
_REPLACED = ".replaced"


def unstored_failure(region: str, product: str, error: Exception) -> Dispatch:
    """What stands on the sheet for a product with no stored run. With no `product`, it stands for all."""
    request = RunRequest(Dispatch.kind, region, utc_now(), product)
    run = FinishedRun(request, reason=reason_for(error)).unstored()
    assert isinstance(run, Dispatch)
    return run


def replace_sheet(
    dispatches: Sequence[Dispatch], path: Path, alerts: Sequence[str] = (), earlier: Sequence[Dispatch] = ()
) -> None:
    """As `write_sheet`. If that fails, the file that was there is set aside."""
    try:
        write_sheet(dispatches, path, alerts, earlier)
    except BloodnetError as error:
        if is_file(path):
            raise type(error)(f"{error}\n{_set_aside(path)[1]}") from None
        raise


def is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, it raises nothing where the folder may not be read."""
    return os.path.exists(path) and path.is_file()


def file_prefixes(entries: Mapping[str, RegionEntry], folder: Path) -> dict[str, Path]:
    """By region. One whose name gives another's file name adds its id, so as not to replace its sheets."""
    prefixes, taken = {}, set()
    for name, entry in entries.items():
        start = file_name(name)
        prefixes[name] = folder / (f"{start}.{entry.region_id}" if start.casefold() in taken else start)
        taken.add(start.casefold())
    return prefixes


def file_name(name: str) -> str:
    """A name may hold anything, slashes included."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:50] or "region"


def write_nightly_sheet(runs: Sequence[Dispatch], prefix: Path, is_new: bool, alerts: Sequence[str]) -> Path:
    """Write one region's sheet, and set aside those that it replaces. `prefix` starts its path.

    A van carries every product, so they share one sheet.
    """
    earlier = nightly_sheets(prefix)
    if dates := [run.date for run in runs if run.date]:
        morning = first_replaced = dates[0]
    else:
        # The files do not say which morning has failed, so it may be that of the newest sheet.
        morning = dt.date.today()
        first_replaced = min(morning, max(earlier.values(), default=morning))
    # A run that was not stored has no id to tell this sheet from the one that a later try gives.
    is_incomplete = any(run.run_id is None for run in runs)
    newest = max(run.run_id or 0 for run in runs)
    path = Path(
        f"{prefix}-sheet-{morning}{f'-run-{newest}' * bool(newest)}{'-incomplete' * is_incomplete}.xlsx"
    )
    outcomes = [_set_aside(old) for old, day in earlier.items() if day >= first_replaced and old != path]
    troubles = [words for is_done, words in outcomes if not is_done]
    try:
        if is_new or is_incomplete or alerts or path not in earlier:
            replace_sheet(runs, path, alerts)
    except BloodnetError as error:
        troubles.insert(0, f"{error} The analyst must tell the store that this morning has no sheet yet.")
    if troubles:
        raise BloodnetError("\n".join(troubles))
    return path


def nightly_sheets(prefix: Path) -> dict[Path, dt.date]:
    """The sheets that earlier nights wrote with this prefix, and the morning of each."""
    pattern = re.escape(prefix.name) + r"-sheet-(\d{4}-\d\d-\d\d)(-run-\d+)?(-incomplete)?\.xlsx"
    sheets = {}
    with suppress(OSError):
        for file in prefix.parent.iterdir():
            if named := re.fullmatch(pattern, file.name):
                with suppress(ValueError):
                    sheets[file] = dt.date.fromisoformat(named[1])
    return sheets


def _set_aside(sheet: Path) -> tuple[bool, str]:
    """Whether it could be renamed, which takes no room on a full disk; and a sentence that says so."""
    file = Path(os.path.realpath(sheet))
    aside = file.with_name(file.name + _REPLACED)
    with suppress(OSError):
        if file.stat().st_mode & stat.S_IWUSR:  # whoever marked it read-only wants it left alone
            file.replace(aside)
            return True, f"The older sheet is now {aside}, so that nobody picks from it."
    return False, f"{sheet} is an older sheet. The analyst must remove it, and tell the store not to use it."
