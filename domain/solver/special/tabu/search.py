"""A small population of plans, each improved by tabu search, whose offspring lie halfway between two parents."""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.budget import Budget
from domain.solver.random_numbers import Random
from domain.solver.special.dispatch import dispatch
from domain.solver.special.job_shop import JobShop, Timetable
from domain.solver.special.tabu.graph import graph_of
from domain.solver.special.tabu.walk import new_walk, take_steps

STEPS_AN_EVALUATION = 20  # which take about as long as placing every operation once
STEPS_AN_OPERATION = 100  # in one walk
MOST_MEMBERS = 20


class Member(NamedTuple):
    figures: tuple[int, int]  # the makespan, and the total work
    timetable: Timetable


def is_flexible_job_shop(shop: JobShop) -> bool:
    return not (shop.has_waiting_limits or shop.has_changeovers or shop.has_shared_runs)


def least_makespan(shop: JobShop, budget: Budget, random: Random) -> Timetable:
    """The larger the budget, the more walks it is split into, and the larger the population."""
    generator = np.random.default_rng(random)
    walks = max(1, int(budget.expected * STEPS_AN_EVALUATION / (STEPS_AN_OPERATION * len(shop.ready))))
    size = min(MOST_MEMBERS, max(2, round(math.sqrt(walks / 2))))
    population = [_improved(shop, _random_plan(shop, generator), budget.part(1 / walks), random)]
    for part in budget.split(walks - 1):
        if min(member.figures[0] for member in population) <= shop.makespan_bound:
            break
        if len(population) < size:
            population.append(_improved(shop, _random_plan(shop, generator), part, random))
            continue
        mother, father = (population[index].timetable for index in generator.choice(size, 2, replace=False))
        child = _improved(shop, _halfway(mother, father, generator), part, random)
        worst = max(range(size), key=lambda index: population[index].figures)
        if child.figures <= population[worst].figures:
            population[worst] = child
    return min(population, key=lambda member: member.figures).timetable


def _random_plan(shop: JobShop, generator: np.random.Generator) -> Timetable:
    mean_load = shop.least_work.sum() / len(shop.machine_ready)
    return dispatch(shop, mean_load * generator.random(len(shop.problem.delivery)))


def _improved(shop: JobShop, timetable: Timetable, budget: Budget, random: Random) -> Member:
    graph = graph_of(shop, timetable)
    walk = new_walk(graph, np.flatnonzero(shop.is_last))
    state = walk.state[0]
    take_steps(graph, walk, 1, random)  # This times the plan, even if no budget is left.
    for piece in budget.slices():
        take_steps(graph, walk, piece.evaluations * STEPS_AN_EVALUATION, random)
        if state.least <= shop.makespan_bound:
            break
    return Member((int(state.least), int(state.least_work)), walk.best)


def _halfway(mother: Timetable, father: Timetable, generator: np.random.Generator) -> Timetable:
    """Each operation has one parent's machine and the mean of their starts, which keeps every order that they share."""
    from_mother = generator.random(len(mother.mode)) < 0.5
    return Timetable(np.where(from_mother, mother.mode, father.mode), (mother.start + father.start) // 2)
