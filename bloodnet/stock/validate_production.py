"""Is more expected to be made than the donations could give? A part of the check: see validate.py."""

from collections import Counter
from collections.abc import Iterator, Sequence

from bloodnet.findings import quoted
from bloodnet.stock.orders import Order, OrderKind
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.tables import LinkEnds
from bloodnet.stock.validate_tables import as_date, dict_rows, units_of

_ROUNDING = 0.05  # of a unit, on each order's expectation


def overdrawn_donations(problem: StockProblem, orders: Sequence[Order]) -> Iterator[str]:
    """`orders` are today's, each sound by itself. At each laboratory, in all and for each named group:

    expected ≤ yield × the donations that would reach it today if every donor came
    """
    products = {each.product.name: each for each in problem.products}
    for name, product in products.items():
        if not (component := product.component) or component.made_from not in products:
            continue
        reaching, ends = _reaching_today(products[component.made_from], orders), LinkEnds(product)
        made = [each for each in orders if each.product == name and each.kind == OrderKind.PRODUCTION]
        for laboratory in sorted({ends.tail[each.route[0]] for each in made}):
            here = [each for each in made if ends.tail[each.route[0]] == laboratory]
            for group in sorted({"", *(each.blood_group for each in here)}):
                expected = [each.expected_units for each in here if group in ("", each.blood_group)]
                most = component.units_a_donation * sum(
                    units
                    for (place, donors), units in reaching.items()
                    if place == laboratory and (not group or product.group_of(donors) in ("", group))
                )
                if sum(expected) > most + _ROUNDING * len(expected):
                    yield (
                        f"{quoted(laboratory)} is expected to make {units_of(sum(expected), group)} of "
                        f"{quoted(name)}, but today's donations could give at most {most:g}."
                    )


def _reaching_today(donations: ProductProblem, orders: Sequence[Order]) -> Counter[tuple[str, str]]:
    """By laboratory and group. "" is the donors' mix."""
    ends, reaching = LinkEnds(donations), Counter[tuple[str, str]]()
    for row in dict_rows(donations.stock):
        reaching[row["facility"], row["blood_group"]] += row["units"] * (
            as_date(row["available"]) <= donations.date
        )
    for order in orders:
        if order.product == donations.product.name and not ends.days(order.route):
            reaching[ends.head[order.route[-1]], order.blood_group] += order.units
    return reaching
