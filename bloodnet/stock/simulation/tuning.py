"""Find the order-up-to rule's best settings for some days, with hindsight."""

import itertools
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from bloodnet.stock.planner.params import FIRST_STANDING, FIRST_TRIGGERS, STANDINGS_TRIED, TRIGGERS_TRIED
from bloodnet.stock.rule_levels import Levels
from bloodnet.stock.simulation.runner import RuleTrials

Rule = TypeVar("Rule", bound=Levels)


class Search(NamedTuple):
    """For all but the last two fields of one product's levels. The first is the days at hospitals."""

    choices: Sequence[Sequence[Any]]  # for each field, rising
    trades: Sequence[tuple[int, int]] = ((0, 1),)  # fields of which more of one may stand in for the other


def best_levels(
    trials: RuleTrials,
    searches: Mapping[str, Search],
    starts: Sequence[Mapping[str, Rule]],
    cost: Callable[[dict[str, Rule]], float],
    first_triggers: Sequence[float] = FIRST_TRIGGERS,
) -> dict[str, Rule]:
    """By product. Their last two fields are the trigger, which they share, and the standing share.

    With each of the `first_triggers`, the search sets out from the two cheapest `starts`. For several
    products, whose trials are slower and many more, it takes only the cheapest.
    """
    kind: Callable[..., Rule] = type(next(iter(starts[0].values())))
    choices: list[Sequence[Any]] = [TRIGGERS_TRIED if trials.has_paid_vans else (0,)]
    fields = {}  # by product: its places among the choices, with the standing share last
    for name, search in searches.items():
        fields[name] = range(len(choices), len(choices) + len(search.choices) + 1)
        choices += [*search.choices, STANDINGS_TRIED if trials.has_slow_sessions(name) else (FIRST_STANDING,)]
    axes = np.eye(len(choices), dtype=int)
    diagonals = [
        axes[at[up]] - axes[at[down]] for name, at in fields.items() for up, down in searches[name].trades
    ]
    # A van that waits longer needs fuller shelves.
    diagonals += [axes[0] + axes[[at[0] for at in fields.values()]].sum(axis=0)] * trials.has_paid_vans

    def levels(settings: Sequence[Any]) -> dict[str, Rule]:
        own = {name: [settings[each] for each in at] for name, at in fields.items()}
        return {name: kind(*each[:-1], settings[0], each[-1]) for name, each in own.items()}

    def near(start: Mapping[str, Any], trigger: float) -> tuple[Any, ...]:
        wanted = [trigger, *(value for name in fields for value in (*start[name][:-2], start[name][-1]))]
        return tuple(values[at] for values, at in zip(choices, _places(choices, wanted), strict=True))

    tried = cache(lambda *settings: cost(levels(settings)))
    found = []
    for trigger in first_triggers if trials.has_paid_vans else (0,):
        in_turn = sorted((near(each, trigger) for each in starts), key=lambda settings: tried(*settings))
        for start in in_turn[: 1 if len(searches) > 1 else 2]:
            found.append(least_cost_settings(tried, choices, start, diagonals))
    return levels(min(found, key=lambda settings: tried(*settings)))


def least_cost_settings(
    cost: Callable[..., float],
    choices: Sequence[Sequence[Any]],
    start: Sequence[Any],
    diagonals: Sequence[Any] = (),
) -> tuple[Any, ...]:
    """A local search over rising `choices` for each of the arguments of `cost`, from near `start`.

    It takes long steps, and then single ones. It ends where no step lowers the cost: of one setting, or along
    one of the `diagonals`.

    >>> least_cost_settings(lambda x, y: abs(x - 3) + abs(y - 8), [range(10), range(10)], (0, 0))
    (3, 8)
    """

    def settings(place: tuple[int, ...]) -> tuple[Any, ...]:
        return tuple(values[at] for values, at in zip(choices, place, strict=True))

    def stepped(place: tuple[int, ...], step: Any) -> tuple[int, ...]:
        """As far that way as the cost falls."""
        near = tuple(np.clip(np.add(place, step), 0, [len(values) - 1 for values in choices]).tolist())
        return (
            stepped(near, step) if near != place and cost(*settings(near)) < cost(*settings(place)) else place
        )

    cost, axes, best = cache(cost), np.eye(len(choices), dtype=int), _places(choices, start)
    for step, way in itertools.product(2 * axes, (1, -1)):
        best = stepped(best, way * step)
    before = None
    while best != before:
        before = best
        for step, way in itertools.product([*axes, *np.array(diagonals, int)], (1, -1)):
            best = stepped(best, way * step)
    return settings(best)


def _places(choices: Sequence[Sequence[Any]], near: Sequence[Any]) -> tuple[int, ...]:
    return tuple(bisect_left(values[:-1], value) for values, value in zip(choices, near, strict=True))
