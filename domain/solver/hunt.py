"""The default algorithm."""

import math

import numpy as np

from domain.solver.annealing import Aim, Course, Trail, anneal
from domain.solver.archive import BEST, EQUAL
from domain.solver.budget import Budget, Slice
from domain.solver.floor import NEVER
from domain.solver.ground import Ground
from domain.solver.objectives import DELIVERY, EXPEDITED, HOUR, MAKESPAN, OBJECTIVES, SCHEME, TARDINESS
from domain.solver.problem import Floats, Problem, Search
from domain.solver.timing import Timing
from domain.solver.wolf import dispatch_in_order, follow, new_wolf


def hunt(problem: Problem, search: Search, ground: Ground, ideal: Floats, budget: Budget) -> None:
    archive = ground.archive
    trail = Trail(new_wolf(problem), new_wolf(problem), np.zeros(2))
    unit = np.array([0.3, 0.08, 0.03, 0.3, 1.0]) * ground.floor.mean_duration / HOUR
    goal = archive.goal[: len(set(search.goal)) + 1].tolist()

    def aim_at(levels: list[int], focus: int) -> Aim:
        weights = np.zeros(OBJECTIVES)
        for rank, objective in enumerate(levels):
            weights[objective] = (30.0 if rank < focus else 0.02 ** (rank - focus)) / unit[objective]
        anchored = bool(ground.targets.rescheduling and weights[SCHEME] > 0)
        punctual = bool(ground.targets.dated and weights[DELIVERY] * unit[DELIVERY] > weights[SCHEME] * unit[SCHEME])
        horizon = NEVER if MAKESPAN not in levels[:2] else 0
        return Aim(weights, Timing(anchored, punctual, levels[1] != SCHEME, horizon, 0))

    def run(aim: Aim, course: Course, part: Budget) -> None:
        row = int((archive.scores[: archive.size[0], :OBJECTIVES] @ aim.weights).argmin())
        follow(ground.wolf, archive.machine[row], archive.start[row])
        if course.dispatching:
            dispatch_in_order(ground.wolf, archive.start[row, 0].argsort(kind="stable"))
        trail.energy[:] = math.inf
        for piece in part.slices():
            anneal(ground, trail, aim, course, piece)
            if all(archive.scores[BEST, goal] <= ideal[goal] + EQUAL):
                return

    dispatch_in_order(ground.wolf, problem.due[problem.delivery].argsort(kind="stable"))
    trail.energy[:] = math.inf
    if budget.left or archive.size[0] == 1:
        anneal(ground, trail, Aim(np.zeros(OBJECTIVES), Timing()), Course(True, 1.0, 1.0), Slice(1, 0.0, 0.0))
        budget.spend(1)
    for focus, share in zip(range(1, len(goal)), (0.6, 0.6, 0.5), strict=False):
        if archive.scores[BEST, goal[focus]] > ideal[goal[focus]] + EQUAL:
            part = budget.part(share)
            if goal[focus] != SCHEME:
                run(aim_at(goal, focus), Course(True, 1.0, 0.15, 0.3), part.part(0.7))
            run(aim_at(goal, focus), Course(False, 0.5, 0.05), part)
    for objective in (SCHEME, int(archive.axes[2]), MAKESPAN):
        if archive.scores[: archive.size[0], objective].min() > ideal[objective] + EQUAL:
            aim = aim_at([EXPEDITED, objective, TARDINESS if objective == MAKESPAN else MAKESPAN], 1)
            run(aim, Course(objective != SCHEME, 1.0, 0.1), budget.part(0.5))
