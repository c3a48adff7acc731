"""Orders, and the batches in which they cross the shop."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from typing import NamedTuple

from domain.time.moments import Moment

BatchKey = tuple[str, int]  # order, batch number


def pieces(quantity: float) -> float:
    """A quantity to six decimals, so that sums of kilograms come out even. A whole one is an integer."""
    rounded = round(quantity, 6)
    return int(rounded) if rounded == int(rounded) else rounded


class Segment(NamedTuple):
    """A stretch of an operation's work that was broken off."""

    machine: str
    start: int
    end: int


class StepProgress(NamedTuple):
    """What is known of one step of a batch, besides the times of its operation in the plan."""

    step: str
    share: float = 1.0  # of the standard time, that the operation in the plan stands for
    segments: tuple[Segment, ...] = ()  # the work before that
    done: float | None = None
    scrapped: float = 0
    lost: float = 0  # pieces that do not go on to the next step


class Batch(NamedTuple):
    """`route` is the steps at which it has an operation; for a cancelled batch, those that it had begun."""

    number: int
    quantity: float
    route: tuple[str, ...]
    due: Moment | None = None
    expedited: bool = False
    cancelled: bool = False
    passed: tuple[str, ...] = ()  # steps that were finished before the plan knew of the batch
    progress: tuple[StepProgress, ...] = ()

    def progress_at(self, step: str) -> StepProgress:
        return next((entry for entry in self.progress if entry.step == step), None) or StepProgress(step)

    def workload(self, step: str) -> tuple[float, float]:
        """The pieces that reach a step, and the share of their standard time that is still to be planned."""
        if not self.progress:
            return self.quantity, 1.0
        earlier = self.route[: self.route.index(step)] if step in self.route else self.route
        lost = sum(entry.lost for entry in self.progress if entry.step in earlier or entry.step in self.passed)
        return pieces(self.quantity - lost), self.progress_at(step).share


@dataclass(frozen=True)
class Order:
    id: str
    product: str
    batches: tuple[Batch, ...]
    release: Moment
    received: int
    weight: float = 1.0
    after: tuple[str, ...] = ()  # orders that must be complete before it starts
    labels: dict[str, str] = field(default_factory=dict)

    @property
    def wanted(self) -> list[Batch]:
        return [batch for batch in self.batches if not batch.cancelled]

    @property
    def quantity(self) -> float:
        return pieces(sum(batch.quantity for batch in self.wanted))


def inputs_first(orders: Mapping[str, Order], names: Iterable[str] | None = None) -> list[Order]:
    """The orders, or those named, with each behind those that it waits for. A cycle is a `graphlib.CycleError`."""
    chosen = orders if names is None else {name: orders[name] for name in names}
    waiting = {name: [each for each in order.after if each in chosen] for name, order in chosen.items() if order.after}
    free = [order for name, order in chosen.items() if name not in waiting]
    return free + [chosen[name] for name in TopologicalSorter(waiting).static_order() if name in waiting]
