"""A solution: a plan in the form that the decoders fill in and the local searches change."""

from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.instance import NEVER
from domain.solver.problem import NONE, Floats, Ints, Problem


class Solution(NamedTuple):
    """The first two fields say what to do and the rest what came of it. Times are milliseconds."""

    sequence: Ints  # [stages, batches]; the order in which each stage takes the batches, those that skip it included
    choice: Ints  # [stages, batches]; the machine to use, or NONE for the one that finishes first
    machine: Ints  # [stages, batches]; NONE where the stage is skipped
    start: Ints  # [stages, batches]; the arrival where the stage is skipped
    arrival: Ints  # [stages + 1, batches]; with no idle time inserted. The last row is the completion
    finishes: Ints  # [stages]; the sum of the times at which its machines finish
    scores: Floats  # [6]; in the order of `Scores`


class Scratch(NamedTuple):
    """Working space. No routine expects to find anything here."""

    free: Ints  # [machines]; when each is free
    set_up_for: Ints  # [machines]; the family of its last work
    per_batch: Ints  # [batches]
    rank: Ints  # [batches]
    per_delivery: Ints  # [deliveries]
    closer: Ints  # [deliveries]; the operation that finishes the delivery, when idle time is inserted
    target: Ints  # [stages, batches]; the starts that are wanted, when idle time is inserted


def new_solution(problem: Problem) -> Solution:
    batches, stages = problem.previous_machine.shape
    sequence, choice, machine, start, arrival = np.zeros((5, stages + 1, batches), np.int64)
    sequence[:] = np.arange(batches)
    choice[:] = NONE
    arrival[0] = problem.ready
    return Solution(
        sequence[:-1], choice[:-1], machine[:-1], start[:-1], arrival, np.zeros(stages, np.int64), np.zeros(6)
    )


def new_scratch(problem: Problem) -> Scratch:
    batches, stages = problem.previous_machine.shape
    machines, deliveries = len(problem.machine_ready), len(problem.due)
    shapes = (machines, machines, batches, batches, deliveries, deliveries, (stages, batches))
    return Scratch(*(np.zeros(shape, np.int64) for shape in shapes))


def follow(solution: Solution, machine: Ints, start: Ints) -> None:
    """Give the solution the machines and sequences of a schedule, both [stages, batches]."""
    solution.sequence[:] = np.where(machine == NONE, NEVER, start).argsort(axis=1, kind="stable")
    solution.machine[:] = machine
    solution.start[:] = start


def dispatch_in_order(solution: Solution, order: Ints) -> None:
    """Give the solution a first-stage order, and leave all else to the dispatching rule."""
    solution.sequence[:] = order
    solution.choice[:] = NONE
