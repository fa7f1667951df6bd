"""One van's or one drop's pick list: a box for each product, a line for each group, and under it the bags."""

import itertools
from collections import Counter
from collections.abc import Sequence

from bloodnet.findings import counted
from bloodnet.reporting.dispatch.sheet_amendments import ProductBags, Revision, VanChange
from bloodnet.reporting.dispatch.sheet_barcodes import bag_barcode
from bloodnet.reporting.dispatch.sheet_layout import (
    WIDTH,
    Block,
    Cell,
    Part,
    Row,
    paragraphs,
    row,
    text_row,
    under,
)
from bloodnet.reporting.dispatch.sheet_lines import Bag, Load, Van, units_by_product
from bloodnet.reporting.dispatch.sheet_temperatures import transport_words
from bloodnet.stock.amendments import Action
from bloodnet.stock.orders import Reason

TICK = "☐\N{NO-BREAK SPACE}"
_READING = "time ________  temperature _____ °C"
_BAGS_ACROSS, _GROUPS_ACROSS = 3, 8
_THIRD = WIDTH // _BAGS_ACROSS
_STEP = 50  # the width of a group's figures
_HALF = _THIRD + 2 * _STEP  # on an edge that is there anyway, so that the workbook needs no further column

_REASONS = {
    Reason.COVER: "for patients until the next van",
    Reason.MINIMUM: "to keep up their minimum stock",
    Reason.FIRM: "firm order",
    Reason.SUBSTITUTE: "to stand in for other groups",
    Reason.RESCUE: "short-dated, and likelier to be used there",
    Reason.REBALANCE: "to even out the stores",
}


def pick_list(
    van: Van, revised: Revision | None, change: VanChange | None, alerts: Sequence[str], has_barcodes: bool
) -> Part:
    units = counted(sum(load.units for load in van.loads), "unit")
    lines = [f"{units}: {load_words(van)}. Arrives {arrival_words(van)}. Link: {van.key.link}"]
    advice = ["Pack each product in its own box."] * (len(van.loads) > 1)
    advice += [f"The van of the round {van.round} calls for it."] * bool(van.round)
    advice += [f"Send it early: vans at {van.to_name} wait for some of its bags."] * van.is_awaited
    blocks = paragraphs(lines + [" ".join(advice)] * bool(advice))
    if revised:
        check = "If this van was packed from a void copy, check every bag against this one."
        blocks += paragraphs([f"{revised.notice} {check}"], "alert")
    blocks += _shortcut(change)
    for count, load in enumerate(van.loads):
        first, *others = _box(van, load, has_barcodes, f"Received: {_READING}")
        blocks += [first._replace(starts_section=bool(count or change)), *others]
    blocks = _ending_with(blocks, signatures("Picked by", "Checked by", "Received by"))
    return Part(tab_of(van), van.title, blocks, alerts, _kept_caution(van))


def drop_list(
    van: Van, revised: Revision | None, change: VanChange | None, has_barcodes: bool
) -> list[Block]:
    """It may share a page with other drops, so a band says whose boxes these are, again on each page."""

    def band(words: str) -> list[Row]:
        name = Cell(f"For {van.to_name}{words}", _HALF + _STEP, "drop")
        link = Cell(f"Link: {van.key.link}", WIDTH - name.width, "drop-note")
        return [row(name, link), *[text_row(caution, "caution")] * bool(caution)]

    if revised and not van.loads:
        # The drop's other products may be on a sheet of their own.
        caution, blocks = unpack_caution(revised, has_every_product=False), _unpacking(van, revised, change)
    else:
        caution, signed = _kept_caution(van), f"Picked by {'_' * 11}  Checked by {'_' * 11}"
        blocks = paragraphs([f"CHANGED {revised.at} UTC."] if revised else [], "alert") + _shortcut(change)
        blocks += [block for load in van.loads for block in _box(van, load, has_barcodes, signed)]
    return under([text_row("", "gap"), *band("")], blocks, band(", continued"))


