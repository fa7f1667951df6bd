"""Solves a `QuadraticProgram`, with PIQP (an interior point solver) and Newton's method.

`solve_qp` starts from scratch: PIQP comes close, and Newton's method puts each flow exactly in place.
`solve_warm` starts from a nearby solution, and needs PIQP only for small subproblems.

PIQP's tolerances are absolute, so its problem is scaled to numbers near 1, whatever the region's units.
"""

from dataclasses import replace

import numpy as np
import piqp
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats
from bloodnet.solver.newton import newton
from bloodnet.solver.quadratic_program import Laplacian, QpSolution, QuadraticProgram

_MOST_ROUNDS = 8
_MONEY_UNIT_RATIO = 1e3  # of one round to the next
_PIQP_ITERATIONS = 60
_FINISHING_STEPS = 60
_FINISHING_WEIGHT = 1e-2  # the first proximal weight is high, as PIQP's flows are better than its prices
_LONGEST_MOVE = 1e3  # how many of its units a flow may move in one round
_HIGHEST_COST = 1e2  # how many units of money a unit of flow may cost

_WARM_STEPS = 80  # Newton steps that take about as long as `solve_qp`
_STEPS_BETWEEN_SUBPROBLEMS = 20
_SUBPROBLEM_RADII = (1, 2, 3)
_LARGEST_SUBPROBLEM = 0.5  # as a share of all nodes
_LARGE_IMBALANCE = 1e-3  # as a share of a node's outflow


def solve_qp(program: QuadraticProgram, laplacian: Laplacian) -> QpSolution:
    """The program's optimum, or the closest solution found if that is not `converged`.

    PIQP gets right only the pieces whose cost is large in its unit of money. If Newton's method cannot
    finish the rest, PIQP solves for a correction in a smaller unit (iterative refinement).
    """
    rough = QpSolution(np.zeros(len(program.cost)), np.zeros(len(program.required_balance)))
    likely = _likely_flows(program)
    # Only a required balance can force a flow that earns nothing, or a price below 0.
    forced = program.required_balance.any()
    price_limit = program.cost + program.slope * likely if forced else -program.cost
    money_unit = float((likely * price_limit).max(initial=0.0)) / _HIGHEST_COST
    if money_unit == 0:
        return newton(program, laplacian, rough, _FINISHING_STEPS)
    for attempt in range(_MOST_ROUNDS):
        rough = _interior_point(program, rough, _flow_units(program, rough, likely, money_unit), money_unit)
        start = rough if forced else QpSolution(rough.flow, np.clip(rough.price, 0.0, price_limit.max()))
        solution = newton(program, laplacian, start, _FINISHING_STEPS * (attempt + 1), _FINISHING_WEIGHT)
        if solution.converged:
            break
        money_unit /= _MONEY_UNIT_RATIO
    return solution


@np.errstate(over="ignore", invalid="ignore")  # a distant start may overflow; it then does not converge
def solve_warm(program: QuadraticProgram, laplacian: Laplacian, start: QpSolution) -> QpSolution:
    """The program's optimum, or a solution that is not `converged` if `solve_qp` would be faster.

    Where many linear links must take over from a closed one, Newton's method needs a step for each, and every
    step works on the whole network. PIQP solves that part alone in a fraction of the time.
    """
    if not program.is_large:
        return newton(program, laplacian, start, _WARM_STEPS)
    solution = newton(program, laplacian, start, _STEPS_BETWEEN_SUBPROBLEMS)
    for radius in _SUBPROBLEM_RADII:
        if solution.converged:
            break
        nodes = _around_imbalances(program, solution, radius)
        if 0 < nodes.mean() < _LARGEST_SUBPROBLEM:
            solution = _solve_subproblem(program, solution, nodes)
        solution = newton(program, laplacian, solution, _STEPS_BETWEEN_SUBPROBLEMS)
    return solution


def least_norm_flows(tied: QuadraticProgram, laplacian: Laplacian, flow: Floats) -> Floats:
    """The flows x on these pieces that minimize Σ (start + x)², with the same balances as `flow`."""
    squares = replace(
        tied,
        cost=tied.start,
        slope=np.ones(len(flow)),
        required_balance=tied.inflow(flow) - tied.outflow(flow),
        flow_floor=flow.max(initial=tied.flow_floor),  # the balances are no more exact than this
        price_floor=tied.flow_floor,
    )
    return solve_qp(squares, laplacian).flow


def _likely_flows(program: QuadraticProgram) -> Floats:
    """An estimate of each piece's flow if it is used, for scaling: the largest demand downstream."""
    supplies = np.where(program.head == program.outside, program.width, 0.0)
    need = program.outflow(supplies) + np.abs(program.required_balance)
    need[-1] = np.inf
    while (more := (likely := np.minimum(program.width, need[program.head])) > need[program.tail]).any():
        np.maximum.at(need, program.tail[more], likely[more])
    return np.minimum(program.width, likely / program.multiplier)


