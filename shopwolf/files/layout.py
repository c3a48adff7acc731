"""The sheets and columns of a shop: the one description that reading and writing share."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from typing import TypeVar

from shopwolf.files.cells import Kind

OWN_MARK = "#"  # begins the name of a sheet or column that the planner keeps for other purposes
REMARKS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "description", "name", "readme"})


def simplified(name: str) -> str:
    """Names are compared by their letters and digits alone."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


@dataclass(frozen=True)
class Named:
    """`title` is what we write; `aliases`, parted by commas, are read too."""

    title: str
    aliases: str

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(filter(None, map(simplified, [self.title, *self.aliases.split(",")])))


@dataclass(frozen=True)
class Column(Named):
    field: str
    kind: Kind
    required: bool = False


@dataclass(frozen=True)
class Sheet(Named):
    """In a sheet that is `by_machine`, every further column is a machine or a stage and holds seconds."""

    note: str
    columns: tuple[Column, ...]
    by_machine: bool = False


N = TypeVar("N", bound=Named)


def named(name: str, among: Iterable[N]) -> N | None:
    if name.startswith(OWN_MARK):
        return None
    key = simplified(name)
    return next((item for item in among if key in item.names), None)


def misspelt(name: str, among: Iterable[N]) -> N | None:
    """What `name` was probably meant to be. A unit or a number in brackets does not hide that."""
    key = simplified(name.partition("(")[0].partition("[")[0][:60])

    def likeness(item: N) -> float:
        return max(0.9 if sorted(key) == sorted(own) else SequenceMatcher(None, key, own).ratio() for own in item.names)

    best = max(among, key=likeness, default=None)
    return best if best and likeness(best) >= 0.8 else None


_PRODUCT = Column("Product", "product id, item, article, part, part number, sku", "product", Kind.TEXT, required=True)
_STAGE = Column("Stage", "stage id", "stage", Kind.TEXT, required=True)

ORDERS = Sheet(
    "Orders",
    "order",
    "Order, Product and Quantity are required. A due date with no time is the end of that day; "
    "a number is working hours since the start.",
    (
        Column("Order", "id, order id, order no, order nr, order number, job", "id", Kind.TEXT, required=True),
        _PRODUCT,
        Column("Quantity", "qty, pieces, quantity pcs", "quantity", Kind.NUMBER, required=True),
        Column("Due", "due date, due at, due h, due hours, deadline, delivery date", "due", Kind.DUE),
        Column("Release", "release date, release at, release h, release hours, earliest start", "release", Kind.MOMENT),
        Column("Weight", "", "weight", Kind.NUMBER),
        Column("Batches", "batch sizes", "batches", Kind.NUMBERS),
    ),
)
TIMES = Sheet(
    "Times",
    "products, seconds per piece, piece times, processing times",
    "Seconds per piece, under a machine or under a stage for all its machines. "
    "A machine with no time cannot make the product.",
    (_PRODUCT, Column("Family", "", "family", Kind.TEXT), Column("Batch size", "lot size", "batch_size", Kind.NUMBER)),
    by_machine=True,
)
BATCH_TIMES = Sheet(
    "Batch times",
    "seconds per batch",
    "Seconds per batch, whatever its size, on top of the seconds per piece.",
    (_PRODUCT,),
    by_machine=True,
)
STAGES = Sheet(
    "Stages",
    "machines",
    "In the order that work flows. Transfer is the least time between leaving a stage and starting the next.",
    (
        Column("Stage", "id, stage id", "id", Kind.TEXT, required=True),
        Column("Machines", "machine", "machines", Kind.TEXTS, required=True),
        Column("Transfer hours", "transfer, transfer h, transfer time", "transfer_hours", Kind.HOURS),
    ),
)
CHANGEOVERS = Sheet(
    "Changeovers",
    "changeover, changeover hours",
    "Time to change a machine from one product family to another. A pair that is not listed takes none.",
    (
        _STAGE,
        Column("From", "from family", "from", Kind.TEXT, required=True),
        Column("To", "to family", "to", Kind.TEXT, required=True),
        Column("Hours", "changeover hours, duration, time", "hours", Kind.HOURS, required=True),
    ),
)
SHIFTS = Sheet(
    "Shifts",
    "calendar",
    "Working time of the whole shop. A shift may cross midnight. With none, every hour is worked.",
    (
        Column("Days", "day, weekday, weekdays", "days", Kind.DAYS, required=True),
        Column("From", "start", "from", Kind.CLOCK, required=True),
        Column("Until", "to, end", "until", Kind.CLOCK, required=True),
    ),
)
HOLIDAYS = Sheet(
    "Holidays", "", "Days with no shifts.", (Column("Date", "day, holiday", "date", Kind.DATE, required=True),)
)
DOWNTIME = Sheet(
    "Downtime",
    "maintenance",
    "Planned stops of single machines.",
    (
        Column("Machine", "machine id", "machine", Kind.TEXT, required=True),
        Column("From", "start", "from", Kind.MOMENT, required=True),
        Column("Until", "to, end", "until", Kind.MOMENT, required=True),
    ),
)
SETTINGS = Sheet(
    "Settings",
    "shop",
    "A setting with no value takes its default.",
    (Column("Setting", "key, field", "setting", Kind.TEXT, required=True), Column("Value", "", "value", Kind.RAW)),
)
SHEETS = (ORDERS, TIMES, BATCH_TIMES, STAGES, CHANGEOVERS, SHIFTS, HOLIDAYS, DOWNTIME, SETTINGS)
TIME_FIELDS = {TIMES: "seconds_per_piece", BATCH_TIMES: "seconds_per_batch"}

# The rows of the Settings sheet. Each is also known by its path, such as `policy.preset`.
SETTING_ROWS = tuple(
    Column(title, f"{path}, {aliases}", path, kind)
    for title, aliases, path, kind in (
        ("Shop", "shop id", "id", Kind.TEXT),
        ("Start", "", "start", Kind.MOMENT),
        ("Time zone", "", "calendar.timezone", Kind.TEXT),
        ("Clock", "", "clock", Kind.WORD),
        ("Preset", "", "policy.preset", Kind.WORD),
        ("Prefer", "", "policy.prefer", Kind.WORD),
        ("Threshold", "", "policy.threshold", Kind.NUMBER),
        ("Cycle hours", "", "policy.cycle_hours", Kind.HOURS),
        ("Freeze hours", "", "policy.freeze_hours", Kind.HOURS),
        ("Late tolerance hours", "", "policy.late_tolerance_hours", Kind.HOURS),
        ("Repair hours", "", "policy.repair_hours", Kind.HOURS),
        ("Report tolerance hours", "", "policy.report_tolerance_hours", Kind.HOURS),
        ("Algorithm", "", "solver.algorithm", Kind.WORD),
        ("Seed", "", "solver.seed", Kind.NUMBER),
        ("Evaluations", "", "solver.evaluations", Kind.NUMBER),
        ("Time limit", "", "solver.time_limit", Kind.SECONDS),
        ("Islands", "", "solver.islands", Kind.NUMBER),
    )
)
