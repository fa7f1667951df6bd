"""A round's pages: first all its drops, for the loader and the driver; then each drop's pick list.

The lists run on, so that small drops share a page. So the round is one list, and is made void as a whole.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bloodnet.findings import counted
from bloodnet.reporting.dispatch.sheet_amendments import Revision, VanChange
from bloodnet.reporting.dispatch.sheet_layout import Block, Cell, Part, Row, paragraphs, row, text_row, under
from bloodnet.reporting.dispatch.sheet_lines import Van, units_by_product
from bloodnet.reporting.dispatch.sheet_pick_lists import (
    TICK,
    arrival_words,
    drop_list,
    signatures,
    tab_of,
    unpack_caution,
)
from bloodnet.reporting.dispatch.sheet_temperatures import transport_words
from bloodnet.reporting.formats import in_words, sentence_case
from bloodnet.stock.amendments import Action

# In pixels. The edges are those of a pick list, so that the workbook needs no further columns.
_WIDTHS = {"Drop": 210, "Boxes": 150, "On arrival": 100, "Time, and received by": 170}


class Drop(NamedTuple):
    van: Van  # it has no loads if an amendment emptied it
    revised: Revision | None
    change: VanChange | None
    cancelled_for: Sequence[str]  # products

    @property
    def states(self) -> list[str]:
        states = {"PACKED OR GONE": self.van.products_with(Action.KEEP), "CANCELLED": self.cancelled_for}
        said = [f"{state}: {', '.join(own)}" for state, own in states.items() if own]
        return said if self.van.loads else ["CANCELLED"]


class Round(NamedTuple):
    name: str
    drops: Sequence[Drop]  # in the order of the sheet

    @property
    def first(self) -> Van:
        return self.drops[0].van

    @property
    def title(self) -> str:
        return f"Round: {self.name}, from {self.first.from_name}"

    @property
    def loads_words(self) -> str:
        return units_by_product((load.product, load.units) for each in self.drops for load in each.van.loads)

    def is_packed_at_start(self, drop: Drop) -> bool:
        """What the van picks up on its way is packed by other people, from a page of their own."""
        return drop.van.key.sender == self.first.key.sender

    def place(self, drop: Drop) -> str:
        return drop.van.to_name + f", from {drop.van.from_name}" * (not self.is_packed_at_start(drop))


class RoundAmended(NamedTuple):
    revised: Revision
    plans: str  # the runs that last planned afresh
    has_every_product: bool


def round_list(
    trip: Round,
    amended: RoundAmended | None,
    next_vans: Mapping[str, str],
    alerts: Sequence[str],
    has_barcodes: bool,
) -> Part:
    going = [drop for drop in trip.drops if drop.van.loads]
    products = {load.product: load.orders.problem.product for drop in going for load in drop.van.loads}
    lines = [
        f"{counted(len(going), 'drop')}: {trip.loads_words}. Each box is for one drop and one product.",
        *(f"{sentence_case(name)}: {transport_words(product)}." for name, product in products.items()),
    ]
    sources = {
        load.orders.names[bag.arrives_from]
        for drop in filter(trip.is_packed_at_start, going)
        for load in drop.van.loads
        for bag in load.bags
        if bag.arrives_from
    }
    lines += [f"Wait for the bags that arrive this morning from {in_words(sorted(sources))}."] * bool(sources)
    blocks = paragraphs(lines * bool(going))
    if amended:
        check = (
            "If the van was packed from a void copy, check every bag of each drop that says CHANGED or "
            f"CANCELLED. Check all the drops if that copy has a lower run than {amended.plans}."
        )
        blocks += paragraphs([f"{amended.revised.notice} {check}"], "alert")
    headings = row(*(Cell(text, width, "heading") for text, width in _WIDTHS.items()))
    stops = [Block(_stop(trip, drop, next_vans)) for drop in trip.drops]
    if going:
        stops[-1] = Block([*stops[-1].rows, signatures("Loaded by", "Driver", "Left at")])
    blocks += under([headings], stops, [headings])
    for drop in filter(trip.is_packed_at_start, trip.drops):
        first, *others = drop_list(drop.van, drop.revised, drop.change, has_barcodes)
        blocks += [first._replace(starts_section=True), *others]
    caution = unpack_caution(amended.revised, amended.has_every_product) if amended and not going else ""
    return Part(tab_of(trip.first), trip.title, blocks, alerts, caution)


def _stop(trip: Round, drop: Drop, next_vans: Mapping[str, str]) -> list[Row]:
    """A row for each box, beside the drop's name and whatever the driver must know of it."""
    van, (name, boxes, arrival, signature) = drop.van, _WIDTHS.values()
    is_late = any(load.arrives != load.orders.problem.date for load in van.loads)
    marks, notes = ". ".join(["CHANGED"] * bool(van.loads and drop.revised) + drop.states), []
    if van.loads:
        notes += [f"Arrives {arrival_words(van)}"] * is_late + [
            "Go early: other vans wait for it"
        ] * van.is_awaited
        notes += [f"Next van expected: {day}" for day in filter(None, [next_vans.get(van.key.to)])]
    loads = [(f"{TICK}{load.product}: {load.units:,}", "______ °C") for load in van.loads]
    rows = [
        row(
            Cell("" if count else trip.place(drop), name, "strong-form"),
            *(Cell(box, boxes, "strong-form"), Cell(temperature, arrival, "form")),
            Cell("_____  " + "_" * 15 if van.loads and not count else "", signature, "form"),
        )
        for count, (box, temperature) in enumerate(loads or [("None on this sheet", "")])
    ]
    return [*rows, *[text_row(marks, "alert")] * bool(marks), text_row(". ".join(notes), "small-cell")]
