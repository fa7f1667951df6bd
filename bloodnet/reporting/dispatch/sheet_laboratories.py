"""The morning sheet's page for each laboratory that separates donations: what to make today."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bloodnet.findings import counted
from bloodnet.reporting.dispatch.alerts import NOT_ON_THIS_SHEET
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.production import (
    about,
    donations_today,
    groups_not_made,
    laboratories,
    pooling,
    to_make,
)
from bloodnet.reporting.dispatch.sheet_layout import (
    WIDTH,
    Block,
    Cell,
    Field,
    paragraphs,
    row,
    table,
    text_row,
    under,
)
from bloodnet.reporting.formats import sentence_case
from bloodnet.stock.problem import Component

_FIELDS = [
    Field("Group", 150, "strong-cell"),
    Field("Make", 130, "strong-cell"),
    Field("Expected", 85, "plain-number"),
    Field("Where it goes", 265),
]
_GROUP_WIDTH = 70
_HOW_TO_READ = (
    '"At most" is a limit, and no target: make fewer if fewer donations come. What is not made today cannot '
    "be made tomorrow."
)


class LaboratoryList(NamedTuple):
    laboratory: str
    name: str
    load: str  # for the summary
    blocks: list[Block]  # none, if it has nothing to separate


def laboratory_lists(products: Sequence[DispatchFigures], failed: Sequence[str]) -> Iterator[LaboratoryList]:
    """`failed` names the products whose runs failed."""
    by_name = {one.labels.product: one for one in products}
    kinds: dict[str, dict[str, Component]] = {}  # the components of each kind of donation
    for one in products:
        for each in filter(None, [one.problem.component, *one.problem.separated_into]):
            kinds.setdefault(each.made_from, {})[each.product] = each
    separated: dict[tuple[str, str], list[str]] = {}
    for kind, components in kinds.items():
        # Only the donations' own run can tell a laboratory that separates from one that just tests.
        knowing = [by_name[name] for name in ([kind] if kind in by_name else components)]
        for name, at in {(one.labels.names[at], at) for one in knowing for at in laboratories(one)}:
            separated.setdefault((name, at), []).append(kind)
    for (name, at), own in sorted(separated.items()):
        blocks, loads = [], []
        has_work = any(at in one.production_today["facility"].tolist() for one in products)
        for kind in own:
            expected = donations_today(by_name[kind]).get(at, {}) if kind in by_name else None
            blocks += _donations(kind, expected)
            has_work |= expected is None or any(expected.values())
            for product, component in kinds[kind].items():
                load, section = _product(at, component, by_name.get(product), product in failed)
                blocks += section
                loads.append(f"{product} {load}")
        blocks += paragraphs([_HOW_TO_READ], "spaced")
        load = "\n".join(loads) if has_work else "no donations expected"
        yield LaboratoryList(at, name, load, blocks if has_work else [])


def _donations(kind: str, expected: dict[str, float] | None) -> list[Block]:
    if expected is None:
        return paragraphs([f"This sheet cannot say how many donations of {kind} to expect."], "notice")
    in_all = counted(round(sum(expected.values())), "donation")
    blocks = paragraphs([f"Expect about {in_all} of {kind} today."], "notice")
    if groups := list(filter(None, expected)):
        fields = [Field(group, min(WIDTH // len(groups), _GROUP_WIDTH), "plain-number") for group in groups]
        blocks += table(fields, [[about(expected[group]) for group in groups]])
    return blocks


def _product(
    laboratory: str, component: Component, figures: DispatchFigures | None, has_failed: bool
) -> tuple[str, list[Block]]:
    """A few words for the summary, and its section of the page."""
    title = sentence_case(component.product)
    heading = [row(Cell(title, 230, "subtitle"), Cell(pooling(component), WIDTH - 230, "subtitle-note"))]

    def section(blocks: Sequence[Block]) -> list[Block]:
        return under(heading, blocks, [text_row(f"{title}, continued", "subtitle")])

    if has_failed or (figures and figures.is_made_as_usual):
        return "as usual", section(paragraphs(["NO ORDERS: make it as usual."], "alert"))
    if figures is None:
        return "not on this sheet", section(paragraphs([f"{NOT_ON_THIS_SHEET}: ask the analyst."], "alert"))
    lines = [line for line in to_make(figures) if line.laboratory == laboratory]
    if not lines:
        return "none", section(
            paragraphs([f"Make NONE today: no {component.product} of any group."], "notice")
        )
    rows: list[list[str | int]] = [
        [line.group or "any group", line.words.upper(), about(line.expected), line.goes] for line in lines
    ]
    if others := groups_not_made(figures, lines):
        rows.append([", ".join(others), "NONE", "", ""])
    return f"about {round(sum(line.expected for line in lines)):,}", section(table(_FIELDS, rows))
