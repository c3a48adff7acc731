"""The least weighted tardiness, by simulated annealing of the runs' machines, order and members."""

from collections.abc import Iterator

import numpy as np

from domain.solver.budget import Budget
from domain.solver.problem import NO_DUE, Floats
from domain.solver.random_numbers import Random
from domain.solver.special.dispatch import dispatch
from domain.solver.special.job_shop import JobShop, Timetable
from domain.solver.special.runs.annealing import anneal
from domain.solver.special.runs.graph import graph_of
from domain.solver.special.runs.timing import dates_of, new_agenda

# The unit of these three is what it costs to delay a typical delivery by a typical operation.
HOT, COLD = 2.0, 0.06  # the first and last temperatures
MARGIN = 1.5  # A move that is this far past its limit while it is being timed is given up.
MOVES_FOR_FULL_HEAT = 1000  # for each operation. With fewer there is no time to cool, so the start is less hot.
TIDYING_SHARE = 0.1  # of the budget, for ending early where that makes nothing later than its date
TIDYING_WEIGHT = 1e-7  # of ending early, against tardiness: it only breaks ties


def has_free_waits(shop: JobShop) -> bool:
    return not shop.has_waiting_limits


def least_tardiness(shop: JobShop, budget: Budget, random: Random) -> Timetable:
    """Anneal for tardiness, and then among plans that are as little late for early ends."""
    best = _first_plan(shop, budget)
    _anneal(shop, best, budget.part(1 - TIDYING_SHARE), random, tidying=False)
    tidied = Timetable(best.mode.copy(), best.start.copy())
    if (left := 1 - budget.done) > 0:
        _anneal(shop, tidied, budget.part(min(1.0, TIDYING_SHARE / left)), random, tidying=True)
    return min(tidied, best, key=lambda plan: _tardiness(shop, plan))


def _tardiness(shop: JobShop, timetable: Timetable) -> float:
    return float(dates_of(shop, graph_of(shop, timetable), 0.0).cost.sum())


def _first_plan(shop: JobShop, budget: Budget) -> Timetable:
    """The best that a few dispatching rules give."""
    handicaps = _handicaps(shop)
    plans = [dispatch(shop, next(handicaps))]
    plans += [dispatch(shop, handicap) for handicap in handicaps if budget.done < 0.1]
    return min(plans, key=lambda plan: _tardiness(shop, plan))


def _handicaps(shop: JobShop) -> Iterator[Floats]:
    """Earliest date first; least work for its weight first; and first come, first served."""
    problem = shop.problem
    due, weight = shop.due[problem.delivery], problem.weight[problem.delivery]
    work = np.add.reduceat(shop.least_work, problem.batch_first[:-1])
    mean_load = work.sum() / len(shop.machine_ready)
    yield np.minimum(due, due[due != NO_DUE].max() + mean_load).astype(np.float64)
    yield mean_load * np.argsort(np.argsort(-weight * (due != NO_DUE) / work, kind="stable")) / len(work)
    yield np.zeros(len(work))


def _anneal(shop: JobShop, best: Timetable, budget: Budget, random: Random, tidying: bool) -> None:
    """Improve `best` in place. Unless it is tidying, this ends as soon as nothing is late."""
    graph, operations = graph_of(shop, best), len(shop.ready)
    typical_weight = float(shop.problem.weight[shop.due != NO_DUE].mean())
    dates, agenda = dates_of(shop, graph, tidying * TIDYING_WEIGHT * typical_weight), new_agenda(shop, graph)
    # A move takes longer in a larger shop, though far from in proportion.
    moves_an_evaluation = max(1, round(operations / (1 + operations / 1000)))
    heat = budget.expected * moves_an_evaluation / (MOVES_FOR_FULL_HEAT * operations)
    hot, unit = max(COLD, HOT * min(1.0, heat)), typical_weight * graph.typical_work
    margin, excess = MARGIN * unit, 0.0
    for piece in budget.slices():
        temperature = unit * hot * (COLD / hot) ** piece.done * (TIDYING_WEIGHT * COLD if tidying else 1)
        moves = piece.evaluations * moves_an_evaluation
        excess = anneal(graph, dates, agenda, best, excess, moves, temperature, margin, random)
        if not tidying and dates.cost.sum() - excess < typical_weight / 2:
            return
