"""The search context: all that the searches of one solve share."""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.instance import Instance, instance_of
from domain.solver.flowshop.objectives import Targets, scheme_deviation, score_completions, targets_of
from domain.solver.flowshop.solution import Scratch, Solution, follow, new_scratch, new_solution
from domain.solver.imogwo.archive import BEST, Archive, front_rows, new_archive, offer, scores_at
from domain.solver.jit import inlined, kernel
from domain.solver.problem import NONE, Problem, Schedule, Scores, Search
from domain.solver.random_numbers import Random, seeded
from domain.solver.scores import SCHEME


class SearchContext(NamedTuple):
    instance: Instance
    targets: Targets
    archive: Archive
    scratch: Scratch
    solution: Solution  # the one that a search begins from, or is working on
    random: Random


def new_context(problem: Problem, search: Search) -> SearchContext:
    batches, stages = problem.previous_machine.shape
    archive = new_archive((stages, batches), max(problem.ready.min(), problem.machine_ready.min()), search)
    scratch, solution = new_scratch(problem), new_solution(problem)
    return SearchContext(instance_of(problem), targets_of(problem), archive, scratch, solution, seeded(search.seed))


def admit(context: SearchContext, schedule: Schedule) -> None:
    """Score a schedule exactly as it is, and offer it to the archive."""
    follow(context.solution, schedule.machine.T, schedule.start.T)
    _score_and_offer(context)


def admit_as_best(context: SearchContext, schedule: Schedule) -> None:
    """Admit a schedule as the best plan, whatever the goal says. Nothing may be offered after it."""
    context.archive.scores[BEST] = math.inf
    admit(context, schedule)


def plans_in(archive: Archive, most: int) -> list[tuple[Schedule, Scores]]:
    """The best plan, and then the rest of the front in the order of the goal."""
    plans = []
    for row in front_rows(archive, most):
        machine = archive.machine[row].T.copy()
        plans.append((Schedule(machine, np.where(machine == NONE, 0, archive.start[row].T)), scores_at(archive, row)))
    return plans


@inlined
def offer_solution(context: SearchContext, solution: Solution) -> None:
    offer(context.archive, solution.machine, solution.start, solution.scores)


@kernel
def _score_and_offer(context: SearchContext) -> None:
    solution, completion = context.solution, context.scratch.per_batch
    for stage in range(len(solution.machine)):
        for batch, machine in enumerate(solution.machine[stage]):
            if machine != NONE:
                completion[batch] = solution.start[stage, batch] + context.instance.duration[batch, machine]
    score_completions(context.targets, completion, context.scratch.per_delivery, solution.scores)
    solution.scores[SCHEME] = scheme_deviation(context.targets, solution)
    offer_solution(context, solution)
