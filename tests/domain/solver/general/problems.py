"""General problems for tests: written by hand in hours, or drawn at random with every feature mixed in."""

import random
from collections import defaultdict
from itertools import accumulate

import numpy as np

from domain.model.master_data import WHOLE
from domain.solver.general.problem import ALWAYS_OPEN, NO_LIMIT, GeneralProblem
from domain.solver.problem import NO_DUE, NONE
from domain.time.units import FOREVER

HOUR = 3_600_000
DAYS = 200
FEATURES = (
    "calendars",
    "stops",
    "changeovers",
    "crews",
    "needs",
    "runs",
    "waits",
    "limits",
    "overlap",
    "after",
    "begun",
)


def ms(hours, otherwise=None):
    return otherwise if hours is None else round(hours * HOUR)


class Builder:
    """Each method adds one thing and returns its index. Times are hours."""

    def __init__(self, families=1):
        self.rows, self.families, self.shop_calendar = defaultdict(list), families, ALWAYS_OPEN
        self._add(span_first=1, span_start=-FOREVER, span_end=FOREVER, need_first=0)
        self._add(changeover=np.zeros((families, families)))

    def _add(self, **cells):
        for name, value in cells.items():
            self.rows[name].append(value)
        return len(self.rows[next(iter(cells))]) - 1

    def calendar(self, *shifts):
        """The same shifts each day."""
        for day in range(DAYS):
            for start, end in shifts:
                self._add(span_start=ms(24 * day + start), span_end=ms(24 * day + end))
        self.rows["span_end"][-1] = FOREVER
        return self._add(span_first=DAYS * len(shifts))

    def resource(self, count, *changes):
        """`changes` are pairs of a time and a new count."""
        for start, amount in [(None, count), *changes]:
            self._add(level_from=ms(start, -FOREVER), level_amount=round(amount * WHOLE))
        return self._add(level_first=1 + len(changes))

    def needs(self, amounts):
        for resource, amount in amounts.items():
            self._add(need_resource=resource, need_amount=round(amount * WHOLE))
        return self._add(need_first=len(amounts)) if amounts else 0

    def machine(self, ready=0, family=NONE, capacity=0, changeovers=None, calendar=ALWAYS_OPEN, crew=None, stops=()):
        table = self._add(changeover=np.array(changeovers) * HOUR) if changeovers else 0
        for start, end in stops:
            self._add(stop_start=ms(start), stop_end=ms(end))
        self._add(changeover_table=table, changeover_calendar=calendar, changeover_needs=self.needs(crew or {}))
        self._add(machine_family=family, capacity=capacity * WHOLE, stop_first=len(stops))
        return self._add(machine_ready=ms(ready))

    def delivery(self, due=None, weight=1, expedited=False, completed=0, order=None):
        order = len(self.rows["due"]) if order is None else order
        self._add(weight=weight, expedited=expedited, fixed_completion=ms(completed), order=order)
        return self._add(due=ms(due, NO_DUE))

    def batch(self, *steps, delivery=None, after=(), **dates):
        """A step is a `step(...)`, or its hours on each machine. Without a `delivery`, `dates` make one."""
        for each in steps:
            self._operation(**(each if "times" in each else step(each)))
        self.rows["after_batch"] += after
        delivery = self.delivery(**dates) if delivery is None else delivery
        return self._add(delivery=delivery, batch_first=len(steps), batch_began=FOREVER, after_first=len(after))

    def _operation(self, times, ready=0, deadline=None, last_arrival=None, family=0, load=1, **rules):
        for machine, hours in times.items():
            opens = rules.get("calendar", self.rows["changeover_calendar"][machine])
            self._add(mode_machine=machine, mode_work=ms(hours), mode_needs=self.needs(rules.get("needs", {})))
            self._add(mode_open=opens, mode_calendar=ALWAYS_OPEN if machine in rules.get("unattended", ()) else opens)
            self._add(mode_lead=ms(hours * rules.get("lead", 0)), mode_tail=ms(hours * rules.get("tail", 0)))
        self._add(ready=ms(ready), deadline=ms(deadline, FOREVER), last_arrival=ms(last_arrival, -FOREVER))
        self._add(transfer=ms(rules.get("transfer", 0)), min_wait=ms(rules.get("min_wait", 0)))
        self._add(max_wait=ms(rules.get("max_wait"), NO_LIMIT), mode_first=len(times), fixed=0)
        self._add(family=family, changeover_family=family % self.families, load=load * WHOLE)
        self._add(previous_machine=NONE, previous_start=0, running_machine=NONE)
        self._add(running_start=0, running_end=0, running_changeover_start=0)

    def problem(self):
        fields = {"now": 0, "horizon": ms(24 * (DAYS - 1)), "shop_calendar": self.shop_calendar}
        fields |= {"fixed_makespan": max(self.rows["fixed_completion"], default=0), "fixed_deviation": 0.0}
        for name in GeneralProblem._fields:
            cells = [0, *accumulate(self.rows[name])] if name.endswith("_first") else self.rows[name]
            fields.setdefault(name, np.array(cells, float if name == "weight" else np.int64))
        return GeneralProblem(**fields)


