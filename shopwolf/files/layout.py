"""The sheets and columns of a shop: the one description that reading and writing share."""

from dataclasses import replace
from functools import partial

from shopwolf.files.cells.kinds import Kind
from shopwolf.files.tables.names import Column, Sheet

_required = partial(Column, required=True)
_advanced = partial(Column, advanced=True)

_ORDER_NAMES = "order id, order no, order nr, order number, job"
_STEP_NAMES = "step id, step no, operation, operation no, operation number, op, op no"

ORDER = _required("Order", f"{_ORDER_NAMES}, work order, production order", "order", Kind.TEXT)
STEP = _required("Step", _STEP_NAMES, "step", Kind.STEP)
BATCH = Column("Batch", "batch no, batch number", "batch", Kind.NUMBER)
_PRODUCT = _required("Product", "product id, item, article, part, part number, sku", "product", Kind.TEXT)
_MACHINE = _required("Machine", "machine id", "machine", Kind.TEXT)
_FAMILY = Column("Family", "", "family", Kind.TEXT)
_BATCH_SIZE = Column("Batch size", "lot size", "batch_size", Kind.NUMBER)
_CALENDAR = _advanced("Calendar", "", "calendar", Kind.TEXT)
_PERIOD = (_required("From", "start", "from", Kind.MOMENT), _required("Until", "to, end", "until", Kind.MOMENT))

# What a stage shares with a machine, and with a step.
_MACHINE_RULES = (
    _CALENDAR,
    _advanced("Unattended", "", "unattended", Kind.FLAG),
    _advanced("Capacity", "", "capacity", Kind.NUMBER),
)
_STEP_RULES = (
    _advanced("Needs", "", "needs", Kind.NEEDS),
    _advanced("Min wait hours", "min wait", "min_wait_hours", Kind.HOURS, stems="min wait, minimum wait"),
    _advanced("Max wait hours", "max wait", "max_wait_hours", Kind.HOURS, stems="max wait, maximum wait"),
    _advanced("Overlap pieces", "overlap qty, send ahead qty", "overlap_pieces", Kind.NUMBER),
)

# One entry of an order's `progress`. A row of Orders has room for one; the Progress sheet takes any number.
_DONE_NAMES = "done, quantity done, qty done, done qty, completed qty, qty completed, quantity completed"
PROGRESS_COLUMNS = (
    _advanced("Step reached", "step, current step, current operation, current op", "step", Kind.STEP),
    _advanced("Pieces done", _DONE_NAMES, "done", Kind.NUMBER),
    _advanced("Remaining hours", "hours left", "remaining_hours", Kind.HOURS, stems="remaining, remaining time"),
    _advanced("Running on", "current machine", "machine", Kind.TEXT),
)

