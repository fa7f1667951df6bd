"""A small synthetic region whose plan has a closed form, and whose figures all differ.

    Donors -- north (full) -- North Hall --+             +-- Ash General
                                           +-- the lab --+
    Donors -- south --------- South Hall --+             +-- Birch Clinic

Every cost is linear. North is the cheaper way to the lab, so it is full, and south sets the price there.
Nothing here uses bloodnet: this is what its output is checked against.
"""

import datetime as dt
import re
import statistics
from dataclasses import dataclass, field, replace
from types import SimpleNamespace

from scipy import stats

NAMES = {
    "D": "Donors",
    "N": "North Hall",
    "S": "South Hall",
    "L": "Central Lab",
    "A": "Ash General",
    "B": "Birch Clinic",
}
KINDS = ["origin", *["collection_site"] * 2, "component_lab", *["demand_point"] * 2]
# Weekly demand. The last week ends on AS_OF, and the last WINDOW weeks are fitted.
HISTORY = {
    "A": [96, 71, 118, 83, 104, 60, 140, 92, 109, 77],
    "B": [23, 31, 17, 27, 12, 38, 21, 29, 25, 33],
}
AS_OF = dt.date(2024, 3, 10)
WINDOW = 7
SHORTAGE_PENALTY = {"A": 400, "B": 150}
SURPLUS_PENALTY = {"A": 30, "B": 11}


@dataclass(frozen=True)
class Link:
    start: str
    end: str
    multiplier: float
    cost: float
    discard: float = 0  # a wasted unit
    risk: float = 0


LINKS = {
    "north": Link("D", "N", 0.95, 5, discard=7, risk=1),
    "south": Link("D", "S", 0.9, 13, discard=9, risk=6),
    "north-lab": Link("N", "L", 1, 2),
    "south-lab": Link("S", "L", 1, 3),
    "to-ash": Link("L", "A", 0.98, 4, discard=20),
    "to-birch": Link("L", "B", 1, 17),
}


