"""Sweeps: a local search on the machine sequences, for makespan and tardiness, guided by softened `paths`.

A sweep finds the tails backward, and then rebuilds each stage from left to right. Before it commits an operation it
weighs every small exchange among the operations that are next on the stage's machines.
"""

import math

from domain.solver.budget import Slice
from domain.solver.flowshop.annealing.state import Cooling, RunState, keep_if_best
from domain.solver.flowshop.context import SearchContext, offer_solution
from domain.solver.flowshop.instance import NEVER, earliest_start
from domain.solver.flowshop.objectives import scheme_deviation, score_completions
from domain.solver.flowshop.placement import reset_machines
from domain.solver.flowshop.scalarisation import Scalarisation, total_energy
from domain.solver.flowshop.sweeps.exchanges import Lines, StagePaths, entering, exchange_at_front, put_in_front
from domain.solver.flowshop.sweeps.paths import LONGEST_STEP, Paths
from domain.solver.jit import inlined, kernel, natural
from domain.solver.problem import NO_DUE, NONE
from domain.solver.random_numbers import uniform
from domain.solver.scores import EXPEDITED, MAKESPAN, SCHEME, TARDINESS
from domain.time.units import HOUR

SWEEP_COST = 4  # in evaluations: a sweep takes about as long as four decodings


@kernel
def sweep(
    context: SearchContext, paths: Paths, run: RunState, scalarisation: Scalarisation, cooling: Cooling, piece: Slice
) -> None:
    """Go on sweeping the context's solution. The first sweep with new `paths` moves nothing: it finds the heads."""
    solution = context.solution
    for count in range(piece.evaluations // SWEEP_COST):
        tolerance = -math.inf
        if paths.lines.head[0] > 0:
            done = piece.done + piece.step * SWEEP_COST * count
            tolerance = cooling.hot * (cooling.cold / cooling.hot) ** done * HOUR / paths.softness
            _price_completions(context, paths, scalarisation)
        if context.instance.obstructed:
            _sweep_once(context, paths, tolerance, True)
        else:
            _sweep_once(context, paths, tolerance, False)
        score_completions(context.targets, solution.arrival[-1], paths.finish, solution.scores)
        solution.scores[SCHEME] = scheme_deviation(context.targets, solution)
        offer_solution(context, solution)
        keep_if_best(run, solution, total_energy(scalarisation, solution.scores))


@inlined
def _price_completions(context: SearchContext, paths: Paths, scalarisation: Scalarisation) -> None:
    """Set the last row of tails to the slope of the energy against each batch's head, times an hour over τ.

    A delivery pulls with its full weight when it is well late, and less and less the earlier it is.
    """
    targets, head, price, total = context.targets, paths.lines.head, paths.price, 0.0
    for delivery in range(len(price)):
        price[delivery] = 0.0
    for batch, delivery in enumerate(targets.delivery):
        price[delivery] += head[batch]
        total += head[batch]
    for delivery, due in enumerate(targets.due):
        weight = scalarisation.weights[TARDINESS] + scalarisation.weights[EXPEDITED] * targets.expedited[delivery]
        if due == NO_DUE or weight == 0 or price[delivery] == 0:
            price[delivery] = 0.0
        else:
            early = min((due - paths.finish[delivery]) / paths.softness, LONGEST_STEP)
            price[delivery] = weight * targets.weight[delivery] / (1 + math.exp(early)) / price[delivery]
    for batch, delivery in enumerate(targets.delivery):
        paths.tail[-1, batch] = price[delivery] + scalarisation.weights[MAKESPAN] / total


@inlined
def _sweep_once(context: SearchContext, paths: Paths, tolerance: float, obstructed: bool) -> None:
    """`obstructed` is a constant at each call, so a plain shop's loops hold no trace of windows or changeovers."""
    instance, lines, stages = context.instance, paths.lines, len(context.solution.sequence)
    for batch, ready in enumerate(paths.ready):
        lines.head[batch] = ready
    for step in range(1 - stages, stages):  # back from the last stage to the first, and forward again
        index = natural(abs(step))
        first, last = natural(instance.stage_first[index]), natural(instance.stage_first[index + 1])
        stage = StagePaths(first, last, paths.work, paths.tail[index], paths.changeover[index], obstructed)
        visiting = _line_up(context, paths, stage, index)
        if step >= 0:
            _rebuild(context, paths, stage, index, visiting, tolerance)


@inlined
def _line_up(context: SearchContext, paths: Paths, stage: StagePaths, index: int) -> int:
    """Link the stage's operations into lines, find their tails, and count them."""
    solution, lines = context.solution, paths.lines
    batches = visiting = solution.sequence.shape[1]
    for machine in range(stage.first, stage.last):
        lines.front[machine], lines.behind[machine] = batches, paths.machine_ready[machine]
        lines.set_up_for[machine] = context.instance.machine_family[machine] + 1
    for position in range(batches - 1, -1, -1):
        batch = natural(solution.sequence[index, position])
        lines.onward[batch] = paths.tail[index + 1, batch] * paths.lag[index, batch]
        if solution.machine[index, batch] > NONE:
            put_in_front(lines, stage, solution.machine[index, batch], batch)
        else:
            stage.tail[batch] = lines.onward[batch]
            solution.start[index, batch] = solution.arrival[index + 1, batch] = solution.arrival[index, batch]
            visiting -= 1
    return visiting


@inlined
def _rebuild(
    context: SearchContext, paths: Paths, stage: StagePaths, index: int, visiting: int, tolerance: float
) -> None:
    """Commit the stage's operations in order of start, trying an exchange before each.

    The batches that skip the stage are last in its sequence, and stay there.
    """
    instance, solution, lines, free = context.instance, context.solution, paths.lines, context.scratch.free
    reset_machines(instance, context.scratch, index)
    for position in range(visiting):
        machine = _next_to_start(context, lines, stage, index)
        draw = 2 * uniform(context.random)  # Its whole part and its fraction serve as two numbers.
        alike, limit = (instance.alike[index] > 0) & (draw < 1), tolerance * (draw - int(draw) + 1e-9)
        if exchange_at_front(lines, stage, machine, alike, limit):
            machine = _next_to_start(context, lines, stage, index)
        batch = lines.front[machine]
        lines.front[machine] = lines.following[batch]
        lines.behind[machine] = entering(lines, stage, machine, batch) * stage.work[machine, batch]
        lines.head[batch] = lines.behind[machine] * paths.lag[index, batch]
        start = max(free[machine], solution.arrival[index, batch])
        if stage.obstructed:
            start = earliest_start(instance, index, machine, batch, start, free[machine], lines.set_up_for[machine] - 1)
            lines.set_up_for[machine] = lines.family[batch]
        free[machine] = start + instance.duration[batch, machine]
        solution.sequence[index, position], solution.machine[index, batch], solution.start[index, batch] = (
            batch,
            machine,
            start,
        )
        solution.arrival[index + 1, batch] = free[machine] + instance.lag[index, batch]


@inlined
def _next_to_start(context: SearchContext, lines: Lines, stage: StagePaths, index: int) -> int:
    end_of_line = context.solution.sequence.shape[1]
    soonest, chosen = NEVER, 0
    for machine in range(stage.first, stage.last):
        batch = lines.front[machine]
        arrival = context.solution.arrival[index, natural(min(batch, end_of_line - 1))]
        start = max(context.scratch.free[machine], arrival) + NEVER * (batch == end_of_line)
        chosen = machine if start < soonest else chosen
        soonest = min(soonest, start)
    return natural(chosen)
