"""Dispatched and Lagrangian plans for short runs to start from. Each call yields another plan."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.orders import DispatchRule
from domain.solver.flowshop.lagrangian.iterations import Penalties
from domain.solver.flowshop.lagrangian.relaxation import Relaxation, cost_rates, new_relaxation, reset
from domain.solver.flowshop.machine_time import penalties_around
from domain.solver.flowshop.placement import BY_ARRIVAL
from domain.solver.flowshop.scalarisation import Scalarisation, units_of
from domain.solver.flowshop.strategy.local_search import ONE_EVALUATION, LocalSearch, ScoredPlan
from domain.solver.flowshop.strategy.parameters import LagrangianParameters
from domain.solver.imogwo.archive import BEST
from domain.solver.problem import Ints
from domain.solver.scores import LATE_ORDERS, MAKESPAN


class _Found(NamedTuple):
    energy: float
    order: Ints
    patience: int


class DispatchStarts:
    """Anneals a first-stage order. No dispatching rule is best on every shop, so the calls take turns with them."""

    def __init__(
        self, search: LocalSearch, scalarisation: Scalarisation, orders: Sequence[Ints], budget: Budget
    ) -> None:
        """Spends a few evaluations on choosing the seed among the `orders`, and the machine-time penalty."""
        self._search, self._scalarisation, self._parameters = search, scalarisation, search.parameters.dispatch
        patient = [int(patience * search.context.instance.mean_duration) for patience in self._parameters.patiences]
        self._patiences = [BY_ARRIVAL, 0] if scalarisation.focus == MAKESPAN else patient
        self._smoothing = float(self._parameters.smoothing / units_of(search.context)[MAKESPAN])
        self._found: list[_Found] = []

        def energy(order: Ints, penalty: int) -> float:
            rule = DispatchRule(self._patiences[0], penalty)
            plan = search.dispatch(order, rule, scalarisation, ONE_EVALUATION, budget.part(1, at_most=1))
            return plan.energy if plan else math.inf

        usual = search.machine_time_penalty
        self._seed = min(orders, key=lambda order: energy(order, usual))
        self._penalty = usual and min(penalties_around(usual), key=partial(energy, self._seed))

    def __call__(self, budget: Budget) -> ScoredPlan | None:
        calls, fresh = len(self._found), self._parameters.fresh
        if calls < fresh or calls % fresh == 0:
            turn = calls if calls < fresh else calls // fresh
            order, patience = self._seed, self._patiences[turn % len(self._patiences)]
            cooling = self._parameters.from_seed
        else:
            _, order, patience = min(self._found, key=lambda found: found.energy)
            cooling = self._parameters.from_best
        rule = DispatchRule(patience, self._penalty, self._smoothing)
        if plan := self._search.dispatch(order, rule, self._scalarisation, cooling, budget):
            self._found.append(_Found(plan.energy, self._search.run.best.sequence[0].copy(), patience))
        return plan


class LagrangianStarts:
    """Runs rounds of the Lagrangian relaxation, from the prices that the last call left."""

    @classmethod
    def create(
        cls,
        search: LocalSearch,
        scalarisation: Scalarisation,
        evaluations: float,
        parameters: LagrangianParameters | None = None,
    ) -> "LagrangianStarts | None":
        """For short runs of so many `evaluations`, with these `parameters` or else the usual ones.

        Returns None if they pay for too few rounds, or if delivery deviation counts, which the subproblems ignore.
        """
        if not search.parameters.lagrangian or scalarisation.timing.punctual:
            return None
        parameters = parameters or search.parameters.lagrangian
        relaxation = new_relaxation(search.problem, search.context, evaluations * parameters.share)
        return cls(search, scalarisation, relaxation, parameters) if relaxation else None

    def __init__(
        self,
        search: LocalSearch,
        scalarisation: Scalarisation,
        relaxation: Relaxation,
        parameters: LagrangianParameters,
    ) -> None:
        self._search, self._scalarisation, self._relaxation = search, scalarisation, relaxation
        self._rates = cost_rates(search.context, relaxation, scalarisation)
        self._calls = 0
        self.parameters = parameters

    def __call__(self, budget: Budget) -> ScoredPlan | None:
        """Spends its share of the `budget` of one short run."""
        relaxation, parameters = self._relaxation, self.parameters
        turn, self._calls = self._calls % parameters.restart, self._calls + 1
        if turn == 0:
            reset(relaxation)
        rounds = budget.part(parameters.share, at_most=parameters.most_rounds * relaxation.round_cost)
        return self._search.relax(relaxation, self._rates, self._scalarisation, self._penalties(turn), rounds)

    def _penalties(self, turn: int) -> Penalties:
        """They grow with the height that the prices have to reach, to which each late order adds."""
        context, batches, early = self._search.context, len(self._search.problem.ready), self.parameters.early_steps
        scale = math.sqrt(1 + min(context.archive.scores[BEST, LATE_ORDERS], batches))
        if not context.targets.rescheduling:  # There, higher penalties would outweigh the running plan.
            scale *= math.sqrt(max(1, batches / self._search.parameters.large_shop.batches))
        first, last, step = self.parameters.penalties
        return Penalties(first * scale, last * scale, early[turn] if turn < len(early) else step)