def step(times, **rules):
    """`lead` and `tail` are shares of the work. `unattended` lists machines."""
    return {"times": times, **rules}


def random_problem(seed, batches=None, steps=4, machines=None, features=None):
    """Unless `features` are named, each is there with a chance of two in three."""
    draw = random.Random(seed)
    has = set(features if features is not None else (name for name in FEATURES if draw.random() < 2 / 3))

    def sometimes(feature, chance=0.5):
        return feature in has and draw.random() < chance

    def halves(low, high):
        return draw.randint(round(2 * low), round(2 * high)) / 2

    plant = Builder(families=3)
    calendars = [ALWAYS_OPEN]
    if "calendars" in has:
        calendars += [plant.calendar((6, 22)), plant.calendar((6, 10), (11, 15)), plant.calendar((14, 23))]
        plant.shop_calendar = calendars[1]
    resources = [plant.resource(1), plant.resource(2, (halves(2, 9), draw.choice([0, 1])), (halves(10, 30), 2))]
    ovens = []
    for machine in range(machines := machines or draw.randint(2, 5)):
        table = [[halves(0, 3) * (a != b) for b in range(3)] for a in range(3)]
        stops = [(at := 25 * n + halves(0, 18), at + halves(0.5, 6)) for n in range(3) if sometimes("stops", 0.4)]
        plant.machine(
            ready=halves(0, 8) * sometimes("begun"),
            family=draw.choice([NONE, 0, 1]),
            capacity=(capacity := 4 * sometimes("runs", 0.4)),
            changeovers=table if sometimes("changeovers", 0.7) else None,
            calendar=draw.choice(calendars),
            crew={draw.choice(resources): 1} if sometimes("crews", 0.7) else None,
            stops=stops,
        )
        ovens += [machine] * (bool(capacity) or draw.random() < 0.2)
    batches = batches or draw.randint(2, 9)
    for number in range(deliveries := draw.randint((batches + 1) // 2, batches)):
        due = halves(2, 12 + 6 * batches) if draw.random() < 0.85 else None
        plant.delivery(due, draw.choice([1, 1, 2, 0.5]), draw.random() < 0.1, 3 * sometimes("begun", 0.2), number // 2)
    for batch in range(batches):
        route, family = [], draw.randrange(3)
        for place in range(draw.randint(1, steps)):
            eligible = sorted(draw.sample(range(machines), draw.randint(1, min(3, machines))))
            rules = {"family": family if draw.random() < 0.8 else draw.randrange(4), "load": draw.randint(1, 3)}
            rules |= {"unattended": ovens, "tail": draw.choice([0, 0.25, 0.5]), "ready": halves(0, 6) * (place == 0)}
            rules["needs"] = {r: draw.choice([0.5, 1]) for r in resources if sometimes("needs", 0.3)}
            rules |= {"transfer": halves(0, 1) * sometimes("waits"), "min_wait": halves(0, 4) * sometimes("waits", 0.3)}
            if sometimes("limits", 0.35):
                rules["max_wait"] = max(rules["transfer"], rules["min_wait"]) + draw.choice([0, 0, 2, 20])
            if sometimes("overlap", 0.3):
                rules["lead"] = draw.choice([0.25, 0.5])
            if place == 0 and sometimes("begun", 0.2):
                rules |= {"last_arrival": halves(0, 12)} if draw.random() < 0.5 else {"deadline": halves(6, 30)}
            route.append(step({machine: halves(0.5, 5) for machine in eligible}, **rules))
        after = draw.sample(range(batch), min(batch, draw.randint(1, 2))) if sometimes("after", 0.25) else []
        plant.batch(*route, delivery=batch % deliveries, after=after)
    return plant.problem()


def rescheduled(problem, schedule, seed):
    """The problem with `schedule` as its running plan, the first part frozen, some pins and other due dates."""
    draw = np.random.default_rng(seed)
    fixed = schedule.start < np.quantile(schedule.start, draw.uniform(0, 0.6))
    plain = (problem.changeover_table == 0) & (problem.capacity == 0)
    for batch, first in enumerate(problem.batch_first[:-1]):
        alone = problem.after_first[batch] == problem.after_first[batch + 1]
        fixed[first] |= alone and plain[schedule.machine[first]] and draw.random() < 0.4
    operation = np.repeat(np.arange(len(fixed)), np.diff(problem.mode_first))
    kept = ~fixed[operation] | (problem.mode_machine == schedule.machine[operation])
    modes = {
        name: getattr(problem, name)[kept] for name in problem._fields if name[:5] == "mode_" and name != "mode_first"
    }
    new = ~fixed & (draw.random(len(fixed)) < 0.15)
    return problem._replace(
        **modes,
        mode_first=np.concatenate(([0], np.bincount(operation[kept]).cumsum())),
        fixed=fixed.astype(np.int64),
        due=np.where(problem.due == NO_DUE, NO_DUE, draw.permutation(problem.due.clip(0, schedule.end.max()))),
        previous_machine=np.where(new, NONE, schedule.machine),
        previous_start=schedule.start,
        running_machine=schedule.machine,
        running_start=schedule.start,
        running_end=schedule.end,
        running_changeover_start=schedule.changeover_start,
        fixed_deviation=float(new.sum()),
    )
