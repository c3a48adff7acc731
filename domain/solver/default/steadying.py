"""The way back to the running plan: the least scheme deviation that the objectives before it allow."""

from collections.abc import Sequence
from itertools import cycle

from domain.solver.budget import Budget
from domain.solver.default.aim import Aim, aim_at, near_tie
from domain.solver.default.annealing import Course
from domain.solver.default.chase import Chase, Plan
from domain.solver.default.pursuit import count_heats
from domain.solver.default.starts import Bidder
from domain.solver.objectives import SCHEME

# How dearly the held objectives are weighed. At first it must be possible to give a little, or no batch could pass
# through a place where it is late; in the end it must not.
LOOSE, FIRM, STRICT = 15.0, 75.0, 25_000.0

HEATS = 0.85  # of the budget
EFFORT = 20  # the least evaluations in a heat, for each batch
BIDDING, ROAMING = 0.4, 0.8  # shares of what is left of a heat
FROM_BIDS, FROM_AFAR = Course(hot=1.5, cold=0.3), Course(hot=2.5, cold=0.3)
SETTLING, FINAL = Course(hot=0.4, cold=0.12), Course(hot=0.6, cold=0.08)
PATTERN = "btbsbr"


def steady(chase: Chase, held: Sequence[int], rivals: Sequence[Plan], budget: Budget) -> None:
    """`rivals` are other plans that are as good as the best in the objectives `held`."""
    ground = chase.ground
    loose, firm = (aim_at(ground, held, SCHEME, [], near_tie(ground, held), weight) for weight in (LOOSE, FIRM))
    strict = aim_at(ground, held, SCHEME, firmness=STRICT)
    heats = budget.part(HEATS)
    count = count_heats(chase, heats, EFFORT)
    bidder = Bidder.for_aim(chase, loose, heats.expected * BIDDING / count)
    untried = list(rivals)
    for kind, heat in zip(cycle(PATTERN), heats.split(count), strict=False):
        if chase.caught():
            return
        if kind == "b" and bidder and (plan := bidder(heat.part(BIDDING))):
            _heat(chase, plan, loose, firm, FROM_BIDS, heat)
        elif kind == "t" and untried:
            _heat(chase, untried.pop(), strict, strict, FROM_BIDS, heat)
        elif kind == "s":
            _heat(chase, chase.leader(strict), strict, strict, FROM_BIDS, heat)
        elif kind == "w" or (kind == "t" and not bidder):
            _heat(chase, chase.leader(aim_at(ground, [], SCHEME)), loose, firm, FROM_AFAR, heat)
        else:
            _heat(chase, chase.leader(firm), loose, firm, FROM_AFAR, heat)
    if not chase.caught():
        chase.resequence(chase.leader(strict), strict, FINAL, budget)


def _heat(chase: Chase, plan: Plan, roaming: Aim, settling: Aim, course: Course, budget: Budget) -> None:
    """Exact starts take long to find, and are not needed to tell where the good plans lie."""
    rough = roaming._replace(timing=roaming.timing._replace(pulling=False))
    chase.resequence(chase.resequence(plan, rough, course, budget.part(ROAMING)), settling, SETTLING, budget)
