"""Products and orders, as a shop file and the order events give them."""

from typing import Annotated

from pydantic import Field

from domain import limits
from domain.model.changes import NewOrder
from domain.model.master_data import Needs, Product, Step, millionths
from domain.model.orders import Reached
from domain.time.units import from_hours
from events.fields import Amount, Count, Hours, Id, Labels, Model, Number, Pieces, Quantity, Seconds, Time

NeedsTable = Annotated[dict[Id, Amount], Field(max_length=limits.RESOURCES)]
Weight = Annotated[Number, Field(ge=0, le=limits.WEIGHT)]


def needs_in(table: dict[str, float]) -> Needs:
    return tuple(sorted((name, millionths(amount)) for name, amount in table.items() if amount))


def optional_time(hours: float | None) -> int | None:
    return None if hours is None else from_hours(hours)


class StepEntry(Model):
    """One step of a route. What it leaves out is taken from its machine's stage."""

    id: Id
    seconds_per_piece: dict[Id, Seconds] = {}
    """By machine, or by stage for all of its machines."""
    seconds_per_batch: dict[Id, Seconds] = {}
    family: Id | None = None
    """For changeovers and shared runs. Defaults to the product's."""
    needs: NeedsTable | None = None
    """Operators and tools, held from start to end. 0.5 is one person minding two machines."""
    min_wait_hours: Hours | None = None
    """Real hours from this step's end to the next one's start."""
    max_wait_hours: Hours | None = None
    overlap_pieces: Quantity | None = None
    """The next step may start once this many have been made and have come over."""
    load_per_piece: Annotated[Amount, Field(gt=0)] | None = None
    """Of a machine's capacity. Without it a batch counts 1."""

    def step(self) -> Step:
        return Step(
            self.id,
            self.seconds_per_piece,
            self.seconds_per_batch,
            self.family,
            None if self.needs is None else needs_in(self.needs),
            optional_time(self.min_wait_hours),
            optional_time(self.max_wait_hours),
            self.overlap_pieces,
            self.load_per_piece,
        )


class ProductEntry(Model):
    id: Id
    family: Id | None = None
    """For changeovers and shared runs. Defaults to the id."""
    batch_size: Quantity | None = None
    seconds_per_piece: dict[Id, Seconds] = {}
    """By machine, or by stage for all of its machines."""
    seconds_per_batch: dict[Id, Seconds] = {}
    steps: list[StepEntry] = Field([], max_length=limits.STEPS)
    """Its route, in place of the two tables of times."""

    def product(self) -> Product:
        times, steps = (self.seconds_per_piece, self.seconds_per_batch), tuple(entry.step() for entry in self.steps)
        return Product(self.id, self.family or self.id, self.batch_size, *times, steps)


class ProgressEntry(Model):
    """The step that an order has reached. The steps before it are finished."""

    step: Id
    batch: Count | None = None
    """Default: all."""
    done: Pieces | None = None
    """Pieces that are through this step. With no `batch`, they fill one batch after another."""
    remaining_hours: Hours | None = None
    machine: Id | None = None
    """Where it is running now."""

    def reached(self) -> Reached:
        return Reached(self.step, self.batch, self.done, optional_time(self.remaining_hours), self.machine)


class OrderEntry(Model):
    id: Id
    product: Id
    quantity: Quantity
    due: Time | None = None
    """A bare date is the end of that day."""
    batches: list[Quantity] | None = Field(None, min_length=1, max_length=limits.OPEN_BATCHES)
    """Pieces per batch. Default: split by the product's batch_size, else one batch."""
    release: Time | None = None
    weight: Weight = 1
    after: list[Id] = Field([], max_length=limits.OPEN_BATCHES)
    """It starts when these orders are complete."""
    labels: Labels = {}
    """Text for people, carried to the deliveries, the board and the exports."""
    progress: list[ProgressEntry] = Field([], max_length=limits.OPEN_BATCHES)
    """Work that was done before Shopwolf heard of it."""

    def order(self) -> NewOrder:
        batches, after = tuple(self.batches) if self.batches else None, tuple(dict.fromkeys(self.after))
        return NewOrder(
            self.id,
            self.product,
            self.quantity,
            batches,
            self.due,
            self.release,
            float(self.weight),
            after,
            self.labels,
            tuple(entry.reached() for entry in self.progress),
            frozenset(self.model_fields_set),
        )
