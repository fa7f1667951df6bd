"""The products of a draft, and the translations that lead to them from an export's names and codes.

The names and codes of one product are joined, or a plan would miss some. Special units, such as irradiated
ones, are never joined with ordinary ones: a hospital that needs them would be sent the others.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog, name_list, quoted
from bloodnet.region.tables.settings import IGNORE
from bloodnet.region.translations import Translations
from bloodnet.region.values.isbt import description_code, is_product_code, restricted_use
from bloodnet.region.values.products import RED_CELLS
from bloodnet.region.values.special_units import kinds_marked, special_kinds
from bloodnet.region.values.statuses import is_no_demand
from bloodnet.region.values.text import id_key
from bloodnet_etl.draft.draft import Answer, Draft, as_row
from bloodnet_etl.draft.product_meanings import (
    Product,
    descriptions_of,
    flag_header,
    implied_product,
    marking_columns,
    products_of_values,
)
from bloodnet_etl.draft.samples import MEASURE_WORDS, plain_words
from bloodnet_etl.draft.settings_and_translations import units_by
from bloodnet_etl.read.tables.special_demand import SpecialDemand
from bloodnet_etl.read.tables.table import Table


def draft_products(tables: Sequence[Table], draft: Draft, stock: bool, folder_name: str) -> None:
    """Translate each name or code to its product, and list the products, ordinary red cells first."""
    values = units_by("product", tables)
    implied, why = implied_product(tables, folder_name, stock)
    products = products_of_values(values, tables, implied)
    if any(map(flag_header, tables)) or (stock and not values):
        draft.assumed.append(why)
    if not values:
        draft.unnamed_product = implied.name
    _leave_out_restricted(tables, values, draft)
    if any(table.across == "product" for table in tables):
        _ask_about_columns(products, draft)
    _draft_names(products, draft, may_ask=stock or len(values) > 1)
    _translate_descriptions(tables, values, draft)
    translations = draft.translator(provisional=True)
    parted = _parted_by_marks(tables, products, translations) if stock else tables
    _settle_marks(tables, parted, products, draft, stock)
    totals = Counter[str]()
    for text, units in units_by("product", parted).items():
        totals[translations.name("product", text)] += round(units)
    del totals[IGNORE]
    if values and not totals:
        raise InputError(f"translations.csv: every product means {IGNORE}, so there is nothing to plan.")
    draft.products = sorted(
        totals, key=lambda name: (Product.named(name) != Product(RED_CELLS), -totals[name])
    )
    _tell_of_special_units(draft, stock)


def _parted_by_marks(
    tables: Sequence[Table], products: dict[str, Product], translations: Translations
) -> Sequence[Table]:
    """The tables as they are read if each kind that a column such as Irradiated marks has its own product."""
    if not (marked := {kind for kinds in _unnamed_kinds(tables, products).values() for kind in kinds}):
        return tables
    names = {translations.name("product", text) for text in products}
    named = set(map(Product.named, names))
    mixes = [mix for count in range(len(marked)) for mix in combinations(marked, count + 1)]
    special = {Product(one.family, one.kinds.union(mix)) for one in named if one.family for mix in mixes}
    names |= {one.name for one in special - named}
    parted = SpecialDemand(names, translations, FindingLog()).read(tables)
    # The reader leaves a 0 under the former name, to clear a stored total.
    return [table.take(~table.cells["units"].where("0".__eq__)) for table in parted]


def _unnamed_kinds(tables: Sequence[Table], products: dict[str, Product]) -> dict[str, set[str]]:
    """For each column that marks special units, the kinds that their products' own names do not have."""
    known = {id_key(text): product.kinds for text, product in products.items()}
    unnamed: dict[str, set[str]] = {}
    for header, beside in marking_columns(tables):
        for key, texts in beside.items():
            kinds = {kind for text in texts for kind in kinds_marked(header, text)}
            unnamed.setdefault(header, set()).update(kinds - known.get(key, frozenset()))
    return unnamed


def _settle_marks(
    tables: Sequence[Table], parted: Sequence[Table], products: dict[str, Product], draft: Draft, stock: bool
) -> None:
    """Ignore each column whose marks the products' names have too, and tell of those that are lost."""
    known = {text: Product.named(text) for text in units_by("product", parted)} | products
    lost = _unnamed_kinds(parted, known)
    for header, kinds in _unnamed_kinds(tables, products).items():
        listed = " or ".join(sorted(lost.get(header) or kinds))
        marks = f"column {quoted(header)} marks {listed} units"
        if not kinds:
            draft.columns.append((IGNORE, Answer(header)))
        elif not lost.get(header):
            draft.assumed.append(f"The {marks}. Your stock must mark them too, or name their product.")
        elif not stock:
            draft.assumed.insert(0, f"The {marks}, and a run adds them to ordinary ones of the same name.")
        else:
            draft.columns.append((IGNORE, Answer(header, is_open=True)))
            draft.questions.insert(
                0,
                f"columns.csv: the {marks}, which no translation can part from ordinary ones. In the export "
                f'and in your stock, name their product as in "RBC {min(lost[header])}". Or write that '
                f"header in the blank row for {IGNORE}: a hospital that needs them may then be sent others.",
            )


