"""What people decided about today's lines: firm orders and amendments. These are told before any reason."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bloodnet.findings import counted, quoted
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.production import laboratories
from bloodnet.reporting.formats import in_words
from bloodnet.stock.amendments import Action, AmendedLink, Amendment, ChangedLine
from bloodnet.stock.firm_orders import FirmOrders, FirmReasons


@dataclass(frozen=True, eq=False)
class Decisions:
    figures: DispatchFigures
    firm: FirmOrders
    groups: list[str]  # those that were asked about

    @cached_property
    def fixed(self) -> dict[str, dict[str, int]]:
        """By link and group, where "" is the total: the units that are fixed today. A kept van has none."""
        problem, units = self.figures.problem, self.firm.units[..., 0]
        links, groups = problem.network.links.id[self.firm.link], [*problem.groups, ""]
        fixed: dict[str, dict[str, int]] = {}
        for row, group in np.argwhere(~np.isnan(units)).tolist():
            fixed.setdefault(links[row], {})[groups[group]] = int(units[row, group])
        return fixed

    @cached_property
    def load(self) -> Counter[str]:
        """The units that today's vans carry on each link."""
        shipments = self.figures.tables.shipments
        return Counter({str(link): int(n) for link, n in shipments.groupby("link")["units"].sum().items()})

    @cached_property
    def _last_words(self) -> dict[str, tuple[AmendedLink, Amendment]]:
        """By link. One that was reopened stays as it was left, until the morning is planned again."""
        said = ((each, by) for by in self.figures.problem.amendments for each in by.links)
        last = {each.link: (each, by) for each, by in said if each.action is not Action.BOOK}
        return {
            link: (each, by)
            for link, (each, by) in last.items()
            if each.action is not Action.REOPEN or not by.replanned_at
        }

    @cached_property
    def changed_lines(self) -> list[ChangedLine]:
        """The lines that are no longer as the planner left them."""
        return [line for by in self.figures.problem.amendments for line in _still_changed(by)]

    @cached_property
    def _table_reasons(self) -> FirmReasons:
        return FirmReasons(replace(self.figures.problem, amendments=()))

    def leave_no_choice(self, link: str) -> bool:
        """Whether it is by a person's word that the link carries no more of the groups asked about."""
        fixed, said = self.fixed.get(link, {}), self._last_words.get(link)
        return (
            (said is not None and said[0].action in (Action.KEEP, Action.REOPEN))
            or self.load[link] >= fixed.get("", np.inf)
            or all(fixed.get(group) == 0 for group in self.groups)
        )

    def lines(self, facility: str, links: Collection[str], *, with_totals: bool = True) -> list[str]:
        """Firm orders that limit these links, and then each amendment that bears on them or on its lines."""
        lines = [line for link in links for line in self._firm_lines(link, with_totals)]
        for by in self.figures.problem.amendments:
            own = [
                self._amended_line(each, by)
                for link, (each, last) in self._last_words.items()
                if last is by and link in links
            ]
            if changed := [line for line in _still_changed(by) if self._is_of(line, facility)]:
                own = own or [f'The orders were amended by {by.who} ({by.what}): "{by.why}".']
                own.append(self._effect(facility, changed))
            lines += own
        return lines

    def _firm_lines(self, link: str, with_totals: bool) -> Iterator[str]:
        if link in self._last_words and self._last_words[link][0].action is not Action.REOPEN:
            return
        links = self.figures.problem.network.links
        if links.notice[links.id == link].any():  # its firm orders are its diary, which is told as such
            return
        for group, units in self.fixed.get(link, {}).items():
            if not units and group in ("", *self.groups):
                what = f"says that {f'no {group}' if group else 'nothing'} goes on {quoted(link)}"
            elif with_totals and not group:
                what = f"fixes {quoted(link)} at {counted(units, 'unit')} in all"
            else:
                continue
            said = self._table_reasons.of([link], [group])
            yield f"A firm order {what} today" + (f': "{said[0].text}".' if said else ".")

    def _amended_line(self, said: AmendedLink, by: Amendment) -> str:
        start, words = f"The order on {quoted(said.link)} was", f'by {by.who}: "{by.why}".'
        if said.action is Action.CANCEL:
            return f"{start} cancelled {words}"
        if said.action is Action.REOPEN:
            return f"{start} reopened {words} That did not plan it again."
        if said.action is Action.KEEP and not said.fixed:
            load = counted(self.load[said.link], "unit") if self.load[said.link] else "nothing"
            return f"{start} kept {words} It is packed or gone with {load} on it, so no more can be added."
        groups = in_words([f"{units:,} {group}" for group, units, _ in said.fixed if group])
        total = [f"{counted(units, 'unit')} in all" for group, units, _ in said.fixed if not group]
        return f"{start} fixed at {', including '.join(filter(None, [*total, groups]))}, {words}"

    def _is_of(self, line: ChangedLine, facility: str) -> bool:
        """Whether it starts there, ends there, or passes through."""
        ends = self.figures.link_ends
        return any(facility in (ends.tail.get(link), ends.head.get(link)) for link in line.link.split("; "))

    def _effect(self, facility: str, changed: list[ChangedLine]) -> str:
        # The most to make says little of how many will be made.
        makers = laboratories(self.figures) if self.figures.problem.component else []
        if not (changed := [line for line in changed if line.sender not in makers]):
            return "That changed what is to be made today."
        if self.figures.is_donations:
            donors = sum(line.now - line.was for line in changed)
            return (
                f"By that, its donors today go {'up' if donors > 0 else 'down'} by {abs(donors):,}."
                if donors
                else "That moved donors between its sessions."
            )
        added: dict[str, Counter[str]] = {"gets": Counter(), "supplies": Counter()}
        for line in (line for line in changed if line.blood_group in ("", *self.groups)):
            added["gets" if line.to == facility else "supplies"][line.blood_group] += line.now - line.was
        effects = [
            f"{verb} {in_words(each)}"
            for verb, by_group in added.items()
            if (each := [_more_or_fewer(units, group) for group, units in by_group.items() if units])
        ]
        if effects:
            return f"By that, it {', and '.join(effects)}."
        return "That changed " + ("which bags go where." if any(added.values()) else "only its other groups.")


def _still_changed(amendment: Amendment) -> tuple[ChangedLine, ...]:
    """Of today's lines. A booking is told with its session."""
    return tuple(line for line in amendment.changed_lines if not (amendment.replanned_at or line.booked_for))


def _more_or_fewer(units: int, group: str) -> str:
    """
    >>> _more_or_fewer(-3, "O-"), _more_or_fewer(1, "")
    ('3 fewer O-', '1 more unit')
    """
    noun = group or ("unit" if abs(units) == 1 else "units")
    return f"{abs(units):,} {'more' if units > 0 else 'fewer'} {noun}"
