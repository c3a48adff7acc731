"""Seeded events of a floor that reports untidily, and of an ERP that changes its mind, for random plants."""

from tests.support.random_plants import PLANT_EVENTS, PlantStory, random_plant
from tests.support.random_shops import hours

REPORTING = ["report", "report", "count_pieces", "count_pieces", "count_pieces", "take_up", "rework"]
REVISING = ["change", "change", "sync", "insert_begun", "retract"]
UNTIDY_EVENTS = [*PLANT_EVENTS, *REPORTING * 3, *REVISING * 2]


def random_floor(rng):
    plant = random_plant(rng)
    plant["policy"] |= {"completions": rng.choice(["assumed", "reported"]), "remake_scrap": rng.random() < 0.4}
    return plant


def export_of(plan):
    """The open orders of a message, as an ERP would list them."""
    orders = {}
    for row in [*plan["deliveries"], *plan["held"]]:
        order = orders.setdefault(row["order"], {"id": row["order"], "product": row["product"], "quantity": 0})
        order["quantity"] = round(order["quantity"] + row["quantity"], 6)
        order |= {"due": row.get("due_at") or row["due"], "labels": row["labels"]}
    return [order for order in orders.values() if order["quantity"]]


class FloorStory(PlantStory):
    def __init__(self, rng, shop, kinds=UNTIDY_EVENTS):
        super().__init__(rng, shop, kinds)
        self.sent, self.exported = [], {}

    def next(self, plan):
        sent = super().next(plan)
        self.sent.append(sent["id"])
        return sent

    def _retract(self, plan):
        return "event.retracted", {"id": self.rng.choice(self.sent[-self.rng.choice([1, 3, 12]) :] or ["none"])}

    def _count_pieces(self, plan):
        rng, (op, data) = self.rng, self._operation(plan, self.now)
        kind = rng.choice(["progressed", "paused", "paused", "completed"])
        counts = {"done": rng.randint(0, int(op.get("quantity", 1))), "scrapped": rng.choice([0, 1, 2, 5])}
        counts |= {} if kind == "completed" else {"remaining_hours": hours(rng, 0, 3)}
        return f"operation.{kind}", data | {name: value for name, value in counts.items() if rng.random() < 0.4}

    def _take_up(self, plan):
        paused = [op for op in plan["operations"] if op.get("paused")]
        return "operation.started", self._operation({"operations": paused or plan["operations"]}, self.now)[1]

    def _rework(self, plan):
        _, data = self._operation(plan, self.now - 2)
        data.pop("machine", None)
        return "batch.reworked", data | {"quantity": self.rng.randint(1, 3)}

    def _new_values(self, chance):
        rng = self.rng
        values = {
            "quantity": rng.choice([rng.randint(1, 14), 2.5]),
            "due": self._period()["until"],
            "release": self._period()["from"],
            "weight": rng.randint(1, 5),
            "labels": {"Customer": rng.choice(["Acme", "Borg"])},
        }
        return {name: value for name, value in values.items() if rng.random() < chance}

    def _change(self, plan):
        return "order.changed", {"order": self._order()} | self._new_values(0.4)

    def _progress(self, order):
        rng = self.rng
        made = next((product for product in self.shop["products"] if product["id"] == order["product"]), {})
        step = rng.choice(made.get("steps") or self.shop["stages"])
        places = step.get("machines") or list(step["seconds_per_piece"])
        entry = {"done": rng.randint(0, 9), "remaining_hours": hours(rng, 0, 3), "machine": rng.choice(places)}
        return {"progress": [{"step": step["id"]} | {name: entry[name] for name in entry if rng.random() < 0.4}]}

    def _insert_begun(self, plan):
        kind, data = self._insert(plan)
        return kind, {"orders": [order | self._progress(order) for order in data["orders"]]}

    def _sync(self, plan):
        rng = self.rng
        self.exported |= {order["id"]: order for order in export_of(plan)}
        orders = [order | self._new_values(0.1) for order in self.exported.values() if rng.random() < 0.85]
        orders = [order | (self._progress(order) if rng.random() < 0.15 else {}) for order in orders]
        return "orders.synced", {"orders": orders + (self._insert(plan)[1]["orders"] if rng.random() < 0.5 else [])}
