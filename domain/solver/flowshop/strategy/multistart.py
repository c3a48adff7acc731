"""The pursuit of one objective: many wolves run a short heat, and the best of them run on.

One long run settles early on how the plan begins and ends, and is then bound to that choice.
"""

import math
from collections.abc import Callable, Sequence
from itertools import cycle

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.state import Course
from domain.solver.flowshop.scalarisation import Aim
from domain.solver.flowshop.strategy.local_search import Chase, Plan
from domain.solver.flowshop.strategy.starts import MANY_BATCHES, Bidder, Dispatcher, ReversedDispatcher
from domain.solver.imogwo.archive import EQUAL
from domain.solver.problem import Ints
from domain.solver.scores import EXPEDITED, MAKESPAN, TARDINESS

MOST_HEATS = 64
HEATS, SEMIFINALS = 0.65, 0.45  # shares of the budget that is left
BIDDING = 0.7  # the most of a heat that it takes
BIDDING_HEATS = 5  # for each that is dispatched
TRIAL = (0.15, 0.05)  # for dispatching and then refining, where bids would otherwise have the only heat
RESEQUENCING = Course(hot=1.0, cold=0.1)
RESCUING = Course(hot=2.0, cold=0.3)  # With fixed work ahead of it, tardiness has fewer and deeper valleys.
AFTER_BIDDING = Course(hot=0.25, cold=0.02)  # Bids have found the valley, and more heat would lose it.
QUENCH = 0.2  # The final ends this much colder, to tell apart plans that differ by seconds.

Start = Callable[[Budget], Plan | None]


def pursue(chase: Chase, aim: Aim, orders: Sequence[Ints], budget: Budget) -> list[Plan]:
    """Plan afresh, from bids and from the best of these first-stage orders. Returns the heats' unbeaten plans."""
    leader, for_makespan, rescheduling = chase.leader(aim), aim.focus == MAKESPAN, chase.context.targets.rescheduling
    count = count_heats(chase, budget, effort=8 if for_makespan else 50)
    share = 0.5 if for_makespan else 0.75  # of a heat, for finding the plan that it starts from
    dispatcher = Dispatcher(chase, aim, [*orders, leader.order], budget)
    starts: list[tuple[Start, float]] = [(dispatcher, share)]
    if count > 1 and ReversedDispatcher.suits(chase, aim):
        starts.append((ReversedDispatcher(chase, aim, budget), share))
    if count > 1 and rescheduling:  # Much work has gone into the running plan already.
        starts.append((lambda _: leader, share))
    course = RESCUING if rescheduling and aim.focus == TARDINESS else RESEQUENCING
    for_dates = aim.focus in (EXPEDITED, TARDINESS) and not chase.caught()
    plans = [leader]
    if for_dates and (bidder := Bidder.for_aim(chase, aim, budget.expected * HEATS * BIDDING / count)):
        if count == 1 and len(chase.problem.ready) > MANY_BATCHES and (plan := dispatcher(budget.part(TRIAL[0]))):
            # In a large shop the prices may not settle in time, and only refining shows which start is better.
            plans.append(chase.refine(plan, aim, course, budget.part(TRIAL[1])))
        bids: list[tuple[Start, float]] = [(bidder, BIDDING)] * BIDDING_HEATS
        starts, course = [bids[0], starts[0], *bids[1:], *starts[1:]], AFTER_BIDDING
    for (start, opening), heat in zip(cycle(starts), budget.part(HEATS).split(count), strict=False):
        if not chase.caught() and (plan := start(heat.part(opening))):
            plans.append(chase.refine(plan, aim, course, heat))
    _finals(chase, aim, plans, course, budget)
    least = chase.leader(aim).energy
    return [plan for plan in plans if plan.energy <= least + EQUAL]


def count_heats(chase: Chase, budget: Budget, effort: float) -> int:
    """More budget buys more heats and longer ones alike. One takes at least `effort` evaluations for each batch."""
    count = math.sqrt(budget.expected / (effort * len(chase.problem.ready)))
    return 1 if "heats" in chase.without else max(1, min(int(count), MOST_HEATS))


def _finals(chase: Chase, aim: Aim, plans: list[Plan], course: Course, budget: Budget) -> None:
    """The best quarter run again, and then the best of all."""
    plans = sorted(plans, key=lambda plan: plan.energy)
    if (count := len(plans) // 4) > 1:
        runs = zip(plans, budget.part(SEMIFINALS).split(count), strict=False)
        plans = [*(chase.refine(plan, aim, course, run) for plan, run in runs if not chase.caught()), *plans[count:]]
    if plans and not chase.caught():
        best = min(plans, key=lambda plan: plan.energy)
        chase.refine(best, aim, course._replace(cold=course.cold * QUENCH), budget)
