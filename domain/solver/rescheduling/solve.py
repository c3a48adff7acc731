"""The entry of the search that pays for each move: it sets up the chain, and runs its tries on a budget."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache as once

import numpy as np

from domain.solver import cache
from domain.solver.budget import Budget, deadline_of, evaluations_of
from domain.solver.general.bounds import Bounds, bounds_of
from domain.solver.general.layout import Layout
from domain.solver.general.problem import GeneralProblem, GeneralSchedule
from domain.solver.general.schedules import load, plan_of
from domain.solver.general.scoring import Context, new_context, offer_layout, plans_in, working_hours
from domain.solver.general.warming import small_problem
from domain.solver.prices import Prices, nearness
from domain.solver.problem import NONE, Front, Ints, Search
from domain.solver.rescheduling.chain import EXPEDITED_WEIGHT, Chain
from domain.solver.rescheduling.tries import is_settled, run_tries, start_afresh
from domain.time.units import HOUR

EFFORT_AN_OPERATION, EFFORT_A_SECOND = 40, 50_000_000  # An evaluation is as much work as placing each operation once.
SECONDS = 2.5  # roughly the most that the default budget takes
HOT, WARM, COLD = 6.0, 3.0, 0.3  # temperatures, in moves
NEAR_REACH, FAR_REACH = 70, 500  # moves
REPAIR_SHARE, GROWING_SHARE = 0.25, 0.6  # of the budget that is left


def solve(
    prices: Prices,
    problem: GeneralProblem,
    search: Search,
    warm: Sequence[GeneralSchedule],
    progress: Callable[[float], None] | None = None,
) -> Front[GeneralSchedule]:
    """One plan: the cheapest in lateness and moves that is found from the cheapest of the `warm` schedules.

    A plan that has moved much is slow to shrink. So the search begins from one that moves little, and may move more as
    the budget is spent. The last part of the budget cools it.
    """
    free = int((problem.fixed == 0).sum())
    evaluation = EFFORT_AN_OPERATION * (free + 5)
    rate = EFFORT_A_SECOND / evaluation
    default = math.ceil(min(SECONDS * rate, 100 + 10 * free))  # whatever the search's share: it is short already
    budget = Budget(evaluations_of(replace(search, share=1.0), default), deadline_of(search), rate, progress)
    context = new_context(problem, search)
    layout, bounds = context.layout, bounds_of(context.layout)
    chain = _new_chain(context, bounds, prices)

    def anneal(part: Budget, hot: float, cold: float, *, growing: bool = False) -> None:
        effort, chain.best_number = layout.effort, chain.number
        for piece in part.slices():
            effort += piece.evaluations * evaluation
            chain.reach = NEAR_REACH * (FAR_REACH / NEAR_REACH) ** piece.done if growing else math.inf
            run_tries(layout, chain, effort, hot * (cold / hot) ** piece.done)
            if is_settled(chain):
                break
        _go_to_best(layout, chain)

    for schedule in warm:
        load(layout, plan_of(layout, schedule))
        _go_on_from_layout(layout, chain)
    _go_to_best(layout, chain)
    if chain.best_moves > NEAR_REACH:
        anneal(budget.part(REPAIR_SHARE), HOT, COLD)
        start_afresh(layout, chain)
    anneal(budget.part(GROWING_SHARE), HOT, WARM, growing=True)
    anneal(budget, WARM, COLD)
    offer_layout(context)
    return Front(plans_in(context, 1), budget.spent, bounds.makespan)


@once
def warm_up() -> None:
    """Compile or load the kernels, on a plan in which every operation has moved far."""
    problem = small_problem()
    problem = problem._replace(previous_machine=problem.mode_machine)
    starts = 100 * HOUR * np.arange(1, len(problem.ready) + 1)
    one_by_one = GeneralSchedule(problem.mode_machine, starts, starts + problem.mode_work, starts)
    with cache.compiling("rescheduling"):
        solve(Prices(1.0, 1.0, np.ones_like(problem.order)), problem, Search(evaluations=3), [one_by_one])


def _go_to_best(layout: Layout, chain: Chain) -> None:
    layout.state[:] = chain.best
    _go_on_from_layout(layout, chain)


def _go_on_from_layout(layout: Layout, chain: Chain) -> None:
    chain.cost = math.inf
    run_tries(layout, chain, 0, 0.0)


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
        nearness=np.array([nearness(ahead) for ahead in (home_time - working(problem.now)).tolist()]) * known,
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
        trouble=np.zeros(operations),
    )


def _tails(layout: Layout) -> Ints:
    """[operations]; the later steps' least work, with the transfers. What can be done at night counts for nothing."""
    problem = layout.problem
    work = np.where(problem.mode_lead > 0, problem.mode_lead, problem.mode_work)
    work = np.where(problem.mode_calendar == problem.mode_open, work, 0)
    before = np.concatenate(([0], problem.transfer[:-1]))
    total = (np.minimum.reduceat(work, problem.mode_first[:-1]) + before).cumsum()
    return total[problem.batch_first[1:] - 1][layout.batch] - total
