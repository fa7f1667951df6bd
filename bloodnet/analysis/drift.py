"""Has a plan moved so far from the one before that a person should look?"""

from bloodnet.model.plan import Plan
from bloodnet.model.run import Run, plan_totals

SHARP_TOTAL = 0.2
SHARP_SUPPLY = 0.5
# Below this share of the average supply, a clinic's move is its ordinary ups and downs.
_TOO_SMALL_TO_TELL = 0.25
_MOST_NAMED = 3


def sharp_moves(earlier: Run, plan: Plan) -> list[str]:
    totals = plan_totals(plan)
    supply = dict(zip(plan.demand_points["facility"], plan.supply, strict=True))
    moves = [
        f"{label} from {earlier.totals[name]:,.7g} to {totals[name]:,.7g}"
        for name, label in (("collected", "units collected"), ("objective", "cost"))
        if abs(totals[name] - earlier.totals[name]) > SHARP_TOTAL * earlier.totals[name]
    ]
    before = earlier.demand_points.set_index("facility")["projected_demand"].to_dict()
    floor = _TOO_SMALL_TO_TELL * earlier.totals["delivered"] / len(before)
    change = {name: abs(now - before[name]) for name, now in supply.items() if name in before}
    moved = [name for name, size in change.items() if size > max(SHARP_SUPPLY * before[name], floor)]
    moved.sort(key=change.__getitem__, reverse=True)
    moves += [
        f'supply to "{name}" from {before[name]:,.4g} to {supply[name]:,.4g}' for name in moved[:_MOST_NAMED]
    ]
    if len(moved) > _MOST_NAMED:
        moves.append(f"and supply to {len(moved) - _MOST_NAMED} more")
    if not moves:
        return []
    return [
        f"The plan moved sharply since run {earlier.run_id}: {'; '.join(moves)}. `bloodnet diff` shows why."
    ]
