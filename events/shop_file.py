"""The shop file, which is also the data of `shop.configured`."""

import re
from dataclasses import replace
from datetime import date, datetime
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, PlainValidator, WithJsonSchema

from domain import limits
from domain.faults import suggestion
from domain.model.changes import Configure, NewOrder, WorkingHours
from domain.model.settings import PRESETS, Policy, Preference, Preset, SolverSettings
from domain.model.shop import Clock, Product, Stage
from domain.time.calendar import ALL_WEEK, Shift
from domain.time.units import from_hours
from events.fields import (
    Evaluations,
    Hours,
    Id,
    Index,
    Islands,
    Model,
    Number,
    Quantity,
    Seconds,
    Time,
    Timestamp,
    as_date,
)

_TIME_OF_DAY = r"^([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)(:00)?$"


def _as_shift(value: Any) -> Shift:
    found = (
        [isinstance(text, str) and re.match(_TIME_OF_DAY, text) for text in value] if isinstance(value, list) else []
    )
    if len(found) != 2 or not all(found):
        raise ValueError('must be a start and an end, such as ["08:00", "16:30"]')
    start, end = (int(match[1]) * 60 + int(match[2]) for match in found if match)
    if start == end or start == 1440:
        raise ValueError('has no working time; a whole day is ["00:00", "24:00"]')
    return start, end if end > start else end + 1440


def _as_day(value: Any) -> date:
    if isinstance(day := as_date(value), datetime):
        raise ValueError("must be a date with no time of day")
    return day


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        near = sorted(zone for zone in available_timezones() if zone[-1].lower() == name[-1].lower())
        raise ValueError(f"is not an IANA time zone such as Europe/Berlin{suggestion(name, near)}") from None
    return name


def _plausible_start(start: datetime) -> datetime:
    if not 1970 <= start.year <= 2200:
        raise ValueError("must be in the years 1970 to 2200")
    return start


_SHIFT = {"type": "array", "items": {"type": "string", "pattern": _TIME_OF_DAY}, "minItems": 2, "maxItems": 2}
DayShifts = Annotated[list[Annotated[Shift, PlainValidator(_as_shift), WithJsonSchema(_SHIFT)]], Field(max_length=24)]
Day = Annotated[date, PlainValidator(_as_day), WithJsonSchema({"type": "string", "format": "date"})]
Period = Annotated[Hours, Field(gt=0)]


class StageEntry(Model):
    id: Id
    machines: list[Id] = Field(min_length=1, max_length=limits.MACHINES)
    transfer_hours: Hours = 0
    """Least working time between leaving this stage and starting the next one visited."""
    changeover_hours: dict[Id, dict[Id, Hours]] = {}
    """From family, to family. A missing pair is 0."""

    def stage(self) -> Stage:
        table = {was: {to: from_hours(time) for to, time in row.items()} for was, row in self.changeover_hours.items()}
        return Stage(self.id, tuple(self.machines), from_hours(self.transfer_hours), table)


class ProductEntry(Model):
    id: Id
    family: Id | None = None
    """For changeovers. Defaults to the id."""
    batch_size: Quantity | None = None
    seconds_per_piece: dict[Id, Seconds] = {}
    """By machine, or by stage for all of its machines."""
    seconds_per_batch: dict[Id, Seconds] = {}

    def product(self) -> Product:
        return Product(self.id, self.family or self.id, self.batch_size, self.seconds_per_piece, self.seconds_per_batch)


class OrderEntry(Model):
    id: Id
    product: Id
    quantity: Quantity
    due: Time | None = None
    """A bare date is the end of that day."""
    batches: list[Quantity] | None = Field(None, min_length=1, max_length=limits.OPEN_BATCHES)
    """Pieces per batch. Default: split by the product's batch_size, else one batch."""
    release: Time | None = None
    weight: Number = Field(1, ge=0, le=limits.WEIGHT)

    def order(self) -> NewOrder:
        batches = tuple(self.batches) if self.batches else None
        return NewOrder(self.id, self.product, self.quantity, batches, self.due, self.release, float(self.weight))


class DowntimeEntry(Model):
    machine: Id
    start: Time = Field(alias="from")
    until: Time


class Shifts(Model):
    """A shift that ends before it starts crosses midnight."""

    mon: DayShifts = []
    tue: DayShifts = []
    wed: DayShifts = []
    thu: DayShifts = []
    fri: DayShifts = []
    sat: DayShifts = []
    sun: DayShifts = []


class CalendarEntry(Model):
    timezone: Annotated[Id, AfterValidator(_known_zone)] | None = None
    shifts: Shifts | None = None
    """Without shifts, every hour but those of holidays is worked."""
    holidays: list[Day] = Field([], max_length=2_000)

    def hours(self) -> WorkingHours:
        week = tuple(tuple(shifts) for _, shifts in self.shifts) if self.shifts else ALL_WEEK
        return WorkingHours(self.timezone, week, tuple(sorted(set(self.holidays))))


class PolicyEntry(Model):
    preset: Preset = "guarded"
    threshold: Number | None = Field(None, ge=0)
    cycle_hours: Period | None = None
    freeze_hours: Hours | None = None
    late_tolerance_hours: Hours | None = None
    prefer: Preference | None = None
    repair_hours: Period | None = None
    report_tolerance_hours: Hours | None = None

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

    def change(self) -> Configure:
        return Configure(
            self.id,
            tuple(entry.stage() for entry in self.stages),
            tuple(entry.product() for entry in self.products),
            tuple(entry.order() for entry in self.orders),
            tuple((entry.machine, entry.start, entry.until) for entry in self.downtime),
            self.start,
            self.calendar.hours() if self.calendar else None,
            self.clock,
            self.policy.policy() if self.policy else Policy(),
            SolverSettings(**dict(self.solver or {})),
        )
