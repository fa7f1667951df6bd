"""Demand that ordinary stock does not meet: bags that were for one patient, and special units.

Special units, such as irradiated ones, count for the product that is planned for them. Where there is none,
they join ordinary ones with a warning, as a hospital that needs them may then be sent the others.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, counted, name_list, quoted
from bloodnet.model.arrays import Flags, Texts
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.tables.settings import IGNORE
from bloodnet.region.translations import Translations
from bloodnet.region.values.isbt import description_code, is_product_code, restricted_group, restricted_use
from bloodnet.region.values.marks import says_yes
from bloodnet.region.values.numbers import read_number
from bloodnet.region.values.products import product_named
from bloodnet.region.values.special_units import (
    NEONATAL,
    best_product,
    kinds_marked,
    one_patient_use,
    special_kinds,
    special_name,
)
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.bags import product_codes
from bloodnet_etl.read.tables.profile import HALF, MOST_CODES, ColumnProfile
from bloodnet_etl.read.tables.table import Table, constant_cells

_ABOUT_THE_UNIT = re.compile(r"attrib|modif|special(?!i?ty)|require|process|qualif|merkmal", re.IGNORECASE)
# A ward may be called X-ray, a transplant may be autologous, and a delivery dedicated.
_ABOUT_THE_PATIENT = re.compile(r"(?<![a-z])(ward|dep(art|t)|location|diagnos|transplant|graft)", re.I)
_ABOUT_THE_JOURNEY = re.compile(r"deliver|transport|courier|route", re.IGNORECASE)
_KEY = HISTORY_KEYS["demand_history"]
# A hospital stands out if so much of its units have a code that so little of the others' units have.
_OWN_CODE_SHARE, _OTHERS_CODE_SHARE = 0.8, 0.2


@dataclass(frozen=True)
class SpecialDemand:
    """`products` are those that the region plans. There may be none, if it does not say."""

    products: Collection[str]
    translations: Translations
    findings: FindingLog

    def read(self, tables: Sequence[Table]) -> list[Table]:
        """The exports without the bags for one patient, and with each row under the product that it is."""
        parts = list(map(self._read, tables))
        if totals := [part for _, part in parts if len(part)]:
            for product, rows in pd.concat(totals, ignore_index=True).groupby("product"):
                self._warn_of_kinds(str(product), rows)
                self._warn_of_codes(str(product), rows[rows["code"] != ""])
        return [table for table, _ in parts]

    def _read(self, written: Table) -> tuple[Table, pd.DataFrame]:
        self._warn_of_counts(written)
        table = self._by_code(written)
        left_out = _names(table).where(partial(self.translations.ignores, "product"))
        left_out |= self._not_for_any_patient(table, table.planned & ~left_out)
        table, summary = self._with_special_products(table, table.planned & ~left_out)
        return _corrected(written, table, left_out), summary

    def _meant(self, name: str) -> str:
        """The product that a name stands for. A blank stands for the only one, if there is but one."""
        only = next(iter(self.products)) if len(self.products) == 1 else ""
        return self.translations.name("product", name) or only

    def _by_code(self, table: Table) -> Table:
        """With a bag's code in place of its product's name, where the code's translation differs."""
        codes, names = product_codes(table), table.cells.get("product")
        meant = objects(self.translations.means("product", code) or "" for code in codes.texts)
        if names is None or codes is names or not meant.any():
            return table
        meant, named = meant[codes.codes], objects(map(self._meant, names.texts))[names.codes]
        differs = (meant != "") & (meant != named)
        return _with_products(table, differs, codes.all_texts())

    def _not_for_any_patient(self, table: Table, planned: Flags) -> Flags:
        left_out = np.zeros(len(table), bool)
        names = _names(table)
        # A product such as "autologous red cells" is added to no other.
        is_apart = names.where(lambda name: restricted_use(self._meant(name)))
        for column, cells, use in _restrictions(table):
            if not (rows := cells.where(use) & planned & ~is_apart & ~left_out).any():
                continue
            is_meant = rows & cells.where(partial(self.translations.has_row, column))
            for its_rows, what in (
                (rows & ~is_meant, "Issues of bags that were not for any patient were left out of demand"),
                (
                    is_meant,
                    "Issues of bags that were not for any patient count as demand, as they have a row in "
                    f"translations; to leave them out, make it mean {IGNORE}",
                ),
            ):
                if its_rows.any():
                    text = cells.text(int(np.argmax(its_rows)))
                    place = f"{table.lines(its_rows)} (such as {quoted(text)}: {use(text)})"
                    self.findings.warn(Code.DEMAND_FOR_ONE_PATIENT, table.name, what, place)
            left_out |= rows & ~is_meant
        return left_out

    def _with_special_products(self, table: Table, planned: Flags) -> tuple[Table, pd.DataFrame]:
        """Also its units by facility, product, `kinds` that the product lacks, and unexplained `code`."""
        names, codes, marks = _names(table), product_codes(table), list(_marking_columns(table))
        described = {description_code(text) for text in codes.texts} - {None}
        if not (marks or len(described) > 1 or any(map(special_kinds, names.texts))):
            return table, pd.DataFrame()
        is_described = any(column.value_share(product_named) > HALF for column in _few_valued(table))
        alike = planned.astype(np.intp)
        for cells in (table.cells["facility"], names, codes, *(column.cells for column in marks)):
            alike = pd.factorize(alike * len(cells.texts) + cells.codes)[0]
        amounts = table.cells["units"]
        units = np.nan_to_num([np.fmax(*read_number(text)[:2]) for text in amounts.texts])[amounts.codes]
        firsts, totals = np.unique(alike, return_index=True)[1], np.bincount(alike, units)
        moved_to, rows = np.full(len(firsts), "", object), []
        for at, row in enumerate(firsts):
            name, code = names.text(row), codes.text(row)
            product, kinds = self._meant(name), set(special_kinds(name))
            kinds.update(*(kinds_marked(column.header, column.cells.text(row)) for column in marks))
            # To translate a special unit's own name is how the analyst joins it with ordinary ones.
            is_settled = product != name and kinds == set(special_kinds(name))
            best = best_product(product, kinds.union(special_kinds(product)), self.products)
            if best != product and not is_settled:
                product = moved_to[at] = best
            if planned[row]:
                facility = self.translations.name("facility", table.cells["facility"].text(row))
                lacking = kinds.difference(special_kinds(product))
                code = "" if is_described or lacking else description_code(code) or ""
                rows.append((facility, product, name, lacking, code, totals[at]))
        if (moved := (moved_to != "")[alike]).any():
            what = "Issues were counted for a special product, by what their other columns say"
            place = f"{table.lines(moved)} ({name_list(sorted(set(moved_to) - {''}))})"
            self.findings.warn(Code.PRODUCT_ASSUMED, table.name, what, place)
        summary = pd.DataFrame(rows, columns=["facility", "product", "name", "kinds", "code", "units"])
        return _with_products(table, moved, moved_to[alike]), summary

    def _warn_of_counts(self, table: Table) -> None:
        for column in table.unknown_columns():
            header = column.header
            if (use := one_patient_use(header) or " ".join(special_kinds(header))) and _counts(column, table):
                code = Code.DEMAND_FOR_ONE_PATIENT if one_patient_use(header) else Code.SPECIAL_UNITS_JOINED
                what = (
                    f"A column seems to count {use} units, which are not kept apart from ordinary demand; to "
                    "do so, give them rows of their own, with that word in their product's name"
                )
                self.findings.warn(code, table.name, what, f"{table.place}, column {quoted(header)}")

    def _warn_of_kinds(self, product: str, rows: pd.DataFrame) -> None:
        totals = rows.groupby("facility")["units"].sum()
        for kind in sorted(set().union(*rows["kinds"])):
            special = rows[[kind in kinds for kinds in rows["kinds"]]]
            shares = (special.groupby("facility")["units"].sum() / totals).sort_values(ascending=False)
            place = counted(round(special["units"].sum()), "unit")
            for word, hospitals in (("only", shares == 1), ("mostly", (shares > HALF) & (shares < 1))):
                if hospitals.any():
                    place += f", and {word} such units went to {name_list(list(shares.index[hospitals]))}"
            own = special_name(product_named(product) or product, [kind, *special_kinds(product)])
            only_special = set(special["name"]).difference(rows["name"].drop(special.index))
            names = sorted(name for name in only_special if self.translations.means("product", name))
            own_names = [name for name in names if is_product_code(name) or kind in special_kinds(name)]
            remedy = f"plan the product {own}" if product else "plan them as a product"
            remedy += "" if all(special["name"]) else ", and give the export a column product"
            remedy += f", and translate {name_list(own_names)} to it" if own_names else ""
            what = (
                f"Demand for {kind} units is added to that for ordinary {product or 'ones'}, so a hospital "
                f"that needs them may be sent others; to keep them apart, {remedy}"
            )
            self.findings.warn(Code.SPECIAL_UNITS_JOINED, product, what, place)

    def _warn_of_codes(self, product: str, rows: pd.DataFrame) -> None:
        """A code alone does not show that its units are special, but a hospital that takes no others may."""
        units = rows.groupby(["facility", "code"])["units"].sum().unstack(fill_value=0)
        others = units.sum() - units
        stands_out = (units.div(units.sum(axis=1), axis=0) >= _OWN_CODE_SHARE) & (
            others.div(others.sum(axis=1), axis=0) <= _OTHERS_CODE_SHARE
        )
        for code in units.columns[stands_out.any()]:
            what = (
                f"Codes that go to different hospitals all count as {product or 'one product'}; if one is of "
                "irradiated or other special units, translate it to a product of its own"
            )
            place = f"{quoted(code)} at {name_list(list(units.index[stands_out[code]]))}"
            self.findings.warn(Code.PRODUCT_CODES_JOINED, product, what, place)


