"""Sweeps: a local search on the machine sequences, for makespan and tardiness, guided by softened `paths`.

A sweep finds the tails backward, and then rebuilds each stage from left to right. Before it commits an operation it
weighs every small exchange among the operations that are next on the stage's machines.
"""

import math

from domain.solver.archive import offer
from domain.solver.budget import Slice
from domain.solver.chance import uniform
from domain.solver.default.aim import Aim, total_energy
from domain.solver.default.annealing import Course, Trail, keep_if_best
from domain.solver.default.exchanges import Lines, Stage, entering, exchange_at_front, put_in_front
from domain.solver.default.paths import LONGEST_STEP, Paths
from domain.solver.floor import NEVER, earliest_start
from domain.solver.ground import Ground
from domain.solver.jit import inlined, kernel, natural
from domain.solver.objectives import EXPEDITED, HOUR, MAKESPAN, SCHEME, TARDINESS, scheme_deviation, score_completions
from domain.solver.placement import reset_machines
from domain.solver.problem import NO_DUE, NONE

SWEEP_COST = 4  # in evaluations: a sweep takes about as long as four decodings


@kernel
def sweep(ground: Ground, paths: Paths, trail: Trail, aim: Aim, course: Course, piece: Slice) -> None:
    """Go on sweeping the ground's wolf. The first sweep with new `paths` moves nothing: it finds the heads."""
    wolf = ground.wolf
    for count in range(piece.evaluations // SWEEP_COST):
        tolerance = -math.inf
        if paths.lines.head[0] > 0:
            done = piece.done + piece.step * SWEEP_COST * count
            tolerance = course.hot * (course.cold / course.hot) ** done * HOUR / paths.softness
            _price_completions(ground, paths, aim)
        if ground.floor.obstructed:
            _sweep_once(ground, paths, tolerance, True)
        else:
            _sweep_once(ground, paths, tolerance, False)
        score_completions(ground.targets, wolf.arrival[-1], paths.finish, wolf.scores)
        wolf.scores[SCHEME] = scheme_deviation(ground.targets, wolf)
        offer(ground.archive, wolf)
        keep_if_best(trail, wolf, total_energy(aim, wolf.scores))


@inlined
def _price_completions(ground: Ground, paths: Paths, aim: Aim) -> None:
    """Set the last row of tails to the slope of the energy against each batch's head, times an hour over τ.

    A delivery pulls with its full weight when it is well late, and less and less the earlier it is.
    """
    targets, head, price, total = ground.targets, paths.lines.head, paths.price, 0.0
    for delivery in range(len(price)):
        price[delivery] = 0.0
    for batch, delivery in enumerate(targets.delivery):
        price[delivery] += head[batch]
        total += head[batch]
    for delivery, due in enumerate(targets.due):
        weight = aim.weights[TARDINESS] + aim.weights[EXPEDITED] * targets.expedited[delivery]
        if due == NO_DUE or weight == 0 or price[delivery] == 0:
            price[delivery] = 0.0
        else:
            early = min((due - paths.finish[delivery]) / paths.softness, LONGEST_STEP)
            price[delivery] = weight * targets.weight[delivery] / (1 + math.exp(early)) / price[delivery]
    for batch, delivery in enumerate(targets.delivery):
        paths.tail[-1, batch] = price[delivery] + aim.weights[MAKESPAN] / total


@inlined
def _sweep_once(ground: Ground, paths: Paths, tolerance: float, obstructed: bool) -> None:
    """`obstructed` is a constant at each call, so a plain shop's loops hold no trace of windows or changeovers."""
    floor, lines, stages = ground.floor, paths.lines, len(ground.wolf.sequence)
    for batch, ready in enumerate(paths.ready):
        lines.head[batch] = ready
    for step in range(1 - stages, stages):  # back from the last stage to the first, and forward again
        index = natural(abs(step))
        first, last = natural(floor.stage_first[index]), natural(floor.stage_first[index + 1])
        stage = Stage(first, last, paths.work, paths.tail[index], paths.changeover[index], obstructed)
        visiting = _line_up(ground, paths, stage, index)
        if step >= 0:
            _rebuild(ground, paths, stage, index, visiting, tolerance)


@inlined
def _line_up(ground: Ground, paths: Paths, stage: Stage, index: int) -> int:
    """Link the stage's operations into lines, find their tails, and count them."""
    wolf, lines = ground.wolf, paths.lines
    batches = visiting = wolf.sequence.shape[1]
    for machine in range(stage.first, stage.last):
        lines.front[machine], lines.behind[machine] = batches, paths.machine_ready[machine]
        lines.set_up_for[machine] = ground.floor.machine_family[machine] + 1
    for position in range(batches - 1, -1, -1):
        batch = natural(wolf.sequence[index, position])
        lines.onward[batch] = paths.tail[index + 1, batch] * paths.lag[index, batch]
        if wolf.machine[index, batch] > NONE:
            put_in_front(lines, stage, wolf.machine[index, batch], batch)
        else:
            stage.tail[batch] = lines.onward[batch]
            wolf.start[index, batch] = wolf.arrival[index + 1, batch] = wolf.arrival[index, batch]
            visiting -= 1
    return visiting


@inlined
def _rebuild(ground: Ground, paths: Paths, stage: Stage, index: int, visiting: int, tolerance: float) -> None:
    """Commit the stage's operations in order of start, trying an exchange before each.

    The batches that skip the stage are last in its sequence, and stay there.
    """
    floor, wolf, lines, free = ground.floor, ground.wolf, paths.lines, ground.scratch.free
    reset_machines(floor, ground.scratch, index)
    for position in range(visiting):
        machine = _next_to_start(ground, lines, stage, index)
        draw = 2 * uniform(ground.random)  # Its whole part and its fraction serve as two numbers.
        alike, limit = (floor.alike[index] > 0) & (draw < 1), tolerance * (draw - int(draw) + 1e-9)
        if exchange_at_front(lines, stage, machine, alike, limit):
            machine = _next_to_start(ground, lines, stage, index)
        batch = lines.front[machine]
        lines.front[machine] = lines.following[batch]
        lines.behind[machine] = entering(lines, stage, machine, batch) * stage.work[machine, batch]
        lines.head[batch] = lines.behind[machine] * paths.lag[index, batch]
        start = max(free[machine], wolf.arrival[index, batch])
        if stage.obstructed:
            start = earliest_start(floor, index, machine, batch, start, free[machine], lines.set_up_for[machine] - 1)
            lines.set_up_for[machine] = lines.family[batch]
        free[machine] = start + floor.duration[batch, machine]
        wolf.sequence[index, position], wolf.machine[index, batch], wolf.start[index, batch] = batch, machine, start
        wolf.arrival[index + 1, batch] = free[machine] + floor.lag[index, batch]


@inlined
def _next_to_start(ground: Ground, lines: Lines, stage: Stage, index: int) -> int:
    end_of_line = ground.wolf.sequence.shape[1]
    soonest, chosen = NEVER, 0
    for machine in range(stage.first, stage.last):
        batch = lines.front[machine]
        arrival = ground.wolf.arrival[index, natural(min(batch, end_of_line - 1))]
        start = max(ground.scratch.free[machine], arrival) + NEVER * (batch == end_of_line)
        chosen = machine if start < soonest else chosen
        soonest = min(soonest, start)
    return natural(chosen)
