"""The shop file, which is also the data of `shop.configured`."""

from dataclasses import replace
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from domain import limits
from domain.model.changes import Configure, Period
from domain.model.master_data import Machine, Resource, Stage, millionths
from domain.model.settings import PRESETS, Completions, Policy, Preference, Preset, SolverSettings
from domain.model.shop import Clock
from domain.time.units import from_hours
from events.calendar_entries import CalendarEntry, NamedCalendarEntry
from events.fields import Amount, Evaluations, Flag, Hours, Id, Index, Islands, Model, Number, Quantity, Time, Timestamp
from events.order_entries import NeedsTable, OrderEntry, ProductEntry, needs_in, optional_time

Length = Annotated[Hours, Field(gt=0)]
Capacity = Annotated[Amount, Field(gt=0)]


def _plausible_start(start: datetime) -> datetime:
    if not 1970 <= start.year <= 2200:
        raise ValueError("must be in the years 1970 to 2200")
    return start


class StageEntry(Model):
    id: Id
    machines: list[Id] = Field(min_length=1, max_length=limits.MACHINES)
    transfer_hours: Hours = 0
    """Least working time between leaving this stage and starting the next one visited."""
    changeover_hours: dict[Id, dict[Id, Hours]] = {}
    """From family, to family. A missing pair is 0."""
    calendar: Id | None = None
    """One of `calendars`. Default: the shop's."""
    unattended: Flag = False
    """Work starts in the machine's hours, and then runs through the breaks."""
    capacity: Capacity | None = None
    """Batches of one family may share a run, up to this load."""
    needs: NeedsTable = {}
    """Operators and tools, held from start to end. 0.5 is one person minding two machines."""
    changeover_needs: NeedsTable = {}
    min_wait_hours: Hours = 0
    """Real hours from the end of a step here to the start of the next."""
    max_wait_hours: Hours | None = None
    overlap_pieces: Quantity | None = None
    """The next step may start once this many have been made and have come over."""

    def stage(self) -> Stage:
        table = {was: {to: from_hours(time) for to, time in row.items()} for was, row in self.changeover_hours.items()}
        return Stage(
            self.id,
            tuple(self.machines),
            from_hours(self.transfer_hours),
            table,
            self.calendar,
            self.unattended,
            millionths(self.capacity or 0) or None,
            needs_in(self.needs),
            needs_in(self.changeover_needs),
            from_hours(self.min_wait_hours),
            optional_time(self.max_wait_hours),
            self.overlap_pieces,
        )


class MachineEntry(Model):
    """Settings of one machine, which win over its stage's."""

    id: Id
    calendar: Id | None = None
    unattended: Flag | None = None
    capacity: Capacity | None = None
    set_up_for: Id | None = None
    """Its family at the start."""

    def machine(self) -> Machine:
        return Machine(self.id, self.calendar, self.unattended, millionths(self.capacity or 0) or None, self.set_up_for)


class ResourceEntry(Model):
    """Operators, tools or fixtures of one kind."""

    id: Id
    count: Amount
    calendar: Id | None = None


class DowntimeEntry(Model):
    machine: Id
    start: Time = Field(alias="from")
    until: Time
    pause: Flag = False
    """Work pauses over this stop, as over a break. Without it nothing is planned across the stop."""


class OvertimeEntry(Model):
    machine: Id | None = None
    """Default: all."""
    start: Time = Field(alias="from")
    until: Time

    def period(self) -> Period:
        return Period(self.machine, self.start, self.until)


class PolicyEntry(Model):
    preset: Preset = "guarded"
    threshold: Number | None = Field(None, ge=0)
    cycle_hours: Length | None = None
    freeze_hours: Hours | None = None
    late_tolerance_hours: Hours | None = None
    prefer: Preference | None = None
    repair_hours: Length | None = None
    report_tolerance_hours: Hours | None = None
    """Real hours."""
    completions: Completions | None = None
    """With `reported`, work that was reported begun stays open until it is reported complete."""
    remake_scrap: Flag | None = None
    """A new batch makes up for scrap."""
    move_price: Number | None = Field(None, ge=0, le=limits.WEIGHT)
    """The hours of lateness that moving one operation must save."""
    buffer_hours: Hours | None = None
    """How long before its date a lean plan finishes an order."""

    def policy(self) -> Policy:
        given: dict[str, Any] = {
            name.removesuffix("_hours"): from_hours(value) if name.endswith("_hours") else value
            for name, value in self
            if value is not None
        }
        return replace(PRESETS[self.preset], **given)


class SolverEntry(Model):
    algorithm: Literal["imogwo", "imogwo-paper"] = "imogwo"
    seed: Index = 0
    evaluations: Evaluations | None = None
    time_limit: Number | None = Field(None, gt=0, le=limits.TIME_LIMIT_SECONDS)
    """Seconds."""
    islands: Islands = 1
    """How many solver processes each solve is spread over."""


class ShopFile(Model):
    """A shop: its stages and machines, products, orders, calendar and settings."""

    id: Id
    stages: list[StageEntry] = Field(min_length=1, max_length=limits.STAGES)
    products: list[ProductEntry] = Field(max_length=limits.PRODUCTS)
    orders: list[OrderEntry] = Field([], max_length=limits.OPEN_BATCHES)
    downtime: list[DowntimeEntry] = Field([], max_length=limits.STOPS)
    start: Annotated[Timestamp, AfterValidator(_plausible_start)] | None = None
    """The moment of hour 0. With it, times may be given as dates."""
    calendar: CalendarEntry | None = None
    clock: Clock | None = None
    """Default: wall with a start, else event."""
    policy: PolicyEntry | None = None
    solver: SolverEntry | None = None
    machines: list[MachineEntry] = Field([], max_length=limits.MACHINES)
    calendars: dict[Id, NamedCalendarEntry] = Field({}, max_length=limits.CALENDARS)
    resources: list[ResourceEntry] = Field([], max_length=limits.RESOURCES)
    overtime: list[OvertimeEntry] = Field([], max_length=limits.STOPS)
    columns: dict[Id, Id] = Field({}, max_length=200)
    """For `shopwolf sync`: the ERP's name for a column of its export, and ours."""

    def change(self) -> Configure:
        return Configure(
            self.id,
            tuple(entry.stage() for entry in self.stages),
            tuple(entry.product() for entry in self.products),
            tuple(entry.order() for entry in self.orders),
            tuple(Period(entry.machine, entry.start, entry.until, entry.pause) for entry in self.downtime),
            self.start,
            self.calendar.hours(self.calendar.timezone) if self.calendar else None,
            self.clock,
            self.policy.policy() if self.policy else Policy(),
            SolverSettings(**dict(self.solver or {})),
            tuple(entry.machine() for entry in self.machines),
            {name: entry.hours() for name, entry in self.calendars.items()},
            tuple(Resource(entry.id, millionths(entry.count), entry.calendar) for entry in self.resources),
            tuple(entry.period() for entry in self.overtime),
            self.columns,
        )