def _leave_out_restricted(tables: Sequence[Table], values: Iterable[str], draft: Draft) -> None:
    """A bag that was given for one patient is no demand on the stock, and no other patient's supply."""
    given, descriptions = draft.translator(), descriptions_of(tables)
    for text in (text for text in values if not given.has_row("product", text)):
        described = (
            texts[0] for texts in descriptions.get(id_key(text), ()) if all(map(restricted_use, texts))
        )
        if use := restricted_use(text) or restricted_use(next(described, "")):
            draft.translations["product", text] = Answer(IGNORE)
            draft.assumed.append(f"{quoted(text)} is left out, as it is {use} (translations.csv).")


def _ask_about_columns(products: dict[str, Product], draft: Draft) -> None:
    """Of columns such as "RBC requested" and "RBC issued", only one is demand."""
    given, alike = draft.translator(), defaultdict(list)
    for header, product in products.items():
        alike[product].append(header)
    for product, headers in alike.items():
        unsettled = [header for header in headers if not given.has_row("product", header)]
        is_doubtful = any(map(is_no_demand, headers)) or (
            len(headers) > 1 and any(MEASURE_WORDS.search(plain_words(header)) for header in headers)
        )
        if product.family and unsettled and is_doubtful:
            draft.translations |= {
                ("product", header): Answer(product.name, is_open=True) for header in unsettled
            }
            draft.questions.append(
                f"translations.csv: is each of the columns {name_list(unsettled)} demand? Under means, write "
                f"{product.name} if it is, or {IGNORE} if it is not, or if another column has its units."
            )


def _draft_names(products: dict[str, Product], draft: Draft, may_ask: bool) -> None:
    """Give each name and code a row of translations, unless it has one or is planned under that very name."""
    given = draft.translator(provisional=True)
    answered = {text: name for text in products if (name := given.means("product", text))}
    free = {text: one for text, one in products.items() if text not in answered}
    codes = [text for text, one in free.items() if may_ask and not one.family and _is_code(text)]
    sizes = Counter([*free.values(), *map(Product.named, set(answered.values()))])

    def planned(text: str) -> str:
        product = free[text]
        # A product's only name stays, unless the analyst's answers about codes must meet it.
        keeps_its_name = sizes[product] == 1 and Product.named(text) == product and not codes
        return product.name if text in codes or (product.family and not keeps_its_name) else text

    names = {text: planned(text) for text in free}
    rows = _shortened(names)
    for text, name in names.items():
        if name != text:
            draft.translations["product", rows[text]] = Answer(name, is_open=text in codes)
    if asked := _distinct(rows[text] for text in codes):
        draft.questions.append(
            f"translations.csv: which product is each of the codes {name_list(asked)}? Under means, write "
            f"{RED_CELLS}, platelets, plasma or another name, or {IGNORE}. Irradiated and other special "
            f"units need a name of their own, such as irradiated {RED_CELLS}, or a hospital that needs "
            "them may be sent ordinary ones."
        )
    for name in _distinct(names.values()):
        joined = _distinct(rows[t] for t in names if names[t] == name != t and t not in codes)
        if joined:
            doubt = (
                f" If one is irradiated or otherwise special, make it mean, say, irradiated {name}. To "
                "dispatch that, add its rows to products.csv and links.csv."
            )
            has_doubt = sum(map(_is_code, joined)) > 1 and not special_kinds(name)
            draft.assumed.append(
                f"The product {name} is {name_list(joined)} (translations.csv).{doubt * has_doubt}"
            )


def _shortened(names: dict[str, str]) -> dict[str, str]:
    """What each one's row translates: five characters of an ISBT 128 code, if they say all that matters."""
    short = {text: (is_product_code(text) and description_code(text)) or text for text in names}
    meanings = Counter(code for code, _ in {(short[text], name) for text, name in names.items()})
    return {text: short[text] if meanings[short[text]] == 1 else text for text in names}


def _translate_descriptions(tables: Sequence[Table], values: Collection[str], draft: Draft) -> None:
    """Translate the names beside the codes too, as the stock may have only those."""
    translations, descriptions = draft.translator(), descriptions_of(tables)
    names = {text: translations.name("product", text) for text in values}
    taken = set(map(id_key, (*names, *names.values(), *translations.of("product"))))
    meanings: dict[str, set[str]] = defaultdict(set)
    for code in filter(_is_code, names):
        for text in (text for texts in descriptions.get(id_key(code), ()) for text in texts):
            meanings[text].add(names[code])
    for text, (name, *others) in meanings.items():
        if not others and id_key(text) not in taken and Product.named(text) == Product.named(name):
            draft.translations["product", text] = Answer(name)
            taken.add(id_key(text))


def _tell_of_special_units(draft: Draft, stock: bool) -> None:
    ordinary = {one.family: name for name in draft.products if not (one := Product.named(name)).kinds}
    for name in draft.products:
        product = Product.named(name)
        if product.kinds and product.family and (other := ordinary.get(product.family)):
            rows = ", and delete its rows in products.csv and links.csv" if stock else ""
            draft.assumed.append(
                f"{quoted(name)} is a product of its own. To plan it as ordinary {other}, which may then be "
                f"sent in its place, add the row {as_row('product', name, other)} to translations.csv{rows}."
            )


def _is_code(text: str) -> bool:
    return is_product_code(text) or (" " not in text and any(map(str.isdigit, text)))


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))
