"""Seeded random plants that mix every feature, and events for them, dated in nights, weekends and holidays too."""

import copy
from datetime import datetime, timedelta

from tests.support.random_shops import FAMILIES, FLOOR_EVENTS, ORDER_EVENTS, Story, hours, random_order, random_shop
from tests.support.shops import event

PLANT_EVENTS = [*ORDER_EVENTS, *FLOOR_EVENTS, "overtime", "overtime", "no_overtime", "count", "count", "together"]

# A Thursday. The clocks go forward that Sunday, and Easter follows a week later.
START = datetime.fromisoformat("2026-03-26T06:00+01:00")
HOLIDAYS = ["2026-03-27", "2026-03-31", "2026-04-03", "2026-04-06"]
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
SHIFTS = [
    [["06:00", "14:00"]],
    [["06:00", "22:00"]],
    [["08:00", "12:00"], ["12:30", "16:30"]],
    [["10:00", "02:00"]],
]
FEATURES = ["dates", "calendars", "routes", "furnace", "crew", "setter", "waits", "limits", "overlap", "after"]


def date(real_hours):
    return (START + timedelta(minutes=round(real_hours * 60))).isoformat()


def random_calendar(rng):
    days = WEEKDAYS + ["sat"] * (rng.random() < 0.3)
    shifts = dict.fromkeys(days, rng.choice(SHIFTS))
    return {"shifts": shifts, "holidays": sorted(rng.sample(HOLIDAYS, rng.randint(0, 2)))}


def random_plant(rng, name="shop", features=None):
    """It has each feature by chance, unless they are given. A few of these plants can never be planned."""
    if features is None:
        chance = rng.choice([0.15, 0.5, 0.9])
        features = {each for each in FEATURES if rng.random() < (0.8 if each == "dates" else chance)}
    plant = random_shop(rng, name) | {"machines": [], "resources": []}
    plant["policy"] |= {"freeze_hours": rng.choice([0, 0, 2]), "repair_hours": rng.choice([1, 4])}
    if rng.random() < 0.1:
        plant["policy"]["prefer"] = "lean"
    if "dates" in features:
        calendar = random_calendar(rng) | {"timezone": "Europe/Berlin"}
        plant |= {"start": START.isoformat(), "clock": "event", "calendar": calendar}
        if "calendars" in features:
            plant["calendars"] = {"always": {}, "one": random_calendar(rng), "other": random_calendar(rng)}
    plant["resources"] = [
        {"id": resource, "count": rng.randint(1, 2)} | _calendar_by_chance(rng, plant)
        for resource in ("crew", "setter")
        if resource in features
    ]
    for stage in plant["stages"]:
        equip(rng, plant, stage, features)
    if "routes" in features:
        plant["products"][1:] = [random_route(rng, plant, f"p{number}", features) for number in (1, 2, 3)]
    plant["downtime"] = [
        {"machine": _machine(rng, plant), "pause": rng.random() < 0.4} | _period(rng, plant, 0, 0)
        for _ in range(rng.randint(0, 3))
    ]
    if "calendars" in plant:
        plant["overtime"] = [_overtime(rng, plant, 0, 0) for _ in range(rng.randint(0, 2))]
    for number, order in enumerate(plant["orders"]):
        _vary_order(rng, plant, order, 0, [each["id"] for each in plant["orders"][:number]] * ("after" in features))
    return plant


def equip(rng, plant, stage, features):
    """Give a stage and its machines settings, in place of any that it has."""
    for name in stage.keys() - {"id", "machines"}:
        del stage[name]
    stage |= _calendar_by_chance(rng, plant) | _handover(rng, features)
    if rng.random() < 0.4:
        stage["transfer_hours"] = hours(rng, 0, 1) if "max_wait_hours" not in stage else 0
    if rng.random() < 0.5:
        stage["changeover_hours"] = {a: {b: rng.choice([0, 0.2, 0.5, 3]) for b in FAMILIES if b != a} for a in FAMILIES}
        if "setter" in features:
            stage["changeover_needs"] = {"crew" if "crew" in features and rng.random() < 0.3 else "setter": 1}
    if "crew" in features and rng.random() < 0.5:
        stage["needs"] = {"crew": rng.choice([0.5, 1])}
    if "furnace" in features and rng.random() < 0.5:
        stage |= {"capacity": rng.choice([2, 3, 4]), "unattended": rng.random() < 0.6}
    plant["machines"] = [machine for machine in plant["machines"] if machine["id"] not in stage["machines"]]
    for machine in stage["machines"]:
        own = _calendar_by_chance(rng, plant) | ({"set_up_for": rng.choice(FAMILIES)} if rng.random() < 0.3 else {})
        if "furnace" in features and rng.random() < 0.15:
            own |= {"capacity": 3, "unattended": rng.random() < 0.5}
        plant["machines"] += [{"id": machine} | own] if own else []


