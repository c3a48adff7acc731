"""A shop's master data, and what follows from it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from domain.model.master_data import WHOLE, Machine, Needs, Overtime, Product, Resource, ResourceChange, Stage, Stop
from domain.model.routes import Route, RouteStep, route_of
from domain.model.settings import Policy, SolverSettings
from domain.time.calendar import Calendar
from domain.time.hours import ALWAYS, OpenHours
from domain.time.units import FOREVER
from domain.wording import listing

Clock = Literal["wall", "event"]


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
    machines: tuple[Machine, ...] = ()  # those with settings of their own
    calendars: dict[str, Calendar] = field(default_factory=dict)
    resources: dict[str, Resource] = field(default_factory=dict)
    overtime: tuple[Overtime, ...] = ()
    resource_changes: tuple[ResourceChange, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)  # an ERP's names for the columns of its export: ours

    @cached_property
    def hours(self) -> OpenHours:
        """The shop's own working hours, in which numbers are given and objectives are measured."""
        return self.calendar.hours if self.calendar else ALWAYS

    def hours_of(self, calendar: str | None) -> OpenHours:
        return self.hours if calendar is None else self.calendars[calendar].hours

    @cached_property
    def stage(self) -> dict[str, Stage]:
        return {stage.id: stage for stage in self.stages}

    @cached_property
    def stage_of(self) -> dict[str, Stage]:
        """Each machine's stage, in the order of the shop."""
        return {machine: stage for stage in self.stages for machine in stage.machines}

    @cached_property
    def machine(self) -> dict[str, Machine]:
        """Every machine, with its stage's settings where it has none of its own."""
        given, found = {machine.id: machine for machine in self.machines}, {}
        for name, stage in self.stage_of.items():
            own = given.get(name) or Machine(name)
            unattended = stage.unattended if own.unattended is None else own.unattended
            calendar, capacity = own.calendar or stage.calendar, own.capacity or stage.capacity
            found[name] = Machine(name, calendar, unattended, capacity, own.set_up_for)
        return found

    @cached_property
    def capacity(self) -> dict[str, int]:
        """Of the machines on which batches may share a run."""
        return {name: machine.capacity for name, machine in self.machine.items() if machine.capacity}

    @cached_property
    def changeover_families(self) -> list[str]:
        """The families that changeovers name."""
        rows = (row for stage in self.stages for row in stage.changeover.items())
        return list(dict.fromkeys(name for was, row in rows for name in (was, *row)))

    @cached_property
    def limits_waits(self) -> bool:
        limits = (step.max_wait for product in self.products.values() for step in product.steps)
        return any(limit is not None for limit in (*limits, *(stage.max_wait for stage in self.stages)))

    def route(self, product: str) -> Route:
        if product not in self._routes:
            known = self.products.get(product)
            self._routes[product] = route_of(known, self.stages, self.stage_of) if known else {}
        return self._routes[product]

    def eligible(self, step: RouteStep, quantity: float) -> list[str]:
        """The machines that can do a step, and have room for the batch."""
        if not (self.capacity or self.resources):
            return list(step.rates)
        load = step.load(quantity) if quantity else 0
        fitting = (machine for machine in step.rates if load <= self.capacity.get(machine, load))
        return [machine for machine in fitting if not self.conflict(machine, self.needs(step, machine))]

    def conflict(self, machine: str, needs: Needs) -> str | None:
        """Why work with these needs could never be done on a machine, if that is so."""
        if needs and (machine, needs) not in self._conflicts:
            self._conflicts[machine, needs] = self._conflict(machine, needs)
        return self._conflicts.get((machine, needs))

    def _conflict(self, machine: str, needs: Needs) -> str | None:
        for name, amount in needs:
            if amount > (count := self.counts(name)[-1][1]):
                return f"it needs {amount / WHOLE:g} of {name}, whose count is {count / WHOLE:g}"
        common = -1
        for own in (self.machine[machine].calendar, *(self.resources[name].calendar for name, _ in needs)):
            calendar = self.calendar if own is None else self.calendars[own]
            common &= calendar.minutes if calendar else -1
        return None if common else f"{listing([machine, *dict(needs)], 12)} have no working hours in common"

    def needs(self, step: RouteStep, machine: str) -> Needs:
        return self.stage_of[machine].needs if step.needs is None else step.needs

    def changeover(self, machine: str, was: str | None, then: str) -> int:
        table = self.stage_of[machine].changeover
        return table[was].get(then, 0) if was in table else 0

    def counts(self, resource: str) -> list[tuple[int, int]]:
        """How much there is of a resource from each time on."""
        counts = [(-FOREVER, self.resources[resource].count)]
        for change in self.resource_changes:
            if change.resource == resource:
                before = [entry for entry in counts if entry[0] < change.start.time]
                after = []
                if end := change.end:
                    resumed = [count for time, count in counts if time <= end.time][-1]
                    after = [(end.time, resumed), *(entry for entry in counts if entry[0] > end.time)]
                counts = [*before, (change.start.time, change.count), *after]
        return counts

    @cached_property
    def remembered(self) -> dict[str, Any]:
        """Where a costly function of this shop may keep its last inputs and result, under its own name."""
        return {}

    @cached_property
    def _conflicts(self) -> dict[tuple[str, Needs], str | None]:
        return {}

    @cached_property
    def _routes(self) -> dict[str, Route]:
        return {}
