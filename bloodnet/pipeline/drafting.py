"""A new region's files: a synthetic sample, or a draft around the analyst's own export."""

import datetime as dt
import os
import shutil
import tempfile
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog
from bloodnet.region.tables import TABLES
from bloodnet.region.values.text import header_key
from bloodnet.region.values.workdays import WORKDAYS, holidays_between
from bloodnet.reporting.files import writing_to
from bloodnet.version import shipped
from bloodnet_etl.draft.draft import HISTORY, Draft
from bloodnet_etl.draft.folder import (
    ANSWER_FILES,
    DRAFTED_FILES,
    NOTES,
    changed_files,
    faults_of_kept,
    make_way,
    read_answers,
    seal,
)
from bloodnet_etl.draft.notes import is_unfinished, next_steps, write_notes
from bloodnet_etl.draft.region import draft_region
from bloodnet_etl.fit.network import fit_network

_COUNTS = "counts.csv"  # the stock on one night of each weekday, in the history's last week
# The bookings are those of all these nights, each with the day on which it was `made`.
_DATED = ("demand_history.csv", "link_history.csv", "bookings.csv", "calendar.csv")
_DATES = ("date", "made", "counted", "expiry", "available")


def init(
    folder: str | os.PathLike[str], export: str | os.PathLike[str] | None = None, stock: bool = False
) -> Path:
    """Write a new region into a folder, overwriting nothing.

    Args:
        folder: Where to write. It is made if it is not there.
        export: A file of past demand, or a folder of them, to draft the region around. It is copied, and
            never changed. The region's README.md says what was understood, and what to fill in. Without an
            export, the region is a synthetic sample.
        stock: Write a region for `dispatch`, with products and stock.

    Returns:
        The folder.

    Raises:
        InputError: The folder already holds a region's files, or the export holds no table of demand.
    """
    if export is None:
        write_sample(Path(folder), stock)
    else:
        write_draft(Path(folder), Path(export), stock)
    return Path(folder)


def write_sample(folder: Path, stock: bool) -> None:
    if not stock:
        _place_files(shipped("sample_data/region"), folder)
        return
    with writing_to(folder), tempfile.TemporaryDirectory() as scratch:
        write_stock_sample(Path(scratch), dt.date.today() - dt.timedelta(days=1))
        _place_files(Path(scratch), folder)


def write_draft(folder: Path, export: Path, stock: bool) -> Draft:
    """A draft with questions is made again, with the answers that its files now hold.

    Any other file of it that the analyst has changed stays as it is.
    """
    with writing_to(folder), tempfile.TemporaryDirectory() as scratch:
        if export.is_dir() and export.resolve() == folder.resolve():
            raise InputError(f"{folder} is the folder of exports, which is never changed. Name a new folder.")
        resumed = is_unfinished(folder)
        ours = [NOTES, *ANSWER_FILES, *DRAFTED_FILES] if resumed else []
        # An export that already has its place in the folder stays there.
        is_placed = export.resolve().parent == folder.resolve() and export.stem == HISTORY
        _refuse_taken(folder, [NOTES, *TABLES], [*ours, *[export.name] * is_placed])
        draft, kept = (read_answers(folder), changed_files(folder, export)) if resumed else (Draft(), [])
        given = set(draft.settings)
        # A fault names the export's copy, so that is where it may have been mended.
        source = folder / HISTORY if HISTORY in kept else export
        if region := draft_region(source, Path(scratch), draft, stock):
            findings = FindingLog()
            with findings.collecting():
                draft.findings += fit_network(region).findings
            draft.questions += [*findings.faults, *faults_of_kept(folder, Path(scratch), kept)]
        draft.next_steps = next_steps(draft, stock, kept)
        if is_placed or HISTORY in kept or not draft.hospitals:
            shutil.rmtree(Path(scratch, HISTORY))
        write_notes(draft, Path(scratch), seal(Path(scratch), draft, given))
        if resumed:
            make_way(folder, Path(scratch), kept)
        _place_files(Path(scratch), folder, ours)
    return draft


def _place_files(source: Path, folder: Path, replaceable: Collection[str] = ()) -> None:
    entries = sorted(source.iterdir())
    with writing_to(folder):
        _refuse_taken(folder, [entry.name for entry in entries], replaceable)
        folder.mkdir(parents=True, exist_ok=True)
        for entry in entries:
            if entry.is_dir():
                shutil.copytree(entry, folder / entry.name, dirs_exist_ok=True)
            else:
                shutil.copyfile(entry, folder / entry.name)