def _names(table: Table) -> Cells:
    return table.cells.get("product") or constant_cells("", len(table))


def _with_products(table: Table, rows: Flags, products: Texts) -> Table:
    if not rows.any():
        return table
    cells = Cells.of(np.where(rows, products, _names(table).all_texts()))
    return replace(table, cells=table.cells | {"product": cells})


def _corrected(written: Table, table: Table, left_out: Flags) -> Table:
    """`table` without the rows left out, and with a row of 0 for each total of `written` that has lost all.

    That row clears the total that an earlier load stored. A list of bags does so without it.
    """
    if table is written and not left_out.any():
        return table
    if _lists_bags(written):
        return table.take(~left_out)
    names = _names(written).all_texts()
    is_gone = left_out | (names != _names(table).all_texts())
    keys = pd.DataFrame({name: written.cells[name].codes for name in _KEY if name in written.cells})
    is_emptied = (
        pd.Series(is_gone).groupby([keys[name] for name in keys]).transform("all") & ~keys.duplicated()
    )
    rows = np.concatenate([np.flatnonzero(~left_out), np.flatnonzero(is_emptied)])
    is_added, table = np.arange(len(rows)) >= (~left_out).sum(), table.take(rows)
    if "product" in table.cells:
        table = _with_products(table, is_added, names[rows])
    units = table.cells["units"]
    return replace(
        table, cells=table.cells | {"units": Cells.of(np.where(is_added, "0", units.values[units.codes]))}
    )


