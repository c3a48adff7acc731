"""The shop run backward. A short plan for it is a short plan for the real one, which dispatching forward may miss."""

import numpy as np

from domain.solver.flowshop.solution import Solution
from domain.solver.problem import NO_DUE, NONE, Ints, Problem


def reversed_shop(problem: Problem) -> Problem:
    """Of a problem with no windows. Ready times, dates and the previous plan have no mirror image and are dropped."""
    return problem._replace(
        stage_first=problem.stage_first[-1] - problem.stage_first[::-1],
        duration=problem.duration[:, ::-1],
        ready=np.zeros_like(problem.ready),
        transfer=np.roll(problem.transfer[::-1], -1),
        changeover=problem.changeover[::-1].transpose(0, 2, 1),
        machine_ready=np.zeros_like(problem.machine_ready),
        machine_family=np.full_like(problem.machine_family, NONE),
        due=np.full_like(problem.due, NO_DUE),
        previous_machine=np.full_like(problem.previous_machine, NONE),
        fixed_makespan=0,
    )


def turned_round(solution: Solution, machines: int) -> tuple[Ints, Ints]:
    """The real machines of a wolf of the reversed shop, and times in the order of its real starts."""
    return np.where(solution.machine == NONE, NONE, machines - 1 - solution.machine)[::-1], -solution.arrival[:0:-1]