def unpack_list(
    van: Van, revised: Revision, change: VanChange | None, alerts: Sequence[str], has_every_product: bool
) -> Part:
    """For a van that an amendment emptied. Others may need its bags."""
    blocks = [*paragraphs([revised.notice], "alert"), *_unpacking(van, revised, change)]
    return Part(tab_of(van), van.title, blocks, alerts, unpack_caution(revised, has_every_product))


def unpack_caution(revised: Revision, has_every_product: bool) -> str:
    """The van may still have to take a product that is not on this sheet."""
    return "CANCELLED. DO NOT SEND" + f": {', '.join(revised.last_void)}" * (not has_every_product) + "."


def _unpacking(van: Van, revised: Revision, change: VanChange | None) -> list[Block]:
    products = ", ".join(revised.last_void)
    advice = f"If it is packed, take off all its {products}, and put them back in stock. Link: {van.key.link}"
    blocks = paragraphs([advice], "spaced")
    if change:
        blocks += [*paragraphs([f"From the copy with exactly {change.since}:"], "notice"), *_changes(change)]
    return blocks


def _kept_caution(van: Van) -> str:
    kept = ", ".join(van.products_with(Action.KEEP))
    return f"PACKED OR GONE: {kept}. DO NOT PICK AGAIN." * bool(kept)


def _shortcut(change: VanChange | None) -> list[Block]:
    if not change:
        return []
    words = f"If it was packed from the copy with exactly {change.since}, these changes are enough:"
    return [*paragraphs([words], "notice"), *_changes(change)]


def signatures(*labels: str) -> Row:
    return row(*(Cell(f"{label} {'_' * 18}", _THIRD, "form") for label in labels))


def arrival_words(van: Van) -> str:
    today, days = van.loads[0].orders.problem.date, sorted({load.arrives for load in van.loads})
    return " and ".join("today" if day == today else f"on {day:%A} {day}" for day in days)


def load_words(van: Van) -> str:
    return units_by_product((load.product, load.units) for load in van.loads)


def tab_of(van: Van) -> str:
    return "Transfers" if van.is_transfer else f"From {van.from_name}"


def _ending_with(blocks: Sequence[Block], form: Row) -> list[Block]:
    """So that no page has only lines to fill in."""
    return [*blocks[:-1], blocks[-1]._replace(rows=[*blocks[-1].rows, form])]


def _changes(change: VanChange) -> list[Block]:
    return [*_changed_bags("Take off", change.take_off), *_changed_bags("Add", change.add)]


def _changed_bags(verb: str, bags: ProductBags) -> list[Block]:
    blocks = []
    for (product, group), own in itertools.groupby(bags, lambda each: (each[0], each[1].group)):
        lot = [bag for _, bag in own]
        words = f"{verb} {sum(bag.units for bag in lot):,} of {product} {_spelt_out(group)}".rstrip()
        heading, again = (text_row(text, "strong-cell") for text in (words, f"{words}, continued"))
        blocks += under([heading], _bag_rows(lot, has_numbers=False, has_barcodes=False), [again])
    return blocks


def _box(van: Van, load: Load, has_barcodes: bool, last_words: str) -> list[Block]:
    def heading(words: str) -> Row:
        travels = transport_words(load.orders.problem.product)
        return row(
            Cell(f"Box of {load.product}{words}", _HALF, "subtitle"),
            Cell(travels, WIDTH - _HALF, "subtitle-note"),
        )

    lines = [
        block
        for group, bags in itertools.groupby(load.bags, lambda bag: bag.group)
        for block in _line(load, group, list(bags), has_barcodes)
    ]
    form = row(Cell(f"Packed: {_READING}", _HALF, "form"), Cell(last_words, WIDTH - _HALF, "form"))
    lines = _ending_with(lines, form)
    top = [heading(f": {counted(load.units, 'unit')}"), *_shelf_rows(van, load)]
    return under(top, lines, [heading(", continued")])


