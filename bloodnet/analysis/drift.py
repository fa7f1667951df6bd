"""Warn when a plan differs so much from an earlier one that a person should look."""

from bloodnet.findings import Code, Finding, quoted, some
from bloodnet.model.plan import Plan
from bloodnet.model.run import Run, plan_totals

# A move is sharp if it is more than this share of the earlier figure.
_SHARP_TOTAL = 0.2
_SHARP_SUPPLY = 0.5
# A move below this share of the average supply is a small clinic's ordinary ups and downs.
_LEAST_SUPPLY_MOVE = 0.25


def sharp_moves(earlier: Run, plan: Plan) -> list[Finding]:
    """One warning that names what moved sharply since the earlier run, or none."""
    totals = plan_totals(plan)
    supply = dict(zip(plan.demand_points["facility"], plan.supply, strict=True))
    moves = [
        f"{label} from {earlier.totals[name]:,.7g} to {totals[name]:,.7g}"
        for name, label in (("collected", "units collected"), ("objective", "total cost"))
        if abs(totals[name] - earlier.totals[name]) > _SHARP_TOTAL * earlier.totals[name]
    ]
    before = earlier.demand_points.set_index("facility")["projected_demand"].to_dict()
    floor = _LEAST_SUPPLY_MOVE * earlier.totals["delivered"] / len(before)
    change = {name: abs(now - before[name]) for name, now in supply.items() if name in before}
    moved = [name for name, size in change.items() if size > max(_SHARP_SUPPLY * before[name], floor)]
    moved.sort(key=change.__getitem__, reverse=True)
    if moved:
        each = (f"{quoted(name)} from {before[name]:,.4g} to {supply[name]:,.4g}" for name in moved)
        moves.append(f"supply to {some(each, len(moved))}")
    if not moves:
        return []
    text = (
        f"The plan moved sharply since run {earlier.run_id}: {'; '.join(moves)}. `bloodnet diff` shows why."
    )
    return [Finding(Code.PLAN_MOVED_SHARPLY, "", text)]
