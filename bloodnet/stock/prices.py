"""What the first program says a unit is worth, as each shelf sees it."""

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.stock.collect import Outlook
from bloodnet.stock.counts import TINY
from bloodnet.stock.night import Night
from bloodnet.stock.rules_of_thumb import OLD_UNIT_LOSS
from bloodnet.stock.zones import Zones


class Prices:
    """A shelf has the prices of its main zone.

    Attributes:
        fresh_life: The days left to a unit that has just arrived, [shelf].
        fresh: What such a unit is worth, [shelf, group]; like `loss` and `substitution`.
        loss: What is lost if it expires here.
        substitution: What it costs if one of the group's patients needs a substitute.
        ageing: What a unit that is left tonight is worth less than a fresh one, [shelf, group, life].
        daily_worth: The worth of a unit in the zone on each of the next days, [shelf, group, day].
    """

    def __init__(self, night: Night, zones: Zones, outlook: Outlook) -> None:
        def by_shelf(by_zone: Floats, in_no_zone: Floats | float) -> Floats:
            return np.concatenate([by_zone, np.zeros((1, *by_zone.shape[1:])) + in_no_zone])[zones.zone]

        product, lives = night.product, np.arange(outlook.value.shape[-1])
        value = by_shelf(outlook.value, np.where(lives > 1, zones.unit_cost, -product.expiry_cost))
        value = value.clip(-product.expiry_cost, night.penalty.max(initial=zones.unit_cost))
        self.daily_worth = by_shelf(outlook.daily_worth, 0)
        self.fresh_life = product.shelf_life + 1 - np.append(zones.lead, 0)[zones.zone]
        self.fresh = value[np.arange(night.shape[0]), :, self.fresh_life]
        self.loss = self.fresh + product.expiry_cost + zones.delivery_cost[:, None]
        self.ageing = np.maximum(self.fresh[..., None] - value, 0)
        # Even units of no worth go oldest first.
        remaining = (self.fresh + product.expiry_cost + 0.05 * zones.cost_scale)[..., None] - self.ageing
        self.ageing[..., 2:] += OLD_UNIT_LOSS * remaining[..., 2:] * (1 / lives[2:] - 1 / len(lives))
        self.substitution = self._substitution_cost(night, zones)

    def _substitution_cost(self, night: Night, zones: Zones) -> Floats:
        """The penalty, and what the likely substitute is worth more. An early or a common one is likelier."""
        weight = np.zeros((night.shape[1],) * 2)  # [patient, donor]
        for patient, donors in enumerate(night.compatibility.substitutes):
            weight[patient, donors] = np.sqrt(night.mix[donors] + 0.01) * 0.5 ** np.arange(len(donors))
        dearer = self.fresh @ (weight / np.maximum(weight.sum(axis=1, keepdims=True), TINY)).T - self.fresh
        penalty = night.product.substitution_penalty
        cost = np.maximum(penalty + dearer, penalty / 2 + 0.01 * zones.cost_scale)
        return np.asarray(np.minimum(cost, night.penalty[:, None]) * weight.any(axis=1))
