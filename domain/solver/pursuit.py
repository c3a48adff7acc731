"""The pursuit of one aim: many wolves run a short heat, and the best of them run on.

One long run settles early on how the plan begins and ends, and is then bound to that choice.
"""

import math
from collections.abc import Callable, Sequence
from itertools import cycle

from domain.solver.aim import Aim, aim_at
from domain.solver.annealing import Course
from domain.solver.budget import Budget
from domain.solver.chase import STILL, Chase, Plan
from domain.solver.ground import new_ground
from domain.solver.objectives import MAKESPAN, SCHEME
from domain.solver.problem import Ints, Search
from domain.solver.reversal import reversed_shop, turned_round
from domain.solver.seeds import seed_orders

MOST_ENTRANTS = 64
Entrant = Callable[[Budget], Plan | None]


def pursue(chase: Chase, aim: Aim, orders: Sequence[Ints], budget: Budget) -> None:
    """Plan afresh, from the best of these first-stage orders."""
    leader = chase.leader(aim)
    count = _entrants(chase, budget, 8 if aim.focus == MAKESPAN else 100)
    starts = [_dispatcher(chase, aim, [*orders, leader.order], budget)]
    mirrors = aim.focus == aim.weights.argmax() == MAKESPAN and not len(chase.ground.floor.windows)
    if count > 1 and mirrors and "reversal" not in chase.without:
        starts.append(_reversed_dispatcher(chase, aim, budget))
    heats, plans = budget.part(0.55), [leader]
    course = Course(0.4, 0.05)
    for start, heat in zip(cycle(starts), heats.split(count), strict=False):
        if not chase.caught() and (plan := start(heat.part(0.45 if aim.focus == MAKESPAN else 0.6))):
            plans.append(chase.refine(plan, aim, course, heat))
    _finals(chase, aim, plans, course, budget)


def steady(chase: Chase, held: Sequence[int], budget: Budget) -> None:
    """Come as near to the running plan as the objectives `held` allow, from the best plan and from the running one."""
    ground = chase.ground
    aim, strict = (aim_at(ground, held, SCHEME, firmness=firmness) for firmness in (10.0, 1000.0))
    starts = [chase.leader(strict), chase.leader(aim_at(ground, [], SCHEME))]
    rounds, count = budget.part(0.88), _entrants(chase, budget, 600)
    plans = [
        chase.resequence(start, aim, Course(5.0, 0.7), heat)
        for start, heat in zip(cycle(starts), rounds.part(0.6).split(count), strict=False)
        if not chase.caught()
    ]
    _finals(chase, aim_at(ground, held, SCHEME, firmness=30.0), plans, Course(2.0, 0.5), rounds)
    if not chase.caught():
        chase.resequence(chase.leader(strict), strict, Course(0.5, 0.05), budget)


def _entrants(chase: Chase, budget: Budget, effort: float) -> int:
    """More budget buys more heats and longer ones alike."""
    count = math.sqrt(budget.expected / (effort * len(chase.problem.ready)))
    return 1 if "heats" in chase.without else max(1, min(int(count), MOST_ENTRANTS))


def _finals(chase: Chase, aim: Aim, plans: list[Plan], course: Course, budget: Budget) -> None:
    """The best quarter run again, and then the best of those."""
    for keep, share in ((len(plans) // 4, 0.45), (1, 1.0)):
        if keep > 1 or share == 1:
            best = sorted(plans, key=lambda plan: plan.energy)[:keep]
            runs = zip(best, budget.part(share).split(keep), strict=False)
            plans = [
                chase.refine(plan, aim, course if share < 1 else course._replace(cold=course.cold * 0.2), run)
                for plan, run in runs
                if not chase.caught()
            ]


def _dispatcher(chase: Chase, aim: Aim, orders: Sequence[Ints], budget: Budget) -> Entrant:
    tried = [chase.dispatch(order, aim, STILL, budget.part(1, 1)) for order in orders]
    order = orders[min(range(len(orders)), key=lambda index: plan.energy if (plan := tried[index]) else math.inf)]
    smoothing = (
        0.4 * aim.weights[MAKESPAN]
        if aim.focus == MAKESPAN
        else 0.0 / 0.06 / (chase.ground.floor.mean_duration / 3.6e6)
    )
    course = Course(1.0, 0.17, smoothing=float(smoothing))
    return lambda heat: chase.dispatch(order, aim, course, heat)


def _reversed_dispatcher(chase: Chase, aim: Aim, budget: Budget) -> Entrant:
    problem = reversed_shop(chase.problem)
    ground = new_ground(problem, Search(front_size=1))._replace(random=chase.ground.random)
    mirror = Chase(problem, ground, chase.without)
    orders = [problem.ready.argsort(kind="stable")] if "seeds" in chase.without else seed_orders(problem, ground.floor)
    dispatch = _dispatcher(mirror, aim_at(ground, [], MAKESPAN), orders, budget)

    def entrant(heat: Budget) -> Plan | None:
        if not dispatch(heat):
            return None
        plan = Plan(math.inf, *turned_round(mirror.trail.best, len(problem.machine_ready)))
        return chase.resequence(plan, aim, STILL, budget.part(1, 1))

    return entrant