def _flow_units(program: QuadraticProgram, near: QpSolution, likely: Floats, money_unit: float) -> Floats:
    """Each piece's unit of flow: the least of its likely flow, M / |profit| and √(M / slope).

    M is the most that a unit may cost: `_HIGHEST_COST` units of money.
    """
    highest_cost = _HIGHEST_COST * money_unit
    with np.errstate(divide="ignore", over="ignore"):
        affordable = np.minimum(
            highest_cost / np.abs(program.profit(near.flow, near.price)),
            np.sqrt(highest_cost / program.slope),
        )
    return np.minimum(affordable, np.maximum(likely, near.flow))


def _interior_point(
    program: QuadraticProgram, near: QpSolution, unit: Floats, money_unit: float
) -> QpSolution:
    """Have PIQP find the correction to a solution, with each piece's flow in its own unit."""
    movable = unit > 0
    part, at, unit = program.only(movable), near.flow[movable], unit[movable]
    balance, nodes, node_unit = _balance_matrix(part, unit)
    residual = (part.required_balance + part.outflow(at) - part.inflow(at))[nodes]
    # The slight curvature keeps the flow round a cycle that costs nothing from growing without limit.
    curvature = part.slope * unit * unit / money_unit + 1e-8
    cost = -part.profit(at, near.price) * unit / money_unit
    room = (part.width - at) / unit
    # Each bound slows PIQP down, and a flow that costs something needs no upper one.
    room = np.where(room < _LONGEST_MOVE, room, np.where(cost > 1e-4, np.inf, _LONGEST_MOVE))
    steps = np.arange(len(at) + 1)
    solver = piqp.SparseSolver()
    solver.settings.max_iter = _PIQP_ITERATIONS
    solver.settings.preconditioner_iter = 0
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 1e-6
    solver.settings.eps_duality_gap_rel = 1e-8
    solver.setup(
        sparse.csc_matrix((curvature, steps[:-1], steps), shape=(len(at), len(at))),
        cost,
        balance,
        residual / node_unit,
        x_l=np.maximum(-at / unit, -_LONGEST_MOVE),
        x_u=room,
    )
    solver.solve()  # its status is not read: any answer is a start for Newton's method
    if not np.isfinite(solver.result.x.sum() + solver.result.y.sum()):
        return near
    flow, price = near.flow.copy(), near.price.copy()
    flow[movable] = np.clip(at + unit * solver.result.x, 0.0, part.width)
    price[nodes] -= solver.result.y * money_unit / node_unit
    return QpSolution(flow, price)


def _balance_matrix(program: QuadraticProgram, unit: Floats) -> tuple[sparse.csc_matrix, Flags, Floats]:
    """The balance equations, which nodes have one, and the unit of each.

    A node in use has a row, divided by its largest entry. That entry is the row's unit.
    """
    ends = np.column_stack([program.tail, program.head]).ravel()
    values = np.column_stack([-unit, program.multiplier * unit]).ravel()
    largest = np.zeros(len(program.required_balance))
    np.maximum.at(largest, ends, np.abs(values))
    nodes = largest > 0
    nodes[-1] = False
    real = nodes[ends]
    rows, starts = (np.cumsum(nodes) - 1)[ends[real]], np.append(0, np.cumsum(real)[1::2])
    matrix = sparse.csc_matrix(
        (values[real] / largest[ends[real]], rows, starts), shape=(int(nodes.sum()), len(unit))
    )
    matrix.sum_duplicates()
    return matrix, nodes, largest[nodes]


def _around_imbalances(program: QuadraticProgram, solution: QpSolution, radius: int) -> Flags:
    """The nodes that do not balance, and those within `radius` pieces of them.

    A used piece with no slope counts as no distance, as the prices at its ends cannot move apart.
    """
    flow = solution.flow
    inner = (program.tail != program.outside) & (program.head != program.outside) & (program.width > 0)
    component = program.components((flow > 0) & (flow < program.width) & (program.slope == 0))
    tail, head = component[program.tail[inner]], component[program.head[inner]]
    chosen = np.zeros(len(component), bool)
    allowed = _LARGE_IMBALANCE * (program.outflow(flow) + program.flow_floor)
    chosen[component[np.abs(program.excess(flow)) > allowed]] = True
    for _ in range(radius):
        touching = chosen[tail] | chosen[head]
        chosen[tail[touching]] = chosen[head[touching]] = True
    return chosen[component]


def _solve_subproblem(program: QuadraticProgram, solution: QpSolution, nodes: Flags) -> QpSolution:
    """Solve for these nodes, with the prices at all others fixed. Those others become the outside."""
    pieces = nodes[program.tail] | nodes[program.head]
    part = program.only(pieces)
    # At a fixed price a facility would take any amount, so it is offered at most twice what it passes on now.
    most_taken = np.where(nodes, np.inf, 2 * program.outflow(solution.flow))
    most_taken[program.outside] = np.inf
    part = replace(
        part,
        cost=part.cost - part.price_difference(solution.price * ~nodes),
        width=np.minimum(part.width, most_taken[part.head] / part.multiplier),
    ).within(nodes)
    solved = solve_qp(part, Laplacian.of_part(part))
    flow, price = solution.flow.copy(), solution.price.copy()
    flow[pieces], price[nodes] = solved.flow, solved.price[: part.outside]
    return QpSolution(flow, price)