def random_route(rng, plant, name, features):
    """Its steps may return to a stage, and may have a choice of stages."""
    steps = []
    for number in range(1, rng.randint(2, 5)):
        stages = rng.choices(plant["stages"], k=rng.choice([1, 1, 1, 2]))
        places = [rng.choice([stage["id"], *stage["machines"]]) for stage in stages]
        step = {"id": str(10 * number), "seconds_per_piece": {place: rng.randint(2, 30) * 60 for place in places}}
        if rng.random() < 0.3:
            step["seconds_per_batch"] = {places[0]: rng.choice([900, 14_400])}
        if rng.random() < 0.3:
            step["family"] = rng.choice(FAMILIES)
        if "furnace" in features and rng.random() < 0.4:
            step["load_per_piece"] = rng.choice([0.05, 0.14])
        if plant["resources"] and rng.random() < 0.25:
            step["needs"] = {resource["id"]: rng.choice([0, 0.5, 1]) for resource in plant["resources"]}
        steps.append(step | (_handover(rng, features) if rng.random() < 0.5 else {}))
    return {"id": name, "family": rng.choice(FAMILIES), "batch_size": rng.choice([4, 6.5, 9, None]), "steps": steps}


def _handover(rng, features):
    settings = {}
    if "limits" in features and rng.random() < 0.4:
        settings["max_wait_hours"] = rng.choice([0, 1, 3, 20])
    if "waits" in features and rng.random() < 0.4:
        settings["min_wait_hours"] = min(rng.choice([0.5, 2, 13]), settings.get("max_wait_hours", 99))
    if "overlap" in features and rng.random() < 0.4:
        settings["overlap_pieces"] = rng.randint(1, 5)
    return settings


def _calendar_by_chance(rng, plant):
    return {"calendar": rng.choice(list(plant["calendars"]))} if "calendars" in plant and rng.random() < 0.3 else {}


def _machine(rng, plant):
    return rng.choice(rng.choice(plant["stages"])["machines"])


def _period(rng, plant, working_now, real_now):
    """As dates if the plant has them, and then often outside the shifts."""
    if "start" in plant and rng.random() < 0.7:
        start = real_now + rng.choice([0, hours(rng, 0, 12), hours(rng, 0, 80)])
        return {"from": date(start), "until": date(start + hours(rng, 1, 14))}
    start = working_now + rng.choice([0, hours(rng, 0, 20)])
    return {"from": start, "until": start + hours(rng, 1, 5)}


def _overtime(rng, plant, working_now, real_now):
    return _period(rng, plant, working_now, real_now) | (
        {"machine": _machine(rng, plant)} if rng.random() < 0.6 else {}
    )


def _vary_order(rng, plant, order, real_now, earlier):
    if "start" in plant and rng.random() < 0.5:
        order["due"] = date(real_now + hours(rng, 0, 120))[: rng.choice([10, None])]
    if "start" in plant and rng.random() < 0.15:
        order["release"] = date(real_now + hours(rng, 0, 50))
    if earlier and rng.random() < 0.4:
        order["after"] = rng.sample(earlier, min(rng.randint(1, 2), len(earlier)))
    if rng.random() < 0.2:
        order |= {"labels": {"Customer": "Acme"}, "quantity": order["quantity"] - 0.5}


