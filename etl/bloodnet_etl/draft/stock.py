"""The tables products and stock of a draft: which products can be dispatched, and how long each keeps."""

from collections.abc import Sequence
from dataclasses import replace

from bloodnet.errors import InputError
from bloodnet.findings import name_list, quoted
from bloodnet.region.region import Region
from bloodnet.region.values.products import RED_CELLS
from bloodnet.region.values.special_units import NEONATAL
from bloodnet.region.values.text import id_key
from bloodnet_etl.draft.draft import Draft, Rows, as_row
from bloodnet_etl.draft.product_meanings import Product
from bloodnet_etl.fit.periods import DemandHistory
from bloodnet_etl.fit.products import as_planned, last_history_date
from bloodnet_etl.read.sources import NO_COUNT_YET

# The shelf life in days, at the short end of what services allow, and the rule of compatibility.
_DEFAULTS = {
    RED_CELLS: (35, "red_cells"),
    "platelets": (5, "platelets"),
    "plasma": (365, "plasma"),
    "cryoprecipitate": (365, "plasma"),
    "whole blood": (21, "exact"),
    "granulocytes": (1, "red_cells"),
}
# The most days that a treatment leaves. 21 CFR 610.53 gives 28 after irradiation. Washed red cells keep for
# 14 only if they were washed in a closed system, and washed platelets are for the same day.
_SHORTER_LIVES = {(RED_CELLS, "irradiated"): 28, (RED_CELLS, "washed"): 14, ("platelets", "washed"): 1}
# Such a unit is chosen for more than its patient's ABO and RhD, so no other group stands in for it.
_MATCHED_KINDS = {NEONATAL, "phenotyped"}
_COMPATIBILITIES = "red_cells, platelets, plasma or exact"


def stocked_products(region: Region | None, draft: Draft) -> list[str]:
    """The products to dispatch. The others are asked about. `region` is None if it could not be read.

    A product with an unknown name is among them only if a hospital would else have none.
    """
    if not draft.products:
        return [draft.unnamed_product]
    faults = {name: fault for name in draft.products if region and (fault := _forecast_fault(region, name))}
    usable = [name for name in draft.products if name not in faults] or draft.products
    stocked = [name for name in usable if _defaults(name) or id_key(name) in draft.shelf_lives]
    if region:
        history = region.demand_history
        users = {
            id_key(str(name)): set(rows)
            for name, rows in history.groupby("product", observed=True)["facility"]
        }
        for name in (name for name in usable if name not in stocked):
            if users.get(id_key(name), set()).difference(*(users.get(id_key(one), ()) for one in stocked)):
                stocked.append(name)
    stocked = stocked or usable[:1]
    for name in (name for name in draft.products if name not in stocked):
        add = "add a row for it to products.csv, and a link from the donors to links.csv"
        draft.product_questions.append(
            f"{quoted(name)} cannot be forecast from this export ({faults[name]}). With more history, {add}."
            if name in faults
            else f"What is {quoted(name)}? If it is another name for a planned product, add the row "
            f"{as_row('product', name, 'THAT NAME')} to translations.csv. To dispatch it as its own, {add}."
        )
    return stocked


def _forecast_fault(region: Region, product: str) -> str | None:
    """Why a product's history gives no daily demand, as where its few rows are all on one weekday."""
    settings = {**region.settings, "product": product, "as_of": str(last_history_date(region))}
    try:
        DemandHistory(as_planned(replace(region, settings=settings))).window()
    except InputError as error:
        return error.faults[0].removeprefix("demand_history: ").split(". ")[0]
    return None


def _defaults(name: str) -> tuple[str, str] | None:
    """A product's shelf life and compatibility, if its name says what it is."""
    family, kinds = Product.named(name)
    if family is None or family not in _DEFAULTS:
        return None
    days, compatibility = _DEFAULTS[family]
    days = min([days, *(_SHORTER_LIVES.get((family, kind), days) for kind in kinds)])
    return str(days), "exact" if kinds & _MATCHED_KINDS else compatibility


def stock_tables(stocked: Sequence[str], draft: Draft) -> dict[str, Rows]:
    """The table products; and stock, with no rows, which a dispatch refuses until it is filled in."""
    rows: Rows = [(name, *(_defaults(name) or ("", ""))) for name in stocked]
    lives = {name: draft.shelf_lives.get(id_key(name), days) for name, days, _ in rows}
    if known := [f"{name} {days} day{'s' * (days != '1')}" for name, days in lives.items() if days]:
        draft.assumed.append(f"Shelf lives: {', '.join(known)} (products.csv).")
    if unknown := [name for name, days in lives.items() if not days]:
        draft.questions.append(
            f"products.csv: what is {name_list(unknown)}? Give the shelf_life in days, and the "
            f"compatibility: {_COMPATIBILITIES}. Or, if it is another name for a product, leave that file as "
            f"it is, and add the row {as_row('product', unknown[0], 'THAT NAME')} to translations.csv."
        )
    return {
        "products": [("product", "shelf_life", "compatibility"), *rows],
        "stock": [("facility", "product", "blood_group", "expiry", "units"), (NO_COUNT_YET,)],
    }
