"""What a replay says of how the rule was set, and of the costs that products share."""

from collections.abc import Iterator, Mapping, Sequence

from bloodnet.analysis.past_region import PastRegion
from bloodnet.findings import name_list, quoted
from bloodnet.region.region import Region
from bloodnet.stock.order_up_to import DaysOfStock
from bloodnet.stock.paid_vans import paid_vans
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.simulation.accounts import Accounts


def rule_notes(
    past: PastRegion, product: str, days: DaysOfStock, given: Sequence[float | None]
) -> Iterator[str]:
    places = zip(("at hospitals", "at stores"), given, days[:2], strict=True)
    if chosen := [where for where, typed, used in places if typed is None and used is not None]:
        yield (
            f"The rule's days {' and '.join(chosen)} are the best that were found, with hindsight. "
            "To compare with your own, give --hospital-days and --store-days."
        )
    problem = past.problems[product]
    if any(
        not problem.network.facilities.is_origin[problem.network.links.tail[link]]
        for link in paid_vans(problem)
    ):
        lack = f"{days.trigger:.0%} of its target" if days.trigger else "a unit"
        yield (
            f"The rule sends a van that has a fixed cost once a shelf on its way lacks {lack}, or is nearly "
            "out. That is the best trigger that was found, with hindsight."
        )
    if any(past.problems[name].network.links.notice.any() for name in (product, problem.family)):
        yield (
            "Both policies start with a diary like today's, and then book their own donors. The rule books "
            f"any slower sessions for about {days.standing:.0%} of the use, and fills up from the quickest."
        )


def sharing_notes(region: Region, problem: ProductProblem, accounts: Mapping[str, Accounts]) -> Iterator[str]:
    """How the costs that it shares are shown. `accounts` are those of all that is replayed with it."""
    product, family = problem.product.name, region.components_of(problem.family)
    for payer in (name for name in family if name in accounts and accounts[name].pays_for_donations):
        yield (
            f"The whole cost of {quoted(problem.family)} is counted under {quoted(payer)}, which needs most "
            "donations. Any other component bears only its own making, donors and delivery. A component's "
            "units collected are those that were made, and those that its own donors were booked for."
        )
    if lacking := [name for name in family if name not in accounts]:
        yield f"{name_list(lacking)} cannot be replayed, so no donors are booked for that."
    paid, links = paid_vans(problem), region.links
    rounds = {van.name for vans in paid.values() for van in vans if van.is_round}
    is_on_van = links["link"].isin(problem.network.links.id[list(paid)]) | links["round"].isin(rounds)
    carried = set(links["product"][is_on_van])  # a blank is every product
    others = [name for name in sorted(region.products["product"]) if name != product and carried & {"", name}]
    if set(others) & accounts.keys():
        yield "A van's fixed cost is shared by units. Each product counts the trip, so do not add up trips."
    if absent := [name for name in others if name not in accounts]:
        yield (
            "Under both policies, this product bears the whole fixed cost of the vans that it shares with "
            f"{name_list(absent)}, as they are not replayed together. So do not add up their trips or costs."
        )
