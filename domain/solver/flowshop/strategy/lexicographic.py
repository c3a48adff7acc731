"""`imogwo`, the default algorithm: the paper's pack, followed by a lexicographic search from its archive."""

from collections.abc import Callable, Sequence

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.orders import DispatchRule
from domain.solver.flowshop.context import SearchContext, admit_as_best
from domain.solver.flowshop.decoding import FlowShopDecoder
from domain.solver.flowshop.placement import BY_ARRIVAL
from domain.solver.flowshop.scalarisation import scalarise, varying
from domain.solver.flowshop.seeds import due_date_order, seed_orders
from domain.solver.flowshop.strategy.deviation import minimise_deviation
from domain.solver.flowshop.strategy.epsilon_constraint import fill_front
from domain.solver.flowshop.strategy.large_shop import meet_dates
from domain.solver.flowshop.strategy.local_search import ONE_EVALUATION, LocalSearch, ScoredPlan
from domain.solver.flowshop.strategy.multistart import multistart
from domain.solver.flowshop.strategy.parameters import parameters_without
from domain.solver.flowshop.strategy.robust import plan_robustly
from domain.solver.imogwo.archive import BEST, EQUAL
from domain.solver.imogwo.pack import WOLVES, Pack
from domain.solver.problem import Floats, Ints, Problem, Schedule, Search
from domain.solver.scores import EXPEDITED, MAKESPAN, SCHEME, TARDINESS


class LexicographicSearch:
    """Minimises the goal's objectives one by one, and then fills in the front.

    `ideal` holds a lower bound for each objective. The search for one ends as soon as the best plan meets it.
    """

    def __init__(self, problem: Problem, search: Search, context: SearchContext, ideal: Floats) -> None:
        self._problem, self._context, self._ideal, self._robust = problem, context, ideal, search.robust
        self._parameters = parameters_without(search.without)
        self._search = LocalSearch(problem, context, self._parameters)
        varies = varying(context)
        goal, axes = context.archive.goal[: 1 + len(set(search.goal))], context.archive.axes[1:]
        self._goal = [objective for objective in goal.tolist() if varies[objective]] or [MAKESPAN]
        self._axes = [objective for objective in dict.fromkeys(axes.tolist()) if varies[objective]]

    def run(self, budget: Budget, reserve: Budget) -> None:
        """The `reserve` is spent only while a large shop's first plan has late orders."""
        self._make_first_plan(budget)
        parameters, finished = self._parameters, self._reached([*self._goal, *self._axes])
        if finished() or budget.expected < 1:
            return
        orders = seed_orders(self._problem, self._context.instance) if parameters.seeds else []
        if self._robust:
            self._plan_robustly(orders, budget)
            return
        pack = Pack(FlowShopDecoder(self._context), parameters.pack_without)
        if (start := budget.part(parameters.goal.pack_share / pack.cost)).expected >= WOLVES:
            pack.run(start, finished)
            orders += pack.first_stage_orders()
        first = next((objective for objective in self._goal if objective != EXPEDITED), MAKESPAN)
        others = [objective for objective in self._axes if objective != first]
        if others and (front := parameters.epsilon_constraint):
            share = front.share_after_deviation if SCHEME in self._goal[:-1] else front.share
            self._follow_goal(orders, budget.part(1 - share), reserve)
            self._search.finished = finished
            fill_front(self._search, front, first, others, budget)
        else:
            self._follow_goal(orders, budget, reserve)
        if not finished() and (rest := budget.part(1 / pack.cost)).expected >= WOLVES:
            pack.run(rest, finished)

    def _make_first_plan(self, budget: Budget) -> None:
        """Dispatch by due date, so that there is an answer however short the time."""
        if budget.left or self._context.archive.size[0] == 1:
            order, rule = due_date_order(self._problem), DispatchRule(BY_ARRIVAL, self._search.machine_time_penalty)
            self._search.dispatch(order, rule, scalarise(self._context, [], MAKESPAN), ONE_EVALUATION, budget.single())

    def _follow_goal(self, orders: Sequence[Ints], budget: Budget, reserve: Budget) -> None:
        context, search = self._context, self._search
        rivals: list[ScoredPlan] = []
        for level, focus in enumerate(self._goal):
            held, below = self._goal[:level], self._goal[level + 1 : level + 2]
            search.finished = self._reached([focus])
            if search.finished() or budget.done == 1:
                continue
            part = budget.part(self._share(focus, below))
            if focus == SCHEME:
                minimise_deviation(search, held, rivals, part)
            elif SCHEME not in held and self._reached([objective for objective in held if objective != EXPEDITED])():
                # The objectives held are at their bounds, which are easy to reach again, so it pays to plan afresh.
                # Breaking ties by an objective that needs idle time would be too slow here.
                ties = [objective for objective in below if objective in (MAKESPAN, TARDINESS)]
                scalarisation = scalarise(context, held, focus, ties)
                if focus == TARDINESS and self._parameters.large_shop.applies_to(self._problem):
                    meet_dates(search, scalarisation, orders, part.with_reserve(reserve))
                else:
                    rivals = multistart(search, scalarisation, orders, part)
            else:
                scalarisation, rivals = scalarise(context, held, focus, below), []
                search.resequence(search.best_for(scalarisation), scalarisation, self._parameters.goal.polishing, part)

    def _plan_robustly(self, orders: Sequence[Ints], budget: Budget) -> None:
        """The dates come first here too, but the search for them only shows what lateness can be had."""
        search, dates = self._search, [objective for objective in self._goal if objective in (EXPEDITED, TARDINESS)]
        search.finished = self._reached(dates)
        if not search.finished():
            part = budget.part(self._parameters.robust.dates_share)
            multistart(search, scalarise(self._context, dates[:-1], dates[-1]), orders, part)
        search.finished = lambda: False
        plan = plan_robustly(search, budget)
        admit_as_best(self._context, Schedule(plan.machine.T, plan.start.T))

    def _share(self, focus: int, below: Sequence[int]) -> float:
        """The share that an objective gets of what is left for the goal."""
        goal = self._parameters.goal
        if not below:
            return 1.0
        if focus == EXPEDITED:
            return goal.expedited_share
        return goal.share_before_deviation if below[0] == SCHEME else goal.share_before_others

    def _reached(self, objectives: Sequence[int]) -> Callable[[], bool]:
        """A test of whether the best plan has met the lower bound of each of these objectives."""
        best, bounds = self._context.archive.scores[BEST], self._ideal + EQUAL
        return lambda: all(best[objective] <= bounds[objective] for objective in objectives)
