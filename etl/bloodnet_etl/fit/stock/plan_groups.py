"""Chooses the blood groups that a product is planned by, and their shares of patients and of donors.

Tables may record groups in more or less *detail*: not at all, by ABO, or by ABO and RhD. A plan is as
detailed as both the stock and the demand allow, but plasma is never planned by RhD.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, Finding, name_list
from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.region import Region

NO_GROUPS, ABO, ABO_AND_RH = 0, 1, 2
_RECORDED = {NO_GROUPS: "no blood groups", ABO: "ABO groups with no RhD"}
_PLANNED = {NO_GROUPS: "as one group", ABO: "by ABO alone"}
_PLASMA_BY_ABO = (
    "RhD plays no part in plasma, so it is planned by ABO. In a minimum, a maximum, a firm order or a "
    "forecast, AB+ or AB- means AB, and rows for both add up. The same goes for O, A and B."
)
_SHARES_TOLERANCE = 0.02  # how far typed shares may be from adding up to 1, for rounding
_OTHER_RHD = str.maketrans("+-", "-+")

UnitsByGroup = Mapping[str, float]


def detail_of(group: str) -> int:
    return NO_GROUPS if not group else ABO_AND_RH if group[-1] in "+-" else ABO


def at_detail(group: str, detail: int) -> str:
    """The group, less what this detail does not record.

    >>> [at_detail("AB-", detail) for detail in (NO_GROUPS, ABO, ABO_AND_RH)]
    ['', 'AB', 'AB-']
    """
    return ("", group.rstrip("+-"), group)[detail]


def usual_detail(units: UnitsByGroup) -> int:
    """The most detail that at least half of the units are recorded in."""
    weights = {group: amount + 1e-9 for group, amount in units.items()}  # rows of 0 units count too
    for detail in (ABO_AND_RH, ABO):
        detailed = sum(weight for group, weight in weights.items() if detail_of(group) >= detail)
        if weights and 2 * detailed >= sum(weights.values()):
            return detail
    return NO_GROUPS


def units_by_group(table: pd.DataFrame, column: str = "units") -> dict[str, float]:
    """The sums of a column by group, without its blanks."""
    sums = table.dropna(subset=column).groupby("blood_group")[column].sum()
    return dict(zip(sums.index, sums.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class PlanGroups:
    names: list[str]  # sorted; [""] for a plan with no groups
    patient_share: Floats
    has_patient_share: bool  # it was typed, and not taken from the history
    ignores_rhd: bool = False  # it is plasma, planned by ABO

    def meant_by(self, written: str) -> str:
        """The group that a row of limits, orders or forecasts speaks of. Of plasma, AB- means AB."""
        return at_detail(written, ABO) if self.ignores_rhd else written

    @property
    def detail(self) -> int:
        return detail_of(self.names[0])

    def members(self, group: str) -> Flags:
        """The plan's groups that a recorded group may be: A is A+ or A-, and in a plan by ABO, A+ is A."""
        detail = min(detail_of(group), self.detail)
        return np.array([at_detail(name, detail) == at_detail(group, detail) for name in self.names])

    def split(self, group: str) -> Floats:
        """The share of a recorded group's units that each of the plan's groups takes."""
        members = self.members(group)
        weights = self.patient_share * members if self.patient_share[members].any() else members * 1.0
        return weights / max(weights.sum(), 1e-300)

    def summed(self, units: UnitsByGroup) -> Floats:
        """Units by the plan's groups. Those with no group say nothing of the shares, and are left out."""
        counted = (group for group in sorted(units) if group or self.detail == NO_GROUPS)
        return sum((units[group] * self.split(group) for group in counted), np.zeros(len(self.names)))


