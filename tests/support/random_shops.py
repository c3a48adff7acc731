"""Seeded random shops, and events that bear on their current plans."""

import copy

from tests.support.shops import event

FAMILIES = ["red", "grey", "blue"]
ORDER_EVENTS = ["insert"] * 3 + ["cancel", "expedite", "expedite", "tick", "end"]
FLOOR_EVENTS = ["down", "down", "up", "report", "report", "report", "pin", "pin", "unpin", "configure", "adopt"]


def hours(rng, low, high):
    return round(rng.uniform(low, high), rng.choice([0, 1, 2]))


def random_shop(rng, name="shop", floor=False):
    stages = [
        {"id": f"s{s}", "machines": [f"m{s}{m}" for m in range(rng.randint(1, 3))]} for s in range(rng.randint(1, 4))
    ]
    shop = {"id": name, "stages": stages, "products": [random_product(rng, stages, f"p{n}") for n in range(4)]}
    shop["orders"] = [random_order(rng, shop, f"o{n}", 0) for n in range(rng.randint(0, 6))]
    shop["policy"] = {"preset": rng.choice(["guarded", "paper"]), "threshold": rng.choice([0, 0.4, 1, 1, 5])}
    if rng.random() < 0.4:
        shop["policy"]["prefer"] = rng.choice(["due_dates", "makespan", "stability"])
    if rng.random() < 0.3:
        shop["policy"]["cycle_hours"] = rng.choice([5, 12])
    shop["solver"] = {
        "evaluations": 150,
        "seed": rng.randrange(99),
        "algorithm": rng.choice(["imogwo", "imogwo", "imogwo-paper"]),
    }
    if floor:
        _add_floor(rng, shop)
    return shop


def random_product(rng, stages, name):
    per_piece, per_batch = {}, {}
    visited = rng.choice(stages)
    for stage in stages:
        if stage is visited or rng.random() < 0.8:
            machines = rng.sample(stage["machines"], rng.randint(1, len(stage["machines"])))
            for place in [stage["id"]] if rng.random() < 0.3 else machines:
                per_piece[place] = rng.randint(2, 30) * 60
                if rng.random() < 0.2:
                    per_batch[place] = 900
        elif rng.random() < 0.5:
            per_piece[stage["id"]] = 0
    product = {
        "id": name,
        "family": rng.choice(FAMILIES),
        "seconds_per_piece": per_piece,
        "seconds_per_batch": per_batch,
    }
    return product | ({"batch_size": rng.randint(4, 9)} if rng.random() < 0.6 else {})


def random_order(rng, shop, name, now):
    order = {"id": name, "product": rng.choice(shop["products"])["id"], "quantity": rng.randint(1, 14)}
    for field, chance, value in (
        ("due", 0.85, now + hours(rng, -2, 30)),
        ("release", 0.25, now + hours(rng, 0, 6)),
        ("weight", 0.25, rng.randint(2, 5)),
    ):
        if rng.random() < chance:
            order[field] = value
    return order


def _machines(shop):
    return [machine for stage in shop["stages"] for machine in stage["machines"]]


def _add_floor(rng, shop):
    for stage in shop["stages"]:
        if rng.random() < 0.5:
            stage["transfer_hours"] = hours(rng, 0, 1)
        if rng.random() < 0.5:
            stage["changeover_hours"] = {
                a: {b: rng.choice([0, 0.2, 0.5, 3]) for b in FAMILIES if b != a} for a in FAMILIES
            }
    starts = [hours(rng, 0, 25) for _ in range(rng.randint(0, 3))]
    shop["downtime"] = [
        {"machine": rng.choice(_machines(shop)), "from": t, "until": t + hours(rng, 1, 4)} for t in starts
    ]
    shop["policy"] |= {"freeze_hours": rng.choice([0, 0, 2]), "repair_hours": rng.choice([1, 4])}
    if "start" in shop or rng.random() < 0.4:
        shifts = {day: [rng.choice([["06:00", "14:00"], ["22:00", "06:00"]])] for day in ("mon", "tue", "fri", "sat")}
        shop |= {
            "start": "2026-03-26T06:00",
            "clock": "event",
            "calendar": {"timezone": "Europe/Berlin", "shifts": shifts},
        }


