"""Runs of annealing: first on the order of whole batches, and then on single operations."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from domain.solver.budget import Budget
from domain.solver.general.annealing.listing import list_operations, punctual_starts
from domain.solver.general.annealing.sweep import anneal
from domain.solver.general.annealing.walk import new_walk
from domain.solver.general.scalarisation import Scalarisation, usual_work
from domain.solver.general.schedules import load
from domain.solver.general.scoring import Context
from domain.solver.imogwo.archive import BEST
from domain.solver.problem import NONE, Ints
from domain.solver.scores import DELIVERY, MAKESPAN, SCHEME
from domain.time.units import FOREVER, HOUR

Trial = TypeVar("Trial")

EFFORT_AN_OPERATION = 40  # An evaluation is so much `Layout.effort` for each free operation: about one decoding.


@dataclass(frozen=True)
class Cooling:
    """How one run anneals. Temperatures are in the units of energy, and fall geometrically."""

    hot: float
    cold: float
    margin: float = 1.0  # A move is dropped once it looks worse than the temperature allows by so much.
    tries: int = 2  # this and the next are those of `Walk`
    stride: int = 3

    def at(self, done: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** done)


@dataclass(frozen=True)
class Parameters:
    # Pairs of `Layout.work_price` and `changeover_price`. Each is tried on the best seed order; the first is the usual.
    prices: tuple[tuple[float, float], ...] = ((1.0, 2.0), (0.0, 0.0), (0.3, 0.7), (2.0, 5.0))
    look_back: int = 64  # see `Layout`
    tight: float = 0.3  # Steps whose waiting limit is below so many usual operations are always placed as a block.
    flow: float = 0.05  # the energy of a delivery that is later by one usual operation, even if it is not late
    makespan_flow: float = 0.3  # the same for all deliveries together, where makespan is in focus
    relisting_loss: float = 0.3  # what the list may lose by being sorted again, as a share of the temperature


class Annealer:
    """Every plan that it decodes is offered to the archive. It stops early once `finished` says so."""

    def __init__(self, context: Context, parameters: Parameters) -> None:
        self._context, self._layout, self._parameters = context, context.layout, parameters
        self._walk = new_walk(context.layout)
        problem = self._layout.problem
        self._usual = usual_work(problem)
        self._evaluation = EFFORT_AN_OPERATION * (int((problem.fixed == 0).sum()) + 5)
        self._layout.look_back = parameters.look_back
        self._layout.work_price, self._layout.changeover_price = parameters.prices[0]
        self.finished: Callable[[], bool] = lambda: False

    def set_objective(self, scalarisation: Scalarisation) -> None:
        """Set the energy, and the starts that are worth waiting for: those that meet the dates, or the published."""
        walk, layout, parameters, hours = self._walk, self._layout, self._parameters, self._usual / HOUR
        flow = parameters.makespan_flow / layout.deliveries if scalarisation.focus == MAKESPAN else parameters.flow
        walk.weights[:], walk.flow_weight = scalarisation.weights, flow / hours
        walk.target[:], layout.move_price = -FOREVER, 0.0
        if (
            scalarisation.weights[DELIVERY] * 2 * layout.deliveries > scalarisation.weights[SCHEME]
            and scalarisation.focus != MAKESPAN
        ):
            archive = self._context.archive
            latest = (
                archive.start[BEST].max()
                if scalarisation.weights[MAKESPAN] > scalarisation.weights[DELIVERY]
                else FOREVER
            )
            walk.flow_weight = 0.0
            punctual_starts(layout, walk, archive.machine[BEST, 0], int(latest))
        elif scalarisation.focus == SCHEME or scalarisation.weights[SCHEME] * hours > 1:
            walk.flow_weight, layout.move_price = 0.0, 2 * HOUR
            np.copyto(walk.target, layout.problem.previous_start, where=layout.problem.previous_machine != NONE)

    def order_batches(self, orders: Iterable[Ints], cooling: Cooling, budget: Budget) -> None:
        """Anneal the best of these orders of the batches, each placed whole on the cheapest machines."""
        walk, layout, lasts = self._walk, self._layout, self._layout.problem.batch_first[1:] - 1
        walk.whole_batches, walk.count = 1, layout.batches
        walk.flags[:], walk.hold[:], layout.choice[:] = 0, -FOREVER, NONE

        def energy(trial: tuple[Ints, tuple[float, float]]) -> float:
            walk.order[: walk.count], (layout.work_price, layout.changeover_price) = lasts[trial[0]], trial[1]
            return self._decode()

        usual, *others = self._parameters.prices
        best = min(_affordable(((order, usual) for order in orders), budget), key=energy, default=None)
        if best:
            best = min(
                _affordable(((best[0], prices) for prices in (usual, *others)), budget), key=energy, default=best
            )
        for trial in _affordable([best] if best else [], budget):
            energy(trial)
            self._run(cooling, budget)

    def move_operations(self, plan: Ints, cooling: Cooling, budget: Budget) -> None:
        """Anneal a list of the single operations of a plan."""
        walk, layout = self._walk, self._layout
        for _ in budget.slices(1):
            self._list(plan)
            walk.exact = 1
            self._decode()
            if (walk.target > -FOREVER).any():
                self._try(lambda: np.copyto(walk.hold, walk.target), 0.0)
            if layout.problem.fixed.min() == 0:
                self._run(cooling, budget)

    def _run(self, cooling: Cooling, budget: Budget) -> None:
        walk, layout, effort = self._walk, self._layout, self._layout.effort
        walk.margin, walk.tries, walk.stride = cooling.margin, cooling.tries, cooling.stride
        for piece in budget.slices():
            effort += piece.evaluations * self._evaluation
            temperature = cooling.at(piece.done)
            while layout.effort < effort:
                anneal(self._context, walk, effort, temperature)
                if walk.cursor == walk.count:
                    self._begin_sweep(self._parameters.relisting_loss * temperature)
            if self.finished():
                return

    def _begin_sweep(self, loss: float) -> None:
        """Moves leave the list out of order, so it is sorted again if that costs little."""
        walk = self._walk
        if walk.whole_batches:
            self._decode()
        else:
            plan = walk.plan.reshape(4, -1).copy()
            self._try(lambda: self._list(plan), loss, plan)

    def _try(self, change: Callable[[], None], loss: float, exactly: Ints | None = None) -> None:
        """Change the list or its genes, unless that loses too much even when it is held `exactly` to a plan."""
        walk, genes = self._walk, (self._walk.order, self._walk.flags, self._walk.hold, self._layout.choice)
        before, allowed = [column.copy() for column in genes], walk.energy + loss
        change()
        if self._decode() > allowed and exactly is not None:
            walk.plan[:], walk.exact = exactly.ravel(), 1
            self._decode()
        if walk.energy > allowed:
            for column, kept in zip(genes, before, strict=True):
                column[:] = kept
            self._decode()

    def _list(self, plan: Ints) -> None:
        load(self._layout, plan)
        self._walk.plan[:] = plan.ravel()
        list_operations(self._layout, self._walk, int(self._parameters.tight * self._usual))
        self._layout.effort += self._evaluation

    def _decode(self) -> float:
        self._walk.cursor = NONE
        anneal(self._context, self._walk, 0, 0.0)
        return self._walk.energy


def _affordable(trials: Iterable[Trial], budget: Budget) -> Iterator[Trial]:
    """As many as the budget allows, at one evaluation each."""
    for trial in trials:
        if not next(budget.slices(1), None):
            return
        yield trial