def _refuse_taken(folder: Path, names: Collection[str], allowed: Collection[str]) -> None:
    """A table under another suffix, or in other capitals, is taken too."""
    keys = {header_key(Path(name).stem) for name in names}
    entries = folder.iterdir() if folder.exists() else ()
    if taken := sorted(e.name for e in entries if header_key(e.stem) in keys and e.name not in allowed):
        raise InputError(f"{folder} already holds {', '.join(taken)}. Name a new folder.")


def write_stock_sample(folder: Path, as_of: dt.date) -> None:
    """Write the synthetic region with stock into an empty folder, dated so that it was counted on `as_of`.

    Every date moves by the same whole weeks, so weekdays are kept. Holidays are those of the new dates.
    """
    source = shipped("sample_data/stock")
    for file in source.iterdir():
        if file.name != _COUNTS:
            shutil.copyfile(file, folder / file.name)
    counts = _read(source / _COUNTS)
    counts = counts[counts["counted"].dt.day_of_week == as_of.weekday()]
    night = pd.Timestamp(as_of)
    shift = night - counts["counted"].iloc[0]
    history, turnout, diary, calendar = (_moved(_read(source / name), shift) for name in _DATED)
    code = str(pd.read_csv(source / "settings.csv", index_col="setting")["value"]["holidays"])
    holidays = pd.DatetimeIndex(
        holidays_between(code, history["date"].min().date(), diary["date"].max().date())
    )
    dated = (
        _with_holidays(history[history["date"] <= night], holidays[holidays <= night]),
        turnout[turnout["date"] <= night],
        _diary_of(night, diary, pd.read_csv(source / "links.csv"), holidays),
        calendar,
    )
    bags = _bags(_moved(counts, shift), history["facility"])
    for name, table in (*zip(_DATED, dated, strict=True), ("stock.csv", bags)):
        table.to_csv(folder / name, index=False, lineterminator="\n")


def _moved(table: pd.DataFrame, shift: pd.Timedelta) -> pd.DataFrame:
    return table.assign(**{column: table[column] + shift for column in _DATES if column in table})


def _with_holidays(history: pd.DataFrame, holidays: pd.DatetimeIndex) -> pd.DataFrame:
    """A holiday has the demand of the Sunday before it."""
    dates = history["date"]
    copies = (
        history[dates == day - pd.Timedelta(days=day.isoweekday())].assign(date=day) for day in holidays
    )
    return pd.concat([history[~dates.isin(holidays)], *copies]).sort_values("date", kind="stable")


def _diary_of(
    night: pd.Timestamp, diary: pd.DataFrame, links: pd.DataFrame, holidays: pd.DatetimeIndex
) -> pd.DataFrame:
    """Without the sessions that a holiday shuts. A row of 0 says that a diary is empty, not lost."""
    is_shut = diary["date"].isin(holidays) & diary["link"].isin(links["link"][links["weekdays"] == WORKDAYS])
    diary = diary[~is_shut & (diary["made"] <= night) & (night < diary["date"])].drop(columns="made")
    empty = links.loc[(links["notice"] > 0) & ~links["link"].isin(diary["link"]), ["link"]]
    rows = pd.concat([diary, empty.assign(date=night + pd.Timedelta(days=1), units=0)])
    return rows.sort_values(["date", "link"])


def _read(file: Path) -> pd.DataFrame:
    table = pd.read_csv(file)
    return table.assign(**{column: pd.to_datetime(table[column]) for column in _DATES if column in table})


def _bags(lots: pd.DataFrame, hospitals: "pd.Series[str]") -> pd.DataFrame:
    """A row a bag, numbered oldest first, and a row of 0 units where a hospital has none of a product."""
    bags = lots.loc[lots.index.repeat(lots["units"])].reset_index(drop=True)
    numbers = bags["expiry"].rank(method="first").astype(int)
    bags = bags.assign(unit_id=[f"SYN{100_000 + number}" for number in numbers], units=1)
    shelf = ["facility", "product"]
    shelves = pd.MultiIndex.from_product([hospitals.unique(), lots["product"].unique()], names=shelf)
    empty = shelves.difference(pd.MultiIndex.from_frame(lots[shelf])).to_frame(index=False)
    rows = pd.concat([bags, empty.assign(units=0, counted=lots["counted"].iloc[0])])
    return rows[[*shelf, "unit_id", "blood_group", "expiry", "units", "available", "counted"]]
