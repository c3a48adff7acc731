"""Single runs of the local searches. Each goes from one plan to the best that it meets."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from domain.solver.budget import Budget, Slice
from domain.solver.flowshop.annealing.orders import DispatchRule, anneal_order
from domain.solver.flowshop.annealing.sequences import anneal_queues
from domain.solver.flowshop.annealing.state import LEAST, Cooling, new_run_state
from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.idle_time import Timing
from domain.solver.flowshop.lagrangian.iterations import Penalties, iterate
from domain.solver.flowshop.lagrangian.relaxation import CostRates, Relaxation
from domain.solver.flowshop.machine_time import usual_penalty
from domain.solver.flowshop.placement import BY_ARRIVAL
from domain.solver.flowshop.scalarisation import (
    Scalarisation,
    energies,
)
from domain.solver.flowshop.solution import dispatch_in_order, follow
from domain.solver.flowshop.strategy.parameters import Parameters
from domain.solver.flowshop.sweeps.paths import can_soften, soften
from domain.solver.flowshop.sweeps.sweep import SWEEP_COST, sweep
from domain.solver.problem import Ints, Problem
from domain.solver.scores import EXPEDITED, MAKESPAN, TARDINESS

ONE_EVALUATION = Cooling(1.0, 1.0)  # A run that only scores its start has no use for a temperature.
RESEQUENCING_COST = 0.33  # the time that a change to the queues takes, where dispatching a whole order takes 1


class ScoredPlan(NamedTuple):
    """A plan with its energy under the scalarisation that found it."""

    energy: float
    machine: Ints  # [stages, batches]
    start: Ints  # [stages, batches]

    @property
    def order(self) -> Ints:
        return self.start[0].argsort(kind="stable")


class LocalSearch:
    """The local searches of one solve. A run ends with its budget, or as soon as `finished` says so."""

    def __init__(self, problem: Problem, context: SearchContext, parameters: Parameters) -> None:
        self.problem, self.context, self.parameters = problem, context, parameters
        self.finished: Callable[[], bool] = lambda: False
        self.run = new_run_state(problem)
        self.machine_time_penalty = usual_penalty(context.instance) if parameters.machine_time_penalty else 0
        self._sweeps = parameters.sweeps if can_soften(context.instance) else None

    def best_for(self, scalarisation: Scalarisation) -> ScoredPlan:
        """The plan of least energy in the archive."""
        archive = self.context.archive
        values = energies(scalarisation, archive.scores[: archive.size[0]])
        row = values.argmin()
        return ScoredPlan(float(values[row]), archive.machine[row].copy(), archive.start[row].copy())

    def dispatch(
        self, order: Ints, rule: DispatchRule, scalarisation: Scalarisation, cooling: Cooling, budget: Budget
    ) -> ScoredPlan | None:
        """Anneal a first-stage order. There is no plan if there was no budget."""
        dispatch_in_order(self.context.solution, order)
        rule = rule if self.parameters.priorities else rule._replace(patience=BY_ARRIVAL)
        allowed = budget if self.parameters.order_annealing else budget.part(1, at_most=1)
        return self._run(partial(anneal_order, rule), scalarisation, cooling, allowed.slices())

    def resequence(
        self, plan: ScoredPlan, scalarisation: Scalarisation, cooling: Cooling, budget: Budget
    ) -> ScoredPlan:
        """Anneal a plan's machine sequences."""
        follow(self.context.solution, plan.machine, plan.start)
        allowed = budget if self.parameters.sequence_annealing else budget.part(1, at_most=1)
        waits = scalarisation.timing.anchored or scalarisation.timing.punctual
        pieces = allowed.slices(cost=RESEQUENCING_COST * (1.5 if waits else 1))
        return self._run(anneal_queues, scalarisation, cooling, pieces) or plan

    def score(self, plan: ScoredPlan, scalarisation: Scalarisation, budget: Budget) -> ScoredPlan:
        """Time and score a plan anew, for one evaluation. If none is left, its energy is infinite."""
        unscored = plan._replace(energy=math.inf)
        return self.resequence(unscored, scalarisation, ONE_EVALUATION, budget.part(1, at_most=1))

    def relax(
        self,
        relaxation: Relaxation,
        rates: CostRates,
        scalarisation: Scalarisation,
        penalties: Penalties,
        budget: Budget,
    ) -> ScoredPlan | None:
        """Run rounds of the Lagrangian relaxation, and return the best plan that any of them yields."""
        pieces = budget.slices(cost=RESEQUENCING_COST, multiple=relaxation.round_cost)
        return self._run(partial(iterate, relaxation, rates), scalarisation, penalties, pieces)

    def refine(self, plan: ScoredPlan, scalarisation: Scalarisation, cooling: Cooling, budget: Budget) -> ScoredPlan:
        """Sweep a plan, if the objective in focus is one that sweeps can see, and then anneal its sequences."""
        if self._sweeps and scalarisation.focus in (EXPEDITED, MAKESPAN, TARDINESS):
            plan = self.sweep(plan, scalarisation, budget.part(self._sweep_share(self._sweeps.even_split)))
        return self.resequence(plan, scalarisation, cooling, budget)

    def sweep(self, plan: ScoredPlan, scalarisation: Scalarisation, budget: Budget, heat: float = 1.0) -> ScoredPlan:
        """The plan stays as it is if the budget is too small, or if no sweep improves it.

        `heat` multiplies the usual softness and temperatures.
        """
        sweeps = self._sweeps
        if not sweeps or budget.expected < sweeps.fewest * SWEEP_COST:
            return plan
        follow(self.context.solution, plan.machine, plan.start)
        self.run.energy[:] = math.inf
        for step, part in enumerate(budget.split(len(sweeps.softness))):
            if self.finished():
                break
            paths = soften(self.context, heat * sweeps.softness[step] * (1 if scalarisation.focus == MAKESPAN else 2))
            cooling = Cooling(heat * sweeps.temperatures[step], heat * sweeps.temperatures[step + 1])
            for piece in part.slices(multiple=SWEEP_COST):
                sweep(self.context, paths, self.run, scalarisation, cooling, piece)
                if self.finished():
                    break
        best = self._best_of_run()
        return best if best and best.energy <= plan.energy else plan

    def _sweep_share(self, even_split: int) -> float:
        """Sweeps gain on annealing as the shop grows, but less so among windows or on machines that differ."""
        if not self.parameters.sequence_annealing:
            return 1.0
        instance = self.context.instance
        operations = instance.shortest.size * (0.25 if len(instance.windows) or not instance.alike.all() else 1.0)
        return 1 / (1 + (even_split / operations) ** 2)

    def _run(
        self,
        kernel: Callable[..., None],
        scalarisation: Scalarisation,
        schedule: Cooling | Penalties,
        pieces: Iterable[Slice],
    ) -> ScoredPlan | None:
        if not self.parameters.idle_time:
            scalarisation = scalarisation._replace(timing=Timing())
        elif not self.parameters.optimal_timing:
            scalarisation = scalarisation._replace(timing=scalarisation.timing._replace(optimal=False))
        self.run.energy[:] = math.inf
        for piece in pieces:
            kernel(self.context, self.run, scalarisation, schedule, piece)
            if self.finished():
                break
        return self._best_of_run()

    def _best_of_run(self) -> ScoredPlan | None:
        best, energy = self.run.best, float(self.run.energy[LEAST])
        return ScoredPlan(energy, best.machine.copy(), best.start.copy()) if energy < math.inf else None
