"""The way back to the running plan: the least scheme deviation that the objectives before it allow.

Many short heats start from different plans, and whatever is good in each one's result is fused into the best.
"""

from collections.abc import Sequence
from enum import Enum, auto
from itertools import cycle

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.state import Course
from domain.solver.flowshop.scalarisation import Aim, aim_at, near_tie
from domain.solver.flowshop.strategy.fusion import fuse
from domain.solver.flowshop.strategy.local_search import Chase, Plan
from domain.solver.flowshop.strategy.multistart import BIDDING, count_heats
from domain.solver.flowshop.strategy.starts import Bidder
from domain.solver.scores import SCHEME

# How dearly the held objectives are weighed. At first it must be possible to give a little, or no batch could pass
# through a place where it is late; in the end it must not, by as much as a second.
LOOSE, FIRM, STRICT = 15.0, 75.0, 25_000.0

HEATS, ROAMING = 0.95, 0.8  # shares of the budget, and of what is left of a heat once it has a plan to start from
EFFORT = 1  # A heat takes at least so many evaluations for each pair of batches.
NEAR_BY, FAR_OFF = Course(hot=1.5, cold=0.3), Course(hot=2.5, cold=0.3)
SETTLING, FINAL = Course(hot=0.4, cold=0.12), Course(hot=0.6, cold=0.08)


class _Start(Enum):
    """What a heat starts from."""

    BIDS = auto()
    RIVAL = auto()
    BEST = auto()
    COMPROMISE = auto()  # the best plan if the held objectives may give a little
    RUNNING = auto()


WITH_BIDS = (*[_Start.BIDS] * 3, _Start.RIVAL, *[_Start.BIDS] * 3, _Start.BEST)
WITHOUT_BIDS = (_Start.COMPROMISE, _Start.RUNNING, _Start.RIVAL, _Start.BEST)


def steady(chase: Chase, held: Sequence[int], rivals: Sequence[Plan], budget: Budget) -> None:
    """`rivals` are other plans that are as good as the best in the objectives `held`."""
    context, heats, untried = chase.context, budget.part(HEATS), list(rivals)
    loose, firm = (aim_at(context, held, SCHEME, [], near_tie(context, held), weight) for weight in (LOOSE, FIRM))
    strict = aim_at(context, held, SCHEME, firmness=STRICT)
    count = count_heats(chase, heats, EFFORT * len(chase.problem.ready))
    bidder = Bidder.for_aim(chase, loose, heats.expected * BIDDING / count)
    for start, heat in zip(cycle(WITH_BIDS if bidder else WITHOUT_BIDS), heats.split(count), strict=False):
        if chase.caught():
            return
        best = chase.leader(strict)
        if start is _Start.BIDS and bidder and (plan := bidder(heat.part(BIDDING))):
            plan = _heat(chase, plan, loose, firm, NEAR_BY, heat)
        elif start is _Start.RIVAL and untried:
            plan = _heat(chase, untried.pop(), strict, strict, NEAR_BY, heat)
        elif start is _Start.BEST:
            plan = _heat(chase, best, strict, strict, NEAR_BY, heat)
        else:
            plan = chase.leader(aim_at(context, [], SCHEME) if start is _Start.RUNNING else firm)
            plan = _heat(chase, plan, loose, firm, FAR_OFF, heat)
        if "fusion" not in chase.without and (child := fuse(context, strict, best, plan)):
            chase.judge(child, strict, heats if heats.done < 1 else budget)
    if not chase.caught():
        chase.resequence(chase.leader(strict), strict, FINAL, budget)


def _heat(chase: Chase, plan: Plan, roaming: Aim, settling: Aim, course: Course, budget: Budget) -> Plan:
    return chase.resequence(chase.resequence(plan, roaming, course, budget.part(ROAMING)), settling, SETTLING, budget)
