"""Checks one shop's answers against the events that caused them, from the JSON alone, with none of the product."""

import math
import re
from collections import defaultdict
from itertools import pairwise

from pytest import approx

SLACK = 1e-5  # hours
NEWS_OF_THE_PAST = ("operation.started", "operation.completed")


def key_of(op):
    return op["order"], op["batch"], op["stage"]


def moved(a, b):
    return a["machine"] != b["machine"] or abs(a["start"] - b["start"]) > SLACK


class Audit:
    def __init__(self):
        self.shop, self.products, self.orders, self.plan, self.version = None, {}, {}, {}, 0
        self.disturbed, self.cut, self.gone, self.reported = set(), set(), set(), set()
        self.rewrites_past, self.families, self.last_reported = False, {}, None

    def check(self, events, messages):
        causes = [cause for message in messages for cause in message["data"]["causes"]]
        assert causes == [event["id"] for event in events], "each event is answered once, in order"
        by_id = {event["id"]: event for event in events}
        for message in messages:
            data = message["data"]
            if message["type"] == "event.rejected":
                assert "Shopwolf failed" not in data["errors"][0]["message"]
                continue
            for cause in data["causes"]:
                self._note(by_id[cause]["type"], by_id[cause].get("data", {}), data["at"])
            if message["type"] == "schedule.published":
                self._check_plan(data)
            assert data["version"] == self.version

    def _note(self, kind, data, now):
        if kind == "shop.configured":
            self.products = {}
            data, self.shop = data | {"orders": [] if self.shop else data.get("orders", [])}, data
        self.products |= {product["id"]: product for product in data.get("products", [])}
        self.orders |= {order["id"]: order for order in data.get("orders", [])}
        self.disturbed |= {order["id"] for order in data.get("orders", [])}
        if kind in ("order.cancelled", "order.expedited"):
            self.disturbed.add(data["order"])
        if kind == "order.cancelled":
            self.cut.add(data["order"])
        if kind in NEWS_OF_THE_PAST:
            self.reported.add(data["order"])
            self.last_reported = data["order"]
        backdated = kind == "machine.down" and (data.get("restart") or "from" in data)
        self.rewrites_past = kind in NEWS_OF_THE_PAST or backdated

    def _check_plan(self, data):
        self.version += 1
        assert not data["alarm"], data["alarm"]
        plan = {key_of(op): op for op in data["operations"]}
        assert len(plan) == len(data["operations"])
        planned = {key[0] for key in plan}
        if data["mode"] == "complete" and re.search("cycle (has|is) ended|shop is idle", data["reason"]):
            finished = {key[0] for key in self.plan} - {k[0] for k, op in self.plan.items() if self._open(op, data)}
            finished |= {self.last_reported} if "idle" in data["reason"] and self.rewrites_past else set()
            self.gone |= finished - planned
            self.plan = {key: op for key, op in self.plan.items() if key[0] not in finished - planned}
        for name, order in self.orders.items():
            if name not in self.gone | self.cut and name not in data["backlog"]:
                sizes = {key[1]: op["quantity"] for key, op in plan.items() if key[0] == name}
                assert sum(sizes.values()) == order["quantity"], f"order {name} is lost"
        for key, op in plan.items():
            if op["status"] in ("planned", "frozen") or key not in self.families:
                self.families[key] = self.products[op["product"]].get("family", op["product"])
        self._check_batches(plan)
        self._check_machines(plan, data)
        self._check_moves(plan, data)
        self._check_figures(plan, data)
        self.plan, self.rewrites_past = plan, False
        if data["mode"] in ("initial", "partial"):
            assert not data["backlog"]
            self.disturbed = set()

    def _open(self, op, data):
        """A report may confirm an end that the plan has a few minutes later."""
        return op["end"] > data["at"] + (0.051 if op["order"] in self.reported else SLACK)

    def _hours(self, op):
        product = self.products[op["product"]]
        tables = [product.get(name, {}) for name in ("seconds_per_batch", "seconds_per_piece")]
        fixed, each = (table.get(op["machine"], table.get(op["stage"])) for table in tables)
        assert op["machine"] in self._stage(op)["machines"] and (fixed, each) != (None, None), "ineligible"
        return ((fixed or 0) + (each or 0) * op["quantity"]) / 3600

    def _stage(self, op):
        return next((stage for stage in self.shop["stages"] if stage["id"] == op["stage"]), {})

    def _check_batches(self, plan):
        place = {stage["id"]: index for index, stage in enumerate(self.shop["stages"])}
        batches = defaultdict(list)
        begun = [op for op in plan.values() if op["status"] in ("done", "running")]
        ahead = [op for op in plan.values() if op["status"] in ("planned", "frozen")]
        # Stages may have changed places since work began.
        for op in sorted(begun, key=lambda op: (op["start"], op["end"])) + sorted(
            ahead, key=lambda op: place[op["stage"]]
        ):
            batches[key_of(op)[:2]].append(op)
        for ops in batches.values():
            for before, op in pairwise([None, *ops]):
                ahead = op["status"] in ("planned", "frozen")
                if ahead:
                    assert op["end"] - op["start"] == approx(self._hours(op), abs=SLACK)
                    release = self.orders[op["order"]].get("release", 0)
                    assert isinstance(release, str) or op["start"] >= release - SLACK
                if before and (ahead or op["order"] not in self.reported):
                    transfer = self._stage(before).get("transfer_hours", 0) if ahead else 0
                    assert op["start"] >= before["end"] + transfer - SLACK, f"{key_of(op)} starts before it arrives"

    def _check_machines(self, plan, data):
        queues = defaultdict(list)
        for op in sorted(plan.values(), key=lambda op: (op["start"], op["end"])):
            if op["start"] < op["end"]:
                queues[op["machine"]].append(op)
        for machine, queue in queues.items():
            for before, op in pairwise([None, *queue]):
                ahead = op["status"] in ("planned", "frozen")
                begin = op["start"] - op["changeover"] * ahead
                if before and not {before["order"], op["order"]} <= self.reported:
                    assert begin >= before["end"] - SLACK, f"{key_of(before)} and {key_of(op)} clash"
                if ahead and before and before["status"] != "done" and not self.reported:
                    was, then = (self._family(each) for each in (before, op))
                    needed = self._stage(op).get("changeover_hours", {}).get(was, {}).get(then, 0)
                    assert op["changeover"] == approx(needed, abs=SLACK)
                for stop in data["downtime"] if ahead else ():
                    overlap = min(stop["until"], op["end"]) - max(stop["from"], begin)
                    assert stop["machine"] != machine or overlap < SLACK, f"{key_of(op)} runs on a stopped machine"

    def _family(self, op):
        """Work that has begun keeps the family that it began with."""
        return self.families[key_of(op)]

    def _check_moves(self, plan, data):
        mode, now = data["mode"], data["at"]
        frozen_until = now + data["layout"]["freeze_hours"]
        for key, op in plan.items():
            old = self.plan.get(key)
            if old is None or moved(old, op):
                assert self.rewrites_past or op["start"] >= now - SLACK, f"{key} is planned into the past"
            if old is None or self.rewrites_past:
                continue
            if old["pinned"] and op["pinned"] and "is pinned" not in data["reason"] and "master" not in data["reason"]:
                assert not moved(old, op), f"{key} was pinned"
            if mode == "remove" or (mode == "partial" and key[0] not in self.disturbed):
                assert not moved(old, op), f"{mode} moved {key}"
            if mode == "partial" and old["start"] < frozen_until - SLACK:
                assert not moved(old, op), f"{key} was frozen"
            if mode == "left_shift":
                assert op["machine"] == old["machine"] and op["start"] <= old["start"] + SLACK
        for key, old in self.plan.items():
            if old["start"] < now - SLACK and not self.rewrites_past:
                assert key in plan and not moved(old, plan[key]), f"{key} had started"
        if mode == "left_shift":
            both = plan.keys() & self.plan.keys()
            new, old = (
                sorted(both, key=lambda k: (p[k]["machine"], p[k]["start"], p[k]["end"], k)) for p in (plan, self.plan)
            )
            assert new == old, "left_shift changed a sequence"

    def _check_figures(self, plan, data):
        late = []
        for row in data["deliveries"]:
            ends = [op["end"] for key, op in plan.items() if key[0] == row["order"] and key[1] in row["batches"]]
            assert row["order"] in self.reported or row["completion"] == max(ends)
            if row["due"] is not None:
                late.append((row["order"], row["completion"] - row["due"]))
        deviation = len(plan.keys() ^ self.plan.keys()) + sum(
            abs(op["start"] - self.plan[key]["start"]) + 2 * (op["machine"] != self.plan[key]["machine"])
            for key, op in plan.items()
            if key in self.plan
        )
        expected = {
            "makespan": max((op["end"] for op in plan.values()), default=0),
            "delivery_deviation": math.sqrt(sum(hours**2 for _, hours in late) / max(len(late), 1)),
            "scheme_deviation": deviation if self.version > 1 else 0,
            "tardiness": sum(self.orders[name].get("weight", 1) * max(hours, 0) for name, hours in late),
        }
        assert {name: data["objectives"][name] for name in expected} == approx(expected, abs=1e-3)
        assert data["objectives"] in data["front"]
        assert data["solver"]["lower_bound"] <= data["objectives"]["makespan"] + SLACK
        names = ("makespan", data["layout"]["second_objective"], "scheme_deviation")
        points = [[figures[name] for name in names] for figures in data["front"]]
        assert not any(a is not b and all(x <= y for x, y in zip(a, b, strict=True)) for a in points for b in points)
