"""A shop's master data: stages, machines, products and planned downtime."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from domain.model.settings import Policy, SolverSettings
from domain.time.calendar import Calendar
from domain.time.moments import Moment
from domain.time.units import SECOND

Clock = Literal["wall", "event"]


@dataclass(frozen=True)
class Stage:
    id: str
    machines: tuple[str, ...]
    transfer: int = 0  # least time between leaving this stage and starting the next one visited
    changeover: dict[str, dict[str, int]] = field(default_factory=dict)  # from family, to family


@dataclass(frozen=True)
class Product:
    """Times are keyed by machine, or by stage for all of its machines; a machine's own entry wins."""

    id: str
    family: str
    batch_size: int | None = None
    seconds_per_piece: dict[str, float] = field(default_factory=dict)
    seconds_per_batch: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Stop:
    """A machine cannot work from `start` until `end`. An `open` stop's end is a guess, renewed until it is up."""

    machine: str
    start: Moment
    end: Moment
    open: bool = False
    planned_end: Moment | None = None  # where it was cut short


Rates = dict[str, dict[str, tuple[float, float]]]  # stage, eligible machine: seconds per batch and per piece


@dataclass(frozen=True)
class Shop:
    id: str
    stages: tuple[Stage, ...]
    products: dict[str, Product]
    downtime: tuple[Stop, ...] = ()
    calendar: Calendar | None = None
    clock: Clock = "event"
    policy: Policy = field(default_factory=Policy)
    solver: SolverSettings = field(default_factory=SolverSettings)

    @cached_property
    def stage(self) -> dict[str, Stage]:
        return {stage.id: stage for stage in self.stages}

    @cached_property
    def stage_of(self) -> dict[str, str]:
        """Each machine's stage, in the order of the shop."""
        return {machine: stage.id for stage in self.stages for machine in stage.machines}

    def route(self, product: str) -> tuple[str, ...]:
        return tuple(self.rates(product))

    def duration(self, product: str, machine: str, quantity: int) -> int:
        """A batch's time on an eligible machine. At least 1 ms, so that a machine's operations have an order."""
        fixed, each = self.rates(product)[self.stage_of[machine]][machine]
        return round((fixed + quantity * each) * SECOND) or 1

    def durations(self, product: str, stage: str, quantity: int) -> dict[str, int]:
        """The same for each eligible machine of a stage."""
        return {machine: self.duration(product, machine, quantity) for machine in self.rates(product).get(stage, ())}

    def transfer(self, stage: str) -> int:
        """Work that is done may name a stage that the shop no longer has."""
        return self.stage[stage].transfer if stage in self.stage else 0

    def changeover(self, stage: str, was: str | None, then: str) -> int:
        return 0 if was is None else self.stage[stage].changeover.get(was, {}).get(then, 0)

    def rates(self, product: str) -> Rates:
        """The stages that a product visits, in order. One with no eligible machine, or only zero times, is skipped."""
        if product not in self._rates:
            per_batch, per_piece = self.products[product].seconds_per_batch, self.products[product].seconds_per_piece
            rates: Rates = {}
            for stage in self.stages:
                stage_fixed, stage_each = per_batch.get(stage.id), per_piece.get(stage.id)
                eligible = {}
                for machine in stage.machines:
                    fixed, each = per_batch.get(machine, stage_fixed), per_piece.get(machine, stage_each)
                    if fixed is not None or each is not None:
                        eligible[machine] = (fixed or 0.0, each or 0.0)
                if any(map(any, eligible.values())):
                    rates[stage.id] = eligible
            self._rates[product] = rates
        return self._rates[product]

    @cached_property
    def _rates(self) -> dict[str, Rates]:
        return {}
