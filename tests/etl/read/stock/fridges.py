"""A small region with stock. Its `as_of` is 2025-06-30, and red cells keep until 2025-08-04 at the latest."""

from tests.etl import regions

PRODUCTS = "product,shelf_life\nred cells,35\n"
TWO_PRODUCTS = PRODUCTS + "platelets,7\n"
HEADER = "facility,blood_group,expiry,units"
SOUND = "A,O+,2025-07-10,5"


def table(*rows, header=HEADER):
    return regions.history(*rows, header=header)


def read(folder, stock=None, files=None, **tables):
    usual = {"products": PRODUCTS, "demand_history": regions.history(*regions.daily([3, 4]))}
    return regions.read(folder, files, **{**usual, "stock": stock or table(SOUND), **tables})


def shelves(region):
    """The facility, group, expiry and units of each row that holds any."""
    assert not region.stock_faults
    rows = region.stock[region.stock["units"] > 0]
    return [(r.facility, r.blood_group, str(r.expiry.date()), r.units) for r in rows.itertuples()]


def faults(region, product="red cells"):
    return "\n".join(region.stock_faults[product])
