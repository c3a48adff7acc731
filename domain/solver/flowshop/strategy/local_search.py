"""Runs of the local searches, each from one plan to the best that it meets."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from domain.solver.budget import Budget, Slice
from domain.solver.flowshop.annealing.orders import anneal_order
from domain.solver.flowshop.annealing.sequences import anneal_queues
from domain.solver.flowshop.annealing.state import LEAST, Course, Trail, new_trail
from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.idle_time import Timing
from domain.solver.flowshop.lagrangian.iterations import bid
from domain.solver.flowshop.lagrangian.relaxation import Market, Terms
from domain.solver.flowshop.machine_time import usual_thrift
from domain.solver.flowshop.placement import BY_ARRIVAL
from domain.solver.flowshop.scalarisation import Aim, energies
from domain.solver.flowshop.solution import dispatch_in_order, follow
from domain.solver.flowshop.sweeps.paths import can_soften, soften
from domain.solver.flowshop.sweeps.sweep import SWEEP_COST, sweep
from domain.solver.problem import Ints, Problem
from domain.solver.scores import EXPEDITED, MAKESPAN, TARDINESS

AS_IT_IS = Course(1.0, 1.0)  # for a run of one evaluation
SOFTNESS = (0.2, 0.14, 0.1, 0.07)  # τ in mean durations, step by step; twice this for lateness
SWEEP_HEAT = (0.26, 0.19, 0.14, 0.1, 0.07)  # the temperature before each step, and after the last
EVEN_SPLIT = 100  # operations, at which sweeping and annealing do about equally well
FEWEST_SWEEPS = 16  # Each step spends one on finding the heads.
RESEQUENCING_COST = 0.33  # the time that a change to the queues takes, where dispatching a whole order takes 1

Annealing = Callable[[SearchContext, Trail, Aim, Course, Slice], None]


class Plan(NamedTuple):
    energy: float
    machine: Ints  # [stages, batches]
    start: Ints  # [stages, batches]

    @property
    def order(self) -> Ints:
        return self.start[0].argsort(kind="stable")


class Chase:
    """The local searches on one ground. A run ends with its budget, or as soon as `caught` says so."""

    def __init__(self, problem: Problem, context: SearchContext, without: frozenset[str]) -> None:
        self.problem, self.context, self.without = problem, context, without
        self.caught: Callable[[], bool] = lambda: False
        self.trail = new_trail(problem)
        self.thrift = 0 if "thrift" in without else usual_thrift(context.instance)
        self._sweeping = "sweeps" not in without and can_soften(context.instance)

    def leader(self, aim: Aim) -> Plan:
        """The archive's best plan for this aim."""
        archive = self.context.archive
        values = energies(aim, archive.scores[: archive.size[0]])
        row = values.argmin()
        return Plan(float(values[row]), archive.machine[row].copy(), archive.start[row].copy())

    def dispatch(self, order: Ints, aim: Aim, course: Course, budget: Budget) -> Plan | None:
        """Anneal a first-stage order under the course's rule. There is no plan if there was no budget."""
        dispatch_in_order(self.context.solution, order)
        if "priorities" in self.without:
            course = course._replace(rule=BY_ARRIVAL)
        allowed = budget.part(1, at_most=1) if "dispatch" in self.without else budget
        return self._anneal(anneal_order, aim, course, allowed.slices())

    def resequence(self, plan: Plan, aim: Aim, course: Course, budget: Budget) -> Plan:
        """Anneal a plan's machine sequences."""
        follow(self.context.solution, plan.machine, plan.start)
        allowed = budget.part(1, at_most=1) if "sequences" in self.without else budget
        pieces = allowed.slices(cost=RESEQUENCING_COST * (1.5 if aim.timing.anchored or aim.timing.punctual else 1))
        return self._anneal(anneal_queues, aim, course, pieces) or plan

    def judge(self, plan: Plan, aim: Aim, budget: Budget) -> Plan:
        """The plan as this aim would time it, for one evaluation. With none left, its energy is infinite."""
        return self.resequence(plan._replace(energy=math.inf), aim, AS_IT_IS, budget.part(1, at_most=1))

    def bid(self, market: Market, terms: Terms, aim: Aim, course: Course, budget: Budget) -> Plan | None:
        """Go on bidding in the market, for the best plan that any round yields."""
        pieces = budget.slices(cost=RESEQUENCING_COST, multiple=market.round_cost)
        return self._anneal(partial(bid, market, terms), aim, course, pieces)

    def refine(self, plan: Plan, aim: Aim, course: Course, budget: Budget) -> Plan:
        """Sweep a plan where that suits the aim, and anneal its sequences."""
        if self._sweeping and aim.focus in (EXPEDITED, MAKESPAN, TARDINESS):
            plan = self.sweep(plan, aim, budget.part(1.0 if "sequences" in self.without else self._sweep_share()))
        return self.resequence(plan, aim, course, budget)

    def _sweep_share(self) -> float:
        """Sweeps gain on annealing as the shop grows; less so among windows, and where lines cannot be swapped."""
        instance = self.context.instance
        operations = instance.shortest.size * (0.25 if len(instance.windows) or not instance.alike.all() else 1.0)
        return 1 / (1 + (EVEN_SPLIT / operations) ** 2)

    def sweep(self, plan: Plan, aim: Aim, budget: Budget) -> Plan:
        """The plan stays as it is if the budget is too small, or no sweep betters it."""
        if budget.expected < FEWEST_SWEEPS * SWEEP_COST:
            return plan
        follow(self.context.solution, plan.machine, plan.start)
        self.trail.energy[:] = math.inf
        for step, part in enumerate(budget.split(len(SOFTNESS))):
            if self.caught():
                break
            paths = soften(self.context, SOFTNESS[step] * (1 if aim.focus == MAKESPAN else 2))
            course = Course(SWEEP_HEAT[step], SWEEP_HEAT[step + 1])
            for piece in part.slices(multiple=SWEEP_COST):
                sweep(self.context, paths, self.trail, aim, course, piece)
                if self.caught():
                    break
        best = self._best()
        return best if best and best.energy <= plan.energy else plan

    def _anneal(self, anneal: Annealing, aim: Aim, course: Course, pieces: Iterable[Slice]) -> Plan | None:
        if "timing" in self.without:
            aim = aim._replace(timing=Timing())
        elif "pulling" in self.without:
            aim = aim._replace(timing=aim.timing._replace(pulling=False))
        self.trail.energy[:] = math.inf
        for piece in pieces:
            anneal(self.context, self.trail, aim, course, piece)
            if self.caught():
                break
        return self._best()

    def _best(self) -> Plan | None:
        best, energy = self.trail.best, float(self.trail.energy[LEAST])
        return Plan(energy, best.machine.copy(), best.start.copy()) if energy < math.inf else None
