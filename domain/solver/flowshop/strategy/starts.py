"""How a heat begins: by annealing a first-stage order, or by bidding for machine time."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.state import Course
from domain.solver.flowshop.context import new_context
from domain.solver.flowshop.lagrangian.relaxation import Market, open_market, terms_for
from domain.solver.flowshop.machine_time import thrifts_around
from domain.solver.flowshop.placement import BY_ARRIVAL
from domain.solver.flowshop.scalarisation import Aim, aim_at, units_of
from domain.solver.flowshop.strategy.local_search import AS_IT_IS, Chase, Plan
from domain.solver.flowshop.strategy.reversal import reversed_shop, turned_round
from domain.solver.flowshop.strategy.seeds import seed_orders
from domain.solver.imogwo.archive import BEST
from domain.solver.problem import NONE, Ints, Search
from domain.solver.scores import LATE_ORDERS, MAKESPAN

PATIENCES = (0.0, 0.4, 0.15)  # how long a machine waits for a more urgent batch, in mean durations
SMOOTHING = 0.35  # the weight of the machines' mean finishing time, where makespan in focus has 1
HOT, REHEATED, COLD = 1.0, 0.7, 0.17
FRESH = 3  # So many heats start from the seed, and then one in so many; the rest go on from the best order so far.
MOST_ROUNDS = 200  # of bidding, in one heat
FINES = Course(hot=1.5, cold=10.0)  # for sharing a slot, in the first round and the last; a start's shift costs 1
MANY_BATCHES = 100  # With more, prices have further to rise, and the fines grow to get them there in time.
REOPENING = 8  # After so many heats the prices are forgotten, since they hold the batches in their places.


class _Found(NamedTuple):
    energy: float
    order: Ints
    rule: int


class Dispatcher:
    """Each call anneals an order for one heat. No rule is best on every shop, so the heats take turns with them."""

    def __init__(self, chase: Chase, aim: Aim, orders: Sequence[Ints], budget: Budget) -> None:
        self._chase, self._aim = chase, aim
        patient = [int(patience * chase.context.instance.mean_duration) for patience in PATIENCES]
        self._rules = [BY_ARRIVAL, 0] if aim.focus == MAKESPAN else patient
        self._smoothing = float(SMOOTHING / units_of(chase.context)[MAKESPAN])
        self._found: list[_Found] = []

        def energy(order: Ints, thrift: int) -> float:
            course = AS_IT_IS._replace(rule=self._rules[0], thrift=thrift)
            plan = chase.dispatch(order, aim, course, budget.part(1, at_most=1))
            return plan.energy if plan else math.inf

        self._seed = min(orders, key=lambda order: energy(order, chase.thrift))
        self._thrift = chase.thrift and min(thrifts_around(chase.thrift), key=partial(energy, self._seed))

    def __call__(self, budget: Budget) -> Plan | None:
        heats = len(self._found)
        fresh = heats < FRESH or heats % FRESH == 0
        turn = heats if heats < FRESH else heats // FRESH
        order, rule = self._seed, self._rules[turn % len(self._rules)]
        if not fresh:
            _, order, rule = min(self._found, key=lambda found: found.energy)
        course = Course(HOT if fresh else REHEATED, COLD, rule, self._smoothing, self._thrift)
        if plan := self._chase.dispatch(order, self._aim, course, budget):
            self._found.append(_Found(plan.energy, self._chase.trail.best.sequence[0].copy(), rule))
        return plan


class ReversedDispatcher:
    """The same on the reversed shop, whose plans are then turned round and placed in the real one."""

    @staticmethod
    def suits(chase: Chase, aim: Aim) -> bool:
        """The reversed shop knows only makespan, so nothing may outweigh that."""
        windowless = not len(chase.context.instance.windows)
        return aim.focus == aim.weights.argmax() == MAKESPAN and windowless and "reversal" not in chase.without

    def __init__(self, chase: Chase, aim: Aim, budget: Budget) -> None:
        self._chase, self._aim, self._budget = chase, aim, budget
        problem = reversed_shop(chase.problem)
        context = new_context(problem, Search(front_size=1))._replace(random=chase.context.random)
        orders = [np.arange(len(problem.ready))] if "seeds" in chase.without else seed_orders(problem, context.instance)
        self._mirror = Chase(problem, context, chase.without)
        self._dispatcher = Dispatcher(self._mirror, aim_at(context, [], MAKESPAN), orders, budget)

    def __call__(self, budget: Budget) -> Plan | None:
        if not self._dispatcher(budget):
            return None
        plan = Plan(math.inf, *turned_round(self._mirror.trail.best, len(self._mirror.problem.machine_ready)))
        return self._chase.judge(plan, self._aim, self._budget)


class Bidder:
    """Each call holds rounds of bidding for one heat, from the prices that the last one left."""

    @classmethod
    def for_aim(cls, chase: Chase, aim: Aim, evaluations: float) -> "Bidder | None":
        """None if a heat of so many evaluations has too few rounds, or the aim is not one that batches can bid for."""
        if "bidding" in chase.without or aim.timing.punctual:
            return None
        market = open_market(chase.problem, chase.context, evaluations)
        return cls(chase, aim, market) if market else None

    def __init__(self, chase: Chase, aim: Aim, market: Market) -> None:
        self._chase, self._aim, self._market, self._heats = chase, aim, market, 0
        self._terms = terms_for(chase.context, market, aim)

    def __call__(self, budget: Budget) -> Plan | None:
        market, chase = self._market, self._chase
        if self._heats % REOPENING == 0:
            market.price[:], market.users[:], market.machine[:], market.completion[:] = 0, 0, NONE, 0
        self._heats += 1
        late = min(chase.context.archive.scores[BEST, LATE_ORDERS], len(chase.problem.ready))
        crowd = math.sqrt(1 + late)  # Each late order adds to the prices.
        if not chase.context.targets.rescheduling:  # There, higher fines would outweigh the running plan.
            crowd *= math.sqrt(max(1, len(chase.problem.ready) / MANY_BATCHES))
        fines = Course(FINES.hot * crowd, FINES.cold * crowd)
        return chase.bid(market, self._terms, self._aim, fines, budget.part(1, at_most=MOST_ROUNDS * market.round_cost))