class GroupChoice:
    """Chooses one product's groups and shares. Its assumptions and warnings gather in its attributes."""

    def __init__(self, region: Region) -> None:
        self._region, self._is_plasma = region, region.ignores_rhd(region.products["product"].iloc[0])
        self.assumed: list[str] = []
        self.findings: list[Finding] = []

    def groups(self, on_hand: UnitsByGroup, demand: UnitsByGroup, demand_detail: int) -> PlanGroups:
        """`demand` is the units asked for, by group as recorded; `demand_detail` is its usual detail."""
        typed = self._typed("patient_share")
        detail = self._detail(on_hand, max(demand_detail, usual_detail(typed)))
        chosen = self._names(detail, demand)
        even = PlanGroups(chosen, np.ones(len(chosen)), False)
        recorded = even.summed(
            {group: units for group, units in demand.items() if detail_of(group) >= detail}
        )
        has_typed = detail > NO_GROUPS and usual_detail(typed) >= detail
        if has_typed and demand_detail < detail:
            self.assumed.append(f"Demand has {_RECORDED[demand_detail]}, so it is split by patient_share.")
        shares = self._shares("patient_share", even, recorded)
        return PlanGroups(chosen, shares, has_typed, self._is_plasma and detail == ABO)

    def donor_share(self, groups: PlanGroups, demand: UnitsByGroup) -> Floats:
        if not self._typed("donor_share") and len(groups.names) > 1:
            self.assumed.append("Donors have the same mix of groups as patients, as no donor_share is given.")
        demand_units = groups.summed(demand)
        return self._shares(
            "donor_share", groups, demand_units if demand_units.any() else groups.patient_share
        )

    def _typed(self, column: str) -> dict[str, float]:
        return units_by_group(self._region.blood_groups, column)

    def _detail(self, on_hand: UnitsByGroup, of_demand: int) -> int:
        of_stock = usual_detail(on_hand) if on_hand else of_demand
        if self._is_plasma:
            of_stock, of_demand = min(of_stock, ABO), min(of_demand, ABO)
        detail = min(of_stock, of_demand)
        if of_stock < of_demand:
            text = (
                f"The stock has {_RECORDED[detail]}, though the demand has more, so the product is planned "
                f"{_PLANNED[detail]}. Give each unit its full blood_group in stock."
            )
            self.findings.append(Finding(Code.STOCK_LACKS_GROUP_DETAIL, "stock", text))
        elif of_demand < of_stock:
            text = (
                f"The demand has {_RECORDED[detail]}, though the stock has more, so the product is planned "
                f"{_PLANNED[detail]}. Give each group's patient_share in blood_groups to plan by them."
            )
            self.findings.append(Finding(Code.DEMAND_LACKS_GROUP_DETAIL, "demand_history", text))
        elif self._is_plasma and detail == ABO:
            self.assumed.append(_PLASMA_BY_ABO)
        elif detail < ABO_AND_RH:
            self.assumed.append(
                f"The tables have {_RECORDED[detail]}, so the product is planned {_PLANNED[detail]}."
            )
        return detail

    def _names(self, detail: int, demand: Iterable[str]) -> list[str]:
        """The groups, at this detail, that any table mentions."""
        region = self._region
        tables = (
            region.stock,
            region.blood_groups,
            region.minimum_stock,
            region.links,
            region.demand_forecast,
            region.firm_orders,
        )
        written = {*demand, *(group for table in tables for group in table["blood_group"].unique())}
        found = {at_detail(group, detail) for group in written if detail_of(group) >= detail}
        for group in written:  # an ABO group that no table has with its RhD must still have a place
            if detail_of(group) == ABO < detail and not found & {f"{group}+", f"{group}-"}:
                found |= {f"{group}+", f"{group}-"}
        return sorted(found) or [""]

    def _shares(self, column: str, groups: PlanGroups, fallback: Floats) -> Floats:
        """The typed shares. What they leave of 1 goes to the other groups, in proportion to `fallback`."""
        typed = self._typed(column)
        if len(groups.names) == 1:
            return np.ones(1)
        if self._is_plasma and sum(typed.values()) < 1 - _SHARES_TOLERANCE:  # O-'s share alone is not O's
            typed = {name: share for name, share in typed.items() if name.translate(_OTHER_RHD) in typed}
        shares = groups.summed(typed)
        blank = ~np.any([np.zeros(len(shares), bool), *map(groups.members, filter(None, typed))], axis=0)
        weights = fallback * blank if (fallback * blank).any() or typed else blank * 1.0
        if weights.any():
            shares = shares + max(1 - shares.sum(), 0) * weights / weights.sum()
        total = float(shares.sum())
        if not total:
            raise InputError(f"blood_groups: every {column} is 0. Give the shares, or leave them all blank.")
        if abs(total - 1) > _SHARES_TOLERANCE:
            text = f"blood_groups: {column} adds up to {total:.0%}, and was scaled to 100%."
            self.findings.append(Finding(Code.SHARES_SCALED, "blood_groups", text))
        if column == "donor_share" and (lacking := blank & (shares < 1e-9) & (fallback > 0)).any():
            text = (
                "blood_groups gives no donor_share for "
                f"{name_list(np.array(groups.names)[lacking].tolist())}, "
                "so collections are taken to bring none."
            )
            self.findings.append(Finding(Code.NO_DONOR_SHARE, "blood_groups", text))
        # Shares that already add up stay as they are, to the last digit, so that an export reads back.
        return shares if abs(total - 1) < 1e-12 else shares / total


def in_plan_groups(rows: pd.DataFrame, groups: PlanGroups) -> pd.DataFrame:
    """The rows, with each blood group cut down to the plan's detail."""
    planned = {group: at_detail(group, groups.detail) for group in rows["blood_group"].unique()}
    return rows.assign(blood_group=rows["blood_group"].map(planned).astype("str"))


def refuse_groups_without_rhd(table: str, rows: pd.DataFrame, groups: PlanGroups) -> None:
    if vague := sorted(g for g in rows["blood_group"].unique() if g and detail_of(g) < groups.detail):
        raise InputError(
            f"{table}: the blood_group {name_list(vague)} has no RhD, though the stock and the demand have. "
            f"Write {vague[0]}+ or {vague[0]}-."
        )
