"""Reads `components`, and checks that donations can reach a laboratory and leave it as each product.

Links name the donations, so a fault here refuses the region, as one in `products` does.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, name_list, quoted
from bloodnet.model.arrays import Flags, Texts
from bloodnet.region.donations import Carriers
from bloodnet.region.networks import with_every_link
from bloodnet.region.region import Region, clean_table
from bloodnet.region.values.text import header_key, id_key, is_total
from bloodnet_etl.read.files.grid import objects
from bloodnet_etl.read.stock.manual_tables import without_totals
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import read_texts, refuse_repeats


def holds_components(table: Table, reader: StockReader) -> bool:
    """Our own header is proof enough.

    A list of spare parts names none of the region's products, and one of each site's yields names facilities.
    """
    if header_key(table.headers["made_from"]) == header_key("made_from"):
        return True
    is_from_a_site = reader.matched(table, "made_from", list(reader.region.facilities["facility"])) != ""
    return bool(((reader.matched(table, "product", reader.product_names) != "") & ~is_from_a_site).any())


def with_components(table: Table, reader: StockReader) -> tuple[Region, Table]:
    """The region with its components, and the table's rows that they came from."""
    region, findings = reader.region, reader.findings
    is_sum = table.cells["product"].where(is_total) | table.cells["made_from"].where(is_total)
    table = without_totals(table, is_sum, findings)
    reader.refuse_blanks(table, "made_from")
    spelt = {id_key(name): name for name in reader.product_names}
    written = read_texts(table, table.declared["made_from"], findings)
    made_from = objects(spelt.setdefault(id_key(name), name) for name in written)
    products = reader.required_ids(table, "product", reader.product_names, "product")
    refuse_repeats(table, "product", products, "A product is made in one way: keep one row.", findings)
    _refuse_products_as_donations(table, made_from, products, reader)
    columns = {"made_from": pd.array(made_from, dtype="str"), "product": pd.array(products, dtype="str")}
    numbers = {name: reader.numbers(table, name) for name in ("yield", "cost")}
    is_donations = region.products["product"].isin(made_from)
    for name in region.products["product"][is_donations]:
        what = "Donations are never kept in stock, so their row of products plays no part"
        findings.warn(Code.DONATIONS_LISTED_AS_PRODUCT, name, what, quoted(name))
    return replace(
        region,
        products=region.products[~is_donations].reset_index(drop=True),
        components=clean_table("components", columns | numbers).sort_values("product", ignore_index=True),
    ), table


def _refuse_products_as_donations(
    table: Table, made_from: Texts, products: Texts, reader: StockReader
) -> None:
    remedy = "Name the donations that it comes from, such as whole blood."
    is_itself = (made_from == products) & (products != "")
    reader.refuse(table, "made_from", is_itself, f"cannot be made from itself. {remedy}")
    is_made = np.isin(made_from, products[(products != "") & ~is_itself]) & ~is_itself
    fault = "is a component too, and nothing is made from one. Name the donations, such as whole blood."
    reader.refuse(table, "made_from", is_made, fault)
    history = reader.region.demand_history
    used = set(map(id_key, history["product"][history["units"] > 0].unique()))
    is_used = np.array([name in reader.product_names and id_key(name) in used for name in made_from], bool)
    fault = (
        "is in products and hospitals use it, but donations are never kept in stock. Give the donations "
        "another name, here and in links, and give this product links of its own from an origin."
    )
    reader.refuse(table, "made_from", is_used & ~is_made & ~is_itself, fault)


def check_ways(components: Table, links: Table, reader: StockReader) -> None:
    """Refuse donations, and components, that have no way through the region's links."""
    region = with_every_link(reader.region)
    carriers, written = Carriers(region), len(links)  # those that distances make come last
    shelves = set(region.facilities["facility"][region.holds_stock()])
    made_from = reader.matched(components, "made_from", region.donations)
    for name in region.donations:
        is_first = np.arange(len(components)) == np.argmax(made_from == name)
        laboratories = carriers.laboratories(name)
        fault = (
            f"reaches no laboratory. Add links from an origin to a facility of kind component_lab, with the "
            f"product {name}."
        )
        reader.refuse(components, "made_from", is_first & (not laboratories), fault)
        is_astray = ((region.links["product"] == name).to_numpy() & ~carriers.of[name])[:written]
        fault = (
            "is separated at the first component_lab that it reaches, and this link is on no way there from "
            "an origin. Correct its ends or its product."
        )
        reader.refuse(links, "product", is_astray & bool(laboratories), fault)
        if holding := sorted(shelves.intersection(laboratories)):
            fault = (
                f"is separated at {name_list(holding)}, which must then hold no stock. Give it holds_stock "
                "= no in facilities, and add a storage_facility after it, for the vans to leave from."
            )
            reader.refuse(components, "made_from", is_first, fault)
        for product in region.components_of(name) if laboratories else ():
            is_stranded = not carriers.reaches_a_shelf(product, laboratories)
            fault = (
                f"is made at {name_list(laboratories)}, and no link takes it from there to a shelf. Add one, "
                "with this product or a blank."
            )
            is_own = reader.matched(components, "product", [product]) != ""
            reader.refuse(components, "product", is_own & is_stranded, fault)
    kinds = np.sum([carriers.of[name] for name in region.donations], axis=0)
    _refuse_shared_donors(region, (kinds > 1) & carriers.leaves_origin, links, reader.findings)
    for product in reader.product_names:
        if (idle := carriers.cut_off(product)[:written]).any():
            what = (
                f"No {product} can get to these links, as the donors before them give "
                f"{' and '.join(region.donations)}; add a link from an origin with the product {product}"
            )
            reader.findings.warn(Code.LINK_WITHOUT_DONORS, product, what, links.lines(idle))


def _refuse_shared_donors(region: Region, is_shared: Flags, links: Table, findings: FindingLog) -> None:
    for at in map(int, np.flatnonzero(is_shared)):
        place = links.cell("product", at) if at < len(links) else "distances"
        findings.refuse(
            f"{place}: the donors of {quoted(region.links['link'][at])} could give any of "
            f"{name_list(region.donations)}. Say which, as the link's product."
        )