def _few_valued(table: Table) -> list[ColumnProfile]:
    """The unread columns that may describe a unit. One that is ignored may too: it only has no header."""
    headers = dict(enumerate(table.unused_headers)) | {at: header for header, at in table.ignored.items()}
    columns = ((ColumnProfile(table.unused_headers[at], table.unused[at]), headers[at]) for at in headers)
    return [
        column
        for column, header in columns
        if column.distinct <= MOST_CODES
        and not _counts(column, table)
        and may_describe_units(header, column.values)
    ]


def may_describe_units(header: str, values: Collection[str]) -> bool:
    """False for a column about the patient, unless it plainly speaks of units too."""
    if not _ABOUT_THE_PATIENT.search(header) or special_kinds(header) or _ABOUT_THE_UNIT.search(header):
        return True
    return any(product_named(text) or "irrad" in text.lower() for text in values)


def _counts(column: ColumnProfile, table: Table) -> bool:
    """Whether a column's numbers may be a part of each row's units, so that a 1 is no yes."""
    return not _lists_bags(table) and column.any_value(lambda text: text.isdecimal() and text.strip("0"))


def _lists_bags(table: Table) -> bool:
    return table.row_is_a_unit or "unit_id" in table.cells


def _marking_columns(table: Table) -> Iterator[ColumnProfile]:
    """The unread columns that say which units are special. Wards such as X-ray and Neonatal do not."""

    def is_no_ward(text: str) -> bool:
        return bool(set(special_kinds(text)) - {NEONATAL})

    for column in _few_valued(table):
        header = column.header
        if marks := column.matching(partial(kinds_marked, header)):
            is_headed = _ABOUT_THE_UNIT.search(header) or not all(map(special_kinds, marks))
            is_plain = len(list(filter(is_no_ward, marks))) >= HALF * len(column.values)
            if is_headed or is_plain or any(map(product_named, marks)) or "irrad" in "".join(marks).lower():
                yield column


def _restrictions(table: Table) -> Iterator[tuple[str, Cells, Callable[[str], str | None]]]:
    """Each column that may say that a bag was not for any patient, with how to read that from a cell.

    First comes what the table translations calls the column.
    """
    yield "product", product_codes(table), restricted_use
    yield "product", _names(table), restricted_use
    if "blood_group" in table.cells:
        yield "blood_group", table.cells["blood_group"], restricted_group
    for column in _few_valued(table):
        if column.header and column.any_value(use := partial(_marked_use, column.header)):
            yield "product", column.cells, use


def _marked_use(header: str, text: str) -> str | None:
    """Only a description, a single word or a yes counts: "autologous stem cell transplant" is a diagnosis."""
    if says_yes(text):
        return one_patient_use(header) if len(header.split()) <= 2 else None
    is_a_mark = text.isalpha() and not _ABOUT_THE_JOURNEY.search(header)
    return one_patient_use(text) if is_a_mark or product_named(text) else None