class PlantStory(Story):
    """`now` is in working hours, as the last answer gave it, and `real_now` in hours since the start."""

    def __init__(self, rng, shop, kinds=PLANT_EVENTS):
        super().__init__(rng, shop, kinds)
        self.real_now, self.dated = 0, "start" in shop
        self.assembles = any("after" in order for order in shop["orders"])

    def next(self, plan):
        rng = self.rng
        self.now = max(self.now, plan["at"])
        if not self.dated:
            return super().next(plan)
        self.real_now = max(self.real_now, self._real(plan["at_at"]))
        self.real_now += rng.choice([0, 0, hours(rng, 0, 1), hours(rng, 0, 5), hours(rng, 0, 20)])
        kind, data = getattr(self, f"_{rng.choice(self.kinds)}")(plan)
        at = rng.choices([date(self.real_now), date(max(self.real_now - hours(rng, 0, 9), 0)), self.now], [8, 1, 1])
        return event(kind, self.shop["id"], **{"at": at[0]} | data)

    @property
    def instant(self):
        return round((START + timedelta(hours=self.real_now)).timestamp() * 1000)

    def _real(self, stamp):
        return (datetime.fromisoformat(stamp) - START) / timedelta(hours=1)

    def _period(self):
        return _period(self.rng, self.shop, self.now, self.real_now)

    def _insert(self, plan):
        order = random_order(self.rng, self.shop, f"o{len(self.names)}", self.now)
        _vary_order(self.rng, self.shop, order, self.real_now, self.names[-4:] * self.assembles)
        self.names.append(order["id"])
        return "order.inserted", {"orders": [order]}

    def _expedite(self, plan):
        kind, data = super()._expedite(plan)
        return kind, data | {"due": self._period()["until"]}

    def _stop(self, plan):
        data = {"machine": _machine(self.rng, self.shop), "pause": self.rng.random() < 0.3} | self._period()
        if self.rng.random() < 0.6:
            del data["from"]
        return "machine.down", data

    def _up(self, plan):
        stop = self.rng.choice(plan["downtime"] or [{"machine": _machine(self.rng, self.shop), "from": 0}])
        called_off = {"from": stop.get("from_at", stop["from"])} if self.rng.random() < 0.2 else {}
        return "machine.up", {"machine": stop["machine"]} | called_off

    def _operation(self, plan, near):
        op, data = super()._operation(plan, near)
        if "step" in op:
            data["step"] = op["step"]
            del data["stage"]
        return op, data

    def _report(self, plan):
        if not (self.dated and plan["operations"]):
            return super()._report(plan)
        op, data = self._operation(plan, self.now)
        kind, edge = self.rng.choice([("operation.started", "start_at"), ("operation.completed", "end_at")])
        if self.rng.random() < 0.6 and self._real(op[edge]) < self.real_now + 20:
            data["at"] = date(max(self._real(op[edge]) + self.rng.choice([0, 0.02, -0.02, 0.7, -0.7, 5]), 0))
        return kind, data

    def _pin(self, plan):
        kind, data = super()._pin(plan)
        return kind, data | ({"start": self._period()["until"]} if self.rng.random() < 0.3 else {})

    def _overtime(self, plan):
        return "overtime.added", _overtime(self.rng, self.shop, self.now, self.real_now)

    def _no_overtime(self, plan):
        row = self.rng.choice(plan["overtime"] or [self._period()])
        period = {name: row.get(f"{name}_at", row[name]) for name in ("from", "until")}
        machine = row.get("machine") or self.rng.choice([None, _machine(self.rng, self.shop)])
        return "overtime.removed", period | {"machine": machine}

    def _count(self, plan):
        resource = self.rng.choice(self.shop["resources"] or [{"id": "nobody"}])["id"]
        period = {name: time for name, time in self._period().items() if self.rng.random() < 0.7}
        return "resource.changed", {"resource": resource, "count": self.rng.choice([0, 0, 0.5, 1, 3])} | period

    def _together(self, plan):
        kinds = self.rng.choices(["insert", "cancel", "expedite", "stop", "pin", "overtime", "count"], k=3)
        events = [getattr(self, f"_{kind}")(plan) for kind in kinds[: self.rng.randint(1, 3)]]
        return "changes.applied", {"events": [{"type": kind, "data": data} for kind, data in events]}

    def _configure(self, plan):
        rng, shop = self.rng, copy.deepcopy(self.shop)
        features = {each for each in FEATURES if rng.random() < 0.5} - {"crew", "setter"}
        features |= {resource["id"] for resource in shop["resources"]}
        if rng.random() < 0.4:
            equip(rng, shop, rng.choice(shop["stages"]), features)
        if rng.random() < 0.3:
            number = rng.randrange(len(shop["products"]))
            shop["products"][number] = random_route(rng, shop, f"p{number}", features)
        if self.dated and rng.random() < 0.4:
            shop["calendar"] |= random_calendar(rng)
        if "calendars" in shop and rng.random() < 0.4:
            shop["calendars"]["one"] = random_calendar(rng)
        if shop["resources"] and rng.random() < 0.3:
            rng.choice(shop["resources"])["count"] = rng.randint(1, 3)
        return "shop.configured", shop
