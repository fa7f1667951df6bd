"""The rows of `translations` that an export needs, and the product to plan."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bloodnet.findings import names, quoted
from bloodnet.region.tables.settings import COUNT, IGNORE
from bloodnet.region.values.groups import blood_group, says_no_group
from bloodnet.region.values.products import is_demand, is_no_demand, is_product_code
from bloodnet.region.values.text import id_key, is_summary, spreadsheet_error
from bloodnet_etl.draft.clues import number_in, product_family
from bloodnet_etl.draft.draft import Answer, Draft
from bloodnet_etl.read.tables.profile import MOST_CODES
from bloodnet_etl.read.tables.table import Table

RED_CELLS = "red cells"


def units_by(column: str, tables: Sequence[Table]) -> dict[str, float]:
    """Roughly the units of each value that is written in a column, the largest first."""
    totals: dict[str, float] = {}
    spellings: dict[str, str] = {}
    for table in (table for table in tables if column in table.cells):
        units, cells = table.cells["units"], table.cells[column]
        numbers = np.nan_to_num(np.array([number_in(text) for text in units.texts]))[units.codes]
        for text, total in zip(cells.texts, np.bincount(cells.codes, numbers, len(cells.texts)), strict=True):
            if text and not spreadsheet_error(text) and not is_summary(text):
                name = spellings.setdefault(id_key(text), text)
                totals[name] = totals.get(name, 0) + total
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def draft_statuses(tables: Sequence[Table], draft: Draft) -> None:
    units = units_by("status", tables)
    demanded = list(filter(is_demand, units))
    # Without bag numbers, one unit may be listed as issued and again as transfused.
    if len(demanded) > 1 and not all("unit_id" in table.cells for table in tables):
        demanded = []
    meanings = {text: IGNORE if is_no_demand(text) else COUNT if text in demanded else "" for text in units}
    if len(units) == 1 and not any(meanings.values()):  # it tells no rows apart
        meanings = dict.fromkeys(units, COUNT)
    for text, means in meanings.items():
        draft.translations["status", text] = Answer(means or COUNT, is_open=not means)

    def listed(means: str) -> str:
        return ", ".join(f"{quoted(t)} ({units[t]:,.0f} units)" for t in units if meanings[t] == means)

    for means, what in ((COUNT, "These statuses count as demand"), (IGNORE, "These statuses are left out")):
        if listed(means):
            draft.assumed.append(f"{what}: {listed(means)} (translations.csv).")
    if listed(""):
        draft.questions.append(
            f"translations.csv: is each of these statuses demand? {listed('')}. Under means, write {COUNT} "
            f"if it is, or {IGNORE} if it is not, or if its units are also listed under another status."
        )


def draft_products(tables: Sequence[Table], draft: Draft) -> None:
    """Several names or codes for one product are joined, or a plan would cover only a part of it."""
    units = units_by("product", tables)
    if not units:
        return
    families = {text: product_family(text) or _described(text, tables) for text in units}
    sizes = Counter(families.values())
    planned = {
        text: family if family and (sizes[family] > 1 or not product_family(text)) else text
        for text, family in families.items()
    }
    codes = [text for text in units if not families[text] and _is_code(text)] if len(units) > 1 else []
    if codes:
        # The analyst's answers must meet the other names of the same product.
        planned = {text: families[text] or text for text in units} | dict.fromkeys(codes, RED_CELLS)
        draft.questions.append(
            f"translations.csv: which product is each of the codes {names(codes)}? Under means, write "
            f"{RED_CELLS}, platelets, plasma or another name, or {IGNORE}."
        )
    totals = Counter[str]()
    for text, name in planned.items():
        totals[name] += round(units[text])
        if name != text:
            draft.translations["product", text] = Answer(name, is_open=text in codes)
    for name in totals:
        if joined := [text for text in units if planned[text] == name != text and text not in codes]:
            draft.assumed.append(f"The product {name} is {names(joined)} (translations.csv).")
    draft.products = sorted(totals, key=lambda name: (product_family(name) != RED_CELLS, -totals[name]))
    draft.settings.setdefault("product", Answer(draft.products[0]))
    if len(totals) > 1 or codes:
        draft.assumed.append(f"A run plans one product: {draft.settings['product'].value} (settings.csv).")


def _is_code(text: str) -> bool:
    return is_product_code(text) or (" " not in text and any(map(str.isdigit, text)))


def _described(code: str, tables: Sequence[Table]) -> str | None:
    """The product that another column names in all of a code's rows."""
    for table in (table for table in tables if "product" in table.cells):
        rows = table.cells["product"].where(code.__eq__)
        for cells in (cells for cells in table.unused if len(cells.texts) <= MOST_CODES):
            families = set(map(product_family, cells.take(rows).texts))
            if len(families) == 1 and None not in families:
                return families.pop()
    return None


def draft_groups(tables: Sequence[Table], draft: Draft) -> None:
    """Only a dispatch must know each group. `run` adds them together."""
    unmatched = [t for t in units_by("blood_group", tables) if not blood_group(t) and not says_no_group(t)]
    for text in unmatched:
        draft.translations["blood_group", text] = Answer(text, is_open=True)
    if unmatched:
        draft.questions.append(
            f"translations.csv: which blood group is each of {names(unmatched)}? Under means, write it as in "
            "O- or AB+, or write unknown."
        )
