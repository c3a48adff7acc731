"""Input past these limits is refused. docs/operations.md lists them."""

MESSAGE_BYTES = 16 * 2**20
NESTING = 16
ID_LENGTH = 200
STAGES = 100
MACHINES = 1_000
CALENDARS = 100
RESOURCES = 200
STEPS = 1_000  # in one route
LABELS = 50  # on one order
LABEL_LENGTH = 1_000
EVENTS_APPLIED_TOGETHER = 200
PRODUCTS = 20_000
FAMILIES_WITH_CHANGEOVERS = 500
OPEN_BATCHES = 20_000
OPEN_OPERATIONS = 200_000
STOPS = 10_000
QUANTITY = 10**12
AMOUNT = 10**9  # a capacity, a load for each piece, or a count of a resource
WEIGHT = 10**6
HORIZON_HOURS = 1_000_000
CALENDAR_YEARS = 50
CYCLES_PER_EVENT = 1_000
MINUTES_AHEAD_OF_WALL_CLOCK = 5
EVALUATIONS = 10**9
EVALUATED_OPERATIONS = 10**11  # evaluations × operations; a larger budget is cut to this
TIME_LIMIT_SECONDS = 3_600
ISLANDS = 32

EVENTS_RETRACTABLE = 200
JOURNAL_OPERATIONS = 400_000  # that are kept for retracting them; past this, the oldest events are forgotten
CLOSED_ORDERS_REMEMBERED = 2_000
RETIRED_OPERATIONS_KEPT = 2_000  # besides those of the last cycle
