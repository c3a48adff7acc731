"""Orders, and the batches in which they cross the shop."""

from dataclasses import dataclass
from typing import NamedTuple

from domain.time.moments import Moment

BatchKey = tuple[str, int]  # order, batch number


class Batch(NamedTuple):
    """`route` is the stages it has an operation at; for a cancelled batch, those it had begun."""

    number: int
    quantity: int
    route: tuple[str, ...]
    due: Moment | None = None
    expedited: bool = False
    cancelled: bool = False


@dataclass(frozen=True)
class Order:
    id: str
    product: str
    batches: tuple[Batch, ...]
    release: Moment
    received: int
    weight: float = 1.0

    @property
    def wanted(self) -> list[Batch]:
        return [batch for batch in self.batches if not batch.cancelled]

    @property
    def quantity(self) -> int:
        return sum(batch.quantity for batch in self.wanted)