ORDERS = Sheet(
    "Orders",
    "order",
    "Order, Product and Quantity are required. A due date with no time is the end of that day; "
    "a number is working hours since the start. Columns of your own become labels.",
    (
        _required("Order", f"id, {_ORDER_NAMES}", "id", Kind.TEXT),
        _PRODUCT,
        _required("Quantity", "qty, pieces, quantity pcs", "quantity", Kind.NUMBER),
        Column("Due", "due date, due at, due h, due hours, deadline, delivery date", "due", Kind.DUE),
        Column("Release", "release date, release at, release h, release hours, earliest start", "release", Kind.MOMENT),
        Column("Weight", "", "weight", Kind.NUMBER),
        Column("Batches", "batch sizes", "batches", Kind.NUMBERS),
        _advanced("After", "after orders, waits for", "after", Kind.TEXTS),
        *PROGRESS_COLUMNS,
    ),
    labelled=True,
    exported=True,
)
PROGRESS = Sheet(
    "Progress",
    "",
    "Work that is already done. The steps before this one are finished. With no batch, a row holds for all of them.",
    (
        ORDER,
        replace(STEP, aliases=f"{_STEP_NAMES}, step reached"),
        BATCH,
        Column("Pieces done", _DONE_NAMES, "done", Kind.NUMBER),
        replace(PROGRESS_COLUMNS[2], advanced=False),
        Column("Running on", "machine, current machine", "machine", Kind.TEXT),
    ),
    exported=True,
    advanced=True,
)
TIMES = Sheet(
    "Times",
    "products, seconds per piece, piece times, processing times",
    "Seconds per piece, under a machine or under a stage for all its machines. "
    "A machine with no time cannot make the product.",
    (_PRODUCT, _FAMILY, _BATCH_SIZE),
    by_machine=True,
)
BATCH_TIMES = Sheet(
    "Batch times",
    "seconds per batch",
    "Seconds per batch, whatever its size, on top of the seconds per piece.",
    (_PRODUCT,),
    by_machine=True,
)
STEP_COLUMNS = (
    _advanced("Step family", "", "step_family", Kind.TEXT),
    _advanced("Load per piece", "", "load_per_piece", Kind.NUMBER),
    *_STEP_RULES,
)
ROUTING = Sheet(
    "Routing",
    "routings",
    "A row for each product, step and machine. A stage in place of a machine stands for all its machines. "
    "What holds for the whole step or product is needed on only one of its rows.",
    (
        _PRODUCT,
        STEP,
        _advanced("Sequence", "seq", "sequence", Kind.NUMBER),
        _advanced("Stage", "stage id, work center, work centre, machine group", "stage", Kind.TEXT),
        replace(_MACHINE, required=False),
        Column(
            "Seconds per piece",
            "",
            "seconds_per_piece",
            Kind.SECONDS,
            stems="per piece, time per piece, piece time, run, run time, cycle time",
        ),
        Column(
            "Seconds per batch",
            "",
            "seconds_per_batch",
            Kind.SECONDS,
            stems="per batch, time per batch, batch time, setup, setup time",
        ),
        *STEP_COLUMNS,
        replace(_FAMILY, aliases="product family", advanced=True),
        replace(_BATCH_SIZE, advanced=True),
    ),
    exported=True,
    advanced=True,
)
STAGES = Sheet(
    "Stages",
    "machines",
    "In the order that work flows. Transfer is the least time between leaving a stage and starting the next.",
    (
        _required("Stage", "id, stage id", "id", Kind.TEXT),
        _required("Machines", "machine", "machines", Kind.TEXTS),
        Column(
            "Transfer hours",
            "transfer, transfer h, transfer time",
            "transfer_hours",
            Kind.HOURS,
            stems="transfer, transfer time",
        ),
        *_MACHINE_RULES,
        *_STEP_RULES,
        _advanced("Changeover needs", "", "changeover_needs", Kind.NEEDS),
    ),
)
MACHINES = Sheet(
    "Machine settings",
    "",
    "Only for machines that differ from their stage.",
    (
        replace(_MACHINE, aliases="id, machine id", field="id"),
        *(replace(column, advanced=False) for column in _MACHINE_RULES),
        Column("Set up for", "", "set_up_for", Kind.TEXT),
    ),
    advanced=True,
)
RESOURCES = Sheet(
    "Resources",
    "",
    "Operators, tools and fixtures. Stages and steps name them under Needs, as in 'turners: 0.5, jig'.",
    (
        _required("Resource", "id, resource id", "id", Kind.TEXT),
        _required("Count", "", "count", Kind.NUMBER),
        replace(_CALENDAR, advanced=False),
    ),
    advanced=True,
)
CHANGEOVERS = Sheet(
    "Changeovers",
    "changeover, changeover hours",
    "Time to change a machine from one product family to another. A pair that is not listed takes none.",
    (
        _required("Stage", "stage id", "stage", Kind.TEXT),
        _required("From", "from family", "from", Kind.TEXT),
        _required("To", "to family", "to", Kind.TEXT),
        _required("Hours", "changeover hours, duration, time", "hours", Kind.HOURS, stems="changeover, duration, time"),
    ),
)
SHIFTS = Sheet(
    "Shifts",
    "calendar",
    "Working time of the whole shop, or of the calendar that a row names. A shift may cross midnight. "
    "With none, every hour is worked.",
    (
        _required("Days", "day, weekday, weekdays", "days", Kind.DAYS),
        Column("From", "start", "from", Kind.CLOCK),
        Column("Until", "to, end", "until", Kind.CLOCK),
        _CALENDAR,
    ),
)
HOLIDAYS = Sheet(
    "Holidays", "", "Days with no shifts.", (_required("Date", "day, holiday", "date", Kind.DATE), _CALENDAR)
)
DOWNTIME = Sheet(
    "Downtime",
    "maintenance",
    "Planned stops of single machines.",
    (_MACHINE, *_PERIOD, _advanced("Pause", "", "pause", Kind.FLAG)),
)
OVERTIME = Sheet(
    "Overtime",
    "",
    "Extra hours for one machine, or with no machine for all.",
    (replace(_MACHINE, required=False), *_PERIOD),
    advanced=True,
)
COLUMNS = Sheet(
    "Columns",
    "column names",
    "What your ERP or MES calls the columns of its exports. Our name may also be that of a label, or # to skip it.",
    (
        _required("Their name", "theirs, from", "theirs", Kind.TEXT),
        _required("Our name", "ours, to", "ours", Kind.TEXT),
    ),
    advanced=True,
)
SETTINGS = Sheet(
    "Settings",
    "shop",
    "A setting with no value takes its default.",
    (_required("Setting", "key, field", "setting", Kind.TEXT), Column("Value", "", "value", Kind.RAW)),
)
SHEETS = (
    *(ORDERS, PROGRESS, TIMES, BATCH_TIMES, ROUTING, STAGES, MACHINES, RESOURCES, CHANGEOVERS),
    *(SHIFTS, HOLIDAYS, DOWNTIME, OVERTIME, COLUMNS, SETTINGS),
)
TIME_FIELDS = {TIMES: "seconds_per_piece", BATCH_TIMES: "seconds_per_batch"}
PRODUCT_SHEETS = (*TIME_FIELDS, ROUTING)
# The shop's lists that have one record to a row, and a column for each field.
PLAIN_LISTS = {MACHINES: "machines", RESOURCES: "resources", DOWNTIME: "downtime", OVERTIME: "overtime"}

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
        ("Buffer hours", "", "policy.buffer_hours", Kind.HOURS),
        ("Move price", "", "policy.move_price", Kind.NUMBER),
        ("Threshold", "", "policy.threshold", Kind.NUMBER),
        ("Cycle hours", "", "policy.cycle_hours", Kind.HOURS),
        ("Freeze hours", "", "policy.freeze_hours", Kind.HOURS),
        ("Late tolerance hours", "", "policy.late_tolerance_hours", Kind.HOURS),
        ("Repair hours", "", "policy.repair_hours", Kind.HOURS),
        ("Report tolerance hours", "", "policy.report_tolerance_hours", Kind.HOURS),
        ("Completions", "", "policy.completions", Kind.WORD),
        ("Remake scrap", "", "policy.remake_scrap", Kind.FLAG),
        ("Algorithm", "", "solver.algorithm", Kind.WORD),
        ("Seed", "", "solver.seed", Kind.NUMBER),
        ("Evaluations", "", "solver.evaluations", Kind.NUMBER),
        ("Time limit", "", "solver.time_limit", Kind.SECONDS),
        ("Islands", "", "solver.islands", Kind.NUMBER),
    )
)
