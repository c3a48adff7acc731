"""A published plan in real time, with what the plans before it have shown."""

from collections import defaultdict

from tests.support.audit.hours import HOUR, SLACK
from tests.support.audit.plant import Plant


class Operation:
    """`start` is that of the last segment, which is the one that is planned or running."""

    def __init__(self, row, plant, facts):
        self.row, self.key = row, (row["order"], row["batch"], row["step"])
        self.order, self.machine, self.quantity = row["order"], row["machine"], row["quantity"]
        self.first_start, self.end = plant.time(row, "start"), plant.time(row, "end")
        self.start = plant.time(row["segments"][-1], "start") if "segments" in row else self.first_start
        self.changeover = row["changeover"] * HOUR
        self.changeover_start = plant.time(row, "changeover_start") if self.changeover else self.start
        self.ahead = row["status"] in ("planned", "frozen")
        self.needs = row.get("needs", {})
        self.step = plant.route(row["product"]).get(row["step"])  # None if it began under another route
        self.place = None  # in its batch's route
        self.family = self.step and self.step.family
        # Whether it takes its standard time.
        self.whole = not (row.keys() & {"segments", "done"} or self.order in facts.part_done)

    def __repr__(self):
        return f"{self.key} on {self.machine} from {self.start / HOUR:.4f} to {self.end / HOUR:.4f}"

    def moved_from(self, other):
        return self.machine != other.machine or abs(self.start - other.start) > SLACK


class Version:
    def __init__(self, data, facts, before):
        self.data, self.facts, self.before, self.plant = data, facts, before, Plant(facts, data)
        self.now = self.plant.time(data, "at")
        self.plan = {op.key: op for op in (Operation(row, self.plant, facts) for row in data["operations"])}
        assert len(self.plan) == len(data["operations"]), "an operation is listed twice"
        self.orders = {op.order for op in self.plan.values()}
        self.batches = self._batches()
        # Times cannot be compared with the last plan's if the shop has only now been given its start.
        self.rebased = bool(before) and before.plant.origin != self.plant.origin
        self.finished = self._finished() if before else set()
        self.departed = {}  # finished work that has left the plan, for which machines may still be set up
        self.abandoned = {}  # the same for paused work that was cancelled
        self.unseen_until = -1  # up to then, work that has left the plan may have run at other times than it showed
        if before:
            self._remember(before)

    def _batches(self):
        """Each batch's operations in order. Its route may have changed since some of them began."""
        batches = defaultdict(list)
        for op in self.plan.values():
            batches[op.key[:2]].append(op)
        for ops in batches.values():
            place = {step: index for index, step in enumerate(self.plant.route(ops[0].row["product"]))}
            rerouted = len(self.facts.shop_files) > 1 and not all(op.ahead for op in ops)
            if rerouted and self.before and (known := self.before.batches.get(ops[0].key[:2])):
                begun = [op.key for op in known if op.key in self.plan and not self.plan[op.key].ahead]
                place |= {key[2]: index - len(begun) for index, key in enumerate(begun)}
            for op in ops:
                op.place = place.get(op.key[2], -1)
            ops.sort(key=lambda op: (op.ahead, op.place, op.start))
        return dict(batches)

    def _finished(self):
        """The orders of the last plan that have left this one with all their work done."""
        tolerance = self.plant.shop.get("policy", {}).get("report_tolerance_hours", 0.05) * HOUR
        now = round(self.data["at"] * HOUR) if self.rebased and not self.before.plant.origin else self.now
        unfinished = {
            op.order
            for op in self.before.plan.values()
            if op.end > now + SLACK + tolerance * (op.order in self.facts.reported) and op.row["status"] != "done"
        }
        gone = self.before.orders - self.orders
        if self.facts.past_rewritten:  # a report can finish an order early, so only those that were called off count
            unfinished &= {data["order"] for kind, data in self.facts.recent if kind == "order.cancelled"}
        return gone - unfinished

    def _remember(self, before):
        left = {key: op for key, op in before.plan.items() if op.order in self.finished}
        self.departed = {key: op for key, op in (before.departed | left).items() if op.order not in self.orders}
        paused = {key: op for key, op in before.plan.items() if op.row.get("paused")}
        self.abandoned = {key: op for key, op in (before.abandoned | paused).items() if key not in self.plan}
        unseen = self.rebased or (self.departed and self.facts.past_rewritten)
        self.unseen_until = (
            max(self.now, *(op.end for op in self.departed.values()), 0) if unseen else before.unseen_until
        )
        for key, op in self.plan.items():
            if not op.ahead and (old := before.plan.get(key) or before.departed.get(key)):
                op.family = old.family if old.machine == op.machine else None  # it keeps the family that it began with
