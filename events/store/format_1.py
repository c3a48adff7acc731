"""Reading a state that was stored in format 1.

Format 1 counted working time, in which a night is one point. Each time becomes the real one that its release gave in
messages: a start is the beginning of the next shift, anything else the end of the last, and a date stays that date.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from pydantic import TypeAdapter

from domain.model.master_data import Product, Stage, Stop
from domain.model.objectives import Objectives, deliveries, objectives
from domain.model.orders import Batch, Order
from domain.model.plan import Key, Operation, Plan
from domain.model.requests import Alternatives, Candidate, Decision, SolveRequest
from domain.model.settings import Policy, SolverSettings
from domain.model.shop import Shop
from domain.model.state import Report, Retired, State
from domain.repair.placements import plan_of
from domain.time.calendar import Calendar, Era
from domain.time.hours import ALWAYS
from domain.time.moments import Moment, working_moment
from events.store import format_1_layout as old

_PARTS = TypeAdapter(old.Parts)


def read(parts: Mapping[str, bytes]) -> State:
    """Damaged parts are a `pydantic.ValidationError`, whose locations begin with the part's name."""
    members = (b'"%b":%b' % (name.encode(), parts[name]) for name in old.Parts.__annotations__ if name in parts)
    stored = _PARTS.validate_json(b"{%b}" % b",".join(members))
    core, (retired_orders, retired_plan, retired_reports) = stored["core"], stored["retired"]
    real = _RealTime(stored["shop"]["calendar"], core)
    plan = real.plan(stored["plan"])
    state = State(
        shop=real.shop(stored["shop"]),
        orders=real.orders(stored["orders"]),
        plan=plan,
        published=plan if stored["published"] is None else real.plan(stored["published"]),
        version=core["version"],
        now=real.now,
        cycle_end=None if core["cycle_end"] is None else real.time(core["cycle_end"]),
        load=core["load"],
        backlog=core["backlog"],
        expedited=core["expedited"],
        outages=tuple(map(real.outage, core["outages"])),
        last_up={machine: real.time(time) for machine, time in core["last_up"].items()},
        reports=_reports(stored["reports"]),
        last_retired={machine: real.operation(row) for machine, row in core["last_retired"].items()},
        retired=Retired(real.orders(retired_orders), real.plan(retired_plan), _reports(retired_reports)),
        closed=stored["closed"],
        request=real.request(core["job"]) if core["job"] else None,
    )
    return replace(state, front=_front(state, stored["front"], real)) if stored["front"] else state


class _RealTime:
    """Turns one shop's values from working time into real time."""

    def __init__(self, calendar: old.Calendar | None, core: old.Core) -> None:
        self.calendar = Calendar(calendar["start"], tuple(Era(**era) for era in calendar["eras"])) if calendar else None
        self.hours = self.calendar.hours if self.calendar else ALWAYS
        self.working_now, self.now = core["now"], self.time(core["now"])
        known = self.moment((core["now"], core["now_instant"])).time
        if self.hours.worked(known) == self.working_now:  # it can be out of date after a change of calendar
            self.now = max(self.now, known)

    def time(self, working: int, *, starting: bool = False) -> int:
        return working_moment(self.hours, working, starting=starting).time

    def moment(self, moment: old.Moment, *, starting: bool = False) -> Moment:
        working, instant = moment
        if self.calendar and instant is not None:
            return Moment(instant - self.calendar.start)
        return working_moment(self.hours, working, starting=starting)

    def stop(self, stop: old.Stop) -> Stop:
        start, end = self.moment(stop["start"], starting=True), self.moment(stop["end"])
        planned_end = self.moment(stop["planned_end"]) if stop["planned_end"] else None
        return Stop(stop["machine"], start, max(start, end, key=lambda moment: moment.time), stop["open"], planned_end)

    def outage(self, stop: old.Stop) -> Stop:
        """A machine that broke down as the last shift ended is down already, and not only from the next one."""
        found = self.stop(stop)
        begun = stop["start"] == (self.working_now, None) and stop["open"]
        return replace(found, start=Moment(self.now)) if begun and found.start.time > self.now else found

    def shop(self, shop: old.Shop) -> Shop:
        return Shop(
            id=shop["id"],
            stages=tuple(Stage(**stage) for stage in shop["stages"]),
            products={name: Product(**product) for name, product in shop["products"].items()},
            downtime=tuple(map(self.stop, shop["downtime"])),
            calendar=self.calendar,
            clock=shop["clock"],
            policy=Policy(**shop["policy"]),
            solver=SolverSettings(**shop["solver"]),
        )

    def orders(self, orders: dict[str, old.Order]) -> dict[str, Order]:
        return {
            name: Order(
                id=order["id"],
                product=order["product"],
                batches=tuple(map(self.batch, order["batches"])),
                release=self.moment(order["release"]),
                received=self.time(order["received"]),
                weight=order["weight"],
            )
            for name, order in orders.items()
        }

    def batch(self, row: old.Batch) -> Batch:
        number, quantity, route, due, expedited, cancelled = row
        return Batch(number, quantity, route, self.moment(due) if due else None, expedited, cancelled)

    def operation(self, row: old.Operation) -> Operation:
        """Its step is its stage, and its changeover lies directly before it."""
        order, batch, stage, machine, quantity, family, start, end, work, changeover, pinned = row
        start, end = self.time(start, starting=start < end), self.time(end)
        times = (start, end, work, changeover, self.hours.retreat(start, changeover))
        return Operation(order, batch, stage, stage, machine, quantity, family, *times, pinned=pinned)

    def plan(self, rows: Iterable[old.Operation]) -> Plan:
        return {op.key: op for op in map(self.operation, rows)}

    def request(self, job: old.Job) -> SolveRequest:
        earliest = max(self.time(job["earliest"]), self.now)
        return SolveRequest(job["kind"], Decision(**job["decision"]), earliest, job["repair"])


def _reports(rows: old.Reports) -> dict[Key, Report]:
    return {key: Report(flags) for key, flags in rows}


def _front(state: State, front: old.Front, real: _RealTime) -> Alternatives | None:
    """The plans keep their figures, and gain those that format 1 did not have."""
    alternatives, candidates = Alternatives(front["keys"], front["machines"], (), front["chosen"]), []
    for machines, working_starts, figures, expedited_lateness, waiting_lateness, complete in front["candidates"]:
        starts = tuple(real.time(start, starting=True) for start in working_starts)
        incomplete = Objectives(*figures, changeover_hours=0, flow_hours=0, end=0)
        candidate = Candidate(machines, starts, incomplete, expedited_lateness, waiting_lateness, complete)
        try:
            plan = plan_of(state, alternatives, candidate)
            measured = objectives(state.shop, deliveries(state.shop, state.orders.values(), plan), plan, None)
        except LookupError:  # its orders or machines are gone, and the version that it belongs to is being replaced
            return None
        candidates.append(candidate._replace(objectives=Objectives._make(figures + measured[len(figures) :])))
    return replace(alternatives, candidates=tuple(candidates))
