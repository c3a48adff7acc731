"""Orders, and the batches in which they cross the shop."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

from domain.time.moments import Moment

BatchKey = tuple[str, int]  # order, batch number


def pieces(quantity: float) -> float:
    """A quantity to six decimals, so that sums of kilograms come out even. A whole one is an integer."""
    rounded = round(quantity, 6)
    return int(rounded) if rounded == int(rounded) else rounded


def split(quantity: float, size: float | None) -> tuple[float, ...]:
    """Batches of `size`, and one for what is left."""
    whole = int(round(quantity / size, 9)) if size else 0
    rest = pieces(quantity - whole * (size or 0))
    return (size or quantity,) * whole + ((rest,) if rest > 0 else ())


class Segment(NamedTuple):
    """A stretch of an operation's work that was broken off. A time that is not `reported` was assumed or inferred."""

    machine: str
    start: int
    end: int
    start_reported: bool = True
    end_reported: bool = True


class StepProgress(NamedTuple):
    """What is known of one step of a batch, besides the times of its operation in the plan."""

    step: str
    share: float = 1.0  # of the standard time, that the operation in the plan stands for
    segments: tuple[Segment, ...] = ()  # the work before that
    done: float | None = None
    scrapped: float = 0
    lost: float = 0  # pieces that do not go on to the next step
    reworked: float = 0  # those of the lost pieces that became a batch of their own
    counted_at: int = 0  # the time of the latest report of pieces or hours


class Reached(NamedTuple):
    """An entry of an order's `progress`: the step that an ERP says it has reached."""

    step: str
    batch: int | None = None
    done: float | None = None
    remaining: int | None = None
    machine: str | None = None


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
    origin: Literal["remake", "rework"] | None = None  # of a batch that stands in for pieces which another has lost
    sequence: tuple[str, ...] = ()  # see `steps`

    @property
    def steps(self) -> tuple[str, ...]:
        """The route in the product's order. Where the floor has gone out of turn, `route` has that work first."""
        return self.sequence or self.route

    @property
    def output(self) -> float:
        """The pieces that will leave the last step."""
        return max(pieces(self.quantity - sum(entry.lost for entry in self.progress)), 0)

    def routed(self, route: Iterable[str], steps: Iterable[str]) -> "Batch":
        route, steps = tuple(route), tuple(steps)
        return self._replace(route=route, sequence=() if steps == route else steps)

    def with_progress(self, entry: StepProgress) -> "Batch":
        others = [other for other in self.progress if other.step != entry.step]
        return self._replace(progress=tuple(sorted([*others, entry], key=lambda each: each.step)))

    def progress_at(self, step: str) -> StepProgress:
        return next((entry for entry in self.progress if entry.step == step), None) or StepProgress(step)

    def workload(self, step: str) -> tuple[float, float]:
        """The pieces that reach a step, and the share of their standard time that is still to be planned."""
        if not self.progress:
            return self.quantity, 1.0
        earlier = self.steps[: self.steps.index(step)] if step in self.steps else self.steps
        lost = sum(entry.lost for entry in self.progress if entry.step in earlier or entry.step in self.passed)
        return max(pieces(self.quantity - lost), 0), self.progress_at(step).share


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
    reached: tuple[Reached, ...] = ()  # as last given, so that an export which says the same again is no news

    @property
    def wanted(self) -> list[Batch]:
        return [batch for batch in self.batches if not batch.cancelled]

    @property
    def quantity(self) -> float:
        return ordered(self.wanted)

    def with_batch(self, batch: Batch) -> "Order":
        """In place of the batch with its number, or as the next one."""
        return replace(self, batches=(*self.batches[: batch.number - 1], batch, *self.batches[batch.number :]))


def ordered(batches: Iterable[Batch]) -> float:
    """The pieces that the customer asked for, without those that are made or worked again."""
    return pieces(sum(batch.quantity for batch in batches if not batch.origin))


def shortfall(batches: Sequence[Batch]) -> float:
    """The pieces that were ordered and will not be delivered. Below 0, more will be."""
    if not any(batch.progress or batch.origin for batch in batches):
        return 0
    return pieces(ordered(batches) - sum(batch.output for batch in batches))


def inputs_first(orders: Mapping[str, Order], names: Iterable[str] | None = None) -> list[Order]:
    """The orders, or those named, with each behind those that it waits for. A cycle is a `graphlib.CycleError`."""
    chosen = orders if names is None else {name: orders[name] for name in names}
    waiting = {name: [each for each in order.after if each in chosen] for name, order in chosen.items() if order.after}
    free = [order for name, order in chosen.items() if name not in waiting]
    return free + [chosen[name] for name in TopologicalSorter(waiting).static_order() if name in waiting]
