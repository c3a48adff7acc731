"""What is stored of a shop, and under which names. Nothing is stored unless it is listed here.

Each entry lists a class's fields by their stored names. Where the field is called something else in the code, the entry
is `stored=field`, so that renaming a class or a field changes nothing that is stored. A field with a default may be
added, at the end of a row, and then what was stored without it still opens. Any other change needs a new format.
"""

from domain.model.journal import Entry, StopsChanged, Undo
from domain.model.master_data import Machine, Overtime, Product, Resource, ResourceChange, Stage, Step, Stop
from domain.model.objectives import Objectives
from domain.model.orders import Batch, Order, Reached, Segment, StepProgress
from domain.model.plan import Operation
from domain.model.requests import Alternatives, Candidate, Decision, Outcome, SolveRequest, Synced
from domain.model.settings import Policy, SolverSettings
from domain.model.shop import Shop
from domain.model.state import Retired
from domain.time.calendar import Calendar, Era
from domain.time.moments import Moment

# The fields of the state that can be large. Each is stored by itself, and written only when a step has changed it.
PARTS = "shop orders plan published reports retired closed front plan_before"

# The field of the state whose entries are each a part, so that an event writes its own entry and not all of them.
JOURNAL = "journal"

# The other fields of the state. They are stored together, as the part `core`.
CORE = "version now cycle_end load backlog expedited outages last_up last_retired request"

# Dataclasses, stored as JSON objects.
OBJECTS: dict[type, str] = {
    Shop: "id stages products downtime calendar clock policy solver machines calendars resources overtime"
    " resource_changes columns",
    Stage: "id machines transfer changeover calendar unattended capacity needs changeover_needs min_wait max_wait"
    " overlap",
    Machine: "id calendar unattended capacity set_up_for",
    Resource: "id count calendar",
    Product: "id family batch_size seconds_per_piece seconds_per_batch steps",
    Step: "id seconds_per_piece seconds_per_batch family needs min_wait max_wait overlap load_per_piece",
    Stop: "machine start end open planned_end pause restart",
    Overtime: "machine start end removed from_event",
    ResourceChange: "resource count start end",
    Calendar: "start eras",
    Era: "since zone week holidays offset",
    Policy: "preset threshold cycle freeze late_tolerance prefer repair report_tolerance completions remake_scrap"
    " move_price buffer",
    SolverSettings: "algorithm seed evaluations time_limit islands",
    Order: "id product batches release received weight after labels reached",
    Retired: "orders plan reports",
    Alternatives: "keys machines candidates chosen",
    SolveRequest: "kind decision earliest repair",
    Decision: "causes clauses degree digest sources synced",
    Synced: "inserted changed closed reopened finished progressed",
    Entry: "number id source types summary time changes needs undo moved",
    Undo: "orders inserted removed closed reopened plan reports outages downtime last_up overtime resource_changes"
    " products added_load load backlog expedited cycle_end",
    StopsChanged: "before after",
    Outcome: "keys candidates evaluations seconds lower_bound",
}

# Named tuples, stored as JSON arrays with their fields in this order.
ROWS: dict[type, str] = {
    Moment: "time working",
    Operation: "order batch step stage machine quantity family start end work changeover changeover_start needs pinned"
    " extra",
    Batch: "number quantity route due expedited cancelled passed progress origin sequence",
    StepProgress: "step share segments done scrapped lost reworked counted_at",
    Segment: "machine start end start_reported end_reported",
    Reached: "step batch done remaining machine",
    Candidate: "machines starts objectives expedited_lateness waiting_lateness complete breach changeover_starts"
    " cost newly_late",
    Objectives: "makespan delivery_deviation scheme_deviation tardiness late_orders changeover_hours flow_hours end",
}


def fields_in(entry: str) -> dict[str, str]:
    """Each stored name of an entry, with the field that it holds."""
    return {word.partition("=")[0]: word.rpartition("=")[2] for word in entry.split()}