def _shelf_rows(van: Van, load: Load) -> list[Row]:
    """What the receiver has of every group, whether or not this van brings it any."""
    shelves = load.orders.shelves.get(van.key.to, {})
    groups = [group for group in load.orders.problem.groups if group in shelves]
    uses = "Uses a day" if van.key.to in load.orders.hospitals else "Its hospitals use a day"
    rows = []
    for first in range(0, len(groups), _GROUPS_ACROSS):
        some = groups[first : first + _GROUPS_ACROSS]
        figures: dict[str, Sequence[str | int]] = {
            "Holds now": [shelves[group].holds for group in some],
            uses: [_tenths(shelves[group].uses) for group in some],
            "Will hold, after all today's vans": [shelves[group].will_hold for group in some],
        }
        headings = (Cell(group or "Units", _STEP, "small-heading") for group in some)
        rows.append(row(Cell(f"At {van.to_name}", _THIRD, "small-strong"), *headings))
        for label, values in figures.items():
            rows.append(
                row(Cell(label, _THIRD, "small"), *(Cell(one, _STEP, "small-number") for one in values))
            )
    return rows


def _tenths(units: float) -> str:
    return "<0.1" if 0 < units < 0.05 else f"{units:,.{int(0 < units < 100)}f}"


def _line(load: Load, group: str, bags: Sequence[Bag], has_barcodes: bool) -> list[Block]:
    """The bags on the shelf come first, and then those from each van that must be waited for."""
    blocks = []
    for source in sorted({bag.arrives_from for bag in bags}):
        own = [bag for bag in bags if bag.arrives_from == source]
        rows = _bag_rows(own, load.orders.has_numbers, has_barcodes)
        if source:
            words = (
                f"{sum(bag.units for bag in own):,} arriving this morning from {load.orders.names[source]}:"
            )
            rows = under([text_row(words, "small-strong")], rows, [text_row(words, "small-strong")])
        blocks += rows
    name, units = _spelt_out(group) or load.product, counted(sum(bag.units for bag in bags), "unit")
    why = Cell(_why(load, group), WIDTH - _THIRD, "line")
    heading, again = (
        row(Cell(text, _THIRD, "strong-line"), why)
        for text in (f"{TICK}{name}: {units}", f"{name}, continued")
    )
    return under([heading], blocks, [again])


def _spelt_out(group: str) -> str:
    """A minus is easily missed on paper."""
    return group + {"+": " (pos)", "-": " (neg)"}.get(group[-1:], "")


def _why(load: Load, group: str) -> str:
    units = sum((own for (each, _), own in load.reasons.items() if each == group), Counter[str]())
    said = []
    for reason, words in _REASONS.items():
        if units[reason]:
            own_words = load.orders.why_firm(load.route, group) if reason is Reason.FIRM else ""
            said.append(f"{units[reason]:,} " * (len(units) > 1) + words + f": {own_words}" * bool(own_words))
    return "; ".join(said)


def _bag_rows(bags: Sequence[Bag], has_numbers: bool, has_barcodes: bool) -> list[Block]:
    cells = []
    for bag in bags:
        name = (
            bag.number
            if bag.unit_id
            else f"{bag.units:,} with no number"
            if has_numbers
            else counted(bag.units, "unit")
        )
        code = f" ({bag.product_code})" * bool(bag.product_code)
        barcode = bag_barcode(bag.unit_id, _THIRD) if has_barcodes else None
        cells.append(Cell(f"{TICK}{name}{code}  exp\N{NO-BREAK SPACE}{bag.expiry}", _THIRD, "bag", barcode))
    return [
        Block([row(*cells[first : first + _BAGS_ACROSS])]) for first in range(0, len(cells), _BAGS_ACROSS)
    ]