class Story:
    """Makes up the next event from the latest plan. Many are valid, and some are not."""

    def __init__(self, rng, shop, kinds):
        self.rng, self.shop, self.kinds, self.now, self.names = rng, shop, kinds, 0, [o["id"] for o in shop["orders"]]

    def next(self, plan):
        rng = self.rng
        self.now = round(self.now + rng.choice([0, 0, hours(rng, 0, 1), hours(rng, 0, 4)]), 2)
        kind, data = getattr(self, f"_{rng.choice(self.kinds)}")(plan)
        at = self.now if rng.random() < 0.9 else max(self.now - hours(rng, 0, 3), 0)
        return event(kind, self.shop["id"], **{"at": at} | data)

    def _order(self):
        return self.rng.choice(self.names[-6:] or ["none"])

    def _part(self):
        return {"quantity": self.rng.randint(1, 8)} if self.rng.random() < 0.4 else {}

    def _operation(self, plan, near):
        ops = sorted(plan["operations"], key=lambda op: abs(op["start"] - near))[: self.rng.choice([2, 6, 50])]
        op = self.rng.choice(ops or [{"order": "none", "batch": 1, "stage": "s0", "start": 0, "end": 0}])
        data = {name: op[name] for name in ("order", "batch", "stage")}
        if self.rng.random() < 0.3:
            data["machine"] = self.rng.choice(
                next(s for s in self.shop["stages"] if s["id"] == op["stage"])["machines"]
            )
        return op, data

    def _insert(self, plan):
        orders = [
            random_order(self.rng, self.shop, f"o{len(self.names) + n}", self.now)
            for n in range(self.rng.randint(1, 2))
        ]
        self.names += [order["id"] for order in orders]
        return "order.inserted", {"orders": orders}

    def _cancel(self, plan):
        return "order.cancelled", {"order": self._order()} | self._part()

    def _expedite(self, plan):
        return "order.expedited", {"order": self._order(), "due": self.now + hours(self.rng, -1, 20)} | self._part()

    def _tick(self, plan):
        self.now += hours(self.rng, 0, 8)
        return "clock.ticked", {}

    def _end(self, plan):
        return "cycle.ended", {}

    def _stop(self, plan):
        start = self.now + self.rng.choice([0, 0, hours(self.rng, 0, 5)])
        data = {"machine": self.rng.choice(_machines(self.shop)), "until": start + hours(self.rng, 1, 6)}
        return "machine.down", data | ({"from": start} if start > self.now else {})

    def _down(self, plan):
        kind, data = self._stop(plan)
        if self.rng.random() < 0.4:
            del data["until"]
        if self.rng.random() < 0.15:
            data["from"] = max(self.now - hours(self.rng, 0, 2), 0)
        return kind, data | ({"restart": True} if self.rng.random() < 0.3 else {})

    def _up(self, plan):
        return "machine.up", {
            "machine": self.rng.choice([s["machine"] for s in plan["downtime"]] or _machines(self.shop))
        }

    def _report(self, plan):
        op, data = self._operation(plan, self.now)
        kind, edge = self.rng.choice([("operation.started", "start"), ("operation.completed", "end")])
        if self.rng.random() < 0.6 and op[edge] < self.now + 3:
            data["at"] = max(round(op[edge] + self.rng.choice([0, 0.02, -0.02, 0.7, -0.7]), 6), 0)
            self.now = max(self.now, data["at"])
        return kind, data

    def _pin(self, plan):
        op, data = self._operation(plan, self.now + 6)
        return "operation.pinned", data | (
            {"start": op["start"] + hours(self.rng, -1, 5)} if self.rng.random() < 0.5 else {}
        )

    def _unpin(self, plan):
        _, data = self._operation({"operations": [op for op in plan["operations"] if op["pinned"]]}, self.now)
        data.pop("machine", None)
        return "operation.unpinned", data

    def _configure(self, plan):
        shop = copy.deepcopy(self.shop)
        if self.rng.random() < 0.3:
            stage = self.rng.choice(shop["stages"])
            stage["machines"].append(f"{stage['id']}-{len(stage['machines'])}")
        if self.rng.random() < 0.2:
            self.rng.shuffle(shop["stages"])
        if self.rng.random() < 0.5:
            index = self.rng.randrange(len(shop["products"]))
            shop["products"][index] = random_product(self.rng, shop["stages"], f"p{index}")
        if self.rng.random() < 0.6:
            _add_floor(self.rng, shop)
        return "shop.configured", shop

    def _adopt(self, plan):
        return "plan.adopted", {"version": plan["version"], "index": self.rng.randrange(len(plan["front"]))}
