"""What a shop's definition means: its hours, its routes and its resources."""

from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tests.support.audit.hours import ALWAYS, DAY, HOUR, NEVER, Hours, calendar_hours, since

DAYS_AT_A_TIME = 64


class Step(NamedTuple):
    family: str
    seconds: dict  # machine: for the batch, and for each piece
    transfer: float
    min_wait: float
    max_wait: float | None
    overlap: float | None
    needs: dict | None
    load_per_piece: float | None

    def work(self, machine, quantity):
        fixed, each = self.seconds[machine]
        return 1000 * (fixed + each * quantity)


class Plant:
    """As of one published plan, from which it takes only the shop's start and the stops."""

    def __init__(self, facts, data):
        self.shop, self.products, start = facts.shop, dict(facts.products), data["layout"]["start"]
        self.origin = start and datetime.fromisoformat(start)
        self.stage = {machine: stage for stage in self.shop["stages"] for machine in stage["machines"]}
        self.resources = {resource["id"]: resource for resource in self.shop.get("resources", [])}
        self._machines = {machine["id"]: machine for machine in self.shop.get("machines", [])}
        self._days = self._days_covering(data)
        self.zone, self.hours = UTC, ALWAYS
        dated = [(shop, answer) for shop, answer in facts.shop_files if shop.get("start") or shop.get("calendar")]
        for index, (shop, answer) in enumerate(dated):
            self._change_calendar(shop, self.time(answer, "at") if index else 0)
        self._stops = [(row, (self.time(row, "from"), self.time(row, "until"))) for row in data["downtime"]]
        self._overtime = [*((entry, True) for entry in self.shop.get("overtime", [])), *facts.overtime]
        self._counts = list(facts.counts)
        for name in ("route", "starting", "working", "stops", "counts"):
            setattr(self, name, cache(getattr(self, name)))

    def time(self, row, name):
        """A time in a message."""
        stamp = row.get(f"{name}_at")
        return since(self.origin, datetime.fromisoformat(stamp)) if stamp else round(row[name] * HOUR)

    def given(self, value, starting=False, end_of_day=False):
        """A time in an event."""
        if not isinstance(value, str):
            return self.hours.after(0, round(value * HOUR), starting)
        moment = datetime.fromisoformat(value) + timedelta(end_of_day and len(value) == len("2026-01-01"))
        return since(self.origin, moment.replace(tzinfo=moment.tzinfo or self.zone))

    def setting(self, machine, name):
        own = self._machines.get(machine, {}).get(name)
        return self.stage.get(machine, {}).get(name) if own is None else own

    def needs(self, step, machine):
        needs = self.stage[machine].get("needs", {}) if step.needs is None else step.needs
        return {name: amount for name, amount in needs.items() if amount}

    def changeover(self, machine, was, then):
        return self.stage[machine].get("changeover_hours", {}).get(was, {}).get(then, 0) * HOUR

    def route(self, name):
        """Each step by its id, in order."""
        product = self.products.get(name, {})
        if product.get("steps"):
            return {step["id"]: self._step(product, step, self.stage) for step in product["steps"]}
        steps = {stage["id"]: self._step(product, product, stage["machines"]) for stage in self.shop["stages"]}
        return {stage: step for stage, step in steps.items() if any(map(any, step.seconds.values()))}

    def starting(self, machine, needs=frozenset()):
        """The hours in which work that needs these resources may start."""
        hours = self._calendar(self.setting(machine, "calendar"))
        for name in needs & self.resources.keys():
            hours &= self._calendar(self.resources[name].get("calendar"))
        overtime = Hours([])
        for entry, added in self._overtime:
            if entry.get("machine") in (None, machine):
                span = Hours([(self.given(entry["from"], starting=True), self.given(entry["until"]))])
                overtime = overtime | span if added else overtime - span
        return (hours | overtime) - self._pauses(machine)

    def working(self, machine, needs=frozenset()):
        """The hours in which it goes on."""
        return ALWAYS - self._pauses(machine) if self.setting(machine, "unattended") else self.starting(machine, needs)

    def stops(self, machine):
        """Those across which nothing may be planned."""
        own = (span for row, span in self._stops if row["machine"] == machine and not row.get("pause"))
        return Hours(span for span in own if self.working(machine).between(*span))

    def counts(self, resource):
        """From, until and count. The last that applies wins."""
        counts = [(-NEVER, NEVER, self.resources[resource]["count"])]
        for change, answer in self._counts:
            if change["resource"] == resource:
                start = self.given(change["from"], starting=True) if "from" in change else self.time(answer, "at")
                counts.append((start, self.given(change["until"]) if "until" in change else NEVER, change["count"]))
        return counts

    def _step(self, product, entry, machines):
        """A step that may run in several stages takes the strictest of their settings."""
        tables, seconds = [entry.get(name, {}) for name in ("seconds_per_batch", "seconds_per_piece")], {}
        for machine in machines:
            times = [table.get(machine, table.get(self.stage[machine]["id"])) for table in tables]
            if times != [None, None]:
                seconds[machine] = [time or 0 for time in times]

        def hours(name, strictest, default):
            given = [self.stage[machine].get(name) for machine in seconds] if entry.get(name) is None else [entry[name]]
            return strictest((each * HOUR for each in given if each is not None), default=default)

        lots = [self.stage[machine].get("overlap_pieces") for machine in seconds]
        return Step(
            entry.get("family") or product.get("family") or product.get("id"),
            seconds,
            hours("transfer_hours", max, 0),
            hours("min_wait_hours", max, 0),
            hours("max_wait_hours", min, None),
            entry.get("overlap_pieces") or (max(lots) if lots and all(lots) else None),
            entry.get("needs"),
            entry.get("load_per_piece"),
        )

    def _pauses(self, machine):
        return Hours(span for row, span in self._stops if row["machine"] == machine and row.get("pause"))

    def _calendar(self, name):
        return calendar_hours(self.shop["calendars"][name], self.zone, self.origin, self._days) if name else self.hours

    def _change_calendar(self, shop, now):
        """The past keeps its hours."""
        calendar, start = shop.get("calendar") or {}, shop.get("start") and datetime.fromisoformat(shop["start"])
        self.zone = ZoneInfo(calendar["timezone"]) if "timezone" in calendar else (start or self.origin).tzinfo or UTC
        hours, past = calendar_hours(calendar, self.zone, self.origin, self._days), Hours([(-NEVER, now)])
        self.hours = (self.hours & past) | (hours - past) if now else hours

    def _days_covering(self, data):
        times = [0, self.time(data, "at"), self.time(data["objectives"], "makespan")]
        times += [self.time(row, "due") for row in data["deliveries"] if row["due"] is not None]
        times += [self.time(row, "until") for row in data["downtime"]]
        first, last = (time // DAY // DAYS_AT_A_TIME for time in (min(times) - 9 * DAY, max(times) + 21 * DAY))
        return range(first * DAYS_AT_A_TIME, (last + 1) * DAYS_AT_A_TIME)
