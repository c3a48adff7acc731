"""Setting up the chain, and running its tries on a budget."""

import math
import os

import numpy as np

from domain.solver.budget import Budget
from domain.solver.general.bounds import Bounds
from domain.solver.general.layout import Layout
from domain.solver.general.problem import GeneralSchedule
from domain.solver.general.rescheduling.chain import EXPEDITED_WEIGHT, Chain
from domain.solver.general.rescheduling.tries import run_tries
from domain.solver.general.schedules import load, plan_of, schedule_of
from domain.solver.general.scoring import Context, working_hours
from domain.solver.prices import Prices, nearness
from domain.solver.problem import NONE, Ints
from domain.solver.scores import HOUR

EFFORT_AN_OPERATION = 40
K = [1, 30, 0.3, 4, 1, 20, 0.2, 4, 0.05, 1, 0.4, 0.03, 0.1, 0.25, 0.6, 12, 2.0, 0.2]


def search(context: Context, bounds: Bounds, prices: Prices, starts: list[GeneralSchedule], budget: Budget) -> GeneralSchedule:
    layout = context.layout
    chain = _new_chain(context, bounds, prices)
    for schedule in starts:
        load(layout, plan_of(layout, schedule))
        chain.cost = math.inf
        run_tries(layout, chain, 0, 0.0)
    _go_to_best(layout, chain)
    evaluation, effort = EFFORT_AN_OPERATION * (int((layout.problem.fixed == 0).sum()) + 5), layout.effort
    for piece in budget.slices():
        effort += piece.evaluations * evaluation
        run_tries(layout, chain, effort, K[16] * (K[17] / K[16]) ** piece.done)
    _go_to_best(layout, chain)
    if os.environ.get("STATS"):
        print(round(chain.best_cost, 1), round(chain.best_moves, 1), chain.number, chain.best_number, chain.stats.reshape(-1, 4).astype(int).tolist())
    search.cost = chain.best_cost
    return schedule_of(layout)


def _go_to_best(layout: Layout, chain: Chain) -> None:
    layout.state[:], chain.cost = chain.best, math.inf


def _new_chain(context: Context, bounds: Bounds, prices: Prices) -> Chain:
    layout = context.layout
    problem, operations = layout.problem, layout.operations

    def working(time: int) -> int:
        return round(working_hours(layout, time) * HOUR)

    unused = problem.previous_start
    home_mode = plan_of(layout, GeneralSchedule(problem.previous_machine, unused, unused, unused))[0]
    home_time = np.array([working(time) for time in problem.previous_start.tolist()])
    known = problem.previous_machine != NONE
    work = np.minimum.reduceat(problem.mode_work, problem.mode_first[:-1])
    return Chain(
        random=context.random,
        home_mode=home_mode,
        home_time=home_time,
        nearness=nearness(home_time - working(problem.now)) * known,
        tail=_tails(layout),
        late_rate=problem.weight * (1 + EXPEDITED_WEIGHT * problem.expedited) / prices.move / HOUR,
        late_fee=prices.on_time[problem.order] * (prices.newly_late / prices.move),
        moves_an_hour=1 / prices.move,
        published_end=max(working(problem.fixed_makespan), int(((home_time + work) * known).max())),
        placed_in=np.zeros(operations, np.int64),
        hurried_in=np.zeros(layout.batches, np.int64),
        heap=np.zeros(3 * operations, np.int64),
        turn=np.zeros(operations, np.int64),
        kept=np.zeros(layout.size, np.int64),
        best=np.zeros(layout.size, np.int64),
        best_cost=math.inf,
        moved=np.zeros(operations, np.int64),
        late=np.zeros(layout.batches, np.int64),
        soonest_end=bounds.completion[problem.delivery],
        k=np.array(K, float),
        stats=np.zeros(24),
    )


def _tails(layout: Layout) -> Ints:
    """[operations]; the later steps' least work, with the transfers. What can be done at night counts for nothing."""
    problem = layout.problem
    work = np.where(problem.mode_lead > 0, problem.mode_lead, problem.mode_work)
    work = np.where(problem.mode_calendar == problem.mode_open, work, 0)
    before = np.concatenate(([0], problem.transfer[:-1]))
    total = (np.minimum.reduceat(work, problem.mode_first[:-1]) + before).cumsum()
    return total[problem.batch_first[1:] - 1][layout.batch] - total
