"""The morning sheet: one region's orders for one day, as the staff book, make, pack and send them.

It is a workbook or a page to print, or a CSV file for other programs.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from bloodnet.errors import InputError
from bloodnet.findings import counted
from bloodnet.reporting.dispatch.alerts import (
    LABORATORY_REMEDY,
    NOT_ON_THIS_SHEET,
    STORE_REMEDY,
    SUPPLY_REMEDY,
    VAN_REMEDY,
    action_lines,
    booking_alerts,
    failure_alerts,
    failure_lines,
    past_alerts,
    vanished_alerts,
)
from bloodnet.reporting.dispatch.deliveries import (
    Deliveries,
    outlook_sentences,
    trips_sentence,
    urgent_sentence,
)
from bloodnet.reporting.dispatch.overview import all_warnings
from bloodnet.reporting.dispatch.sheet_amendments import (
    Revision,
    amendments_made,
    cancelled_links,
    collection_changes,
    edits_by_list,
    emptied_van,
    outlasts_replanning,
    plan_names,
    production_changes,
    replanned_at,
    revision,
    van_changes,
)
from bloodnet.reporting.dispatch.sheet_barcodes import HEIGHT
from bloodnet.reporting.dispatch.sheet_collections import (
    collection_blocks,
    ordered_ahead,
    supply_sentences,
    units_in,
)
from bloodnet.reporting.dispatch.sheet_csv import csv_table
from bloodnet.reporting.dispatch.sheet_laboratories import laboratory_lists
from bloodnet.reporting.dispatch.sheet_layout import (
    STYLES,
    WIDTH,
    Block,
    Field,
    MorningSheet,
    Page,
    Part,
    Row,
    pages_of,
    paragraphs,
    table,
    text_row,
)
from bloodnet.reporting.dispatch.sheet_lines import (
    ProductOrders,
    collection_lines,
    vans_of,
)
from bloodnet.reporting.dispatch.sheet_pick_lists import load_words, pick_list, unpack_list
from bloodnet.reporting.dispatch.sheet_rounds import Drop, Round, RoundAmended, round_list
from bloodnet.reporting.dispatch.sheet_workbook import sheet_workbook
from bloodnet.reporting.files import new_file
from bloodnet.reporting.labels import Labels, run_name
from bloodnet.reporting.markup import render
from bloodnet.reporting.spreadsheets import write_table
from bloodnet.stock.run import Dispatch

_SUFFIXES = (".xlsx", ".csv", ".html", ".htm")
_WHAT_IF_CAUTION = "WHAT-IF: DO NOT CARRY OUT"
# Each barcode is a picture, and a spreadsheet program is slow to open very many.
_MOST_BARCODES_IN_A_WORKBOOK = 5000

_CONTENTS_FIELDS = [Field("List", 360), Field("Load", 190), Field("Pages", 80)]
_CHANGED_FIELDS = [
    Field("Changed list", 230),
    Field("Changed (UTC)", 125),
    Field("Void copies have", 215),
    Field("Pages", 60),
]
_AMENDMENT_FIELDS = [Field("Amended (UTC)", 125), Field("By", 85), Field("What", 230), Field("Why", 190)]


def write_sheet(
    dispatches: Sequence[Dispatch], path: Path, alerts: Sequence[str] = (), earlier: Sequence[Dispatch] = ()
) -> None:
    """Write one morning's orders for the staff.

    Args:
        dispatches: One for each product, all of one region and date. Any or all of them may have failed.
        path: Its name ends in .xlsx, .csv, .html or .htm.
        alerts: For the head of every page: what the dispatches themselves cannot show.
        earlier: The runs of the same morning that some or all of these replace. A van's page then says
            which bags to take off and to add.

    Raises:
        InputError: The name or the place will not do, or the dispatches are of different mornings.
    """
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"Cannot write {path}. End the name in {' or '.join(_SUFFIXES)}.")
    mornings = {(run.region, run.date) for run in (*dispatches, *earlier) if not run.failed}
    if not dispatches or len(mornings) > 1:
        raise InputError("A sheet holds the orders of one region for one date.")
    if planned := [dispatch for dispatch in dispatches if not dispatch.failed]:
        alerts = [*alerts, *past_alerts(Labels.of_run(planned[0]))]
    if suffix == ".csv":
        write_table(csv_table(dispatches, alerts, _caution(dispatches) or "orders"), path)
        return
    is_workbook = suffix == ".xlsx"
    sheet = (
        _Morning(dispatches, alerts, earlier, is_workbook).sheet()
        if planned
        else _no_orders(dispatches, alerts)
    )
    if is_workbook:
        content = sheet_workbook(sheet)
    else:
        content = render(
            "sheet.html", sheet=sheet, styles=STYLES, width=WIDTH, barcode_height=HEIGHT
        ).encode()
    with new_file(path) as draft:
        draft.write_bytes(content)


def _caution(dispatches: Sequence[Dispatch]) -> str:
    return _WHAT_IF_CAUTION if any(dispatch.changes for dispatch in dispatches) else ""


def _title_and_head(dispatches: Sequence[Dispatch], when: str) -> tuple[str, list[Row]]:
    def outcome(run: Dispatch) -> str:
        return run_name(run) if not run.failed else f"{run_name(run)} FAILED" if run.run_id else "FAILED"

    runs = [f"{one.product}: {outcome(one)}" for one in dispatches if one.product]
    header = " · ".join(filter(None, [dispatches[0].region, when, *runs]))
    amended_at = max((each.amended_at for one in dispatches for each in one.amendments), default="")
    banner = amended_at and f"AMENDED {amended_at[:16]} UTC"
    if again := replanned_at(dispatches):
        banner += f" · PLANNED AGAIN {again[:16]} UTC"
    cautions = filter(None, [_caution(dispatches), banner])
    title = "WHAT-IF: " * bool(_caution(dispatches)) + "AMENDED: " * bool(amended_at) + header
    return title, [text_row(header, "small"), *(text_row(caution, "caution") for caution in cautions)]


def _no_orders(dispatches: Sequence[Dispatch], alerts: Sequence[str]) -> MorningSheet:
    """It takes the place of a sheet, so that nobody goes looking for an older one."""
    lines = ["Do not pick from an earlier sheet.", *failure_lines(dispatches)]
    part = Part("Summary", "No orders", paragraphs(lines), [*failure_alerts(dispatches), *alerts])
    title, head = _title_and_head(dispatches, f"tried at {dispatches[0].started_at[:16]} UTC")
    return MorningSheet(title, head, pages_of(part, head))


class _Listed(NamedTuple):
    """A row of the summary, with the pages that it stands for."""

    name: str
    load: str
    pages: Sequence[Page]
    revised: Revision | None = None
    drops: str = ""


class _Morning:
    """A summary; the donors, imports and laboratories; then the lists of each round, van and transfer."""

    def __init__(
        self,
        dispatches: Sequence[Dispatch],
        alerts: Sequence[str],
        earlier: Sequence[Dispatch],
        is_workbook: bool,
    ) -> None:
        self.dispatches, self.alerts = dispatches, alerts
        self.products = [ProductOrders(run) for run in dispatches if not run.failed]
        self.vans, self.collections = vans_of(self.products), collection_lines(self.products)
        self.figures = [orders.figures for orders in self.products]
        self.deliveries = Deliveries(self.figures)
        self.van_edits, self.collection_edits, self.laboratory_edits = edits_by_list(self.products)
        self.changes = van_changes(self.products, self.vans, earlier)
        self.has_every_product = len(self.products) == len(dispatches) and not any(
            alert.startswith(NOT_ON_THIS_SHEET) for alert in alerts
        )
        self.vanished = vanished_alerts(dispatches)
        self.period = Labels.of(self.products[0].problem.network).planned_period
        self.title, self.head = _title_and_head(dispatches, self.period)
        numbered = sum(bool(bag.unit_id) for van in self.vans for load in van.loads for bag in load.bags)
        self.has_barcodes = not is_workbook or numbered <= _MOST_BARCODES_IN_A_WORKBOOK

    def sheet(self) -> MorningSheet:
        listed = [*self._collection_lists(), *self._laboratory_lists(), *self._van_lists()]
        # The summary gives the other pages' numbers, which depend on its own length.
        length = 1
        while len(summary := pages_of(self._summary(listed, length + 1), self.head)) > length:
            length = len(summary)
        return MorningSheet(
            self.title, self.head, [*summary, *(page for one in listed for page in one.pages)]
        )

    def _alerts_on(self, facilities: Iterable[str], remedy: str = STORE_REMEDY) -> list[str]:
        own = [self.vanished[at].line for at in dict.fromkeys(facilities) if at in self.vanished]
        return [*failure_alerts(self.dispatches, remedy), *self.alerts, *own]

    def _collection_lists(self) -> Iterator[_Listed]:
        for title, is_import in (("Collections", False), ("Imports", True)):
            lines = self.collections[self.collections["is_import"] == is_import]
            edits, ahead = self.collection_edits.get(is_import, []), ordered_ahead(self.figures, is_import)
            if len(lines) or edits or ahead:
                in_all = units_in(lines) or "none"
                load = f"To {'order' if is_import else 'book'}: {ahead}\nToday: {in_all}" if ahead else in_all
                blocks = paragraphs([f"Units in all: {in_all}."] * (not ahead))
                blocks += [*collection_changes(edits), *collection_blocks(self.figures, lines, is_import)]
                name = "Donors" if ahead and not is_import else title
                alerts = self._alerts_on(lines["facility"], SUPPLY_REMEDY) + booking_alerts(self.dispatches)
                part = Part(title, name, blocks, alerts)
                yield _Listed(name, load, pages_of(part, self.head), revision(edits))

    def _laboratory_lists(self) -> Iterator[_Listed]:
        failed = [run.product for run in self.dispatches if run.failed]
        for laboratory, name, load, blocks in laboratory_lists(self.figures, failed):
            edits, title = self.laboratory_edits.get(laboratory, []), f"To make at {name}"
            alerts = self._alerts_on([], LABORATORY_REMEDY)
            part = Part("Laboratories", title, [*production_changes(edits), *blocks], alerts)
            yield _Listed(title, load, pages_of(part, self.head) if part.blocks else [], revision(edits))

    def _van_lists(self) -> Iterator[_Listed]:
        going = {van.key for van in self.vans}
        emptied = [emptied_van(key, own[0].orders) for key, own in self.van_edits.items() if key not in going]
        vans = sorted([*self.vans, *emptied], key=lambda van: van.rank)
        cancelled, titles = cancelled_links(self.products), Counter(van.title for van in vans)
        drops, on_round = [], defaultdict(list)
        for van in vans:
            edits = self.van_edits.get(van.key, [])
            revised = revision(edits, outlasts_replanning(van, self.products)) if edits else None
            off = [name for key, own in cancelled.items() if key.link in van.key.route for name in own]
            drops.append(Drop(van, revised, self.changes.get(van.key), off))
            on_round[van.round].append(drops[-1])
        for drop in drops:
            van, trip = drop.van, Round(drop.van.round, on_round[drop.van.round])
            if van.round and van is trip.first:
                yield self._round_list(trip)
            elif not (van.round and trip.is_packed_at_start(drop)):
                yield self._van_list(drop, van.title + f", by {van.key.link}" * (titles[van.title] > 1))
        names = {key: name for orders in self.products for key, name in orders.names.items()}
        with_pages = {link for van in vans for link in van.key.route}
        for key, products in cancelled.items():
            if key.link not in with_pages:
                name = f"{names[key.sender]} to {names[key.to]}, by {key.link}"
                yield _Listed(name, f"CANCELLED: {', '.join(products)}", [])

    def _van_list(self, drop: Drop, name: str) -> _Listed:
        van, revised, change, _ = drop
        alerts = self._alerts_on([van.key.sender, van.key.to], VAN_REMEDY.format(van.to_name))
        if revised and not van.loads:
            part = unpack_list(van, revised, change, alerts, self.has_every_product)
        else:
            part = pick_list(van, revised, change, alerts, self.has_barcodes)
        load = _load(load_words(van), van.is_awaited, drop.states)
        return _Listed(name, load, pages_of(part, self.head), revised)

    def _round_list(self, trip: Round) -> _Listed:
        vans = [drop.van for drop in trip.drops]
        revised = revision([edit for van in vans for edit in self.van_edits.get(van.key, [])])
        amended = revised and RoundAmended(revised, plan_names(self.products), self.has_every_product)
        alerts = self._alerts_on(end for van in vans for end in (van.key.sender, van.key.to))
        part = round_list(trip, amended, self.deliveries.next_van_days, alerts, self.has_barcodes)
        states = [f"{trip.place(drop)}: {state}" for drop in trip.drops for state in drop.states]
        load = _load(trip.loads_words, any(van.is_awaited for van in vans), states)
        places = "; ".join(map(trip.place, trip.drops))
        return _Listed(trip.title, load, pages_of(part, self.head), revised, f"To {places}")

    def _summary(self, listed: Sequence[_Listed], first_page: int) -> Part:
        starts = itertools.accumulate((len(one.pages) for one in listed), initial=first_page)
        rows = [
            [f"{one.name}\n{one.drops}".rstrip(), one.load, _page_range(start, len(one.pages))]
            for one, start in zip(listed, starts, strict=False)
        ]
        amendments = [
            [said.at[:16], said.who, f"{said.what} ({', '.join(products)})", said.why]
            for said, products in amendments_made(self.products).items()
        ]
        warnings = [f"Warning: {warning}" for warning in all_warnings(self.dispatches)]
        blocks = [*paragraphs(self._summary_lines(len(warnings))), *table(_AMENDMENT_FIELDS, amendments)]
        if amendments:
            changed = [
                [one.name, one.revised.at, "\n".join(one.revised.void_copies), pages]
                for one, (_, _, pages) in zip(listed, rows, strict=True)
                if one.revised
            ]
            blocks += [*self._what_is_void(bool(changed)), *table(_CHANGED_FIELDS, changed)]
        blocks += [
            *table(_CONTENTS_FIELDS, rows),
            *paragraphs(outlook_sentences(self.deliveries), "spaced"),
            *paragraphs(warnings[:1], "spaced"),
            *paragraphs(warnings[1:]),
        ]
        alerts = [*self._alerts_on([]), *action_lines(self.dispatches)]
        return Part("Summary", f"Orders for {self.period}", blocks, alerts)

    def _what_is_void(self, has_changed_lists: bool) -> list[Block]:
        plans = plan_names(self.products)
        changed = "Amendments changed the lists below. A copy of one from before its last change is void."
        if again := replanned_at(self.dispatches):
            kept = [van.title for van in self.vans if outlasts_replanning(van, self.products)]
            but = f", but those of vans that were packed or gone by then ({'; '.join(kept)})" * bool(kept)
            void = (
                f"PLANNED AGAIN {again[:16]} UTC. Every earlier page is void{but}. Take void pages away, and "
                f"reprint the whole sheet. An earlier page has a lower run in its top line than {plans}."
            )
            return [*paragraphs([void], "alert"), *paragraphs([changed] * has_changed_lists, "notice")]
        if has_changed_lists:
            advice = f"{changed} Take void copies away, and reprint those lists and this summary."
        else:
            advice = "No amendment has changed a list. Reprint this summary."
        # The morning may have been dispatched twice before it was first amended.
        others = f"Any other page holds, unless its top line has a lower run than {plans}."
        return [*paragraphs([advice], "notice"), *paragraphs([others])]

    def _summary_lines(self, warnings: int) -> list[str]:
        changes = dict.fromkeys(change for dispatch in self.dispatches for change in dispatch.changes)
        transfers = sum(van.is_transfer for van in self.vans)
        free_vans = f"Send {counted(len(self.vans) - transfers, 'van')} and {counted(transfers, 'transfer')}."
        no_barcodes = (
            "There are too many bags for a workbook to hold their barcodes. A sheet named .html has them."
        )
        return [
            *[f"What if: {', '.join(changes)}."] * bool(changes),
            *failure_lines(self.dispatches),
            *supply_sentences(self.figures, self.collections),
            trips_sentence(self.deliveries) if self.deliveries.has_paid_trips else free_vans,
            *[urgent_sentence(self.deliveries)] * self.deliveries.has_urgent_links,
            *[no_barcodes] * (not self.has_barcodes),
            *[f"This summary ends with {counted(warnings, 'warning')}."] * bool(warnings),
        ]


def _page_range(first: int, count: int) -> str:
    return "" if not count else str(first) if count == 1 else f"{first}-{first + count - 1}"


def _load(words: str, is_awaited: bool, states: Sequence[str]) -> str:
    return "\n".join(filter(None, [words + ". Send early" * is_awaited, *states]))
