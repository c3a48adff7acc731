"""`imogwo`, the default algorithm: the paper's pack, with leaders that hunt far harder than its VNS does."""

from collections.abc import Callable, Sequence

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.state import Course
from domain.solver.flowshop.context import SearchContext, admit_as_best
from domain.solver.flowshop.decoding import FlowShopDecoder
from domain.solver.flowshop.scalarisation import aim_at, varying
from domain.solver.flowshop.strategy.deviation import steady
from domain.solver.flowshop.strategy.epsilon_constraint import spread
from domain.solver.flowshop.strategy.local_search import AS_IT_IS, Chase, Plan
from domain.solver.flowshop.strategy.multistart import pursue
from domain.solver.flowshop.strategy.robust import look_ahead
from domain.solver.flowshop.strategy.seeds import due_date_order, seed_orders
from domain.solver.imogwo.archive import BEST, EQUAL
from domain.solver.imogwo.pack import WOLVES, Pack
from domain.solver.problem import Floats, Ints, Problem, Schedule, Search
from domain.solver.scores import EXPEDITED, MAKESPAN, SCHEME, TARDINESS

PACK, FRONT = 0.02, 0.12  # shares of the budget
FRONT_ON_THE_WAY = 0.05  # The way back to the running plan fills in much of the front by itself.
DATES_AHEAD = 0.08  # for the dates alone, before looking ahead
POLISHING = Course(hot=0.4, cold=0.05)


class Hunt:
    """Takes the goal's objectives one by one, then fills in the front. Stops when nothing can improve on `ideal`."""

    def __init__(self, problem: Problem, search: Search, context: SearchContext, ideal: Floats) -> None:
        self._problem, self._context, self._ideal, self._without = problem, context, ideal, search.without
        self._foresight = search.foresight
        self._chase = Chase(problem, context, search.without)
        varies = varying(context)
        goal, axes = context.archive.goal[: 1 + len(set(search.goal))], context.archive.axes[1:]
        self._goal = [objective for objective in goal.tolist() if varies[objective]] or [MAKESPAN]
        self._axes = [objective for objective in dict.fromkeys(axes.tolist()) if varies[objective]]

    def run(self, budget: Budget) -> None:
        self._make_first_plan(budget)
        finished = self._reached([*self._goal, *self._axes])
        if finished() or budget.expected < 1:
            return
        orders = [] if "seeds" in self._without else seed_orders(self._problem, self._context.instance)
        if self._foresight:
            self._plan_ahead(orders, budget)
            return
        pack = Pack(FlowShopDecoder(self._context), self._without)
        if (start := budget.part(PACK / pack.cost)).expected >= WOLVES:
            pack.run(start, finished)
            orders += pack.first_stage_orders()
        first = next((objective for objective in self._goal if objective != EXPEDITED), MAKESPAN)
        others = [] if "spread" in self._without else [objective for objective in self._axes if objective != first]
        share = FRONT_ON_THE_WAY if SCHEME in self._goal[:-1] else FRONT
        self._follow_goal(orders, budget.part(1 - share if others else 1.0))
        self._chase.caught = finished
        spread(self._chase, first, others, budget)
        if not finished() and (rest := budget.part(1 / pack.cost)).expected >= WOLVES:
            pack.run(rest, finished)

    def _plan_ahead(self, orders: Sequence[Ints], budget: Budget) -> None:
        """The dates come first here too, but the search for them only shows what can be had."""
        chase, dates = self._chase, [objective for objective in self._goal if objective in (EXPEDITED, TARDINESS)]
        chase.caught = self._reached(dates)
        if not chase.caught():
            pursue(chase, aim_at(self._context, dates[:-1], dates[-1]), orders, budget.part(DATES_AHEAD))
        chase.caught = lambda: False
        plan = look_ahead(chase, budget)
        admit_as_best(self._context, Schedule(plan.machine.T, plan.start.T))

    def _make_first_plan(self, budget: Budget) -> None:
        if budget.left or self._context.archive.size[0] == 1:
            aim, course = aim_at(self._context, [], MAKESPAN), AS_IT_IS._replace(thrift=self._chase.thrift)
            self._chase.dispatch(due_date_order(self._problem), aim, course, budget.single())

    def _follow_goal(self, orders: Sequence[Ints], budget: Budget) -> None:
        context, chase = self._context, self._chase
        rivals: list[Plan] = []
        for level, focus in enumerate(self._goal):
            held, below = self._goal[:level], self._goal[level + 1 : level + 2]
            chase.caught = self._reached([focus])
            if chase.caught() or budget.done == 1:
                continue
            part = budget.part(_share(focus, below))
            if focus == SCHEME:
                steady(chase, held, rivals, part)
            elif SCHEME not in held and self._reached([objective for objective in held if objective != EXPEDITED])():
                # Nothing hard-won is at stake, so it pays to plan afresh. Ties that need idle time are too slow here.
                ties = [objective for objective in below if objective in (MAKESPAN, TARDINESS)]
                rivals = pursue(chase, aim_at(context, held, focus, ties), orders, part)
            else:
                aim, rivals = aim_at(context, held, focus, below), []
                chase.resequence(chase.leader(aim), aim, POLISHING, part)

    def _reached(self, objectives: Sequence[int]) -> Callable[[], bool]:
        """A test of whether the best plan has met the lower bound of each of these objectives."""
        best, bounds = self._context.archive.scores[BEST], self._ideal + EQUAL
        return lambda: all(best[objective] <= bounds[objective] for objective in objectives)


def _share(focus: int, below: Sequence[int]) -> float:
    """Of what is left for the goal. The way back to the running plan is long, and improves the objectives held too."""
    if not below:
        return 1.0
    if focus == EXPEDITED:
        return 0.2
    return 0.35 if below[0] == SCHEME else 0.85