@dataclass(frozen=True)
class Region:
    risk_aversion: float = 0.5
    north_capacity: float = 110
    links: dict = field(default_factory=lambda: LINKS)
    closed: str = ""

    def write(self, folder, **settings):
        settings = {
            **{"name": "Vale", "period": "week", "window": WINDOW, "fit": "range"},
            **{"risk_aversion": self.risk_aversion, **settings},
        }
        tables = {
            "facilities": [("facility", "name", "kind"), *zip(NAMES, NAMES.values(), KINDS, strict=True)],
            "links": [
                ("link,from,to,multiplier,cost_linear,discard_per_wasted_unit,risk_linear,capacity",),
                *(
                    (key, *vars(link).values(), self.north_capacity if key == "north" else "")
                    for key, link in self.links.items()
                ),
            ],
            "demand_points": [
                ("facility", "shortage_penalty", "surplus_penalty"),
                *((key, SHORTAGE_PENALTY[key], SURPLUS_PENALTY[key]) for key in HISTORY),
            ],
            "demand_history": [
                ("facility", "date", "units"),
                *(
                    (key, AS_OF - dt.timedelta(weeks=ago), units)
                    for key, weeks in HISTORY.items()
                    for ago, units in enumerate(reversed(weeks))
                ),
            ],
            "settings": [("setting", "value"), *settings.items()],
        }
        folder.mkdir(exist_ok=True)
        for name, rows in tables.items():
            (folder / f"{name}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return folder

    def unit_cost(self, key):
        link = self.links[key]
        return link.cost + link.discard * (1 - link.multiplier) + self.risk_aversion * link.risk

    def price_at_lab(self):
        return self.unit_cost("south") / self.links["south"].multiplier + self.unit_cost("south-lab")

    def service_levels(self, price):
        """The newsvendor's rule: P(demand <= supply) = (shortage penalty - c) / (both penalties)."""
        levels = {}
        for key, link in _LAST_LINK.items():
            c = (price + self.unit_cost(link)) / self.links[link].multiplier
            levels[key] = (SHORTAGE_PENALTY[key] - c) / (SHORTAGE_PENALTY[key] + SURPLUS_PENALTY[key])
        return levels

    def supply(self):
        def at(price):
            levels = self.service_levels(price)
            return {key: low + (high - low) * levels[key] for key, (low, high) in BOUNDS.items()}

        if self.closed == "L":
            return dict.fromkeys(BOUNDS, 0)
        if self.closed != "S":
            return at(self.price_at_lab())
        # The price rises until the lab sends only what north brings. What it sends is linear in the price.
        free, dear = (self._leaving_lab(at(price)) for price in (0, 1))
        supply = at((free - self.north_capacity * self.links["north"].multiplier) / (free - dear))
        if supply["B"] < BOUNDS["B"][0]:
            # Birch's penalty is the lower one, and caps the price. Birch gets what Ash leaves.
            supply = at(SHORTAGE_PENALTY["B"] - self.unit_cost("to-birch")) | {"B": 0}
            supply["B"] = self.north_capacity * self.links["north"].multiplier - self._leaving_lab(supply)
        if supply["B"] < 0:
            arriving = self.north_capacity * self.links["north"].multiplier
            supply = {"A": arriving * self.links["to-ash"].multiplier, "B": 0}
        return supply

    def _leaving_lab(self, supply):
        return sum(supply[key] / self.links[link].multiplier for key, link in _LAST_LINK.items())

    def flows(self, supply):
        needed, kept = self._leaving_lab(supply), self.links["north"].multiplier
        north = 0 if self.closed == "N" else min(self.north_capacity, needed / kept)
        rest = round(needed - north * kept, 12)
        return {
            "north": north,
            "south": rest / self.links["south"].multiplier,
            "north-lab": north * kept,
            "south-lab": rest,
            **{link: supply[key] / self.links[link].multiplier for key, link in _LAST_LINK.items()},
        }

    def plan(self):
        """The totals under their JSON names, and `flow`, `waste`, `A` and `B`."""
        supply = self.supply()
        flow = self.flows(supply)
        waste = {key: flow[key] * (1 - link.multiplier) for key, link in self.links.items()}
        points = {key: _hospital(supply[key], HISTORY[key][-WINDOW:]) for key in BOUNDS}
        risk = sum(flow[key] * link.risk for key, link in self.links.items())
        costs = {
            "operating_cost": sum(flow[key] * link.cost for key, link in self.links.items()),
            "discard_cost": sum(waste[key] * link.discard for key, link in self.links.items()),
            "risk_cost": self.risk_aversion * risk,
            "shortage_cost": sum(SHORTAGE_PENALTY[key] * points[key].shortage for key in points),
            "surplus_cost": sum(SURPLUS_PENALTY[key] * points[key].surplus for key in points),
        }
        return SimpleNamespace(
            **costs,
            **points,
            objective=sum(costs.values()),
            spent=costs["operating_cost"] + costs["discard_cost"],
            not_spent=costs["risk_cost"] + costs["shortage_cost"] + costs["surplus_cost"],
            risk=risk,
            collected=flow["north"] + flow["south"],
            delivered=sum(supply.values()),
            wasted=sum(waste.values()),
            expected_demand=sum(point.demand for point in points.values()),
            expected_shortage=sum(point.shortage for point in points.values()),
            left_over=sum(point.surplus for point in points.values()),
            flow=flow,
            waste=waste,
        )

    def with_less_loss(self, key):
        """One point less."""
        link = self.links[key]
        return replace(self, links=self.links | {key: replace(link, multiplier=link.multiplier + 0.01)})

    def backtest(self, weeks):
        """By method: each last week is planned from the WINDOW before it, and scored on its demand."""
        levels, scores = self.service_levels(self.price_at_lab()), {}
        for method, choose in _CHOICES.items():
            cost = spent = shortage = surplus = demand = stockouts = promised = 0
            for week in range(-weeks, 0):
                chosen = {key: choose(HISTORY[key][week - WINDOW : week], levels[key]) for key in HISTORY}
                flow = self.flows({key: supply for key, (supply, _) in chosen.items()})
                cost += sum(units * self.unit_cost(key) for key, units in flow.items())
                spent += sum(
                    units * (self.unit_cost(key) - self.risk_aversion * self.links[key].risk)
                    for key, units in flow.items()
                )
                for key, (supply, chance) in chosen.items():
                    real = HISTORY[key][week]
                    short, left = max(real - supply, 0), max(supply - real, 0)
                    cost += SHORTAGE_PENALTY[key] * short + SURPLUS_PENALTY[key] * left
                    shortage, surplus, demand = shortage + short, surplus + left, demand + real
                    stockouts, promised = stockouts + (short > 0), promised + chance
            scores[method] = SimpleNamespace(
                cost=cost,
                spent=spent,
                shortage=shortage,
                surplus=surplus,
                fill_rate=1 - shortage / demand,
                promised=promised / (2 * weeks),
                real=stockouts / (2 * weeks),
            )
        return dict(sorted(scores.items(), key=lambda item: item[1].cost))


_LAST_LINK = {"A": "to-ash", "B": "to-birch"}
BOUNDS = {key: (min(weeks[-WINDOW:]), max(weeks[-WINDOW:])) for key, weeks in HISTORY.items()}


def _hospital(supply, fitted):
    """For a demand uniform on [low, high]. Expected surplus - expected shortage = supply - mean."""
    low, high = min(fitted), max(fitted)
    mean = (low + high) / 2
    shortage = mean - supply if supply < low else (high - supply) ** 2 / (2 * (high - low))
    return SimpleNamespace(
        supply=supply,
        demand=mean,
        shortage=shortage,
        surplus=shortage + supply - mean,
        chance=min((high - supply) / (high - low), 1),
        seen=sum(units > supply for units in fitted) / len(fitted),
    )


def _quantile(distribution):
    """The supply for a service level, and its chance of a stockout."""
    return lambda seen, level: (
        distribution(statistics.mean(seen), statistics.stdev(seen), seen).ppf(level),
        1 - level,
    )


def _empirical(seen, level):
    supply = sorted(seen)[int(level * len(seen))]
    return supply, sum(units > supply for units in seen) / len(seen)


_CHOICES = {
    "uniform-moments": _quantile(lambda m, s, _: stats.uniform(m - 3**0.5 * s, 2 * 3**0.5 * s)),
    "uniform-range": _quantile(lambda m, s, seen: stats.uniform(min(seen), max(seen) - min(seen))),
    "normal": _quantile(lambda m, s, _: stats.norm(m, s)),
    "gamma": _quantile(lambda m, s, _: stats.gamma((m / s) ** 2, scale=s * s / m)),
    "empirical": _empirical,
    "mean": lambda seen, _: (statistics.mean(seen), 0),
}

VALE = Region()
PLAN = VALE.plan()


def saving(better):
    return PLAN.objective - better.plan().objective


def squeezed(text):
    """The lines, with two spaces for each gap between columns. Times, which vary, become TIME."""
    text = re.sub(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?(\.\d+)?Z?", "TIME", text)
    return [re.sub(" {2,}", "  ", line.strip()) for line in text.strip().split("\n")]


def shown(value, sign=""):
    """A figure as people are shown it: three digits or more."""
    size = abs(value)
    if size < 1:
        return f"{value:{sign}.3g}"
    return f"{value:{sign},.{0 if size >= 1000 else 1 if size >= 10 else 2}f}"


def assert_reads(printed, expected):
    assert squeezed(printed) == squeezed(expected)


PAST = "That week is already past: this rests on data up to 2024-03-10."
